"""``LocalFit``: a fitted local model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from scipy import spatial

from .._base.messages import (
    OVER_LIMIT,
    LoessError,
    check_choice,
)
from .._base.numbers import Floats, as_count
from .._inputs.points import holds
from .._linear.resampling import Bands, bands_of
from .._model.intervals import Interval
from ._solving import Estimates, LocalSolver, quadratic

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Method = TypeVar("Method", bound=Callable[..., Any])
_MAX_GRID = 10**7


def _coverage_may_be_second(interval: Method) -> Method:
    """Other fits take the coverage after the points. So does a local one, if it needs no z."""

    @wraps(interval)
    def by_place(self: LocalFit, points: Any = None, *more: Any, **options: Any) -> Any:
        schema = self._model.regressors.schema
        if (
            not more
            or more[0] is None
            or (schema and points is not None and not holds(points, schema))
        ):
            return interval(self, points, *more, **options)
        if np.ndim(more[0]) or len(more) > 2 or "coverage" in options:
            raise LoessError(
                "The argument after points could be z or the coverage, as no z is needed here. "
                "Pass z= and coverage= by name."
            )
        return interval(self, points, **dict(zip(("coverage", "kind"), more)), **options)

    return cast(Method, by_place)


class LocalFit(LocalSolver):
    """What ``local.fit`` returns. ``estimates`` is at the fitting points.

    Methods take ``points``, by default the data; ``z`` there, unless ``points`` is a frame that has
    it; and ``radius``, if the bandwidth was given per point. On a tree, ``trace``, ``enp``, ``s``
    and standard errors are interpolated as in LOCFIT; ``analysis.smoother`` has the exact ones.
    """

    _TITLE = "Local fit"

    @property
    def names(self) -> tuple[str, ...]:
        """Of the coefficient functions."""
        return self._model.regressors.names

    @cached_property
    def n(self) -> int:
        """The rows of positive weight that have a fitted value; the statistics are over those."""
        return int(np.count_nonzero(self._data.prior[self._at_data.deficiency == 0]))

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
    def df(self) -> float:
        """The degrees of freedom of its t intervals: n - 2 tr L + tr LL', as in LOCFIT."""
        return self.one_delta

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

    def at(self, points: Any = None, *, radius: Any = None) -> Estimates:
        """The coefficient functions, the bandwidth used and the rank deficiency."""
        request = self._points(points, None, radius, needs_z=False)
        return self._estimates(request, self._solved(request))

    def predict(
        self, points: Any = None, z: Any = None, *, kind: str = "response", radius: Any = None
    ) -> Floats:
        """z'theta(x); or with ``kind`` its "terms" or the "coefficients", a column per function."""
        check_choice("kind", kind, ("response", "terms", "coefficients"))
        request = self._points(points, z, radius, kind != "coefficients")
        values = self._solved(request).coefficients * (1 if kind == "coefficients" else request.z)
        return request.restore(values.sum(1) if kind == "response" else values)

    def standard_errors(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The standard errors of the surface at the points."""
        request = self._points(points, z, radius)
        return request.restore(self._estimate(request, True)[1])

    def influence(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The weight that a row of prior weight 1 at each point has in the fit there."""
        request = self._points(points, z, radius)
        return request.restore(quadratic(self._solved(request).inverse, request.z))

    def variance(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The variance of the fit over that of the errors."""
        request = self._points(points, z, radius)
        return request.restore(quadratic(self._solved(request).covariance, request.z))

    @_coverage_may_be_second
    def interval(  # type: ignore[override]
        self,
        points: Any = None,
        z: Any = None,
        *,
        coverage: float = 0.95,
        kind: str = "confidence",
        weights: Any = 1,
        radius: Any = None,
    ) -> Interval:
        """Confidence or prediction limits, from t on ``df`` degrees of freedom.

        Where no z is needed, the argument after the points is the coverage, as for other fits.
        """
        return self._interval(self._points(points, z, radius), coverage, kind, weights)

    def operator(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """The rows of L at the points; at the data, the smoother matrix."""
        return self._operator(self._points(points, z, radius))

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
        request, count = self._points(points, None, radius, needs_z=False), len(self.names)
        m = len(request.x)
        x, radii = np.repeat(request.x, count, 0), np.repeat(request.radii, count)
        rows = self._solve(replace(request, x=x, radii=radii), np.tile(np.eye(count), (m, 1))).rows

        def evaluate(responses: Floats) -> Floats:
            return (rows @ responses).reshape(m, count, *responses.shape[1:])

        return request.table(
            bands_of(self, request, evaluate, replicates, coverage, seed), self.names
        )

    def plot(self, fig: Figure | None = None, **options: Any) -> Any:  # type: ignore[override]
        """The coefficient functions; see ``plots.coefficients``. Given ``ax``, the surface."""
        from .. import plots

        if hasattr(fig, "plot"):  # axes, which other fits take first
            return super().plot(cast(Any, fig), **options)
        if options.get("ax") is not None:
            return super().plot(fig=fig, **options)
        return plots.coefficients(self, fig=fig, **options)
