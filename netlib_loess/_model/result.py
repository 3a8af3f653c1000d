"""``LoessFit``: a finished fit."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.choices import Kind, Outside, Variance
from .._base.docstrings import documented
from .._base.files import PathLike
from .._base.messages import (
    Doubt,
    LoessError,
    LoessWarning,
    check_choice,
    silenced,
)
from .._base.numbers import Floats, as_flag
from .._base.once import computed_once
from .._base.r_words import knows_r_words
from .._base.stored import array_of, require_that, typed
from .._calls.context import Call, Progress
from .._calls.structs import (
    LoessStruct,
)
from .._inputs.points import Points
from .._inputs.rows import MISSING, Rows
from .._inputs.schema import Schema
from .._inputs.times import duration_of
from . import storage
from .choosing import CRITERION_NAMES
from .coarseness import doubt_of_surface
from .curve import Curve
from .limits.errors import check_variance, estimate_of
from .limits.intervals import Interval, limits_of
from .outside import checked_outside
from .struct_view import Origin


class LoessFit(Curve):
    """A loess curve or surface, as `fit` and `load` return it.

    It cannot be changed. Arrays over rows line up with the rows that were given, and hold NaN at
    any that were dropped as missing.
    """

    _TITLE = "Loess fit"

    def _settings(self) -> list[str]:
        options = self.options
        head = [f"{name} {options[name]}" for name in ("degree", "family", "surface", "edition")]
        lines = [", ".join([f"span {self.span:.4g}", *head])]
        if self._origin.criterion:
            name, count = CRITERION_NAMES[self._origin.criterion], round(self.span * self.n)
            lines.append(f"Span chosen by {name}: {count} neighbours")
        for name in ("parametric", "drop_square"):
            if chosen := [column for column, flag in zip(self.names, options[name]) if flag]:
                lines.append(f"{name}: {', '.join(chosen)}")
        return lines

    @computed_once
    def _doubts_of_surface(self) -> list[Doubt]:
        return doubt_of_surface(self._lo, self._data)

    @property
    def _name_of_s(self) -> str:
        return "Residual Scale Estimate" if self._is_robust else super()._name_of_s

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

    @knows_r_words
    @documented
    def predict(
        self,
        points: Any = None,
        *,
        outside: Outside | None = None,
        threads: int | None = None,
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
        threads: int | None = None,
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
        threads: int | None = None,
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
        units = [t.length(duration_of(per), "per") if t else 1 for t in scales]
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
        columns = []
        for column in range(1, self.p + 1):
            along = replace(at, slope=column)
            with silenced(LoessWarning) if column > 1 else nullcontext():  # the first has warned
                if variance is None:
                    columns.append(self._estimate(along, False, call)[0])
                else:
                    columns.append(estimate_of(self, along, variance, call).errors)
        return at.restore(np.column_stack(columns) * units)

    @documented
    def slopes(
        self,
        points: Any = None,
        *,
        per: Any = None,
        direct: bool = False,
        outside: Outside | None = None,
        threads: int | None = None,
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
        threads: int | None = None,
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

    def to_frame(self) -> Any:
        """Put the data and the fit in one table.

        Returns
        -------
        frame
            The predictors, the response, ``fit`` and ``residual``; for a robust fit, also the
            weights ``robust``. It is of the library that the input was from, or else of pandas.
        """
        more = {"robust": self._lo.out.robust} if self._is_robust else {}
        return self._data.to_frame(self._fitted, **more)

    def save(self, path: PathLike) -> None:
        """Write the fit and its data to a file, which `load` reads in this and every later release.

        Parameters
        ----------
        path : str or path-like
            The file. One that exists is replaced only when the new one is complete.
        """
        storage.write(path, self.__getstate__())

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": storage.VERSION,
            "struct": self._lo.__getstate__(),
            "predictors": self._origin.schema.to_plain(),
            "response": self.response,
            "used": self._origin.rows.used,
            "missing": self._origin.missing,
            "outside": self._outside,
            **({"criterion": self._origin.criterion} if self._origin.criterion else {}),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        storage.check_struct(state["struct"])
        lo = LoessStruct.__new__(LoessStruct)
        lo.__setstate__(state["struct"])
        schema, used = Schema.from_plain(state["predictors"]), state["used"]
        require_that(len(schema.variables) == lo.in_.p, "predictors")
        if used is not None:
            require_that(array_of(used, "used", "b", len(used)).sum() == lo.in_.n, "used")
        outside = checked_outside(state["outside"])
        missing = check_choice("missing", state["missing"], MISSING)
        response = typed(state["response"], "response", str)
        require_that((criterion := state.get("criterion")) in (None, *CRITERION_NAMES), "criterion")
        origin = Origin(schema, response, Rows(used), missing, criterion=criterion)
        LoessFit.__init__(self, lo, origin, outside)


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
