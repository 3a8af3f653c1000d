"""``lowess``: Cleveland's smoother of 1979."""

from __future__ import annotations

from numbers import Real
from typing import Any, Literal, overload

import numpy as np

from .._base.choices import Missing
from .._base.docstrings import documented
from .._base.messages import LoessError, LoessWarning, check_choice, warn
from .._base.numbers import Floats, PlainNumbers, Whole, as_real, as_whole
from .._base.r_words import knows_r_words
from .._binding import stages
from .._binding.context import Call, Progress
from .._inputs.data import Data
from .._inputs.gathering import gather
from .._inputs.points import Points, gather_points
from .._inputs.reading import read
from .._model.outside import finding_of, report_outside
from .smooth import like_y

_CUTOFF_MEDIANS = 6  # a residual over so many times the median size gets no weight
_FEWEST_DROPPED = 3  # fewer are what the robust rounds are for


@overload
def lowess(
    x: Any,
    y: PlainNumbers,
    f: float = ...,
    iterations: Whole = ...,
    delta: Any = ...,
    *,
    data: Any = ...,
    points: Any = ...,
    missing: Missing = ...,
    outside: Literal["nan", "raise"] | None = ...,
    threads: Whole | None = ...,
    progress: Progress | None = ...,
) -> Floats: ...
@overload
def lowess(
    x: Any,
    y: object = ...,
    f: float = ...,
    iterations: Whole = ...,
    delta: Any = ...,
    *,
    data: Any = ...,
    points: Any = ...,
    missing: Missing = ...,
    outside: Literal["nan", "raise"] | None = ...,
    threads: Whole | None = ...,
    progress: Progress | None = ...,
) -> Any: ...
@knows_r_words
@documented
def lowess(
    x: Any,
    y: Any = None,
    f: float = 2 / 3,
    iterations: Whole = 3,
    delta: Any = None,
    *,
    data: Any = None,
    points: Any = None,
    missing: Missing = "raise",
    outside: Literal["nan", "raise"] | None = None,
    threads: Whole | None = None,
    progress: Progress | None = None,
) -> Any:
    """Smooth a scatterplot with Cleveland's lowess of 1979, as R's ``lowess`` does.

    Lowess is the forerunner of loess. It takes one predictor, fits local lines, resists outliers
    by default, and gives no statistics.

    Parameters
    ----------
    x : array-like or str
        The one predictor: numbers, dates, durations or quantities. With `data`, it may instead be a
        column name, or a formula such as ``"NOx ~ E"``.
    {y}
    f : float, default 2/3
        The share of the rows that each local line uses. A larger share gives a smoother curve.
    iterations : int, default 3
        The number of robust rounds after the first fit. With 0, outliers keep their full weight.
    delta : float or duration, optional
        Lines are fitted about this far apart in x, and joined straight. The default is 1% of the
        range of x, and 0 fits a line at every x.
    {data}
    points : array-like, frame or mapping, optional
        Where to evaluate; by default, at the data. The curve is straight between the fitted values,
        as R's ``approx`` gives it.
    {missing}
    outside : {"nan", "raise"}, optional
        What a point beyond the range of x gets: NaN, or an error. The default is NaN and a warning.
    {threads, progress}

    Returns
    -------
    ndarray or series
        The fitted values, in the order of the rows; R sorts them by x. A series keeps its labels.
        With `points`, there is a value for each of those.

    Raises
    ------
    ExtrapolationError
        If a point lies beyond the data, and `outside` is ``"raise"``.
    {LoessError}

    Warns
    -----
    {ExtrapolationWarning}
    LoessWarning
        If most of y is one value, and the robust rounds drop the other rows.

    See Also
    --------
    netlib_loess.compat.statsmodels.lowess : The arguments and results of statsmodels.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> nl.lowess(gas.x, gas.y, f=0.4)[:3].round(3)
    array([4.703, 2.819, 3.358])
    """
    rows, stack, *_ = gather(x, y, data=data, missing=missing)
    if rows.x.shape[1] != 1:
        raise LoessError(f"x has {rows.x.shape[1]} columns, and lowess takes one. Use fit.")
    at = gather_points(rows, points)
    if outside is not None:
        check_choice("outside", outside, ("nan", "raise"))
    column = np.array(rows.x[:, 0])
    variable = rows.schema.variables[0]
    if delta is None:
        delta = 0.01 * float(np.ptp(column))
    elif variable.time is not None and not (isinstance(delta, Real) and delta == 0):
        delta = variable.time.length(delta, "delta")
    else:
        delta = variable.lengths(read(delta, "delta"))
    f = as_real(f, "f")
    iterations = as_whole(iterations, "iterations")
    delta = as_real(delta, "delta")
    call = Call(threads, progress)
    fitted = stages.lowess(column, np.array(rows.y), f, iterations, delta, call)
    call.finish(0)
    if iterations:
        _warn_if_minority_is_dropped(rows, fitted)
    if not at.are_data:
        fitted = _between(column, fitted, at, outside)
    return like_y(stack, fitted[None], at, points)


def _warn_if_minority_is_dropped(data: Data, fitted: Floats) -> None:
    """Warn if most of y is one value, as in a yes or a no, and the others count as outliers."""
    y = data.y
    if not (y[1:] == y[:-1]).any():  # a value that half the rows have comes twice in a row
        return
    usual = np.partition(y, len(y) // 2)[len(y) // 2]
    is_other = y != usual
    others = np.count_nonzero(is_other)
    if others < _FEWEST_DROPPED:
        return
    # With two values, the rounds favour the commoner one even where they drop no row.
    if np.ptp(y[is_other]):
        sizes = np.abs(y - fitted)
        dropped = np.count_nonzero(sizes[is_other] > _CUTOFF_MEDIANS * np.median(sizes))
        if others > len(y) / 2 or dropped < others / 2:
            return
    warn(
        f"{data.response} is {usual:g} in {len(y) - others} of {len(y)} rows, so the robust rounds "
        "take rows with another value for outliers, and the curve is not the mean of "
        f"{data.response}. For a mean or a proportion, use iterations=0.",
        LoessWarning,
    )


def _between(x: Floats, fitted: Floats, at: Points, outside: str | None) -> Floats:
    """Return the values at the points, (m,), on straight lines between the fitted values."""
    distinct, first = np.unique(x, return_index=True)  # tied rows have one fitted value
    values = np.interp(at.x[:, 0], distinct, fitted[first], left=np.nan, right=np.nan)
    finding = finding_of(at, values)
    if finding:
        report_outside(outside, "r", finding, can_extrapolate=False)
    return values
