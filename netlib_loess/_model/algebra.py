"""Traces of linear smoothers, from their factors, so that n by n matrices are seldom formed."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np
from scipy import sparse

from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, pieces

Matrix = Any  # a NumPy array or a SciPy sparse array
T = TypeVar("T")
MAX_ORDER = 10_000
_LONG_ORDER = 1000  # from which a job of LAPACK lasts long enough to need Ctrl-C
_DENSE_ENOUGH = 0.05  # the share of nonzeros from which dense products are the quicker
_ROWS_AT_A_TIME = 4096
_PRODUCTS_PER_VALUE = 200  # what BLAS does in the time that another loop takes for one value


def check_order(order: int) -> None:
    if order > MAX_ORDER:
        raise LoessError(
            f"This analysis needs a matrix of order {order:,}, over the limit of {MAX_ORDER:,}. "
            "Use interpolated loess fits, with a span that is not tiny.",
            OVER_LIMIT,
        )


def dense(matrix: Matrix) -> Floats:
    if sparse.issparse(matrix):
        return matrix.toarray()
    return matrix


def product(a: Matrix, b: Matrix) -> Floats:
    """Return a b as a dense array, in pieces between which Ctrl-C is seen."""
    width = math.prod(b.shape[1:])
    # The cost of one row of the product, counted in values.
    if sparse.issparse(a):
        a = a.tocsr()
        per_row = width * (1 + a.nnz / max(1, a.shape[0]))
    elif sparse.issparse(b):
        per_row = width + b.nnz
    else:
        per_row = width + b.size / _PRODUCTS_PER_VALUE
    out = np.empty((a.shape[0], *b.shape[1:]))
    for piece in pieces(a.shape[0], per_row):
        out[piece] = dense(a[piece] @ b)
    return out


def inner(a: Matrix, b: Matrix) -> Floats:
    """Return a'b. Sparse products of fairly full matrices are slow, so those go in dense pieces."""
    if any(sparse.issparse(m) and m.nnz < _DENSE_ENOUGH * np.prod(m.shape) for m in (a, b)):
        return product(a.T, b)
    total = np.zeros((a.shape[1], b.shape[1]))
    for start in range(0, a.shape[0], _ROWS_AT_A_TIME):
        rows = slice(start, start + _ROWS_AT_A_TIME)
        total += product(dense(a[rows]).T, dense(b[rows]))
    return total


def dot(a: Floats, b: Floats) -> float:
    """Return the sum of the products of two matrices' elements, which is tr a'b."""
    sums = [np.einsum("ij,ij->j", a[piece], b[piece]).sum() for piece in pieces(*a.shape)]
    return float(sum(sums))


def while_listening(job: Callable[[], T], order: int) -> T:
    """Return the result of a job of LAPACK.

    A large one runs in a thread that Ctrl-C leaves behind.
    """
    if order < _LONG_ORDER:
        return job()
    pool = ThreadPoolExecutor(1)
    future = pool.submit(job)
    pool.shutdown(wait=False)
    while not wait([future], 0.05).done:
        pass
    return future.result()


def side_by_side(matrices: list[Matrix]) -> Matrix:
    if not any(map(sparse.issparse, matrices)):
        return np.hstack(matrices)
    return sparse.csr_array(sparse.hstack([sparse.csr_array(m) for m in matrices], format="csr"))


def inverse_root(weights: Floats) -> Floats:
    """Return 1 over the root of each weight; 0 for rows of no weight, which take no part."""
    return np.divide(1, np.sqrt(weights), out=np.zeros(len(weights)), where=weights > 0)


def diagonal_matrix(values: Floats) -> Matrix:
    places = np.arange(len(values))
    return sparse.csr_array((values, (places, places)))


class Covariance(Protocol):
    """The covariance S of y, as it acts on columns B of shape (n, k)."""

    def between(self, columns: Matrix) -> Floats:
        """Return B' S B, the covariances of the k sums B' y."""

    def of_each(self, columns: Floats) -> Floats:
        """Return the diagonal of that alone."""


