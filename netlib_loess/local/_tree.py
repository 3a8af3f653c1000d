"""LOCFIT's tree: fits at its vertices, less a global polynomial, are interpolated."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, check_matrix_size, pieces
from .._binding import stages
from .._binding.context import Call
from .._model.algebra import Factors
from ._problem import Problem, Solved

_FIRST_CAPACITY, _MAX_VERTICES, _MAX_CORNERS = 1024, 100_000, 2**21
_PROBES_A_CELL = 8
_ROWS_AT_A_TIME = 2**14


def _blocks(count: int) -> Iterator[slice]:
    return (slice(at, at + _ROWS_AT_A_TIME) for at in range(0, count, _ROWS_AT_A_TIME))


class _Polynomial:
    """The least-squares polynomial of all rows, in terms that are orthonormal under the weights."""

    def __init__(self, model: Problem, x: Floats) -> None:
        self._table, data, k = model.terms, model.data, len(model.terms)
        self._centre, self._spread = x.mean(1)[:, None], np.ptp(x, axis=1)[:, None]
        triangles = []
        for at in _blocks(len(data.y)):
            block = np.vstack([self._monomials(x[:, at]), data.y[at]]) * np.sqrt(data.prior[at])
            triangles.append(np.linalg.qr(block.T, mode="r"))
        triangle = np.asarray(np.linalg.qr(np.vstack(triangles), mode="r"))
        self._rotation, self.coefficients = np.linalg.inv(triangle[:k, :k]).T, triangle[:k, k]

    def _monomials(self, x: Floats) -> Floats:
        u, found = (x - self._centre) / self._spread, np.ones((len(self._table), x.shape[1]))
        for term, (earlier, variable) in enumerate(self._table[1:], 1):
            np.multiply(found[earlier], u[variable], out=found[term])
        return found

    def terms(self, x: Floats) -> Floats:
        """A row per term."""
        return self._rotation @ self._monomials(x)

    def with_slopes(self, x: Floats) -> Floats:
        """By point, the value and then each slope, and term."""
        u, found = (
            (x - self._centre) / self._spread,
            np.zeros((len(self._table), len(x) + 1, x.shape[1])),
        )
        found[0, 0] = 1
        for term, (earlier, variable) in enumerate(self._table[1:], 1):
            found[term] = found[earlier] * u[variable]
            found[term, 1 + variable] += found[earlier, 0] / self._spread[variable]
        return found.T @ self._rotation.T


def _root(first_rows: Floats) -> Floats:
    """The root of each matrix's first element, and its slopes."""
    return first_rows / np.sqrt(first_rows[:, :1])


class Tree:
    """Coordinates are scaled, with a row per predictor. A vertex has a value and, above degree 0,
    slopes; the engine works out those of pseudo-vertices."""

    def __init__(self, model: Problem, radius: float, call: Call) -> None:
        self._model, self._radius, self._threads = model, radius, call.context.threads or None
        self._x = np.ascontiguousarray(model.coordinates(model.data.x))
        self._width = 1 if len(model.terms) == 1 else len(self._x) + 1
        limit = min(_MAX_VERTICES, _MAX_CORNERS >> len(self._x))
        for capacity in (_FIRST_CAPACITY, limit):
            counts, vertices, parents, splits, corners, *fits = self._grow(capacity, 0, call)
            self.count, cells = map(int, counts)
            if self.count:
                break
        else:
            raise LoessError(
                f"The tree needs over {limit:,} vertices. Use a larger bandwidth or cut, put the "
                "predictors on one scale with scale='sd', or use surface='direct'.",
                OVER_LIMIT,
            )
        values, h, deficiency, inverse, covariance = (v[: self.count] for v in fits[:5])
        vertices, parents = vertices[:, : self.count].copy(), parents[: self.count].copy()
        self._fitted = fitted = parents[:, 0] < 0
        self._check_rank(vertices.T[fitted & (deficiency > 0)])
        self._shape = vertices, parents, h.copy(), splits[:cells].copy(), corners[:cells].copy()
        self._global = _Polynomial(model, self._x)
        self._terms = self._global.with_slopes(vertices)[:, : self._width]
        terms = self._terms[fitted]
        root = _root(np.einsum("vjk,vk->vj", terms, terms[:, 0]))
        self._remainders = np.zeros((self.count, self._width, 3))
        self._remainders[fitted] = np.dstack(
            [
                values[fitted] - terms @ self._global.coefficients,
                _root(inverse[fitted, 0]) - root,
                _root(covariance[fitted, 0]) - root,
            ]
        )

    def _grow(self, capacity: int, row_count: int, call: Call) -> list[Any]:
        model, sizes = self._model, (capacity, 2 ** len(self._x), self._width, row_count)
        data = self._x, model.z[:, 0], model.data.y, model.data.prior
        return stages.local_tree(*model.settings, *data, self._radius, model.cut, *sizes, call=call)

    def _check_rank(self, short: Floats) -> None:
        if len(short):
            place = self._model.data.schema.describe(short[0] * self._model.scale)
            raise LoessError(
                f"At {len(short)} of the tree's {self.count} vertices the neighbourhood is empty "
                f"or rank-deficient; first at {place}. Use a larger bandwidth, a lower degree or "
                "surface='direct'."
            )

    def _blend(self, values: Floats, x: Floats) -> list[Any]:
        """A row for each column of the values, and the bandwidths."""
        if not x.shape[1]:
            return [np.empty((values.shape[2], 0)), np.empty(0)]
        return stages.local_blend(*self._shape, values, x, call=Call(self._threads))

    def solve(self, points: Floats, combination: Floats | None = None) -> Solved:
        """As ``Problem.solve``. With the intercept as the one function, any combination is 1."""
        x = np.ascontiguousarray(self._model.coordinates(points))
        found, bandwidth = self._blend(self._remainders, x)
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
        sound = np.zeros(len(points), np.int64)
        return Solved(found[0, :, None], bandwidth, sound, inverse, covariance, rows)

    def probes(self) -> Floats:
        """For one predictor, points at and between the vertices, where a swing would show."""
        knots = np.sort(self._shape[0][0]) * self._model.scale[0]
        return np.linspace(knots[:-1], knots[1:], _PROBES_A_CELL, endpoint=False).reshape(-1, 1)

    def left(self, points: Floats) -> Floats:
        """The weights of the vertices' remainders, then the global terms."""
        x = np.ascontiguousarray(self._model.coordinates(points))
        places = np.flatnonzero(np.repeat(self._fitted, self._width))
        check_matrix_size(len(points), len(places))
        parts = []
        for piece in pieces(len(places), self.count * 2 ** len(x)):
            units = np.arange(self.count * self._width)[:, None] == places[piece]
            parts.append(self._blend(units.reshape(self.count, self._width, -1) * 1.0, x)[0])
        return np.vstack([*parts, self._global.terms(x)]).T

    def right(self) -> Floats:
        """What takes y to the vertices' remainders, and to the global coefficients."""
        n = self._x.shape[1]
        check_matrix_size(self.count * self._width, n)
        rows = self._grow(self.count, self.count, Call(self._threads))[-1][self._fitted]
        whole = self._global.terms(self._x) * self._model.data.prior
        rows -= self._terms[self._fitted] @ whole
        return np.vstack([rows.reshape(-1, n), whole]).T

    def factors(self, points: Floats) -> Factors:
        """Of the rows of L at the points."""
        return Factors(self.left(points), self.right())
