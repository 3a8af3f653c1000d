"""Warns of a surface that, inside the range of x, goes far beyond every y."""

from __future__ import annotations

import numpy as np

from .._base.messages import PoorFitWarning, warn
from .._base.numbers import Floats
from .._inputs.data import Data

_RANGES_AWAY = 3  # of y, from its nearest value
_ROUNDING = 1e-9


def warn_of_overshoot(data: Data, x: Floats, values: Floats, advice: str) -> None:
    """``values`` are those of the surface at the points ``x``."""
    low, high = data.y_range
    margin = _RANGES_AWAY * (high - low) + _ROUNDING * max(-low, high)
    if not len(far := np.flatnonzero((values < low - margin) | (values > high + margin))):
        return
    far = far[((x[far] >= data.x.min(0)) & (x[far] <= data.x.max(0))).all(1)]
    if len(far):
        worst = far[np.abs(values[far] - low).argmax()]
        warn(
            f"The surface is {values[worst]:.4g} at {data.schema.describe(x[worst])}, although "
            f"{data.response} only runs from {low:.4g} to {high:.4g}. {advice}",
            PoorFitWarning,
        )
