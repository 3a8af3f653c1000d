"""Errors and warnings, and the engine's codes for them."""

from __future__ import annotations

import importlib
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

BAD_DEGREE = 195
BAD_INPUT = 1004
NOT_FITTED = 1005
OVER_LIMIT = 1006
NO_MEMORY = 1007
BAD_FILE = 1009
ORIGINAL_FAILED = 1010


class LoessError(ValueError):
    """What stops a call. The message names the cause and the cure.

    Parameters
    ----------
    message : str
        The text, which starts with that of the 1992 library if it had one.
    code : int, default 1004
        The 1992 library's number for the error, or one from 1001 on. It is kept as ``code``.
    """

    def __init__(self, message: str, code: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.code = code

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.code)


class SpanError(LoessError):
    """A neighbourhood is too small or empty. Use a larger span, or a lower degree.

    Its code is 104, 120 or 121.
    """


class ExtrapolationError(LoessError):
    """A point lies beyond the fitted surface. Pass ``outside="direct"`` to extrapolate.

    Its code is 122.
    """


class NotFittedError(LoessError):
    """The struct has no fit, or was changed since. Call `loess` on it."""


class LoessMemoryError(LoessError, MemoryError):
    """Memory ran out. It is a ``MemoryError`` too."""


class LoessWarning(UserWarning):
    """The base of every warning of this package, so that one filter can catch them all."""


class SmallSpanWarning(LoessWarning):
    """A neighbourhood has no more rows than the polynomial has terms.

    The curve then runs through the data and smooths nothing. Use a larger span.
    """


class PseudoinverseWarning(LoessWarning):
    """A local fit is singular.

    Its rows have too few distinct values to determine the polynomial, so the smallest solution is
    used. A larger span or a lower degree avoids that.
    """


class ChernobylWarning(LoessWarning):
    """The trace is outside the range that the approximate deltas cover.

    So `s`, `enp` and intervals are unreliable; ``statistics="exact"`` needs no approximation. The
    class is named after the first word of the 1992 message.
    """


class TreeLimitWarning(LoessWarning):
    """The k-d tree stopped at its size limit.

    The surface is then interpolated more coarsely than `cell` asks. A direct surface has no tree.
    """


class WeightsWarning(LoessWarning):
    """The prior weights make standard errors or limits doubtful.

    Editions 1992 and 2006 count the weights twice in standard errors and in the robust scale. In
    any edition, rows of weight 0 make `s` too small, and prediction limits at new points need the
    weight of a new row.
    """


class DegreesOfFreedomWarning(LoessWarning):
    """No residual degrees of freedom remain.

    The fit runs through the data, so `s` and intervals are NaN. Use a larger span, or more rows.
    """


class ExtrapolationWarning(LoessWarning):
    """Points beyond the data got NaN.

    Pass ``outside="direct"`` to extrapolate, or ``outside="nan"`` to accept NaN there.
    """


class ComparisonWarning(LoessWarning):
    """Two fits do not meet the conditions of an F test.

    The p value may then mislead. The fits are not on the same data, not nested, alike or robust;
    or the larger fits worse; or bias or unequal spreads would pass for a difference between levels.
    """


class OutlierWarning(LoessWarning):
    """A robust round left a neighbourhood without weights, and later rounds went on from there.

    A gross outlier pulled the first fit away from all its neighbours. Check that row.
    """


class ZeroScaleWarning(LoessWarning):
    """A robust fit's s is 0, although some residuals are not.

    Most rows are fitted exactly, so all others count as outliers, and intervals have no width.
    """


class PoorFitWarning(LoessWarning):
    """The surface fits very badly, strays far from y or from the direct one, or has enp below 0.

    Use a larger span or a lower degree, and compare with a direct surface.
    """


class RankWarning(LoessWarning):
    """A local model's neighbourhood is empty or rank-deficient, so the result there is NaN.

    Use a larger bandwidth or a lower degree.
    """


class SeriesWarning(LoessWarning):
    """Some series could not be fitted, and got NaN.

    The message names each of them, and the causes.
    """


