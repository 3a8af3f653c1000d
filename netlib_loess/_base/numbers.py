"""Turns what callers pass into float64 arrays and plain numbers, or says why it cannot."""

from __future__ import annotations

import contextlib
import ctypes
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .foreign import eager_frame, is_a
from .messages import OVER_LIMIT, LoessError

Floats = NDArray[np.float64]
_BYTE = ctypes.c_char * 0
_NOT_REAL = (str, bytes, complex, np.complexfloating, np.datetime64, np.timedelta64)
_HUGE_PAGE = 2 << 20
_VALUES_IN_A_PIECE = 2**24
MAX_MATRIX_ELEMENTS = 10**9


def address(array: NDArray[Any]) -> int:
    """Of a contiguous array's data."""
    if array.flags.writeable and array.flags.c_contiguous:
        return ctypes.addressof(_BYTE.from_buffer(array.data))  # a third of the time of the other
    return array.ctypes.data


def new_block(count: int) -> Floats:
    """``np.empty``, on whole huge pages if large: page faults can cost more than the fit."""
    if 8 * count < _HUGE_PAGE // 2:
        return np.empty(count)
    room = np.empty(count + 2 * _HUGE_PAGE // 8)
    return room[-address(room) % _HUGE_PAGE // 8 :][:count]


def is_null(value: object) -> bool:
    """None or pandas' NA, which cannot be compared with itself as NaN and NaT can."""
    return value is None or type(value).__name__ == "NAType"


def _from_objects(array: NDArray[Any], name: str) -> Floats:
    out = np.empty(array.shape)
    for index, value in np.ndenumerate(array):
        try:
            if isinstance(value, _NOT_REAL):
                raise TypeError
            missing = is_null(value) or value is np.ma.masked
            out[index] = np.nan if missing else float(value)
        except (TypeError, ValueError, OverflowError):
            place = f" in row {index[0]} (counting from 0)" if index else ""
            shown = repr(value.item() if isinstance(value, np.generic) else value)[:60]
            raise LoessError(
                f"{name} holds {shown}{place}, which is not a real number. Pass numbers."
            ) from None
    return out


def _has_times(value: object) -> bool:
    """polars makes an array of a frame by taking its times for counts of their unit."""
    return is_a(value, "polars", "DataFrame") and any(
        kind.is_temporal() for kind in eager_frame(value).schema.values()
    )


def as_floats(value: object, name: str) -> Floats:
    """A view if possible. Masked and missing elements become NaN."""
    if type(value) is np.ndarray and value.dtype == np.float64 and value.flags.aligned:
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, as_floats(np.asarray(value), name))
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise LoessError(f"{name} is not a regular array of numbers: {error}") from None
    if array.dtype.kind in "mM" or (array.ndim == 2 and _has_times(value)):
        raise LoessError(f"{name} holds dates or times. Convert them to numbers.")
    if array.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return array.astype(np.float64)
    return _from_objects(array, name)


def as_vector(value: object, name: str, length: int | None = None) -> Floats:
    array = as_floats(value, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise LoessError(f"{name} has shape {array.shape}. Pass one value per row.")
    if length is not None and len(array) != length:
        raise LoessError(
            f"{name} has {len(array)} values, but x has {length} rows. Pass one value per row."
        )
    return array


def as_matrix(value: object, name: str) -> Floats:
    array = as_floats(value, name)
    if array.ndim not in (1, 2):
        raise LoessError(f"{name} has shape {array.shape}. Pass (n,) or (n, p), a row per case.")
    return array[:, None] if array.ndim == 1 else array


def as_points(value: object, p: int, name: str = "points") -> Floats:
    """(m, p) rows. A vector is m points for one predictor, and one point for several."""
    array = as_floats(value, name)
    if array.ndim < 2 and (p == 1 or array.size in (0, p)):
        return array.reshape(-1, p)
    if array.ndim != 2 or array.shape[1] != p:
        raise LoessError(
            f"{name} has shape {array.shape}, but the fit has {p} predictor(s). "
            f"Pass a row per point, with {p} column(s)."
        )
    return array


def from_columns(flat: object, rows: object, columns: object, name: str) -> Floats:
    """The matrix that C stores column by column."""
    n, p = as_count(rows, f"the row count of {name}"), as_count(columns, "p")
    array = as_floats(flat, name)
    if array.ndim == 2 and array.shape == (n, p):
        return array
    if array.ndim != 1 or array.size != n * p:
        raise LoessError(
            f"{name} has shape {array.shape}, but {n} rows by {p} columns need {n * p} values. "
            "Pass them flat, column by column."
        )
    return array.reshape(p, n).T


def as_real(value: object, name: str) -> float:
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, numbers.Real):
        with contextlib.suppress(OverflowError):
            return float(value)
    raise LoessError(f"{name} is {value!r}. Use a finite number.")


def as_whole(value: object, name: str) -> int:
    number = as_real(value, name)
    if not number.is_integer() or abs(number) > 2**53:
        raise LoessError(f"{name} is {value!r}. Use a whole number.")
    return int(number)


def as_count(value: object, name: str, least: int = 0) -> int:
    count = as_whole(value, name)
    if count < least:
        raise LoessError(f"{name} is {count}. Use {least} or more.")
    return count


def as_flag(value: object, name: str) -> bool:
    if isinstance(value, (numbers.Real, np.bool_)) and value in (0, 1):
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
    """Of ``count`` rows that each cost so many values. Python sees Ctrl-C only between two calls of
    NumPy, so long jobs go in pieces of a fraction of a second."""
    step = max(1, int(_VALUES_IN_A_PIECE / max(1, cost)))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
