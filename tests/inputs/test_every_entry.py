"""Every entry, with every kind of input and every option, does what it does with plain arrays.

A new entry, kind or option is one line in its table.
"""

import functools
import warnings
from collections import deque
from typing import Any, NamedTuple

import astropy.table
import astropy.units as u
import dask.array
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import xarray as xr
from astropy.utils.masked import Masked
from helpers import close

import netlib_loess as nl
from netlib_loess import analysis, local, ports
from netlib_loess.compat import skmisc, statsmodels
from netlib_loess.sklearn import LoessRegressor

N = 48
ROW = np.arange(N)
PLAIN = {
    "x": ROW + 0.25 * (ROW % 3),
    "y": np.sin(ROW / 7) + 0.3 * np.cos(ROW**2.0),
    "w": 1.0 + ROW % 4,
    "at": np.array([5.0, 20.5, 33.0]),
}
GROUP, Z = ROW % 2, 2 + np.cos(ROW**3.0)
Q = pint.UnitRegistry().Quantity


# ---- Entries. `g.x()` is the argument in the kind of the cell; `g.x(f)` holds f of its array.


def column(values):
    return values[:, None]


def two_series(values):
    return np.c_[values, values[::-1]]


def answers(model, g):
    return model.fitted_values, model.predict(g.at()), model.interval(g.at()).upper


def fits(make, **fixed):
    return lambda g, o: answers(make(g.x(), g.y(), weights=g.w(), **fixed, **o), g)


def from_formula(g, o):
    data = {"a": g.x(), "b": g.y(), "c": g.w()}
    return nl.fit("I(2 * b) ~ sqrt(a)", data=data, weights="c", **o).predict({"a": g.at()})


def five_calls(g, o):
    lo = nl.loess_setup(g.x(), g.y())
    lo.in_.weights = g.w()
    nl.loess(lo)
    return nl.predict(g.at(), lo).fit


def regressor(g, o):
    return LoessRegressor(**o).fit(g.x(column), g.y(), g.w()).predict(g.at(column))


class Entry(NamedTuple):
    call: Any
    takes: str = "loess missing"  # which options
    lacks: str = ""  # which arguments
    by_position: bool = False  # its convention ignores labels, so it only warns of them
    counts_dates: bool = False  # it takes no dates, or takes them as numbers


ENTRIES = {
    "fit": Entry(fits(nl.fit)),
    "fit to a matrix": Entry(
        lambda g, o: nl.fit(g.x(column), g.y(), **o).predict(g.at(column)), lacks="w"
    ),
    "formula": Entry(from_formula, counts_dates=True),
    "smooth": Entry(lambda g, o: nl.smooth(g.x(), g.y(), weights=g.w(), points=g.at(), **o)),
    "smooth, many": Entry(
        lambda g, o: nl.smooth(g.x(), g.y(two_series), weights=g.w(two_series), **o), lacks="at"
    ),
    "smooth, a list": Entry(
        lambda g, o: nl.smooth(g.x(), [g.y()] * 2, axis=1, weights=g.w(), **o), lacks="at"
    ),
    "smooth, groups": Entry(
        lambda g, o: nl.smooth(g.x(), g.y(), by=GROUP, points=g.at(), **o), lacks="w"
    ),
    "lowess": Entry(lambda g, o: nl.lowess(g.x(), g.y(), **o), "missing", "w at"),
    "lowess, points": Entry(
        lambda g, o: nl.lowess(g.x(), g.y(), points=g.at(), **o), "missing", "w"
    ),
    "call": Entry(lambda g, o: nl.fit(g.x(), g.y(), **o)(g.at()), lacks="w"),
    "local": Entry(fits(local.fit), "missing"),
    "local, tree": Entry(fits(local.fit, surface="tree"), "missing"),
    "local, z": Entry(
        lambda g, o: local.fit(g.x(), g.y(), Z, **o).predict(g.at(), Z[:3]), "missing", "w"
    ),
    "local, points": Entry(
        lambda g, o: local.fit(g.x(), g.y(), points=g.at(), **o).estimates.coefficients,
        "missing",
        "w",
    ),
    "additive": Entry(fits(analysis.additive), "gaussian missing"),
    "by_level": Entry(fits(analysis.by_level, levels=GROUP), "gaussian missing"),
    "least_squares": Entry(fits(analysis.least_squares), "missing"),
    "compare_spans": Entry(
        lambda g, o: analysis.compare_spans(g.x(), g.y(), [0.5], weights=g.w(), **o).gcv,
        "missing",
        "at",
    ),
    "bootstrap": Entry(
        lambda g, o: analysis.bootstrap(nl.fit(g.x(), g.y(), **o), g.at(), replicates=3).se,
        "gaussian missing",
        "w",
    ),
    "trace": Entry(
        lambda g, o: ports.trace(g.x(), g.y(), weights=g.w(), **o)["fitted_values"], lacks="at"
    ),
    "regressor": Entry(regressor, "", by_position=True),
    "five calls": Entry(five_calls, "", by_position=True, counts_dates=True),
    "scikit-misc": Entry(
        lambda g, o: skmisc.loess(g.x(), g.y(), g.w()).predict(g.at()).values, "", by_position=True
    ),
    "statsmodels": Entry(
        lambda g, o: statsmodels.lowess(g.y(), g.x(), xvals=g.at()), "", "w", by_position=True
    ),
}


