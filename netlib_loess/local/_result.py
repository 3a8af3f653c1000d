"""``LocalFit``: a fitted local model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

import numpy as np
from scipy import spatial

from .._base.choices import Kind, Outside, Variance
from .._base.docstrings import documented
from .._base.messages import (
    OVER_LIMIT,
    LoessError,
    check_choice,
)
from .._base.numbers import Floats, as_count, as_coverage, as_flag, check_matrix_size
from .._base.once import computed_once
from .._inputs.points import holds
from .._linear.resampling import Bands, bands_of, checked_replicates, studentized_replicates
from .._model.limits.errors import estimate_of
from .._model.limits.intervals import Interval, limits_of
from ._solving import Estimates, LocalSolver, _estimates_of, quadratic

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
    """A fitted local model, as `fit` returns it.

    On a tree, `trace`, `enp`, `s` and standard errors are interpolated as in LOCFIT.
    `netlib_loess.analysis.smoother` gives the exact ones.
    """

    _TITLE = "Local fit"

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the coefficient functions."""
        return self._model.regressors.names

    @computed_once
    def n(self) -> int:
        """The number of rows that count in statistics: those with weight and a fitted value."""
        return int(np.count_nonzero(self._data.prior[self._at_data.deficiency == 0]))

    @computed_once
    def trace(self) -> float:
        """The trace of the operator L, or on a tree LOCFIT's approximation to it."""
        return self._total(self._at_data.inverse)

    @computed_once
    def enp(self) -> float:
        """The equivalent number of parameters, tr LL'; on a tree, LOCFIT's approximation.

        With weights, L is scaled by them as for `netlib_loess.analysis.Smoother`.
        """
        return self._total(self._at_data.covariance)

    @property
    def two_delta(self) -> float:
        """The trace of the square of (I - L)(I - L)', which is exact on a tree too."""
        return self._exact().two_delta if self._tree else super().two_delta

    @property
    def df(self) -> float:
        """The degrees of freedom of its t intervals: n - 2 tr L + tr LL', as in LOCFIT."""
        return self.one_delta

    @property
    def vertex_count(self) -> int:
        """The number of the tree's vertices, fitted or interpolated; 0 for a direct surface."""
        return self._tree.count if self._tree else 0

    @property
    def degrees_of_freedom(self) -> dict[str, float]:
        """LFLM's three: "model" is `trace`, "variance" is `enp`, and "error" is n - `trace`."""
        return {"model": self.trace, "variance": self.enp, "error": self.n - self.trace}

    def __repr__(self) -> str:
        data, model = self._data, self._model
        formula = f"{data.response} ~ {' + '.join(self.names)} | {' + '.join(data.schema.names)}"
        return f"<LocalFit {formula}: {len(data.y)} rows, {model.kernel}, {len(model.terms)} terms>"

    def grid(self, size: int = 10, *, hull: bool = False) -> Any:
        """Make evenly spaced points that cover the data, to evaluate the fit at.

        Parameters
        ----------
        size : int, default 10
            The number of points along each predictor.
        hull : bool, default False
            Whether to keep only the points inside the convex hull of the data.

        Returns
        -------
        ndarray or dict
            A row for each point; or a mapping of columns, if a predictor holds times or is a term.
        """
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

    @documented
    def at(self, points: Any = None, *, radius: Any = None) -> Estimates:
        """Evaluate the coefficient functions.

        Parameters
        ----------
        {points, radius@points}

        Returns
        -------
        Estimates
            The coefficients, with the bandwidth and the rank deficiency at each point.

        Warns
        -----
        {RankWarning}
        """
        request = self._points(points, None, radius, needs_z=False)
        return _estimates_of(request, self._solved(request))

    @documented
    def predict(
        self,
        points: Any = None,
        z: Any = None,
        *,
        kind: Literal["response", "terms", "coefficients"] = "response",
        radius: Any = None,
        outside: Outside | None = None,
    ) -> Floats:
        """Evaluate the fitted surface, or its parts.

        Parameters
        ----------
        {points, z@points}
        kind : {"response", "terms", "coefficients"}, default "response"
            What to give: the surface; each coefficient function times its z, which add up to the
            surface; or the coefficient functions alone.
        {radius@points, outside@any}

        Returns
        -------
        ndarray
            A value for each point. Terms and coefficients have a last axis along `names`.

        Warns
        -----
        {RankWarning}
        """
        check_choice("kind", kind, ("response", "terms", "coefficients"))
        request: Any = self._under_rule(
            self._points(points, z, radius, kind != "coefficients"), outside
        )
        values = self._solved(request).coefficients * (1 if kind == "coefficients" else request.z)
        return request.restore(values.sum(1) if kind == "response" else values)

    @documented
    def standard_errors(
        self,
        points: Any = None,
        z: Any = None,
        *,
        variance: Variance = "constant",
        radius: Any = None,
        outside: Outside | None = None,
    ) -> Floats:
        """Give the standard errors of the fitted surface.

        Parameters
        ----------
        {points, z@points, variance, radius@points, outside@any}

        Returns
        -------
        {ndarray@errors}
        """
        request = self._under_rule(self._points(points, z, radius), outside)
        return request.restore(estimate_of(self, request, variance).errors)

    @documented
    def influence(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """Give the weight that a row at each point has in the fit at its own place.

        Parameters
        ----------
        {points, z@points, radius@points}

        Returns
        -------
        ndarray
            A value for each point, for a row of weight 1.
        """
        request = self._points(points, z, radius)
        return request.restore(quadratic(self._solved(request).inverse, request.z))

    @documented
    def variance(self, points: Any = None, z: Any = None, *, radius: Any = None) -> Floats:
        """Give the variance of the fitted surface, divided by that of the errors.

        Parameters
        ----------
        {points, z@points, radius@points}

        Returns
        -------
        ndarray
            A value for each point.
        """
        request = self._points(points, z, radius)
        return request.restore(quadratic(self._solved(request).covariance, request.z))

    @_coverage_may_be_second
    @documented
    def interval(  # type: ignore[override]
        self,
        points: Any = None,
        z: Any = None,
        *,
        coverage: float = 0.95,
        kind: Kind = "confidence",
        weights: Any = None,
        variance: Variance = "constant",
        simultaneous: bool = False,
        radius: Any = None,
        outside: Outside | None = None,
    ) -> Interval:
        """Give confidence limits for the surface, or prediction limits for new observations.

        Where no z is needed, a number after the points is the coverage, as for other fits.

        Parameters
        ----------
        {points, z@points, coverage, kind, weights@new, variance, simultaneous}
        {radius@points, outside@any}

        Returns
        -------
        {Interval}
        """
        if radius is not None and as_flag(simultaneous, "simultaneous"):
            raise LoessError(
                "A simultaneous band is for the fit's own bandwidth. Pass radius to local.fit."
            )
        _, limits = limits_of(
            self,
            self._under_rule(self._points(points, z, radius), outside),
            coverage=coverage,
            kind=kind,
            weights=weights,
            variance=variance,
            simultaneous=simultaneous,
        )
        return limits

    @documented
    def operator(
        self,
        points: Any = None,
        z: Any = None,
        *,
        radius: Any = None,
        outside: Outside | None = None,
    ) -> Floats:
        """Give the weight that each observation has in the surface at each point.

        Parameters
        ----------
        {points, z@points, radius@points, outside@any}

        Returns
        -------
        {ndarray@operator}
        """
        return self._operator(self._under_rule(self._points(points, z, radius), outside))

    @documented
    def coefficient_bands(
        self,
        points: Any,
        *,
        replicates: int = 200,
        coverage: float = 0.95,
        seed: Any = 0,
        radius: Any = None,
    ) -> Bands:
        """Give limits for the coefficient functions, as `netlib_loess.analysis.bootstrap` does.

        Parameters
        ----------
        points : array-like, frame or mapping
            Where to evaluate, such as a result of `grid`.
        {replicates, coverage, seed, radius@points}

        Returns
        -------
        netlib_loess.analysis.Bands
            Its arrays have a row for each point and a column for each coefficient function.
        """
        coverage = as_coverage(coverage)
        request, count = self._points(points, None, radius, needs_z=False), len(self.names)
        m = len(request.x)
        replicates = checked_replicates(replicates)
        check_matrix_size(replicates, m * count)
        x, radii = np.repeat(request.x, count, 0), np.repeat(request.radii, count)
        rows = self._solve(replace(request, x=x, radii=radii), np.tile(np.eye(count), (m, 1))).rows

        def evaluate(responses: Floats) -> Floats:
            return (rows @ responses).reshape(m, count, *responses.shape[1:])

        fit = evaluate(self._data.y)
        drawn = studentized_replicates(self, fit, evaluate, replicates, seed)
        return request.table(bands_of(request, fit, drawn, coverage), self.names)

    @documented
    def plot(self, fig: Figure | None = None, **options: Any) -> Any:  # type: ignore[override]
        """Draw the coefficient functions of one or two predictors, with bootstrap bands for one.

        Parameters
        ----------
        {fig}
        **options : dict
            Passed on to `netlib_loess.plots.coefficients`. With ``ax``, the whole surface is drawn
            on those axes instead.

        Returns
        -------
        matplotlib.figure.Figure or matplotlib.axes.Axes
            What was drawn on.
        """
        from .. import plots

        if hasattr(fig, "plot"):  # axes, which other fits take first
            return super().plot(cast(Any, fig), **options)
        if options.get("ax") is not None:
            return super().plot(fig=fig, **options)
        return plots.coefficients(self, fig=fig, **options)
