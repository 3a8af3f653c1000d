"""Additive and partially linear fits (Cleveland and Devlin 1988, section 7)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import linalg

from .._base.messages import LoessError, LoessWarning, silenced
from .._base.numbers import Floats
from .._inputs.data import Data, Rows, gather, read_points
from .._inputs.frames import by_name
from .._inputs.grids import takes_points
from .._inputs.schema import Schema
from .._linear.algebra import Factors, check_order, inner, side_by_side, while_listening
from .._linear.loess import LoessSmoother
from .._linear.smoother import Evaluator, Smoother, evaluator_at, factors_of
from .._model.fitting import fit_data, refit_to
from .._model.result import LoessFit
from ._polynomials import projection

_SINGULAR = 1e-10


def _one_column(data: Data, column: int) -> Data:
    """As plain numbers under the column's name, which is how the additive fit passes points."""
    schema, x = Schema.learn({data.schema.names[column]: data.x[:, column]})
    return replace(data, schema=schema, x=x, rows=Rows(None))


def _inverse(system: Floats) -> Floats:
    balanced = linalg.matrix_balance(system, permute=False)[0]
    if not np.linalg.cond(balanced, 1) < 1 / _SINGULAR:
        raise LoessError(
            "The terms cannot be told apart: a predictor is, nearly, a smooth function of the "
            "others. Remove one of them."
        )
    return np.asarray(np.linalg.inv(system), float)


class AdditiveFit(Smoother):
    """A constant plus a function of each predictor, centred on the data.

    Backfitting smooths, in turn, y less the other terms. Its limit solves linear equations in the
    terms' few coefficients, and those are solved directly: nothing can fail to converge.

    A loess curve does not keep the mean of what it smooths. As in the paper, that shift stays in
    the fit, so that one curve alone is the loess fit; of several curves, the average shift stays.
    """

    _linear: list[int]
    _smooth: dict[int, LoessSmoother]
    _parts: list[slice]  # of the coefficients: the constant and linear terms, then each smooth one
    _solution: Floats  # from right' y to the coefficients
    _means: Floats  # of the columns of the left factor; 0 for the first part

    def __init__(self, data: Data, linear: list[int], smooth: dict[int, LoessFit]) -> None:
        super().__init__(data)
        vars(self).update(_linear=linear, _smooth={j: LoessSmoother(m) for j, m in smooth.items()})
        blocks = [
            projection(self._design(data.x), data.prior),
            *(factors_of(s) for s in self._smooth.values()),
        ]
        ends = np.cumsum([0, *(block.left.shape[1] for block in blocks)])
        check_order(ends[-1])
        parts = [slice(start, end) for start, end in pairwise(ends)]
        left, right = (
            side_by_side([getattr(b, side) for b in blocks]) for side in ("left", "right")
        )
        means = left.T @ data.prior / data.prior.sum()
        means[parts[0]] = 0
        system = inner(right, left) - np.outer(right.T @ np.ones(len(data.y)), means)
        for part in parts:
            system[part, part] = np.eye(part.stop - part.start)
        solution = while_listening(lambda: _inverse(system), len(system))
        core = solution.copy()
        core[0] += self._shift(means, solution) - means @ solution  # into the column of ones
        vars(self).update(
            _parts=parts, _solution=solution, _means=means, _factors=Factors(left, right, core)
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data.to_plain(), "_linear": self._linear, "_smooth": self._smooth}

    def __setstate__(self, state: dict[str, Any]) -> None:
        smooth = {j: term._model for j, term in state["_smooth"].items()}
        AdditiveFit.__init__(self, Data.from_plain(state["_data"]), state["_linear"], smooth)

    def _shift(self, means: Floats, coefficients: Floats) -> Floats:
        return means @ coefficients / max(1, len(self._smooth))

    def _design(self, x: Floats) -> Floats:
        known = self._data.x[:, self._linear]
        centre = np.average(known, axis=0, weights=self._data.prior) if self._linear else 0
        return np.c_[np.ones(len(x)), (x[:, self._linear] - centre) / np.ptp(known, axis=0)]

    def _coefficients(self, responses: Floats) -> Floats:
        return self._solution @ (self._factors.right.T @ responses)

    def _smooth_terms(self, responses: Floats) -> dict[int, tuple[Floats, Floats]]:
        """By column: the partial residuals that the term smooths, and the mean taken off it."""
        c = self._coefficients(responses)
        residuals = responses - self._factors.apply(responses) + self._shift(self._means, c)
        return {
            j: (
                residuals + factors_of(term).left @ c[part] - self._means[part] @ c[part],
                self._means[part] @ c[part],
            )
            for (j, term), part in zip(self._smooth.items(), self._parts[1:])
        }

    @cached_property
    def _term_fits(self) -> dict[int, tuple[LoessFit, Floats]]:
        found = {}
        with silenced(LoessWarning):  # the first fits gave them
            for j, (partial, mean) in self._smooth_terms(self._data.y).items():
                found[j] = refit_to(self._smooth[j]._model, partial), mean
        return found

    def _points(self, points: Any) -> tuple[Floats, Rows]:
        data = self._data
        return (
            (data.x, data.rows)
            if points is None
            else read_points(data.schema, points, data.missing)
        )

    @property
    def intercept(self) -> float:
        c = self._coefficients(self._data.y)
        return float(c[0] + self._shift(self._means, c))

    @property
    def slopes(self) -> dict[str, float]:
        """Of the linear terms."""
        c = self._coefficients(self._data.y)[1:]
        return {
            self._data.schema.names[j]: float(b / np.ptp(self._data.x[:, j]))
            for j, b in zip(self._linear, c)
        }

    @takes_points
    def components(self, points: Any = None) -> dict[str, Floats]:
        """Each predictor's function at the points, by default the data."""
        x, rows = self._points(points)
        linear = self._design(x)[:, 1:] * self._coefficients(self._data.y)[self._parts[0]][1:]
        found = dict(zip(self._linear, linear.T))
        found |= {j: model.predict(x[:, j]) - mean for j, (model, mean) in self._term_fits.items()}
        return {name: rows.align(found[j]) for j, name in enumerate(self._data.schema.names)}

    @takes_points
    def predict(self, points: Any = None) -> Floats:
        return self.intercept + np.sum(list(self.components(points).values()), axis=0)

    def _evaluator(self, points: Any) -> Evaluator:
        x, rows = self._points(points)
        smooth = {j: evaluator_at(term, x[:, j]) for j, term in self._smooth.items()}

        def evaluate(responses: Floats) -> Floats:
            c = self._coefficients(responses)
            total = self._design(x) @ c[self._parts[0]] + self._shift(self._means, c)
            for j, (partial, mean) in self._smooth_terms(responses).items():
                total += smooth[j](partial) - mean
            return rows.align(total)

        return evaluate


