import copy
import json
import os
import pickle
import zipfile

import joblib
import numpy as np
import pytest
from helpers import DATA, close, cloud, fitted, wave

import netlib_loess as nl
from netlib_loess._binding.native import library

POINTS = {"day": ["2024-03-01", "2024-08-01"], "dose": [1, 2]}


@pytest.fixture
def model():
    return nl.load(DATA / "version-1.loess")


def test_a_version_1_file_opens_whole(model):
    assert (model.names, model.n, model.s) == (("day", "scale(dose)"), 59, 0.4366552692264946)
    assert model.options["family"] == "symmetric" and np.isnan(model.fitted_values[5])
    limits = model.interval(POINTS)
    close(limits.fit, [0.6611888857695412, 2.9661030462962263])
    close(limits.upper, [0.8649897656498148, 3.912817030780313])


@pytest.mark.parametrize(
    "options", [{}, {"surface": "direct", "family": "symmetric"}, {"edition": "1992"}]
)
def test_round_trips_do_not_refit(options, tmp_path, monkeypatch):
    x, y = cloud(600, 2)
    model = nl.fit(x, y, **options)
    monkeypatch.setattr(library, "loess_try_fit", None)
    model.save(tmp_path / "model")
    for twin in (
        nl.load(tmp_path / "model"),
        pickle.loads(pickle.dumps(model)),
        copy.deepcopy(model),
    ):
        assert twin.summary() == model.summary()
        np.testing.assert_array_equal(twin.diagonal, model.diagonal)
        assert (twin.interval(x[:9]).upper == model.interval(x[:9]).upper).all()


def test_a_scale_of_nan_is_kept(tmp_path):
    with pytest.warns(nl.LoessWarning):
        nl.fit(*wave(5)).save(tmp_path / "model")
    assert np.isnan(nl.load(tmp_path / "model").s)


def test_through_a_process_pool(model):
    lo = fitted(*wave(300_000))  # large enough for joblib to pass its arrays as read-only maps
    jobs = [
        joblib.delayed(model.predict)(POINTS),
        joblib.delayed(nl.predict)([0.5], lo),
        joblib.delayed(nl.fit)(*wave(50)),
    ]
    values, pre, made = joblib.Parallel(2)(jobs)
    assert (values == model.predict(POINTS)).all() and pre.fit == nl.predict([0.5], lo).fit
    assert made.predict(0.5) == nl.fit(*wave(50)).predict(0.5)


def test_a_failed_save_leaves_the_old_file(model, tmp_path, monkeypatch):
    (tmp_path / "model").write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        model.save(tmp_path / "model")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_damage_is_reported_or_harmless(model, tmp_path):
    whole, path = (DATA / "version-1.loess").read_bytes(), tmp_path / "model"
    for place in range(0, len(whole), 41):
        path.write_bytes(whole[:place])
        with pytest.raises(nl.LoessError, match="damaged"):
            nl.load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            assert (nl.load(path).interval(POINTS).upper == model.interval(POINTS).upper).all()
        except nl.LoessError as error:
            assert "damaged" in str(error)


def variable(place, **fields):
    return lambda document: document["predictors"]["variables"][place].update(fields)


def edited(path, change):
    with zipfile.ZipFile(DATA / "version-1.loess") as old, zipfile.ZipFile(path, "w") as new:
        document = json.loads(old.read("model.json"))
        change(document)
        for name in old.namelist():
            new.writestr(name, json.dumps(document) if name == "model.json" else old.read(name))
    return path


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(version=2), "version 2.*Upgrade"),
        (lambda d: d["struct"]["kd_tree"].update(xi=d["struct"]["in_"]["y"]), "damaged"),
        (lambda d: d["struct"]["in_"].update(n=10**9), "damaged"),
        (variable(1, name="__import__('os').abort()"), "Compute it"),
        (variable(1, name="dose+((dose is dose)+8)**387420489"), "Compute it"),
        (variable(1, state={}), "state is not valid"),
        (variable(1, state=[]), "state is not valid"),
        (variable(1, state={"scale(dose)": {"center": "1", "scale": 1}}), "state is not valid"),
        (variable(1, state={"scale(dose)": {"center": 1, "scale": None}}), "state is not valid"),
        (variable(1, is_expression=False), "state is not valid"),
        (variable(0, time={"kind": "M", "origin": "0", "unit": 1}), "time is not valid"),
        (variable(0, time={"kind": "M", "origin": 0, "unit": 0}), "time is not valid"),
        (variable(0, time={}), "damaged"),
        (lambda d: d["predictors"].update(named="no"), "named is not valid"),
        (lambda d: d["struct"]["out"].update(robust=d["struct"]["in_"]["y"]), "robust is not"),
        (lambda d: d["struct"]["control"].update(surface="direct"), "kd_tree is not valid"),
    ],
)
def test_edited_files(change, words, tmp_path):
    with pytest.raises(nl.LoessError, match=words) as caught:
        nl.load(edited(tmp_path / "model", change))
    assert caught.value.code == 1009


def test_a_damaged_array_header(tmp_path):
    with (
        zipfile.ZipFile(DATA / "version-1.loess") as old,
        zipfile.ZipFile(tmp_path / "m", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"'shape': (", b"'shape':(("))
    with pytest.raises(nl.LoessError, match="damaged"):
        nl.load(tmp_path / "m")
