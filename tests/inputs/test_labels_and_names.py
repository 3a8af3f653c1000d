"""Labels come back in results, and names are followed."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import close

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess.sklearn import LoessRegressor


@pytest.fixture
def frame(rng):
    x = np.linspace(0, 1, 60)
    columns = {"x": x, "u": rng.random(60), "y": np.sin(4 * x) + 0.1 * rng.normal(size=60)}
    return pd.DataFrame(columns, pd.date_range("2024-01-01", periods=60, name="day"))


def test_an_index_is_a_column_by_name_and_labels_the_limits(frame):
    model = nl.fit("y ~ day", data=frame, span=0.5)
    close(model.fitted_values, nl.fit(frame.index, frame.y, span=0.5).fitted_values)
    assert model.interval(frame.index[::7]).to_frame().index.equals(frame.index[::7])
    assert model(frame[["y"]]).shape == (60,)
    assert nl.fit("y ~ .", data=frame).p == 2


def test_the_named_levels_of_an_index_are_points(frame):
    model = nl.fit("y ~ x + u", data=frame)
    points = pd.MultiIndex.from_product([[0.4, 0.6], [0.5]], names=["u", "x"])
    limits = model.interval(points).to_frame()
    assert limits.index.equals(points)
    close(limits.fit, model.predict({"u": [0.4, 0.6], "x": 0.5}))


def test_a_call_follows_names(frame):
    model = nl.fit("y ~ x", data=frame)
    close(model(frame[["x"]])[:, 0], model.fitted_values)
    with pytest.raises(nl.LoessError, match="x"):
        model(frame[["y"]])
    for evaluate in (model, model.predict):
        with pytest.warns(nl.LoessWarning, match="is named 'u', but is taken for 'x'"):
            evaluate(frame.u)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_copies_keep_their_labels(frame, duplicate):
    model = nl.fit("y ~ x", data=frame)
    for result in (model, model.interval()):
        assert duplicate(result).to_frame().index.equals(frame.index)


def test_limits_by_level_keep_their_layout_in_a_pickle(frame):
    limits = analysis.by_level(frame.x, frame.y, np.arange(60) % 2).interval([0.2, 0.5, 0.8])
    assert pickle.loads(pickle.dumps(limits)).to_frame().shape == limits.to_frame().shape == (3, 6)


def test_levels_that_are_dates_stay_dates(frame):
    days = np.array(["2024-01-01", "2024-02-01"], "M8[ns]")
    fits = analysis.by_level(frame.x, frame.y, np.tile(days, 30)).fits
    assert [str(key)[:10] for key in fits] == ["2024-01-01", "2024-02-01"]
    assert fits[days[1]] is fits[days[1].item()] is list(fits.values())[1]


def test_an_ordered_categorical_held_in_arrow_groups_rows(frame):
    arrow = pytest.importorskip("pyarrow")
    groups = pd.Categorical(["low", "high"] * 30, ["low", "high"], ordered=True)
    held = pd.Series(pd.arrays.ArrowExtensionArray(arrow.array(groups)))
    x, y = frame.x.to_numpy(), frame.y.to_numpy()
    close(nl.smooth(x=x, y=y, by=held), nl.smooth(x=x, y=y, by=groups))


KINDS = {
    "additive": lambda x, y: analysis.additive(x, y),
    "by level": lambda x, y: analysis.by_level(x, y, np.arange(60) % 2),
    "least squares": lambda x, y: analysis.least_squares(x, y, degree=2),
    "local": lambda x, y: local.fit(x, y),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_fit_takes_outside(kind, frame):
    model = KINDS[kind](frame.x.to_numpy(), frame.y.to_numpy())
    for method in (model.predict, model.standard_errors):
        assert np.isfinite(method([0.5, 1.2], outside="direct")).all()
        values = method([0.5, 1.2], outside="nan")
        close(values[..., :1], method([0.5]))
        assert np.isnan(values[..., 1]).all()
        with pytest.raises(nl.ExtrapolationError):
            method([0.5, 1.2], outside="raise")
    assert np.isnan(model.interval([1.2], outside="nan").lower).all()


def test_rows_out_of_step_with_a_default_index_get_a_warning(frame):
    x, y = frame.x.reset_index(drop=True), frame.y.reset_index(drop=True)
    with pytest.warns(nl.LoessWarning, match="labels"):
        nl.fit(x[:59], y.drop(20))


def with_a_gap(x):
    return pd.Series([None, *x[1:]], dtype="Int64")


@pytest.mark.parametrize("form", [list, with_a_gap, lambda x: with_a_gap(x).to_frame("t")])
def test_integers_that_floats_blur_get_a_warning_in_any_form(form, frame):
    with pytest.warns(nl.LoessWarning, match="rounded noticeably"):
        nl.fit(form(2**60 + 1000 * np.arange(60)), frame.y.to_numpy(), missing="drop")


def test_a_regressor_s_model_matches_numbered_columns_by_their_labels(frame):
    numbered = pd.DataFrame({1: frame.x, 0: frame.u})
    model = LoessRegressor().fit(numbered, frame.y).model_
    close(model.predict(numbered[[0, 1]]), model.fitted_values)
