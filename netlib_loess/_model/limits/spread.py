"""``variance="local"``: errors whose spread changes along x (after Loader 1999, section 3.1)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._base.messages import Doubt
from ..._base.numbers import Floats
from ..._binding import stages
from ..._binding.five_calls import new_struct
from ..._binding.options import Options
from ..._inputs.points import Points
from .residuals import standardized_residuals

if TYPE_CHECKING:
    from ..base import Fit


def _neighbours(x: Floats) -> int:
    """Return how many of the n squared residuals each local mean takes, which may be n + 1."""
    # The 1e-9 keeps a whole number from being rounded down, as it would be for n = 1000.
    usual = min(len(x), int(1.5 * len(x) ** (2 / 3) + 1e-9))
    # Midway between two values of x all their rows are equally far, and the farthest has no weight.
    ties = np.unique(x, return_counts=True)[1]
    in_two_values = ties + np.r_[ties[1:], 0]
    return max(usual, int(in_two_values.max()) + 1)


class LocalSpread:
    """The variance v(x) of a row of weight 1, as a local mean of the squared residuals.

    It is held over the square of the fit's s, so that the numbers are near 1 in any unit of y.
    """

    doubts: tuple[Doubt, ...] = ()

    def __init__(self, fit: Fit) -> None:
        rows, residuals = standardized_residuals(fit)
        x = fit._data.x[rows]
        self._squares = (residuals / fit.s) ** 2
        neighbours = _neighbours(x[:, 0])
        self._q = min(neighbours, len(rows))
        self._mean = new_struct(x, self._squares, None)
        Options(1, span=neighbours / len(rows), degree=0, surface="direct").give_to(self._mean)
        self._at_rows = self._variance(fit._data.x)

    def _variance(self, x: Floats) -> Floats:
        """Return v at points of shape (m, 1)."""
        if not len(x):
            return np.empty(0)
        ones = np.ones(len(self._squares))
        means = stages.surface(self._mean, ones, self._q, self._squares, x)
        return np.maximum(means, 0)  # running sums can leave a mean of zeros just below 0

    def at(self, fit: Fit, at: Points) -> tuple[Floats, Floats, Floats]:
        """Return the standard errors, their degrees of freedom, and the root of v, each (m,)."""
        errors = fit.s * np.sqrt(fit._variances(at, self._at_rows))
        # A mean with the weights k is as steady as a plain one of 1 / |k|^2 squares.
        squares_in_effect = 1 / stages.variances(self._mean, at.x, np.ones(len(self._squares)))
        df = np.maximum(squares_in_effect * fit.one_delta / fit.n, 1)
        if at.are_data:
            variance = self._at_rows
        else:
            variance = self._variance(at.x)
        return errors, df, fit.s * np.sqrt(variance)
