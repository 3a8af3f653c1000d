"""LOCFIT's tree: fits at its vertices, less a global polynomial, are interpolated."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, check_matrix_size, pieces
from .._binding import stages
from .._binding.context import Call
from .._model.algebra import Factors
from ._problem import Problem, Solved

_FIRST_CAPACITY = 1024
_MAX_VERTICES = 100_000
_MAX_CORNERS = 2**21
_PROBES_A_CELL = 8
_ROWS_AT_A_TIME = 2**14


def _blocks(count: int) -> Iterator[slice]:
    """Return slices that take so many rows a block at a time."""
    return (slice(at, at + _ROWS_AT_A_TIME) for at in range(0, count, _ROWS_AT_A_TIME))


class _Polynomial:
    """The least-squares polynomial of all rows, in k terms that are orthonormal under the weights.

    Every x here is (p, m): scaled coordinates, with a row for each predictor.
    """

    def __init__(self, model: Problem, x: Floats) -> None:
        self._table = model.terms
        self._centre = x.mean(1)[:, None]
        self._spread = np.ptp(x, axis=1)[:, None]
        # The QR factorisation of [monomials, y], a block of rows at a time.
        data = model.data
        triangles = []
        for at in _blocks(len(data.y)):
            block = np.vstack([self._monomials(x[:, at]), data.y[at]]) * np.sqrt(data.prior[at])
            triangles.append(np.linalg.qr(block.T, mode="r"))
        triangle = np.asarray(np.linalg.qr(np.vstack(triangles), mode="r"))
        k = len(model.terms)
        self._rotation = np.linalg.inv(triangle[:k, :k]).T  # from monomials to orthonormal terms
        self.coefficients = triangle[:k, k]

    def _monomials(self, x: Floats) -> Floats:
        """Return the monomials, (k, m). Each is an earlier one times a variable."""
        u = (x - self._centre) / self._spread
        found = np.ones((len(self._table), x.shape[1]))
        for term, (earlier, variable) in enumerate(self._table[1:], 1):
            np.multiply(found[earlier], u[variable], out=found[term])
        return found

    def terms(self, x: Floats) -> Floats:
        """Return the orthonormal terms, (k, m)."""
        return self._rotation @ self._monomials(x)

    def with_slopes(self, x: Floats) -> Floats:
        """Return the value and then the p slopes of each term, (m, 1 + p, k)."""
        p, m = x.shape
        u = (x - self._centre) / self._spread
        found = np.zeros((len(self._table), 1 + p, m))
        found[0, 0] = 1
        for term, (earlier, variable) in enumerate(self._table[1:], 1):
            found[term] = found[earlier] * u[variable]
            found[term, 1 + variable] += found[earlier, 0] / self._spread[variable]  # product rule
        return found.T @ self._rotation.T


def _root(first_rows: Floats) -> Floats:
    """Return the root of each vertex's first element, and that root's slopes; (vertices, width).

    ``first_rows`` has the first row of a quadratic form's matrix at each vertex.
    """
    return first_rows / np.sqrt(first_rows[:, :1])


class _Grown(NamedTuple):
    """What the engine returns of a tree, with room to spare in each array; see loess_arrays.h."""

    counts: NDArray[np.int64]  # of the vertices and the cells; 0 if there was too little room
    vertices: Floats
    parents: NDArray[np.int64]  # of a pseudo-vertex; negative for a vertex that has a fit
    splits: NDArray[np.int64]
    corners: NDArray[np.int64]
    values: Floats
    bandwidths: Floats
    deficiency: NDArray[np.int64]
    inverse: Floats
    covariance: Floats
    rows: Floats


class Tree:
    """The tree of a local model, from which its values, influences and variances are interpolated.

    A vertex holds ``width`` numbers for each of those three: a value and, above degree 0, slopes.
    They are remainders, less those of the global polynomial. The engine works out those of a
    pseudo-vertex from its parents.
    """

    def __init__(self, model: Problem, radius: float, call: Call) -> None:
        self._model = model
        self._radius = radius
        self._threads = call.context.threads or None
        self._x = np.ascontiguousarray(model.coordinates(model.data.x))
        self._width = 1
        if len(model.terms) > 1:
            self._width += len(self._x)

        grown = self._grow_within_the_limit(call)
        self.count, cells = map(int, grown.counts)
        vertices = grown.vertices[:, : self.count].copy()
        # The leading arguments of stages.local_blend.
        self._shape = (
            vertices,
            grown.parents[: self.count].copy(),
            grown.bandwidths[: self.count].copy(),
            grown.splits[:cells].copy(),
            grown.corners[:cells].copy(),
        )
        self._has_fit = grown.parents[: self.count, 0] < 0
        fitted = np.flatnonzero(self._has_fit)
        self._check_rank(vertices.T[fitted[grown.deficiency[fitted] > 0]])

        self._global = _Polynomial(model, self._x)
        self._terms = self._global.with_slopes(vertices)[:, : self._width]
        terms = self._terms[fitted]
        global_root = _root(np.einsum("vjk,vk->vj", terms, terms[:, 0]))
        # The last axis has the fit, the root of the influence, and the root of the variance.
        self._remainders = np.zeros((self.count, self._width, 3))
        self._remainders[fitted, :, 0] = grown.values[fitted] - terms @ self._global.coefficients
        self._remainders[fitted, :, 1] = _root(grown.inverse[fitted, 0]) - global_root
        self._remainders[fitted, :, 2] = _root(grown.covariance[fitted, 0]) - global_root

    def _grow_within_the_limit(self, call: Call) -> _Grown:
        """Return the tree. Most are small, so the first try makes little room."""
        limit = min(_MAX_VERTICES, _MAX_CORNERS // 2 ** len(self._x))  # a cell has 2^p corners
        for capacity in (_FIRST_CAPACITY, limit):
            grown = self._grow(capacity, row_count=0, call=call)
            if grown.counts[0]:
                return grown
        raise LoessError(
            f"The tree needs over {limit:,} vertices. Use a larger bandwidth or cut, put the "
            "predictors on one scale with scale='sd', or use surface='direct'.",
            OVER_LIMIT,
        )

    def _grow(self, capacity: int, row_count: int, call: Call) -> _Grown:
        """Return a tree of at most so many vertices, with the operator's rows for ``row_count``."""
        model = self._model
        data = self._x, model.z[:, 0], model.data.y, model.data.prior
        sizes = capacity, 2 ** len(self._x), self._width, row_count
        found = stages.local_tree(
            *model.settings, *data, self._radius, model.cut, *sizes, call=call
        )
        return _Grown(*found)

    def _check_rank(self, short: Floats) -> None:
        """Refuse the tree if there are any vertices, (count, p), whose fits fell short in rank."""
        if len(short):
            place = self._model.data.schema.describe(short[0] * self._model.scale)
            raise LoessError(
                f"At {len(short)} of the tree's {self.count} vertices the neighbourhood is empty "
                f"or rank-deficient; first at {place}. Use a larger bandwidth, a lower degree or "
                "surface='direct'."
            )

    def _blend(self, values: Floats, x: Floats) -> list[Any]:
        """Return c values interpolated from (vertices, width, c), as (c, m); and the bandwidths."""
        if not x.shape[1]:
            return [np.empty((values.shape[2], 0)), np.empty(0)]
        return stages.local_blend(*self._shape, values, x, call=Call(self._threads))

    def solve(self, points: Floats, combination: Floats | None = None) -> Solved:
        """Return what `Problem.solve` does. A ``combination`` only asks for the operator's rows."""
        x = np.ascontiguousarray(self._model.coordinates(points))
        found, bandwidth = self._blend(self._remainders, x)
        # Add the global polynomial back. The influences and the variances are held as roots.
        # As in LOCFIT, a negative remainder of a root counts as 0.
        for at in _blocks(len(points)):
            terms = self._global.terms(x[:, at])
            found[0, at] += self._global.coefficients @ terms
            root = np.sqrt(np.einsum("ki,ki->i", terms, terms))
            found[1:, at] = (np.maximum(found[1:, at], 0) + root) ** 2
        rows = np.empty((0, self._x.shape[1]))
        if combination is not None:
            check_matrix_size(len(points), self._x.shape[1])
            rows = self.factors(points).matrix()
        inverse, covariance = found[1:, :, None, None]
        deficiency = np.zeros(len(points), np.int64)
        coefficients = found[0, :, None]
        return Solved(coefficients, bandwidth, deficiency, inverse, covariance, rows)

    def probes(self) -> Floats:
        """Return points at and between the vertices of one predictor, where a swing would show."""
        vertices = self._shape[0]
        knots = np.sort(vertices[0]) * self._model.scale[0]
        return np.linspace(knots[:-1], knots[1:], _PROBES_A_CELL, endpoint=False).reshape(-1, 1)

    def left(self, points: Floats) -> Floats:
        """Return the weight of each remainder at the points, then the global terms; (m, rank)."""
        x = np.ascontiguousarray(self._model.coordinates(points))
        places = np.flatnonzero(np.repeat(self._has_fit, self._width))
        check_matrix_size(len(points), len(places))
        # Interpolation is linear, so a remainder's weight is what it gives if it alone is 1.
        parts = []
        for piece in pieces(len(places), self.count * 2 ** len(x)):
            units = np.arange(self.count * self._width)[:, None] == places[piece]
            one_each = units.reshape(self.count, self._width, -1).astype(float)
            parts.append(self._blend(one_each, x)[0])
        return np.vstack([*parts, self._global.terms(x)]).T

    def right(self) -> Floats:
        """Return what takes y to the remainders, and to the global coefficients; (n, rank)."""
        n = self._x.shape[1]
        check_matrix_size(self.count * self._width, n)
        rows = self._grow(self.count, row_count=self.count, call=Call(self._threads)).rows
        rows = rows[self._has_fit]
        whole = self._global.terms(self._x) * self._model.data.prior
        rows -= self._terms[self._has_fit] @ whole
        return np.vstack([rows.reshape(-1, n), whole]).T

    def factors(self, points: Floats) -> Factors:
        """Return the factors of the rows of L at the points."""
        return Factors(self.left(points), self.right())
