"""Least squares as a linear smoother."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.messages import OVER_LIMIT, LoessError
from .._base.monomials import monomials
from .._base.numbers import Floats, as_count
from .._inputs.data import Data, gather, read_points
from .._linear.algebra import Factors
from .._linear.smoother import Evaluator, Smoother


class PolynomialFit(Smoother):
    """What ``least_squares`` returns."""

    _degree: int

    def __init__(self, data: Data, degree: int) -> None:
        super().__init__(data)
        vars(self)["_degree"] = degree
        vars(self)["_factors"] = self._make_factors()

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data.to_plain(), "_degree": self._degree}

    def __setstate__(self, state: dict[str, Any]) -> None:
        PolynomialFit.__init__(self, Data.from_plain(state["_data"]), state["_degree"])

    def _design(self, x: Floats) -> Floats:
        spread = np.ptp(self._data.x, axis=0)
        u = (x - self._data.x.mean(0)) / np.where(spread > 0, spread, 1)
        terms = monomials(range(x.shape[1]), self._degree)
        return np.column_stack([u[:, list(term)].prod(1) for term in terms])

    def _make_factors(self) -> Factors:
        return projection(self._design(self._data.x), self._data.prior)

    def _evaluator(self, points: Any) -> Evaluator:
        x, rows = read_points(self._data.schema, points, self._data.missing)
        return Factors(rows.align(self._design(x)), self._factors.right).apply


def projection(design: Floats, weights: Floats) -> Factors:
    """Weighted least squares. Dependent columns, such as a flag and its square, do no harm."""
    root = np.sqrt(weights)[:, None]
    return Factors(design, root * np.linalg.pinv(root * design, 1e-12).T)


def polynomial(data: Data, degree: object) -> Smoother:
    power = as_count(degree, "degree")
    if power > 10 or math.comb(data.x.shape[1] + power, power) > 1000:
        raise LoessError(
            f"degree is {degree}. Use at most 10, and at most 1,000 terms.", OVER_LIMIT
        )
    return PolynomialFit(data, power)


def least_squares(
    x: Any,
    y: Any = None,
    *,
    degree: int = 1,
    data: Any = None,
    weights: Any = None,
    missing: str = "raise",
) -> Smoother:
    """The global polynomial of a degree, with all cross products. Data are given as to ``fit``."""
    return polynomial(gather(x, y, weights, data, missing).copy(), degree)
