"""Pointwise limits from t."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats, as_coverage, as_floats
from .._calls.five_calls import PredStruct, pointwise
from .._inputs.labels import Table

KINDS = ("confidence", "prediction")


@dataclass(frozen=True, eq=False)
class Interval(Table):
    """Pointwise limits around ``fit``."""

    fit: Floats
    lower: Floats
    upper: Floats


def t_interval(pre: PredStruct, coverage: float, kind: str, weights: Any = 1) -> Interval:
    """A prediction interval adds the variance of a new observation of the given weight."""
    coverage, errors = as_coverage(coverage), pre.se_fit
    if check_choice("kind", kind, KINDS) == "prediction":
        weights = as_floats(weights, "weights")
        if weights.shape not in ((), errors.shape) or not (weights > 0).all():
            raise LoessError("weights must be positive: one value, or one per point.")
        errors = np.hypot(errors, pre.residual_scale / np.sqrt(weights))
    if np.isnan(pre.residual_scale):  # the prediction has warned already
        return Interval(pre.fit, errors.copy(), errors.copy())
    ci = pointwise(PredStruct(pre.fit, errors, pre.residual_scale, pre.df), coverage)
    return Interval(ci.fit, ci.lower, ci.upper)
