"""What the residuals of a fit tell about its errors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..._base.messages import (
    CorrelationWarning,
    Doubt,
    LoessError,
    LoessWarning,
    WeightsWarning,
    silenced,
)
from ..._base.numbers import Floats
from ..._inputs.variables import Variable

if TYPE_CHECKING:
    from ..base import Fit

_ROUNDING_OF_Y = 1e-13
_ROUNDING = 1e-8  # of a residual's variance, over that of its error
# Independent errors give a score over this in 0.6% of large samples, and in fewer small ones.
_PLAIN_SCORE = 2.5
_CORRELATION_THAT_MATTERS = 0.1  # it makes standard errors a tenth too small
_SHARE_THAT_MATTERS = 0.1  # of rows of weight 0; it makes s a twentieth too small


def weighted_residuals(fit: Fit) -> Floats:
    """Return the residuals times the roots of the weights, (n,), whose errors have one variance."""
    data = fit._data
    return np.sqrt(data.prior) * (data.y - fit._fitted)


def has_residuals(fit: Fit) -> bool:
    """Return whether some residual is more than rounding, and s is positive."""
    data = fit._data
    rounding = _ROUNDING_OF_Y * max(map(abs, data.y_range)) * np.sqrt(data.prior.max())
    return bool(fit.s > 0 and np.nanmax(np.abs(weighted_residuals(fit))) > rounding)


def standardized_residuals(fit: Fit) -> tuple[NDArray[np.intp], Floats]:
    """Return the rows that tell something about the errors, and their residuals at full size.

    A fit leans towards each row, so the variance of a weighted residual is only a share of its
    error's. The share is 1 - 2 L_ii + w_i var(fit_i), and is divided out here.
    """
    data = fit._data
    with silenced(LoessWarning):  # the fit gave them
        shares = 1 - 2 * fit._diagonal + data.prior * fit._variances(fit._points(None))
    rows = np.flatnonzero((data.prior > 0) & (shares > _ROUNDING))
    if not len(rows):
        raise LoessError("The fit leaves no residuals to learn from. Use a larger span or radius.")
    return rows, weighted_residuals(fit)[rows] / np.sqrt(shares[rows])


def rows_along_x(fit: Fit) -> NDArray[np.intp]:
    """Return the rows that have weight and a fitted value, in the order of the one predictor."""
    data = fit._data
    rows = np.flatnonzero((data.prior > 0) & ~np.isnan(fit._fitted))
    return rows[np.argsort(data.x[rows, 0], kind="stable")]


def _holds_dates(variable: Variable) -> bool:
    """Return whether a predictor holds dates, or is a term made of some that do."""
    return any(each.holds_dates for each in (variable, *variable.sources))


def _residuals_by_date(curve: Fit) -> Floats:
    """Return the sum of the weighted residuals at each distinct x, in the order of x."""
    rows = rows_along_x(curve)
    starts = np.flatnonzero(np.diff(curve._data.x[rows, 0], prepend=-np.inf))
    return np.add.reduceat(weighted_residuals(curve)[rows], starts)


def doubt_of_independence(fit: Fit) -> list[Doubt]:
    """Return a warning if the fit is to dates, and neighbouring residuals are plainly alike."""
    variables = fit._data.schema.variables
    if len(variables) > 1 or not _holds_dates(variables[0]) or not has_residuals(fit):
        return []
    series = [_residuals_by_date(curve) / fit.s for curve in fit._curves]
    products = np.concatenate([each[:-1] * each[1:] for each in series])
    # Scaled by the products' own spread, the score holds for long tails and a changing variance.
    if not products.sum() > _PLAIN_SCORE * np.linalg.norm(products):
        return []
    correlation = products.sum() / sum(each @ each for each in series)
    if correlation < _CORRELATION_THAT_MATTERS:
        return []
    cure = 'Use variance="ar1"'
    if fit._is_robust:
        cure = 'Fit with family="gaussian" and use variance="ar1"'
    text = (
        f"Residuals that are neighbours in {variables[0].name} have a correlation of "
        f"{correlation:.2f}, so limits for the curve are too narrow, and tests find too much. "
        f"{cure} for standard errors and pointwise confidence limits. Or use a smaller span, if "
        "the fit misses a pattern."
    )
    return [(text, CorrelationWarning)]


def doubt_of_idle_rows(fit: Fit) -> list[Doubt]:
    """Return a warning if the fit's s counts many rows of weight 0, as that of R's loess does."""
    idle = fit.n - np.count_nonzero(fit._data.prior)
    if idle <= _SHARE_THAT_MATTERS * fit.n or fit._is_robust:
        return []
    text = (
        f"{idle} of the {fit.n} rows have a weight of 0. They count among the degrees of freedom, "
        "so s is too small and the limits are too narrow. Leave those rows out of the fit."
    )
    return [(text, WeightsWarning)]
