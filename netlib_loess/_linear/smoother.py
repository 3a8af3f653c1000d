"""The one notion of a linear smoother."""

from __future__ import annotations

import numpy as np

from .._base.messages import DegreesOfFreedomWarning, warn
from .._base.numbers import Floats, check_matrix_size
from .._base.once import computed_once
from .._binding.context import Call
from .._inputs.data import Data
from .._inputs.points import Points
from .._model.algebra import Factors, Form, Matrix, check_order, dense, inner, side_by_side
from .._model.base import Fit

_NO_DEGREES_OF_FREEDOM = 1e-10  # per row, as in the engine


class Smoother(Fit):
    """A fit whose fitted values are L y, for a matrix L that does not depend on y.

    L is called the operator. The statistics of a smoother are exact. With weights a, sums of
    squares are weighted, and traces are those of A^(1/2) L A^(-1/2) for the diagonal matrix A of a.
    """

    _TITLE = "Linear smoother"

    def __init__(self, data: Data) -> None:
        self._data = data

    def _own_radii(self) -> Floats | None:
        """Return the radius of each fitting point, if the fit was given one for each."""
        return None

    def _exact(self) -> Smoother:
        """Return the same surface with exact statistics."""
        return self

    def _make_factors(self) -> Factors:
        """Return the factors of L at the data."""
        raise NotImplementedError

    def _factors_at(self, at: Points) -> Factors:
        """Return the factors of L's rows at new points. A subclass supplies these, or the rows."""
        return Factors.of_matrix(self._operator_rows(at))

    def _operator_rows(self, at: Points) -> Floats:
        return self._factors_anywhere(at).matrix()

    def _values_at(self, at: Points) -> Floats:
        """Return the surface at new points, (m,)."""
        return self._centre + self._factors_at(at).apply(self._data.y - self._centre)

    def _errors(self, variances: Floats) -> Floats:
        """Return the standard errors for variances that are given over sigma^2."""
        if np.isnan(self.s):
            warn(
                "No residual degrees of freedom remain, so standard errors and intervals are NaN. "
                "Use a smoother fit, or more rows.",
                DegreesOfFreedomWarning,
            )
        return self.s * np.sqrt(np.maximum(variances, 0))

    def _estimate(self, at: Points, se: bool, call: Call | None = None) -> tuple[Floats, Floats]:
        if at.are_data:
            values = self._fitted.copy()
        else:
            values = self._values_at(at)
        if not se:
            return values, np.empty(0)
        return values, self._errors(self._variances(at))

    @computed_once
    def _centre(self) -> float:
        """The weighted mean of y, which is taken off before L is applied.

        L keeps a constant only up to a rounding error, and that grows with the constant.
        """
        return float(np.average(self._data.y, weights=self._data.prior))

    def _apply(self, y: Floats) -> Floats:
        """Return L y, for y of shape (n,) or (n, k)."""
        return self._factors.apply(y)

    @computed_once
    def _factors(self) -> Factors:
        return self._make_factors()

    @computed_once
    def _fitted(self) -> Floats:
        return self._centre + self._apply(self._data.y - self._centre)

    @computed_once
    def _diagonal(self) -> Floats:
        return self._factors.diagonal()

    @computed_once
    def _columns(self) -> Matrix | None:
        """The F of ``Form``, (n, 2 rank); or None for the identity, if that is no larger."""
        if 2 * self._factors.left.shape[1] >= len(self._data.y):
            return None
        standard = self._factors.standardized(self._data.prior)
        return side_by_side([standard.left, standard.right])

    @computed_once
    def _form(self) -> Form:
        """The matrix of the residual sum of squares, with the traces that come from it."""
        if self._columns is None:
            check_order(len(self._data.y))
            return Form.from_matrix(self._factors.standardized(self._data.prior).matrix())
        check_order(self._columns.shape[1])
        return Form.from_gram(inner(self._columns, self._columns), self._factors.core)

    def _distance(self, other: Smoother) -> float:
        """Return tr (R - R_other)^2."""
        mine = self._columns
        theirs = other._columns
        # F'F_other, where None stands for the identity.
        if mine is None and theirs is None:
            between = None
        elif mine is None:
            between = dense(theirs)
        elif theirs is None:
            between = dense(mine).T
        else:
            between = inner(mine, theirs)
        return self._form.distance(other._form, between)

    def matrix(self) -> Floats:
        """Give the operator L at the data.

        Returns
        -------
        ndarray
            A square matrix, with a row and a column for each row that was used.
        """
        check_matrix_size(len(self._data.y), len(self._data.y))
        return self._factors.matrix()

    @property
    def diagonal(self) -> Floats:
        """The weight of each row in its own fitted value."""
        return self._data.rows.align(self._diagonal.copy())

    @computed_once
    def n(self) -> int:
        """The number of rows of positive weight."""
        return int(np.count_nonzero(self._data.prior))

    @property
    def trace(self) -> float:
        """The trace of the operator L."""
        return self._form.trace

    @property
    def enp(self) -> float:
        """The equivalent number of parameters, tr L'L."""
        return self._form.enp

    @property
    def _square(self) -> float:
        return self._form.square

    @property
    def one_delta(self) -> float:
        """The residual degrees of freedom, tr R, where R = (I - L)(I - L)'."""
        return self.n - 2 * self.trace + self.enp

    @property
    def two_delta(self) -> float:
        """The trace of the square of the R of `one_delta`."""
        return 2 * self.one_delta - self.n + self._square

    @property
    def s(self) -> float:
        """The residual standard error; NaN if no degrees of freedom remain."""
        if self.one_delta > _NO_DEGREES_OF_FREEDOM * self.n:
            return (self.rss / self.one_delta) ** 0.5
        return np.nan

    def __repr__(self) -> str:
        model = f"{self._data.response} ~ {' + '.join(self._data.schema.names)}"
        return f"<{type(self).__name__} {model}: n={self.n}, enp={self.enp:.3g}, s={self.s:.4g}>"


def exact_of(fit: Smoother) -> Smoother:
    """Return the fit with exact statistics. Pickles of release 1.1 call this by its name."""
    return fit._exact()
