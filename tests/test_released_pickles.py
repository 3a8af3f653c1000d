"""What users pickled with release 1.0 opens whole."""

import json
import math
import pickle

import joblib
import pytest
from released_objects import FOLDER, readings

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
EXPECTED = json.loads((FOLDER / "readings.json").read_text())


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
    if name == "pipeline":
        return joblib.load(FOLDER / "pipeline.joblib")
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", EXPECTED)
def test_it_opens_whole(name):
    assert_alike(readings(stored(name)), EXPECTED[name])
