"""The calls of 1992."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from .._base.messages import ComparisonWarning, LoessError, out_of_memory, warn
from .._base.numbers import Floats, address, as_count, as_flag, as_real
from .._inputs.schema import Schema
from .._reader.axes import warn_if_unpaired
from .._reader.reading import as_vector, read
from .._reader.values import Values
from . import native
from .context import Call, Progress
from .native import library
from .nesting import why_not_comparable
from .structs import LoessStruct, predict_rows, schema_of, struct_of

AnyStruct = TypeVar("AnyStruct", bound=LoessStruct)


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


def _from_columns(flat: object, rows: object, columns: object, name: str) -> Values:
    """The matrix that C stores column by column."""
    n, p = as_count(rows, f"the row count of {name}"), as_count(columns, "p")
    values = read(flat, name)
    if values.array.shape == (n, p):
        return values
    if values.array.shape != (n * p,):
        raise LoessError(
            f"{name} has shape {values.array.shape}, but {n} rows by {p} columns need {n * p} "
            "values. Pass them flat, column by column."
        )
    if p == 1:
        return values
    return Values(name, values.array.reshape(p, n).T, unit=values.unit)


def set_up(kind: type[AnyStruct], x: object, y: object, n: object, p: object) -> AnyStruct:
    """``loess_setup`` for a subclass too. Rows keep their gaps, for the engine to refuse."""
    try:
        schema, rows = Schema.learn(x if n is None and p is None else _from_columns(x, n, p, "x"))
        if any(variable.time for variable in schema.variables):
            raise LoessError("x holds dates or times. Convert them to numbers, or use fit.")
        response = read(y, "y").column(len(rows.array))
        if response.axes:
            warn_if_unpaired([("x", rows.axis()), ("y", response.axis())])
        lo = kind(rows.array, response.floats())
    except MemoryError as error:
        raise out_of_memory(error) from None
    lo._schema, lo._rows = Schema(schema.variables, named=False), rows.axis()
    return lo


def points_of(points: object, lo: LoessStruct, m: object) -> Floats:
    """(m, p) numbers, from the arguments of ``predict``."""
    return schema_of(lo).read(points if m is None else _from_columns(points, m, lo.in_.p, "points"))


def loess_setup(x: Any, y: Any, n: int | None = None, p: int | None = None) -> LoessStruct:
    """Copy the data into a struct with the default options.

    ``x`` is (n,) or (n, p) with a row per observation or, given ``n`` and ``p``, flat and column
    by column as in C.
    """
    return set_up(LoessStruct, x, y, n, p)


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
    points: Any,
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
    lo, se = _struct(lo, "lo"), as_flag(se, "se")
    try:
        rows = points_of(points, lo, m)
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
