"""Columns of numbers. 1,234 and 1.234 can be read two ways, which the file must settle."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._base.numbers import Floats
from ..account import Cure, Refusal
from ..dialect import Dialect
from .cells import NUMBER, UNIT, clean
from .column_text import ColumnText, Piece

_OTHER = {".": ",", ",": "."}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", other: "", " ": "", "'": "", "d": "e", "D": "e"})
    for mark, other in _OTHER.items()
}
_YEAR = "(?:1[89]|20)[0-9][0-9]"
_MONTH = "(?:0[1-9]|1[0-2])"
_DAY = "[0-3][0-9]"
_HOUR = "(?:[01][0-9]|2[0-3])"
_SIXTY = "[0-5][0-9]"
_DATES_AS_NUMBERS = {
    "%Y%m": _YEAR + _MONTH,
    "%Y%j": f"{_YEAR}[0-3][0-9][0-9]",
    "%Y%m%d": _YEAR + _MONTH + _DAY,
    "%Y%m%d%H": _YEAR + _MONTH + _DAY + _HOUR,
    "%Y%m%d%H%M": _YEAR + _MONTH + _DAY + _HOUR + _SIXTY,
    "%Y%m%d%H%M%S": _YEAR + _MONTH + _DAY + _HOUR + 2 * _SIXTY,
    "%Y%m%d.%H%M": rf"{_YEAR}{_MONTH}{_DAY}\.{_HOUR}{_SIXTY}",
    "%m.%Y": rf"{_MONTH}\.{_YEAR}",
    "%Y.%m": rf"{_YEAR}\.{_MONTH}",
    "%Y.%m, once October is written .10": rf"{_YEAR}\.(?:0[1-9]|1[12]?)",
    "%d%m%Y": f"(?:0[1-9]|[12][0-9]|3[01]){_MONTH}{_YEAR}",
    "%m%d%Y": _MONTH + _DAY + _YEAR,
}
# Numbers that files often have in place of a missing value.
_NINES = [float("9" * whole + "." + "9" * rest) for whole in range(1, 10) for rest in range(5)]
_LEAST_FILL_VALUE = 1e36  # instruments, netCDF and maps mark gaps near the end of float32
_CODES = [
    *_NINES[5:],  # from 99 on
    *(-each for each in _NINES),
    *(-888, -8888, 6999, -6999, 7999, -7999),
    *(32767, -32767, -32768, 65535),  # the ends of integers of 16 bits
    *(1e20, -1e30, 1e30, -1e34),
]
_PLAIN = str.maketrans("", "", "0123456789+-eE\n")


def settled_marks(column: ColumnText) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    by_decimals = {
        mark
        for mark, other in _OTHER.items()
        if column.find(f"(?!{NUMBER[other].pattern}$){NUMBER[mark].pattern}", mark)
    }
    # A mark that stands twice in a number groups its thousands.
    return by_decimals or {
        mark
        for mark, other in _OTHER.items()
        if column.find(f"(?=.*[{other}].*[{other}]){NUMBER[mark].pattern}", other)
    }


def choose_mark(column: ColumnText, in_file: set[str], delimiter: str) -> str:
    """Return a column's decimal mark, or refuse the column if that could be either.

    Its own cells decide first, then the marks that other columns settle ``in_file``, and last the
    delimiter.
    """
    own = settled_marks(column)
    if own:
        return max(own)
    marked = {}  # the first cell with each mark
    for mark in _OTHER:
        found = column.find(f".*[{mark}].*", mark)
        if found:
            marked[mark] = found
    if not marked:
        return "."
    mark = min(marked, key=lambda mark: marked[mark])
    if in_file:
        is_likely = in_file == {mark}
    else:
        is_likely = mark == "." or delimiter == ";"
    if len(marked) > 1 or not is_likely:
        if not NUMBER[mark].fullmatch(marked[mark][1]):
            return mark
        advice = "Set --decimal to '.' or ','."
        cures = [Cure("decimal", each) for each in _OTHER]
        raise column.error(marked[mark], "could have decimals or thousands", advice, *cures)
    whole = column.find(r"[^0-9\n]*[0-9]{1,3}[^0-9\n]*")
    continental = mark == "." and (delimiter == ";" or column.find(".*€.*", "€"))
    if not in_file and (whole or continental):
        beside = ""
        if whole:
            beside = f"beside {whole[1]!r} "
        doubt = f"is read with decimals, but {beside}it may have thousands"
        cure = f"Set --decimal to '{mark}' or '{_OTHER[mark]}'"
        column.account.warn(marked[mark][0], column.about(marked[mark][1], f"{doubt}. {cure}"))
    return mark


def warn_if_dates(column: ColumnText) -> None:
    """Warn if every number has the shape of a date, such as 20240131.

    Steps between such numbers are uneven, or they are not even in order.
    """
    first = column.find(".+")
    if first is None:
        return
    formats = [
        f"--date-format {form}"
        for form, pattern in _DATES_AS_NUMBERS.items()
        if re.fullmatch(pattern, first[1]) and not column.find(f"(?!{pattern}$).+")
    ]
    if formats:
        doubt = f"is read as a number. If it is a date, set {'. Or set '.join(formats)}"
        column.account.warn(first[0], column.about(first[1], doubt))


def _is_any_of(values: Floats, codes: Sequence[float]) -> NDArray[np.bool_]:
    """Return a flag for each value that is one of the codes, or what a float32 makes of one."""
    with np.errstate(over="ignore"):
        return np.isin(values, np.r_[codes, np.array(codes, np.float32)])


def _warn_of_codes(column: ColumnText, values: Floats) -> None:
    """Warn of a usual code for a gap that lies far beyond the other values, or alone below 0."""
    is_code = _is_any_of(values, _CODES) | (np.abs(values) > _LEAST_FILL_VALUE)
    if not is_code.any():
        return
    rest = values[~(is_code | np.isnan(values))]
    if len(rest) < 3:
        return
    low = float(rest.min())
    high = float(rest.max())
    least = 0.0
    if low < 0:
        least = low - (high - low)
    is_far = is_code & ((values < least) | (values > high + 2 * (high - low)))
    if is_far.any():
        line, cell = column.cell(int(is_far.argmax()))
        doubt = (
            f"is read as a number, but the other cells run from {low:g} to {high:g}. If it stands "
            f"for a missing value, use --na {cell} --missing drop"
        )
        column.account.warn(line, column.about(cell, doubt))


def _check_units(column: ColumnText, unit: str) -> None:
    """Refuse a cell that lacks the unit of the others. A plain zero is zero in any unit."""
    own = re.escape(unit)
    has_it = rf"[^\n]*?(?<![A-Z]){own}"
    odd = column.find(rf"(?!{has_it}|[0.,]*$).+")
    if odd:
        raise column.error(odd, f"lacks the {unit} of other cells", "Write the column in one unit.")


def _is_plain(text: str, mark: str) -> bool:
    """Return whether cells hold nothing but digits, signs, exponents and the decimal mark."""
    return not text.translate(_PLAIN).replace(mark, "")


def _floats(column: ColumnText, piece: Piece, mark: str) -> Floats:
    """Return the numbers in one piece of a column, with NaN for its empty cells."""
    text = piece.text
    if not _is_plain(text, mark):
        bad = re.search(f"^(?!{NUMBER[mark].pattern}$).+", text, re.MULTILINE)
        if bad:
            raise _not_a_number(column, (piece.line_at(bad.start()), bad[0]), mark)
        text = re.sub(UNIT, "", text)
    cells = text.translate(_TO_PYTHON[mark]).split("\n")
    if "" in cells:
        cells = [cell or "nan" for cell in cells]
    try:
        return np.fromiter(map(float, cells), float)
    except ValueError:
        bad_cell = column.find(f"(?!{NUMBER[mark].pattern}$).+")
        assert bad_cell
        raise _not_a_number(column, bad_cell, mark) from None


def _not_a_number(column: ColumnText, found: tuple[int, str], mark: str) -> Refusal:
    if NUMBER[_OTHER[mark]].fullmatch(found[1]):
        return column.spoiled(found, f"is not a number with the decimal mark {mark!r}")
    return column.spoiled(found, "is not a number")


def _codes(dialect: Dialect, mark: str) -> Iterable[float]:
    """Yield the value of each code of --na that is a number, read with ``mark`` if it can be."""
    for code in map(clean, dialect.na):
        for own in (mark, _OTHER[mark]):
            if NUMBER[own].fullmatch(code):
                yield float(re.sub(UNIT, "", code).translate(_TO_PYTHON[own]))
                break


def as_numbers(column: ColumnText, mark: str, dialect: Dialect) -> Floats:
    """Return the cells as numbers with this decimal mark, and NaN where one is missing."""
    values = np.concatenate([_floats(column, piece, mark) for piece in column.pieces])
    for piece in column.pieces:
        if _is_plain(piece.text, mark):
            continue
        unit = re.search(UNIT, piece.text)
        if unit:
            _check_units(column, unit[0])
            break
    coded = _is_any_of(values, list(_codes(dialect, mark)))
    if coded.any() and not dialect.keep_missing:
        raise column.missing(column.cell(int(coded.argmax())))
    values[coded] = np.nan
    huge = np.isinf(values)
    if huge.any():
        raise column.error(column.cell(int(huge.argmax())), "is too large", "Rescale the column.")
    _warn_of_codes(column, values)
    return values
