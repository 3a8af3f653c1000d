"""``local.fit``: reads and checks a local model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .._base.messages import LoessError, SpanError, check_choice
from .._base.numbers import Floats, as_count, as_flag, as_floats, as_real
from .._calls.context import Call, Progress
from .._inputs.data import (
    Data,
    frame_of,
    framed,
    is_formula,
    labelled,
    learn_factors,
    learn_predictors,
    learn_response,
    look_up,
)
from .._inputs.formula.terms import Part, parse_formula
from .._inputs.frames import by_name, check_row_labels
from .._inputs.labels import first_labels
from .._inputs.schema import Schema
from ._problem import KERNELS, Model, Regressors, term_table
from ._result import LocalFit

T = TypeVar("T")
_DEFAULT_FRACTION, _MAX_DEGREE, _MAX_PREDICTORS = 0.7, 3, 8
_DEFAULT_CUT = 0.8
Learned = tuple[Schema, Floats]


def _from_formula(
    text: str, data: Any
) -> tuple[Any, Learned, Learned | None, list[tuple[int, ...]]]:
    response, parts = parse_formula(text, frame_of(data).names)
    outer = parts[0] if len(parts) == 2 else Part([], True)
    products = [()] * outer.intercept + [tuple(map(outer.factors.index, t)) for t in outer.terms]
    return (
        response,
        learn_factors(parts[-1], data),
        learn_factors(outer, data) if outer.terms else None,
        products,
    )


def _gather(
    x: Any, y: Any, z: Any, weights: Any, data: Any, intercept: bool, missing: str, **beside: Any
) -> tuple[Data, Regressors, Floats]:
    labels = first_labels(data, x, y)
    x, z, data = framed(x), framed(z), framed(data)
    if is_formula(x, y):
        if z is not None:
            raise LoessError("A formula names z itself, as in 'y ~ z | x'. Leave z out.")
        y, predictors, outer, products = _from_formula(x, data)
    else:
        predictors = learn_predictors(x, data)
        outer = None if z is None else learn_predictors(z, data, "z")
        products = [(), *((j,) for j in range(outer[1].shape[1] if outer else 0))]
    products = [product for product in products if product or intercept]
    if not products:
        raise LoessError("The model has neither an intercept nor z. Keep one of them.")
    more = labelled(*outer, "z") if outer else []
    response, weights = learn_response(y, data), look_up(weights, data)
    check_row_labels(data=data, x=x, y=y, z=z, weights=weights, **beside)
    rows = replace(
        Data.complete(predictors, response, weights, missing, more), labels=labels
    ).copy()
    regressors = Regressors(outer[0] if outer else None, tuple(products))
    return rows, regressors, regressors.design(rows.rows.take(outer[1]) if outer else rows.x[:, :0])


def _each(
    value: Any, name: str, names: tuple[str, ...], default: T, check: Callable[[Any, str], T]
) -> list[T]:
    """One value per coefficient function: from one for all, a sequence, or a mapping by name."""
    value = by_name(value) or value
    if isinstance(value, Mapping) and set(value) <= set(names):
        value = [value.get(function, default) for function in names]
    values = (
        list(value) if np.iterable(value) and not isinstance(value, str) else [value] * len(names)
    )
    if len(values) != len(names) or isinstance(value, Mapping):
        raise LoessError(
            f"{name} is {value!r}. Pass one value, or one for each of {', '.join(names)}."
        )
    return [check(item, name) for item in values]


def _scales(scale: Any, rows: Data) -> Floats:
    x = rows.x
    if x.shape[1] > _MAX_PREDICTORS:
        raise LoessError(f"x has {x.shape[1]} columns. Use at most {_MAX_PREDICTORS}.", 101)
    for j in np.flatnonzero(np.ptp(x, axis=0) == 0)[:1]:
        raise LoessError(f"x is constant in column {rows.schema.names[j]!r}. Remove that column.")
    if scale is None or isinstance(scale, str):
        by_deviation = check_choice("scale", scale or "none", ("none", "sd")) == "sd"
        return x.std(0, ddof=1) if by_deviation else np.ones(x.shape[1])
    if named := by_name(scale):
        scale = [named.get(name, np.nan) for name in rows.schema.names]
    given = as_floats(scale, "scale")
    if given.shape not in ((), x.shape[1:]) or not ((given > 0) & np.isfinite(given)).all():
        raise LoessError(f"scale is {scale!r}. Use None, 'sd', or a positive number per predictor.")
    return np.full(x.shape[1], given)


def _positive(value: object, name: str) -> float | None:
    if value is not None and not 0 < as_real(value, name) <= 1e50:
        raise LoessError(f"{name} is {value}. Use a positive number.")
    return None if value is None else as_real(value, name)


def _tree_cut(
    surface: str, cut: object, regressors: Regressors, period: float | None, radius: Any
) -> float | None:
    checked = _positive(as_real(cut, "cut"), "cut")
    if check_choice("surface", surface, ("direct", "tree")) == "direct":
        if checked != _DEFAULT_CUT:
            raise LoessError("cut is for the tree. Pass surface='tree', or leave cut out.")
        return None
    unserved = {
        "z": regressors.schema is not None,
        "period": period is not None,
        "a radius per point": np.iterable(radius) and not isinstance(radius, str),
    }
    for option in filter(unserved.get, unserved):
        raise LoessError(f"The tree cannot serve {option}. Use surface='direct'.")
    return checked


def fit(
    x: Any,
    y: Any = None,
    z: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    intercept: bool = True,
    fraction: float | None = None,
    radius: Any = None,
    kernel: str = "tricube",
    product: bool = False,
    period: float | None = None,
    scale: Any = None,
    degree: Any = 2,
    cross_products: Any = True,
    surface: str = "direct",
    cut: float = _DEFAULT_CUT,
    points: Any = None,
    missing: str = "raise",
    threads: int | None = None,
    progress: Progress | None = None,
) -> LocalFit:
    """Fit y = z'theta(x) + e at ``points``, by default the data.

    Data are given as to ``netlib_loess.fit``, or as a formula ``"y ~ z | x"``. The bandwidth holds
    a ``fraction`` of the rows (0.7 if neither is given), or is a ``radius``, or is the larger of
    the two; ``radius`` may have a value per fitting point. ``degree`` and ``cross_products`` may
    have a value per coefficient function. ``period`` makes the one predictor circular.
    For a predictor of times, ``radius`` may be a duration. ``surface="tree"`` interpolates as
    LOCFIT does, in cells no wider than ``cut`` bandwidths.
    """
    per_row = radius if points is None else None
    rows, regressors, design = _gather(
        x, y, z, weights, data, as_flag(intercept, "intercept"), missing, radius=per_row
    )
    degrees = _each(degree, "degree", regressors.names, 2, as_count)
    crosses = _each(cross_products, "cross_products", regressors.names, True, as_flag)
    period = _positive(period, "period")
    if max(degrees) > _MAX_DEGREE - bool(period):
        raise LoessError(f"degree is {max(degrees)}. Use at most 3, or 2 with a period.")
    if period and (rows.x.shape[1] > 1 or scale is not None):
        raise LoessError("period is for one predictor, without scale. Leave one of them out.")
    scales = _scales(scale, rows)
    model = Model(
        rows,
        regressors,
        design,
        check_choice("kernel", kernel, KERNELS),
        as_flag(product, "product"),
        period,
        _DEFAULT_FRACTION
        if fraction is None and radius is None
        else _positive(fraction, "fraction"),
        scales,
        term_table(len(scales), degrees, crosses, bool(period)),
        _tree_cut(surface, cut, regressors, period, radius),
    )
    if radius is None and not model.neighbours:
        raise SpanError(
            f"A fraction of {model.fraction:g} of {len(rows.y)} rows is no row. Use a larger one.",
            104,
        )
    return LocalFit(model, points, radius, Call(threads, progress))
