"""What one kind of input says beyond its values: its dimensions, its unit, or that it is a date."""

import pickle

import astropy.units as u
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import statsmodels.api as sm
import xarray as xr
from astropy.table import QTable, Table
from astropy.time import Time
from helpers import close, cloud, in_r, needs_r, r_vector, wave

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess.compat import skmisc, statsmodels
from netlib_loess.sklearn import LoessRegressor

X, Y = wave(24)
Q = pint.UnitRegistry().Quantity
SITES = [f"s{k}" for k in range(24)]
XX, YY = cloud(80, 2)
SURFACE = nl.fit({"a": XX[:, 0], "b": XX[:, 1]}, YY)


def test_a_grid_follows_its_dimensions():
    a, b = xr.DataArray([0.3, 0.4, 0.6], dims="a"), xr.DataArray([0.2, 0.5, 0.7], dims="b")
    (A, B), weights = xr.broadcast(a, b), a + 2 * b
    plain = {"a": A.values, "b": B.values}
    for points in ({"a": A, "b": B.T}, {"a": a, "b": b}, xr.Dataset(coords={"a": a, "b": b})):
        close(SURFACE.predict(points), SURFACE.predict(plain))
        found = SURFACE.interval(points, kind="prediction", weights=weights.T)
        close(found.upper, SURFACE.interval(plain, kind="prediction", weights=weights.values).upper)
    with pytest.raises(nl.LoessError, match="another order"):
        SURFACE.predict({"a": A.assign_coords(b=b), "b": B.assign_coords(b=b)[:, ::-1]})


def test_the_columns_of_a_labelled_matrix_are_matched_by_name():
    x = xr.DataArray(XX, {"term": ["a", "b"]}, ("row", "term"))
    lo = nl.loess_setup(x, YY)
    nl.loess(lo)
    for points in (x[:3, ::-1], x[:3, ::-1].to_pandas()):
        close(nl.fit(x, YY).predict(points), SURFACE.fitted_values[:3])
        close(nl.predict(points, lo).fit, lo.out.fitted_values[:3])
    close(SURFACE.predict(x[2, ::-1]), SURFACE.fitted_values[2:3])


def test_a_coordinate_is_a_column_only_if_it_is_named():
    data = xr.Dataset({"y": ("t", YY), "a": ("t", XX[:, 0])}, {"t": XX[:, 1]})
    close(nl.fit("y ~ a + t", data=data).fitted_values, SURFACE.fitted_values)
    assert nl.fit("y ~ .", data=data).names == ("a",)
    assert list(nl.fit("t", "y", data=data).to_frame().index) == list(XX[:, 1])