# ---- Kinds. Each maps a plain array, with NaN for gaps, to an object that says the same.


def masked(values, kind=np.ma.array):
    return kind(np.nan_to_num(values, nan=-9999), mask=np.isnan(values))


def in_pandas(values, dtype=float):
    index = [f"r{i}" for i in range(len(values))]
    return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, index).astype(dtype)


def in_polars(values):
    return (pl.Series(values) if values.ndim == 1 else pl.DataFrame(values)).fill_nan(None)


def in_arrow(values):
    return in_polars(values).to_arrow()


def in_xarray(values, dimension="time", **attrs):
    dims = (dimension, "site")[: values.ndim]
    return xr.DataArray(values, {dimension: 10 + np.arange(len(values))}, dims, attrs=attrs)


def as_dates(values):
    with np.errstate(invalid="ignore"):
        return np.datetime64("1970-01-01") + (values * 24).astype("m8[h]")


class Holder:
    """As a variable of a netCDF file, whose array is masked."""

    def __init__(self, values, units=None):
        self.values, self.units = masked(values), units

    def __array__(self, dtype=None, copy=None):
        return self.values


def everywhere(hold):
    return dict.fromkeys(PLAIN, hold)


def in_units(quantity):
    """x in days and the points in hours."""
    holds = {
        role: functools.partial(quantity, unit=unit)
        for role, unit in zip("xyw", ("day", "m", "1/s"))
    }
    return holds | {"at": lambda values: quantity(values * 24, "hour")}


