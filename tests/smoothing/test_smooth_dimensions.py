"""smooth follows the dimensions of y, and labels its result by them."""

import astropy.units as u
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from helpers import close, cloud, wave

import netlib_loess as nl

X, Y = wave(24)
SQUARE = Y[:, None] + np.cos(np.arange(24 * 24).reshape(24, 24) ** 2.0)  # by time, then site
SITES = [f"s{k}" for k in range(24)]
CUBE = xr.DataArray(SQUARE.T, {"site": SITES, "time": X}, name="level", attrs={"units": "m"})
WIDE = pd.DataFrame(SQUARE.T, columns=SITES)
DOSE = pd.Series(X, SITES)
XX, YY = cloud(80, 2)
SURFACE = nl.fit({"a": XX[:, 0], "b": XX[:, 1]}, YY)


def test_a_masked_row_in_a_list_of_series():
    x = np.arange(20.0)
    m = np.ma.masked_equal(np.where(x == 10, -9999, x), -9999)
    assert nl.smooth(x, [m, m], axis=1, missing="drop")[0, 9] == pytest.approx(9)


def test_a_named_axis_gives_a_data_array():
    found = nl.smooth(CUBE.time, CUBE.assign_coords(height=("site", X)), axis="time")
    xr.testing.assert_identical(found.drop_vars("height"), CUBE.copy(data=nl.smooth(X, SQUARE).T))
    assert type(nl.smooth(CUBE.time, CUBE, axis=1)) is np.ndarray
    same = nl.smooth("level ~ time", data=CUBE.to_dataset(), axis="time")
    xr.testing.assert_identical(same, found.drop_vars("height"))


def test_points_and_groups_label_a_data_array():
    by = xr.DataArray(["odd", "even"] * 12, dims="time")
    found = nl.smooth(CUBE.time, CUBE, axis="time", by=by, points=[0.4, 0.5])
    assert found.dims == ("site", "time", "group") and found.attrs == CUBE.attrs
    expected = nl.fit(X[::2], SQUARE[::2, 3]).predict(0.5)[0]
    assert found.sel(site="s3", time=0.5, group="odd").item() == pytest.approx(expected)


def test_weights_follow_their_dimensions():
    weights = 1 + CUBE**2
    expected = nl.smooth(X, SQUARE, weights=1 + SQUARE**2).T
    close(nl.smooth(CUBE.time, CUBE, axis="time", weights=weights.T).values, expected)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x": CUBE.time, "y": CUBE}, "Pass axis='time'"),
        ({"y": CUBE, "axis": "time", "weights": 1 + CUBE[:, 0] ** 2}, "weights runs along axis 0"),
        ({"y": CUBE, "axis": "time", "by": CUBE.site}, "by runs along axis 0"),
        ({"y": CUBE, "axis": "time", "weights": 1 + CUBE[::-1] ** 2}, "another order"),
        ({"y": CUBE, "axis": "day"}, "'site', 'time'"),
        ({"y": SQUARE, "axis": "time"}, "named dimensions are: none"),
        ({"x": DOSE.sort_index(), "y": WIDE, "axis": 1}, "another order"),
        ({"x": DOSE.sort_index(), "y": pl.DataFrame(WIDE), "axis": 1}, "another order"),
        ({"x": DOSE, "y": WIDE}, "Pass axis=1"),
        ({"y": WIDE, "axis": 1, "weights": DOSE.sort_index()}, "another order"),
        ({"y": WIDE, "axis": 1, "by": DOSE.sort_index() > 0.5}, "another order"),
        ({"y": [DOSE, DOSE.sort_index()], "axis": 1}, "another order"),
        ({"x": DOSE.reset_index(drop=True), "y": DOSE, "weights": DOSE[::-1]}, "another order"),
    ],
)
def test_confused_axes_are_refused(arguments, words):
    with pytest.raises(nl.LoessError, match=words):
        nl.smooth(**{"x": X, **arguments})


def test_no_points_give_no_values():
    assert nl.smooth(X, Y, points=[]).shape == nl.smooth(DOSE, DOSE, points=[]).shape == (0,)
    assert nl.smooth(X, WIDE, points=[], by=X > 0.5).shape == (0, 48)
    assert nl.smooth(CUBE.time, CUBE, axis="time", points=[]).shape == (24, 0)


def test_a_term_learns_from_all_groups_together():
    data = {"x": X, "y": Y, "g": X > 0.5}
    scaled = (Y - Y.mean()) / Y.std(ddof=1)
    close(nl.smooth("scale(y) ~ x", data=data, by="g"), nl.smooth(X, scaled, by=X > 0.5))


def test_points_along_a_coordinate_are_labelled_by_their_values():
    later = CUBE.time[[5, 9]] + 0.01
    assert list(nl.smooth(CUBE.time, CUBE, axis="time", points=later).time) == list(later.values)
    assert list(nl.smooth(X, DOSE, points=later).index) == list(later.values)
    stations = xr.DataArray([0.4, 0.5], {"station": ["p", "q"]})
    assert list(nl.smooth(CUBE.time, CUBE, axis="time", points=stations).station) == ["p", "q"]
    assert list(SURFACE.interval({"a": stations, "b": 0.5}).to_frame())[:2] == ["a", "b"]
    with pytest.raises(nl.LoessError, match="Rename one"):
        nl.smooth(CUBE.time, CUBE, axis="time", points=xr.DataArray([0.4], dims="site"))


def test_points_label_a_result_in_the_unit_of_x():
    found = nl.smooth(X * u.m, CUBE, axis="time", points=[40, 50] * u.cm)
    close(found.time.values, [0.4, 0.5])
