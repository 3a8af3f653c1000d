"""``LocalFit``: a fitted local model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from .._base.messages import (
    OVER_LIMIT,
    DegreesOfFreedomWarning,
    LoessError,
    RankWarning,
    check_choice,
    warn,
)
from .._base.numbers import Floats, as_count
from .._calls.context import Call
from .._calls.five_calls import PredStruct
from .._inputs.data import Rows, aligned_matrix, complete_rows, framed, labelled
from .._inputs.frames import as_frame, check_row_labels
from .._inputs.grids import flatten, takes_points, unflatten
from .._linear.algebra import Factors, check_order
from .._linear.resampling import Bands, bands_of
from .._linear.smoother import Evaluator, Smoother
from .._model.intervals import Interval, t_interval
from .._model.result import read_only
from ._exact import TreeSmoother
from ._problem import Model, Solved
from ._tree import Tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_GRID, _NAMED_IN_A_WARNING = 10**7, 3
_STORED_AS_IS = ("estimates", "_radius", "_points_are_data", "_threads")


@dataclass(frozen=True, eq=False)
class Estimates:
    """A row per point. ``coefficients`` has a column per function; ``bandwidth`` is scaled."""

    points: Floats
    coefficients: Floats
    bandwidth: Floats
    rank_deficiency: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class _Request:
    """Points less the missing ones, with their z if it is needed, and their least bandwidths."""

    x: Floats
    z: Floats
    radii: Floats
    rows: Rows


def _quadratic(matrices: Floats, z: Floats) -> Floats:
    return np.einsum("ij,ijk,ik->i", z, matrices, z)


class LocalFit(Smoother):
    """What ``local.fit`` returns. ``estimates`` is at the fitting points.

    Methods take ``points``, by default the data; ``z`` there, unless ``points`` is a frame that has
    it; and ``radius``, if the bandwidth was given per point. On a tree, ``trace``, ``enp``, ``s``
    and standard errors are interpolated as in LOCFIT; ``analysis.smoother`` has the exact ones.
    """

    estimates: Estimates
    _model: Model
    _radius: Any  # None, one number, or one per fitting point
    _points_are_data: bool
    _threads: int | None

    def __init__(self, model: Model, points: Any, radius: Any, call: Call) -> None:
        super().__init__(model.data)
        points, grid = flatten(points, model.data.schema)
        kept = radius if radius is None or np.ndim(radius) == 0 else np.array(radius)
        vars(self).update(_model=model, _radius=kept, _points_are_data=points is None)
        vars(self)["_threads"] = call.context.threads or None
        tree = model.cut is not None
        request = self._request(points, None, None if tree else radius, needs_z=False)
        if tree:
            vars(self)["_tree"] = self._grow(call)
        solved = self._solve(request, call=call)
        call.finish(0)
        if points is None:
            vars(self)["_at_data"] = solved
        estimates = self._estimates(request, solved)
        vars(self)["estimates"] = estimates if grid is None else unflatten(estimates, grid)

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in _STORED_AS_IS}
        if "_at_data" in vars(self):
            state["_at_data"] = vars(self._at_data)
        return {**state, "_model": self._model.to_plain()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        model = Model.from_plain(state["_model"])
        super().__init__(model.data)
        vars(self).update({name: state[name] for name in _STORED_AS_IS}, _model=model)
        if "_at_data" in state:
            vars(self)["_at_data"] = Solved(**state["_at_data"])

    def __loess_points__(self) -> tuple[Any, ...]:
        return tuple(filter(None, [self._model.regressors.schema])), 0, self.names

    def _request(self, points: Any, z: Any, radius: Any, needs_z: bool = True) -> _Request:
        data, regressors = self._data, self._model.regressors
        if radius is not None and self._model.cut is not None:
            raise LoessError(
                "A tree's bandwidths are fixed when it grows. Pass radius to local.fit, or use "
                "surface='direct'."
            )
        if points is None:
            if z is not None:
                raise LoessError("z is given without points. Pass both, or neither.")
            x, design, rows = data.x, self._model.z, data.rows
        else:
            points, z = framed(points), framed(z)
            x = data.schema.read(points)
            columns, variables = labelled(data.schema, x, "points"), x[:, :0]
            if needs_z and regressors.schema:
                if z is None and (as_frame(points) is None or not regressors.schema.named):
                    raise LoessError("This needs z at the points. Pass z=, or a frame that has it.")
                variables = regressors.schema.read(points if z is None else z, "z")
                if len(variables) != len(x):
                    raise LoessError(
                        f"z has {len(variables)} rows. Pass one for each of the {len(x)} points."
                    )
                columns += labelled(regressors.schema, variables, "z")
            check_row_labels(points=points, z=z, radius=radius)
            rows = complete_rows(columns, data.missing)
            x, variables = rows.take(x), rows.take(variables)
            design = regressors.design(variables) if needs_z else variables
        if (
            radius is None
            and np.ndim(self._radius)
            and (points is not None or not self._points_are_data)
        ):
            raise LoessError(
                "The bandwidth was given per fitting point, so it is unknown here. Pass "
                "radius=, or fit at the data."
            )
        radius = self._radius if radius is None else radius
        count = len(x if rows.used is None else rows.used)
        return _Request(
            x,
            design,
            np.zeros(len(x)) if radius is None else rows.take(self._model.radii(radius, count)),
            rows,
        )

    def _grow(self, call: Call) -> Tree:
        radius = 0 if self._radius is None else self._model.radii(self._radius, 1)[0]
        return Tree(self._model, radius, call)

    @cached_property
    def _tree(self) -> Tree | None:
        return None if self._model.cut is None else self._grow(Call(self._threads))

    def _exact(self) -> Smoother:
        return self if self._model.cut is None else TreeSmoother(self)

    def _solve(
        self, request: _Request, combination: Floats | None = None, call: Call | None = None
    ) -> Solved:
        if self._tree:
            return self._tree.solve(request.x, combination)
        solved = self._model.solve(
            request.x, request.radii, call or Call(self._threads), combination
        )
        if len(short := np.flatnonzero(solved.deficiency)):
            terms, variables = len(self._model.terms), self._data.schema.variables
            places = [
                ", ".join(
                    f"{v.name} = {v.shown(value)}" for v, value in zip(variables, request.x[i])
                )
                + (
                    " (empty)"
                    if solved.deficiency[i] == terms
                    else f" (rank-deficient by {solved.deficiency[i]})"
                )
                for i in short[:_NAMED_IN_A_WARNING]
            ]
            warn(
                f"At {len(short)} of {len(request.x)} points the neighbourhood is empty or "
                f"rank-deficient, and the results are NaN; first at {'; '.join(places)}. Use a "
                "larger bandwidth or a lower degree.",
                RankWarning,
            )
        return solved

    def _solved_at(
        self, points: Any, z: Any, radius: Any, needs_z: bool = True
    ) -> tuple[_Request, Solved]:
        request = self._request(points, z, radius, needs_z)
        return request, self._at_data if points is None and radius is None else self._solve(request)

    @staticmethod
    def _estimates(request: _Request, solved: Solved) -> Estimates:
        floats = (
            read_only(request.rows.align(v.copy()))
            for v in (request.x, solved.coefficients, solved.bandwidth)
        )
        points, coefficients, bandwidth = floats
        return Estimates(
            points,
            coefficients,
            bandwidth,
            read_only(request.rows.align(solved.deficiency, 0).astype(np.int64)),
        )

    @cached_property
    def _at_data(self) -> Solved:
        return self._solve(self._request(None, None, None))

    @cached_property
    def _fitted(self) -> Floats:
        return (self._model.z * self._at_data.coefficients).sum(1)

    @cached_property
    def _diagonal(self) -> Floats:
        if self._tree:
            return self._factors.diagonal()
        return self._data.prior * _quadratic(self._at_data.inverse, self._model.z)

    def _total(self, matrices: Floats) -> float:
        """Of the rows' influences or variances. LOCFIT caps interpolated ones at 1."""
        each = self._data.prior * _quadratic(matrices, self._model.z)
        return float(np.nansum(each if self._model.cut is None else np.minimum(each, 1)))

    def _own_radii(self) -> Floats | None:
        return self._radius if np.ndim(self._radius) else None

    def _make_factors(self) -> Factors:
        if self._tree:
            return self._tree.factors(self._data.x)
        check_order(len(self._data.y))
        if self._at_data.deficiency.any():
            raise LoessError(
                "The fit is NaN at some rows, so it is no smoother. Use a larger bandwidth."
            )
        request = self._request(None, None, None)
        return Factors.of_matrix(self._solve(request, request.z).rows)

    def _evaluator(self, points: Any) -> Evaluator:
        if not self._tree:
            return self._evaluator_of(self.operator(points))
        request = self._request(points, None, None)
        factors = Factors(self._tree.left(request.x), self._factors.right)
        return lambda responses: request.rows.align(factors.apply(responses))

    @property
    def names(self) -> tuple[str, ...]:
        """Of the coefficient functions."""
        return self._model.regressors.names

    @cached_property
    def n(self) -> int:
        """The rows of positive weight that have a fitted value; the statistics are over those."""
        return int(np.count_nonzero(self._data.prior[self._at_data.deficiency == 0]))

    @cached_property
    def rss(self) -> float:
        return float(np.nansum(self._data.prior * (self._data.y - self._fitted) ** 2))

    @cached_property
    def trace(self) -> float:
        return self._total(self._at_data.inverse)

    @cached_property
    def enp(self) -> float:
        return self._total(self._at_data.covariance)

    @property
    def two_delta(self) -> float:
        """Always that of the operator."""
        return self._exact().two_delta if self._tree else super().two_delta

    @property
    def vertex_count(self) -> int:
        """Of the tree, with its pseudo-vertices; 0 for a direct surface."""
        return self._tree.count if self._tree else 0

    @property
    def degrees_of_freedom(self) -> dict[str, float]:
        """LFLM's three: tr L, tr LL' and n - tr L."""
        return {"model": self.trace, "variance": self.enp, "error": self.n - self.trace}

    def __repr__(self) -> str:
        data, model = self._data, self._model
        formula = f"{data.response} ~ {' + '.join(self.names)} | {' + '.join(data.schema.names)}"
        return f"<LocalFit {formula}: {len(data.y)} rows, {model.kernel}, {len(model.terms)} terms>"

    def grid(self, size: int = 10, *, hull: bool = False) -> Any:
        """``size`` points along each predictor; with ``hull``, those in the data's convex hull."""
        x, size, schema = self._data.x, as_count(size, "size", 2), self._data.schema
        if size ** x.shape[1] > _MAX_GRID:
            raise LoessError(
                f"The grid would have over {_MAX_GRID:,} points. Use a smaller size.", OVER_LIMIT
            )
        axes = np.meshgrid(*np.linspace(x.min(0), x.max(0), size).T, indexing="ij")
        points = np.column_stack([axis.ravel() for axis in axes])
        if hull and x.shape[1] > 1:
            try:
                faces = spatial.ConvexHull((x - x.min(0)) / np.ptp(x, axis=0)).equations
            except spatial.QhullError:
                raise LoessError(
                    "The predictors lie in a plane, so their hull has no inside. Use hull=False."
                ) from None
            for face in faces:
                points = points[
                    (points - x.min(0)) / np.ptp(x, axis=0) @ face[:-1] + face[-1] <= 1e-9
                ]
        return schema.shown(points)

    @takes_points
    def at(self, points: Any = None, *, radius: Any = None) -> Estimates:
        """The coefficient functions, the bandwidth used and the rank deficiency."""
        return self._estimates(*self._solved_at(points, None, radius, needs_z=False))

    @takes_points
    def predict(
        self, points: Any = None, z: Any = None, *, kind: str = "response", radius: Any = None
    ) -> Floats:
        """z'theta(x); or with ``kind`` its "terms" or the "coefficients", a column per function."""
        check_choice("kind", kind, ("response", "terms", "coefficients"))
        request, solved = self._solved_at(points, z, radius, kind != "coefficients")
        values = solved.coefficients * (1 if kind == "coefficients" else request.z)
        return request.rows.align(values.sum(1) if kind == "response" else values)

    @takes_points
    def influence(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The weight that a row of prior weight 1 at each point has in the fit there."""
        request, solved = self._solved_at(points, z, radius)
        return request.rows.align(_quadratic(solved.inverse, request.z))

    @takes_points
    def variance(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The variance of the fit over that of the errors."""
        request, solved = self._solved_at(points, z, radius)
        return request.rows.align(_quadratic(solved.covariance, request.z))

    @takes_points
    def interval(
        self,
        points: Any = None,
        z: Any = None,
        *,
        coverage: float = 0.95,
        kind: str = "confidence",
        weights: Any = 1,
        radius: Any = None,
    ) -> Interval:
        """Confidence or prediction limits, from t on n - 2 tr L + tr LL' degrees of freedom."""
        request, solved = self._solved_at(points := framed(points), z, radius)
        check_row_labels(points=points, weights=weights)
        if np.isnan(self.s):
            warn(
                "No residual degrees of freedom remain, so limits are NaN. Widen the bandwidth.",
                DegreesOfFreedomWarning,
            )
        fit = request.rows.align((solved.coefficients * request.z).sum(1))
        errors = self.s * np.sqrt(
            np.maximum(request.rows.align(_quadratic(solved.covariance, request.z)), 0)
        )
        return t_interval(PredStruct(fit, errors, self.s, self.one_delta), coverage, kind, weights)

    @takes_points
    def operator(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The rows of L at the points; at the data, the smoother matrix."""
        request = self._request(points, z, radius)
        found = self._solve(request, request.z).rows
        if request.rows.used is None and self._data.rows.used is None:
            return found
        return aligned_matrix(
            found.__getitem__, (len(found), len(self._data.y)), request.rows, self._data.rows
        )

    @takes_points
    def coefficient_bands(
        self,
        points: Any,
        *,
        replicates: int = 200,
        coverage: float = 0.95,
        seed: Any = 0,
        radius: Any = None,
    ) -> Bands:
        """A residual bootstrap of the coefficients: a row per point, a column per function."""
        request, count = self._request(points, None, radius, needs_z=False), len(self.names)
        m = len(request.x)
        repeated = _Request(
            np.repeat(request.x, count, 0), request.z, np.repeat(request.radii, count), Rows(None)
        )
        rows = self._solve(repeated, np.tile(np.eye(count), (m, 1))).rows

        def evaluate(responses: Floats) -> Floats:
            return request.rows.align((rows @ responses).reshape(m, count, *responses.shape[1:]))

        return bands_of(self, evaluate, replicates, coverage, seed)

    def plot(self, fig: Figure | None = None, **options: Any) -> Figure:
        """The coefficient functions; see ``plots.coefficients``."""
        from .. import plots

        return plots.coefficients(self, fig=fig, **options)
