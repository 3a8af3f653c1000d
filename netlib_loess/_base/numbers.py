"""Checks on single numbers and on sizes, and room for large arrays."""

from __future__ import annotations

import contextlib
import ctypes
import numbers
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .messages import OVER_LIMIT, LoessError

Floats = NDArray[np.float64]
Whole = int | np.integer[Any]  # in public signatures
PlainNumbers = NDArray[Any] | Sequence[float] | Sequence[Sequence[float] | NDArray[Any]]
_BYTE = ctypes.c_char * 0
_HUGE_PAGE = 2 << 20
_VALUES_IN_A_PIECE = 2**24
MAX_MATRIX_ELEMENTS = 10**9


def address(array: NDArray[Any]) -> int:
    """Return the address of a contiguous array's data."""
    try:
        # This takes a third of the time of array.ctypes.data.
        return ctypes.addressof(_BYTE.from_buffer(array.data))
    except TypeError:  # it is read-only, or not in C's order
        return array.ctypes.data


def new_block(count: int) -> Floats:
    """Return an empty array, on huge pages if large: page faults can cost more than the fit."""
    if 8 * count < _HUGE_PAGE // 2:
        return np.empty(count)
    room = np.empty(count + 2 * _HUGE_PAGE // 8)
    start = (-address(room) % _HUGE_PAGE) // 8  # the first value on the boundary of a huge page
    return room[start : start + count]


def lies_within(values: Floats, low: float, high: float) -> bool:
    """Return whether all of a vector is in that range, and none of it is NaN."""
    if not len(values):
        return True
    # These two find any NaN too, and on short arrays take a fraction of the time of min and max.
    return low <= values.item(values.argmin()) and values.item(values.argmax()) <= high


def is_null(value: object) -> bool:
    """Return whether a value is None or pandas' NA, which cannot be compared with itself."""
    return value is None or type(value).__name__ == "NAType"


def as_real(value: object, name: str) -> float:
    """Return a real number as a float, which may be NaN or infinite; refuse anything else."""
    if type(value) is float:
        return value
    if type(value) is np.ndarray and value.ndim == 0:  # a subclass may have a mask or a unit
        value = value.item()
    if isinstance(value, numbers.Real):
        with contextlib.suppress(OverflowError):
            return float(value)
    raise LoessError(f"{name} is {value!r}. Use a finite number.")


def as_whole(value: object, name: str) -> int:
    """Return a whole number as an int. Beyond 2**53 floats skip some, so that is the limit."""
    if type(value) is int and abs(value) <= 2**53:
        return value
    number = as_real(value, name)
    if not number.is_integer() or abs(number) > 2**53:
        raise LoessError(f"{name} is {value!r}. Use a whole number.")
    return int(number)


def as_count(value: object, name: str, least: int = 0) -> int:
    """Return a whole number of at least ``least``."""
    count = as_whole(value, name)
    if count < least:
        raise LoessError(f"{name} is {count}. Use {least} or more.")
    return count


def as_flag(value: object, name: str) -> bool:
    """Return True, False, 1 or 0 as a bool; refuse anything else."""
    if isinstance(value, (bool, np.bool_, numbers.Real)) and value in (0, 1):
        return bool(value)
    raise LoessError(f"{name} is {value!r}. Use True or False.")


def as_coverage(value: object) -> float:
    coverage = as_real(value, "coverage")
    if not 0 < coverage < 1:
        raise LoessError(f"coverage is {coverage:g}. Use a value between 0 and 1, such as 0.95.")
    return coverage


def check_matrix_size(rows: int, columns: int) -> None:
    if rows * columns > MAX_MATRIX_ELEMENTS:
        raise LoessError(
            f"That matrix would be {rows:,} by {columns:,}, over the limit of "
            f"{MAX_MATRIX_ELEMENTS:,} elements (8 GB). Ask for fewer rows at a time.",
            OVER_LIMIT,
        )


def pieces(count: int, cost: float) -> Iterator[slice]:
    """Yield slices of ``count`` rows that each cost so many values.

    Python sees Ctrl-C only between two calls of NumPy, so long jobs go in pieces of a fraction of a
    second.
    """
    step = max(1, int(_VALUES_IN_A_PIECE / max(1, cost)))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array
