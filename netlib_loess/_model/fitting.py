"""``fit``, the everyday way in."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._base.numbers import Floats
from .._calls.context import Progress
from .._calls.five_calls import loess, new_struct
from .._calls.options import Options, checked_options
from .._inputs.data import Data, data_of
from .._inputs.gathering import gather
from .outside import checked_outside
from .result import LoessFit


def fit(
    x: Any,
    y: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    span: float | None = None,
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
    or a flag per predictor. The span is 0.75 unless it is given. ``enp_target`` sets it from a
    wanted equivalent number of parameters, and ``neighbours`` from the rows of a neighbourhood.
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
    rows = gather(x, y, weights, data, missing).data
    return _fit_with(rows, checked_options(rows.schema, options), outside, threads, progress)


def _fit_with(
    data: Data,
    options: Options,
    outside: str | None,
    threads: int | None,
    progress: Progress | None,
) -> LoessFit:
    outside = checked_outside(outside)
    lo = new_struct(data.x, data.y, data.weights)
    options.give_to(lo)
    loess(lo, threads=threads, progress=progress)
    return LoessFit(lo, data.schema, data.response, data.rows, data.missing, outside, data.labels)


def fit_data(
    data: Data,
    *,
    outside: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> LoessFit:
    """``fit`` for data that are already gathered."""
    return _fit_with(data, checked_options(data.schema, options), outside, threads, progress)


def refit_to(model: LoessFit, y: Floats) -> LoessFit:
    """The same fit to another response, given for the rows that it used."""
    return fit_data(replace(data_of(model), y=y), **model.options, outside=model._outside)
