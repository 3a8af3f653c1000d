"""A tree fit as a linear smoother."""

from __future__ import annotations

from typing import Any

from .._base.numbers import Floats
from .._inputs.points import Points
from .._linear.loess import smoother
from .._linear.smoother import Smoother
from .._model.algebra import Factors


class TreeSmoother(Smoother):
    """A tree fit with the statistics of its operator, where the fit's own are interpolated."""

    _TITLE = "Local smoother"
    _fit: Smoother

    def __init__(self, fit: Smoother) -> None:
        super().__init__(fit._data)
        self._fit = fit
        self._fitted = fit._fitted

    def __reduce__(self) -> tuple[Any, ...]:
        return smoother, (self._fit,)

    def _points(self, points: Any) -> Points:
        return self._fit._points(points)

    def _plain_points(self, x: Floats) -> Points:
        return self._fit._plain_points(x)

    def _make_factors(self) -> Factors:
        return self._fit._factors

    def _factors_at(self, at: Points) -> Factors:
        return self._fit._factors_anywhere(at)

    def _rank_at(self, at: Points) -> int:
        return self._factors.left.shape[1]

    def _values_at(self, at: Points) -> Floats:
        return self._fit._estimate(at, se=False)[0]
