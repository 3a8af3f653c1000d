"""One cell as a date, with the days that it could mean, or as a duration."""

from __future__ import annotations

import contextlib
import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from ..._base.iso_dates import BILLION

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_WEEKDAY_NAMES = "monday tuesday wednesday thursday friday saturday sunday"


def _by_spelling(names: str) -> dict[str, int]:
    """Return the number of each name, counted from 1, in full and cut to three or four letters."""
    numbered = enumerate(names.split(), 1)
    return {
        spelling: number for number, name in numbered for spelling in (name, name[:3], name[:4])
    }


MONTHS = _by_spelling(_MONTH_NAMES)
WEEKDAYS = _by_spelling(_WEEKDAY_NAMES)
_FIELD = r"(?:[0-9]{4}|[0-9]{1,2}(?:st|nd|rd|th)?|[a-z]{3,9})"
_CELL = re.compile(
    rf"""(?:(?P<weekday>mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?[ ])?
    (?P<date>{_FIELD}(?:[-/., ]{{1,2}}{_FIELD}){{1,2}}?|[0-9]{{4}}m[0-9]{{1,2}}
        |[0-9]{{1,2}}[a-z]{{3}}[0-9]{{4}})
    (?:(?:[t:]|,?[ ]+)(?P<hour>[0-9]{{1,2}}):(?P<minute>[0-5][0-9])
        (?::(?P<second>[0-5][0-9])(?:[.,](?P<fraction>[0-9]+))?)?
        [ ]?(?P<half>[ap]m)?
        [ ]?(?:z|utc|gmt|(?P<sign>[+-])(?P<hours>[01][0-9]):?(?P<minutes>[0-5][0-9])?)?)?""",
    re.VERBOSE,
)
_EPOCH = dt.date(1970, 1, 1).toordinal()
_SECONDS_IN_A_DAY = 86400
CERTAIN = ""
FIRST_YEAR = 1969  # of the hundred that two digits mean, as for strptime
QUARTER = re.compile(
    r"(?P<year>[0-9]{4})[-/ :]?q(?P<a>[1-4])|q(?P<b>[1-4])[-/ ]?(?P<last>[0-9]{4})"
)
# As a stopwatch, a sheet, Python and pandas write them.
DURATION = re.compile(
    r"(?:(?P<days>-?[0-9]{1,5}) days?,? \+?|(?P<minus>-))?"
    r"(?P<hours>[0-9]{1,6}):(?P<minutes>[0-5][0-9]):(?P<seconds>[0-5][0-9])"
    r"(?:[.,](?P<fraction>[0-9]+))?"
)
_WEEK = re.compile(r"([0-9]{4})-?w([0-5][0-9])")


class DateCell(NamedTuple):
    """``days`` since 1970, by the order of fields that gives each: CERTAIN, "dmy" and so on."""

    days: dict[str, int]
    short_year: bool
    nanoseconds: int
    weekday: int | None = None  # if the cell names one; Monday is 1

    def at(self, order: str) -> int | None:
        """Return the nanoseconds since 1970, or None if that is not the weekday that it names."""
        if CERTAIN in self.days:
            order = CERTAIN
        day = self.days[order]
        if self.weekday not in (None, dt.date.fromordinal(day + _EPOCH).isoweekday()):
            return None
        return day * _SECONDS_IN_A_DAY * BILLION + self.nanoseconds


def _kind_of(field: str) -> str:
    """Return "m" for the name of a month, "y" for a full year, and "n" for another number."""
    if field.isalpha():
        return "m"
    if len(field) == 4:
        return "y"
    return "n"


def _orders(fields: list[str], text: str) -> tuple[str, ...] | None:
    """Return the orders, such as "dmy", in which to read the fields; None if they are no date."""
    shape = "".join(map(_kind_of, fields))
    if "m" not in shape and (re.search("[, ]", text) or (len(shape) == 2 and "." in text)):
        return None  # a number
    settled = {"ynn": "ymd", "ymn": "ymd", "nmy": "dmy", "mny": "mdy", "nmn": "dmy", "mnn": "mdy"}
    settled |= {"yn": "ym", "ym": "ym", "ny": "my", "my": "my"}
    if shape in settled:
        return (settled[shape],)
    return {"nny": ("dmy", "mdy"), "nnn": ("dmy", "mdy", "ymd"), "mn": (), "nm": ()}.get(shape)


