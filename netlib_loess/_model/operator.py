"""The operator L of a loess fit, which takes y to the surface. docs/operator.md derives it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessWarning, PoorFitWarning, PseudoinverseWarning, silenced
from .._base.numbers import Floats, check_matrix_size
from .._base.once import computed_once
from .._calls import stages
from .._inputs.points import Points
from .struct_view import StructView

if TYPE_CHECKING:
    from .algebra import Factors


class LoessOperator(StructView):
    """The private steps that need a loess fit's operator. SciPy is loaded only for its factors."""

    @property
    def _has_few_vertices(self) -> bool:
        """Whether L = H V, through the vertices of a tree, is smaller than L itself."""
        return 0 < stages.rank(self._lo) < self.n

    @property
    def _rank(self) -> int:
        return stages.rank(self._lo) if self._has_few_vertices else self.n

    def _rank_at(self, at: Points) -> int:
        if self._has_few_vertices and not at.direct:
            return stages.vertices_per_row(self.p) * (self.p + 1)
        return self.n

    def _beyond(self, at: Points) -> NDArray[np.bool_]:
        """Return a flag for each point that the fit's own surface does not reach."""
        is_direct = at.direct or self._lo.control.surface == "direct"
        if at.are_data or (is_direct and (at.outside or self._outside) in (None, "direct")):
            return np.zeros(len(at.x), bool)
        with silenced(LoessWarning):
            return np.isnan(self._estimate(replace(at, outside="nan"), False)[0])

    def _extrapolates(self, at: Points) -> bool:
        return (at.outside or self._outside) == "direct"

    def _within(self, at: Points, beyond: NDArray[np.bool_]) -> Floats:
        """Return the points, with a row of the data standing in for each that lies beyond."""
        return np.where(beyond[:, None], self._data.x[0], at.x)

    def _for_each_point(self, stage: Callable[..., Floats], at: Points) -> Floats:
        """Return a stage's results. Beyond the surface they are NaN, or those of a direct fit."""
        beyond = self._beyond(at)
        out = stage(self._lo, self._within(at, beyond), slope=at.slope, direct=at.direct or None)
        if self._extrapolates(at):
            out[beyond] = stage(self._lo, at.x[beyond], slope=at.slope, direct=True)
        else:
            out[beyond] = np.nan
        return out

    def _report_outside(self, at: Points) -> None:
        """Give the error or the warning, if any, that the values at these points would."""
        with silenced(PseudoinverseWarning, PoorFitWarning):
            self._estimate(at, False)

    def _operator_rows(self, at: Points) -> Floats:
        check_matrix_size(len(at.x), self.n)
        self._report_outside(at)
        return self._for_each_point(stages.operator_rows, at)

    def _variances(self, at: Points, scale: Floats | None = None) -> Floats:
        scale = np.ones(self.n) if scale is None else scale
        return self._for_each_point(partial(stages.variances, scale=scale), at)

    @computed_once
    def _factors(self) -> Factors:
        from .algebra import Factors, check_order

        if self._has_few_vertices:
            return Factors(*stages.factors(self._lo))
        check_order(self.n)
        return Factors.of_matrix(stages.operator_rows(self._lo, self._data.x))

    def _factors_at(self, at: Points) -> Factors:
        from .algebra import Factors, diagonal_matrix, side_by_side

        if at.direct or not (self._has_few_vertices and len(at.x)):
            return Factors.of_matrix(self._operator_rows(at))
        self._report_outside(at)
        beyond, right = self._beyond(at), self._factors.right
        left = stages.basis(self._lo, self._within(at, beyond), at.slope)
        if not beyond.any():
            return Factors(left, right)
        # Each direct fit is one more column of both factors. Points without a value share a NaN.
        left = diagonal_matrix(np.where(beyond, 0.0, 1.0)) @ left
        if self._extrapolates(at):
            more_left = diagonal_matrix(np.ones(len(beyond)))[:, np.flatnonzero(beyond)]
            more_right = stages.operator_rows(self._lo, at.x[beyond], True, at.slope).T
        else:
            more_left = np.where(beyond, np.nan, 0)[:, None]
            more_right = right[:, [0]]
        return Factors(side_by_side([left, more_left]), side_by_side([right, more_right]))

    @computed_once
    def _diagonal(self) -> Floats:
        """The struct's own, if it has one that is truly L's. A tree of cells can miss some rows."""
        own = self._lo.out.diagonal
        is_sure = self._lo.control.surface == "direct" or self.p == 1
        if is_sure and not np.isnan(own).any():
            return own
        return self._factors.diagonal()
