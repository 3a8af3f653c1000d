"""Values between the rows that were fitted: filled gaps, and lowess at points."""

import numpy as np
import pandas as pd
import pytest
from helpers import close, cloud, in_r, needs_r, wave

import netlib_loess as nl

ORDER = np.arange(120.0)
BATCH = ORDER // 41
IS_CONTROL = (ORDER % 41 % 4 == 0) | (ORDER == 119)
DRIFT = np.sin(ORDER / 9) + BATCH + 0.1 * np.sin(ORDER**2)
CONTROLS = np.where(IS_CONTROL, DRIFT, np.nan)
X, Y = wave(60)
SPIKED = Y + 5 * (np.arange(60) == 20)


@pytest.mark.parametrize(
    "options",
    [{}, {"surface": "direct"}, {"family": "symmetric", "span": 1}, {"span": "gcv", "degree": 1}],
)
def test_each_batch_is_filled_from_its_own_controls(options):
    both = pd.DataFrame({"a": CONTROLS, "b": DRIFT})
    found = nl.smooth(ORDER, both, by=BATCH, missing="fill", **options)
    for rows in (batch == BATCH for batch in range(3)):
        for name in both:
            model = nl.fit(ORDER[rows], both[name][rows], missing="drop", **options)
            close(found[name][rows], model.predict(ORDER[rows]))


def test_a_row_without_a_weight_is_filled_and_one_without_x_is_not():
    x, weights = np.where(ORDER == 5, np.nan, ORDER), np.where(IS_CONTROL, 1 + ORDER % 3, np.nan)
    expected = nl.fit(x, DRIFT, weights=weights, missing="drop").predict(x)
    for y in DRIFT, CONTROLS:
        close(nl.smooth(x, y, weights=weights, missing="fill"), expected)
    assert np.flatnonzero(np.isnan(expected)).tolist() == [5]


def test_two_predictors():
    x, y = cloud(100, 2)
    y[::9] = np.nan
    options = {"outside": "direct", "span": 0.9}
    found = nl.smooth(x, y, by=np.arange(100) % 2, missing="fill", **options)
    close(found[::2], nl.fit(x[::2], y[::2], missing="drop", **options).predict(x[::2]))


def test_filled_rows_are_subject_to_outside():
    y = np.where(ORDER < 3, np.nan, DRIFT)
    with pytest.warns(nl.ExtrapolationWarning, match="in group 0.0\\."):
        found = nl.smooth(ORDER, y, by=BATCH, missing="fill")
    close(found, nl.smooth(ORDER, y, by=BATCH, missing="fill", outside="nan"))
    assert np.array_equal(np.isnan(found), ORDER < 3)
    with pytest.raises(nl.ExtrapolationError):
        nl.smooth(ORDER, y, missing="fill", outside="raise")
    expected = nl.fit(ORDER, y, missing="drop").predict(ORDER, outside="direct")
    close(nl.smooth(ORDER, y, missing="fill", outside="direct"), expected)


def test_a_batch_without_controls_is_named():
    with pytest.warns(nl.SeriesWarning, match="group 1.0.*no complete rows"):
        found = nl.smooth(ORDER, np.where(BATCH == 1, np.nan, CONTROLS), by=BATCH, missing="fill")
    assert np.array_equal(np.isnan(found), BATCH == 1)


@needs_r
@pytest.mark.parametrize("delta", [0, 4])
def test_lowess_at_points_is_approx(delta):
    x, y, points, expected = in_r(f"""
        points <- seq(3, 26, length.out = 50)
        curve <- lowess(cars$speed, cars$dist, f = 0.3, delta = {delta})
        c(cars$speed, cars$dist, points, approx(curve, xout = points, ties = mean)$y)
    """).reshape(4, -1)
    with pytest.warns(nl.ExtrapolationWarning, match='6 of 50 points.*Pass outside="nan"'):
        close(nl.lowess(x[::-1], y[::-1], 0.3, delta=delta, points=points), expected, 1e-8)


def test_lowess_points_may_be_dates_or_a_grid_and_follow_outside():
    dates = np.datetime64("2024-01-01") + ORDER.astype("m8[D]")
    fitted = nl.lowess(ORDER, DRIFT)
    close(nl.lowess(dates, DRIFT, points=["2024-01-02T12"]), [fitted[1:3].mean()])
    close(nl.lowess(ORDER, DRIFT, points={"x": ORDER.reshape(3, 40)}), fitted.reshape(3, 40))
    assert np.isnan(nl.lowess(ORDER, DRIFT, points=[-1], outside="nan")).all()
    with pytest.raises(nl.ExtrapolationError):
        nl.lowess(ORDER, DRIFT, points=[-1], outside="raise")
    with pytest.raises(nl.LoessError, match="outside is 'direct'"):
        nl.lowess(ORDER, DRIFT, points=[-1], outside="direct")


def test_smooth_fills_gaps_if_the_points_are_x():
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"a": Y, "b": np.where(np.arange(60) == 9, np.nan, SPIKED)})
    gapped, filled = (nl.smooth(X, table, missing="drop", points=at) for at in (None, X))
    assert np.argwhere(gapped.isna().to_numpy()).tolist() == [[9, 1]]
    close(filled.b.to_numpy(), nl.fit(np.delete(X, 9), np.delete(SPIKED, 9)).predict(X))
    close(filled.a.to_numpy(), nl.fit(X, Y).fitted_values)
