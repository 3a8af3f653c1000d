"""Columns of times. The order of day and month is never guessed: some cell must settle it."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable
from itertools import combinations, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.iso_dates import nanoseconds_of
from ..._base.messages import LoessWarning, warn
from ..account import Cure, Refusal, choosing_among
from ..dialect import Dialect
from .column_text import ColumnText
from .date_cells import CERTAIN, FIRST_YEAR, QUARTER, DateCell, parse_cell, parse_duration
from .date_formats import COMMON_YEAR, LEAP_YEAR, TIMES, date_format, format_for, formats_of

_NOT_PLAIN_ISO = (
    r"(?![0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?)?Z?$).+"
)
_UNSURE_YEARS = range(2041, 2069)  # from two digits; they are as likely a century less


def _parsed(column: ColumnText, found: tuple[int, str], first_year: int) -> DateCell:
    """Return a cell as a date, or refuse it."""
    date = parse_cell(found[1], first_year)
    if date is None or not date.days:
        raise column.spoiled(found, "is not a date like the others")
    return date


def _no_century(column: ColumnText, dates: NDArray[Any], is_short: Any) -> Refusal | None:
    """Return a refusal if two digits leave some year unsure, or else None.

    The dates were read without --first-year. ``is_short`` tells whether the year had two digits:
    for each date, or for all at once.
    """
    years = dates.astype("M8[Y]").astype(np.int64) + 1970
    is_unsure = np.isin(years, _UNSURE_YEARS) & is_short
    if not is_unsure.any():
        return None
    digits = np.unique(years[~np.isnat(dates)] % 100)
    widest = np.diff(digits, append=digits[0] + 100).argmax()  # the series starts after that gap
    cure = Cure("first_year", 1900 + int(digits[(widest + 1) % len(digits)]))
    advice = "Give the first year of the data in full, with --first-year."
    return column.error(
        column.cell(int(is_unsure.argmax())), "does not show its century", advice, cure
    )


def _two_orders(column: ColumnText, found: tuple[int, str], orders: list[str]) -> Refusal:
    """Return the refusal of a cell that can be read in either of these orders, such as "dmy"."""
    formats = []
    for order, year, time in product(orders, "Yy", ("", *TIMES)):
        form = format_for(found[1], order.replace("y", year) + time)
        if form:
            formats.append(form)
    what = "can be read in two ways, and no day settles it"
    if formats:
        what += ": as " + " or ".join(f"'{form}'" for form in formats)
    cures = [Cure("date_format", form) for form in formats]
    return column.error(found, what, "Set --date-format.", *cures)


def _settle_order(column: ColumnText, first_year: int) -> str:
    """Return the order of fields, such as "dmy", that suits every cell; or refuse the column."""
    possible: set[str] | None = None
    unlike: dict[frozenset[str], tuple[int, str]] = {}  # a cell on which two orders disagree
    for found in column.cells():
        if not found[1]:
            continue
        date = _parsed(column, found, first_year)
        if CERTAIN in date.days:
            continue
        if possible is None:
            possible = set(date.days)
        else:
            possible &= set(date.days)
        if not possible:
            raise column.error(
                found, "has day and month in another order than the cells above", "Mend it."
            )
        for pair in map(frozenset, combinations(possible, 2)):
            if len({date.days[order] for order in pair}) > 1:
                unlike.setdefault(pair, found)
    for pair, found in unlike.items():
        if possible and pair <= possible:
            raise _two_orders(column, found, sorted(pair))
    return min(possible or {CERTAIN})


def _refuse_seasons(column: ColumnText) -> None:
    """Refuse a column whose every cell could be two years, as 2011-12 could."""
    filled = (cell for _, cell in column.cells() if cell)
    if all(
        re.fullmatch(r"[0-9]{4}[-/][0-9]{2}", c) and int(c[5:]) == (int(c[:4]) + 1) % 100
        for c in filled
    ):
        first = column.find(".+")
        assert first
        raise column.error(
            first,
            "could be a month or two years",
            "If it is a month, set --date-format. For years, write the first alone.",
        )


def _period_of(cell: str) -> tuple[str, int] | None:
    """Return whether a cell is a year, a quarter or another date, and a day on which it starts."""
    if re.fullmatch("[12][0-9]{3}", cell):
        kind = "year"
        cell = f"{cell}-01"
    elif QUARTER.fullmatch(cell.lower()):
        kind = "quarter"
    else:
        kind = "date"
    date = parse_cell(cell)
    if date is None or not date.days:
        return None
    return kind, min(date.days.values())


def refuse_stacked_periods(column: ColumnText) -> None:
    """Refuse a series that is given by years, again by quarters and perhaps again by months."""
    _, first = column.find(".+") or (0, "")
    last = column.pieces[-1].text.rstrip("\n").rpartition("\n")[2]
    first_period = _period_of(first)
    last_period = _period_of(last)
    if not (first_period and last_period) or first_period[0] == last_period[0]:
        return
    blocks: dict[str, list[tuple[int, int, str]]] = {}  # the day, line and text of each cell
    for line, cell in column.cells():
        period = _period_of(cell)
        if period:
            blocks.setdefault(period[0], []).append((period[1], line, cell))
    first_block, second_block, *_ = blocks.values()
    follow_each_other = all(a[-1][1] < b[0][1] for a, b in pairwise(blocks.values()))
    first_days = [day for day, _, _ in first_block]
    second_days = [day for day, _, _ in second_block]
    overlap = min(first_days) <= max(second_days) and min(second_days) <= max(first_days)
    if follow_each_other and overlap:
        starts = [(block[0][1], kind) for kind, block in blocks.items()]
        raise column.error(
            second_block[0][1:],
            "starts the series again, by other periods",
            "Keep the rows of one kind of period.",
            *choosing_among(starts, int(column.pieces[-1].lines[-1])),
        )


def _assemble(
    column: ColumnText, moment: Callable[[tuple[int, str]], int], kind: str = "M"
) -> NDArray[Any]:
    """Return dates, or durations for the ``kind`` "m", from the nanoseconds of each filled cell.

    They are in microseconds, unless some cell has nanoseconds.
    """
    # The least integer is NaT, which the empty cells keep.
    micro = np.full(sum(len(piece.lines) for piece in column.pieces), np.iinfo(np.int64).min)
    nano = np.zeros(len(micro), np.int16)
    far = None
    for row, found in enumerate(column.cells()):
        if found[1]:
            count = moment(found)
            micro[row], nano[row] = divmod(count, 1000)
            if far is None and abs(count) >= 2**63:
                far = found
    if not nano.any():
        return micro.view(f"{kind}8[us]")
    if far:
        raise column.error(far, "is too far from 1970 for the column's nanoseconds", "Round them.")
    return micro.view(f"{kind}8[us]") + nano.astype("m8[ns]")


def _doubt_steps_back(column: ColumnText, times: NDArray[Any]) -> None:
    """Warn if times that lack their day or their year are in no order, as one may have turned.

    Each group of rows is judged by itself, since each may start again.
    """
    for group in column.rows_by_group():
        rows = group[~np.isnat(times[group])]
        steps = np.diff(times[rows]).view(np.int64)
        is_back = steps < 0
        is_forward = steps > 0
        if is_back.any() and is_forward.any():
            line, cell = column.cell(int(rows[is_back.argmax() + 1]))
            doubt = (
                "steps back from the cell above. If a new day or year began there, the rows are "
                "put out of order: write the dates in full"
            )
            column.account.doubt(line, column.about(cell, doubt))
            return


def as_durations(column: ColumnText) -> NDArray[Any]:
    """Return the cells as durations. A time of day is the duration since midnight."""

    def length(found: tuple[int, str]) -> int:
        nanoseconds = parse_duration(found[1])
        if nanoseconds is None:
            raise column.spoiled(found, "is not a duration like the others")
        return nanoseconds

    durations = _assemble(column, length, "m")
    if not (durations >= np.timedelta64(1, "D")).any():
        _doubt_steps_back(column, durations)
    return durations


def as_dates(column: ColumnText, dialect: Dialect) -> NDArray[Any]:
    """Return the cells as dates, where the caller has given no format for them."""
    if not column.find(_NOT_PLAIN_ISO):
        with contextlib.suppress(ValueError):  # an impossible day is named below
            cells = (piece.text.replace("Z", "").split("\n") for piece in column.pieces)
            return np.concatenate([np.array(each, "M8[us]") for each in cells])
    _refuse_seasons(column)
    first_year = dialect.first_year or FIRST_YEAR
    order = _settle_order(column, first_year)
    is_short = []

    def moment(found: tuple[int, str]) -> int:
        date = _parsed(column, found, first_year)
        is_short.append(date.short_year)
        nanoseconds = date.at(order)
        if nanoseconds is None:
            cures = []
            if date.short_year and not dialect.first_year:
                cures.append(Cure("first_year", 1900))
            raise column.error(found, "names another weekday than its date's", "Mend it.", *cures)
        return nanoseconds

    dates = _assemble(column, moment)
    if any(is_short) and not dialect.first_year:
        marks = ~np.isnat(dates)
        marks[marks] = is_short
        refusal = _no_century(column, dates, marks)
        if refusal:
            raise refusal
        column.account.remark("years", "years of two digits are taken as 1969 to 2040")
    return dates


def _refuse_lost_decimals(column: ColumnText) -> None:
    """Refuse 2019.1 beside 2019.09, where a program has dropped the zero of October."""
    padded = column.find(r"[0-9]+\.0[0-9]", ".0")
    if not padded:
        return
    short = column.find(r"[0-9]+\.[0-9]")
    if short:
        what = f"has lost a zero, by the look of {padded[1]!r}"
        raise column.error(short, what, "Write the column as text, with all its digits.")


def as_formatted_dates(column: ColumnText, dialect: Dialect) -> NDArray[Any]:
    """Return the cells as the caller's format reads them; as durations if a time runs on."""
    text = str(dialect.date_format)
    form = date_format(text, dialect.first_year)
    if form.is_partial and any(cell and not form.read(cell) for _, cell in column.cells()):
        form = date_format(text, dialect.first_year, LEAP_YEAR)  # it may be 29 February
    if "f" not in form.codes:
        _refuse_lost_decimals(column)

    def moment(found: tuple[int, str]) -> int:
        date = form.read(found[1])
        if date is not None:
            return nanoseconds_of(date)
        what = "does not fit --date-format"
        if form.has_shape(found[1]):
            what += ", as the date that it gives would be written otherwise"
        advice = "Mend one or the other."
        if "Z" in form.codes:
            advice = "The name of a zone does not tell its offset. Write the offsets, for %z."
        cures = [Cure("date_format", other) for other in formats_of(found[1]) if other != text]
        raise column.error(found, what, advice, *cures)

    dates = _assemble(column, moment)
    if form.clock:
        unit, turn = form.clock
        durations = dates - np.datetime64(str(COMMON_YEAR))
        if (durations >= np.timedelta64(turn * unit)).any():
            return durations
    if form.is_partial:
        _doubt_steps_back(column, dates)
    if dialect.first_year:
        return dates
    refusal = _no_century(column, dates, is_short="y" in form.codes)
    if refusal:
        if (dates < np.datetime64("2000")).any():  # the series would be torn in two
            raise refusal
        warn(
            f"{refusal.finding} It is taken to be after 2040. If not, set --first-year.",
            LoessWarning,
        )
    return dates
