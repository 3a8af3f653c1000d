"""Warns of a surface that, inside the range of x, goes far beyond every y."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import PoorFitWarning, warn
from .._base.numbers import Floats
from .._inputs.data import Data

_RANGES_AWAY = 3  # of y, from its nearest value
_ROUNDING = 1e-9
_CHANGE_OF_A_CONSTANT = 1e-3  # that matters, as a constant y has no range
_NEAR_TIE = 1e-3  # of the neighbourhood's width


def overshoot_limits(low: Any, high: Any) -> tuple[Any, Any]:
    """Return the range that a surface may keep to, for responses from ``low`` to ``high``."""
    margin = _RANGES_AWAY * (high - low) + _ROUNDING * np.maximum(-low, high)
    margin = np.where(high > low, margin, _CHANGE_OF_A_CONSTANT * abs(high))
    return low - margin, high + margin


def overshoots(data: Data, x: Floats, values: Floats) -> NDArray[np.intp]:
    """Return the places of those ``values`` that go too far, at points ``x`` among the data."""
    low, high = overshoot_limits(*data.y_range)
    far = np.flatnonzero((values < low) | (values > high))
    if not len(far):
        return far
    return far[((x[far] >= data.x.min(0)) & (x[far] <= data.x.max(0))).all(1)]


def warn_of_overshoot(
    data: Data, x: Floats, values: Floats, advice: Callable[[Floats], str]
) -> None:
    """Warn if the values go too far. ``advice`` is given the worst point, and returns the cure."""
    far = overshoots(data, x, values)
    if len(far):
        low, high = data.y_range
        worst = far[np.abs(values[far] - low).argmax()]
        warn(
            f"The surface is {values[worst]:.4g} at {data.schema.describe(x[worst])}, although "
            f"{data.response} only runs from {low:.4g} to {high:.4g}. {advice(x[worst])}",
            PoorFitWarning,
        )


def loess_advice(data: Data, span: float, degree: int, point: Floats) -> str:
    """Return the cure. It names near ties, if only they let the data determine the polynomial."""
    for variable, column, at in zip(data.schema.variables, data.x.T, point):
        distances = np.abs(column - at)
        radius = np.quantile(distances, min(span, 1))
        values = np.unique(column[distances <= radius])
        steps = np.diff(values)
        is_near = steps < _NEAR_TIE * radius
        # The farthest of the distinct values has next to no weight.
        if is_near.any() and np.count_nonzero(~is_near) <= degree:
            first = np.flatnonzero(is_near)[np.abs(values[:-1][is_near] - at).argmin()]
            one, two = variable.shown(values[first : first + 2])
            return (
                f"{variable.name} has near ties, such as {one} and {two}, and the local polynomial "
                "rests on their tiny differences. Round them to one value, and use a larger span "
                "or a lower degree."
            )
    return (
        "The data near there are too few, or all to one side. Use a larger span or a lower degree."
    )
