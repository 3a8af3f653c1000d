"""Limits for errors that are correlated along x, and the warning that asks for them."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import close, in_r, needs_r
from scipy import optimize
from simulations import correlated, fanning, long_tailed, normal

import netlib_loess as nl
from netlib_loess import analysis, local

DAYS = pd.date_range("2020-01-01", periods=120)


@needs_r
def test_lake_huron():
    model = nl.fit(np.arange(1, 99), in_r("LakeHuron"))
    close(model.standard_errors([1, 50], variance="ar1"), [1.42508860, 0.92176890], 1e-8)
    close([model._correlation.rho, model._correlation.df], [0.86114692, 3.46293299], 1e-8)


def by_whole_matrices(model, steps, w):
    """The standard errors at the data, which are in the order of x."""
    operator, root = model.operator(), np.sqrt(w)
    rest = root[:, None] * (np.eye(len(w)) - operator)
    e = root * model.residuals

    def covariance(rho):
        return rho ** np.abs(steps[:, None] - steps) / np.outer(root, root)

    def excess(rho):
        c = rest @ covariance(rho) @ rest.T
        return np.trace(c, 1) / np.trace(c) - e[1:] @ e[:-1] / (e @ e)

    sigma = covariance(optimize.brentq(excess, -0.9, 0.9))
    return np.sqrt(e @ e / np.trace(rest @ sigma @ rest.T) * np.diag(operator @ sigma @ operator.T))


@pytest.mark.parametrize("rho", [-0.5, 0.6])
@pytest.mark.parametrize(
    "make",
    [
        nl.fit,
        lambda *a, **k: nl.fit(*a, **k, span=0.4),
        lambda *a, **k: nl.fit(*a, **k, surface="direct"),
        analysis.least_squares,
        analysis.additive,
        local.fit,
    ],
)
def test_gaps_count_in_months_and_the_order_of_rows_does_not_matter(make, rho, rng):
    steps = np.delete(np.arange(150), [7, 8, 9, 30, *range(70, 90)])
    months = np.datetime64("2000-01") + steps
    w = 1 + steps % 3
    y = correlated(rng, np.arange(150), rho)[steps] / np.sqrt(w)
    expected = by_whole_matrices(make(months, y, weights=w), steps, w)
    order = rng.permutation(len(y))
    model = make(months[order], y[order], weights=w[order])
    close(model.standard_errors(variance="ar1"), expected[order], 1e-7)
    close(model.standard_errors(months[:3], variance="ar1"), expected[:3], 1e-7)


@pytest.mark.parametrize("x", [np.arange(120).clip(3), np.sqrt(np.arange(120))])
def test_ties_and_uneven_steps_say_what_is_assumed(x, rng):
    model = nl.fit(x, correlated(rng, x))
    with pytest.warns(nl.CorrelationWarning, match="one step apart"):
        errors = model.standard_errors(variance="ar1")
    close(errors, by_whole_matrices(model, np.arange(120), np.ones(120)), 1e-7)


def test_two_series_on_the_same_dates(rng):
    dates, y = DAYS.append(DAYS), np.r_[correlated(rng, DAYS, 0.8), correlated(rng, DAYS, 0.8)]
    with pytest.warns(nl.CorrelationWarning):
        nl.fit(dates, y).interval()
    with pytest.raises(nl.LoessError, match="120 rows repeat a value of x"):
        nl.fit(dates, y).interval(variance="ar1")
    apart = analysis.by_level(dates, y, np.arange(240) // 120)
    assert apart.standard_errors(variance="ar1").shape == (240,)


def test_whatever_assumes_independence_warns(rng):
    data = {"t": DAYS, "y": correlated(rng, DAYS, 0.8)}
    for formula in "y ~ t", "y ~ as.numeric(t)":
        model = nl.fit(formula, data=data)
        for ask in analysis.bootstrap, analysis.nonlinearity_test:
            with pytest.warns(nl.CorrelationWarning):
                ask(model)
        with pytest.warns(nl.CorrelationWarning):
            model.interval(variance="local")


def test_a_random_walk_cannot_be_told_from_a_trend(rng):
    model = nl.fit(DAYS, rng.standard_normal(120).cumsum().cumsum())
    with pytest.warns(nl.CorrelationWarning, match="Trend and noise cannot be told apart"):
        model.interval(variance="ar1")


def warns(model):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", nl.CorrelationWarning)
        model.interval(DAYS[5:6])
    return bool(caught)


def test_the_default_limits_of_dates_name_the_cure(rng):
    y = correlated(rng, DAYS, 0.8)
    for model in nl.fit(DAYS, y), analysis.by_level(DAYS, y, np.arange(120) % 2):
        for ask in model.interval, model.standard_errors:
            with pytest.warns(nl.CorrelationWarning, match='Use variance="ar1"'):
                ask()
    with pytest.warns(nl.CorrelationWarning, match='family="gaussian" and use variance="ar1"'):
        nl.fit(DAYS, y, family="symmetric").interval()
    assert nl.fit(np.arange(120), y).interval().upper.shape == (120,)  # numbers are not dates
    assert np.mean([warns(nl.fit(DAYS, correlated(rng, DAYS, 0.8))) for _ in range(100)]) == 1


@pytest.mark.parametrize("errors", [normal, long_tailed, fanning])
def test_independent_errors_seldom_set_it_off(errors, rng):
    x = np.linspace(0, 1, 120)
    assert np.mean([warns(nl.fit(DAYS, x + errors(rng, x))) for _ in range(500)]) < 0.01


def test_too_large_a_problem_is_refused_at_once(monkeypatch, rng):
    monkeypatch.setattr("netlib_loess._model.limits.correlation.MAX_MATRIX_ELEMENTS", 1000)
    with pytest.raises(nl.LoessError, match="Use a larger span") as caught:
        nl.fit(DAYS, normal(rng, DAYS)).interval(variance="ar1")
    assert caught.value.code == 1006
