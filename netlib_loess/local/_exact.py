"""A tree fit as a linear smoother."""

from __future__ import annotations

from typing import Any

from .._linear.algebra import Factors
from .._linear.loess import smoother
from .._linear.smoother import Evaluator, Smoother, evaluator_at, factors_of, fitted_of


class TreeSmoother(Smoother):
    """Its statistics are those of the operator, where the fit's own are interpolated."""

    _fit: Smoother

    def __init__(self, fit: Smoother) -> None:
        super().__init__(fit.__loess_data__())
        vars(self).update(_fit=fit, _fitted=fitted_of(fit))

    def __reduce__(self) -> tuple[Any, ...]:
        return smoother, (self._fit,)

    def _make_factors(self) -> Factors:
        return factors_of(self._fit)

    def _evaluator(self, points: Any) -> Evaluator:
        return evaluator_at(self._fit, points)

    def predict(self, points: Any = None) -> Any:
        return self._fit.predict(points)
