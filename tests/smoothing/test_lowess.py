"""lowess, against what R gave."""

import datetime as dt
import gzip
import json

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, close, wave

import netlib_loess as nl
from netlib_loess.compat import statsmodels

X, Y = wave(100)
CASES = list(map(json.loads, gzip.decompress((DATA / "lowess.jsonl.gz").read_bytes()).splitlines()))


@pytest.mark.parametrize(("x", "y", "options", "expected"), CASES, ids=range(len(CASES)))
def test_recorded_from_r(x, y, options, expected):
    f, iterations, delta = options
    close(nl.lowess(x, y, f, int(iterations), delta), expected, 1e-9)


def test_defaults_and_a_neighbourhood_of_outliers():
    x = np.arange(200)
    y = 5 + 10 * np.exp(-(((x - 100) / 15) ** 2)) + 0.01 * np.cos(x**2)
    assert round(nl.lowess(x, y, 0.3)[100], 5) == 14.99048
    assert np.array_equal(nl.lowess(x, y), nl.lowess(x, y, 2 / 3, 3, 1.99))


def test_labels_gaps_and_dates():
    x, y = wave(50)
    days = np.datetime64("2024-01-01") + np.arange(50)
    series = pd.Series(np.where(x == x[7], np.nan, y), index=days, name="level")
    found = nl.lowess(days, series, delta=dt.timedelta(days=3), missing="drop")
    assert found.name == "level" and found.index.equals(series.index) and np.isnan(found.iloc[7])
    close(found.dropna(), nl.lowess(np.delete(np.arange(50), 7), np.delete(y, 7), delta=3))


def test_the_bits_do_not_depend_on_the_threads():
    one, three = (nl.lowess(*wave(50_000), delta=0, threads=count) for count in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"f": 0}, "f is 0"),
        ({"f": np.nan}, "f is"),
        ({"iterations": -1}, "iterations is -1"),
        ({"iterations": 10**6}, "10000"),
        ({"delta": -1}, "delta is -1"),
        ({"y": [1, np.nan, 3]}, "missing"),
        ({"x": np.eye(3)}, "lowess takes one"),
        ({"x": np.arange(3).astype("M8[D]"), "delta": 2}, "Pass a duration"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(nl.LoessError, match=words):
        nl.lowess(**{"x": [1, 2, 3], "y": [1, 4, 9], **options})


def test_an_offset_in_x_costs_no_digits():
    x, y = np.arange(200) / 128, 400 + np.sin(np.arange(200) / 20)
    close(nl.lowess(1.7e9 + x, y, 0.2, delta=0), nl.lowess(x, y, 0.2, delta=0), 1e-13)


@pytest.mark.parametrize("share", [0.1, 0.4, 0.9])
def test_lowess_of_a_yes_or_a_no(share, rng):
    y = 1.0 * (rng.random(100) < share)
    with pytest.warns(nl.LoessWarning, match="use iterations=0"):
        nl.lowess(X, y)
    assert abs(nl.lowess(X, y, iterations=0).mean() - y.mean()) < 0.02
    assert statsmodels.lowess(y, X).shape == (100, 2)  # the drop-in keeps its own messages


def test_lowess_of_counts_warns_only_if_it_drops_them(rng):
    with pytest.warns(nl.LoessWarning, match="y is 0 in"):
        nl.lowess(X, rng.poisson(0.2, 100))
    for y in rng.poisson(3, 100), np.round(3 * Y), np.where(X == 0.5, 9, 1):
        assert np.isfinite(nl.lowess(X, y)).all()


def test_lowess_joins_lines_a_hundredth_of_the_range_apart():
    x, y = wave(500)
    found = nl.lowess(x, y)
    close(found, nl.lowess(x, y, 2 / 3, 3, 0.01 * np.ptp(x)), 0)
    assert np.abs(found - nl.lowess(x, y, delta=0)).max() > 1e-6
    close(found, np.interp(x, np.r_[x[::4], 1], np.r_[found[::4], found[-1]]))
