"""Reading a curve: calling it, solving it, its turning points, and its spline."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from helpers import EDITIONS, close, cloud, in_r, needs_r, needs_r_package, r_vector, wave
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.signal import find_peaks

import netlib_loess as nl
from netlib_loess import analysis, local

GAS = nl.datasets.gas()
SURFACES = ["interpolate", "direct"]
X = np.linspace(1, 40, 200)
Y = np.sin(X / 2) + 0.2 * np.sin(np.arange(200) ** 2.0)


def test_the_gas_curve_as_r_reads_it():
    model = nl.fit(GAS.x, GAS.y, span=2 / 3)
    np.testing.assert_allclose(model.solve(3), [0.72888648, 1.04256867], atol=1e-8)
    np.testing.assert_allclose(model.turning_points("max"), [0.92143578], atol=1e-8)
    close(brentq(lambda t: model(t) - 3, 0.7, 0.9), 0.72888648, 1e-8)
    close(quad(model, 0.7, 1)[0], model.to_ppoly().integrate(0.7, 1), 1e-7)
    assert model.solve(99).shape == (0,)


@needs_r
@pytest.mark.parametrize("surface", SURFACES)
def test_against_uniroot_and_optimize(surface):
    expected = in_r(f"""
        x <- {r_vector(GAS.x)}; y <- {r_vector(GAS.y)}
        m <- loess(y ~ x, span = 2 / 3, surface = "{surface}")
        f <- function(t) predict(m, t) - 3
        c(uniroot(f, c(0.7, 0.9), tol = 1e-13)$root, uniroot(f, c(0.9, 1.1), tol = 1e-13)$root,
          optimize(f, c(0.8, 1), maximum = TRUE, tol = 1e-12)$maximum)""")
    model = nl.fit(GAS.x, GAS.y, span=2 / 3, surface=surface)
    close(model.solve(3), expected[:2], 1e-11)
    close(model.turning_points("max"), expected[2:], 1e-7)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("options", [{}, {"degree": 0}, {"family": "symmetric", "cell": 0.05}])
@pytest.mark.parametrize("x", [X, X.round(), 1.7e9 + X])
def test_the_spline_is_the_curve(edition, options, x):
    model, points = (
        nl.fit(x, Y, span=0.3, edition=edition, **options),
        np.linspace(x[0], x[-1], 777),
    )
    spline = model.to_ppoly()
    close(spline(points), model.predict(points), 1e-11)
    close(spline.derivative()(points), model.slopes(points)[:, 0], 1e-10)
    assert np.isnan(spline([x[0] - 1, x[-1] + 1])).all()


@pytest.mark.parametrize("surface", SURFACES)
def test_all_crossings_and_turns_of_a_fine_grid_are_found(surface):
    model, grid = nl.fit(X, Y, span=0.15, surface=surface), np.linspace(1, 40, 100_001)
    values = model(grid)
    for level in -0.5, 0, 0.9:
        roots = model.solve(level)
        close(roots, grid[np.flatnonzero(np.diff(values > level))], 2e-5)
        np.testing.assert_allclose(model(roots), level, atol=1e-11)
    bends = np.diff(np.sign(np.diff(values)))
    step = 1 / 2000 if surface == "direct" else 2e-5  # within which a kink can hide a better place
    close(model.turning_points("max"), grid[1:-1][bends < 0], step)
    close(model.turning_points("min"), grid[1:-1][bends > 0], step)
    close(model.turning_points(), grid[1:-1][bends != 0], step)


@pytest.mark.parametrize("surface", SURFACES)
def test_a_level_at_a_peak_a_knot_or_an_end_is_found_once(surface):
    model = nl.fit(GAS.x, GAS.y, span=2 / 3, surface=surface)
    for place in [*model.turning_points("max"), *nl.fit(GAS.x, GAS.y, span=2 / 3).to_ppoly().x]:
        assert np.count_nonzero(abs(model.solve(model(place)) - place) < 1e-6) == 1


@pytest.mark.parametrize("surface", SURFACES)
def test_flat_and_straight_curves(surface):
    flat, line = (nl.fit(X, 0.1 + slope * X, surface=surface) for slope in (0, 2))
    assert len(flat.turning_points()) == len(line.turning_points()) == 0
    close(line.solve(20.1), [10])
    with pytest.warns(nl.LoessWarning, match="stays at 0.1 from 1.0 to 40.0"):
        close(flat.solve(0.1), [1, 40])


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize(("start", "step"), [(1.7e12, 1), (1.7e9, 1e-3), (1.7e18, 1e6)])
def test_no_root_is_lost_far_from_zero(surface, start, step):
    i = np.arange(60.0)
    near, far = (nl.fit(x, np.sin(i / 6), span=0.4, surface=surface) for x in (i, start + step * i))
    close((far.solve(0.5) - start) / step, near.solve(0.5), 1e-3)


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
def test_a_jump_is_no_root():
    x = np.repeat([0.0, 1, 3, 4, 7, 8], 2)
    model = nl.fit(x, x**2, span=0.42, degree=1, surface="direct")
    grid = np.linspace(0, 8, 8002)
    values = model(grid)
    at = np.abs(np.diff(values)).argmax()
    assert abs(values[at + 1] - values[at]) > 1
    assert not (abs(model.solve(values[at : at + 2].mean()) - grid[at]) < 0.01).any()


def test_dates_come_back_as_dates():
    days = np.arange(200)
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")
    dated, plain = nl.fit(dates, Y, span=0.2), nl.fit(days, Y, span=0.2)
    for read in lambda m: m.solve(0.5), lambda m: m.turning_points():
        close((read(dated) - np.datetime64("2024-01-01")) / np.timedelta64(1, "D"), read(plain))
    close(dated(dated.solve(0.5)), np.full(len(plain.solve(0.5)), 0.5), 1e-9)
    assert dated("2024-01-11") == dated(dates[10]) == plain(10)
    close(dated.to_ppoly()(10), plain(10), 1e-14)  # SciPy sums the cubic in another order
    counted = nl.fit("y ~ as.numeric(t)", data={"t": dates, "y": Y}, span=0.2)
    assert abs(counted.solve(0.5) - dated.solve(0.5)).max() < np.timedelta64(1, "ms")


@pytest.mark.parametrize(
    "term", ["log(x)", "I(1 / x)", "sqrt(x)", "scale(x)", "log(x - 0.99)", "exp(-x / 20)"]
)
def test_a_term_is_read_in_its_column(term):
    model = nl.fit(f"y ~ {term}", data={"x": X, "y": Y}, span=0.2)
    roots, grid = model.solve(0.3), np.linspace(1, 40, 100_001)
    close(roots, grid[np.flatnonzero(np.diff(model.predict({"x": grid}) > 0.3))], 2e-5)
    close(model(roots), np.full(len(roots), 0.3), 1e-9)


def test_a_term_of_two_columns_is_read_as_it_is():
    model = nl.fit("y ~ I(a / b)", data={"a": 2 * X, "b": np.full(200, 2), "y": Y}, span=0.2)
    close(model.solve(0.3), nl.fit(X, Y, span=0.2).solve(0.3))
    close(model(model.solve(0.3)[0]), 0.3)


@pytest.mark.parametrize("make", [nl.fit, local.fit, analysis.least_squares, analysis.additive])
@pytest.mark.parametrize("shape", [(), (0,), (1,), (3, 1), (1, 3), (2, 3, 2)])
def test_a_call_has_the_shape_of_its_argument(make, shape):
    model, at = make(X, Y), 2 + np.arange(np.prod(shape)).reshape(shape)
    assert np.shape(model(at)) == shape and isinstance(model(2), float)
    np.testing.assert_array_equal(np.ravel(model(at)), model.predict(at.ravel()))


def test_a_call_converts_units():
    model = nl.fit(X * u.day, Y)
    close(model(48 * u.hour), model(2))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nl.fit(*cloud(50, 2))(0.5), "one predictor"),
        (lambda: nl.fit(*cloud(50, 2)).solve(1), "solve needs a curve"),
        (lambda: nl.fit(*cloud(50, 2)).turning_points(), "one predictor"),
        (lambda: nl.fit(*cloud(50, 2)).to_ppoly(), "one predictor"),
        (lambda: nl.fit(X, Y, surface="direct").to_ppoly(), "no spline"),
        (lambda: nl.fit(X, Y).solve(np.nan), "level is nan"),
        (lambda: nl.fit(X, Y).turning_points("peak"), "kind is 'peak'"),
        (lambda: nl.fit("y ~ I(x^2)", data={"x": X, "y": X}).solve(9), "does not tell that of x"),
        (lambda: nl.fit("y ~ I(1 / (x - 9.1))", data={"x": X, "y": Y}).solve(0), "does not tell"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(nl.LoessError, match=words):
        call()


NEAR_TIES = np.repeat([1, 1 + 1e-9, 2, 2 + 1e-9, 3, 3 + 1e-9], 5), np.sin(np.arange(30))


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
def test_a_wild_prediction_is_kept_and_its_near_ties_are_named():
    with pytest.warns(nl.PoorFitWarning, match=r"at x = 1.5.*near ties, such as .*000000001"):
        assert abs(nl.fit(*NEAR_TIES)(1.5)) > 1e6
    with pytest.warns(nl.PoorFitWarning, match="That is so in series 1\\."):
        nl.smooth(NEAR_TIES[0], np.c_[np.ones(30), NEAR_TIES[1]], points=[1.5])


def test_a_wild_prediction_in_a_gap_warns_and_an_extrapolation_does_not():
    x, y = wave(60)
    model = nl.fit(np.r_[x, x + 30], np.r_[y, y], span=0.3, surface="direct")
    with pytest.warns(nl.PoorFitWarning, match="too few, or all to one side"):
        model.predict([10])
    with pytest.warns(nl.PoorFitWarning):
        analysis.bootstrap(model, [10])
    assert abs(model(60)) > 100
    assert abs(nl.smooth(model.x, model.y, points=[60], **model.options)[0]) > 100


def test_a_term_that_rounds_near_zero_has_one_root_there():
    x = np.linspace(0, 2, 41)
    model = nl.fit("y ~ exp(x)", data={"x": x, "y": np.exp(x)})
    close(model.solve(2), [np.log(2)], 1e-9)


@needs_r_package("ggplot2")
def test_prominence_keeps_the_peaks_that_the_eye_sees():
    days, rate = in_r(
        "with(ggplot2::economics, c(as.numeric(date), 100 * unemploy / pop))"
    ).reshape(2, -1)
    model = nl.fit(days, rate, span=0.15, surface="direct")
    grid = np.linspace(days[0], days[-1], 20_000)
    expected = grid[find_peaks(model(grid), prominence=0.1)[0]]
    assert len(model.turning_points("max")) > 40
    assert len(expected) == 6
    assert np.allclose(model.turning_points("max", prominence=0.1), expected, rtol=0, atol=30)
    with pytest.raises(nl.LoessError, match="0 or more"):
        model.turning_points(prominence=-1)
