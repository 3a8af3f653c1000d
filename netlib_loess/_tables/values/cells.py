"""What one cell's text could be: missing, a number, a date or a duration."""

from __future__ import annotations

import re

import numpy as np

from ..dialect import Dialect
from .date_cells import DURATION, parse_cell
from .date_formats import DateFormat, date_format

_MISSING = r"|na|n/a|#n/a|<na>|nan|nat|null|none|\.+|-+|\*+|\?|:"
_FULL_WIDTH = {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789+-.,%/:"}
_PLAIN_SIGNS = str.maketrans(dict(zip("\u2212\u00a0\u202f\u2009\u2019", "-   '")) | _FULL_WIDTH)
UNIT = r"(?:[%$¢£¤¥₠-₿￥]|(?:US|[ACR])\$|kr\.?|zł|Kč|CHF|EUR|GBP|USD)"
# How the text starts that stands for a cell of a workbook which has no value that can be trusted.
UNREAD = ("#FORMULA!", "#DATE!")
_TYPED_NUMBER = re.compile(r"(-?[0-9]+\.[0-9]+)(?:e0)?(%?)")  # as sheets write them
_DIGITS_OF_A_DOUBLE = 15


def _number(mark: str, other: str) -> str:
    """Return the pattern of an unsigned number with this decimal mark.

    The other mark, a space or an apostrophe may group thousands.
    """
    plain = rf"(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eEdD][+-]?[0-9]+)?"
    return rf"(?:{plain}|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+(?:[{mark}][0-9]*)?)"


def _with_unit(number: str) -> str:
    """Return the pattern of a number that may have a sign, and a unit before or after it."""
    return rf"(?:[+-]?{number}(?: ?{UNIT})?|[+-]?{UNIT} ?{number}|{UNIT} ?[+-]{number})"


NUMBER = {mark: re.compile(_with_unit(_number(mark, other))) for mark, other in (".,", ",.")}

NEARLY_A_NUMBER = re.compile(r"[^\w(\[]*[0-9][0-9.,]*[^\w/]*[a-zA-Z]?\W*|#[A-Z/0]+[!?].*")
# A number, or the colon that stands for none, and its flag. The k of 5k is no flag.
FLAGGED = re.compile(
    r"([-+]?[0-9][0-9.,]*|:)"
    r"(?: ?[*#†‡]+| ?[(\[][a-zA-Z]{1,3}[)\]]| [a-z]{1,3}| [A-Z]|(?![kKmMbBG])[a-zA-Z])"
)


def clean(text: str) -> str:
    """Return a cell stripped, with ASCII for its typographic and full-width signs and digits."""
    if text.isascii():
        return text.strip()
    return text.translate(_PLAIN_SIGNS).strip()


def is_number(cell: str) -> bool:
    return any(number.fullmatch(cell) for number in NUMBER.values())


class Cells:
    """Judges cleaned cells, with the caller's codes and date format."""

    def __init__(self, dialect: Dialect) -> None:
        self.missing = "|".join([_MISSING, *(re.escape(clean(code)) for code in dialect.na)])
        self._missing = re.compile(self.missing, re.IGNORECASE)
        self._ignores_flags = dialect.ignore_flags
        self.format: DateFormat | None = None
        if dialect.date_format:
            self.format = date_format(dialect.date_format, dialect.first_year)

    def _bare(self, cell: str) -> str:
        """Return a cell without its flag, if flags are ignored."""
        if self._ignores_flags:
            match = FLAGGED.fullmatch(cell)
            if match:
                return match[1]
        return cell

    def is_missing(self, cell: str) -> bool:
        return bool(self._missing.fullmatch(self._bare(cell)))

    def is_value(self, cell: str) -> bool:
        """Return whether a cell has the shape of a number, a date or a duration."""
        if is_number(self._bare(cell)) or parse_cell(cell) or DURATION.fullmatch(cell):
            return True
        return self.format is not None and self.format.has_shape(cell)


def as_shown(cell: str) -> str:
    """Return a typed cell's text as its owner would write it: for a float32, in fewer digits."""
    number = _TYPED_NUMBER.fullmatch(cell)
    if number is None:
        return cell
    digits, percent = number.groups()
    if len(digits) > _DIGITS_OF_A_DOUBLE and float(np.float32(digits)) == float(digits):
        digits = str(np.float32(digits))
    return digits + percent