class Independent:
    """The `Covariance` of independent rows, whose variances are ``scale`` over the weights."""

    def __init__(self, weights: Floats, scale: Floats | float = 1) -> None:
        self._deviations = np.sqrt(scale) * inverse_root(weights)

    def between(self, columns: Matrix) -> Floats:
        scaled = diagonal_matrix(self._deviations) @ columns
        return inner(scaled, scaled)

    def of_each(self, columns: Floats) -> Floats:
        scaled = self._deviations[:, None] * columns
        return np.einsum("ij,ij->j", scaled, scaled)


@dataclass(frozen=True, eq=False)
class Factors:
    """L = left core right'. Without a core, that is the identity."""

    left: Matrix
    right: Matrix
    core: Floats | None = None

    @classmethod
    def of_matrix(cls, matrix: Floats) -> Factors:
        return cls(matrix, diagonal_matrix(np.ones(matrix.shape[1])))

    def through_core(self, values: Floats) -> Floats:
        if self.core is None:
            return values
        return product(self.core, values)

    def apply(self, responses: Floats) -> Floats:
        """Return L times the responses, which are (n,) or (n, k)."""
        return product(self.left, self.through_core(product(self.right.T, responses)))

    def matrix(self) -> Floats:
        """Return L itself, (m, n)."""
        right = self.right.T
        if self.core is not None or sparse.issparse(self.left):
            right = self.through_core(dense(right))
        return product(self.left, right)

    def diagonal(self) -> Floats:
        """Return the diagonal of L, (n,), from dense pieces of the factors' rows."""
        parts = []
        for start in range(0, self.left.shape[0], _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            left = dense(self.left[rows])
            right = left
            if self.right is not self.left:
                right = dense(self.right[rows])
            if self.core is not None:
                left = product(left, self.core)
            parts.append(np.einsum("ij,ij->i", left, right))
        return np.concatenate(parts)

    def variances(self, covariance: Covariance) -> Floats:
        """Return the variance of each element of L y, which is the diagonal of L cov(y) L'."""
        m, rank = self.left.shape
        n = self.right.shape[0]
        if rank >= min(m, n):
            return covariance.of_each(self.matrix().T)
        check_order(rank)
        middle = self.through_core(self.through_core(covariance.between(self.right)).T)
        return np.maximum(Factors(self.left, self.left, middle).diagonal(), 0)

    def standardized(self, weights: Floats) -> Factors:
        """Return the operator on y times the weights' roots, whose errors have one variance."""
        if (weights == 1).all():
            return self
        left = diagonal_matrix(np.sqrt(weights)) @ self.left
        return Factors(left, diagonal_matrix(inverse_root(weights)) @ self.right, self.core)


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
        """Return the form, given F'F."""
        r = len(gram) // 2
        if core is None:
            core = np.eye(r)
        pulled = product(product(core.T, gram[:r, :r]), core)
        k = np.block([[np.zeros((r, r)), core], [core.T, -pulled]])
        mixed = product(k, gram)
        trace = np.sum(core * gram[:r, r:])
        enp = np.sum(pulled * gram[r:, r:])
        return cls(k, float(trace), float(enp), dot(mixed, mixed.T))

    @classmethod
    def from_matrix(cls, operator: Floats) -> Form:
        """Return the form of L itself, (n, n), for which K is L + L' - L'L."""
        k = product(operator.T, operator)
        for piece in pieces(len(k), 4 * len(k)):
            k[piece] = operator[piece] + operator[:, piece].T - k[piece]
        return cls(k, float(np.trace(operator)), dot(operator, operator), dot(k, k))

    def distance(self, other: Form, between: Floats | None) -> float:
        """Return tr (R - R_other)^2, given F'F_other, which is None if both F are the identity."""
        if between is None:
            mixed = dot(self.k, other.k)
        else:
            mixed = dot(product(self.k, between), product(between, other.k))
        return self.square + other.square - 2 * mixed
