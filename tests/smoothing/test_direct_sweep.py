"""Direct fits with one predictor come from running sums. They must be those of the rows."""

from fractions import Fraction

import numpy as np
import pytest
from helpers import close, needs_skmisc

import netlib_loess as nl
from netlib_loess import local, original
from netlib_loess.compat import statsmodels

N = 3000
pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")


def layouts():
    rng = np.random.default_rng(7)
    return {
        "uniform": rng.random(N),
        "lognormal": rng.lognormal(0, 2, N),
        "cauchy": rng.standard_cauchy(N),
        "clusters": rng.integers(0, 4, N) + 1e-3 * rng.random(N),
        "ties": rng.integers(0, 60, N) / 10,
        "offset": 1.7e9 + np.arange(N),
        "tiny": 1e-80 * rng.random(N),
    }


LAYOUTS = layouts()


def response(x):
    rng = np.random.default_rng(8)
    return np.sin(6 * x.argsort().argsort() / len(x)) + 0.3 * rng.standard_t(3, len(x))


def some(x):
    """Rows at both ends, where digits are hardest to keep, and others."""
    order = np.argsort(x)
    return np.r_[order[:6], order[-6:], order[:: len(x) // 30]]


def operator_by_qr(x, z, h, degree, weights, kernel=lambda u: (1 - u**3) ** 3):
    u, powers = (x - z) / h, np.arange(degree + 1)
    root = np.sqrt(weights * np.where(abs(u) <= 1, kernel(np.minimum(abs(u), 1)), 0))
    centre = np.average(u, weights=root**2)  # so that uneven weights cost the QR no digits
    design = (u[:, None] - centre) ** powers * root[:, None]
    length = np.linalg.norm(design, axis=0)
    q, r = np.linalg.qr(design / length)
    return (-centre) ** powers / length @ np.linalg.solve(r, q.T) * root


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("span", "degree"), [(0.75, 2), (0.1, 2), (0.3, 1), (0.1, 0), (1.5, 2)])
def test_values_diagonal_and_errors_are_those_of_the_rows(layout, span, degree):
    x, weights = LAYOUTS[layout], np.exp(np.sin(np.arange(N)))
    y, rows, q = response(x), some(x), min(N, round(N * span))
    model = nl.fit(x, y, weights=weights, span=span, degree=degree, surface="direct")
    radii = [np.sort(abs(x - z))[q - 1] * max(1, span) ** 0.5 for z in x[rows]]
    found = np.array([operator_by_qr(x, z, h, degree, weights) for z, h in zip(x[rows], radii)])
    close(model.fitted_values[rows], found @ y, 1e-10)
    np.testing.assert_allclose(model.diagonal[rows], found[np.arange(len(rows)), rows], rtol=1e-9)
    errors = model.s * np.sqrt(found**2 @ (1 / weights))
    np.testing.assert_allclose(model.standard_errors(x)[rows], errors, rtol=1e-9)


@needs_skmisc
@pytest.mark.parametrize("layout", ["uniform", "lognormal", "ties"])
def test_robust_rounds_and_predictions_against_the_original_code(layout):
    x = LAYOUTS[layout][:900]
    y, points, found = response(x), np.quantile(x, np.sin(np.arange(200)) ** 2), []
    for calls in (nl, original):
        lo = calls.loess_setup(x, y)
        lo.model.family, lo.model.span = "symmetric", 0.4
        lo.control.surface, lo.control.edition = "direct", "2006"
        calls.loess(lo)
        found.append([lo.out.fitted_values, lo.out.s, calls.predict(points, lo).fit])
    for ours, theirs in zip(*found):
        close(ours, theirs, 1e-10)


def test_a_huge_value_costs_no_digits_outside_its_neighbourhood():
    x = np.arange(N) / N
    y = response(x)
    weights = np.where(np.arange(N) == 700, 1e14, 1)
    for changed in ({"y": y * weights}, {"y": y, "weights": weights}):
        plain = nl.fit(x, y, span=0.1, surface="direct").fitted_values
        found = nl.fit(x, **changed, span=0.1, surface="direct").fitted_values
        close(found[851:], plain[851:], 1e-11)


U = (LAYOUTS["uniform"].argsort().argsort() + 0.5) / N
NOISY = response(U)
# The kinds of engine/tests/test_sweep.c, which counts the work: a response and its weights.
UNEVEN = {
    "0 or 1": (np.sin(np.arange(N) ** 2.0) ** 2 < U**3, 1),
    "hinge": (np.maximum(U - 0.5, 0), 1),
    "noise at one end": (NOISY * (U > 0.7), 1),
    "exponential": (np.exp(30 * U) * NOISY, 1),
    "huge outlier": (np.where(np.arange(N) == 7, 1e20, NOISY), 1),
    "inverse square": (NOISY, U**-2),
    "inverse fourth": (NOISY, U**-4),
    "steep": (NOISY, np.exp(40 * U)),
    "one heavy row": (NOISY, np.where(np.arange(N) == 7, 1e9, 1)),
    "a few heavy rows": (NOISY, np.where(np.arange(N) < 10, 1e8, 1)),
    "none at the end": (NOISY, U < 0.8),
    "none in the middle": (NOISY, abs(U - 0.5) > 0.12),
}


@pytest.mark.parametrize("kind", UNEVEN)
def test_uneven_data_lose_no_digit_at_any_point(kind):
    """Each error is set against the terms of its own sum, and not against the largest y."""
    x, (y, weights) = LAYOUTS["uniform"], (np.full(N, each, float) for each in UNEVEN[kind])
    rows, used = np.argsort(x)[5::23], weights > 0
    radii = [np.sort(abs(x - z))[899] for z in x[rows]]
    found = np.array([operator_by_qr(x, z, h, 2, weights) for z, h in zip(x[rows], radii)])
    variances = found[:, used] ** 2 @ (1 / weights[used])
    for model in (
        nl.fit(x, y, weights=weights, span=0.3, surface="direct"),
        local.fit(x, y, weights=weights, fraction=0.3),
    ):
        assert (abs(model.fitted_values[rows] - found @ y) <= 1e-10 * abs(found) @ abs(y)).all()
        np.testing.assert_allclose((model.standard_errors()[rows] / model.s) ** 2, variances, 1e-9)


def exact_fit(x, y, z, q, degree):
    """The local fit in rational arithmetic, for designs on which a QR is no judge."""
    h, size = Fraction(np.sort(abs(x - z))[q - 1]), degree + 1
    u = np.array([(Fraction(each) - Fraction(z)) / h for each in x])
    kernel = np.where(abs(u) < 1, (1 - abs(u) ** 3) ** 3, 0)
    columns = np.array([u**j for j in range(size)] + [[Fraction(each) for each in y]])
    system = columns[:size] * kernel @ columns.T
    for last in range(degree, 0, -1):
        system[:last] -= np.outer(system[:last, last] / system[last, last], system[last])
    return float(system[0, -1] / system[0, 0])


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("levels", [[0, 0, 1], [0, 1, 2, 3, 4], [0, 1, 10, 11, 30]])
def test_tight_clusters_lose_no_digit(levels, degree):
    x, y = np.resize(levels, 600) + 1e-3 * LAYOUTS["uniform"][:600], NOISY[:600]
    found = local.fit(x, y, fraction=0.5, degree=degree).fitted_values
    close(found[:5], [exact_fit(x, y, z, 300, degree) for z in x[:5]], 1e-11)


def test_points_in_a_wide_gap_lose_no_digit():
    x, y, points = np.r_[99, LAYOUTS["uniform"][:599]], NOISY[:600], np.linspace(0, 99, 100)
    found = nl.fit(x, y, span=0.5, surface="direct").predict(points)[9::30]
    np.testing.assert_allclose(found, [exact_fit(x, y, z, 300, 2) for z in points[9::30]], 1e-9)


def test_a_far_x_keeps_the_digits_that_the_editions_page_says():
    x, y = np.r_[[9999.0] * 3, LAYOUTS["uniform"][:597]], NOISY[:600]
    found = local.fit(x, y, fraction=0.5, degree=3).fitted_values
    close(found[0], exact_fit(x, y, 9999, 300, 3), 1e-5)
    y = np.where(x == np.sort(x)[500], 1e12, y)
    found = nl.fit(x, y, span=0.5, surface="direct").fitted_values
    np.testing.assert_allclose(found[0], exact_fit(x, y, 9999, 300, 2), rtol=1e-4)


@pytest.mark.parametrize("kind", ["0 or 1", "hinge", "huge outlier"])
def test_the_drop_in_sums_few_rows_of_its_own(kind, monkeypatch):
    sizes, summed = [], statsmodels._summed
    monkeypatch.setattr(statsmodels, "_summed", lambda *a: sizes.append(a[0].size) or summed(*a))
    statsmodels.lowess(UNEVEN[kind][0], U, frac=0.3)
    assert sum(sizes) < 5 * 4 * N


def test_a_common_level_costs_no_digits():
    x = LAYOUTS["uniform"]
    y = (1e9 + response(x)) - 1e9
    found = nl.fit(x, y + 1e9, surface="direct").fitted_values - 1e9
    close(found, nl.fit(x, y, surface="direct").fitted_values, 2e-7)


def test_singular_ties_are_fitted_once_and_still_warn():
    x = np.arange(200_000) % 4
    with pytest.warns(nl.PseudoinverseWarning, match="other near singularities"):
        model = nl.fit(x, y := np.sin(np.arange(len(x))), span=0.6, surface="direct")
    close(model.fitted_values[:4], [y[k::4].mean() for k in range(4)], 1e-6)


def test_empty_neighbourhoods_still_stop():
    with pytest.raises(nl.SpanError, match="zero-width"):
        nl.fit(np.arange(N) % 3, np.ones(N), span=0.2, surface="direct")
    x = np.tile([0.0, 1.0], 200)
    model = nl.fit(x, x, span=0.75, degree=1, surface="direct")
    with pytest.raises(nl.SpanError, match="on boundary"):
        model.predict(np.full(100, 0.5))


def test_the_bits_do_not_depend_on_the_threads():
    x = np.random.default_rng(1).lognormal(size=40_000)
    one, three = (nl.fit(x, response(x), surface="direct", threads=t) for t in (1, 3))
    assert np.array_equal(one.fitted_values, three.fitted_values)
    assert np.array_equal(one.standard_errors(threads=1), three.standard_errors(threads=3))


KERNELS = {
    "tricube": lambda u: (1 - u**3) ** 3,
    "rectangular": np.ones_like,
    "triangular": lambda u: 1 - u,
    "epanechnikov": lambda u: 1 - u**2,
    "bisquare": lambda u: (1 - u**2) ** 2,
    "triweight": lambda u: (1 - u**2) ** 3,
}


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("degree", [0, 1, 3])
@pytest.mark.parametrize("layout", ["uniform", "lognormal", "ties"])
def test_polynomial_kernels_of_local(kernel, degree, layout):
    x, weights = LAYOUTS[layout], np.exp(np.sin(np.arange(N)))
    y, rows = response(x), some(x)
    model = local.fit(x, y, weights=weights, fraction=0.3, degree=degree, kernel=kernel)
    radii = [np.sort(abs(x - z))[899] for z in x[rows]]
    found = [
        operator_by_qr(x, z, h, degree, weights, KERNELS[kernel]) for z, h in zip(x[rows], radii)
    ]
    close(model.fitted_values[rows], np.array(found) @ y, 1e-9)
    errors = model.s * np.sqrt(np.array(found) ** 2 @ (1 / weights))
    np.testing.assert_allclose(model.s * np.sqrt(model.variance()[rows]), errors, rtol=1e-7)
