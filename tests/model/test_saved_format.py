"""docs/saved-models.md: the format, read as another program would."""

import io
import json
import zipfile

import numpy as np
import pytest
from helpers import close, wave

import netlib_loess as nl

X, Y = wave(40)


def read(model, path):
    def decode(value):
        if "$array" in value:
            return np.load(io.BytesIO(archive.read(value["$array"])), allow_pickle=False)
        return float(value["$number"]) if "$number" in value else value

    model.save(path)
    with zipfile.ZipFile(path) as archive:
        assert [name for name in archive.namelist() if not name.endswith(".npy")] == ["model.json"]
        return json.loads(
            archive.read("model.json"), object_hook=decode, parse_constant=pytest.fail
        )


def test_the_keys(tmp_path):
    y = np.where(np.arange(40) == 3, np.nan, Y)
    model = nl.fit(["x"], "z", data={"x": X, "z": y}, missing="drop", outside="nan")
    found = read(model, tmp_path / "model")
    plain = [found[key] for key in ("format", "version", "response", "missing", "outside")]
    assert plain == ["netlib-loess model", 1, "z", "drop", "nan"]
    assert found["used"].tolist() == np.isfinite(y).tolist()
    struct, (variable,) = found["struct"], found["predictors"]["variables"]
    assert struct["version"] == 1 and struct["current"] is True and found["predictors"]["named"]
    assert (struct["model"]["span"], struct["control"]["edition"]) == (0.75, "r")
    close(struct["in_"]["y"], y[found["used"]])
    close(struct["kd_tree"]["vval"], model.kd_tree.vval)
    close(struct["out"]["fitted_values"], model.fitted_values[found["used"]])
    assert (variable["name"], variable["is_expression"], variable["time"]) == ("x", False, None)
    assert np.isnan(nl.load(tmp_path / "model").predict([np.nan, 2])).all()


def test_a_number_that_json_lacks(tmp_path):
    with pytest.warns(nl.LoessWarning):
        found = read(nl.fit(*wave(5)), tmp_path / "model")
    assert np.isnan(found["struct"]["out"]["s"]) and found["used"] is None


def test_dates_count_in_seconds_from_1970(tmp_path):
    found = read(nl.fit(np.datetime64("1970-01-03") + np.arange(40), Y), tmp_path / "model")
    time = found["predictors"]["variables"][0]["time"]
    assert (time["kind"], time["origin"], time["unit"]) == ("M", 2 * 86400, 86400)


def test_a_damaged_file_is_error_1009(tmp_path):
    nl.fit(X, Y).save(path := tmp_path / "model")
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(nl.LoessError) as caught:
        nl.load(path)
    assert caught.value.code == 1009
