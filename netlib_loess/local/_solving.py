"""How a fitted local model finds its coefficients at any points."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import (
    LoessError,
    PoorFitWarning,
    RankWarning,
    silenced,
    warn,
)
from .._base.numbers import Floats, pieces, read_only
from .._base.once import computed_once
from .._calls.context import Call
from .._inputs.points import Points, gather_points
from .._inputs.reading import read
from .._linear.smoother import Smoother
from .._model.algebra import Factors, check_order
from .._model.overshoot import warn_of_overshoot
from ._exact import TreeSmoother
from ._problem import Model, Solved
from ._tree import Tree

_NAMED_IN_A_WARNING = 3
_TREE_ADVICE = (
    "The local polynomials swing where the data are sparse. Use a lower degree or a larger "
    "bandwidth, and compare with surface='direct'."
)
_STORED_AS_IS = ("estimates", "_radius", "_points_are_data", "_threads")


@dataclass(frozen=True, eq=False)
class Estimates:
    """The coefficient functions of a local model at some points.

    Attributes
    ----------
    points : ndarray
        The points as numbers, with a column for each predictor.
    coefficients : ndarray
        A column for each coefficient function, in the order of the fit's ``names``.
    bandwidth : ndarray
        The bandwidth at each point, in the units of x over the scale. Times count in days or in
        seconds, as the fit's ``summary`` says of a radius; with a period it is a chord.
    rank_deficiency : ndarray
        How many terms the neighbourhood could not determine. Unless it is 0, the coefficients are
        NaN.
    """

    points: Floats
    coefficients: Floats
    bandwidth: Floats
    rank_deficiency: NDArray[np.int64]


@dataclass(eq=False)
class _Request(Points):
    """``z`` is the whole design, if it is needed. ``radii`` are the least bandwidths."""

    radii: Floats = field(kw_only=True)

    def only(self, is_kept: NDArray[np.bool_]) -> Points:
        return replace(super().only(is_kept), radii=self.radii[is_kept])  # type: ignore[call-arg]

    def part(self, piece: slice) -> Points:
        return replace(super().part(piece), radii=self.radii[piece])  # type: ignore[call-arg]


def quadratic(matrices: Floats, z: Floats) -> Floats:
    return np.einsum("ij,ijk,ik->i", z, matrices, z)


def _estimates_of(request: _Request, solved: Solved) -> Estimates:
    """Return copies of the results, in the shape of the points."""
    return Estimates(
        points=read_only(request.restore(request.x.copy())),
        coefficients=read_only(request.restore(solved.coefficients.copy())),
        bandwidth=read_only(request.restore(solved.bandwidth.copy())),
        rank_deficiency=read_only(request.restore(solved.deficiency, 0).astype(np.int64)),
    )


class LocalSolver(Smoother):
    """The state and the private steps of ``LocalFit``."""

    _model: Model
    _radius: Any  # None, one number, or one per fitting point
    _points_are_data: bool
    _threads: int | None

    def __init__(self, model: Model, points: Any, radius: Any, call: Call) -> None:
        super().__init__(model.data)
        threads, at = call.context.threads or None, gather_points(model.data, points)
        self._model = model
        self._points_are_data = at.are_data
        self._threads = threads
        self._radius = None
        if radius is not None:
            given = read(radius, "radius")
            self._radius = np.array(
                model.radii(at.per_point(given) if given.array.ndim else given)
            )[()]
            model.warn_of_bare_radius(given)
        self._tree = self._grow(call)
        request = self._with_radii(at, self._radius)
        with silenced(PoorFitWarning) as doubts:
            solved = self._solve(request, call=call)
            if self._tree and len(model.scale) == 1:
                self._solve(self._with_radii(Points.plain(self._tree.probes()), None))
        for text in doubts[:1]:
            warn(text, PoorFitWarning)
        call.finish(0)
        if at.are_data:
            self._at_data = solved
        self._estimates = _estimates_of(request, solved)

    @property
    def estimates(self) -> Estimates:
        """The coefficient functions at the fitting points."""
        return self._estimates

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in _STORED_AS_IS}
        if "_at_data" in vars(self):
            state["_at_data"] = vars(self._at_data)
        return {**state, "_model": self._model.to_plain()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        model = Model.from_plain(state["_model"])
        super().__init__(model.data)
        self._model = model
        self._estimates = state["estimates"]
        self._radius = state["_radius"]
        self._points_are_data = state["_points_are_data"]
        self._threads = state["_threads"]
        if "_at_data" in state:
            self._at_data = Solved(**state["_at_data"])

    def _with_radii(self, at: Points, radius: Any) -> _Request:
        if radius is None:
            return _Request(**vars(at), radii=np.zeros(len(at.x)))
        radii = self._model.radii(at.per_point(read(radius, "radius")))
        return _Request(**vars(at), radii=at.take(radii))

    def _points(
        self, points: Any, z: Any = None, radius: Any = None, needs_z: bool = True
    ) -> _Request:
        regressors = self._model.regressors
        if z is not None and (points is None or regressors.schema is None):
            cause = "without points" if regressors.schema else "to a model that has none"
            raise LoessError(f"z is given {cause}. Leave it out.")
        if radius is not None and self._model.cut is not None:
            raise LoessError(
                "A tree's bandwidths are fixed when it grows. Pass radius to local.fit, or use "
                "surface='direct'."
            )
        is_where_fitted = points is None and self._points_are_data
        if radius is None and np.ndim(self._radius) and not is_where_fitted:
            raise LoessError(
                "The bandwidth was given per fitting point, so it is unknown here. Pass "
                "radius=, or fit at the data."
            )
        at = gather_points(self._data, points, z_schema=regressors.schema, z=z, needs_z=needs_z)
        if at.are_data:
            at = replace(at, z=self._model.z, are_data=radius is None)
        elif needs_z:
            at = replace(at, z=regressors.design(at.x[:, :0] if at.z is None else at.z))
        if radius is None:
            return self._with_radii(at, self._radius)
        request = self._with_radii(at, radius)
        self._model.warn_of_bare_radius(read(radius, "radius"))
        return request

    def _plain_points(self, x: Floats) -> Points:
        if self._model.regressors.schema or np.ndim(self._radius):
            raise LoessError(
                "A simultaneous band needs one curve over x, and this fit also depends on z or on "
                "a radius for each point. Use pointwise limits."
            )
        return self._with_radii(replace(Points.plain(x), z=np.ones((len(x), 1))), self._radius)

    @property
    def _knows_its_reach(self) -> bool:
        return self._model.period is not None  # no point lies outside a circle

    def _grow(self, call: Call) -> Tree | None:
        if self._model.cut is None:
            return None
        radius = 0 if self._radius is None else self._model.radii(read(self._radius, "radius"))
        return Tree(self._model, float(radius), call)

    @computed_once
    def _tree(self) -> Tree | None:
        return self._grow(Call(self._threads))

    def _exact(self) -> Smoother:
        return self if self._model.cut is None else TreeSmoother(self)

    def _solve(
        self, request: _Request, combination: Floats | None = None, call: Call | None = None
    ) -> Solved:
        if self._tree:
            solved = self._tree.solve(request.x, combination)
            warn_of_overshoot(
                self._data, request.x, solved.coefficients[:, 0], lambda _: _TREE_ADVICE
            )
            return solved
        solved = self._model.solve(
            request.x, request.radii, call or Call(self._threads), combination
        )
        if len(short := np.flatnonzero(solved.deficiency)):
            terms = len(self._model.terms)
            places = [
                self._data.schema.describe(request.x[i])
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

    def _solved(self, request: _Request) -> Solved:
        return self._at_data if request.are_data else self._solve(request)

    def _estimate(self, at: Any, se: bool, call: Call | None = None) -> tuple[Floats, Floats]:
        solved = self._solved(at)
        values = (solved.coefficients * at.z).sum(1)
        return values, self._errors(quadratic(solved.covariance, at.z)) if se else np.empty(0)

    def _variances(self, at: Any, scale: Floats | None = None) -> Floats:
        if self._tree or scale is not None:  # a tree's own are only interpolated
            return super()._variances(at, scale)
        return quadratic(self._solved(at).covariance, at.z)

    def _rank_at(self, at: Points) -> int:
        return self._factors.left.shape[1] if self._tree else len(self._data.y)

    def _operator_rows(self, at: Any) -> Floats:
        return self._solve(at, at.z).rows

    def _factors_at(self, at: Points) -> Factors:
        if not self._tree:
            return super()._factors_at(at)
        return Factors(self._tree.left(at.x), self._factors.right)

    def _settings(self) -> list[str]:
        model = self._model
        words = [f"kernel {model.kernel}", f"surface {'direct' if model.cut is None else 'tree'}"]
        if model.fraction is not None:
            words.insert(0, f"fraction {model.fraction:.4g}")
        if np.ndim(self._radius):
            words.insert(0, "a radius per point")
        elif self._radius is not None:
            words.insert(0, f"radius {self._radius:.12g}{model.unit_of_radius}")
        return [", ".join(words), f"Coefficient functions: {', '.join(model.regressors.names)}"]

    def _is_fitted_at_data(self) -> bool:
        return self._points_are_data

    def _statistics_text(self) -> str:
        if np.ndim(self._radius) and not self._points_are_data:
            return "Statistics: none, as the bandwidth is known only at the fitting points"
        return super()._statistics_text()

    @computed_once
    def _at_data(self) -> Solved:
        return self._solve(self._points(None))

    @computed_once
    def _fitted(self) -> Floats:
        return (self._model.z * self._at_data.coefficients).sum(1)

    @computed_once
    def _diagonal(self) -> Floats:
        if self._tree:
            return self._factors.diagonal()
        return self._data.prior * quadratic(self._at_data.inverse, self._model.z)

    def _total(self, matrices: Floats) -> float:
        """Of the rows' influences or variances. LOCFIT caps interpolated ones at 1."""
        each = self._data.prior * quadratic(matrices, self._model.z)
        return float(np.nansum(each if self._model.cut is None else np.minimum(each, 1)))

    def _apply(self, y: Floats) -> Floats:
        if self._tree:
            return super()._apply(y)
        at, out = self._points(None), np.empty(y.shape)
        with silenced(RankWarning):  # the fit gave it
            for piece in pieces(len(y), len(y)):
                out[piece] = self._operator_rows(at.part(piece)) @ y
        return out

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
        return Factors.of_matrix(self._operator_rows(self._points(None)))
