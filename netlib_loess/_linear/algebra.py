"""Traces of linear smoothers, from their factors, so that n by n matrices are seldom formed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats

Matrix = Any  # a NumPy array or a SciPy sparse array
MAX_ORDER = 10_000
_DENSE_ENOUGH, _ROWS_AT_A_TIME = 0.05, 4096


def check_order(order: int) -> None:
    if order > MAX_ORDER:
        raise LoessError(
            f"This analysis needs a matrix of order {order:,}, over the limit of {MAX_ORDER:,}. "
            "Use interpolated loess fits, with a span that is not tiny.",
            OVER_LIMIT,
        )


def dense(matrix: Matrix) -> Floats:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def inner(a: Matrix, b: Matrix) -> Floats:
    """a'b. Sparse products are slow once matrices are fairly full, so those go in dense pieces."""
    if any(sparse.issparse(m) and m.nnz < _DENSE_ENOUGH * np.prod(m.shape) for m in (a, b)):
        return dense(a.T @ b)
    pieces = (
        slice(start, start + _ROWS_AT_A_TIME) for start in range(0, a.shape[0], _ROWS_AT_A_TIME)
    )
    return sum((dense(a[rows]).T @ dense(b[rows]) for rows in pieces), np.zeros(()))


def side_by_side(matrices: list[Matrix]) -> Matrix:
    if not any(map(sparse.issparse, matrices)):
        return np.hstack(matrices)
    return sparse.csr_array(sparse.hstack([sparse.csr_array(m) for m in matrices], format="csr"))


def diagonal_matrix(values: Floats) -> Matrix:
    places = np.arange(len(values))
    return sparse.csr_array((values, (places, places)))


@dataclass(frozen=True, eq=False)
class Factors:
    """L = left core right'. Without a core, that is the identity."""

    left: Matrix
    right: Matrix
    core: Floats | None = None

    @classmethod
    def of_matrix(cls, matrix: Floats) -> Factors:
        return cls(matrix, diagonal_matrix(np.ones(len(matrix))))

    def through_core(self, values: Floats) -> Floats:
        return values if self.core is None else self.core @ values

    def apply(self, responses: Floats) -> Floats:
        return self.left @ self.through_core(self.right.T @ responses)

    def matrix(self) -> Floats:
        return self.left @ self.through_core(dense(self.right).T)

    def diagonal(self) -> Floats:
        parts = []
        for start in range(0, self.left.shape[0], _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            right = self.through_core(dense(self.right[rows]).T).T
            parts.append(np.einsum("ij,ij->i", dense(self.left[rows]), right))
        return np.concatenate(parts)

    def standardized(self, weights: Floats) -> Factors:
        """The operator on y times the root of the weights, whose errors have one variance."""
        if (weights == 1).all():
            return self
        root = np.sqrt(weights)
        inverse = np.divide(1, root, out=np.zeros(len(root)), where=root > 0)
        return Factors(
            diagonal_matrix(root) @ self.left, diagonal_matrix(inverse) @ self.right, self.core
        )


@dataclass(frozen=True, eq=False)
class Form:
    """The matrix of the residual sum of squares, (I - L)'(I - L), as I - F K F'.

    F is [left, right], or the identity where that would be no smaller.
    """

    k: Floats
    trace: float  # tr L
    enp: float  # tr L'L
    square: float  # tr (F K F')^2

    @classmethod
    def from_gram(cls, gram: Floats, core: Floats | None = None) -> Form:
        """``gram`` is F'F."""
        r = len(gram) // 2
        core = np.eye(r) if core is None else core
        pulled = core.T @ gram[:r, :r] @ core
        k = np.block([[np.zeros((r, r)), core], [core.T, -pulled]])
        product = k @ gram
        trace, enp = np.sum(core * gram[:r, r:]), np.sum(pulled * gram[r:, r:])
        return cls(k, float(trace), float(enp), float(np.sum(product * product.T)))

    @classmethod
    def from_matrix(cls, operator: Floats) -> Form:
        k = operator + operator.T - operator.T @ operator
        return cls(k, float(np.trace(operator)), float(np.sum(operator**2)), float(np.sum(k**2)))

    def distance(self, other: Form, between: Floats | None) -> float:
        """tr (R - R_other)^2, given F'F_other, which is None if both F are the identity."""
        left, right = (
            (self.k, other.k) if between is None else (self.k @ between, between @ other.k)
        )
        return self.square + other.square - 2 * float(np.sum(left * right))
