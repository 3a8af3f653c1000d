"""``anova``: the test of 1992, with warnings of where it misleads."""

from __future__ import annotations

import numpy as np

from .._base.messages import ComparisonWarning, Doubt, warn_of
from .._calls import five_calls
from .._calls.five_calls import AnovaStruct, HasStruct
from .._calls.structs import LoessStruct
from .result import LoessFit

_ROBUST = (
    "anova of robust fits rejects a true null far too often: about a fifth of the time at the 5% "
    "level, when errors have long tails. Use analysis.f_test, which holds its level."
)


def doubt_of_worse_fit(larger_rss: float, smaller_rss: float, s: float) -> list[Doubt]:
    """Return a warning if the larger model leaves more than the smaller, beyond chance.

    Loess is no projection, so under a true null it can leave more by a fraction of its own s^2.
    """
    if not larger_rss - smaller_rss > s**2:
        return []
    text = (
        f"The larger model fits worse: its residual sum of squares is {larger_rss:.6g}, and the "
        f"smaller one's is {smaller_rss:.6g}. No p value speaks for it. With several predictors, "
        'try surface="direct", or a smaller span for the larger model.'
    )
    return [(text, ComparisonWarning)]


def _doubts(one: LoessFit, two: LoessFit) -> list[Doubt]:
    doubts = [*one._doubts_of_surface, *two._doubts_of_surface]
    if one._is_robust or two._is_robust:
        return [*doubts, (_ROBUST, ComparisonWarning)]
    if not np.array_equal(one._data.y, two._data.y):  # which has a warning of its own
        return doubts
    smaller, larger = sorted((one, two), key=lambda fit: fit.trace)
    return doubts + doubt_of_worse_fit(larger.rss, smaller.rss, larger.s)


def anova(one: LoessStruct | HasStruct, two: LoessStruct | HasStruct) -> AnovaStruct:
    """Test whether the more flexible of two fits is really better than the smoother one.

    This is the approximate F test of the 1992 handbook. The fits must be to the same data, and
    nested: the smoother one is a special case of the other, such as a fit with a larger span.

    Parameters
    ----------
    one, two : LoessStruct or LoessFit
        The two fits, in either order.

    Returns
    -------
    AnovaStruct
        The F statistic, its degrees of freedom and its p value.

    Raises
    ------
    NotFittedError
        If a struct has no fit.

    Warns
    -----
    ComparisonWarning
        If the fits are not on the same data, are not nested, or are alike. For results of `fit`,
        also if they are robust, or if the larger model fits worse.
    PoorFitWarning
        If a result of `fit` has a coarse surface.

    See Also
    --------
    netlib_loess.analysis.f_test : A test with exact traces, for fits of any kind.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> test = nl.anova(nl.fit(gas.x, gas.y, span=1), nl.fit(gas.x, gas.y, span=2 / 3))
    >>> round(test.F_value, 2), round(test.Pr_F, 5)
    (10.14, 0.00086)
    """
    test = five_calls.anova(one, two)
    if isinstance(one, LoessFit) and isinstance(two, LoessFit):
        warn_of(_doubts(one, two))
    return test
