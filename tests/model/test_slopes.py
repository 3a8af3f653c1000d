"""Slopes and their errors, against differences, dense operators and polynomials."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from helpers import close, cloud, wave
from matplotlib.figure import Figure
from scipy import stats

import netlib_loess as nl
from netlib_loess import plots

UNITS = np.array([1, 100, 0.01, 7])


def differences(call, points, step=1e-6):
    """Central, along each column; the last axis but one is the column's."""
    shifts = step * np.diag(UNITS[: points.shape[1]])
    return np.stack([(call(points + d) - call(points - d)) / (2 * d.sum()) for d in shifts], 1)


@pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")
@pytest.mark.parametrize("edition", ["1992", "r"])
@pytest.mark.parametrize("p", [1, 2, 3, 4])
@pytest.mark.parametrize("m", [3, 400])
def test_interpolated_slopes_are_the_gradient_of_predict(p, edition, m):
    x, y = cloud(300, p)
    x, weights = x * UNITS[:p], 1 + x[:, 0]
    parametric = [p > 2, p > 3, False, False][:p]
    model = nl.fit(x, y, weights=weights, span=0.4, edition=edition, parametric=parametric)
    points = (0.05 + 0.9 * cloud(m, p, 1)[0]) * UNITS[:p]
    close(model.slopes(points) * UNITS[:p], differences(model.predict, points) * UNITS[:p], 1e-7)
    variances = differences(model.operator, points) ** 2 @ weights ** (-1 if edition == "r" else -2)
    np.testing.assert_allclose(model.slope_errors(points), model.s * np.sqrt(variances), 1e-6)


@pytest.mark.parametrize(("n", "p", "degree"), [(60, 1, 1), (900, 1, 1), (900, 1, 2), (200, 2, 2)])
def test_direct_slopes_are_the_linear_terms(n, p, degree):
    x, y = cloud(n, p)
    x, weights = x * UNITS[:p], 1 + x[:, 0]
    model = nl.fit(x, y, weights=weights, span=0.5, degree=degree, surface="direct")
    slopes, errors = model.slopes(), model.slope_errors()
    for row in range(0, n, 29):
        offset = x - x[row]
        distance = np.linalg.norm(offset / model.divisor, axis=1)
        root = np.sqrt(
            weights * np.maximum(0, 1 - (distance / np.sort(distance)[n // 2 - 1]) ** 3) ** 3
        )
        squares = [offset[:, i] * offset[:, j] for i in range(p) for j in range(i + 1)]
        design = np.column_stack([np.ones(n), offset, *squares * (degree == 2)])
        rows = (np.linalg.pinv(design * root[:, None]) * root)[1 : p + 1]
        np.testing.assert_allclose(slopes[row], rows @ y, 1e-8)
        np.testing.assert_allclose(errors[row], model.s * np.sqrt(rows**2 @ (1 / weights)), 1e-8)


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_a_quadratic_has_its_own_slopes(surface):
    x = cloud(200, 2)[0] * UNITS[:2]
    a, b = x.T
    model = nl.fit(x, 3 * a**2 - 0.001 * b**2 + b, surface=surface, family="symmetric")
    close(model.slopes(), np.c_[6 * a, 1 - 0.002 * b], 1e-8)


@pytest.mark.parametrize("step", ["D", "h"])
def test_times_are_per_day_or_per_another_duration(step):
    when = np.datetime64("2024-01-01", step) + np.arange(50)
    model = nl.fit(when, 2.0 * np.arange(50))
    daily = np.full((50, 1), 2 if step == "D" else 48)
    close(model.slopes(), daily)
    close(model.slopes(per=dt.timedelta(weeks=1)), 7 * daily)
    close(model.slope_errors(per=pd.Timedelta(hours=12)), model.slope_errors() / 2)
    assert (
        plots.slope(model, Figure().subplots(), per=dt.timedelta(7)).get_ylabel() == "y per 7 days"
    )
    for per, words in (
        (7, "a duration"),
        (np.timedelta64(2), "a duration"),
        (dt.timedelta(0), "positive"),
    ):
        with pytest.raises(nl.LoessError, match=words):
            model.slopes(per=per)


def test_outside_and_missing_are_as_for_predict():
    x, y = cloud(80, 2)
    model, points = nl.fit(x, y, missing="drop"), [[0.5, 0.5], [2, 0.5], [np.nan, 0.5]]
    with pytest.warns(nl.ExtrapolationWarning) as caught:
        assert np.isnan(model.slopes(points)).tolist() == [[False] * 2, [True] * 2, [True] * 2]
    assert len(caught) == 1
    with pytest.raises(nl.ExtrapolationError):
        model.slope_errors(points, outside="raise")
    direct = nl.fit(x, y, surface="direct").slopes(points[1:2])
    close(model.slopes(points, outside="direct")[1:2], direct)


def test_mistakes():
    with pytest.raises(nl.LoessError, match="degree 0 has no slopes"):
        nl.fit(*wave(30), degree=0, surface="direct").slopes()
    with pytest.raises(nl.LoessError, match="per is for"):
        nl.fit(*wave(30)).slopes(per=dt.timedelta(1))


def test_the_flag(run, tmp_path):
    x, y = cloud(60, 2)
    pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "y": y}).to_csv(tmp_path / "t.csv", index=False)
    assert run("fit", "t.csv", "--response", "y", "--slopes", "--se", "-o", "out.csv")[0] == 0
    table, model = pd.read_csv(tmp_path / "out.csv"), nl.fit(x, y)
    close(table[["slope_a", "slope_b"]].to_numpy(), model.slopes(), 1e-9)
    close(table[["se_slope_a", "se_slope_b"]].to_numpy(), model.slope_errors(), 1e-9)


def test_the_plot_has_the_slope_and_its_band():
    model = nl.fit(*wave(60))
    ax = plots.slope(model, Figure().subplots(), coverage=0.9)
    at, values = ax.lines[-1].get_data()
    close(values, model.slopes(at, direct=True)[:, 0])
    top = values + stats.t.ppf(0.95, model.df) * model.slope_errors(at, direct=True)[:, 0]
    close(ax.collections[0].get_paths()[0].vertices[:, 1].max(), top.max())


@pytest.mark.parametrize("p", [1, 2])
def test_direct_slopes_are_those_of_a_direct_fit(p, rng):
    x = rng.random((150, p))
    y = np.sin(5 * x).sum(1) + 0.1 * rng.normal(size=150)
    model, direct = nl.fit(x, y, span=0.4), nl.fit(x, y, span=0.4, surface="direct")
    close(model.slopes(direct=True), direct.slopes())
    close(model.slope_errors(x, direct=True) / model.s, direct.slope_errors(x) / direct.s)
    assert not np.allclose(model.slopes(), direct.slopes(), atol=0.01)


def test_direct_slopes_reach_as_far_as_the_surface():
    model = nl.fit(*wave(60))
    points = [model.x.mean(), model.x.max() + 1]
    for method in (model.slopes, model.slope_errors):
        with pytest.warns(nl.ExtrapolationWarning):
            assert np.isnan(method(points, direct=True)[:, 0]).tolist() == [False, True]
        assert np.isfinite(method(points, direct=True, outside="direct")).all()
