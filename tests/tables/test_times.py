"""A date format must give the cell back, and hours that run on are a duration."""

import datetime as dt
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import close
from hypothesis import given
from hypothesis import strategies as st

import netlib_loess as nl
from netlib_loess._tables.dialect import Dialect
from netlib_loess._tables.reader import read_table
from netlib_loess._tables.values import date_formats
from netlib_loess._tables.values.date_formats import DateFormat, formats_of


def times_in(cells, form=None):
    data = "x;y\n" + "".join(f"{cell};1\n" for cell in cells)
    table = read_table("t", ["x"], Dialect(date_format=form), data=data.encode())
    return table.columns["x"]


@pytest.mark.parametrize(
    ("form", "cell", "meaning"),
    [
        ("%Y-%W", "2019-04", "2019-01-28"),
        ("%Y-%W", "2019-00", "2019-01-01"),
        ("%Y-%U", "2019-04", "2019-01-27"),
        ("%G-W%V", "2019-W01", "2018-12-31"),
        ("%H%M", "100", "1900-01-01T01:00"),
        ("%m%d%Y", "1052019", "2019-01-05"),
        ("%y%m%d", "91231", "2009-12-31"),
        ("%d/%m/%Y %I:%M %p", "5/1/2019 1:00 pm", "2019-01-05T13:00"),
        ("%d %B %Y", "5  JANUARY 2019", "2019-01-05"),
        ("%Y-%m-%d %H:%M %Z", "2019-01-05 10:00 UTC", "2019-01-05T10:00"),
        ("%Y-%m-%d %H:%M %z", "2019-01-05 10:00 -04:00", "2019-01-05T14:00"),
        ("%H:%M:%S.%f", "10:00:01.5", "1900-01-01T10:00:01.5"),
        ("%x %X", "01/05/19 10:00:01", "2019-01-05T10:00:01"),
        ("%b-%d", "Feb-29", "1904-02-29"),
    ],
)
def test_what_has_one_meaning_is_read(form, cell, meaning):
    assert times_in([cell], form)[0] == np.datetime64(meaning)


@pytest.mark.parametrize(
    ("form", "cells", "words"),
    [
        ("%H:%M %p", ["01:00 PM"], "would be written otherwise.*%I:%M %p"),
        ("%a %d/%m/%Y", ["Mon 05/01/2019"], "would be written otherwise"),
        ("%Y-%m-%d %H:%M %Z", ["2019-11-03 01:30 EDT"], "does not tell its offset"),
        ("%Y%m%d", ["20190105", "2019111"], "line 3.*does not fit"),
        ("%Y%m%d.%H%M", ["20190105.0930", "20190105.13"], "line 3.*does not fit"),
        ("%Y.%m", ["2019.09", "2019.1", "2019.11"], "'2019.1' has lost a zero"),
        ("%Y-%j", ["2019-365", "2019-366"], "line 3.*does not fit"),
        (None, ["Mon 2019-01-05"], "another weekday"),
    ],
)
def test_what_would_be_written_otherwise_is_refused(form, cells, words):
    with pytest.raises(nl.LoessError, match=words):
        times_in(cells, form)


@pytest.mark.parametrize(
    "cell", ["2023-12-31 24:00", "2023-12-31T24:00:00.0Z", "Sun 31 Dec 2023 24:00"]
)
def test_the_end_of_a_day_is_the_start_of_the_next(cell):
    assert times_in(["2023-12-31 23:00", cell])[1] == np.datetime64("2024-01-01")


@pytest.mark.parametrize("time", ["24:01", "24:00:01", "24:00:00.5", "24:00 pm", "25:00"])
def test_no_time_of_a_day_lies_past_its_end(time):
    with pytest.raises(nl.LoessError, match="line 3.*not a date"):
        times_in(["2023-12-31 23:00", f"2023-12-31 {time}"])


def test_a_small_number_is_not_taken_for_a_time_that_lost_its_zeros():
    data = b"t,u\n0,1\n30,2\n100,3\n"
    columns = read_table("t", ["t", "u"], Dialect(date_format="%H%M"), data=data).columns
    assert np.diff(columns["t"]).tolist() == [dt.timedelta(minutes=30)] * 2
    assert columns["u"].tolist() == [1, 2, 3]


def test_strptime_is_never_asked_for_a_day_without_a_year(monkeypatch):
    """Python 3.15 refuses that."""
    asked, real = [], date_formats._format_of
    monkeypatch.setattr(date_formats, "_format_of", lambda f: asked.append(real(f)) or real(f))
    assert times_in(["Mar-01"], "%b-%d")[0] == np.datetime64("1900-03-01")
    assert asked and all("%Y" in form for form in asked)


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        (None, ["22:15:00", "23:15:00", "00:15:00", "01:15:00"]),
        ("%H:%M", ["22:15", "23:15", "00:15", "01:15"]),
        ("%d %b", ["30 Dec", "31 Dec", "1 Jan", "2 Jan"]),
        ("%Y-%m-%d %I", ["2020-01-01 10", "2020-01-01 11", "2020-01-01 12", "2020-01-01 1"]),
    ],
)
def test_partial_times_that_step_back_get_a_warning(form, cells):
    with pytest.warns(nl.LoessWarning, match="line 4.*steps back"):
        times_in(cells, form)
    assert len(times_in(cells[:2], form)) == len(times_in(cells[1::-1], form)) == 2


