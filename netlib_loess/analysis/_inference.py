"""F tests, their field simulation, and the residual bootstrap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from .._base.docstrings import documented
from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats
from .._inputs.data import data_of
from .._linear.loess import smoother
from .._linear.resampling import Bands, bands_of, draw_errors, is_robust, robust_refits
from .._linear.smoother import Smoother, distance, factors_at, factors_of
from .._model.contract import points_for
from .._model.overshoot import warn_of_overshoot
from ._polynomials import polynomial

_WILD_ADVICE = "The data near there are too few, or nearly tied. Use a smoother fit."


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


@dataclass(frozen=True, eq=False)
class Simulation:
    """The result of `field_simulation`.

    Attributes
    ----------
    Pr_F : float
        The simulated p value.
    test : FTest
        The test of the real data, whose p value is approximate.
    values : ndarray
        The F statistic of each replicate.
    """

    Pr_F: float
    test: FTest
    values: Floats


def check_same_data(one: Smoother, two: Smoother) -> None:
    a, b = data_of(one), data_of(two)
    if not (np.array_equal(a.y, b.y) and np.array_equal(a.prior, b.prior)):
        raise LoessError("The fits are not on the same responses and weights. Fit the same rows.")


def two_moments(null: Smoother, alternative: Smoother) -> tuple[float, float, float]:
    """The numerator's divisor v1, then dfn and dfd (Cleveland and Devlin 1988, 4.2)."""
    v2 = distance(null, alternative)
    v1 = null.one_delta - alternative.one_delta
    return v1, v1**2 / v2 if v2 > 0 else np.nan, alternative.one_delta**2 / alternative.two_delta


def f_test(null: Any, alternative: Any) -> FTest:
    """Test whether a flexible fit is really better than a smoother one.

    The two may be of different kinds, such as a least-squares line and a loess curve. This is the
    two-moment F test of Cleveland and Devlin (1988, section 4.2), with exact traces.

    Parameters
    ----------
    null : fit
        The smoother fit. The hypothesis is that it has no bias.
    alternative : fit
        The more flexible fit, to the same responses and weights.

    Returns
    -------
    FTest
        The F statistic, its degrees of freedom and its p value.

    Raises
    ------
    LoessError
        If a fit is robust, the data differ, or the null is not the smoother of the two.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> parabola = nl.analysis.least_squares(gas.x, gas.y, degree=2)
    >>> test = nl.analysis.f_test(parabola, nl.fit(gas.x, gas.y, span=2 / 3))
    >>> round(test.F_value, 1), test.Pr_F < 0.001
    (18.5, True)
    """
    null, alternative = smoother(null), smoother(alternative)
    check_same_data(null, alternative)
    if not alternative.s > 0:
        raise LoessError("The alternative leaves no residuals to test against. Make it smoother.")
    v1, dfn, dfd = two_moments(null, alternative)
    if not v1 > 1e-8:
        raise LoessError(
            f"The null has {null.one_delta:.4g} residual degrees of freedom and the alternative "
            f"{alternative.one_delta:.4g}. The null must have more: pass the smoother fit first."
        )
    value = (null.rss - alternative.rss) / v1 / alternative.s**2
    return FTest(value, dfn, dfd, float(special.fdtrc(dfn, dfd, max(value, 0))), alternative.s)


@documented
def nonlinearity_test(model: Any, degree: int = 1) -> FTest:
    """Test whether a fit is really better than one polynomial through all the data.

    Parameters
    ----------
    {model}
    degree : int, default 1
        The degree of the least-squares polynomial, in the fit's own predictors.

    Returns
    -------
    FTest
        The `f_test` of the polynomial against the fit.

    Raises
    ------
    LoessError
        If the fit is robust, or no more flexible than the polynomial.
    """
    alternative = smoother(model)
    return f_test(polynomial(data_of(alternative), degree), alternative)


@documented
def field_simulation(
    null: Any,
    alternative: Any,
    *,
    replicates: int = 1200,
    errors: Literal["normal", "residuals"] = "normal",
    seed: Any = 0,
) -> Simulation:
    """Check the p value of `f_test` by simulation, on your own predictors.

    Each replicate is made of errors alone, since under the null hypothesis neither fit has a bias
    (Cleveland and Devlin 1988, section 9.4).

    Parameters
    ----------
    null : fit
        The smoother fit.
    alternative : fit
        The more flexible fit, to the same responses and weights.
    replicates : int, default 1200
        The number of simulated data sets.
    errors : {"normal", "residuals"}, default "normal"
        Whether errors are drawn from the normal distribution or from the alternative's residuals.
    {seed}

    Returns
    -------
    Simulation
        Its p value is (1 + the replicates at or above the real F) / (1 + all replicates).

    Raises
    ------
    LoessError
        If `f_test` refuses the fits.
    """
    fits = smoother(null), smoother(alternative)
    test, parts = f_test(*fits), []
    for batch in draw_errors(
        fits[1], check_choice("errors", errors, ("normal", "residuals")), replicates, seed
    ):
        rss = [data_of(fit).prior @ (batch - factors_of(fit).apply(batch)) ** 2 for fit in fits]
        parts.append(
            (rss[0] / rss[1] - 1) * fits[1].one_delta / (fits[0].one_delta - fits[1].one_delta)
        )
    values = np.concatenate(parts)
    return Simulation((1 + int(np.sum(values >= test.F_value))) / (1 + len(values)), test, values)


@documented
def bootstrap(
    model: Any, points: Any = None, *, replicates: int = 200, coverage: float = 0.95, seed: Any = 0
) -> Bands:
    """Give confidence limits that do not assume normal errors.

    The model is refitted many times to its fitted values plus resampled residuals. That smooths
    the fit a second time, so with too large a span the limits flatten peaks and valleys even more
    than the fit does, and may not contain it. Residuals are smaller than errors and are not
    enlarged here, so the limits are too narrow if `enp` is a large share of the rows. A robust fit
    is refitted robustly, and its residuals are drawn with either sign.

    Parameters
    ----------
    {model, points, replicates, coverage, seed}

    Returns
    -------
    Bands
        Percentile limits, standard errors and the replicates.

    Raises
    ------
    SpanError
        If a robust fit fails for half of the replicates.

    Warns
    -----
    SeriesWarning
        If it fails for fewer. Those are NaN, and the limits come from the rest.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> bands = nl.analysis.bootstrap(nl.fit(gas.x, gas.y), [0.7, 1.0], replicates=500)
    >>> bands.replicates.shape
    (500, 2)
    """
    if is_robust(model):
        evaluate = robust_refits(model, at := points_for(model, points))
    else:
        model = smoother(model)
        evaluate = factors_at(model, at := points_for(model, points)).apply
        warn_of_overshoot(data := data_of(model), at.x, evaluate(data.y), lambda _: _WILD_ADVICE)
    return at.table(bands_of(model, at, evaluate, replicates, coverage, seed))
