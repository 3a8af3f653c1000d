"""Errors drawn for a smoother, and the bands that they give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.messages import (
    OVER_LIMIT,
    LoessError,
    OutlierWarning,
    PseudoinverseWarning,
    SeriesWarning,
    SpanError,
    bit_of,
    warn,
)
from .._base.numbers import Floats, as_count, check_matrix_size
from .._binding import stages
from .._binding.context import Call
from .._binding.options import Options
from .._inputs.labels import Table
from .._inputs.points import Points
from .._model.algebra import inverse_root
from .._model.base import Fit
from .._model.limits.residuals import standardized_residuals, weighted_residuals
from .._model.loess_fit import LoessFit
from .._model.outside import outside_flags
from .._stored_names import publish_as
from .smoother import Smoother

_MAX_REPLICATES = 10**6
_VALUES_AT_A_TIME = 2**20


@dataclass(frozen=True, eq=False)
class Bands(Table):
    """Limits from a bootstrap, each for one point by itself.

    Attributes
    ----------
    fit : ndarray
        The fit to the real data, at each point.
    lower, upper : ndarray
        The percentiles of the replicates that enclose the coverage.
    se : ndarray
        The standard deviation of the replicates.
    replicates : ndarray
        A surface that the data leave plausible for each resampled data set, along a first axis.
    """

    fit: Floats
    lower: Floats
    upper: Floats
    se: Floats
    replicates: Floats


publish_as(Bands, "netlib_loess.analysis")  # its public place, even if only local is imported


def residual_pool(model: Fit) -> Floats:
    """Return the weighted residuals of the rows that have weight."""
    residuals = weighted_residuals(model)
    return residuals[model._data.prior > 0]


def checked_replicates(replicates: object) -> int:
    count = as_count(replicates, "replicates", 2)
    if count > _MAX_REPLICATES:
        raise LoessError(f"replicates is {count}. Use at most {_MAX_REPLICATES:,}.", OVER_LIMIT)
    return count


def draw_errors(
    weights: Floats, pool: Floats | None, count: int, seed: Any
) -> Iterator[tuple[slice, Floats]]:
    """Yield ``count`` sets of errors in batches, each as its slice and an array (n, k).

    Errors come from the centred pool, or else from the normal distribution. Each is divided by the
    root of its row's weight, and is 0 for a weight of 0.
    """
    if not isinstance(seed, np.random.Generator):
        seed = as_count(seed, "seed")
    rng = np.random.default_rng(seed)
    if pool is not None:
        pool = pool - pool.mean()
    deviations = inverse_root(weights)
    batch = max(1, _VALUES_AT_A_TIME // len(weights))
    for start in range(0, count, batch):
        stop = min(start + batch, count)
        shape = (stop - start, len(weights))
        if pool is None:
            errors = rng.standard_normal(shape)
        else:
            errors = rng.choice(pool, shape)
        errors *= deviations
        yield slice(start, stop), errors.T


def studentized_replicates(
    model: Smoother, fit: Floats, evaluate: Callable[[Floats], Floats] | None, count: int, seed: Any
) -> Floats:
    """Return replicates along a last axis: the fit, less what errors alone would add to it.

    Each replicate's errors are rescaled to leave the data's own sum of squares, which allows for
    the doubt about s. ``evaluate`` takes errors (n, k) to the surface; None means at the data.
    """
    check_matrix_size(count, fit.size)
    prior = model._data.prior
    pool = standardized_residuals(model)[1]
    replicates = np.empty((*fit.shape, count))
    for places, errors in draw_errors(prior, pool, count, seed):
        smoothed = model._apply(errors)
        rss = prior @ np.nan_to_num(errors - smoothed, copy=False) ** 2
        ratios = np.divide(model.rss, rss, out=np.zeros(len(rss)), where=rss > 0)
        if evaluate is None:
            added = smoothed
        else:
            added = evaluate(errors)
        replicates[..., places] = fit[..., None] - np.sqrt(ratios) * added
    return replicates


def robust_replicates(model: LoessFit, at: Points, fit: Floats, count: int, seed: Any) -> Floats:
    """Return robust refits along a last axis, centred on the fit. One that failed is NaN."""
    check_matrix_size(count, fit.size)
    data = model._data
    pool = residual_pool(model)
    # Rows of weight 0 get no error. They keep their own, which the robust rounds count as before.
    centre = np.where(data.prior > 0, model._fitted, data.y)
    replicates = np.empty((len(fit), count))
    # Errors have either sign, since the mean of gross ones would shift every replicate.
    for places, errors in draw_errors(data.prior, np.r_[pool, -pool], count, seed):
        replicates[:, places] = _robust_refits(model, at, centre + errors.T).T

    is_failed = np.isnan(replicates).any(0, where=~np.isnan(fit)[:, None])
    _report_failures(int(is_failed.sum()), count)
    replicates[:, is_failed] = np.nan
    # The refits smooth the fit a second time, which flattens its peaks and valleys.
    replicates += (fit - replicates.mean(1, where=~is_failed))[:, None]
    return replicates


def _robust_refits(model: LoessFit, at: Points, responses: Floats) -> Floats:
    """Return the surface at the points, (k, m), for responses of shape (k, n)."""
    data = model._data
    options = Options(model.p, **model.options)
    start = np.array([0, len(data.y)])
    points = None
    if not at.are_data:
        points = at.x
    many = replace(data, y=np.array(np.vstack([data.y, responses]), order="C"))
    flags = outside_flags(model._outside)
    values, _, kinds = stages.fit_many(options, many, start, points, flags, Call())
    # Where outliers leave a neighbourhood empty or singular, the fit can end anywhere. One that
    # is singular for the data's own response, which is the first, may be so from ties in x.
    doubts = bit_of(OutlierWarning) | (bit_of(PseudoinverseWarning) & ~kinds[0, 0])
    values[(kinds[:, 0] & doubts) > 0] = np.nan
    return values[1:]


def _report_failures(failed: int, count: int) -> None:
    """Warn if some of the replicates failed, and raise an error if half or more did."""
    finding = (
        f"{failed} of {count} replicates could not be fitted, as a robust round left too few rows "
        "in some neighbourhood"
    )
    if 2 * failed >= count:
        raise SpanError(f"{finding}. Use a larger span.", 121)
    if failed:
        warn(f"{finding}. The limits are from the rest. Use a larger span.", SeriesWarning)


def bands_of(at: Points, fit: Floats, replicates: Floats, coverage: float) -> Bands:
    """Return the limits that replicates, along a last axis, give around the fit at the points."""
    tail = (1 - coverage) / 2
    count = replicates.shape[-1]
    by_value = replicates.reshape(-1, count)
    has_value = ~np.isnan(fit).reshape(-1, 1)
    is_sound = ~np.isnan(by_value).any(0, where=has_value)  # a robust refit can fail
    lower, upper, errors = np.empty((3, len(by_value)))
    step = max(1, _VALUES_AT_A_TIME // count)
    for start in range(0, len(by_value), step):
        piece = slice(start, start + step)
        sound = by_value[piece][:, is_sound]
        # Weibull's quantile p has the rank p (count + 1), where one more draw falls with chance p.
        lower[piece], upper[piece] = np.quantile(sound, [tail, 1 - tail], 1, method="weibull")
        errors[piece] = sound.std(1, ddof=1)
    return Bands(
        fit=at.restore(fit),
        lower=at.restore(lower.reshape(fit.shape)),
        upper=at.restore(upper.reshape(fit.shape)),
        se=at.restore(errors.reshape(fit.shape)),
        replicates=np.moveaxis(at.restore(replicates), -1, 0),
    )
