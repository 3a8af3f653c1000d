"""``LoessFit``: a finished loess fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.choices import Kind, Outside, Variance
from .._base.docstrings import documented
from .._base.files import PathLike
from .._base.messages import (
    Doubt,
    LoessError,
    LoessWarning,
    PoorFitWarning,
    PseudoinverseWarning,
    check_choice,
    silenced,
)
from .._base.numbers import Floats, Whole, as_flag, check_matrix_size, lies_within, read_only
from .._base.once import computed_once
from .._base.r_words import knows_r_words
from .._base.stored import array_of, require_that, typed
from .._binding import native, stages
from .._binding.context import Call, Progress
from .._binding.fields import KdTree
from .._binding.structs import LoessStruct, Surface, options_of
from .._inputs.data import Data
from .._inputs.labels import Labels
from .._inputs.points import Points
from .._inputs.rows import MISSING, Rows
from .._inputs.schema import Schema
from .._inputs.times import duration_of
from . import storage
from .base import Fit
from .choosing import CRITERION_NAMES
from .coarseness import doubt_of_surface
from .curve import Curve
from .limits.errors import check_variance, estimate_of
from .limits.intervals import Interval, limits_of
from .outside import checked_outside, finding_of, outside_flags, report_outside
from .overshoot import loess_advice, overshoot_limits, warn_of_overshoot

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

    from .algebra import Factors

_NO_ERRORS = read_only(np.empty(0))


class _Origin(NamedTuple):
    """How a struct's rows, columns and span came from the caller's arguments."""

    schema: Schema
    response: str
    rows: Rows
    missing: str
    labels: Labels | None
    criterion: str | None  # that chose the span


class LoessFit(Fit):
    """A loess curve or surface, as `fit` and `load` return it.

    It cannot be changed. Arrays over rows line up with the rows that were given, and hold NaN at
    any that were dropped as missing.
    """

    _TITLE = "Loess fit"

    def __init__(
        self,
        lo: LoessStruct,
        schema: Schema,
        response: str,
        rows: Rows,
        missing: str,
        outside: str | None,
        labels: Labels | None = None,
        criterion: str | None = None,
    ) -> None:
        self._lo = lo
        self._origin = _Origin(schema, response, rows, missing, labels, criterion)
        self._outside = outside

    def __loess_struct__(self) -> LoessStruct:
        return self._lo

    @computed_once
    def _data(self) -> Data:
        """The struct holds the one copy of the numbers."""
        block = self._lo._data.current
        origin = self._origin
        weights = None
        if block.weighted:
            weights = block.weights
        return Data(
            schema=origin.schema,
            response=origin.response,
            x=block.x,
            y=block.y,
            weights=weights,
            rows=origin.rows,
            missing=origin.missing,
            labels=origin.labels,
        )

    @computed_once
    def _fitted(self) -> Floats:
        return self._lo._output("fitted_values")

    @property
    def _is_robust(self) -> bool:
        return self._lo.model.family == "symmetric"

    @property
    def _knows_its_reach(self) -> bool:
        return True

    @computed_once
    def _surface(self) -> Surface:
        return Surface(self._lo, may_refit=True)

    @computed_once
    def _direct_surface(self) -> Surface:
        return Surface(self._lo, may_refit=True, direct=True)

    @computed_once
    def _order_of_gram(self) -> int:
        """The order of the matrix that is kept for standard errors; 0 if none is worth keeping."""
        order = len(self.kd_tree.vval)
        # The classic editions warn of their weights while they read the data, so they always do.
        is_warned_of = self.edition != "r" and self._data.weights is not None
        if order**2 > self.n or is_warned_of or self._lo.control.surface == "direct":
            return 0
        return order

    @computed_once
    def _brief_points(self) -> int:
        return self._lo._brief_points()

    def _call_for(self, at: Points, threads: Whole | None, progress: Progress | None) -> Call:
        return Call(threads, progress, brief=len(at.x) < self._brief_points)

    def _estimate(self, at: Points, se: bool, call: Call | None = None) -> tuple[Floats, Floats]:
        call = call or self._call_for(at, None, None)
        outside = at.outside or self._outside
        if at.direct:
            surface = self._direct_surface
        else:
            surface = self._surface
        flags = native.TRUST_DATA | native.SLOPE * at.slope | outside_flags(outside)
        if se:
            flags |= native.WITH_SE
            if surface.gram is None and not at.direct and self._order_of_gram:
                surface.keep_gram(self._order_of_gram, call)
        fit, errors, _, status = surface.predict(at.x, flags, call)
        call.check(status)
        if errors is None:
            errors = _NO_ERRORS
        if lies_within(fit, *self._usual_values):
            call.finish(status)
            return fit, errors

        # Some value is NaN, as its point lies beyond the surface, or is far from every y.
        finding = finding_of(at, fit)
        if finding:
            report_outside(outside, self.edition, finding)
        call.finish(status)
        if not (at.slope or at.are_data):
            advice = partial(loess_advice, self._data, self.span, self.degree)
            warn_of_overshoot(self._data, at.x, fit, advice)
        return fit, errors

    @computed_once
    def _usual_values(self) -> tuple[float, float]:
        """The range in which values of the surface need no second look."""
        low, high = overshoot_limits(*self._data.y_range)
        return float(low), float(high)

    # ---- The operator L; see docs/operator.md. SciPy is loaded only for its factors.

    @property
    def _has_few_vertices(self) -> bool:
        """Whether L = H V, through the vertices of a tree, is smaller than L itself."""
        return 0 < stages.rank(self._lo) < self.n

    @property
    def _rank(self) -> int:
        if self._has_few_vertices:
            return stages.rank(self._lo)
        return self.n

    def _rank_at(self, at: Points) -> int:
        if self._has_few_vertices and not at.direct:
            return stages.vertices_per_row(self.p) * (self.p + 1)
        return self.n

    def _beyond(self, at: Points) -> NDArray[np.bool_]:
        """Return a flag for each point that the fit's own surface does not reach."""
        is_direct = at.direct or self._lo.control.surface == "direct"
        if at.are_data or (is_direct and (at.outside or self._outside) in (None, "direct")):
            return np.zeros(len(at.x), bool)
        with silenced(LoessWarning):
            return np.isnan(self._estimate(replace(at, outside="nan"), False)[0])

    def _extrapolates(self, at: Points) -> bool:
        return (at.outside or self._outside) == "direct"

    def _within(self, at: Points, beyond: NDArray[np.bool_]) -> Floats:
        """Return the points, with a row of the data standing in for each that lies beyond."""
        return np.where(beyond[:, None], self._data.x[0], at.x)

    def _for_each_point(self, stage: Callable[..., Floats], at: Points) -> Floats:
        """Return a stage's results. Beyond the surface they are NaN, or those of a direct fit."""
        beyond = self._beyond(at)
        out = stage(self._lo, self._within(at, beyond), slope=at.slope, direct=at.direct or None)
        if self._extrapolates(at):
            out[beyond] = stage(self._lo, at.x[beyond], slope=at.slope, direct=True)
        else:
            out[beyond] = np.nan
        return out

    def _report_outside(self, at: Points) -> None:
        """Give the error or the warning, if any, that the values at these points would."""
        with silenced(PseudoinverseWarning, PoorFitWarning):
            self._estimate(at, False)

    def _operator_rows(self, at: Points) -> Floats:
        check_matrix_size(len(at.x), self.n)
        self._report_outside(at)
        return self._for_each_point(stages.operator_rows, at)

    def _variances(self, at: Points, scale: Floats | None = None) -> Floats:
        if scale is None:
            scale = np.ones(self.n)
        return self._for_each_point(partial(stages.variances, scale=scale), at)

    @computed_once
    def _factors(self) -> Factors:
        from .algebra import Factors, check_order

        if self._has_few_vertices:
            return Factors(*stages.factors(self._lo))
        check_order(self.n)
        return Factors.of_matrix(stages.operator_rows(self._lo, self._data.x))

    def _factors_at(self, at: Points) -> Factors:
        """Return the factors of the operator's rows at the points."""
        from .algebra import Factors, diagonal_matrix, side_by_side

        if at.direct or not (self._has_few_vertices and len(at.x)):
            return Factors.of_matrix(self._operator_rows(at))
        self._report_outside(at)
        beyond = self._beyond(at)
        right = self._factors.right
        left = stages.basis(self._lo, self._within(at, beyond), at.slope)
        if not beyond.any():
            return Factors(left, right)
        # Each direct fit is one more column of both factors. Points without a value share a NaN.
        left = diagonal_matrix(np.where(beyond, 0.0, 1.0)) @ left
        if self._extrapolates(at):
            more_left = diagonal_matrix(np.ones(len(beyond)))[:, np.flatnonzero(beyond)]
            more_right = stages.operator_rows(self._lo, at.x[beyond], direct=True, slope=at.slope).T
        else:
            more_left = np.where(beyond, np.nan, 0)[:, None]
            more_right = right[:, [0]]
        return Factors(side_by_side([left, more_left]), side_by_side([right, more_right]))

    @computed_once
    def _diagonal(self) -> Floats:
        """The diagonal of L. The struct's own can miss some rows, with cells of several axes."""
        own = self._lo.out.diagonal
        is_sure = self._lo.control.surface == "direct" or self.p == 1
        if is_sure and not np.isnan(own).any():
            return own
        return self._factors.diagonal()

    # ---- The summary

    def _settings(self) -> list[str]:
        options = self.options
        head = [f"{name} {options[name]}" for name in ("degree", "family", "surface", "edition")]
        lines = [", ".join([f"span {self.span:.4g}", *head])]
        if self._origin.criterion:
            name = CRITERION_NAMES[self._origin.criterion]
            count = round(self.span * self.n)
            lines.append(f"Span chosen by {name}: {count} neighbours")
        for name in ("parametric", "drop_square"):
            chosen = [column for column, flag in zip(self.names, options[name]) if flag]
            if chosen:
                lines.append(f"{name}: {', '.join(chosen)}")
        return lines

    @computed_once
    def _doubts_of_surface(self) -> list[Doubt]:
        return doubt_of_surface(self._lo, self._data)

    @property
    def _name_of_s(self) -> str:
        if self._is_robust:
            return "Residual Scale Estimate"
        return super()._name_of_s

    def _statistics_text(self) -> str:
        """Return the figures of R's summary, and then the 1992 library's own lines."""
        as_in_r = f"Trace of smoother matrix: {self.trace:.2f} (enp {self.enp:.2f})"
        return f"{as_in_r}\n{super()._statistics_text()}"

    def __repr__(self) -> str:
        return (
            f"<LoessFit {self.response} ~ {' + '.join(self.names)}: n={self.n}, "
            f"span={self.span:.4g}, degree={self.degree}, edition={self.edition!r}, "
            f"enp={self.enp:.3g}, s={self.s:.4g}>"
        )

    # ---- What is read from the struct

    def _by_row(self, values: Floats) -> Floats:
        return read_only(self._origin.rows.align(values))

    @property
    def fitted_values(self) -> Floats:
        """The surface at each row of the data."""
        return self._by_row(self._lo._output("fitted_values"))

    @property
    def fitted_residuals(self) -> Floats:
        """The response less the fitted values; the 1992 library's name for `residuals`."""
        return self._by_row(self._lo._output("fitted_residuals"))

    @property
    def enp(self) -> float:
        """The equivalent number of parameters, which measures how flexible the fit is."""
        return self._lo.out.enp

    @property
    def s(self) -> float:
        """The residual standard error. For a robust fit it is an estimate that resists outliers."""
        return self._lo.out.s

    @property
    def one_delta(self) -> float:
        """The residual degrees of freedom, tr R, where R = (I - L)(I - L)' for the operator L.

        Like `two_delta`, `enp` and `s`, it is approximate unless ``statistics="exact"``.
        """
        return self._lo.out.one_delta

    @property
    def two_delta(self) -> float:
        """The trace of the square of the R of `one_delta`. Together they give `df`."""
        return self._lo.out.two_delta

    @property
    def trace(self) -> float:
        """The trace of the operator L, which the 1992 library calls `trace_hat`."""
        return self._lo.out.trace_hat

    trace_hat = trace

    @property
    def response(self) -> str:
        """The name of y."""
        return self._origin.response

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the predictors."""
        return self._origin.schema.names

    @property
    def pseudovalues(self) -> Floats:
        """The responses with outliers drawn in, which give a robust fit its `s`; else NaN."""
        return self._by_row(self._lo._output("pseudovalues"))

    @property
    def diagonal(self) -> Floats:
        """The weight of each row in its own fitted value; NaN if the trace was approximated."""
        return self._by_row(self._lo._output("diagonal"))

    @property
    def robust(self) -> Floats:
        """The robustness weight of each row in the last round: from 1 down to 0 for outliers.

        In editions 1992 and 2006 it is multiplied by the row's own weight.
        """
        return self._by_row(self._lo._output("robust"))

    @property
    def divisor(self) -> Floats:
        """What each predictor was divided by before distances were taken."""
        return read_only(self._lo.out.divisor)

    @property
    def kd_tree(self) -> KdTree:
        """The tree of cells of an interpolated surface; see `LoessStruct.kd_tree`."""
        return self._lo.kd_tree

    @property
    def x(self) -> Floats:
        """The predictors as numbers, with a column for each.

        Times count from the earliest: in days if all are whole days apart, and else in seconds.
        """
        for variable, column in zip(self._origin.schema.variables, self._data.x.T):
            variable.warn_if_days_are_seconds(column, "x holds numbers")
        return self._by_row(self._lo._data.current.x)

    @property
    def y(self) -> Floats:
        """The response as numbers."""
        return self._by_row(self._lo._data.current.y)

    @property
    def weights(self) -> Floats:
        """The weight that was given for each row."""
        return self._by_row(self._lo._data.current.weights)

    @property
    def n(self) -> int:
        """The number of rows used, with those of weight 0."""
        return self._lo.in_.n

    @property
    def p(self) -> int:
        """The number of predictors."""
        return self._lo.in_.p

    @property
    def span(self) -> float:
        """The share of the rows in each neighbourhood."""
        return self._lo.model.span

    @property
    def degree(self) -> int:
        """The degree of the local polynomial."""
        return self._lo.model.degree

    @property
    def edition(self) -> str:
        """Whose numbers the fit gives: "r", "2006" or "1992"."""
        return self._lo.control.edition

    @property
    def options(self) -> MappingProxyType[str, Any]:
        """Every option of the model, as keywords for `fit`."""
        return MappingProxyType(options_of(self._lo))

    # ---- The surface at any points

    @knows_r_words
    @documented
    def predict(
        self,
        points: Any = None,
        *,
        outside: Outside | None = None,
        threads: Whole | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """Evaluate the fitted surface.

        Parameters
        ----------
        {points, outside, threads, progress}

        Returns
        -------
        {ndarray@values}

        Raises
        ------
        {ExtrapolationError}

        Warns
        -----
        {ExtrapolationWarning}
        PoorFitWarning
            If a value at a point within the range of x misses the range of y by over three times
            its width. The value is kept.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> model = nl.fit("NOx ~ C + E", data=nl.datasets.ethanol().columns)
        >>> model.predict({"C": 12, "E": [0.7, 0.9, 1.5]}, outside="nan").round(2)
        array([2.08, 3.7 ,  nan])
        """
        at = self._under_rule(self._points(points), outside)
        return at.restore(self._estimate(at, False, self._call_for(at, threads, progress))[0])

    @knows_r_words
    @documented
    def standard_errors(
        self,
        points: Any = None,
        *,
        variance: Variance = "constant",
        outside: Outside | None = None,
        threads: Whole | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """Give the standard errors of the fitted surface.

        Parameters
        ----------
        {points, variance, outside, threads, progress}

        Returns
        -------
        {ndarray@errors}

        Raises
        ------
        {ExtrapolationError}

        Warns
        -----
        {ExtrapolationWarning, CorrelationWarning}
        WeightsWarning
            In editions 1992 and 2006 with weights other than 1, which they square by mistake; or
            if over a tenth of the rows have a weight of 0.

        Notes
        -----
        With l the point's row of the `operator`, the default is ``s * sqrt(sum(l**2 / weights))``.
        It measures how the fit varies from sample to sample, and not its bias. For a direct robust
        fit in edition r, l is that of the last round, with its robustness weights, as in R.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> gas = nl.datasets.gas()
        >>> nl.fit(gas.x, gas.y, span=2 / 3).standard_errors([0.7, 1.0]).round(3)
        array([0.17 , 0.132])
        """
        at = self._under_rule(self._points(points), outside)
        return at.restore(estimate_of(self, at, variance, Call(threads, progress)).errors)

    @knows_r_words
    @documented
    def interval(
        self,
        points: Any = None,
        coverage: float = 0.95,
        kind: Kind = "confidence",
        *,
        weights: Any = None,
        variance: Variance = "constant",
        simultaneous: bool = False,
        outside: Outside | None = None,
        threads: Whole | None = None,
        progress: Progress | None = None,
    ) -> Interval:
        """Give confidence limits for the surface, or prediction limits for new observations.

        Parameters
        ----------
        {points, coverage, kind, weights@new, variance, simultaneous, outside, threads, progress}

        Returns
        -------
        {Interval}

        Raises
        ------
        {ExtrapolationError}

        Warns
        -----
        {ExtrapolationWarning, CorrelationWarning}
        WeightsWarning
            If a weighted fit is asked for prediction limits at new points, without `weights`.

        Notes
        -----
        By default the limits are the surface plus and minus its standard error times a quantile of
        Student's t on `df` degrees of freedom. Prediction limits add ``s**2 / weights`` to the
        variance; those of a robust fit take the size of an error from a quantile of the residuals.
        No limits allow for the fit's bias, or for a span that was chosen from the data.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> gas = nl.datasets.gas()
        >>> limits = nl.fit(gas.x, gas.y, span=2 / 3).interval([0.7, 1.0], coverage=0.99)
        >>> limits.lower.round(2), limits.upper.round(2)
        (array([1.74, 3.7 ]), array([2.74, 4.48]))
        """
        _, limits = limits_of(
            self,
            self._under_rule(self._points(points), outside),
            coverage=coverage,
            kind=kind,
            weights=weights,
            variance=variance,
            simultaneous=simultaneous,
            call=Call(threads, progress),
        )
        return limits

    def _units_of_slopes(self, per: Any) -> list[float]:
        """Return, for each predictor, the length that its slope is taken over."""
        scales = [variable.time for variable in self._origin.schema.variables]
        if per is not None and not any(scales):
            raise LoessError("per is for a predictor of dates or durations. Leave it out.")
        units = []
        for scale in scales:
            if scale is None:
                units.append(1.0)
            else:
                units.append(scale.length(duration_of(per), "per"))
        if not min(units) > 0:
            raise LoessError(f"per is {per!r}. Use a positive duration.")
        return units

    def _points_of_slopes(self, points: Any, outside: str | None, direct: bool) -> Points:
        """Return the points. Direct slopes reach no further beyond the data than `predict`."""
        at = self._under_rule(self._points(points), outside)
        if not as_flag(direct, "direct") or self.options["surface"] == "direct":
            return at
        if not at.are_data:
            at = at.only(~np.isnan(self._estimate(at, False)[0]))
        return replace(at, direct=True, outside="direct")

    def _slopes(self, at: Points, per: Any, call: Call, variance: str | None = None) -> Floats:
        """Return the slopes or, for a model of the variance, their standard errors."""
        units = self._units_of_slopes(per)

        def along(predictor: int) -> Floats:
            slope_at = replace(at, slope=predictor)
            if variance is None:
                return self._estimate(slope_at, False, call)[0]
            return estimate_of(self, slope_at, variance, call).errors

        columns = [along(1)]
        with silenced(LoessWarning):  # the first has warned
            columns += [along(predictor) for predictor in range(2, self.p + 1)]
        return at.restore(np.column_stack(columns) * units)

    @documented
    def slopes(
        self,
        points: Any = None,
        *,
        per: Any = None,
        direct: bool = False,
        outside: Outside | None = None,
        threads: Whole | None = None,
    ) -> Floats:
        """Give the slope of the surface in each predictor.

        On an interpolated surface this is the gradient of `predict`. On a direct one it is the
        linear terms of the local polynomial, which `direct` gives for any surface. Those are the
        rate to quote: the gradient also has the ripples of the interpolation, and can differ from
        them even in sign.

        Parameters
        ----------
        {points, per, direct, outside, threads}

        Returns
        -------
        ndarray
            A row for each point and a column for each predictor, in the order of `names`.

        Raises
        ------
        LoessError
            For direct slopes at degree 0, where there are no linear terms.
        {ExtrapolationError}

        Warns
        -----
        {ExtrapolationWarning}
        """
        at = self._points_of_slopes(points, outside, direct)
        return self._slopes(at, per, Call(threads))

    @documented
    def slope_errors(
        self,
        points: Any = None,
        *,
        per: Any = None,
        direct: bool = False,
        variance: Variance = "constant",
        outside: Outside | None = None,
        threads: Whole | None = None,
    ) -> Floats:
        """Give the standard errors of `slopes`.

        Parameters
        ----------
        {points, per, direct, variance, outside, threads}

        Returns
        -------
        ndarray
            A row for each point and a column for each predictor, in the order of `names`.

        Raises
        ------
        {ExtrapolationError}

        Warns
        -----
        {ExtrapolationWarning, CorrelationWarning}
        """
        at = self._points_of_slopes(points, outside, direct)
        return self._slopes(at, per, Call(threads), check_variance(variance))

    @documented
    def operator(self, points: Any = None, *, outside: Outside | None = None) -> Floats:
        """Give the weight that each observation has in the surface at each point.

        These are the rows of the operator L. For a robust fit, they are those of its first round,
        in which no outlier has lost weight yet.

        Parameters
        ----------
        {points, outside}

        Returns
        -------
        {ndarray@operator}

        Raises
        ------
        {ExtrapolationError}

        Warns
        -----
        {ExtrapolationWarning}
        """
        return self._operator(self._under_rule(self._points(points), outside))

    def to_ppoly(self) -> PPoly:
        """Give an interpolated curve to SciPy, for integrals and derivatives.

        The curve is exactly a cubic Hermite spline, with knots at the vertices of the tree.

        Returns
        -------
        scipy.interpolate.PPoly
            The curve over the range of the data, and NaN beyond. Its variable is the numbers in
            `x`: for dates, the days or seconds since the first; for a term, the term's values.

        Raises
        ------
        LoessError
            If the fit has several predictors, or a direct surface.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> gas = nl.datasets.gas()
        >>> spline = nl.fit(gas.x, gas.y, span=2 / 3).to_ppoly()
        >>> round(float(spline.integrate(0.7, 1.0)), 3)
        1.335
        """
        variable = self._only_variable("to_ppoly")
        variable.warn_if_days_are_seconds(self._data.x[:, 0], "The spline takes numbers")
        return Curve(self).spline()

    def solve(self, level: float) -> NDArray[Any]:
        """Find every x in the range of the data at which the curve has a value.

        Parameters
        ----------
        level : float
            The value, in the unit of y.

        Returns
        -------
        ndarray
            The values of x, ascending; there may be none. They are dates if x held dates, in UTC.
            For a term of one column, such as ``log(dose)``, they are values of that column.

        Raises
        ------
        LoessError
            If the fit has several predictors, or its term does not determine the column.

        Warns
        -----
        LoessWarning
            If the curve stays at the level for a stretch. The result has the stretch's two ends.

        Notes
        -----
        On an interpolated surface none is missed. A direct one is searched at 2,000 or more even
        steps in x and as many in its rank, so a dip or a peak within one step can be missed. With
        tied x it can also jump over the level, which does not count.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> gas = nl.datasets.gas()
        >>> nl.fit(gas.x, gas.y, span=2 / 3).solve(3).round(4)
        array([0.7289, 1.0426])
        """
        self._only_variable("solve")
        return Curve(self).solve(level)

    def turning_points(
        self, kind: Literal["both", "max", "min"] = "both", *, prominence: float = 0
    ) -> NDArray[Any]:
        """Find the x of the curve's peaks and valleys. The ends of the data do not count.

        Parameters
        ----------
        kind : {"both", "max", "min"}, default "both"
            Whether to give the maxima, the minima or both.
        prominence : float, default 0
            How far a peak must stand above the higher of the valleys that part it from any higher
            ground, in the unit of y, as in ``scipy.signal.find_peaks``; and likewise a valley.

        Returns
        -------
        ndarray
            The values of x, as `solve` gives them. Call the fit on them to get the heights.

        Raises
        ------
        LoessError
            If the fit has several predictors, or its term does not determine the column.

        Notes
        -----
        A direct surface is searched as by `solve`. It has a slight kink wherever a row enters the
        neighbourhood, so where it is nearly level it can turn many times. A `prominence` leaves
        those turns out.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> gas = nl.datasets.gas()
        >>> model = nl.fit(gas.x, gas.y, span=2 / 3)
        >>> peak = model.turning_points("max")
        >>> peak.round(4), model(peak).round(3)
        (array([0.9214]), array([5.321]))
        """
        self._only_variable("turning_points")
        return Curve(self).turning_points(kind, prominence)

    def to_frame(self) -> Any:
        """Put the data and the fit in one table.

        Returns
        -------
        frame
            The predictors, the response, ``fit`` and ``residual``; for a robust fit, also the
            weights ``robust``. It is of the library that the input was from, or else of pandas.
        """
        if self._is_robust:
            return self._data.to_frame(self._fitted, robust=self._lo.out.robust)
        return self._data.to_frame(self._fitted)

    def save(self, path: PathLike) -> None:
        """Write the fit and its data to a file, which `load` reads in this and every later release.

        Parameters
        ----------
        path : str or path-like
            The file. One that exists is replaced only when the new one is complete.
        """
        storage.write(path, self.__getstate__())

    def __getstate__(self) -> dict[str, Any]:
        state = {
            "version": storage.VERSION,
            "struct": self._lo.__getstate__(),
            "predictors": self._origin.schema.to_plain(),
            "response": self.response,
            "used": self._origin.rows.used,
            "missing": self._origin.missing,
            "outside": self._outside,
        }
        if self._origin.criterion:
            state["criterion"] = self._origin.criterion
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        storage.check_struct(state["struct"])
        lo = LoessStruct.__new__(LoessStruct)
        lo.__setstate__(state["struct"])
        schema = Schema.from_plain(state["predictors"])
        used = state["used"]
        require_that(len(schema.variables) == lo.in_.p, "predictors")
        if used is not None:
            require_that(array_of(used, "used", "b", len(used)).sum() == lo.in_.n, "used")
        outside = checked_outside(state["outside"])
        missing = check_choice("missing", state["missing"], MISSING)
        response = typed(state["response"], "response", str)
        criterion = state.get("criterion")
        require_that(criterion in (None, *CRITERION_NAMES), "criterion")
        LoessFit.__init__(
            self, lo, schema, response, Rows(used), missing, outside, criterion=criterion
        )


def load(path: PathLike) -> LoessFit:
    """Read a fit that `LoessFit.save` wrote.

    Nothing is refitted, and no code in the file is run.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    LoessFit
        The fit, with its data.

    Raises
    ------
    LoessError
        If the file is damaged, or was written in a newer format.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> nl.fit(gas.x, gas.y, span=2 / 3).save("gas.loess")
    >>> round(nl.load("gas.loess").s, 4)
    0.3404
    """
    model = LoessFit.__new__(LoessFit)
    with storage.reading(path) as state:
        model.__setstate__(state)
    return model
