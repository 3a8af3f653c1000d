"""Limits that follow a spread which changes along x."""

import numpy as np
import pytest
from helpers import close, wave

import netlib_loess as nl
from netlib_loess import analysis, local


def test_values_from_r():
    model = nl.fit("NOx ~ E", data=nl.datasets.ethanol().columns, span=0.5)
    errors, df, _ = model._local_spread.at(model, model._points([0.6, 0.8, 1]))
    close(errors, [0.10422027, 0.13018694, 0.06043459], 1e-7)
    close(df, [19.01938, 16.88949, 18.90887], 1e-6)
    close(model.standard_errors([0.6, 0.8, 1], variance="local"), errors)


@pytest.mark.parametrize("make", [nl.fit, local.fit, analysis.least_squares])
def test_the_sums_with_weights_and_some_of_0(make):
    x, y = wave(64)
    w = np.where(np.arange(64) % 16 == 5, 0, 1 + np.arange(64) % 3)
    model, used = make(x, y, weights=w), w > 0
    operator = model.operator()[np.ix_(used, used)]
    shares = 1 - 2 * np.diag(operator) + w[used] * (operator**2 @ (1 / w[used]))
    squares = w[used] * model.residuals[used] ** 2 / shares
    v = nl.fit(x[used], squares, degree=0, neighbours=22, surface="direct").fitted_values
    close(model.standard_errors(variance="local")[used], np.sqrt(operator**2 @ (v / w[used])))


def test_a_slope_s_errors_are_those_of_its_rows():
    x, y = wave(64)
    model, step = nl.fit(x, y, span=0.5), 1e-6
    rows = (model.operator([0.4 + step]) - model.operator([0.4 - step])) / (2 * step)
    v = model.s**2 * model._local_spread._at_rows
    close(model.slope_errors([0.4], variance="local")[0], np.sqrt(rows**2 @ v), 1e-7)


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
@pytest.mark.parametrize("values", [2, 3, 6])
def test_ties_do_not_empty_a_neighbourhood(values, rng):
    x = np.arange(300) % values
    model = analysis.least_squares(x, x + (1 + x) * rng.standard_normal(300))
    errors = model.standard_errors(np.linspace(0, values - 1, 41), variance="local")
    assert (errors > 0).all() and errors[-1] > errors[0]


def test_few_rows_give_wide_limits_and_not_absurd_ones():
    limits = nl.fit(range(7), [1, 3, 2, 5, 4, 6, 8]).interval(variance="local")
    assert (limits.upper - limits.lower).max() < 100


def test_a_quiet_level_does_not_get_the_s_of_a_noisy_one(rng):
    x, level = rng.random(200), np.arange(200) % 2
    model = analysis.by_level(x, np.where(level, 1, 0.01) * rng.standard_normal(200), level)
    quiet, noisy = model.standard_errors([0.5], variance="local")
    assert noisy > 50 * quiet
    own = model.fits[0].interval(variance="local", kind="prediction")
    close(model.interval(variance="local", kind="prediction").upper[::2], own.upper, 1e-3)