def full_year(year: int, first_year: int) -> int:
    """Return the year with these last two digits, in the hundred from ``first_year`` on."""
    return first_year + (year - first_year) % 100


def _start_of_period(cell: str) -> str:
    """Return a quarter or an ISO week as its first day, and anything else as it is."""
    quarter = QUARTER.fullmatch(cell)
    if quarter:
        month = 3 * int(quarter["a"] or quarter["b"]) - 2
        return f"{quarter['year'] or quarter['last']}-{month:02}-01"
    with contextlib.suppress(ValueError):
        week = _WEEK.fullmatch(cell)
        if week:
            return dt.date.fromisocalendar(int(week[1]), int(week[2]), 1).isoformat()
    return cell


@lru_cache(4096)
def _days(text: str, first_year: int) -> tuple[dict[str, int], bool] | None:
    """Return the ``days`` and ``short_year`` of a `DateCell`, or None if the text is no date."""
    fields = re.findall("[0-9]+|[a-z]{3,}", re.sub("(?<=[0-9])(st|nd|rd|th)", " ", text))
    orders = _orders(fields, text)
    if orders is None or not all(field.isdigit() or field in MONTHS for field in fields):
        return None
    numbers = [MONTHS.get(field) or int(field) for field in fields]
    days = {}
    short = not any(field.isdigit() and len(field) == 4 for field in fields)
    for order in orders:
        found = {"d": 1} | dict(zip(order, numbers))
        if short and len(fields[order.index("y")]) != 2:
            continue
        year = found["y"]
        if short:
            year = full_year(year, first_year)
        with contextlib.suppress(ValueError):
            day = dt.date(year, found["m"], found["d"]).toordinal() - _EPOCH
            if len(orders) > 1:
                days[order] = day
            else:
                days[CERTAIN] = day
    return days, short


def parse_cell(cell: str, first_year: int = FIRST_YEAR) -> DateCell | None:
    """Return a cell as a date, or None if it has another shape. An impossible one has no days."""
    match = _CELL.fullmatch(_start_of_period(cell.lower()))
    if not match:
        return None
    found = _days(match["date"], first_year)
    if not found:
        return None
    weekday = WEEKDAYS.get(match["weekday"])
    if not match["hour"]:
        return DateCell(*found, 0, weekday)
    hour = int(match["hour"])
    minute = int(match["minute"])
    second = int(match["second"] or 0)
    nanoseconds = _nanoseconds_in(match["fraction"])
    # 24:00 is ISO 8601's end of a day, and the latest time that a day has.
    if (hour, minute, second, nanoseconds) > (24, 0, 0, 0) or (match["half"] and hour > 12):
        return DateCell({}, False, 0)
    if match["half"]:
        hour %= 12
    if match["half"] == "pm":
        hour += 12
    offset = 60 * int(match["hours"] or 0) + int(match["minutes"] or 0)
    if match["sign"] == "-":
        offset = -offset
    seconds = 60 * (60 * hour + minute - offset) + second
    return DateCell(*found, seconds * BILLION + nanoseconds, weekday)


def _nanoseconds_in(fraction: str | None) -> int:
    """Return the nanoseconds that the decimals of a second stand for."""
    return int((fraction or "").ljust(9, "0")[:9])


def parse_duration(cell: str) -> int | None:
    """Return the nanoseconds in a cell such as 24:15:00, or None if it has another shape."""
    match = DURATION.fullmatch(cell)
    if match is None:
        return None
    hours = 24 * int(match["days"] or 0) + int(match["hours"])
    seconds = 3600 * hours + 60 * int(match["minutes"]) + int(match["seconds"])
    nanoseconds = seconds * BILLION + _nanoseconds_in(match["fraction"])
    if match["minus"]:
        return -nanoseconds
    return nanoseconds
