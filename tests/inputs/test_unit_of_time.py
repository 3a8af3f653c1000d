"""Summer time turns a count of days into one of seconds. No result may change with it silently."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import close

import netlib_loess as nl
from netlib_loess import analysis, local

WEEK = np.timedelta64(7, "D")


def days_in(zone):
    rng, count = np.random.default_rng(0), np.arange(120)
    columns = {
        "d": pd.date_range("2024-01-01", periods=120, tz=zone),
        "u": rng.normal(size=120),
        "y": 2 * count + np.sin(count / 7 * 2 * np.pi) + rng.normal(size=120),
    }
    return pd.DataFrame(columns)


# Each use, and whether it takes or gives a number whose unit the caller has not named.
USES = {
    "slopes": (lambda t: nl.fit(t.d, t.y).slopes(), False),
    "slope errors": (lambda t: nl.fit(t.d, t.u).slope_errors(per="week"), False),
    "additive": (lambda t: analysis.additive("y ~ d + u", data=t, linear="d").slopes["d"], False),
    "a period": (lambda t: local.fit(t.d, t.y, period=WEEK).fitted_values, False),
    "a radius": (lambda t: local.fit(t.d, t.y, radius=WEEK).fitted_values, False),
    "a bare period": (lambda t: local.fit(t.d, t.y, period=7), True),
    "a bare radius": (lambda t: local.fit(t.d, t.y, radius=1e6), True),
    "unscaled": (lambda t: nl.fit("y ~ d + u", data=t, normalize=False), True),
    "a dated z": (lambda t: local.fit("y ~ d | u", data=t), True),
    "as.numeric": (lambda t: nl.fit("y ~ as.numeric(d)", data=t), True),
    "the fit's x": (lambda t: nl.fit(t.d, t.y).x, True),
    "the spline": (lambda t: nl.fit(t.d, t.y).to_ppoly(), True),
}


@pytest.mark.parametrize("name", USES)
def test_a_result_is_the_same_in_every_zone_or_names_its_unit(name):
    use, is_bare = USES[name]
    results, is_named = {}, {}
    for zone in ("UTC", "Europe/Berlin"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            results[zone] = use(days_in(zone))
        is_named[zone] = any("counts in seconds" in str(each.message) for each in caught)
    assert is_named == {"UTC": False, "Europe/Berlin": is_bare}
    if not is_bare:  # an hour is lost, so they cannot be equal
        close(results["Europe/Berlin"], results["UTC"], 0.02)


@pytest.mark.parametrize(
    ("word", "days"),
    [
        *(("year", 365.25), ("quarter", 365.25 / 4), ("month", 365.25 / 12), ("week", 7)),
        *(("day", 1), ("hour", 1 / 24), ("minute", 1 / 1440), ("second", 1 / 86400)),
    ],
)
def test_a_rate_may_be_per_a_word(word, days):
    model = nl.fit(days_in(None).d, 2.0 * np.arange(120))
    close(model.slopes(per=word), np.full((120, 1), 2 * days))


def test_the_command_takes_the_word_too(run, refusal):
    days_in(None).assign(y=2.0 * np.arange(120)).to_csv("in.csv", index=False)
    words = ["fit", "in.csv", "--formula", "y ~ d", "--per", "week"]
    assert run(*words, "--slopes", "--output", "out.csv")[0] == 0
    close(pd.read_csv("out.csv").slope_d, np.full(120, 14))
    assert "Add --slopes" in refusal(*words)


def test_a_radius_goes_along_the_circle_or_says_how_far_it_reaches(rng):
    minutes = rng.integers(0, 24 * 60, 500)
    y, hour = np.cos(minutes / 720 * np.pi) + rng.normal(size=500), np.timedelta64(1, "h")
    along = local.fit(minutes.astype("m8[m]"), y, period=24 * hour, radius=4 * hour)
    with pytest.warns(nl.LoessWarning, match="1 reaches 4 units of"):
        chord = local.fit(minutes / 60, y, period=24, radius=1)
    close(along.fitted_values, chord.fitted_values, 1e-8)


def test_a_quantity_as_radius_goes_along_the_circle(rng):
    units = pytest.importorskip("astropy.units")
    hours, y = 24 * rng.random(200), rng.normal(size=200)
    along = local.fit(hours * units.hour, y, period=1 * units.day, radius=240 * units.minute)
    with pytest.warns(nl.LoessWarning, match="chord"):
        close(along.fitted_values, local.fit(hours, y, period=24, radius=1).fitted_values, 1e-8)


def test_periods_held_in_arrow_are_dates(rng):
    arrow = pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"m": pd.period_range("2020-01", periods=40, freq="M")})
    frame["y"] = rng.normal(size=40)
    table = arrow.Table.from_pandas(frame)
    # This is how a file gives them, until pandas has told Arrow of their type.
    notes = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq": "M"}'}
    noted = table.set_column(0, arrow.field("m", "int64", metadata=notes), table[0].cast("int64"))
    tables = [table, noted]
    if hasattr(pl, "Extension"):  # older versions drop the type, and see integers
        tables.append(pl.from_arrow(table))
    for each in tables:
        close(nl.fit("y ~ m", data=each).slopes(), nl.fit("y ~ m", data=frame).slopes())


def test_the_summary_names_the_unit_of_a_radius():
    for zone, words in (("UTC", "radius 7 days"), ("Europe/Berlin", "radius 604800 seconds")):
        table = days_in(zone)
        assert words in local.fit(table.d, table.y, radius=WEEK).summary()
