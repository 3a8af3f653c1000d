"""``anova``: the test of 1992, with warnings of where it misleads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, overload

import numpy as np

from .._base.messages import ComparisonWarning, Doubt, each_warning_once, warn, warn_of
from .._base.numbers import Floats, as_flag
from .._base.r_words import knows_r_words
from .._binding import five_calls
from .._binding.five_calls import AnovaStruct, HasStruct
from .._binding.structs import LoessStruct, struct_of
from .._inputs.labels import Table
from .loess_fit import LoessFit

Fitted = LoessStruct | HasStruct

_USUAL_LEVEL = 0.05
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
    """Return the warnings of where the test of these two fits misleads."""
    doubts = [*one._doubts_of_surface, *two._doubts_of_surface]
    if one._is_robust or two._is_robust:
        return [*doubts, (_ROBUST, ComparisonWarning)]
    if not np.array_equal(one._data.y, two._data.y):  # which has a warning of its own
        return doubts
    smaller, larger = sorted((one, two), key=lambda fit: fit.trace)
    return doubts + doubt_of_worse_fit(larger.rss, smaller.rss, larger.s)


@dataclass(frozen=True, eq=False)
class AnovaTable(Table):
    """R's table of several fits, as `anova` returns it. Print it to read it.

    Each row tests its fit against the one before it, with the s of the most flexible of all.

    Attributes
    ----------
    ENP, RSS : ndarray
        Each fit's `enp`, and its residual sum of squares, which is ``s**2 * one_delta``.
    dfn, dfd : ndarray
        The degrees of freedom of the numerator and of the denominator.
    F_value : ndarray
        The F statistic. Like the p values, it is NaN in the first row.
    Pr_F : ndarray
        The p value as R prints it. With three or more fits, R takes the `dfn` of the next row, and
        for the last row that of the second.
    Pr_F_corrected : ndarray
        The p value on the row's own `dfn`.
    """

    ENP: Floats
    RSS: Floats
    dfn: Floats
    dfd: Floats
    F_value: Floats
    Pr_F: Floats
    Pr_F_corrected: Floats

    def __repr__(self) -> str:
        lines = [
            f"Analysis of Variance:   denominator df {self.dfd[0]:.2f}",
            "",
            f"{'':4}{'ENP':>8}{'RSS':>12}{'F-value':>10}{'Pr(>F)':>11}",
        ]
        for row, (enp, rss) in enumerate(zip(self.ENP, self.RSS)):
            if 1000 <= rss < 1e9:
                size = f"{rss:.1f}"
            else:
                size = f"{rss:#.5g}"
            label = f"[{row + 1},]"
            line = f"{label:4}{enp:8.2f} {size:>11}"
            if row > 0:
                line += f" {self.F_value[row]:9.4f} {self.Pr_F[row]:10.4g}"
            lines.append(line)
        if len(self.ENP) > 2:
            corrected = ", ".join(f"{p:.4g}" for p in self.Pr_F_corrected[1:])
            lines += ["", f"Pr(>F) is R's. On each row's own degrees of freedom: {corrected}"]
        return "\n".join(lines)


def _table(fits: Sequence[Fitted]) -> AnovaTable:
    """Return R's table, in which each fit is tested against the one before it."""
    from scipy import special

    outputs = [struct_of(fit).out for fit in fits]
    enp = np.array([out.enp for out in outputs])
    s = np.array([out.s for out in outputs])
    one_delta = np.array([out.one_delta for out in outputs])
    two_delta = np.array([out.two_delta for out in outputs])
    rss = s**2 * one_delta
    largest = enp.argmax()
    with np.errstate(divide="ignore", invalid="ignore"):  # fits that are alike have warned
        spent = np.abs(np.diff(one_delta))
        dfn = spent**2 / np.abs(np.diff(two_delta))
        dfd = one_delta[largest] ** 2 / two_delta[largest]
        values = np.abs(np.diff(rss)) / spent / s[largest] ** 2
    as_in_r = special.fdtrc(np.roll(dfn, -1), dfd, values)
    corrected = special.fdtrc(dfn, dfd, values)
    for row in np.flatnonzero((as_in_r < _USUAL_LEVEL) != (corrected < _USUAL_LEVEL)):
        warn(
            f"R's p value for fit {row + 2} is {as_in_r[row]:.3g}, but it rests on another row's "
            f"degrees of freedom. On its own it is {corrected[row]:.3g}. Use Pr_F_corrected.",
            ComparisonWarning,
        )
    # The first fit has none before it to be tested against.
    return AnovaTable(
        ENP=enp,
        RSS=rss,
        dfn=np.r_[np.nan, dfn],
        dfd=np.full(len(fits), dfd),
        F_value=np.r_[np.nan, values],
        Pr_F=np.r_[np.nan, as_in_r],
        Pr_F_corrected=np.r_[np.nan, corrected],
    )


def _test(one: Fitted, two: Fitted) -> AnovaStruct:
    test = five_calls.anova(one, two)
    if isinstance(one, LoessFit) and isinstance(two, LoessFit):
        warn_of(_doubts(one, two))
    return test


@overload
def anova(one: Fitted, two: Fitted, *, table: Literal[False] = ...) -> AnovaStruct: ...
@overload
def anova(one: Fitted, two: Fitted, *more: Fitted, table: bool = ...) -> AnovaTable: ...
@knows_r_words
def anova(one: Fitted, two: Fitted, *more: Fitted, table: bool = False) -> AnovaStruct | AnovaTable:
    """Test whether the more flexible of two fits is really better than the smoother one.

    This is the approximate F test of the 1992 handbook. The fits must be to the same data, and
    nested: the smoother one is a special case of the other, such as a fit with a larger span.

    Parameters
    ----------
    one, two : LoessStruct or LoessFit
        The two fits, in either order.
    *more : LoessStruct or LoessFit
        Further fits. Each is tested against the one before it, as in R.
    table : bool, default False
        Whether two fits give R's table too, as more do.

    Returns
    -------
    AnovaStruct or AnovaTable
        For two fits, the F statistic, its degrees of freedom and its p value. For more, a table.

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
    fits = (one, two, *more)
    with each_warning_once():
        tests = [_test(*pair) for pair in pairwise(fits)]
    if more or as_flag(table, "table"):
        return _table(fits)
    return tests[0]
