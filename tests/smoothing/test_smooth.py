"""Each series of smooth is the fit to it alone."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import close, cloud, wave

import netlib_loess as nl

OPTIONS = [
    {},
    {"family": "symmetric", "edition": "1992", "degree": 1},
    {"surface": "direct", "span": 0.5},
    {"surface": "direct", "family": "symmetric", "iterations": 2},
    {"enp_target": 6, "edition": "2006", "normalize": False},
]


def many(n, p, count):
    x, y = cloud(n, p)
    return x, y[:, None] + np.random.default_rng(3).standard_t(4, (n, count))


@pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")
@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize("weighted", ["no", "by row", "each"])
def test_series_and_groups_with_gaps(options, p, weighted):
    x, y = many(600, p, 4)
    y[::7, 2], by = np.nan, np.arange(600) % 2
    weights = {"no": None, "by row": 1 + x[:, 0], "each": 1 + np.cos(y) ** 2}[weighted]
    points = 0.3 + 0.4 * x[:9]
    given = {"weights": weights, "missing": "drop", **options}
    whole, grouped = nl.smooth(x, y, **given), nl.smooth(x, y, by=by, **given)
    at_points = nl.smooth(x, y, by=by, points=points, **given)
    assert at_points.shape == (9, 4, 2)
    for k in range(4):
        own = np.ones(600) if weights is None else weights if weights.ndim == 1 else weights[:, k]
        close(whole[:, k], nl.fit(x, y[:, k], **given | {"weights": own}).fitted_values)
        for group, rows in enumerate([by == 0, by == 1]):
            model = nl.fit(x[rows], y[rows, k], **given | {"weights": own[rows]})
            close(grouped[rows, k], model.fitted_values)
            close(at_points[:, k, group], model.predict(points))


def test_parametric_columns_and_singular_vertices(ethanol):
    y = np.c_[ethanol.y, ethanol.y**2]
    options = {"parametric": [True, False], "drop_square": [True, False], "span": 0.5}
    close(
        nl.smooth(ethanol.x, y, **options)[:, 1],
        nl.fit(ethanol.x, y[:, 1], **options).fitted_values,
    )
    with pytest.warns(nl.PseudoinverseWarning, match="series 0, series 1"):
        found = nl.smooth(ethanol.x[:, 0], y, span=0.6)
    with pytest.warns(nl.PseudoinverseWarning):
        close(found[:, 1], nl.fit(ethanol.x[:, 0], y[:, 1], span=0.6).fitted_values)


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_any_axis(axis):
    x, y = many(40, 1, 150)
    cube, before = np.moveaxis(y.reshape(40, 10, 15), 0, axis), y.copy()
    for points in (None, [0.3, 0.5]):
        found = np.moveaxis(nl.smooth(x, cube, axis=axis, points=points), axis, 0)
        close(found[:, 9, 11], nl.fit(x, y[:, 146]).predict(points))
    assert np.array_equal(y, before) and nl.smooth(x, y[:, 0]).shape == (40,)


def test_one_warning_names_every_series_that_fails():
    x, y = many(40, 1, 30)
    y[:, 3], y[3:, 5:20] = np.nan, np.nan
    frame = pd.DataFrame(y, columns=[f"s{k}" for k in range(30)])
    with pytest.warns(nl.SeriesWarning) as caught:
        found = nl.smooth(x, frame, missing="drop", edition="2006")
    text, failed = str(caught[0].message), [3, *range(5, 20)]
    assert len(caught) == 1 and "span too small" in text and "no complete rows" in text
    assert [k for k in range(30) if f"series s{k}," in text.replace(".", ",")] == failed
    assert (
        list(np.flatnonzero(found.isna().all()))
        == failed
        == list(np.flatnonzero(found.isna().any()))
    )


def kinds_of_warning(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return {each.category for each in caught}


@pytest.mark.parametrize("copies", [1, 3])
@pytest.mark.parametrize("at_points", [False, True])
def test_doubtful_fits_get_the_warnings_of_fit(copies, at_points):
    spikes = np.isin(np.arange(148), [20, 70, 120]) * 1.0
    u, wobble = wave(30)
    for x, y, options, kind in (
        (np.arange(148), spikes, {"family": "symmetric"}, nl.ZeroScaleWarning),
        (u**3, wobble, {"span": 0.2, "cell": 5}, nl.PoorFitWarning),
    ):
        expected = kinds_of_warning(nl.fit, x, y, statistics="none", **options)
        points = x[:3] if at_points else None
        found = kinds_of_warning(nl.smooth, x, np.tile(y, (copies, 1)).T, points=points, **options)
        assert kind in found and found == expected


def test_labels_are_kept():
    x, y = many(40, 1, 2)
    frame = pd.DataFrame(y, index=np.arange(40)[::-1], columns=[7, "b"])
    expected = nl.smooth(x, y)
    pd.testing.assert_frame_equal(
        nl.smooth(x, frame), pd.DataFrame(expected, frame.index, frame.columns)
    )
    pd.testing.assert_frame_equal(nl.smooth(x, frame.T, axis=1), nl.smooth(x, frame).T)
    pd.testing.assert_series_equal(nl.smooth(x, frame["b"]), nl.smooth(x, frame)["b"])
    assert list(nl.smooth(x, frame, points=[0.3, 0.4]).index) == [0.3, 0.4]
    found = nl.smooth(x, pl.DataFrame({"a": y[:, 0], "b": y[:, 1]}))
    assert isinstance(found, pl.DataFrame) and found.columns == ["a", "b"]
    close(found.to_numpy(), expected)
    assert nl.smooth(x, pl.Series("a", y[:, 0])).name == "a"


def test_a_long_table():
    x, y = many(120, 1, 1)
    columns = {"t": x[:, 0], "v": y[:, 0], "site": ["b", "a"] * 60, "year": np.arange(120) // 60}
    table = pd.DataFrame(columns, index=np.arange(120) + 100)
    table.loc[105, "site"] = None
    found = nl.smooth("v ~ t", data=table, by=["site", "year"], missing="drop")
    assert found.name == "v" and found.index.equals(table.index) and np.isnan(found[105])
    for _, rows in table.groupby(["site", "year"]):
        close(found[rows.index], nl.fit(rows.t, rows.v).fitted_values)
    curves = nl.smooth("t", "v", data=table.dropna(), by="site", points=[0.4, 0.5])
    close(curves["b"], nl.fit("v ~ t", data=table[table.site == "b"]).predict([0.4, 0.5]))


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
def test_points_beyond_the_data(surface, family):
    x, y = many(50, 1, 2)
    options, points = {"surface": surface, "family": family}, [0.5, 1.2]
    for outside in ("nan", "direct"):
        expected = nl.fit(x, y[:, 1], **options).predict(points, outside=outside)
        close(nl.smooth(x, y, points=points, outside=outside, **options)[:, 1], expected)
    with pytest.raises(nl.ExtrapolationError):
        nl.smooth(x, y, points=points, outside="raise", **options)
    with pytest.warns(nl.ExtrapolationWarning):
        nl.smooth(x, y, points=points)


def test_threads_change_no_bit_and_progress_can_stop_it():
    x, y = many(2000, 1, 300)
    one, three = (nl.smooth(x, y, threads=count) for count in (1, 3))
    assert np.array_equal(one, three)
    with pytest.raises(ZeroDivisionError):
        nl.smooth(x, y, family="symmetric", iterations=5000, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"axis": 1}, "axis 1 does not hold"),
        ({"axis": 5}, "axis 5"),
        ({"degree": 3}, "only constant, linear"),
        ({"spam": 1}, "no field 'spam'"),
        ({"by": [1, 2]}, "label a row"),
        ({"by": [np.nan] * 30}, "by is missing"),
        ({"weights": np.ones(3)}, "one per row"),
        ({"weights": -np.ones(30)}, "negative"),
        (
            {"y": np.where(np.eye(30, 2, -4), np.nan, 1)},
            r"y \(series 0\) is missing \(NaN\) in row 4",
        ),
        ({"y": np.full((30, 2), np.inf), "missing": "drop"}, "infinite"),
    ],
)
def test_mistakes(options, words):
    x, y = many(30, 1, 2)
    with pytest.raises(nl.LoessError, match=words):
        nl.smooth(**{"x": x, "y": y, **options})


@pytest.mark.slow
def test_under_xarray_with_dask():
    xr = pytest.importorskip("xarray")
    pytest.importorskip("dask")
    x, y = many(60, 1, 24)
    cube = xr.DataArray(y.reshape(60, 4, 6), {"time": x[:, 0]}, ("time", "lat", "lon"))
    lazy = xr.apply_ufunc(
        lambda values: nl.smooth(cube.time.values, values, axis=-1, threads=1),
        cube.chunk(lat=2, lon=3),
        input_core_dims=[["time"]],
        output_core_dims=[["time"]],
        dask="parallelized",
        output_dtypes=[float],
    )
    assert lazy.chunks is not None
    close(lazy.compute().values[3, 5], nl.fit(x, y[:, 23]).fitted_values)
