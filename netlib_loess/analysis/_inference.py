"""F tests, their field simulation, and the residual bootstrap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._base.docstrings import documented
from .._base.messages import (
    LoessError,
    LoessWarning,
    PoorFitWarning,
    check_choice,
    silenced,
    warn_of,
)
from .._base.numbers import Floats, Whole, as_coverage, check_matrix_size
from .._linear.loess import LoessSmoother, smoother
from .._linear.resampling import (
    Bands,
    bands_of,
    checked_replicates,
    draw_errors,
    residual_pool,
    robust_replicates,
    studentized_replicates,
)
from .._linear.smoother import Smoother
from .._model.anova import doubt_of_worse_fit
from .._model.base import Fit
from .._model.fitting import refit
from .._model.loess_fit import LoessFit
from .._model.overshoot import warn_of_overshoot
from ._level_tests import doubt_of_levels
from ._levels import LevelFits
from ._polynomials import polynomial
from ._two_moments import FTest, two_moment_test

_WILD_ADVICE = "The data near there are too few, or nearly tied. Use a smoother fit."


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


def check_same_data(one: Fit, two: Fit) -> None:
    """Refuse two fits unless they have the same responses and prior weights."""
    a = one._data
    b = two._data
    if not (np.array_equal(a.y, b.y) and np.array_equal(a.prior, b.prior)):
        raise LoessError("The fits are not on the same responses and weights. Fit the same rows.")


def f_test(null: Any, alternative: Any) -> FTest:
    """Test whether a flexible fit is really better than a smoother one.

    The two may be of different kinds, such as a least-squares line and a loess curve. This is the
    two-moment F test of Cleveland and Devlin (1988, section 4.2), with exact traces.

    If the alternative is robust, both models are fitted by least squares to its pseudovalues, and
    those fits are tested. That is the rule of the 1992 handbook.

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
        If the data differ, or the null has no more residual degrees of freedom.

    Warns
    -----
    ComparisonWarning
        If the alternative fits worse; or if it is by level, and the span's bias or a difference in
        spread could pass for a difference between the levels' curves.
    PoorFitWarning
        If a fit has a coarse surface.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> parabola = nl.analysis.least_squares(gas.x, gas.y, degree=2)
    >>> test = nl.analysis.f_test(parabola, nl.fit(gas.x, gas.y, span=2 / 3))
    >>> round(test.F_value, 1), test.Pr_F < 0.001
    (18.5, True)
    """
    check_same_data(_as_fit(null), _as_fit(alternative))
    warn_of([*null._doubts_of_surface, *alternative._doubts_of_surface])
    warn_of(alternative._doubts_of_independence)
    y = _response_for_tests(alternative)
    null = _by_least_squares(null, y)
    alternative = _by_least_squares(alternative, y)
    null_rss = null.rss
    if not np.array_equal(null._data.y, y):  # it is a least-squares fit, beside a robust one
        null_rss = float(null._data.prior @ (y - null._apply(y)) ** 2)
    test = two_moment_test(null, alternative, null_rss)
    warn_of(doubt_of_worse_fit(alternative.rss, null_rss, alternative.s))
    if isinstance(null, LoessSmoother) and isinstance(alternative, LevelFits):
        warn_of(doubt_of_levels(null, alternative, test.Pr_F))
    return test


def _as_fit(model: Any) -> Fit:
    """Return a fit as it is. For anything else, ``smoother`` has the error."""
    if isinstance(model, Fit):
        return model
    return smoother(model)


def _response_for_tests(model: Fit) -> Floats:
    """Return y, or a robust fit's pseudovalues (the handbook's section on symmetric errors)."""
    if not (isinstance(model, LoessFit) and model._is_robust):
        return model._data.y
    pseudovalues = model._lo.out.pseudovalues
    if np.isnan(pseudovalues).all():  # it was asked for no robust rounds
        return model._data.y
    return pseudovalues


def _by_least_squares(model: Fit, y: Floats) -> Smoother:
    """Return a linear fit as it is, and for a robust one the same model fitted plainly to y."""
    if isinstance(model, LoessFit) and model._is_robust:
        model = refit(model, y, family="gaussian")
    return smoother(model)


@documented
def nonlinearity_test(model: Any, degree: Whole = 1) -> FTest:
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
        If the fit is no more flexible than the polynomial.
    """
    return f_test(polynomial(_as_fit(model)._data, degree), model)


@documented
def field_simulation(
    null: Any,
    alternative: Any,
    *,
    replicates: Whole = 1200,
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
        If a fit is robust, or `f_test` refuses the fits.
    """
    null = smoother(null)
    alternative = smoother(alternative)
    test = f_test(null, alternative)
    pool = None
    if check_choice("errors", errors, ("normal", "residuals")) == "residuals":
        pool = residual_pool(alternative)
    prior = alternative._data.prior
    ratio_of_df = alternative.one_delta / (null.one_delta - alternative.one_delta)
    values = np.empty(checked_replicates(replicates))
    for places, batch in draw_errors(prior, pool, len(values), seed):
        null_rss = prior @ (batch - null._factors.apply(batch)) ** 2
        alternative_rss = prior @ (batch - alternative._factors.apply(batch)) ** 2
        values[places] = (null_rss / alternative_rss - 1) * ratio_of_df
    as_large = int(np.sum(values >= test.F_value))
    return Simulation(Pr_F=(1 + as_large) / (1 + len(values)), test=test, values=values)


@documented
def bootstrap(
    model: Any,
    points: Any = None,
    *,
    replicates: Whole = 200,
    coverage: float = 0.95,
    seed: Any = 0,
) -> Bands:
    """Give confidence limits that do not assume normal errors.

    Errors are drawn from the residuals, enlarged by what the fit took from them. The limits are
    the fit, less percentiles of what such errors add to it, each in units of its own s. A robust
    fit is refitted to its fitted values plus residuals of either sign, and the refits are shifted
    to centre on it. Like those of `interval`, the limits do not allow for the fit's bias.

    Parameters
    ----------
    {model, points, replicates, coverage, seed}

    Returns
    -------
    Bands
        The limits, standard errors and the replicates.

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
    count = checked_replicates(replicates)
    coverage = as_coverage(coverage)
    is_robust = isinstance(model, LoessFit) and model._is_robust
    if not is_robust:
        model = smoother(model)
    at = model._points(points)
    check_matrix_size(count, len(at.x))
    with silenced(PoorFitWarning) as wild:
        fit = model._estimate(at, se=False)[0]
        if not wild:
            warn_of_overshoot(model._data, at.x, fit, lambda _: _WILD_ADVICE)
    warn_of([(text, PoorFitWarning) for text in wild[:1]] + model._doubts_of_surface)
    warn_of(model._doubts_of_independence)

    if is_robust:
        drawn = robust_replicates(model, at, fit, count, seed)
    else:
        with silenced(LoessWarning):  # the values gave them
            evaluate = None
            if not at.are_data:
                evaluate = model._factors_at(at).apply
            drawn = studentized_replicates(model, fit, evaluate, count, seed)
    return at.table(bands_of(at, fit, drawn, coverage))