def additive(
    x: Any,
    y: Any = None,
    *,
    linear: str | int | Sequence[str | int] = (),
    span: float | Mapping[str | int, float] = 0.75,
    degree: int | Mapping[str | int, int] = 2,
    data: Any = None,
    weights: Any = None,
    missing: str = "raise",
    **options: Any,
) -> AdditiveFit:
    """Fit a loess curve in each predictor, but a line in those that ``linear`` names or indexes.

    ``span`` and ``degree`` hold for every curve, or map predictors to their own. Data and the other
    ``options`` are given as to ``fit``.
    """
    rows = gather(x, y, weights, data, missing).copy()
    schema = rows.schema
    lines = sorted(
        {
            schema.place(c, "linear")
            for c in ([linear] if isinstance(linear, (str, int)) else linear)
        }
    )
    for j in lines:
        if not np.ptp(rows.x[:, j]):
            raise LoessError(f"The predictor {schema.names[j]!r} is constant. Remove it.")

    def own(name: str, value: Any, j: int) -> dict[str, Any]:
        if (named := by_name(value)) is None:
            return {name: value}
        by_place = {schema.place(key, name): item for key, item in named.items()}
        return {name: by_place[j]} if j in by_place else {}

    smooth = {
        j: fit_data(
            _one_column(rows, j), **own("span", span, j), **own("degree", degree, j), **options
        )
        for j in range(len(schema.names))
        if j not in lines
    }
    return AdditiveFit(rows, lines, smooth)
