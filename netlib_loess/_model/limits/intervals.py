"""Pointwise limits from t."""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np

from .._base.choices import Kind
from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats, as_coverage
from .._calls.five_calls import PredStruct, pointwise
from .._inputs.labels import Table

KINDS = get_args(Kind)


@dataclass(frozen=True, eq=False)
class Interval(Table):
    """Limits around a fitted surface, each for one point by itself.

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


def t_limits(
    fit: Floats,
    errors: Floats,
    s: float,
    df: float,
    coverage: float,
    kind: str = "confidence",
    weights: Floats | float = 1,
) -> tuple[Floats, Floats]:
    """The lower and the upper limits. For prediction they add the variance of a new row."""
    coverage = as_coverage(coverage)
    if check_choice("kind", kind, KINDS) == "prediction":
        if not np.all(np.greater(weights, 0)):
            raise LoessError("weights must be positive: one value, or one per point.")
        errors = np.hypot(errors, s / np.sqrt(weights))
    if np.isnan(s):  # the standard errors have warned already
        return errors.copy(), errors.copy()
    limits = pointwise(PredStruct(fit, errors, s, df), coverage)
    return limits.lower, limits.upper
