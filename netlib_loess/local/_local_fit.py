"""``LocalFit``: a fitted local model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from .._base.choices import Kind, Outside, Variance
from .._base.docstrings import documented
from .._base.messages import (
    OVER_LIMIT,
    LoessError,
    PoorFitWarning,
    RankWarning,
    check_choice,
    silenced,
    warn,
)
from .._base.numbers import (
    Floats,
    Whole,
    as_count,
    as_coverage,
    as_flag,
    check_matrix_size,
    pieces,
)
from .._base.once import computed_once
from .._binding.context import Call
from .._inputs.points import Points, gather_points, holds
from .._inputs.reading import read
from .._linear.resampling import Bands, bands_of, checked_replicates, studentized_replicates
from .._linear.smoother import Smoother
from .._model.algebra import Factors, check_order
from .._model.limits.errors import estimate_of
from .._model.limits.intervals import Interval, limits_of
from .._model.overshoot import warn_of_overshoot
from ._estimates import Estimates, Request, estimates_of, quadratic
from ._exact import TreeSmoother
from ._problem import Problem, Solved
from ._tree import Tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Method = TypeVar("Method", bound=Callable[..., Any])
_MAX_GRID = 10**7
_NAMED_IN_A_WARNING = 3
_TREE_ADVICE = (
    "The local polynomials swing where the data are sparse. Use a lower degree or a larger "
    "bandwidth, and compare with surface='direct'."
)
_STORED_AS_IS = ("estimates", "_radius", "_points_are_data", "_threads")


def _coverage_may_be_second(interval: Method) -> Method:
    """Return ``interval`` such that, as for other fits, the coverage may follow the points.

    That place is otherwise z's, so it holds only where no z is needed.
    """

    @wraps(interval)
    def by_place(self: LocalFit, points: Any = None, *more: Any, **options: Any) -> Any:
        if not more or more[0] is None:
            return interval(self, points, *more, **options)
        schema = self._model.regressors.schema
        needs_z = schema is not None and points is not None and not holds(points, schema)
        if needs_z:
            return interval(self, points, *more, **options)
        if np.ndim(more[0]) or len(more) > 2 or "coverage" in options:
            raise LoessError(
                "The argument after points could be z or the coverage, as no z is needed here. "
                "Pass z= and coverage= by name."
            )
        return interval(self, points, **dict(zip(("coverage", "kind"), more)), **options)

    return cast(Method, by_place)


class LocalFit(Smoother):
    """A fitted local model, as `fit` returns it.

    On a tree, `trace`, `enp`, `s` and standard errors are interpolated as in LOCFIT.
    `netlib_loess.analysis.smoother` gives the exact ones.
    """

    _TITLE = "Local fit"
    _model: Problem
    _radius: Any  # None, one number, or one per fitting point
    _points_are_data: bool
    _threads: int | None

    def __init__(self, model: Problem, points: Any, radius: Any, call: Call) -> None:
        super().__init__(model.data)
        threads = call.context.threads or None
        at = gather_points(model.data, points)
        self._model = model
        self._points_are_data = at.are_data
        self._threads = threads
        self._radius = None
        if radius is not None:
            given = read(radius, "radius")
            radii = given
            if given.array.ndim:
                radii = at.per_point(given)
            self._radius = np.array(model.radii(radii))[()]  # a copy; one radius becomes a scalar
            model.warn_of_bare_radius(given)
        self._tree = self._grow(call)
        request = self._with_radii(at, self._radius)
        with silenced(PoorFitWarning) as doubts:
            solved = self._solve(request, call=call)
            if self._tree and len(model.scale) == 1:  # only to warn of a swing between the points
                self._solve(self._with_radii(Points.plain(self._tree.probes()), None))
        if doubts:
            warn(doubts[0], PoorFitWarning)
        call.finish(0)
        if at.are_data:
            self._at_data = solved
        self._estimates = estimates_of(request, solved)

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
        model = Problem.from_plain(state["_model"])
        super().__init__(model.data)
        self._model = model
        self._estimates = state["estimates"]
        self._radius = state["_radius"]
        self._points_are_data = state["_points_are_data"]
        self._threads = state["_threads"]
        if "_at_data" in state:
            self._at_data = Solved(**state["_at_data"])

    def _with_radii(self, at: Points, radius: Any) -> Request:
        """Return the points with their least bandwidths, which are 0 if there is no radius.

        Bare numbers are in scaled units already, so the fit's own ``_radius`` passes unchanged.
        """
        if radius is None:
            return Request(**vars(at), radii=np.zeros(len(at.x)))
        radii = self._model.radii(at.per_point(read(radius, "radius")))
        return Request(**vars(at), radii=at.take(radii))

    def _points(
        self, points: Any, z: Any = None, radius: Any = None, needs_z: bool = True
    ) -> Request:
        """Return the caller's points with their radii and, if it is needed, their design."""
        regressors = self._model.regressors
        if z is not None and regressors.schema is None:
            raise LoessError("z is given to a model that has none. Leave it out.")
        if z is not None and points is None:
            raise LoessError("z is given without points. Leave it out.")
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
        if at.are_data:  # with another radius, the fit's own results do not serve for them
            at = replace(at, z=self._model.z, are_data=radius is None)
        elif needs_z:
            variables = at.z
            if variables is None:
                variables = np.empty((len(at.x), 0))
            at = replace(at, z=regressors.design(variables))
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
        """Return the model's tree, or None for a direct surface."""
        if self._model.cut is None:
            return None
        radius = 0.0
        if self._radius is not None:
            radius = float(self._model.radii(read(self._radius, "radius")))
        return Tree(self._model, radius, call)

    @computed_once
    def _tree(self) -> Tree | None:
        """The tree. A pickle does not hold it, so a loaded fit grows it again."""
        return self._grow(Call(self._threads))

    def _exact(self) -> Smoother:
        if self._model.cut is None:
            return self
        return TreeSmoother(self)

    def _solve(
        self, request: Request, combination: Floats | None = None, call: Call | None = None
    ) -> Solved:
        """Return the fits at the points as `Problem.solve` does, and warn of doubtful ones."""
        if self._tree:
            solved = self._tree.solve(request.x, combination)
            warn_of_overshoot(
                self._data, request.x, solved.coefficients[:, 0], lambda _: _TREE_ADVICE
            )
            return solved
        solved = self._model.solve(
            request.x, request.radii, call or Call(self._threads), combination
        )
        self._warn_if_deficient(request.x, solved.deficiency)
        return solved

    def _warn_if_deficient(self, x: Floats, deficiency: NDArray[np.int64]) -> None:
        """Warn of the points, (m, p), whose fits fell short in rank, and name the first few."""
        short = np.flatnonzero(deficiency)
        if not len(short):
            return
        places = []
        for i in short[:_NAMED_IN_A_WARNING]:
            place = self._data.schema.describe(x[i])
            if deficiency[i] == len(self._model.terms):
                places.append(f"{place} (empty)")
            else:
                places.append(f"{place} (rank-deficient by {deficiency[i]})")
        warn(
            f"At {len(short)} of {len(x)} points the neighbourhood is empty or "
            f"rank-deficient, and the results are NaN; first at {'; '.join(places)}. Use a "
            "larger bandwidth or a lower degree.",
            RankWarning,
        )

    def _solved(self, request: Request) -> Solved:
        """Return the fits at the points. Those at the data are worked out only once."""
        if request.are_data:
            return self._at_data
        return self._solve(request)

    def _estimate(self, at: Any, se: bool, call: Call | None = None) -> tuple[Floats, Floats]:
        solved = self._solved(at)
        values = (solved.coefficients * at.z).sum(1)
        if not se:
            return values, np.empty(0)
        return values, self._errors(quadratic(solved.covariance, at.z))

    def _variances(self, at: Any, scale: Floats | None = None) -> Floats:
        if self._tree or scale is not None:  # a tree's own are only interpolated
            return super()._variances(at, scale)
        return quadratic(self._solved(at).covariance, at.z)

    def _rank_at(self, at: Points) -> int:
        if self._tree:
            return self._factors.left.shape[1]
        return len(self._data.y)

    def _operator_rows(self, at: Any) -> Floats:
        return self._solve(at, at.z).rows

    def _factors_at(self, at: Points) -> Factors:
        if not self._tree:
            return super()._factors_at(at)
        return Factors(self._tree.left(at.x), self._factors.right)

    def _settings(self) -> list[str]:
        model = self._model
        words = []
        if np.ndim(self._radius):
            words.append("a radius per point")
        elif self._radius is not None:
            words.append(f"radius {self._radius:.12g}{model.unit_of_radius}")
        if model.fraction is not None:
            words.append(f"fraction {model.fraction:.4g}")
        words.append(f"kernel {model.kernel}")
        if model.cut is None:
            words.append("surface direct")
        else:
            words.append("surface tree")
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
        """Return the sum of the rows' influences or variances.

        ``matrices`` is the ``inverse`` or the ``covariance`` of the fits at the data.
        """
        each = self._data.prior * quadratic(matrices, self._model.z)
        if self._model.cut is not None:
            each = np.minimum(each, 1)  # LOCFIT caps interpolated ones
        return float(np.nansum(each))

    def _apply(self, y: Floats) -> Floats:
        if self._tree:
            return super()._apply(y)
        at = self._points(None)
        out = np.empty(y.shape)
        with silenced(RankWarning):  # the fit gave it
            for piece in pieces(len(y), len(y)):
                out[piece] = self._operator_rows(at.part(piece)) @ y
        return out

    def _own_radii(self) -> Floats | None:
        if np.ndim(self._radius):
            return self._radius
        return None

    def _make_factors(self) -> Factors:
        if self._tree:
            return self._tree.factors(self._data.x)
        check_order(len(self._data.y))
        if self._at_data.deficiency.any():
            raise LoessError(
                "The fit is NaN at some rows, so it is no smoother. Use a larger bandwidth."
            )
        return Factors.of_matrix(self._operator_rows(self._points(None)))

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
        if self._tree:
            return self._exact().two_delta
        return super().two_delta

    @property
    def df(self) -> float:
        """The degrees of freedom of its t intervals: n - 2 tr L + tr LL', as in LOCFIT."""
        return self.one_delta

    @property
    def vertex_count(self) -> int:
        """The number of the tree's vertices, fitted or interpolated; 0 for a direct surface."""
        if self._tree:
            return self._tree.count
        return 0

    @property
    def degrees_of_freedom(self) -> dict[str, float]:
        """LFLM's three: "model" is `trace`, "variance" is `enp`, and "error" is n - `trace`."""
        return {"model": self.trace, "variance": self.enp, "error": self.n - self.trace}

    def __repr__(self) -> str:
        data = self._data
        model = self._model
        formula = f"{data.response} ~ {' + '.join(self.names)} | {' + '.join(data.schema.names)}"
        return f"<LocalFit {formula}: {len(data.y)} rows, {model.kernel}, {len(model.terms)} terms>"

    def grid(self, size: Whole = 10, *, hull: bool = False) -> Any:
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
        x = self._data.x
        size = as_count(size, "size", 2)
        schema = self._data.schema
        if size ** x.shape[1] > _MAX_GRID:
            raise LoessError(
                f"The grid would have over {_MAX_GRID:,} points. Use a smaller size.", OVER_LIMIT
            )
        axes = np.meshgrid(*np.linspace(x.min(0), x.max(0), size).T, indexing="ij")
        points = np.column_stack([axis.ravel() for axis in axes])
        if hull and x.shape[1] > 1:
            low = x.min(0)
            extent = np.ptp(x, axis=0)
            try:
                faces = spatial.ConvexHull((x - low) / extent).equations
            except spatial.QhullError:
                raise LoessError(
                    "The predictors lie in a plane, so their hull has no inside. Use hull=False."
                ) from None
            for face in faces:  # its outward normal, and then its offset
                is_inside = (points - low) / extent @ face[:-1] + face[-1] <= 1e-9
                points = points[is_inside]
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
        request = self._points(points, radius=radius, needs_z=False)
        return estimates_of(request, self._solved(request))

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
        needs_z = kind != "coefficients"
        request: Any = self._under_rule(self._points(points, z, radius, needs_z), outside)
        if kind == "coefficients":
            return request.restore(self._solved(request).coefficients.copy())
        terms = self._solved(request).coefficients * request.z
        if kind == "terms":
            return request.restore(terms)
        return request.restore(terms.sum(1))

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
        replicates: Whole = 200,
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
        request = self._points(points, radius=radius, needs_z=False)
        count = len(self.names)
        m = len(request.x)
        replicates = checked_replicates(replicates)
        check_matrix_size(replicates, m * count)
        # Each point comes once for each function, and then asks for that function's row alone.
        x = np.repeat(request.x, count, 0)
        radii = np.repeat(request.radii, count)
        rows = self._solve(replace(request, x=x, radii=radii), np.tile(np.eye(count), (m, 1))).rows

        def evaluate(responses: Floats) -> Floats:
            """Return the coefficients for responses (n,) or (n, k), as (m, count, ...)."""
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
