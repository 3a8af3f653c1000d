"""Columns of dates. The order of day and month is never guessed: some cell must settle it."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.iso_dates import nanoseconds_of
from ..._base.messages import LoessWarning, warn
from ..account import Cure, Refusal
from ..dialect import Dialect
from .cells import Cells
from .column_text import ColumnText
from .date_cells import CERTAIN, FIRST_YEAR, DateCell, full_year, parse_cell

_NOT_PLAIN_ISO = (
    r"(?![0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?)?Z?$).+"
)
_UNSURE_YEARS = range(2041, 2069)  # from two digits; they are as likely a century less


def _example_format(cell: str, order: str) -> str:
    """A --date-format that would read the cell."""
    fields = iter([*order, "H", "M", "S", "f"])

    def code(match: re.Match[str]) -> str:
        if match[0].lower() in ("am", "pm"):
            return "%p"
        if match[0].isalpha():  # a weekday or a zone, since a month's name leaves no doubt
            weekday = "%a" if len(match[0]) == 3 else "%A"
            return weekday if match.start() == 0 else match[0]
        field = next(fields, "z")
        return "%" + ("Y" if field == "y" and len(match[0]) == 4 else field)

    text = re.sub("[0-9]+|[A-Za-z]{2,}", code, cell)
    return text.replace("%H", "%I") if "%p" in text else text


def _parsed(column: ColumnText, found: tuple[int, str], first_year: int) -> DateCell:
    date = parse_cell(found[1], first_year)
    if date is None or not date.days:
        raise column.spoiled(found, "is not a date like the others")
    return date


def _no_century(column: ColumnText, dates: NDArray[Any], is_short: Any) -> Refusal | None:
    """For dates that were read without --first-year, if two digits leave some year unsure."""
    years = dates.astype("M8[Y]").astype(np.int64) + 1970
    if not (is_unsure := np.isin(years, _UNSURE_YEARS) & is_short).any():
        return None
    digits = np.unique(years[~np.isnat(dates)] % 100)
    widest = np.diff(digits, append=digits[0] + 100).argmax()  # the series starts after that gap
    cure = Cure("first_year", 1900 + int(digits[(widest + 1) % len(digits)]))
    advice = "Give the first year of the data in full, with --first-year."
    return column.error(
        column.cell(int(is_unsure.argmax())), "does not show its century", advice, cure
    )


def _settle_order(column: ColumnText, first_year: int) -> str:
    possible: set[str] | None = None
    unlike: dict[frozenset[str], tuple[int, str]] = {}  # a cell on which two orders disagree
    for found in (found for found in column.cells() if found[1]):
        date = _parsed(column, found, first_year)
        if CERTAIN in date.days:
            continue
        possible = set(date.days) if possible is None else possible & set(date.days)
        if not possible:
            raise column.error(
                found, "has day and month in another order than the cells above", "Mend it."
            )
        for pair in map(frozenset, combinations(possible, 2)):
            if len({date.days[order] for order in pair}) > 1:
                unlike.setdefault(pair, found)
    for pair, found in unlike.items():
        if possible and pair <= possible:
            first, second = (f"'{_example_format(found[1], order)}'" for order in sorted(pair))
            raise column.error(
                found,
                "can be read in two ways, and no day settles it",
                f"Set --date-format to {first} or {second}.",
            )
    return min(possible or {CERTAIN})


def _refuse_seasons(column: ColumnText) -> None:
    filled = (cell for _, cell in column.cells() if cell)
    if all(
        re.fullmatch(r"[0-9]{4}[-/][0-9]{2}", c) and int(c[5:]) == (int(c[:4]) + 1) % 100
        for c in filled
    ):
        first = column.find(".+")
        assert first
        raise column.error(
            first, "could be a month or two years", "If it is a month, set --date-format."
        )


def _assemble(column: ColumnText, moment: Callable[[tuple[int, str]], int]) -> NDArray[Any]:
    """In microseconds, unless some cell has nanoseconds."""
    micro = np.full(sum(len(piece.lines) for piece in column.pieces), np.iinfo(np.int64).min)
    nano, far = np.zeros(len(micro), np.int16), None
    for row, found in enumerate(column.cells()):
        if found[1]:
            micro[row], nano[row] = divmod(count := moment(found), 1000)
            far = far or (found if abs(count) >= 2**63 else None)
    if not nano.any():
        return micro.view("M8[us]")
    if far:
        raise column.error(far, "is too far from 1970 for the column's nanoseconds", "Round them.")
    return micro.view("M8[us]") + nano.astype("m8[ns]")


def as_dates(column: ColumnText, dialect: Dialect) -> NDArray[Any]:
    if not column.find(_NOT_PLAIN_ISO):
        with contextlib.suppress(ValueError):  # an impossible day is named below
            cells = (piece.text.replace("Z", "").split("\n") for piece in column.pieces)
            return np.concatenate([np.array(each, "M8[us]") for each in cells])
    _refuse_seasons(column)
    first_year = dialect.first_year or FIRST_YEAR
    order, is_short = _settle_order(column, first_year), []

    def moment(found: tuple[int, str]) -> int:
        is_short.append((date := _parsed(column, found, first_year)).short_year)
        return date.at(order)

    dates = _assemble(column, moment)
    if any(is_short) and not dialect.first_year:
        marks = ~np.isnat(dates)
        marks[marks] = is_short
        if refusal := _no_century(column, dates, marks):
            raise refusal
        column.account.remark("years", "years of two digits are taken as 1969 to 2040")
    return dates


def as_formatted_dates(column: ColumnText, dialect: Dialect) -> NDArray[Any]:
    cells, is_short = Cells(dialect), "%y" in str(dialect.date_format)

    def moment(found: tuple[int, str]) -> int:
        with contextlib.suppress(ValueError):  # 29 February of 1900
            if date := cells.in_format(found[1]):
                year = full_year(date.year, dialect.first_year or FIRST_YEAR)
                return nanoseconds_of(date.replace(year=year) if is_short else date)
        raise column.error(found, "does not fit --date-format", "Mend one or the other.")

    dates = _assemble(column, moment)
    if not dialect.first_year and (refusal := _no_century(column, dates, is_short)):
        if (dates < np.datetime64("2000")).any():  # the series would be torn in two
            raise refusal
        warn(
            f"{refusal.finding} It is taken to be after 2040. If not, set --first-year.",
            LoessWarning,
        )
    return dates
