"""Standard errors, under each model of the errors' variance."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, get_args

import numpy as np

from ..._base.choices import Variance
from ..._base.messages import (
    LoessError,
    LoessWarning,
    check_choice,
    each_warning_once,
    silenced,
    warn_of,
)
from ..._base.numbers import Floats
from ..._binding.context import Call
from ..._inputs.points import Points
from .residuals import has_residuals

if TYPE_CHECKING:
    from ..base import Fit
    from .correlation import Correlation
    from .spread import LocalSpread

VARIANCES = get_args(Variance)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The surface, or a slope of it, at m complete points, and how uncertain it is there."""

    values: Floats
    errors: Floats  # the standard errors of the values
    df: Floats | float  # of the t distribution that goes with them
    scale: Floats | float  # the standard deviation of a new row of weight 1

    @classmethod
    def joined(cls, parts: list[Estimate]) -> Estimate:
        """Return one estimate with the rows of each part in turn."""
        columns = []
        for name in ("values", "errors", "df", "scale"):
            each = [np.broadcast_to(getattr(part, name), part.values.shape) for part in parts]
            columns.append(np.concatenate(each))
        return cls(*columns)


def check_variance(variance: object) -> str:
    return check_choice("variance", variance, VARIANCES)


def estimate_of(fit: Fit, at: Points, variance: str, call: Call | None = None) -> Estimate:
    """Return the estimate at the points, with warnings of what its errors do not allow for."""
    if check_variance(variance) == "constant":
        values, errors = fit._estimate(at, se=True, call=call)
        warn_of([*fit._doubts_of_surface, *fit._doubts_of_s, *fit._doubts_of_independence])
        return Estimate(values, errors, fit.df, fit.s)

    fit._check_one_predictor(f'variance="{variance}"')
    if fit._is_robust:
        raise LoessError(
            f'variance="{variance}" is not known to hold its level for a robust fit. Fit with '
            'family="gaussian", if need be without the outliers.'
        )
    if variance == "local":
        warn_of(fit._doubts_of_independence)
    with each_warning_once():  # for all levels
        return fit._estimate_by_variance(at, variance, call)


def estimate_of_one_curve(fit: Fit, at: Points, variance: str, call: Call | None) -> Estimate:
    """Return the estimate of a least-squares curve whose errors are "local" or "ar1"."""
    if not has_residuals(fit):
        # With no residuals to learn from, the usual errors are 0, or say why they are NaN.
        values, errors = fit._estimate(at, se=True, call=call)
        return Estimate(values, errors, fit.df, fit.s)
    values = fit._estimate(at, se=False, call=call)[0]
    with silenced(LoessWarning):  # the values gave them
        model: LocalSpread | Correlation
        if variance == "local":
            model = fit._local_spread
        else:
            model = fit._correlation
        errors, df, scale = model.at(fit, at)
    warn_of(model.doubts)
    return Estimate(values, errors, df, scale)
