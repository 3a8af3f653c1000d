"""What users pickled with a release opens whole, and new pickles name only what is public."""

import importlib
import io
import json
import math
import pickle
import pkgutil
import subprocess
import sys

import joblib
import pytest
from helpers import DATA, RELEASES, close
from released_objects import GIVEN, POINTS, objects, readings

import netlib_loess as nl

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
EXPECTED = {
    f"{release}/{name}": expected
    for release in RELEASES
    for name, expected in json.loads((DATA / release / "readings.json").read_text()).items()
}


def assert_alike(found, expected):
    if isinstance(expected, dict):
        assert list(found) == list(expected)
        found, expected = list(found.values()), list(expected.values())
    if isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_alike(*pair)
    elif isinstance(expected, float) and math.isfinite(expected):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-12)
    else:
        assert repr(found) == repr(expected)


def stored(name):
    if name.endswith("pipeline"):
        return joblib.load(DATA / f"{name}.joblib")
    return pickle.loads((DATA / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", EXPECTED)
def test_it_opens_whole(name):
    assert_alike(readings(stored(name)), EXPECTED[name])


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_saved_model_opens(release):
    found = nl.load(DATA / release / "model.loess").interval(POINTS)
    close(found.upper, nl.fit("y ~ day + I(dose^2 %% 3)", **GIVEN).interval(POINTS).upper)


def test_old_modules_are_found_before_any_import():
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb')).n)"
    for name in ("least-squares", "LocalFit"):
        words = [sys.executable, "-c", code, DATA / "release-1.0" / f"{name}.pickle"]
        assert subprocess.run(words, capture_output=True, text=True).stdout == "47\n"


class OnlyPublicNames(pickle.Unpickler):
    def find_class(self, module, name):
        if module.startswith("netlib_loess"):
            assert "._" not in module and name in importlib.import_module(module).__all__
        if (module, name) == ("pkgutil", "resolve_name"):
            return self.resolve
        return super().find_class(module, name)

    def resolve(self, path):
        self.find_class(*path.removesuffix(".__new__").split(":"))
        return pkgutil.resolve_name(path)


def test_new_pickles_name_only_what_is_public():
    for value in [*(stored(name) for name in EXPECTED), *(value for _, value in objects())]:
        expected = readings(value)
        twin = OnlyPublicNames(io.BytesIO(pickle.dumps(value))).load()
        assert_alike(readings(twin), expected)


def test_every_public_class_has_a_stored_pickle():
    stored_classes = {nl.AnovaTable}  # no release has had it yet
    for value in map(stored, EXPECTED):
        for each in value if isinstance(value, list) else [value]:
            stored_classes |= set(type(each).__mro__)
    for name in ("", ".analysis", ".compat.skmisc", ".datasets", ".local", ".ports", ".sklearn"):
        module = importlib.import_module("netlib_loess" + name)
        classes = [c for n in module.__all__ if isinstance(c := getattr(module, n), type)]
        assert [c for c in classes if c not in stored_classes and not issubclass(c, Warning)] == []


def test_bands_of_a_local_model_name_their_public_place():
    code = (
        "from netlib_loess import local\n"
        "bands = local.fit(range(30), [i % 7 for i in range(30)]).coefficient_bands([9])\n"
        "import pickle; print(b'netlib_loess.analysis:Bands' in pickle.dumps(bands))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "True\n"