FAITHFUL = {
    "lists": everywhere(np.ndarray.tolist),
    "lists with None": everywhere(lambda v: np.where(np.isnan(v), None, v).tolist()),
    "deques": everywhere(deque),
    "masked": everywhere(masked),
    "masked objects": everywhere(lambda v: masked(v).astype(object)),
    "lists of masked items": everywhere(lambda v: list(masked(v))),
    "a masked array inside": everywhere(Holder),
    "masked in dask": everywhere(lambda v: dask.array.from_array(masked(v), asarray=False)),
    "astropy's Masked": everywhere(lambda v: masked(v, Masked)),
    "lists of Masked items": everywhere(lambda v: list(masked(v, Masked))),
    "astropy's MaskedColumn": everywhere(lambda v: masked(v, astropy.table.MaskedColumn)),
    "pandas": everywhere(in_pandas),
    "pandas with NA": everywhere(lambda v: in_pandas(v, "Float64")),
    "polars": everywhere(in_polars),
    "arrow": everywhere(in_arrow),
    "xarray": everywhere(in_xarray),
    "xarray on dask": everywhere(lambda v: in_xarray(v).chunk()),
    "xarray with a note of units": everywhere(lambda v: in_xarray(v, units="days")),
    "astropy's quantities": in_units(u.Quantity),
    "masked quantities": in_units(lambda v, unit: masked(v, Masked) * u.Unit(unit)),
    "lists of quantities": in_units(lambda v, unit: list(u.Quantity(v, unit))),
    "columns with units": in_units(
        lambda v, unit: masked(v, functools.partial(astropy.table.MaskedColumn, unit=unit))
    ),
    "pint": in_units(lambda v, unit: Q(v, unit)),
    "masked in pint": in_units(lambda v, unit: Q(masked(v), unit)),
    "pint in xarray": in_units(lambda v, unit: in_xarray(Q(v, unit))),
    "astropy, then pint": {"x": lambda v: v * u.day, "at": lambda v: Q(v * 24, "hour")},
    "pure numbers for a percentage": {
        "x": lambda v: v * u.percent,
        "at": lambda v: v / 100 * u.one,
    },
    "imperial units": {"x": lambda v: v * u.imperial.ft, "at": lambda v: v * 0.3048 * u.m},
    "temperatures": {"x": lambda v: v * u.deg_C, "at": lambda v: (v + 273.15) * u.K},
    "plain points for a unit": {"x": lambda v: v * u.day},
    "dates": {"x": as_dates, "at": lambda v: as_dates(v).astype("M8[s]")},
}

# What would be a wrong number: the argument at fault, the kind, and words of the message.
TREACHEROUS = {
    "y reordered": (
        "y",
        everywhere(in_pandas) | {"y": lambda v: in_pandas(v)[::-1]},
        "another order",
    ),
    "weights reordered": (
        "w",
        everywhere(in_pandas) | {"w": lambda v: in_pandas(v)[::-1]},
        "another order",
    ),
    "a coordinate reordered": (
        "y",
        everywhere(in_xarray) | {"y": lambda v: in_xarray(v)[::-1]},
        "another order",
    ),
    "pandas against xarray": (
        "y",
        {"x": lambda v: in_xarray(v).to_pandas(), "y": lambda v: in_xarray(v)[::-1]},
        "another order",
    ),
    "another dimension": (
        "y",
        everywhere(in_xarray) | {"y": lambda v: in_xarray(v, "depth")},
        "dimension",
    ),
    "points of another quantity": (
        "at",
        {"x": lambda v: v * u.day, "at": lambda v: v * u.m},
        "cannot be converted",
    ),
    "points with a unit that x lacks": ("at", {"at": lambda v: Q(v, "hour")}, "no unit to convert"),
    "notes of two units": (
        "at",
        {"x": lambda v: in_xarray(v, units="d"), "at": lambda v: in_xarray(v, units="h")},
        "cannot be converted",
    ),
    "pure numbers for a length": ("at", {"x": lambda v: Q(v, "m"), "at": Q}, "cannot be converted"),
    "notes on variables": (
        "at",
        {"x": lambda v: Holder(v, "m"), "at": lambda v: Holder(v, "mm")},
        "cannot be converted",
    ),
    "items of two units": (
        "x",
        {"x": lambda v: [v[0] * u.hour, *(v[1:] * u.day)]},
        "differ in unit",
    ),
}


# ---- Options, each with the entries that take it and the argument in which row 1 is missing.

OPTIONS = [
    ("", {}, None),
    *(("", {}, role) for role in PLAIN),
    *(("missing", {"missing": "drop"}, role) for role in PLAIN),
    ("gaussian", {"span": 0.5, "degree": 1}, None),
    ("gaussian", {"neighbours": 15}, None),
    ("gaussian", {"enp_target": 4, "surface": "direct"}, None),
    ("gaussian", {"edition": "1992", "cell": 0.1}, None),
    ("gaussian", {"outside": "direct", "statistics": "exact", "threads": 2}, None),
    ("loess", {"span": "gcv", "degree": 1}, None),
    ("loess", {"family": "symmetric", "iterations": 2}, None),
]
MISTAKES = [
    {"family": "symmetric", "iterations": -1},
    {"iterations": 10**5},
    {"iterations": 1.5},
    {"family": "symetric"},
    {"degree": 3},
    {"span": -1},
    {"span": "best"},
    {"span": 0.5, "neighbours": 20},
    {"neighbours": 0},
    {"neighbours": N + 1},
    {"enp_target": 0},
    {"cell": 0},
    {"parametric": True},
    {"drop_square": True},
    {"statistics": "all"},
    {"outside": "clip"},
    {"missing": "omit"},
    {"threads": 0},
    {"span": 0.5 * u.m},
    {"span": np.ma.masked},
]


