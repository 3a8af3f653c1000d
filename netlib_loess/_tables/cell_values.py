"""The text of a table's cells as numbers or dates, without guessing at ambiguous ones."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime, timezone
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
_ISO_DATE = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)"
    r"(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?"
)

Complain = Callable[[int, str], Exception]
"""Makes the error for a cell, from its index and what is wrong with it."""


def clean(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)).strip()


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_date(cell: str) -> bool:
    return bool(_ISO_DATE.fullmatch(cell))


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


def _moment(match: re.Match[str]) -> datetime:
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    moment = datetime(year, month, day, hour, minute, second, int(f"{match[7] or '':0<6.6}"))
    if match[8] in (None, "Z", "UTC"):
        return moment
    zone = datetime.strptime(f"{match[8].replace(':', ''):0<5}", "%z").tzinfo
    return moment.replace(tzinfo=zone).astimezone(timezone.utc).replace(tzinfo=None)


def as_dates(cells: list[str], complain: Complain) -> NDArray[Any]:
    values = np.full(len(cells), np.datetime64("NaT", "us"))
    for index, cell in enumerate(cells):
        if is_missing(cell):
            continue
        try:
            if not (match := _ISO_DATE.fullmatch(cell)):
                raise ValueError
            values[index] = _moment(match)
        except (ValueError, OverflowError):
            raise complain(index, "is not a date like the others. Write 2024-01-31") from None
    return values
