"""Errors drawn for a smoother, and the bands that refits to them give."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, as_count, as_coverage, check_matrix_size
from .._inputs.data import data_of
from .._inputs.labels import Table
from .._inputs.points import Points
from .._model.contract import fitted_of
from .algebra import inverse_root
from .smoother import Smoother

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


def draw_errors(model: Smoother, kind: str, replicates: object, seed: Any) -> Iterator[Floats]:
    """Batches of errors, a replicate per column, with the variances that the weights imply."""
    count, root = as_count(replicates, "replicates", 2), np.sqrt(data_of(model).prior)
    if count > _MAX_REPLICATES:
        raise LoessError(f"replicates is {count}. Use at most {_MAX_REPLICATES:,}.", OVER_LIMIT)
    pool = (root * (data_of(model).y - fitted_of(model)))[
        (root > 0) & np.isfinite(fitted_of(model))
    ]
    if not len(pool):
        raise LoessError("The fit has no residuals to draw from. Use a larger bandwidth.")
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


def bands_of(
    model: Smoother,
    at: Points,
    evaluate: Callable[[Floats], Floats],
    replicates: int,
    coverage: float,
    seed: Any,
) -> Bands:
    """``evaluate`` maps responses, one per column, to the surface that each gives at the points."""
    tail, fit = (1 - as_coverage(coverage)) / 2, evaluate(data_of(model).y)
    check_matrix_size(as_count(replicates, "replicates"), fit.size)
    # Rows that a local model could not fit keep their own response as the centre.
    centre = np.where(np.isnan(fitted_of(model)), data_of(model).y, fitted_of(model))[:, None]
    batches = [
        evaluate(centre + batch) for batch in draw_errors(model, "residuals", replicates, seed)
    ]
    surfaces = np.concatenate(batches, axis=-1)
    lower, upper = np.quantile(surfaces, [tail, 1 - tail], axis=-1)
    fit, lower, upper, errors = map(at.restore, (fit, lower, upper, surfaces.std(-1, ddof=1)))
    return Bands(fit, lower, upper, errors, np.moveaxis(at.restore(surfaces), -1, 0))