class CorrelationWarning(LoessWarning):
    """The errors of neighbouring rows are correlated in a way that the limits do not allow for.

    For a dated series, use ``variance="ar1"``.
    """


Doubt = tuple[str, type[LoessWarning]]  # a warning that a fit keeps, to give at each use

_ERRORS: dict[int, type[LoessError]] = {
    104: SpanError,
    120: SpanError,
    121: SpanError,
    122: ExtrapolationError,
    NOT_FITTED: NotFittedError,
    NO_MEMORY: LoessMemoryError,
}
# In the order of enum loess_warning, which starts at 1.
WARNINGS = (
    SmallSpanWarning,
    PseudoinverseWarning,
    ChernobylWarning,
    TreeLimitWarning,
    WeightsWarning,
    DegreesOfFreedomWarning,
    ExtrapolationWarning,
    ComparisonWarning,
    OutlierWarning,
    ZeroScaleWarning,
    PoorFitWarning,
)


# For each open ``silenced`` or ``each_warning_once``, the innermost first: the categories that it
# holds back, and the function that it takes them with.
_Holder = tuple[tuple[type, ...], Callable[[str, type[LoessWarning]], None]]
_holders: ContextVar[tuple[_Holder, ...]] = ContextVar("holders", default=())


def bit_of(category: type[LoessWarning]) -> int:
    """Return the bit of a category, in the engine's masks of warnings."""
    return 1 << (WARNINGS.index(category) + 1)


def error_for(code: int, message: str) -> LoessError:
    """Return an error of the class that goes with the code."""
    return _ERRORS.get(code, LoessError)(message, code)


def out_of_memory(cause: MemoryError) -> LoessError:
    """Return a MemoryError as this package's error, unless it is one already."""
    if isinstance(cause, LoessError):
        return cause
    return error_for(
        NO_MEMORY,
        f"Out of memory: {str(cause) or 'the system would give this process no more'}. Free some "
        "memory, or use fewer rows or points.",
    )


def warn(message: str, category: type[LoessWarning]) -> None:
    """Warn at the first caller outside this package."""
    for categories, take in _holders.get():
        if issubclass(category, categories):
            take(message, category)
            return
    frame = sys._getframe()
    level = 1
    ours = ("netlib_loess", "contextlib")  # the second runs the ends of our own `with` blocks
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ours:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def warn_of(doubts: Iterable[Doubt]) -> None:
    """Give each of these warnings once."""
    for text, category in dict.fromkeys(doubts):
        warn(text, category)


@contextmanager
def _holding(holder: _Holder) -> Iterator[None]:
    """Make a holder the innermost one, for the length of the block."""
    token = _holders.set((holder, *_holders.get()))
    try:
        yield
    finally:
        _holders.reset(token)


@contextmanager
def silenced(*categories: type[LoessWarning]) -> Iterator[list[str]]:
    """Collect the texts of such warnings. Unlike a warnings filter, it holds in one thread."""
    texts: list[str] = []
    with _holding((categories, lambda text, _: texts.append(text))):
        yield texts


@contextmanager
def held_back() -> Iterator[list[Doubt]]:
    """Collect the text and the category of every warning."""
    doubts: list[Doubt] = []
    with _holding(((LoessWarning,), lambda *doubt: doubts.append(doubt))):
        yield doubts


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Hold warnings back to the end, where those that several steps gave alike come once."""
    with held_back() as doubts:
        yield
    warn_of(doubts)


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Return the value if it is one of the choices, and else raise an error that lists them."""
    if isinstance(value, str) and value in choices:
        return str(value)
    listed = ", ".join(map(repr, choices[:-1]))
    raise LoessError(f"{name} is {value!r}. Use {listed} or {choices[-1]!r}.")


def require(module: str, extra: str) -> ModuleType:
    """Import a module that an extra provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.split('.')[0]}, which the {extra!r} extra installs: "
            f'pip install "netlib-loess[{extra}]"'
        ) from error
