"""The calls of 1992."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._base.messages import ComparisonWarning, LoessError, out_of_memory, warn
from .._base.numbers import (
    Floats,
    address,
    as_flag,
    as_matrix,
    as_points,
    as_real,
    as_vector,
    from_columns,
)
from .._base.row_labels import warn_if_reordered
from . import native
from .context import Call, Progress
from .native import library
from .nesting import why_not_comparable
from .structs import LoessStruct, predict_rows, struct_of


@dataclass(slots=True, eq=False)
class PredStruct:
    """What ``predict`` returns. Without ``se``, ``se_fit`` is NaN."""

    fit: Floats
    se_fit: Floats
    residual_scale: float
    df: float
    _has_se: bool = True


@dataclass(slots=True, eq=False)
class CiStruct:
    """Pointwise limits."""

    fit: Floats
    upper: Floats
    lower: Floats


@dataclass(slots=True)
class AnovaStruct:
    """An F test."""

    dfn: float
    dfd: float
    F_value: float
    Pr_F: float


class HasStruct(Protocol):
    """A result of the everyday interface, which ``anova`` takes as well."""

    def __loess_struct__(self) -> LoessStruct: ...


def _struct(lo: object, name: str) -> LoessStruct:
    if isinstance(lo, LoessStruct):
        return lo
    raise LoessError(f"{name} is a {type(lo).__name__}. Pass what loess_setup() returned.")


def loess_setup(
    x: ArrayLike, y: ArrayLike, n: int | None = None, p: int | None = None
) -> LoessStruct:
    """Copy the data into a struct with the default options.

    ``x`` is (n,) or (n, p) with a row per observation or, given ``n`` and ``p``, flat and column
    by column as in C.
    """
    if type(y) is not np.ndarray:
        warn_if_reordered(x=x, y=y)
    try:
        rows = as_matrix(x, "x") if n is None and p is None else from_columns(x, n, p, "x")
        return LoessStruct(rows, as_vector(y, "y", len(rows)))
    except MemoryError as error:
        raise out_of_memory(error) from None


def new_struct(x: Floats, y: Floats, weights: Floats | None) -> LoessStruct:
    """For arrays whose shapes are known to agree."""
    try:
        return LoessStruct(x, y, weights)
    except MemoryError as error:
        raise out_of_memory(error) from None


def loess(lo: LoessStruct, *, threads: int | None = None, progress: Progress | None = None) -> None:
    """Fit, filling ``lo.out`` and ``lo.kd_tree``.

    ``progress`` is called with the fraction done; an exception that it raises stops the fit.
    """
    try:
        _struct(lo, "lo")._fit(threads, progress)
    except MemoryError as error:
        raise out_of_memory(error) from None


def summary_text(lo: LoessStruct) -> str:
    call, summary = Call(brief=True), native.Message()
    call.check(library.loess_try_summary(_struct(lo, "lo")._c, summary, call.context))
    return summary.text.decode()


def loess_summary(lo: LoessStruct) -> None:
    """Print the number of observations, the equivalent number of parameters, and s."""
    print(summary_text(lo), end="")


def predict(
    points: ArrayLike,
    lo: LoessStruct,
    se: bool = False,
    *,
    m: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> PredStruct:
    """Evaluate the surface, and with ``se`` its standard errors.

    ``points`` has a row per point or, given ``m``, is flat and column by column as in C.
    """
    p, se = _struct(lo, "lo").in_.p, as_flag(se, "se")
    try:
        rows = as_points(points, p) if m is None else from_columns(points, m, p, "points")
        call = Call(threads, progress, lo._is_brief(len(rows)))
        fit, errors, pre, status = predict_rows(lo, rows, native.WITH_SE if se else 0, call)
        call.finish(status)
        errors = np.full(len(fit), np.nan) if errors is None else errors
    except MemoryError as error:
        raise out_of_memory(error) from None
    return PredStruct(fit, errors, pre.residual_scale, pre.df, se)


def has_errors(pre: PredStruct) -> bool:
    return pre._has_se


def pointwise(pre: PredStruct, coverage: float = 0.95) -> CiStruct:
    """Confidence limits at each point of a prediction made with ``se=True``."""
    if not isinstance(pre, PredStruct):
        raise LoessError(f"pre is a {type(pre).__name__}. Pass what predict() returned.")
    fit = np.ascontiguousarray(as_vector(pre.fit, "pre.fit"))
    errors = np.ascontiguousarray(as_vector(pre.se_fit, "pre.se_fit", len(fit)))
    given = native.Pred(
        address(fit), address(errors) if pre._has_se else None, pre.residual_scale, pre.df
    )
    ci = CiStruct(*(np.empty(len(fit)) for _ in range(3)))
    limits = native.Ci(address(ci.fit), address(ci.upper), address(ci.lower))
    call, coverage = Call(brief=True), as_real(coverage, "coverage")
    call.finish(library.loess_try_pointwise(given, len(fit), coverage, limits, call.context))
    return ci


def anova(one: LoessStruct | HasStruct, two: LoessStruct | HasStruct) -> AnovaStruct:
    """Test the smoother of two nested fits against the other; their order does not matter."""
    first = struct_of(one, "one")
    second = struct_of(two, "two")
    call, out = Call(brief=True), native.Anova()
    call.finish(library.loess_try_anova(first._c, second._c, out, call.context))
    if not call.context.warning_count and (reason := why_not_comparable(first, second)):
        warn(f"{reason} The test holds only for nested fits to the same data.", ComparisonWarning)
    return AnovaStruct(out.dfn, out.dfd, out.F_value, out.Pr_F)
