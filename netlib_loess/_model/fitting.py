"""``fit``, the everyday way in."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._base.choices import (
    Edition,
    Family,
    Missing,
    Outside,
    SpanCriterion,
    Statistics,
    Surface,
    TraceHat,
)
from .._base.docstrings import documented
from .._base.messages import LoessWarning, silenced
from .._base.numbers import Floats, Whole
from .._base.r_words import knows_r_words
from .._binding.context import Progress
from .._binding.five_calls import loess, new_struct
from .._binding.options import Options, checked_options
from .._inputs.data import Data
from .._inputs.gathering import gather
from .choosing import choose_span
from .loess_fit import LoessFit
from .outside import checked_outside


@knows_r_words
@documented
def fit(
    x: Any,
    y: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    span: float | SpanCriterion | None = None,
    enp_target: float | None = None,
    neighbours: Whole | None = None,
    degree: Whole = 2,
    normalize: bool = True,
    parametric: Any = None,
    drop_square: Any = None,
    family: Family = "gaussian",
    surface: Surface = "interpolate",
    statistics: Statistics = "approximate",
    cell: float = 0.2,
    trace_hat: TraceHat = "wait.to.decide",
    iterations: Whole = 4,
    edition: Edition = "r",
    missing: Missing = "raise",
    outside: Outside | None = None,
    threads: Whole | None = None,
    progress: Progress | None = None,
) -> LoessFit:
    """Fit a loess curve or surface.

    Loess follows the data without assuming a formula for the whole curve. At each point it takes
    the nearest rows, weights them by their distance, and fits a low polynomial to them. The
    curve's value there is that polynomial's.

    Parameters
    ----------
    {x, y, data, weights, span}
    enp_target : float, optional
        Sets the span so that the fit has about this equivalent number of parameters. The span is
        then 1.2 times the terms of the local polynomial, divided by `enp_target`, as in R.
    neighbours : int, optional
        Sets the span so that each neighbourhood has exactly this many rows. Give at most one of
        `span`, `enp_target` and `neighbours`.
    {degree, normalize, parametric, drop_square, family, surface, statistics, cell, trace_hat}
    {iterations, edition, missing}
    outside : {"nan", "raise", "direct"}, optional
        What the fit's methods give by default at points beyond the range of the data. See
        `LoessFit.predict`.
    {threads, progress}

    Returns
    -------
    LoessFit
        The fit, with its fitted values and statistics, and methods to predict, plot and save.

    Raises
    ------
    {SpanError, LoessError}

    Warns
    -----
    LoessWarning
        If the result is doubtful. The subclass says why: `SmallSpanWarning`,
        `PseudoinverseWarning` and `PoorFitWarning` are the commonest, and mostly call for a larger
        span.

    See Also
    --------
    smooth : The values alone, for many series or groups at once.
    netlib_loess.analysis.compare_spans : The scores of several spans, side by side.

    Notes
    -----
    Let h be the distance from a point to its q-th nearest row, where q is ``n * span`` rounded
    down. In the least-squares fit at that point, a row at distance d < h has its own weight times
    ``(1 - (d / h)**3)**3``, and other rows have none.

    There may be 8 predictors, or 4 at degree 2.

    References
    ----------
    W. S. Cleveland, E. Grosse and M.-J. Shyu (1992), *A Package of C and Fortran Routines for
    Fitting Local Regression Models*.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> model = nl.fit("NOx ~ E", data=gas.columns, span=2 / 3)
    >>> round(model.enp, 1), round(model.s, 4)
    (5.5, 0.3404)
    >>> model.predict([0.7, 1.0]).round(3)
    array([2.239, 4.089])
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
    return fit_with(rows, checked_options(rows.schema, options), outside, threads, progress)


def fit_with(
    data: Data,
    options: Options,
    outside: str | None,
    threads: Whole | None,
    progress: Progress | None,
) -> LoessFit:
    """Return the fit of gathered data with checked options."""
    outside = checked_outside(outside)
    if options.criterion:
        options = choose_span(data, options, threads, progress)
        progress = _at_the_end(progress)
    lo = new_struct(data.x, data.y, data.weights)
    options.give_to(lo)
    loess(lo, threads=threads, progress=progress)
    return LoessFit(
        lo,
        schema=data.schema,
        response=data.response,
        rows=data.rows,
        missing=data.missing,
        outside=outside,
        labels=data.labels,
        criterion=options.criterion,
    )


def _at_the_end(progress: Progress | None) -> Progress | None:
    """Return the progress of the last of many fits, which reports only that all are done."""
    if progress is None:
        return None

    def report_the_end(fraction: float) -> None:
        if fraction == 1:
            progress(1.0)

    return report_the_end


def fit_data(
    data: Data,
    *,
    outside: str | None = None,
    threads: Whole | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> LoessFit:
    """Return what ``fit`` does, for data that are already gathered."""
    return fit_with(data, checked_options(data.schema, options), outside, threads, progress)


def refit(model: LoessFit, y: Floats | None = None, **changes: Any) -> LoessFit:
    """Return the fit again, with other options or to a response for the rows that it used.

    It is a step of some analysis, so it gives no warnings.
    """
    data = model._data
    if y is not None:
        data = replace(data, y=y)
    with silenced(LoessWarning):
        return fit_data(data, **(model.options | changes), outside=model._outside)
