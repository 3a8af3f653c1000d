"""Rare forms of input and of results, each against the plain form that says the same."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import close, cloud, fitted, wave

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess.compat import skmisc

X, Y = wave(40)
DAYS = np.arange(40).astype("M8[D]")
PLANE = cloud(60, 2)


class ForeignTable:
    """Of a library that narwhals does not know."""

    columns = ("x", "y")

    def __getitem__(self, name):
        return {"x": X, "y": Y}[name]


class ForeignQuantity(np.ndarray):
    unit = "furlong"


def lazy_table():
    frames = pytest.importorskip("dask.dataframe", exc_type=ImportError)  # if pyarrow is old
    return frames.from_pandas(pd.DataFrame({"x": X, "y": Y}), 2)


@pytest.mark.parametrize("make", [ForeignTable, lazy_table])
def test_other_tables(make):
    close(nl.fit("y ~ x", data=make()).fitted_values, nl.fit(X, Y).fitted_values)


def test_series_of_dask_are_computed():
    table = lazy_table()
    model = nl.fit(table.x, table.y)
    close(model.fitted_values, nl.fit(X, Y).fitted_values)
    close(model.predict(table.x), model.fitted_values)
    assert model.names == ("x",) and model.to_frame().index.equals(table.compute().index)


def test_the_unit_of_an_unknown_library_is_not_dropped():
    with pytest.raises(nl.LoessError, match="furlong"):
        nl.fit(X, Y).predict(X.view(ForeignQuantity))


def test_masked_dates_are_missing():
    found = nl.fit(np.ma.masked_array(DAYS, np.arange(40) == 7), Y, missing="drop")
    assert found.s == nl.fit(np.delete(DAYS, 7), np.delete(Y, 7)).s


@pytest.mark.parametrize("points", [[[DAYS[5]]], [pa.scalar(DAYS[5].item())]])
def test_dates_nested_or_as_scalars_of_arrow(points):
    model = nl.fit(DAYS, Y)
    close(model.predict(points), model.fitted_values[5:6])


def test_a_masked_value_among_objects():
    y = np.array([*Y[:39], None], object)
    y[39] = np.ma.masked
    assert nl.fit(X, y, missing="drop").s == nl.fit(X[:39], Y[:39]).s


@pytest.mark.parametrize(
    ("term", "values"), [("I(x + 0x10)", X + 16), ("log({x + 1})", np.log1p(X))]
)
def test_rare_spellings_of_terms(term, values):
    close(nl.fit(f"y ~ {term}", data={"x": X, "y": Y}).x[:, 0], values)


def test_the_five_calls_take_sizes_beside_any_shape_and_a_flat_x():
    assert nl.loess_setup(X, Y, 40, 1).in_.x.tolist() == X.tolist()
    lo = nl.loess_setup(*PLANE, 60, 2)
    assert repr(lo) == "<loess_struct n=60 p=2 not fitted>" and not len(lo.kd_tree.a)
    lo.in_.x = 2 * PLANE[0].T.ravel()
    nl.loess(lo)
    close(lo.out.fitted_values, fitted(*PLANE).out.fitted_values)


def test_scales_as_an_array_and_z_on_a_grid():
    close(local.fit(*PLANE, scale=np.array([1, 2])).s, local.fit(*PLANE, scale=[1, 2]).s)
    model, x = local.fit(X, Y, z=np.cos(9 * X)), np.array([[0.4, 0.5], [0.6, 0.7]])
    close(model.predict({"x": x}, z=x**2).ravel(), model.predict(x.ravel(), z=x.ravel() ** 2))


@pytest.mark.parametrize(
    ("smoother", "words"),
    [
        (lambda: nl.fit(*PLANE, weights=np.arange(1, 61), span=1), "weights differ"),
        (lambda: nl.fit(PLANE[0][::-1], PLANE[1], span=1), "has a predictor"),
    ],
)
def test_anova_says_how_the_data_differ(smoother, words):
    with pytest.warns(nl.ComparisonWarning, match=words):
        nl.anova(smoother(), nl.fit(*PLANE))


def test_a_smoother_without_residuals_warns_of_its_standard_errors():
    exact = analysis.least_squares(X[:3], Y[:3], degree=2)
    with pytest.warns(nl.DegreesOfFreedomWarning):
        assert np.isnan(exact.standard_errors()).all()
    assert repr(exact) == "<PolynomialFit y ~ x: n=3, enp=3, s=nan>"


def test_a_warning_of_smooth_names_ten_series():
    with pytest.warns(nl.LoessWarning) as warned:
        nl.smooth(X, np.tile(Y, (12, 1)), axis=1, neighbours=3)
    assert "series 9 and 2 more" in str(warned[0].message)


def test_the_progress_of_compare_spans():
    seen = []
    assert len(analysis.compare_spans(X, Y, [0.5, 1], progress=seen.append)) == 2
    assert seen == [0.5, 1]


def test_the_drop_in_warns_of_an_unknown_option_and_serves_anova():
    with pytest.warns(nl.LoessWarning, match="spam"):
        model = skmisc.loess(X, Y, spam=1)
    model.fit()
    null = fitted(X, Y, span=1, edition="2006")
    assert nl.anova(null, model) == nl.anova(null, fitted(X, Y, edition="2006"))


@pytest.mark.filterwarnings("error")
def test_pandas_has_nothing_to_say_of_how_zones_and_periods_are_read():
    times = pd.date_range("2024", periods=40)
    for x in times.tz_localize("UTC"), times.to_period("D"):
        close(nl.fit(pd.Series(x), Y).fitted_values, nl.fit(DAYS, Y).fitted_values)
