"""The two-moment F test of two linear smoothers (Cleveland and Devlin 1988, section 4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._base.messages import LoessError
from .._linear.smoother import Smoother


@dataclass(frozen=True)
class FTest:
    """The result of `f_test` or `nonlinearity_test`.

    Attributes
    ----------
    F_value : float
        The F statistic.
    dfn, dfd : float
        The degrees of freedom of its numerator and of its denominator.
    Pr_F : float
        The p value. A small one says that the null misses something that the alternative finds.
    s : float
        The residual standard error of the alternative, as `smoother` gives it.
    """

    F_value: float
    dfn: float
    dfd: float
    Pr_F: float
    s: float


def two_moments(null: Smoother, alternative: Smoother) -> tuple[float, float, float]:
    """Return the divisor v1 of the F statistic's numerator, and then dfn and dfd."""
    v2 = null._distance(alternative)
    v1 = null.one_delta - alternative.one_delta
    dfn = np.nan
    if v2 > 0:
        dfn = v1**2 / v2
    dfd = alternative.one_delta**2 / alternative.two_delta
    return v1, dfn, dfd


def two_moment_test(null: Smoother, alternative: Smoother, null_rss: float) -> FTest:
    """Return the F test. ``null_rss`` is that of the null on the alternative's responses."""
    if not alternative.s > 0:
        raise LoessError("The alternative leaves no residuals to test against. Make it smoother.")
    v1, dfn, dfd = two_moments(null, alternative)
    if not v1 > 1e-8:
        raise LoessError(_why_no_test(null, alternative, null_rss))
    value = (null_rss - alternative.rss) / v1 / alternative.s**2
    p_value = float(special.fdtrc(dfn, dfd, max(value, 0)))
    return FTest(F_value=value, dfn=dfn, dfd=dfd, Pr_F=p_value, s=alternative.s)


def _why_no_test(null: Smoother, alternative: Smoother, null_rss: float) -> str:
    """Return the cause and the cure, for a null that has no more residual degrees of freedom."""
    finding = (
        f"The null has {null.one_delta:.4g} residual degrees of freedom and the alternative "
        f"{alternative.one_delta:.4g}."
    )
    if not alternative.trace > null.trace + 1e-8:
        return f"{finding} The null must have more: pass the smoother fit first."
    if alternative.rss > null_rss:
        how = "fits worse"
    else:
        how = "swings so widely that there is no test"
    return (
        f"The alternative is the larger model, but it {how}: its residual sum of squares is "
        f"{alternative.rss:.6g}, and the null's is {null_rss:.6g}. {finding} "
        'Use surface="direct", or transform any skewed predictor.'
    )
