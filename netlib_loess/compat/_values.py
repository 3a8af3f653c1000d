"""Reads arrays and options as leniently as scikit-misc and statsmodels do."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError, LoessWarning, warn
from .._base.numbers import Floats, Whole, as_real
from .._inputs.reading import read
from .._inputs.values import Values

_NUMPY_TIMES = ({np.datetime64}, {np.timedelta64})
_NOT_A_TIME = float(np.iinfo(np.int64).min)


def _counts(given: NDArray[Any], name: str, wanted: str) -> Floats:
    """Return dates or durations as counts of the unit of the type ``wanted``; NaN for NaT."""
    times = given.astype(wanted)
    missing = np.isnat(given)
    if times.dtype.kind != given.dtype.kind or (times.astype(given.dtype) != given)[~missing].any():
        raise LoessError(
            f"{name} is {given.dtype} and cannot be written exactly as {wanted}, the type of x. "
            "Give both the same type and unit."
        )
    return np.where(missing, np.nan, times.astype(np.float64))


def _parsed(values: Values) -> Floats:
    """Return the values as floats. What our reader refuses, such as text, NumPy may convert."""
    try:
        return values.floats()
    except LoessError:
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if not any(map(np.iscomplexobj, values.array.flat)):
                array = values.array.astype(np.float64)
                return np.where(array == _NOT_A_TIME, np.nan, array)
        raise


def numbers(value: Any, name: str, times_as: str | None = None) -> tuple[Values, str | None]:
    """Return the value as floats, and NumPy's name for its type if it held dates or durations.

    Those count their own unit, or that of ``times_as``. Text is parsed.
    """
    values = read(value, name)
    array = values.array
    if array.dtype.kind == "O" and {type(each) for each in array.flat} in _NUMPY_TIMES:
        array = np.array(array.tolist())
    if array.dtype.kind not in "mM":
        return values.holding(_parsed(values)), None
    return values.holding(_counts(array, name, times_as or str(array.dtype))), str(array.dtype)


def points_like(value: Any, name: str, time_type: str | None, unit: object) -> Values:
    """Return new values of an x that had this type of times, or this unit, or neither."""
    points, own_type = numbers(value, name, time_type)
    if own_type and not time_type:
        if unit:
            raise LoessError(f"{name} holds times, but x had a unit. Pass it in that unit.")
        warn(
            f"{name} is {own_type} and is taken as counts of that unit, but x held plain numbers. "
            "Give both the same type.",
            LoessWarning,
        )
    return points


def _flags(value: Any, name: str, p: Whole) -> NDArray[np.bool_]:
    """Return the flags of at most p predictors, from None, one flag for all, or a sequence."""
    if value is None:
        value = False
    flags = np.asarray(value).astype(bool)
    if flags.ndim == 0:
        return np.full(p, flags)
    if len(flags) != p:
        text = f"{name} has {len(flags)} flag(s) for {p} predictor(s). Pass one for each."
        if flags[p:].any():
            raise LoessError(text)
        warn(f"{text} Missing flags are taken as False.", LoessWarning)
    return flags[:p]


def option(value: Any, name: str, p: Whole) -> Any:
    """Return the value, checked and converted, for that field of ``model`` or ``control``."""
    if name in ("parametric", "drop_square"):
        return _flags(value, name, p)
    if name in ("family", "surface", "statistics", "trace_hat"):
        if isinstance(value, str):
            return value.lower()
        return value
    if isinstance(value, np.bool_):  # unlike Python's, it is no real number
        value = bool(value)
    number = as_real(value, name)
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
    if name == "normalize":
        return bool(int(number))
    return int(number)
