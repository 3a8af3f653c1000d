"""Limits around an estimate: for the surface at each point, for a new row, or for a whole curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from ..._base.choices import Kind
from ..._base.messages import LoessError, WeightsWarning, check_choice, warn
from ..._base.numbers import Floats, as_coverage, as_flag
from ..._binding.context import Call
from ..._binding.five_calls import PredStruct, pointwise
from ..._inputs.data import Data
from ..._inputs.labels import Table
from ..._inputs.points import Points
from ..._inputs.reading import read
from ..._inputs.units import in_unit
from .bands import band_multiplier
from .errors import Estimate, check_variance, estimate_of
from .residuals import weighted_residuals

if TYPE_CHECKING:
    from ..base import Fit

KINDS = get_args(Kind)


@dataclass(frozen=True, eq=False)
class Interval(Table):
    """Limits around a fitted surface.

    Attributes
    ----------
    fit : ndarray
        The surface at each point.
    lower, upper : ndarray
        The limits at each point.
    """

    fit: Floats
    lower: Floats
    upper: Floats


def check_recipe(kind: str, variance: str, simultaneous: bool) -> None:
    """Refuse the combinations whose level no known formula holds."""
    if kind == "prediction" and variance == "ar1":
        raise LoessError(
            'There are no prediction limits for variance="ar1", as the error of a new row would '
            'depend on its neighbours. Use kind="confidence".'
        )
    if simultaneous and kind == "prediction":
        raise LoessError(
            'A simultaneous band is for the curve, and not for new rows. Use kind="confidence", '
            "or pointwise limits."
        )
    if simultaneous and variance != "constant":
        raise LoessError(
            f'There is no simultaneous band for variance="{variance}". Use pointwise limits, or '
            'variance="constant".'
        )


def limits_of(
    fit: Fit,
    at: Points,
    *,
    coverage: float,
    kind: str = "confidence",
    weights: Any = None,
    variance: str = "constant",
    simultaneous: bool = False,
    call: Call | None = None,
) -> tuple[Estimate, Interval]:
    """Return the estimate at the complete points, and its limits in the shape of all the points."""
    coverage = as_coverage(coverage)
    simultaneous = as_flag(simultaneous, "simultaneous")
    check_recipe(check_choice("kind", kind, KINDS), check_variance(variance), simultaneous)
    if simultaneous:
        fit._check_one_predictor("A simultaneous band")
    if weights is not None:
        weights = _given_weights(fit._data, at, weights)

    estimate = estimate_of(fit, at, variance, call)
    if np.isnan(fit.s):  # the standard errors have warned already
        half_width = np.full(len(estimate.values), np.nan)
    elif simultaneous:
        half_width = band_multiplier(fit, at, coverage) * estimate.errors
    elif kind == "prediction":
        weights = _weights_of_new_rows(fit._data, at, weights)
        half_width = _prediction_half_width(fit, estimate, coverage, weights)
    else:
        half_width = _t_multiplier(estimate.df, coverage) * estimate.errors

    limits = Interval(
        fit=at.restore(estimate.values),
        lower=at.restore(estimate.values - half_width),
        upper=at.restore(estimate.values + half_width),
    )
    return estimate, at.table(limits)


def _t_multiplier(df: Floats | float, coverage: float) -> Floats | float:
    """Return the quantile of Student's t for each of the degrees of freedom."""
    if np.ndim(df):
        from scipy import special

        return -special.stdtrit(df, (1 - coverage) / 2)
    # The engine's own, so that these limits have the bits of those of the five calls.
    unit_error = PredStruct(np.zeros(1), np.ones(1), 1.0, float(df))
    return float(pointwise(unit_error, coverage).upper[0])


def _given_weights(data: Data, at: Points, weights: Any) -> Floats:
    """Return the caller's weights as numbers, one for each row of a result."""
    given = at.per_point(read(weights, "weights"))
    return at.take(in_unit(given.floats(), given.unit, data.schema.weight_unit, "weights"))


def _weights_of_new_rows(data: Data, at: Points, given: Floats | None) -> Floats:
    """Return the weight of a new row at each point, or one weight for all."""
    if given is not None:
        if not np.all(given > 0):
            raise LoessError("weights must be positive: one value, or one per point.")
        return given
    if at.x is data.x:
        return data.prior
    positive = data.prior[data.prior > 0]
    if (positive != 1).any():
        least = positive.min()
        most = positive.max()
        theirs = f"{least:.4g}"
        if most != least:
            theirs += f" to {most:.4g}"
        warn(
            f"The prediction limits are for new rows of weight 1, but the rows of the fit have "
            f"weights of {theirs}. Pass weights= to say how precise a new row is.",
            WeightsWarning,
        )
    return np.ones(1)


def _prediction_half_width(
    fit: Fit, estimate: Estimate, coverage: float, weights: Floats
) -> Floats:
    """Return the half-width for a new row at each point. It is infinite for a weight of 0."""
    t = _t_multiplier(estimate.df, coverage)
    reach = t * estimate.scale  # of the error of a new row of weight 1
    if fit._is_robust:
        reach = _robust_reach(fit, coverage, float(reach))
    own_reach = np.full(len(estimate.values), np.inf)
    np.divide(reach, np.sqrt(weights), out=own_reach, where=weights > 0)
    return np.hypot(own_reach, t * estimate.errors)


def _robust_reach(fit: Fit, coverage: float, normal_reach: float) -> float:
    """Return the size that a share ``coverage`` of the errors stay within.

    A robust s describes the middle of the errors and not their tails, so this comes from the
    residuals themselves. They are smaller than the errors, by the root of one_delta / n.
    """
    sizes = np.abs(weighted_residuals(fit))[fit._data.prior > 0]
    quantile = float(np.quantile(sizes, coverage, method="weibull"))
    if coverage * (len(sizes) + 1) > len(sizes):  # its rank lies beyond the largest residual
        quantile = max(quantile, normal_reach)
    return quantile * np.sqrt(fit.n / fit.one_delta)
