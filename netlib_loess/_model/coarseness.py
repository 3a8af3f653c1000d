"""Whether an interpolated surface of several predictors is far from the loess that it stands for.

With skewed or clustered predictors, the vertices of the tree can lie far from the rows, and the
cubics between them miss the local fits. R has the same numbers, so they are kept, with a warning.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .._base.messages import Doubt, LoessError, PoorFitWarning
from .._base.numbers import Floats
from .._binding import stages
from .._binding.options import Options
from .._binding.structs import LoessStruct
from .._inputs.data import Data

_WORST_ROWS = 48
_OTHER_ROWS = 96
_TOO_FAR = 0.5  # of the direct fit's s; it adds about a quarter to the variance of the residuals
_NEIGHBOURS_A_TERM = 6
_ROUNDING = 1e-9  # of y
_MEDIAN_OF_NORMAL = 0.6745  # of the size of a standard normal error


def _sample(sizes: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Return the places of some residuals, given their sizes, and the share that each stands for.

    A coarse surface often goes wrong at a few rows, which then have the largest residuals. So those
    are all taken, and the others at even steps in their rank.
    """
    n = len(sizes)
    if n <= _WORST_ROWS + _OTHER_ROWS:
        return np.arange(n), np.full(n, 1 / n)
    order = np.argsort(sizes)
    step = (n - _WORST_ROWS) / _OTHER_ROWS
    others = order[((np.arange(_OTHER_ROWS) + 0.5) * step).astype(np.intp)]
    counts = np.r_[np.full(_OTHER_ROWS, step), np.ones(_WORST_ROWS)]
    return np.r_[others, order[-_WORST_ROWS:]], counts / n


def _direct_values(lo: LoessStruct, data: Data, rows: NDArray[np.intp]) -> Floats:
    """Return the local fits at some rows, with the weights of the fit's last round."""
    weights = data.prior
    if lo.model.family == "symmetric":
        weights = lo.out.robust
        if lo.control.edition == "r":  # the others have multiplied these already
            weights = weights * data.prior
    q = stages.tree(lo, direct=True).q
    return stages.surface(lo, weights, q, data.y, data.x[rows], direct=True)


def _root_mean_square(values: Floats, shares: Floats) -> float:
    return math.hypot(*(np.sqrt(shares) * values))


def _scale(lo: LoessStruct, residuals: Floats, shares: Floats) -> float:
    """Return the direct fit's s, from a sample of its weighted residuals."""
    if lo.model.family == "symmetric":
        order = np.argsort(np.abs(residuals))
        middle = order[np.searchsorted(shares[order].cumsum(), 0.5)]
        size = abs(residuals[middle]) / _MEDIAN_OF_NORMAL
    else:
        size = _root_mean_square(residuals, shares)
    left = lo.out.one_delta / lo.in_.n  # the share of the errors' variance that residuals keep
    if 0 < left < 1:
        size /= np.sqrt(left)
    return float(size)


def is_tiny(lo: LoessStruct) -> bool:
    """Return whether the span is so small that a coarse surface is to be expected, on any data."""
    terms = Options(lo.in_.p, degree=lo.model.degree).terms
    return lo.model.span * lo.in_.n < _NEIGHBOURS_A_TERM * terms


def doubt_of_surface(lo: LoessStruct, data: Data) -> list[Doubt]:
    """Return a warning if direct fits at a sample of the rows lie far from the fitted values."""
    if lo.in_.p == 1 or lo.control.surface == "direct":
        return []
    root = np.sqrt(data.prior / data.prior.max())
    used = np.flatnonzero(root)
    places, shares = _sample(np.abs(root * lo.out.fitted_residuals)[used])
    rows = used[places]
    try:
        direct = _direct_values(lo, data, rows)
    except LoessError:  # as when ties fill a row's neighbourhood: there is no direct surface
        return []

    distance = _root_mean_square(root[rows] * (lo.out.fitted_values[rows] - direct), shares)
    rounding = _ROUNDING * max(map(abs, data.y_range))
    scale = max(_scale(lo, root[rows] * (data.y[rows] - direct), shares), rounding)
    if not distance > _TOO_FAR * scale:
        return []
    text = (
        f"The interpolated surface of {data.response} on {', '.join(data.schema.names)} at span "
        f"{lo.model.span:.4g} is coarse: it differs from the local fits by about "
        f"{distance / scale:.2g} times their residual standard error, so s, limits and tests "
        'mislead. Use surface="direct", or transform any skewed predictor.'
    )
    return [(text, PoorFitWarning)]
