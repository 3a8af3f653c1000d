"""Reads arrays and options as leniently as scikit-misc does."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError, LoessWarning, warn
from .._base.numbers import Floats, as_floats, as_real

_NOT_A_TIME = float(np.iinfo(np.int64).min)


def time_type(value: Any) -> str | None:
    """NumPy's name for the type and unit of dates or durations."""
    with contextlib.suppress(TypeError, ValueError):  # as_floats says what is wrong
        dtype = getattr(value, "dtype", None)
        if getattr(dtype, "kind", "O") not in "mM":
            dtype = np.asarray(value).dtype
        if dtype is not None and dtype.kind in "mM":
            return str(dtype.base)  # without pandas' time zone
    return None


def _times(value: Any, name: str, own: str, wanted: str) -> Floats:
    given = np.asarray(value, dtype=own)
    times, missing = given.astype(wanted), np.isnat(given)
    if times.dtype.kind != given.dtype.kind or (times.astype(own) != given)[~missing].any():
        raise LoessError(
            f"{name} is {own} and cannot be written exactly as {wanted}, the type of x. "
            "Give both the same type and unit."
        )
    return np.where(missing, np.nan, times.astype(np.float64))


def numbers(value: Any, name: str, times_as: str | None = None) -> Floats:
    """Dates and durations count their unit, or that of ``times_as``; text is parsed."""
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, numbers(value.data, name, times_as))
    if own := time_type(value):
        return _times(value, name, own, times_as or own)
    try:
        return as_floats(value, name)
    except LoessError:
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if not any(map(np.iscomplexobj, np.asarray(value).flat)):
                array = np.asarray(value, dtype=np.float64)
                return np.where(array == _NOT_A_TIME, np.nan, array)
        raise


def _flags(value: Any, name: str, p: int) -> NDArray[np.bool_]:
    flags = np.asarray(False if value is None else value).astype(bool)
    if flags.ndim == 0:
        return np.full(p, flags)
    if len(flags) != p:
        text = f"{name} has {len(flags)} flag(s) for {p} predictor(s). Pass one for each."
        if flags[p:].any():
            raise LoessError(text)
        warn(f"{text} Missing flags are taken as False.", LoessWarning)
    return flags[:p]


def option(value: Any, name: str, p: int) -> Any:
    """The value for that field of ``model`` or ``control``."""
    if name in ("parametric", "drop_square"):
        return _flags(value, name, p)
    if name in ("family", "surface", "statistics", "trace_hat"):
        return value.lower() if isinstance(value, str) else value
    number = as_real(bool(value) if isinstance(value, np.bool_) else value, name)
    if name in ("span", "cell"):
        if not number > 0:
            raise LoessError(f"{name} is {value}. Use a positive {name}, such as 0.5.")
        return number
    if name == "degree" and not 0 <= number <= 2:
        raise LoessError(f"degree is {value}. Use 0, 1 or 2.")
    if name == "iterations" and not number >= 0:
        raise LoessError(f"iterations is {value}. Use 0 or more.")
    if not np.isfinite(number):
        raise LoessError(f"{name} is {value}. Use a finite number.")
    return bool(int(number)) if name == "normalize" else int(number)
