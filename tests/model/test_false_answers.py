"""Inputs whose plain answer would be false get the true one, or a warning."""

import warnings

import numpy as np
import pytest
from helpers import close, cloud, wave

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess.compat import skmisc

X, Y = wave(100)


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_rounding_is_judged_where_the_curve_is(surface):
    x = np.linspace(0, 40, 400)
    model = nl.fit(x, 2**x, span=0.05, surface=surface)
    close(model.solve(100), [np.log2(100)], 1e-4)
    close(model(model.solve(100)), [100], 1e-9)

    y = np.sin(x)
    expected = nl.fit(x, y, span=0.1, surface=surface).turning_points()
    y[-1] = 1e20
    found = nl.fit(x, y, span=0.1, surface=surface).turning_points()
    close(found[found < 35], expected[expected < 35], 1e-6)


def test_a_term_is_solved_far_from_0():
    data = {"x": 1.7e9 + np.arange(61), "y": np.arange(61.0)}
    close(nl.fit("y ~ scale(x)", data=data).solve(20.3) - 1.7e9, [20.3], 1e-7)


@pytest.mark.parametrize(
    "make",
    [
        nl.fit,
        local.fit,
        analysis.least_squares,
        analysis.additive,
        lambda *a, **k: analysis.additive(*a, **k, surface="direct"),
        lambda *a, **k: analysis.by_level(*a, np.arange(100) % 2, **k, surface="direct"),
    ],
)
def test_a_shift_of_y_only_shifts_the_fit(make):
    x, y = cloud(100, 2)
    weights = np.where(np.arange(100) < 3, 1e8, 1)
    low, high = (make(x, y + level, weights=weights) for level in (0, 1e6))
    close(high.fitted_values - 1e6, low.fitted_values, 1e-5)
    close(high.predict([[0.4, 0.5]]) - 1e6, low.predict([[0.4, 0.5]]), 1e-5)


@pytest.mark.parametrize("unit", [1e-25, 1e25])
def test_an_additive_fit_does_not_depend_on_the_unit_of_x(unit):
    x, y = cloud(100, 2)
    plain, scaled = analysis.additive(x, y), analysis.additive(x * [unit, 1], y)
    close(scaled.fitted_values, plain.fitted_values, 1e-8)
    close(scaled.standard_errors(), plain.standard_errors(), 1e-8)


def test_a_robust_search_does_not_run_through_rounded_values(rng):
    for _ in range(25):
        x = rng.random(100)
        y = np.round(3 * x + 0.35 * rng.standard_normal(100))
        assert nl.fit(x, y, span="aicc", family="symmetric").s > 0.3


def categories(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [each.category for each in caught]


@pytest.mark.parametrize("series", [1, 3])
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_a_smooth_that_runs_through_its_data_warns_as_fit_does(series, surface):
    x, y, options = np.arange(5.0), [1, 3, 2, 5, 4], {"span": 0.8, "surface": surface}
    expected = categories(lambda: nl.fit(x, y, **options))
    assert nl.DegreesOfFreedomWarning in expected
    assert categories(lambda: nl.smooth(x, [y] * series, axis=1, **options)) == expected


@pytest.mark.parametrize("formula", ["sqrt(a) ~ t", "log(a) ~ t", "t ~ log(a)"])
def test_rows_that_a_term_leaves_undefined_are_counted(formula):
    a = np.r_[np.nan, -1, -2, -3, 1 + X[4:]]
    with pytest.warns(nl.LoessWarning, match=r"\(a\) has no value for 3 of 100 rows.* row 1 "):
        assert nl.fit(formula, data={"a": a, "t": Y}, missing="drop").n == 96
    assert nl.fit(formula, data={"a": np.abs(a), "t": Y}, missing="drop").n == 99


@pytest.mark.parametrize(
    "make",
    [nl.fit, nl.smooth, analysis.additive, lambda *a, **k: analysis.by_level(*a, X > 0.5, **k)],
)
def test_a_span_that_looks_like_a_count(make):
    with pytest.warns(nl.LoessWarning, match="use neighbours=11") as caught:
        make(X, Y, span=11)
    assert len(caught) == 1
    assert not categories(lambda: [make(X, Y, span=span) for span in (4, 5.5)])


def test_the_drop_in_takes_any_span_in_silence():
    assert not categories(skmisc.loess(X, Y, span=11).fit)
