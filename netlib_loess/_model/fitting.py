"""``fit``, the everyday way in."""

from __future__ import annotations

import math
import operator
from dataclasses import replace
from itertools import repeat
from typing import Any

from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats, as_count, as_real
from .._calls.context import Progress
from .._calls.five_calls import loess, new_struct
from .._calls.structs import LoessStruct, set_option, use_edition_r
from .._inputs.data import ALL_ROWS, MISSING, Data, data_of, gather, unchecked
from .._inputs.schema import Schema
from .result import OUTSIDE, LoessFit


class _Default(float):
    """Lets ``fit`` tell its default span from the same span asked for."""


_DEFAULT_SPAN = _Default(0.75)


def fit(
    x: Any,
    y: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    span: float = _DEFAULT_SPAN,
    enp_target: float | None = None,
    neighbours: int | None = None,
    degree: int = 2,
    normalize: bool = True,
    parametric: Any = None,
    drop_square: Any = None,
    family: str = "gaussian",
    surface: str = "interpolate",
    statistics: str = "approximate",
    cell: float = 0.2,
    trace_hat: str = "wait.to.decide",
    iterations: int = 4,
    edition: str = "r",
    missing: str = "raise",
    outside: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> LoessFit:
    """Fit a loess curve or surface.

    ``x`` has a row per observation: a list, an array, a series or a frame. With ``data``, it may be
    a formula such as ``"NOx ~ C + E"``, and ``x``, ``y`` and ``weights`` may be column names.

    The model options are those of the struct; ``parametric`` and ``drop_square`` take column names
    or a flag per predictor. ``enp_target`` sets the span from a wanted equivalent number of
    parameters, and ``neighbours`` from the rows that a neighbourhood is to have.
    ``missing="drop"`` leaves out incomplete rows, which get NaN in the results.
    ``outside`` is the default for predictions beyond the data: "nan", "raise" or "direct".
    """
    options = {
        "span": span,
        "enp_target": enp_target,
        "neighbours": neighbours,
        "degree": degree,
        "normalize": normalize,
        "parametric": parametric,
        "drop_square": drop_square,
        "family": family,
        "surface": surface,
        "statistics": statistics,
        "cell": cell,
        "trace_hat": trace_hat,
        "iterations": iterations,
        "edition": edition,
    }
    is_plain = data is weights is outside is None and missing is MISSING[0]
    if not (is_plain and (arrays := unchecked(x, y))):
        given = gather(x, y, weights, data, missing)
        return fit_data(given, outside=outside, threads=threads, progress=progress, **options)
    try:
        set_options(lo := new_struct(arrays[1], arrays[2], None), arrays[0], options)
        loess(lo, threads=threads, progress=progress)
        return LoessFit(lo, arrays[0], "y", ALL_ROWS, missing, None)
    except LoessError as error:
        failure = error
    gather(x, y)  # its message, if it has one, is the better
    raise failure


# A new struct in edition r has these, and checking them again would take as long as a small fit.
_AS_IN_A_STRUCT = dict(fit.__kwdefaults__ or {})


def _span_for(lo: LoessStruct, name: str, value: object) -> float:
    n, p = lo.in_.n, lo.in_.p
    if name == "neighbours":
        if (q := as_count(value, name, 1)) > n:
            raise LoessError(f"neighbours is {q}, but there are {n} rows. Use fewer.")
        return math.nextafter(q / n, 2) if q / n * n < q else q / n
    if not (target := as_real(value, name)) > 0:
        raise LoessError(f"enp_target is {value}. Use a positive number.")
    terms = {0: 1, 1: p + 1}.get(lo.model.degree, (p + 1) * (p + 2) // 2)
    return float(1.2 * (terms - lo.model.drop_square.sum()) / target)  # handbook 4.1


def set_options(lo: LoessStruct, schema: Schema, options: dict[str, Any]) -> None:
    """Those of ``fit`` that describe the model."""
    usual, sizes = _AS_IN_A_STRUCT.get, []
    use_edition_r(lo)
    if all(map(operator.is_, options.values(), map(usual, options, repeat(usual)))):
        return
    for name, value in options.items():
        if value is usual(name, usual):
            continue
        if name in ("span", "enp_target", "neighbours"):
            sizes.append(name)
        if name not in ("enp_target", "neighbours"):
            is_flags = name in ("parametric", "drop_square")
            set_option(lo, name, schema.flags(value, name) if is_flags else value)
    if len(sizes) > 1:
        raise LoessError(
            f"Both {sizes[0]} and {sizes[1]} are given, and each sets the span. Pass one."
        )
    if sizes and sizes[0] != "span":
        lo.model.span = _span_for(lo, sizes[0], options[sizes[0]])


def fit_data(
    data: Data,
    *,
    outside: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> LoessFit:
    """``fit`` for data that are already gathered."""
    if outside is not None:
        check_choice("outside", outside, OUTSIDE)
    lo = new_struct(data.x, data.y, data.weights)
    set_options(lo, data.schema, options)
    loess(lo, threads=threads, progress=progress)
    return LoessFit(lo, data.schema, data.response, data.rows, data.missing, outside, data.labels)


def refit_to(model: LoessFit, y: Floats) -> LoessFit:
    """The same fit to another response, given for the rows that it used."""
    return fit_data(replace(data_of(model), y=y), **model.options, outside=model._outside)
