"""The one notion of a linear smoother, and the plain kinds of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .. import _arrays
from .._messages import LoessError
from .._model_data import Data, gather, read_points
from .._monomials import monomials
from .._numbers import Floats, as_count, check_matrix_size
from .._result import Immutable, LoessFit
from ._algebra import Factors, Form, Matrix, check_order, dense, inner, side_by_side

Evaluator = Callable[[Floats], Floats]
"""Maps responses, one per column, to the surface that each gives at some points."""

_NO_DEGREES_OF_FREEDOM = 1e-10  # per row, as in the engine


class Smoother(Immutable):
    """A fit whose fitted values are L y for an L that does not depend on y.

    With prior weights a, sums of squares are weighted and traces are those of A^(1/2) L A^(-1/2).
    """

    _data: Data

    def __init__(self, data: Data) -> None:
        vars(self)["_data"] = data

    def _make_factors(self) -> Factors:
        raise NotImplementedError

    def _evaluator(self, points: Any) -> Evaluator:
        raise NotImplementedError

    def _evaluator_of(self, operator: Floats) -> Evaluator:
        """From operator rows that have a column for every input row, the dropped ones too."""
        return self._data.rows.take(operator.T).T.__matmul__

    @cached_property
    def _factors(self) -> Factors:
        return self._make_factors()

    @cached_property
    def _fitted(self) -> Floats:
        return self._factors.apply(self._data.y)

    @cached_property
    def _diagonal(self) -> Floats:
        return self._factors.diagonal()

    @cached_property
    def _columns(self) -> Matrix | None:
        """The F of ``Form``; None for the identity."""
        if 2 * self._factors.left.shape[1] >= len(self._data.y):
            return None
        standard = self._factors.standardized(self._data.prior)
        return side_by_side([standard.left, standard.right])

    @cached_property
    def _form(self) -> Form:
        if self._columns is None:
            check_order(len(self._data.y))
            return Form.from_matrix(self._factors.standardized(self._data.prior).matrix())
        check_order(self._columns.shape[1])
        return Form.from_gram(inner(self._columns, self._columns), self._factors.core)

    def _distance(self, other: Smoother) -> float:
        """tr (R - R_other)^2."""
        mine, theirs = self._columns, other._columns
        if mine is None:
            between = None if theirs is None else dense(theirs)
        else:
            between = dense(mine).T if theirs is None else inner(mine, theirs)
        return self._form.distance(other._form, between)

    def predict(self, points: Any = None) -> Floats:
        """The surface at the points, by default the data."""
        return self.fitted_values if points is None else self._evaluator(points)(self._data.y)

    def matrix(self) -> Floats:
        """L itself, over the rows used."""
        check_matrix_size(len(self._data.y), len(self._data.y))
        return self._factors.matrix()

    @property
    def fitted_values(self) -> Floats:
        return self._data.rows.align(self._fitted.copy())

    @property
    def residuals(self) -> Floats:
        return self._data.rows.align(self._data.y - self._fitted)

    @property
    def diagonal(self) -> Floats:
        return self._data.rows.align(self._diagonal.copy())

    @cached_property
    def n(self) -> int:
        """The rows of positive weight."""
        return int(np.count_nonzero(self._data.prior))

    @cached_property
    def rss(self) -> float:
        return float(np.sum(self._data.prior * (self._data.y - self._fitted) ** 2))

    @property
    def trace(self) -> float:
        """tr L."""
        return self._form.trace

    @property
    def enp(self) -> float:
        """tr L'L, the equivalent number of parameters."""
        return self._form.enp

    @property
    def one_delta(self) -> float:
        return self.n - 2 * self.trace + self.enp

    @property
    def two_delta(self) -> float:
        return 2 * self.one_delta - self.n + self._form.square

    @property
    def s(self) -> float:
        """The residual standard error; NaN if no degrees of freedom remain."""
        enough = self.one_delta > _NO_DEGREES_OF_FREEDOM * self.n
        return (self.rss / self.one_delta) ** 0.5 if enough else np.nan

    def __repr__(self) -> str:
        model = f"{self._data.response} ~ {' + '.join(self._data.schema.names)}"
        return f"<{type(self).__name__} {model}: n={self.n}, enp={self.enp:.3g}, s={self.s:.4g}>"


class LoessSmoother(Smoother):
    """An interpolated fit's traces come from the engine, which does not form the factors."""

    _model: LoessFit

    def __init__(self, model: LoessFit) -> None:
        if model._lo.model.family != "gaussian":
            raise LoessError(
                "A symmetric fit is not linear in y. Use family='gaussian', for instance on the "
                "robust fit's pseudovalues."
            )
        super().__init__(model._data)
        vars(self).update(_model=model, _fitted=model._lo.out.fitted_values)

    @property
    def _is_low_rank(self) -> bool:
        return 0 < 2 * _arrays.rank(self._model._lo) < self._model.n

    def _make_factors(self) -> Factors:
        lo = self._model._lo
        if 0 < _arrays.rank(lo) < lo.in_.n:
            return Factors(*_arrays.factors(lo))
        check_order(lo.in_.n)
        return Factors.of_matrix(_arrays.operator_rows(lo, lo._x))

    def _evaluator(self, points: Any) -> Evaluator:
        return self._evaluator_of(self._model.operator(points))

    def predict(self, points: Any = None) -> Floats:
        return self._model.predict(points)

    @cached_property
    def _diagonal(self) -> Floats:
        """The fit's own, if it has one that is truly L's; with ties it can miss some rows."""
        own = self._model._lo.out.diagonal
        return own if abs(own.sum() - self.trace) < 1e-10 * self.trace else self._factors.diagonal()

    def _products(self, other: LoessSmoother | None) -> Floats:
        """Leaves this fit's form behind, since it comes with the same pass over the data."""
        lo = self._model._lo
        order = 2 * _arrays.rank(lo)
        check_order(order)
        products = _arrays.factor_products(lo, None if other is None else other._model._lo)
        vars(self)["_form"] = Form.from_gram(products[:, :order])
        return products[:, order:]

    @cached_property
    def _form(self) -> Form:
        if not self._is_low_rank:
            return super()._form
        self._products(None)
        return vars(self)["_form"]

    def _shares_a_pass_with(self, other: LoessSmoother) -> bool:
        """Whether both have low rank and differ in span alone."""
        if not (self._is_low_rank and other._is_low_rank):
            return False
        free = {"span": 0, "statistics": 0, "trace_hat": 0}
        same = {**self._model.options, **free} == {**other._model.options, **free}
        return same and np.array_equal(self._data.x, other._data.x)

    def _distance(self, other: Smoother) -> float:
        if not (isinstance(other, LoessSmoother) and self._shares_a_pass_with(other)):
            return super()._distance(other)
        form = other._form
        between = self._products(other)
        return self._form.distance(form, between)


def smoother(model: Any) -> Smoother:
    """A result of ``fit`` or ``local.fit`` as a linear smoother, with exact statistics."""
    if isinstance(model, LoessFit):
        return LoessSmoother(model)
    if isinstance(model, Smoother):
        return model
    raise LoessError(
        f"A {type(model).__name__} is not a linear smoother. Pass a result of fit, least_squares, "
        "additive, by_level or local.fit."
    )


class Polynomial(Smoother):
    _degree: int

    def __init__(self, data: Data, degree: int) -> None:
        super().__init__(data)
        vars(self)["_degree"] = degree
        vars(self)["_factors"] = self._make_factors()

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
        raise LoessError(f"degree is {degree}. Use at most 10, and at most 1,000 terms.")
    return Polynomial(data, power)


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
