"""Results take the shape of a grid, and tables keep their input's labels."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import close, cloud

import netlib_loess as nl
from netlib_loess import analysis, local

X, Y = cloud(90, 2)
COLUMNS = {"a": X[:, 0], "b": X[:, 1], "y": Y, "g": np.arange(90) % 2}
TABLE = pd.DataFrame(COLUMNS, index=np.arange(90)[::-1] + 100)
A, B = np.meshgrid([0.3, 0.4, 0.6], [0.2, 0.5, 0.6, 0.7])
FIT = nl.fit("y ~ a + b", data=TABLE)
LOCAL = local.fit("y ~ a + b", data=TABLE)
LEVELS = analysis.by_level("y ~ a + b", levels="g", data=TABLE)
ADDITIVE = analysis.additive("y ~ a + b", data=TABLE)
# Each with the axis of its result that runs along the points.
METHODS = {
    "predict": (FIT.predict, 0),
    "by keyword": (lambda p: FIT.standard_errors(points=p), 0),
    "interval": (lambda p: FIT.interval(p).upper, 0),
    "slopes": (FIT.slopes, 0),
    "slope_errors": (FIT.slope_errors, 0),
    "operator": (FIT.operator, 0),
    "smoother": (analysis.smoother(FIT).predict, 0),
    "bootstrap": (lambda p: analysis.bootstrap(FIT, p, replicates=5).replicates, 1),
    "polynomial": (analysis.least_squares("y ~ a + b", data=TABLE).predict, 0),
    "additive": (ADDITIVE.predict, 0),
    "components": (lambda p: ADDITIVE.components(p)["a"], 0),
    "levels": (LEVELS.predict, 1),
    "local": (LOCAL.predict, 0),
    "local at": (lambda p: LOCAL.at(p).coefficients, 0),
    "local fit": (lambda p: local.fit("y ~ a + b", data=TABLE, points=p).estimates.bandwidth, 0),
    "local z": (local.fit("y ~ b | a", data=TABLE).predict, 0),
    "local influence": (LOCAL.influence, 0),
    "local variance": (LOCAL.variance, 0),
    "local interval": (lambda p: LOCAL.interval(p).lower, 0),
    "local operator": (LOCAL.operator, 0),
    "local bands": (lambda p: LOCAL.coefficient_bands(p, replicates=5).se, 0),
    "smooth": (lambda p: nl.smooth(["a", "b"], ["y", "g"], data=COLUMNS, points=p), 0),
}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_takes_a_grid(name):
    method, axis = METHODS[name]
    flat = method({"a": A.ravel(), "b": B.ravel()})
    expected = flat.reshape(*flat.shape[:axis], 4, 3, *flat.shape[axis + 1 :])
    close(method({"b": B, "a": A}), expected)
    close(method({"a": A[0], "b": B[:, :1], "unused": [1, 2]}), expected)
    close(method({"a": A[0], "b": 0.5}), expected.take(1, axis))


def test_grids_of_terms_times_and_weights():
    days = np.datetime64("2024-01-01") + np.arange(90)
    model = nl.fit("y ~ log(a) + day", data=COLUMNS | {"day": days})
    found = model.predict({"a": A, "day": dt.date(2024, 2, 1)})
    close(found[2], model.predict({"a": A[2], "day": ["2024-02-01"] * 3}))
    limits = FIT.interval({"a": A, "b": B}, kind="prediction", weights=1 + A)
    close(
        limits.upper[1], FIT.interval(np.c_[A[1], B[1]], kind="prediction", weights=1 + A[1]).upper
    )
    assert len(limits.to_frame()) == 12


def test_columns_stay_columns():
    assert FIT.predict({"a": 0.5, "b": 0.5}).shape == (1,)
    assert FIT.predict({"a": B[:, :1], "b": B[:, :1]}).shape == (4,)
    with pytest.warns(nl.LoessWarning, match="paired row by row"):
        assert FIT.predict({"a": B[:, 0], "b": B[:, :1]}).shape == (4,)
    with pytest.raises(nl.LoessError, match="shapes that broadcast"):
        FIT.predict({"a": A[0], "b": B[:, 0]})
    with pytest.raises(nl.LoessError, match="over 100,000,000 points"):
        FIT.predict({"a": np.zeros((20_000, 1)), "b": np.zeros((1, 20_000))})


@pytest.mark.parametrize("model", [FIT, LOCAL, ADDITIVE, LEVELS, analysis.smoother(FIT)])
def test_a_fit_as_a_frame(model):
    frame = model.to_frame()
    assert frame.index.equals(TABLE.index) and list(frame) == ["a", "b", "y", "fit", "residual"]
    close(frame.fit, model.fitted_values)
    close(frame.fit + frame.residual, frame.y)


def test_gaps_dates_and_names_that_clash():
    days = pd.Series(pd.date_range("2024-01-01", periods=90), TABLE.index, name="fit")
    model = nl.fit(days, TABLE.y.where(TABLE.index != 150), missing="drop", family="symmetric")
    frame = model.to_frame()
    assert list(frame) == ["fit_input", "y", "fit", "residual", "robust"]
    assert frame.loc[150].isna().all() and (frame.fit_input == days).sum() == 89


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_the_kind_of_frame_is_kept(kind):
    table = kind(COLUMNS)
    model = nl.fit("y ~ a", data=table)
    spans = analysis.compare_spans("y ~ a", data=table, spans=[0.5, 0.9])
    for result in (
        model,
        model.interval(),
        model.interval([0.5]),
        analysis.bootstrap(model),
        spans,
    ):
        assert type(result.to_frame()) is type(table)
    close(np.asarray(spans.to_frame()["gcv"]), spans.gcv)


def test_an_interval_has_the_labels_of_its_points():
    limits = FIT.interval(TABLE.iloc[5:9])
    assert limits.to_frame().index.equals(TABLE.index[5:9])
    assert FIT.interval().to_frame().index.equals(TABLE.index)
    assert list(limits.to_frame()) == list(vars(limits)) == ["fit", "lower", "upper"]
    for stored in (limits, FIT, nl.fit(X, Y)):
        assert pickle.loads(pickle.dumps(stored)).to_frame().index[0] == 0


def test_a_table_says_which_point_and_which_part():
    frame = FIT.interval({"a": A, "b": 0.5}).to_frame()
    assert list(frame)[:2] == ["a", "b"] and np.array_equal(frame.a, A.ravel())
    assert list(FIT.interval(TABLE.iloc[5]).to_frame().index) == [TABLE.index[5]]
    points = TABLE.iloc[[5, 9]]
    bands = local.fit("y ~ b | a", data=TABLE).coefficient_bands(points, replicates=5)
    assert bands.to_frame().index.equals(points.index)
    close(bands.to_frame()["se_b"], bands.se[:, 1])
    bands = analysis.bootstrap(LEVELS, {"a": A, "b": B}, replicates=5)
    close(bands.to_frame()["fit_1"], bands.fit[1].ravel())
