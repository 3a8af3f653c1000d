"""A drop-in for the ``lowess`` of statsmodels 0.15, with its arguments and results."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.docstrings import documented
from .._base.messages import LoessError
from .._base.numbers import Floats, Whole, as_count, as_real, pieces
from .._binding import stages
from .._inputs.axes import warn_if_unpaired
from .._inputs.reading import read
from .._inputs.values import Values
from .._inputs.variables import Variable
from ._values import numbers, points_like

__all__ = ["lowess"]

_Rows = NDArray[np.intp]
_LEAST_WEIGHT = 1e-12  # a line needs two rows that weigh more
_LEAST_VARIANCE = 1e-12  # of x, in its own units; a smaller one is raised to this
_ROUNDING = 64 * np.finfo(float).eps


@documented
def lowess(
    endog: Any,
    exog: Any,
    frac: float = 2 / 3,
    it: Whole = 3,
    delta: float = 0.0,
    xvals: Any = None,
    is_sorted: bool = False,
    missing: str = "drop",
    return_sorted: bool = True,
) -> Floats:
    """Smooth a scatterplot as ``statsmodels.api.nonparametric.lowess`` does.

    Parameters
    ----------
    endog : array-like
        The response, y.
    exog : array-like
        The predictor, x: numbers, dates or quantities.
    frac : float, default 2/3
        The share of the rows that each local line uses. A larger share gives a smoother curve.
    it : int, default 3
        The number of robust rounds after the first fit.
    delta : float, default 0
        Lines are fitted about this far apart in x, and joined straight. With 0, every x has one.
    xvals : array-like, optional
        Where to evaluate; by default, at the data. It needs a `delta` of 0.
    is_sorted : bool, default False
        Whether rows with equal x keep their order. The rows are sorted by x in either case.
    missing : {"drop", "raise", "none"}, default "drop"
        With ``"drop"``, rows that hold NaN or infinity are left out. The other two refuse them.
    return_sorted : bool, default True
        Whether to return x too, and in its order.

    Returns
    -------
    ndarray
        Two columns: x in order, and the fitted values. With ``return_sorted=False``, the fitted
        values in the order of the rows. With `xvals`, the values at those points.

    Raises
    ------
    {LoessError}

    Examples
    --------
    >>> from netlib_loess import datasets
    >>> from netlib_loess.compat.statsmodels import lowess
    >>> gas = datasets.gas().columns
    >>> lowess(gas["NOx"], gas["E"], frac=0.4)[:2].round(3)
    array([[0.665, 1.332],
           [0.701, 2.14 ]])
    """
    response = numbers(endog, "endog")[0]
    predictor, time_type = numbers(exog, "exog")
    warn_if_unpaired([("exog", predictor.axis()), ("endog", response.axis())])
    y = _vector(response)
    x = _vector(predictor)
    variable = Variable.learn("exog", predictor)[0]
    frac = as_real(frac, "frac")
    it = as_count(it, "it")
    delta = as_real(variable.lengths(read(delta, "delta")), "delta")
    if not 0 <= frac <= 1:
        raise LoessError(f"frac is {frac:g}. Use a share of the rows, from 0 to 1.")
    if np.isnan(delta) or (xvals is not None and delta != 0):
        raise LoessError(f"delta is {delta:g}. Use a distance in x, or 0; with xvals, only 0.")
    rows = _sorted_rows(x, y, is_sorted, missing)
    if xvals is None:
        points = x
        places = rows
    else:
        at = points_like(xvals, "xvals", time_type, variable.unit)
        points = _vector(at.holding(np.atleast_1d(variable.numbers({"exog": at}))))
        places = np.flatnonzero(np.isfinite(points))
        if missing == "raise" and len(places) < len(points):
            raise LoessError('xvals holds NaN or infinity. Remove them, or use missing="drop".')
        places = places[np.argsort(points[places])]
    x = x[rows]
    y = y[rows]
    values = np.full(len(points), np.nan)
    if len(rows) and len(places):
        q = min(len(x), max(2, int(frac * len(x) + 1e-10)))
        anchors = _anchors(x, delta)
        weights = np.ones(len(x))
        for _ in range(it):
            weights = _robustness(y, _curve(x, y, weights, q, anchors))
        if xvals is None:
            values[places] = _curve(x, y, weights, q, anchors)
        else:
            values[places] = _lines(x, y, weights, q, points[places])
    if xvals is None and return_sorted:
        return np.column_stack([x, values[rows]])
    return values


def _vector(values: Values) -> Floats:
    """Return the array, if it has one dimension."""
    if values.array.ndim != 1:
        raise LoessError(f"{values.owner} has shape {values.array.shape}. Pass a vector.")
    return values.array


def _sorted_rows(x: Floats, y: Floats, is_sorted: bool, missing: str) -> _Rows:
    """Return the rows whose x and y are finite, in the order of x."""
    if len(x) != len(y):
        raise LoessError(f"endog has {len(y)} values and exog {len(x)}. Pass one of each per row.")
    if missing not in ("drop", "raise", "none"):
        raise LoessError(f'missing is {missing!r}. Use "drop", "raise" or "none".')
    rows = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    if missing != "drop" and len(rows) < len(x):
        raise LoessError('endog or exog holds NaN or infinity. Remove them, or use missing="drop".')
    if is_sorted:
        return rows[np.argsort(x[rows], kind="stable")]
    # The order of ties shows where a row keeps its own y. NumPy's default order matches.
    return rows[np.argsort(x[rows])]


def _anchors(x: Floats, delta: float) -> _Rows:
    """Return the rows of ascending x at which lines are fitted."""
    if delta <= 0:
        return np.flatnonzero(np.r_[True, x[1:] > x[:-1]])
    # A stride stops short of the last row, even if that is within reach.
    farthest = np.minimum(np.searchsorted(x, x + delta, "right") - 1, len(x) - 2)
    following = np.maximum(farthest, np.searchsorted(x, x, "right"))
    rows = [0]
    while following[rows[-1]] < len(x):
        rows.append(following[rows[-1]])
    return np.array(rows, dtype=np.intp)


def _curve(x: Floats, y: Floats, weights: Floats, q: int, anchors: _Rows) -> Floats:
    """Return the fitted values, (n,). An anchor without a line keeps its own y."""
    values = _lines(x, y, weights, q, x[anchors])
    return np.asarray(np.interp(x, x[anchors], np.where(np.isnan(values), y[anchors], values)))


def _robustness(y: Floats, fitted: Floats) -> Floats:
    """Return the bisquare weights, (n,). If most rows are fitted exactly, only those count."""
    sizes = np.abs(y - fitted)
    is_exact = sizes <= _ROUNDING * np.abs(y)
    if 2 * np.count_nonzero(is_exact) > len(y):
        return is_exact.astype(np.float64)
    cutoff = 6 * np.median(sizes)
    return np.asarray((1 - (np.minimum(sizes, cutoff) / cutoff) ** 2) ** 2)


def _lines(x: Floats, y: Floats, weights: Floats, q: int, points: Floats) -> Floats:
    """Return the values at ascending points, (m,); NaN where under two rows have weight."""
    values, deviations = stages.lines(x, y, weights, q, points)
    # The q nearest rows move on by one where a point passes the middle of x[i] and x[i + q].
    first = np.searchsorted((x[:-q] + x[q:]) / 2, points)
    radius = np.maximum(points - x[first], x[first + q - 1] - points)
    is_empty = ~_has_two(x[weights > _LEAST_WEIGHT], points, radius)
    values[is_empty] = np.nan
    # These two rows weigh at least 1e-4 times a tricube of 2.7e-8.
    is_sure = _has_two(x[weights > 1e-4], points, 0.999 * radius)
    is_damped = (deviations > 0) & (deviations < np.sqrt(_LEAST_VARIANCE))
    # Where _LEAST_WEIGHT or _LEAST_VARIANCE may matter, the line is worked out again with them.
    doubtful = np.flatnonzero(~is_empty & (is_damped | ~is_sure))
    for piece in pieces(len(doubtful), 16 * q):
        at = doubtful[piece]
        near = first[at, None] + np.arange(q)
        values[at] = _summed(x[near] - points[at, None], y[near], weights[near], radius[at])
    return values


def _has_two(x: Floats, points: Floats, radius: Floats) -> NDArray[np.bool_]:
    """Return whether two of the ascending x are nearer to each point than its radius, (m,)."""
    # The two nearest are among the two on each side.
    padded = np.r_[-np.inf, -np.inf, x, np.inf, np.inf]
    at = np.searchsorted(x, points)
    return np.asarray(sum(np.abs(padded[at + k] - points) < radius for k in range(4)) >= 2)


def _summed(offsets: Floats, y: Floats, weights: Floats, radius: Floats) -> Floats:
    """Return the local lines at offset 0, (m,), from plain sums.

    The offsets, y and the weights are (m, q), with a row for each neighbourhood.
    """
    weights = weights * (1 - (np.abs(offsets) / radius[:, None]) ** 3) ** 3
    has_line = np.count_nonzero(weights > _LEAST_WEIGHT, axis=1) >= 2
    weights /= np.where(has_line, weights.sum(axis=1), 1)[:, None]
    centre = (weights * offsets).sum(axis=1)
    mean = (weights * y).sum(axis=1)
    offsets = offsets - centre[:, None]
    variance = np.maximum((weights * offsets**2).sum(axis=1), _LEAST_VARIANCE)
    slope = (weights * offsets * (y - mean[:, None])).sum(axis=1) / variance
    return np.where(has_line, mean - slope * centre, np.nan)
