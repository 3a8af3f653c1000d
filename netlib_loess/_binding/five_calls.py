"""The calls of 1992."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from .._base.docstrings import documented
from .._base.messages import LoessError, out_of_memory
from .._base.numbers import Floats, Whole, address, as_count, as_flag, as_real
from .._inputs.axes import warn_if_unpaired
from .._inputs.reading import as_vector, read
from .._inputs.schema import Schema
from .._inputs.values import Values
from . import native
from .context import Call, Progress
from .native import library
from .nesting import warn_unless_nested
from .structs import LoessStruct, Surface, schema_of, struct_of

AnyStruct = TypeVar("AnyStruct", bound=LoessStruct)


@dataclass(slots=True, eq=False)
class PredStruct:
    """What `predict` returns.

    Attributes
    ----------
    fit : ndarray
        The surface at each point.
    se_fit : ndarray
        Its standard errors, or NaN if they were not asked for.
    residual_scale : float
        The fit's residual standard error, ``out.s``.
    df : float
        The degrees of freedom for limits from Student's t.
    """

    fit: Floats
    se_fit: Floats
    residual_scale: float
    df: float
    _has_se: bool = True


@dataclass(slots=True, eq=False)
class CiStruct:
    """What `pointwise` returns.

    Attributes
    ----------
    fit : ndarray
        The surface at each point.
    upper, lower : ndarray
        The confidence limits at each point.
    """

    fit: Floats
    upper: Floats
    lower: Floats


@dataclass(slots=True)
class AnovaStruct:
    """What `anova` returns.

    Attributes
    ----------
    dfn, dfd : float
        The degrees of freedom of the numerator and of the denominator.
    F_value : float
        The F statistic.
    Pr_F : float
        The p value. A small one says that the smoother fit misses something that the other finds.
    """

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
    """Return the matrix that C stores column by column."""
    n = as_count(rows, f"the row count of {name}")
    p = as_count(columns, "p")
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
    """Do what ``loess_setup`` does, for a subclass too. The engine will refuse any gaps."""
    try:
        if n is not None or p is not None:
            x = _from_columns(x, n, p, "x")
        schema, rows = Schema.learn(x)
        if any(variable.time for variable in schema.variables):
            raise LoessError("x holds dates or times. Convert them to numbers, or use fit.")
        response = read(y, "y").column(len(rows.array))
        if response.axes:
            warn_if_unpaired([("x", rows.axis()), ("y", response.axis())])
        lo = kind(rows.array, response.floats())
    except MemoryError as error:
        raise out_of_memory(error) from None
    lo._schema = Schema(schema.variables, named=False)
    lo._rows = rows.axis()
    return lo


def points_of(points: object, lo: LoessStruct, m: object) -> Floats:
    """Return (m, p) numbers, from the arguments of ``predict``."""
    if m is not None:
        points = _from_columns(points, m, lo.in_.p, "points")
    return schema_of(lo).read(points)


def loess_setup(x: Any, y: Any, n: Whole | None = None, p: Whole | None = None) -> LoessStruct:
    """Copy data into a struct with the default options of the 1992 library.

    This is the first of the five calls. Set the struct's fields, and then pass it to `loess`.
    Its edition is "1992" until you set ``control.edition``.

    Parameters
    ----------
    x : array-like or frame
        The predictors, of shape (n,) or (n, p). With `n` and `p` they may be flat, one column
        after another, as in C.
    y : array-like
        The response, with a value for each row.
    n, p : int, optional
        The numbers of rows and of predictors. Only a flat `x` needs them.

    Returns
    -------
    LoessStruct
        A struct that is not yet fitted.

    Raises
    ------
    LoessError
        If the shapes do not agree, or the values are not numbers.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> lo = nl.loess_setup(gas.x, gas.y)
    >>> lo.model.span = 2 / 3
    >>> nl.loess(lo)
    >>> nl.loess_summary(lo)
    Number of Observations: 22
    Equivalent Number of Parameters: 5.5
    Residual Standard Error: 0.3404
    >>> limits = nl.pointwise(nl.predict([0.7, 1.0], lo, se=True), coverage=0.99)
    >>> limits.upper.round(2)
    array([2.74, 4.48])
    """
    return set_up(LoessStruct, x, y, n, p)


def new_struct(x: Floats, y: Floats, weights: Floats | None) -> LoessStruct:
    """Return a struct of arrays whose shapes are known to agree."""
    try:
        return LoessStruct(x, y, weights)
    except MemoryError as error:
        raise out_of_memory(error) from None


@documented
def loess(
    lo: LoessStruct, *, threads: Whole | None = None, progress: Progress | None = None
) -> None:
    """Fit a struct, which fills its ``out`` and ``kd_tree``.

    Parameters
    ----------
    lo : LoessStruct
        What `loess_setup` returned. If the fit fails, the struct keeps any earlier one.
    {threads, progress}

    Raises
    ------
    {SpanError, LoessError}

    Warns
    -----
    LoessWarning
        If the result is doubtful. The subclass says why.

    See Also
    --------
    loess_setup : It has an example.
    """
    try:
        _struct(lo, "lo")._fit(threads, progress)
    except MemoryError as error:
        raise out_of_memory(error) from None


def summary_text(lo: LoessStruct) -> str:
    call = Call(brief=True)
    summary = native.Message()
    call.check(library.loess_try_summary(_struct(lo, "lo")._c, summary, call.context))
    return summary.text.decode()


def loess_summary(lo: LoessStruct) -> None:
    """Print the number of rows, the equivalent number of parameters and the residual scale.

    Parameters
    ----------
    lo : LoessStruct
        A fitted struct.

    Raises
    ------
    NotFittedError
        If the struct has no fit.
    """
    print(summary_text(lo), end="")


@documented
def predict(
    points: Any,
    lo: LoessStruct,
    se: bool = False,
    *,
    m: Whole | None = None,
    threads: Whole | None = None,
    progress: Progress | None = None,
) -> PredStruct:
    """Evaluate the surface of a fitted struct, and its standard errors.

    Parameters
    ----------
    points : array-like or frame
        Where to evaluate, with a row for each point. With `m` they may be flat, one column after
        another, as in C.
    lo : LoessStruct
        A fitted struct.
    se : bool, default False
        Whether to compute standard errors too, which `pointwise` needs.
    m : int, optional
        The number of points. Only flat `points` need it.
    {threads, progress}

    Returns
    -------
    PredStruct
        The surface in ``fit``, and its standard errors in ``se_fit``.

    Raises
    ------
    NotFittedError
        If the struct has no fit, or its data or model were changed since.
    ExtrapolationError
        If a point lies beyond an interpolated surface, in editions 1992 and 2006.

    Warns
    -----
    ExtrapolationWarning
        If such a point got NaN, in edition r.

    See Also
    --------
    loess_setup : It has an example.
    """
    lo = _struct(lo, "lo")
    se = as_flag(se, "se")
    try:
        rows = points_of(points, lo, m)
        call = Call(threads, progress, brief=len(rows) < lo._brief_points())
        flags = native.WITH_SE if se else 0
        fit, errors, pre, status = Surface(lo, may_refit=se).predict(rows, flags, call)
        call.finish(status)
        if errors is None:
            errors = fit * np.nan
    except MemoryError as error:
        raise out_of_memory(error) from None
    return PredStruct(fit, errors, pre.residual_scale, pre.df, se)


@documented
def pointwise(pre: PredStruct, coverage: float = 0.95) -> CiStruct:
    """Give confidence limits at each point of a prediction.

    Parameters
    ----------
    pre : PredStruct
        What `predict` returned with ``se=True``.
    {coverage}

    Returns
    -------
    CiStruct
        The surface, plus and minus its standard error times a quantile of Student's t.

    Raises
    ------
    LoessError
        If the prediction has no standard errors, or the coverage is not between 0 and 1.

    See Also
    --------
    loess_setup : It has an example.
    """
    if not isinstance(pre, PredStruct):
        raise LoessError(f"pre is a {type(pre).__name__}. Pass what predict() returned.")
    fit = np.ascontiguousarray(as_vector(pre.fit, "pre.fit"))
    errors = np.ascontiguousarray(as_vector(pre.se_fit, "pre.se_fit", len(fit)))
    given = native.Pred(fit=address(fit), residual_scale=pre.residual_scale, df=pre.df)
    if pre._has_se:  # else the engine refuses it
        given.se_fit = address(errors)
    ci = CiStruct(fit=np.empty(len(fit)), upper=np.empty(len(fit)), lower=np.empty(len(fit)))
    limits = native.Ci(address(ci.fit), address(ci.upper), address(ci.lower))
    call = Call(brief=True)
    coverage = as_real(coverage, "coverage")
    call.finish(library.loess_try_pointwise(given, len(fit), coverage, limits, call.context))
    return ci


def anova(one: LoessStruct | HasStruct, two: LoessStruct | HasStruct) -> AnovaStruct:
    """Return the 1992 library's test of two fits, with its messages alone."""
    first = struct_of(one, "one")
    second = struct_of(two, "two")
    call = Call(brief=True)
    out = native.Anova()
    call.finish(library.loess_try_anova(first._c, second._c, out, call.context))
    if not call.context.warning_count:
        warn_unless_nested(first, second)
    return AnovaStruct(out.dfn, out.dfd, out.F_value, out.Pr_F)
