"""The members of a loess fit that are read from its struct."""

from __future__ import annotations

from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .._base.numbers import Floats, lies_within, read_only
from .._base.once import computed_once
from .._calls import native
from .._calls.context import Call, Progress
from .._calls.fields import KdTree
from .._calls.structs import (
    LoessStruct,
    Surface,
    options_of,
)
from .._inputs.data import Data
from .._inputs.labels import Labels
from .._inputs.points import Points
from .._inputs.rows import Rows
from .._inputs.schema import Schema
from .contract import Fit
from .outside import finding_of, outside_flags, report_outside
from .overshoot import loess_advice, overshoot_limits, warn_of_overshoot

_NO_ERRORS = read_only(np.empty(0))


class Origin(NamedTuple):
    """How a struct's rows, columns and span came from the caller's arguments."""

    schema: Schema
    response: str
    rows: Rows
    missing: str
    labels: Labels | None = None
    criterion: str | None = None  # that chose the span


class StructView(Fit):
    """A fitted struct, with what says how its rows and columns came from the caller's data."""

    def __init__(self, lo: LoessStruct, origin: Origin, outside: str | None) -> None:
        self._lo = lo
        self._origin = origin
        self._outside = outside

    @property
    def response(self) -> str:
        """The name of y."""
        return self._origin.response

    def __loess_struct__(self) -> LoessStruct:
        return self._lo

    @computed_once
    def _data(self) -> Data:
        """The struct holds the one copy of the numbers."""
        block, origin = self._lo._data.current, self._origin
        return Data(
            schema=origin.schema,
            response=origin.response,
            x=block.x,
            y=block.y,
            weights=block.weights if block.weighted else None,
            rows=origin.rows,
            missing=origin.missing,
            labels=origin.labels,
        )

    @computed_once
    def _fitted(self) -> Floats:
        return self._lo._array("fitted_values")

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

    def _call_for(self, at: Points, threads: int | None, progress: Progress | None) -> Call:
        return Call(threads, progress, len(at.x) < self._brief_points)

    def _estimate(self, at: Points, se: bool, call: Call | None = None) -> tuple[Floats, Floats]:
        call = call or self._call_for(at, None, None)
        outside = at.outside or self._outside
        surface = self._direct_surface if at.direct else self._surface
        flags = native.TRUST_DATA | native.SLOPE * at.slope | outside_flags(outside)
        if se:
            flags |= native.WITH_SE
            if surface.gram is None and not at.direct and self._order_of_gram:
                surface.keep_gram(self._order_of_gram, call)
        fit, errors, _, status = surface.predict(at.x, flags, call)
        call.check(status)
        is_usual = lies_within(fit, *self._usual_values)
        if not is_usual and (finding := finding_of(at, fit)):
            report_outside(outside, self.edition, finding)
        call.finish(status)
        if not (is_usual or at.slope or at.are_data):
            advice = partial(loess_advice, self._data, self.span, self.degree)
            warn_of_overshoot(self._data, at.x, fit, advice)
        return fit, _NO_ERRORS if errors is None else errors

    @computed_once
    def _usual_values(self) -> tuple[float, float]:
        """The range in which values of the surface need no second look."""
        low, high = overshoot_limits(*self._data.y_range)
        return float(low), float(high)

    def _by_row(self, values: Floats) -> Floats:
        return read_only(self._origin.rows.align(values))

    @property
    def fitted_values(self) -> Floats:
        """The surface at each row of the data."""
        return self._by_row(self._lo._array("fitted_values"))

    @property
    def fitted_residuals(self) -> Floats:
        """The response less the fitted values; the 1992 library's name for `residuals`."""
        return self._by_row(self._lo._array("fitted_residuals"))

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
    def names(self) -> tuple[str, ...]:
        """The names of the predictors."""
        return self._origin.schema.names

    @property
    def pseudovalues(self) -> Floats:
        """The responses with outliers drawn in, which give a robust fit its `s`; else NaN."""
        return self._by_row(self._lo._array("pseudovalues"))

    @property
    def diagonal(self) -> Floats:
        """The weight of each row in its own fitted value; NaN if the trace was approximated."""
        return self._by_row(self._lo._array("diagonal"))

    @property
    def robust(self) -> Floats:
        """The robustness weight of each row in the last round: from 1 down to 0 for outliers.

        In editions 1992 and 2006 it is multiplied by the row's own weight.
        """
        return self._by_row(self._lo._array("robust"))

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
