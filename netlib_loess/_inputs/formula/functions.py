"""What a term may compute. Truth is 1 or 0, and NaN stays missing through it, as NA does in R."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..._base.numbers import Floats

Operation = Callable[..., Any]


def _unless_missing(operation: Operation) -> Operation:
    """Return the operation, made to give NaN wherever one of its arguments is NaN."""

    def guarded(*values: Floats) -> Floats:
        missing = reduce(np.logical_or, map(np.isnan, values))
        return np.where(missing, np.nan, operation(*values))

    return guarded


def _and(a: Floats, b: Floats) -> Floats:
    # As in R, false and missing is false.
    return np.where((a == 0) | (b == 0), 0, _unless_missing(np.logical_and)(a, b))


def _or(a: Floats, b: Floats) -> Floats:
    return _not(_and(_not(a), _not(b)))


def _log(x: Floats, base: Floats | None = None) -> Floats:
    if base is None:
        return np.log(x)
    whole_powers = [np.log10(x), np.log2(x)]  # these give exact results at powers of the base
    return np.select([base == 10, base == 2], whole_powers, np.log(x) / np.log(base))


def _ifelse(test: Floats, yes: Floats, no: Floats) -> Floats:
    return np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no))


_not = _unless_missing(np.logical_not)
_xor = _unless_missing(np.logical_xor)
PREFIXES: dict[str, Operation] = {"-": np.negative, "+": np.positive, "!": _not, "~": _not}
OPERATORS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    **dict.fromkeys(("^", "**"), np.power),
    **dict.fromkeys(("%%", "%"), np.mod),
    **dict.fromkeys(("%/%", "//"), np.floor_divide),
    "&": _and,
    "|": _or,
    "<": _unless_missing(np.less),
    "<=": _unless_missing(np.less_equal),
    ">": _unless_missing(np.greater),
    ">=": _unless_missing(np.greater_equal),
    "==": _unless_missing(np.equal),
    "!=": _unless_missing(np.not_equal),
}


@dataclass(frozen=True)
class Function:
    """A function that a term may call. The first ``required`` of its parameters must be given."""

    operation: Operation
    parameters: tuple[str, ...] = ("x",)
    required: int = 1


_SAME_IN_NUMPY = "abs sqrt cbrt exp expm1 log2 log10 log1p sin cos tan sinh cosh tanh floor trunc"
_UP_TO_EIGHT = tuple(f"x{place}" for place in range(1, 9))
FUNCTIONS = {
    **{name: Function(np.positive) for name in ("I", "{", "as.numeric")},
    **{name: Function(getattr(np, name)) for name in [*_SAME_IN_NUMPY.split(), "sign"]},
    **{f"a{name}": Function(getattr(np, f"arc{name}")) for name in ("sin", "cos", "tan")},
    **{f"a{name}h": Function(getattr(np, f"arc{name}h")) for name in ("sin", "cos", "tan")},
    "atan2": Function(np.arctan2, ("y", "x"), 2),
    "ceiling": Function(np.ceil),
    "round": Function(np.rint),
    "log": Function(_log, ("x", "base")),
    "pmin": Function(lambda *values: reduce(np.minimum, values), _UP_TO_EIGHT),
    "pmax": Function(lambda *values: reduce(np.maximum, values), _UP_TO_EIGHT),
    "ifelse": Function(_ifelse, ("test", "yes", "no"), 3),
    "is.na": Function(np.isnan),
    # These two learn from the data; see evaluation.py.
    "center": Function(np.positive),
    "scale": Function(np.positive, ("x", "center", "scale", "ddof")),
}
_LOGIC = {"and": _and, "or": _or, "xor": _xor, "not": _not, "invert": _not}


def function_named(name: str) -> Function | None:
    """Return a function of the table, or ``np.`` and an elementwise one; None if there is none."""
    if not name.startswith("np."):
        return FUNCTIONS.get(name)
    ufunc = vars(np).get(name.removeprefix("np."))
    if not isinstance(ufunc, np.ufunc):
        return None
    parameters = _UP_TO_EIGHT[: ufunc.nin]
    logic = _LOGIC.get(ufunc.__name__.rpartition("_")[2])
    if logic:
        return Function(logic, parameters, ufunc.nin)
    # It must take floats one by one, and give one float or one truth for each.
    floats = "d" * ufunc.nin
    if ufunc.signature or not {f"{floats}->d", f"{floats}->?"} & set(ufunc.types):
        return None
    if ufunc in (np.isnan, np.isfinite, np.fmin, np.fmax):  # these are meant to see NaN
        return Function(ufunc, parameters, ufunc.nin)
    return Function(_unless_missing(ufunc), parameters, ufunc.nin)