def test_a_unit_is_kept_in_files_and_pickles(tmp_path):
    data = QTable({"t": X * u.day, "y": Y * u.m})
    for formula in ("y ~ t", "y ~ log(t)"):
        model = nl.fit(formula, data=data)
        model.save(tmp_path / "model")
        for twin in (nl.load(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
            close(twin.predict({"t": 12 * u.hour}), model.predict({"t": 0.5}))
    lo = nl.loess_setup(data["t"], Y)
    nl.loess(lo)
    close(nl.predict(12 * u.hour, pickle.loads(pickle.dumps(lo))).fit, nl.predict(0.5, lo).fit)
    assert nl.fit("y ~ t", data=data).summary().startswith("Loess fit of y on t [d]")


def test_lengths_are_converted():
    days = X * u.day
    close(nl.lowess(days, Y, delta=3 * u.hour), nl.lowess(X, Y, delta=0.125))
    close(statsmodels.lowess(Y, days, delta=3 * u.hour), statsmodels.lowess(Y, X, delta=0.125))
    for name, fixed in (("radius", {}), ("period", {}), ("scale", {"radius": 0.6})):
        found = local.fit(days, Y, **{name: 12 * u.hour}, **fixed)
        close(found.fitted_values, local.fit(X, Y, **{name: 0.5}, **fixed).fitted_values)
    warm = local.fit(Q(X, "degC"), Y, radius=Q(0.5, "kelvin"))
    close(warm.predict(Q(273.65, "kelvin")), local.fit(X, Y, radius=0.5).predict(0.5), 1e-9)


def test_a_term_does_not_mix_units_of_one_quantity():
    data = {"a": X * u.m, "b": (1 + X**2) * u.km, "t": (1 + X) * u.s, "y": Y}
    close(nl.fit("y ~ I(a / t)", data=data).x[:, 0], X / (1 + X))
    with pytest.raises(nl.LoessError, match="a is in m but b in km"):
        nl.fit("y ~ I(a + b)", data=data)


DAYS = np.datetime64("2024-02-20") + np.arange(24) * 2


@needs_r
@pytest.mark.parametrize(
    ("times", "r_times"),
    [
        (DAYS, 'as.Date("2024-02-20") + 2 * 0:23'),
        (pd.Series(DAYS.astype("M8[ns]")), 'as.Date("2024-02-20") + 2 * 0:23'),
        (DAYS + np.timedelta64(90, "m"), 'as.POSIXct("2024-02-20 01:30", "UTC") + 172800 * 0:23'),
    ],
    ids=["dates", "midnights", "moments"],
)
@pytest.mark.filterwarnings("ignore:as.numeric.t. is of daily times")
def test_as_numeric_counts_times_as_r_does(times, r_times, tmp_path):
    formula = "y ~ I(as.numeric(t) / 365.25)"
    code = f"t <- {r_times}; y <- {r_vector(Y)}; m <- loess({formula}); c(m$x, fitted(m))"
    x, fitted = in_r(code).reshape(2, -1)
    nl.fit(formula, data={"t": times, "y": Y}).save(tmp_path / "model")
    model = nl.load(tmp_path / "model")
    close(model.x[:, 0], x, 1e-14)
    close(model.predict({"t": times[3:5]}), fitted[3:5], 1e-8)
    with pytest.raises(nl.LoessError, match=r"write as.numeric\(t\)"):
        nl.fit("y ~ log(t)", data={"t": times, "y": Y})


@pytest.mark.parametrize("times", [DAYS, pd.Series(DAYS), pd.DatetimeIndex(DAYS), DAYS - DAYS[0]])
def test_the_drop_in_counts_dates_as_statsmodels_does(times):
    close(statsmodels.lowess(Y, times), sm.nonparametric.lowess(Y, times))
    expected = sm.nonparametric.lowess(Y, times, xvals=times[3:6])
    close(statsmodels.lowess(Y, times, xvals=times[3:6]), expected, 1e-8)


def test_every_entry_takes_the_forms_that_fit_takes(ethanol):
    data = pd.DataFrame(ethanol.columns).assign(g=np.arange(88) % 2, h=np.arange(88) // 44)
    for arguments in (("E", "NOx"), ("NOx ~ E",)):
        pd.testing.assert_series_equal(
            nl.lowess(*arguments, data=data), nl.lowess(data.E, data.NOx)
        )
    for size in ({"neighbours": 44}, {"neighbours": {"E": 44}}):
        found = analysis.additive("NOx ~ E", data=data, **size)
        close(found.fitted_values, nl.fit("NOx ~ E", data=data, span=0.5).fitted_values)
    expected = nl.smooth(data.E, data.NOx, by=2 * data.g + data.h)
    for by in ([data.g, data.h], ["g", data.h.to_numpy()], data[["g", "h"]], ("g", "h")):
        close(nl.smooth("NOx ~ E", data=data, by=by), expected)
        close(analysis.by_level("NOx ~ E", data=data, levels=by).fitted_values, expected)
    assert analysis.by_level("NOx ~ .", data=data[["NOx", "E", "g"]], levels="g").fits[0].p == 1


def test_one_point_keeps_the_unit_of_each_cell():
    model = nl.fit({"a": XX[:, 0] * u.m, "b": XX[:, 1] * u.s}, YY)
    for point in ([50 * u.cm, 400 * u.ms], Table({"b": [400] * u.ms, "a": [50] * u.cm})[0]):
        close(model.predict(point), SURFACE.predict([0.5, 0.4]))
    with pytest.raises(nl.LoessError, match="Transpose"):
        SURFACE.predict(xr.DataArray(XX[:2], {"term": ["a", "b"]}, ("term", "row")))


def test_weights_of_new_rows_are_converted(tmp_path):
    nl.fit(X, Y * u.K, weights=(1 + X) / u.K**2).save(tmp_path / "model")
    found = nl.load(tmp_path / "model").interval(0.5, kind="prediction", weights=2e-6 / u.mK**2)
    close(
        found.upper, nl.fit(X, Y, weights=1 + X).interval(0.5, kind="prediction", weights=2).upper
    )


def test_widths_of_temperatures_and_of_maps():
    expected = local.fit(X, Y, radius=0.5).fitted_values
    for x, radius in ((Q(X, "degC"), Q(0.9, "delta_degF")), (X * u.deg_C, 0.5 * u.K)):
        close(local.fit(x, Y, radius=radius).fitted_values, expected)
    close(local.fit(XX * u.m, YY, radius=60 * u.cm).s, local.fit(XX, YY, radius=0.6).s)
    close(local.fit(X * u.m, Y, scale=2, radius=0.5 * u.m).fitted_values, expected)


def test_units_that_would_distort_a_fit_are_named():
    mixed = {"a": XX[:, 0] * u.m, "b": XX[:, 1] * u.cm}
    for call in (lambda: local.fit(mixed, YY), lambda: nl.fit(mixed, YY, normalize=False)):
        with pytest.warns(nl.LoessWarning, match="a is in m but b in cm"):
            call()
    close(nl.fit(mixed, YY).s, SURFACE.s)
    with pytest.raises(nl.LoessError, match="convert it to radians"):
        nl.fit("y ~ sin(a)", data={"y": Y, "a": 90 * X * u.deg})
    close(nl.fit("y ~ sin(a)", data={"y": Y, "a": X * u.rad}).x[:, 0], np.sin(X))


def test_the_struct_follows_names_only_while_they_hold():
    frame = pd.DataFrame(XX, columns=["a", "b"])
    lo, flags = nl.loess_setup(frame, YY), pd.Series({"b": True, "a": False})
    lo.model.parametric = flags
    assert list(lo.model.parametric[:2]) == [0, 1]
    assert list(skmisc.loess(frame, YY, parametric=flags).model.parametric) == [False, True]
    lo.in_.x = XX[:, ::-1]
    nl.loess(lo)
    close(nl.predict(frame[["b", "a"]], lo).fit, lo.out.fitted_values)


def test_z_and_weights_are_checked_against_each_other():
    model, z = local.fit(X, Y, np.cos(40 * X)), pd.Series([0.1, 0.2, 0.3])
    with pytest.raises(nl.LoessError, match="another order"):
        model.interval(X[5:8], z, kind="prediction", weights=z[::-1])


def test_a_score_does_not_use_masked_values():
    model = LoessRegressor().fit(X[:, None], Y)
    with pytest.raises(ValueError, match="NaN"):
        model.score(X[:, None], np.ma.masked_greater(Y, 1))


@pytest.mark.parametrize("x", [X * u.min, Q(X, "min"), X])
def test_a_drop_in_does_not_count_times_in_silence_unless_x_held_times(x):
    hours = np.array([0, 0], "m8[h]")
    for call in (
        lambda: statsmodels.lowess(Y, x, xvals=hours),
        lambda: skmisc.loess(x, Y, surface="direct").predict(hours),
    ):
        if x is X:
            with pytest.warns(nl.LoessWarning, match="counts of that unit"):
                call()
        else:
            with pytest.raises(nl.LoessError, match="holds times, but x had a unit"):
                call()


def test_labels_that_only_overlap_are_doubted_unless_they_are_a_lag():
    x, y = pd.Series(X, SITES), pd.Series(Y, SITES)
    for other in (y.drop("s1"), y.drop("s7"), y.drop("s1")[::-1]):
        with pytest.warns(nl.LoessWarning, match="only some of the row labels"):
            nl.fit(x.drop("s0"), other)
    expected = nl.fit(X[:-1], Y[1:]).s
    assert nl.fit(x[:-1], y[1:]).s == nl.fit(x[:-1], y[1:].rename(str.upper)).s == expected
    with pytest.warns(nl.LoessWarning, match="only some of the row labels"):
        assert nl.fit(pd.Series(X[:-1]), pd.Series(Y[1:], 2 * np.arange(23))).s == expected


def test_a_score_follows_units_and_doubts_labels():
    model = LoessRegressor().fit(X[:, None], Y * u.m)
    assert model.score(X[:, None], 100 * Y * u.cm) == pytest.approx(model.score(X[:, None], Y))
    with pytest.warns(nl.LoessWarning, match="another order"):
        model.score(pd.DataFrame(X, SITES), pd.Series(Y, SITES)[::-1])


def test_the_regressor_doubts_numbered_columns_in_another_order():
    frame = pd.DataFrame(XX)
    model = LoessRegressor().fit(frame, YY)
    close(model.predict(frame), SURFACE.fitted_values)
    with pytest.warns(nl.LoessWarning, match="columns are paired by position"):
        model.predict(frame[[1, 0]])


def test_a_formula_doubts_a_categorical_column_of_numbers():
    data = pd.DataFrame({"x": pd.Categorical(X), "y": Y})
    for formula in ("y ~ x", "y ~ as.numeric(x)"):
        with pytest.warns(nl.LoessWarning, match="'x' is categorical"):
            assert nl.fit(formula, data=data).s == nl.fit(X, Y).s
    for x in (pd.Categorical(SITES), pl.Series(SITES, dtype=pl.Enum(SITES))):
        with pytest.raises(nl.LoessError, match="no factors.*by_level"):
            nl.fit("y ~ x", data={"x": x, "y": Y})


def test_a_list_of_astropy_s_rows_is_several_points():
    model = nl.fit({"a": XX[:, 0] * u.m, "b": XX[:, 1] * u.s}, YY)
    for kind in (Table, QTable):
        table = kind({"b": [400, 500] * u.ms, "a": [50, 60] * u.cm})
        close(model.predict(list(table)), SURFACE.predict([[0.5, 0.4], [0.6, 0.5]]))


def test_astropy_s_times_name_their_cure():
    times = Time(DAYS.astype(str), scale="tai")
    with pytest.raises(nl.LoessError, match=r"\.datetime64"):
        nl.fit(times, Y)
    assert nl.fit(times.datetime64, Y).s == nl.fit(DAYS, Y).s


def test_integers_that_floats_cannot_tell_apart_are_doubted():
    steps, epoch = np.arange(24, dtype=np.int64), 1_700_000_000 * 10**9
    with pytest.warns(nl.LoessWarning, match="rounded noticeably"):
        nl.fit(epoch + 100 * steps, Y)
    seconds = nl.fit(epoch + 10**9 * steps, Y, weights=epoch + steps)
    close(seconds.predict([epoch + 1, epoch + 2]), nl.fit(steps, Y).predict([0, 0]), 1e-6)


def test_the_dimensions_of_a_grid_are_in_the_order_of_the_mapping():
    a, b = xr.DataArray([0.3, 0.4, 0.6], dims="a"), xr.DataArray([0.2, 0.5], dims="b")
    close(SURFACE.predict({"b": b, "a": a}), SURFACE.predict({"a": a, "b": b}).T)
    assert SURFACE.predict({"a": a, "b": b}).shape == (3, 2)
