"""What can pass for a difference between levels, in a test of one curve against several."""

from __future__ import annotations

import numpy as np

from .._base.messages import ComparisonWarning, Doubt, LoessError, SpanError
from .._binding.options import Options
from .._linear.loess import LoessSmoother
from .._linear.smoother import Smoother
from .._model.fitting import refit
from .._model.limits.residuals import standardized_residuals
from .._model.loess_fit import LoessFit
from ._levels import LevelFits
from ._two_moments import two_moment_test

# The p values below which an effect is plain, and below which there is a hint of one.
_PLAIN = 0.005
_HINT = 0.05
_RATIO_THAT_MATTERS = 1.5  # of two levels' s
_BIAS_OF_SPAN = (
    "The span is too large for this test: fits with half of it are better. The fits' bias "
    "can then pass for a difference between the levels. Use a smaller span for both fits."
)
_UNEQUAL_SPREADS = (
    "The levels differ in spread, with s from {:.3g} to {:.3g}, and that can pass for a difference "
    "between their curves. Give both fits weights of 1 / s**2, with the s of each row's level."
)


def doubt_of_levels(together: LoessSmoother, apart: LevelFits, found: float) -> list[Doubt]:
    """Return a warning if a test of the levels, with the p value ``found``, may mislead.

    Each fit has a bias of its own, as the rows differ. Fits at half the span show whether it is
    large enough to see, and give each level's spread with little of it.
    """
    # Where the test has found a difference, a hint of another cause is enough to doubt it.
    if found < _HINT:
        enough = _HINT
    else:
        enough = _PLAIN
    halved = {level: _at_half_span(fit) for level, fit in apart.fits.items()}
    finer_apart = LevelFits(apart._data, halved, apart._members)
    finer_together = LoessSmoother(_at_half_span(together._model))

    spreads = [part.s for part in finer_apart._parts]
    if max(spreads) > _RATIO_THAT_MATTERS * min(spreads) and _of_one_spread(finer_apart) < enough:
        return [(_UNEQUAL_SPREADS.format(min(spreads), max(spreads)), ComparisonWarning)]
    if _p_value(apart, finer_apart) < _PLAIN:
        return [(_BIAS_OF_SPAN, ComparisonWarning)]
    # The one curve also misses levels that truly differ, but then the finer one does so too.
    together_is_biased = _p_value(together, finer_together) < enough
    if together_is_biased and _p_value(finer_together, finer_apart) > _PLAIN:
        return [(_BIAS_OF_SPAN, ComparisonWarning)]
    return []


def _p_value(null: Smoother, alternative: Smoother) -> float:
    """Return the p value of the F test of two fits, or NaN if there is no such test."""
    try:
        return two_moment_test(null, alternative, null.rss).Pr_F
    except LoessError:  # the finer fit leaves no residuals, or is over a limit
        return np.nan


def _of_one_spread(apart: LevelFits) -> float:
    """Return the p value of Brown and Forsythe's test, which does not need normal errors."""
    from scipy import stats

    if not all(part.s > 0 for part in apart._parts):
        return np.nan
    residuals = [standardized_residuals(part)[1] / apart.s for part in apart._parts]
    return float(stats.levene(*residuals, center="median").pvalue)


def _at_half_span(model: LoessFit) -> LoessFit:
    """Return the fit with half its neighbours, or as it is if the rows are too few for that."""
    span = min(model.span, 1) / 2
    if span * model.n < 2 * Options(model.p, degree=model.degree).terms:
        return model
    try:
        return refit(model, span=span)
    except SpanError:
        return model
