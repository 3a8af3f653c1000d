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
from .cells import Cells
from .column_text import ColumnText
from .date_cells import CERTAIN, DateCell, parse_cell

_NOT_PLAIN_ISO = (
    r"(?![0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?)?Z?$).+"
)
# Days since 1970 of the years that two digits, from 41 to 68, would give: as likely a century less.
_UNSURE_CENTURY = range(25_933, 36_160)


def _example_format(cell: str, order: str) -> str:
    """A --date-format that would read the cell."""
    fields = iter([*order, "H", "M", "S", "f"])

    def code(match: re.Match[str]) -> str:
        if match[0].lower() in ("am", "pm"):
            return "%p"
        field = next(fields, "z")
        if match[0].isalpha():
            return "%b" if len(match[0]) == 3 else "%B"
        return "%" + ("Y" if field == "y" and len(match[0]) == 4 else field)

    text = re.sub("[0-9]+|[A-Za-z]{2,}", code, cell)
    return text.replace("%H", "%I") if "%p" in text else text


def _parsed(column: ColumnText, found: tuple[int, str]) -> DateCell:
    date = parse_cell(found[1])
    if date is None or not date.days:
        raise column.error(found, "is not a date like the others. Mend it, or set --date-format")
    if date.short_year and all(day in _UNSURE_CENTURY for day in date.days.values()):
        raise column.error(
            found, "does not show its century. Write the year in full, or set --date-format"
        )
    return date


def _settle_order(column: ColumnText) -> str:
    possible: set[str] | None = None
    unlike: dict[frozenset[str], tuple[int, str]] = {}  # a cell on which two orders disagree
    for found in (found for found in column.cells() if found[1]):
        date = _parsed(column, found)
        if date.short_year:
            column.account.remark("years", "years of two digits are taken as 1969 to 2040")
        if CERTAIN in date.days:
            continue
        possible = set(date.days) if possible is None else possible & set(date.days)
        if not possible:
            raise column.error(
                found, "has day and month in another order than the cells above. Mend it"
            )
        for pair in map(frozenset, combinations(possible, 2)):
            if len({date.days[order] for order in pair}) > 1:
                unlike.setdefault(pair, found)
    for pair, found in unlike.items():
        if possible and pair <= possible:
            first, second = (f"'{_example_format(found[1], order)}'" for order in sorted(pair))
            raise column.error(
                found,
                "can be read in two ways, and no day settles it. Set --date-format to "
                f"{first} or {second}",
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
            first, "could be a month or two years. Write one year, or set --date-format"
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
        raise column.error(far, "is too far from 1970 for the column's nanoseconds. Round them")
    return micro.view("M8[us]") + nano.astype("m8[ns]")


def as_dates(column: ColumnText) -> NDArray[Any]:
    if not column.find(_NOT_PLAIN_ISO):
        with contextlib.suppress(ValueError):  # an impossible day is named below
            cells = (piece.text.replace("Z", "").split("\n") for piece in column.pieces)
            return np.concatenate([np.array(each, "M8[us]") for each in cells])
    _refuse_seasons(column)
    order = _settle_order(column)
    return _assemble(column, lambda found: _parsed(column, found).at(order))


def as_formatted_dates(column: ColumnText, cells: Cells) -> NDArray[Any]:
    def moment(found: tuple[int, str]) -> int:
        if (date := cells.in_format(found[1])) is None:
            raise column.error(found, "does not fit --date-format. Mend one or the other")
        return nanoseconds_of(date)

    return _assemble(column, moment)
