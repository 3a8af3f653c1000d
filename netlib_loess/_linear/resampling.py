"""Errors drawn for a smoother, and the bands that refits to them give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeGuard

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
from .._base.numbers import Floats, as_count, as_coverage, check_matrix_size
from .._calls import stages
from .._calls.context import Call
from .._calls.options import Options
from .._inputs.data import data_of
from .._inputs.labels import Table
from .._inputs.points import Points
from .._model.algebra import inverse_root
from .._model.contract import Fit, fitted_of, values_at
from .._model.outside import outside_flags
from .._model.result import LoessFit

_MAX_REPLICATES, _VALUES_AT_A_TIME = 10**6, 2**22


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
        The fit to each resampled data set, along a first axis.
    """

    fit: Floats
    lower: Floats
    upper: Floats
    se: Floats
    replicates: Floats


Bands.__module__ = "netlib_loess.analysis"  # its public place, even if only local is imported


def draw_errors(model: Fit, kind: str, replicates: object, seed: Any) -> Iterator[Floats]:
    """Batches of errors, a replicate per column, with the variances that the weights imply."""
    count, root = as_count(replicates, "replicates", 2), np.sqrt(data_of(model).prior)
    if count > _MAX_REPLICATES:
        raise LoessError(f"replicates is {count}. Use at most {_MAX_REPLICATES:,}.", OVER_LIMIT)
    pool = (root * (data_of(model).y - fitted_of(model)))[
        (root > 0) & np.isfinite(fitted_of(model))
    ]
    if not len(pool):
        raise LoessError("The fit has no residuals to draw from. Use a larger bandwidth.")
    if kind == "symmetric":  # the mean of gross errors would shift every replicate
        pool = np.r_[pool, -pool]
    pool -= pool.mean()
    scale = inverse_root(data_of(model).prior)[:, None]
    rng = np.random.default_rng(
        seed if isinstance(seed, np.random.Generator) else as_count(seed, "seed")
    )
    batch = max(1, _VALUES_AT_A_TIME // len(root))
    for start in range(0, count, batch):
        shape = (min(batch, count - start), len(root))
        yield (
            scale * (rng.standard_normal(shape) if kind == "normal" else rng.choice(pool, shape)).T
        )


def is_robust(model: object) -> TypeGuard[LoessFit]:
    return isinstance(model, LoessFit) and model.options["family"] == "symmetric"


def robust_refits(model: LoessFit, at: Points) -> Callable[[Floats], Floats]:
    """The ``evaluate`` of ``bands_of``. The engine fits all the columns in one call."""
    data, options = data_of(model), Options(model.p, **model.options)
    start, points = np.array([0, len(data.y)]), None if at.are_data else at.x

    def evaluate(responses: Floats) -> Floats:
        if responses.ndim == 1:  # the data's own, which gives the model's warnings
            return values_at(model, at)
        many = replace(data, y=np.array(np.vstack([data.y, responses.T]), order="C"))
        flags = outside_flags(model._outside)
        values, _, kinds = stages.fit_many(options, many, start, points, flags, Call())
        # Where outliers leave a neighbourhood empty or singular, the fit can end anywhere. One that
        # is singular for the data's own response, which is the first, may be so from ties in x.
        doubts = bit_of(OutlierWarning) | (bit_of(PseudoinverseWarning) & ~kinds[0, 0])
        values[kinds[:, 0] & doubts > 0] = np.nan
        return values[1:].T

    return evaluate


def _without_failures(surfaces: Floats, fit: Floats) -> Floats:
    """A robust fit can fail for some responses and not for others."""
    is_failed = np.isnan(surfaces[~np.isnan(fit)]).any(0)
    finding = (
        f"{np.count_nonzero(is_failed)} of {is_failed.size} replicates could not be fitted, as a "
        "robust round left too few rows in some neighbourhood"
    )
    if 2 * np.count_nonzero(is_failed) >= is_failed.size:
        raise SpanError(f"{finding}. Use a larger span.", 121)
    if is_failed.any():
        warn(f"{finding}. The limits are from the rest. Use a larger span.", SeriesWarning)
    return surfaces[:, ~is_failed]


def bands_of(
    model: Fit,
    at: Points,
    evaluate: Callable[[Floats], Floats],
    replicates: int,
    coverage: float,
    seed: Any,
) -> Bands:
    """``evaluate`` maps responses, one per column, to the surface that each gives at the points."""
    tail, fit = (1 - as_coverage(coverage)) / 2, evaluate(data_of(model).y)
    kind = "symmetric" if is_robust(model) else "residuals"
    check_matrix_size(as_count(replicates, "replicates"), fit.size)
    # Rows that a local model could not fit keep their own response as the centre.
    centre = np.where(np.isnan(fitted_of(model)), data_of(model).y, fitted_of(model))[:, None]
    batches = [evaluate(centre + batch) for batch in draw_errors(model, kind, replicates, seed)]
    surfaces = np.concatenate(batches, axis=-1)
    sound = _without_failures(surfaces, fit) if kind == "symmetric" else surfaces
    lower, upper = np.quantile(sound, [tail, 1 - tail], axis=-1)
    fit, lower, upper, errors = map(at.restore, (fit, lower, upper, sound.std(-1, ddof=1)))
    return Bands(fit, lower, upper, errors, np.moveaxis(at.restore(surfaces), -1, 0))