@pytest.mark.parametrize("by_turns", [False, True])
@pytest.mark.parametrize(
    ("cell", "words"), [("{:02}:15:00", ()), ("{} Dec", ("--date-format", "%d %b"))]
)
def test_each_group_may_start_its_times_again(cell, words, by_turns, run):
    rows = [(group, time) for group in "ab" for time in range(1, 21)]
    if by_turns:
        rows.sort(key=lambda row: (row[1] > 10, row[0]))

    def said():
        lines = [f"{group},{cell.format(time)},{np.sin(time):.3f}\n" for group, time in rows]
        Path("data").write_text("g,t,y\n" + "".join(lines))
        status, _, err = run("fit", "data", "--response", "y", "--by", "g", *words)
        assert status == 0, err
        return err

    assert "warning" not in said()
    rows.append(("a", 3))
    assert "line 42, column 't'" in said() and "steps back" in said()


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        (None, ["23:15:00", "24:15:00", "0:15:00"]),
        (None, ["0 days 23:15:00", "1 day, 0:15:00", "00:15:00.0"]),
        ("%H:%M", ["23:15", "24:15", "0:15"]),
        ("%M:%S", ["1395:00", "1455:00", "15:00"]),
    ],
)
def test_hours_that_run_on_are_a_duration(form, cells):
    assert times_in(cells, form).astype("m8[m]").astype(int).tolist() == [1395, 1455, 15]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_durations_are_written_and_read_back(name, run):
    hours = np.arange(0, 40, 2)
    y = np.sin(hours / 9).round(3)
    Path("data").write_text("t,y\n" + "".join(f"{h}:15:00,{v}\n" for h, v in zip(hours, y)))
    assert run("fit", "data", "--response", "y", "-o", name)[0] == 0
    again = json.loads(run("fit", name, "--formula", "y ~ t", "--slopes", "-o", "json")[1])
    model = nl.fit(pd.to_timedelta(hours, "h"), y)
    assert again["t"][12] == "24:15:00" and "duration" in run("show", name)[1]
    close(again["slope_t"], model.slopes()[:, 0])


USUAL = [
    *("%Y_%m_%d", "%d.%m.%y", "%Y-%j", "%b-%y", "%b-%d", "%d %B", "%Y%b", "%H:%M", "%I:%M %p"),
    *("%Y%m%d %H%M", "%Y%m%dT%H%M%S", "%Y-%m-%d %H", "%Y:%m:%d %H:%M:%S", "%d%b%Y:%H:%M:%S"),
    *("%m/%d/%Y %H:%M:%S %z", "%a %d/%m/%Y", "%m/%d %H:%M", "%Y-%m-%d_%H-%M-%S", "%M:%S.%f"),
]


@given(st.datetimes(dt.datetime(1970, 1, 1), dt.datetime(2040, 1, 1)), st.sampled_from(USUAL))
def test_a_cell_s_own_format_is_found_and_gives_it_back(moment, form):
    zone = dt.timezone(dt.timedelta(hours=-4))
    cell = moment.replace(tzinfo=zone).strftime(form)
    assert form in formats_of(cell) or "May" in cell
    assert DateFormat(form, year=1904).read(cell).strftime(form) == cell


@pytest.mark.parametrize("hours", [24, 25])
@pytest.mark.parametrize("last", ["13:00", "24:00"])
def test_points_of_the_clock_serve_whether_or_not_the_hours_run_on(hours, last, run):
    y = np.sin(np.arange(hours) / 5).round(3)
    Path("data").write_text("t,y\n" + "".join(f"{h:02}:00,{v}\n" for h, v in enumerate(y)))
    Path("points").write_text(f"t\n12:00\n{last}\n")
    words = ("fit", "data", "--response", "y", "--at", "points", "--outside", "direct")
    found = json.loads(run(*words, "--date-format", "%H:%M", "-o", "json")[1])
    model = nl.fit(np.arange(hours), y, outside="direct")
    close(found["fit"], model.predict([12, int(last[:2])]))


def test_a_lone_column_of_unknown_dates_is_told_of_the_format(refusal):
    Path("data").write_text("t\n12:00\n13:00\n")
    assert "--date-format" in refusal("fit", "data", "--formula", "t ~ I(t^2)")


def test_durations_are_no_points_for_true_dates_from_1900(refusal):
    Path("data").write_text("t,y\n" + "".join(f"{1900 + k}-01-01,{k % 7}\n" for k in range(30)))
    Path("points").write_text("t\n12:00:00\n")
    assert "Pass dates" in refusal("fit", "data", "--response", "y", "--at", "points")