def takes(entry, need):
    return need in ["", *entry.takes.replace("loess", "loess gaussian").split()]


class Given:
    def __init__(self, kind, gap):
        for role, values in PLAIN.items():
            values = (
                np.where(np.arange(len(values)) == 1, np.nan, values) if role == gap else values
            )
            hold = kind.get(role, np.copy)
            setattr(self, role, lambda shape=np.copy, hold=hold, v=values: hold(shape(v)))


def outcome(entry, kind, options=None, gap=None):
    """The numbers or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", nl.CorrelationWarning)  # it is meant for dates alone
        try:
            found = entry.call(Given(kind, gap), options or {})
            parts = found if isinstance(found, tuple) else [found]
            found = np.concatenate([np.asarray(part, float).ravel() for part in parts])
        except ValueError as error:
            if not (isinstance(error, nl.LoessError) or "contains NaN" in str(error)):
                raise  # the regressor may use scikit-learn's words for a gap
            found = error
    return found, [each for each in caught if each.category is not DeprecationWarning]


@functools.cache
def with_plain_arrays(entry, place):
    return outcome(ENTRIES[entry], {}, *OPTIONS[place][1:])


@pytest.mark.parametrize("kind", FAITHFUL)
@pytest.mark.parametrize("entry", ENTRIES)
def test_a_cell_gives_the_numbers_and_warnings_of_plain_arrays(entry, kind):
    if kind == "dates" and ENTRIES[entry].counts_dates:
        assert "holds dates or times" in str(outcome(ENTRIES[entry], FAITHFUL[kind])[0])
        return
    for place, (need, options, gap) in enumerate(OPTIONS):
        if not takes(ENTRIES[entry], need):
            continue
        found, warned = outcome(ENTRIES[entry], FAITHFUL[kind], options, gap)
        expected, expected_warnings = with_plain_arrays(entry, place)
        assert [w.category for w in warned] == [w.category for w in expected_warnings]
        if isinstance(expected, Exception):
            assert gap and "NaN" in str(expected) and isinstance(found, Exception)
            assert "NaN" in str(found)
        else:
            assert not isinstance(found, Exception), (found, options, gap)
            close(found, expected, 1e-9)


@pytest.mark.parametrize("kind", TREACHEROUS)
@pytest.mark.parametrize("entry", ENTRIES)
def test_what_would_be_a_wrong_number_is_named(entry, kind):
    role, holds, words = TREACHEROUS[kind]
    found, warned = outcome(ENTRIES[entry], holds)
    if role in ENTRIES[entry].lacks.split():
        close(found, with_plain_arrays(entry, 0)[0])
    elif ENTRIES[entry].by_position and role in "yw":
        assert len(warned) == 1 and words in str(warned[0].message)
    else:
        assert isinstance(found, nl.LoessError) and words in str(found)


@pytest.mark.parametrize("options", MISTAKES, ids=str)
@pytest.mark.parametrize("entry", [name for name in ENTRIES if takes(ENTRIES[name], "gaussian")])
def test_a_mistaken_option_gets_the_error_of_fit(entry, options):
    expected = outcome(ENTRIES["fit"], {}, options)[0]
    found = outcome(ENTRIES[entry], {}, options)[0]
    assert isinstance(found, nl.LoessError) and found.code == expected.code
    assert str(found).split()[:3] == str(expected).split()[:3]
