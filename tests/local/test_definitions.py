"""docs/local-models.md."""

import numpy as np
import pytest
from helpers import close, cloud, wave
from scipy import stats

import netlib_loess as nl
from netlib_loess import local

X, Y = wave(60)


def test_the_default_bandwidth_and_one_above_1():
    x, y = cloud(61, 3)
    distances = np.sort(np.linalg.norm(x - x[0], axis=1))
    close(local.fit(x, y).estimates.bandwidth[0], distances[41])
    close(local.fit(x, y, fraction=8).estimates.bandwidth[0], 2 * distances[-1])


def test_the_bandwidth_is_in_the_units_of_scale():
    x, y = cloud(80, 2)
    found = local.fit(x, y, scale=[2, 5], radius=0.4)
    close(found.fitted_values, local.fit(x / [2, 5], y, radius=0.4).fitted_values)


def test_the_rectangular_kernel_includes_its_edge():
    x = np.arange(10.0)
    model = local.fit(x, x**2, kernel="rectangular", radius=2, degree=0)
    close(model.predict([4]), [np.mean(x[2:7] ** 2)])


def test_circular_distance_is_the_chord():
    model = local.fit(np.arange(24), Y[:24], period=24, fraction=0.3, degree=0)
    close(model.at([0, 24]).bandwidth, [2 * np.sin(np.pi * 3 / 24)] * 2)


def test_s_and_the_limits():
    model, at = local.fit(X, Y), [0.3, 0.7]
    operator = model.operator()
    df = 60 - 2 * np.trace(operator) + np.sum(operator**2)
    close(model.s**2, np.sum(model.residuals**2) / df)
    for kind, new in (("confidence", 0), ("prediction", 1)):
        half = stats.t.ppf(0.95, df) * model.s * np.sqrt(new + model.variance(at))
        close(model.interval(at, coverage=0.9, kind=kind).upper, model.predict(at) + half, 1e-8)


def test_statistics_are_over_the_rows_that_have_a_fit():
    with pytest.warns(nl.RankWarning):
        gapped = local.fit(np.r_[X, 5], np.r_[Y, 100], radius=0.3)
    whole = local.fit(X, Y, radius=0.3)
    close(gapped.s, whole.s)
    assert gapped.degrees_of_freedom == pytest.approx(whole.degrees_of_freedom)


def test_bands_are_seeded():
    model = local.fit(X, Y)
    one, same, other = (model.coefficient_bands([0.5], seed=seed).upper for seed in (1, 1, 2))
    assert one == same != other


def test_iterations_is_lowess_s_iter_plus_1():
    """lowess(d$a, d$y, f = 0.6, iter = 1, delta = 0)$y[c(1, 30, 60)], in tools/record_numbers.R."""
    y = Y + 0.5 * np.cos(np.arange(1, 61) ** 2.0)
    options = {"span": 0.6, "degree": 1, "surface": "direct", "family": "symmetric"}
    values = nl.fit(X[::-1], y[::-1], iterations=2, **options).fitted_values
    close(values[[59, 30, 0]], [0.532004777048, 0.194768058123, -0.385650884652], 1e-8)
