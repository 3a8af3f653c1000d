"""The text of a table's cells as numbers or dates, without guessing at ambiguous ones."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.iso_dates import ISO_DATE, parse_iso

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", ".", "-", "?"}
_PLAIN_SIGNS = {
    **str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": "'"}),
    **{ord(sign) + 0xFEE0: sign for sign in "0123456789+-.,"},  # their full-width forms
}
_EXPONENT = r"(?:[eEdD][+-]?\d+)?"
# By decimal mark; the other mark, a space or an apostrophe may group thousands.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT,
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", other: "", " ": "", "'": "", "d": "e", "D": "e"})
    for mark, other in (".,", ",.")
}

Complain = Callable[[int, str], Exception]
"""Makes the error for a cell, from its index and what is wrong with it."""


def clean(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)).strip()


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_date(cell: str) -> bool:
    return bool(ISO_DATE.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_missing(cell) or is_date(cell) or any(n.fullmatch(cell) for n in _NUMBER.values())


def decimal_marks(cells: list[str]) -> set[str]:
    """The marks that some cell can only be read with."""
    marks: set[str] = set()
    if not any("," in cell for cell in cells):
        certain = any("." in c and not _NUMBER[","].fullmatch(c) and c != "." for c in cells)
        return {"."} if certain else marks
    for cell in cells:
        possible = {mark for mark, number in _NUMBER.items() if number.fullmatch(cell)}
        marks |= possible if len(possible) == 1 else set()
    return marks


def as_numbers(cells: list[str], mark: str, complain: Complain) -> NDArray[Any]:
    values = np.full(len(cells), np.nan)
    number, to_python = _NUMBER[mark].fullmatch, _TO_PYTHON[mark]
    for index, cell in enumerate(cells):
        if number(cell):
            values[index] = float(cell.translate(to_python))
        elif not is_missing(cell):
            raise complain(
                index,
                f"is not a number with the decimal mark {mark!r}. Write plain numbers without "
                "units, and dates as 2024-01-31",
            )
    for place in np.flatnonzero(np.isinf(values))[:1]:
        raise complain(int(place), "is too large. Rescale the column")
    return values


def as_dates(cells: list[str], complain: Complain) -> NDArray[Any]:
    moments: list[int | None] = []
    for index, cell in enumerate(cells):
        try:
            if not (is_date(cell) or is_missing(cell)):
                raise ValueError
            moments.append(None if is_missing(cell) else parse_iso(cell))
        except ValueError:
            raise complain(index, "is not a date like the others. Write 2024-01-31") from None
    if not any(moment % 1000 for moment in moments if moment):
        return np.array([moment and moment // 1000 for moment in moments], "M8[us]")
    for index, moment in enumerate(moments):
        if moment and abs(moment) >= 2**63:
            raise complain(index, "is too far from 1970 for the column's nanoseconds. Round them")
    return np.array(moments, "M8[ns]")
