"""What every kind of fit answers, under the same names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np

from .._base.choices import Kind, Outside, Variance
from .._base.docstrings import documented
from .._base.messages import Doubt, LoessError, LoessWarning, silenced, warn_of
from .._base.notebooks import facts_html
from .._base.numbers import Floats, check_matrix_size, pieces
from .._base.once import computed_once
from .._base.r_words import knows_r_words
from .._binding.context import Call
from .._inputs.data import Data
from .._inputs.lining_up import flattened
from .._inputs.points import Points, gather_points
from .._inputs.reading import as_frame, read
from .._inputs.variables import Variable
from .limits.bands import path_length
from .limits.errors import Estimate, estimate_of, estimate_of_one_curve
from .limits.intervals import Interval, limits_of
from .limits.residuals import doubt_of_idle_rows, doubt_of_independence
from .limits.spread import LocalSpread
from .outside import checked_outside, finding_of, report_outside

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .algebra import Covariance, Factors
    from .limits.correlation import Correlation


def _name_and_value(line: str) -> tuple[str, str]:
    """Return the two parts of a line of a summary. Lines without a name list the settings."""
    name, _, value = line.rpartition(": ")
    return name or "Settings", value


class Fit:
    """A finished fit of any kind, and the base class of them all. It cannot be changed.

    Arrays over rows line up with the rows that were given, and arrays over points have the shape
    of the points. Without points, a method answers at the data.
    """

    _TITLE: ClassVar[str]

    # A subclass sets these four, or works them out. Their arrays hold only the rows used.

    @computed_once
    def _data(self) -> Data:
        raise NotImplementedError

    @computed_once
    def _fitted(self) -> Floats:
        raise NotImplementedError

    @computed_once
    def _diagonal(self) -> Floats:
        raise NotImplementedError

    @computed_once
    def _factors(self) -> Factors:
        raise NotImplementedError

    if TYPE_CHECKING:

        @property
        def n(self) -> int: ...
        @property
        def s(self) -> float: ...
        @property
        def trace(self) -> float: ...
        @property
        def enp(self) -> float: ...
        @property
        def one_delta(self) -> float: ...
        @property
        def two_delta(self) -> float: ...

    def _refuse_change(self) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Fit again instead.")

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            self._refuse_change()
        object.__setattr__(self, name, value)

    def __delattr__(self, name: str) -> NoReturn:
        self._refuse_change()

    def __copy__(self) -> Fit:
        """Return the fit itself, as it cannot change. A pickle would lose its rows' labels."""
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Fit:
        return self

    def __loess_data__(self) -> Data:
        return self._data

    def _points(self, points: Any) -> Points:
        return gather_points(self._data, points)

    def _under_rule(self, at: Points, outside: str | None) -> Points:
        """Return the points with the caller's rule for those beyond the data."""
        if outside is None:
            return at
        at = replace(at, outside=checked_outside(outside))
        if outside == "direct" or at.are_data or self._knows_its_reach:
            return at
        x = self._data.x
        is_inside = ((at.x >= x.min(0)) & (at.x <= x.max(0))).all(1)
        if not is_inside.all():
            report_outside(outside, "r", finding_of(at, np.where(is_inside, 0, np.nan)))
        return at.only(is_inside)

    @property
    def _knows_its_reach(self) -> bool:
        """Whether its own steps follow ``at.outside``. If not, it extrapolates anywhere."""
        return False

    def _plain_points(self, x: Floats) -> Points:
        """Return points that are already numbers, of shape (m, p)."""
        return Points.plain(x)

    def _estimate(self, at: Points, se: bool, call: Call | None = None) -> tuple[Floats, Floats]:
        """Return the surface and its standard errors, which without ``se`` are an empty array."""
        raise NotImplementedError

    def _settings(self) -> list[str]:
        """Return the lines of the summary that describe the model."""
        return []

    # The operator L, which takes y to the surface. A robust fit's is that of its first round.

    def _operator_rows(self, at: Points) -> Floats:
        """Return the rows of L at the points, (m, n)."""
        raise NotImplementedError

    def _factors_at(self, at: Points) -> Factors:
        """Return the factors of those rows, at points other than the data."""
        raise NotImplementedError

    def _factors_anywhere(self, at: Points) -> Factors:
        if at.are_data and not at.slope:
            return self._factors
        return self._factors_at(at)

    @property
    def _rank(self) -> int:
        """The columns of the operator's factors. A fit that can tell does not make them for it."""
        return self._factors.left.shape[1]

    def _rank_at(self, at: Points) -> int:
        """Return how many values the left factor of ``_factors_at`` holds for each point."""
        return len(self._data.y)

    def _variances(self, at: Points, scale: Floats | None = None) -> Floats:
        """Return the variance at each point, if row i has ``scale[i]``, or 1, over its weight."""
        from .algebra import Independent

        if scale is None:
            return self._variances_under(Independent(self._data.prior), at)
        return self._variances_under(Independent(self._data.prior, scale), at)

    def _variances_under(self, covariance: Covariance, at: Points) -> Floats:
        """Return the variance at each point, for any covariance of the rows."""
        if at.are_data and not at.direct:
            return self._factors_anywhere(at).variances(covariance)
        variances = np.empty(len(at.x))
        with silenced(LoessWarning):  # the values gave them
            for piece in pieces(len(at.x), self._rank_at(at)):
                variances[piece] = self._factors_at(at.part(piece)).variances(covariance)
        return variances

    # What limits need, and is the same at every point.

    @property
    def _is_robust(self) -> bool:
        return False

    @property
    def _curves(self) -> Sequence[Fit]:
        """The separate fits that this one is made of: itself, unless it is by level."""
        return [self]

    def _estimate_by_variance(self, at: Points, variance: str, call: Call | None) -> Estimate:
        return estimate_of_one_curve(self, at, variance, call)

    @property
    def _doubts_of_surface(self) -> list[Doubt]:
        """The warning, if any, that the surface is too coarse to draw conclusions from."""
        return []

    @computed_once
    def _doubts_of_s(self) -> list[Doubt]:
        return doubt_of_idle_rows(self)

    @computed_once
    def _doubts_of_independence(self) -> list[Doubt]:
        return doubt_of_independence(self)

    @computed_once
    def _local_spread(self) -> LocalSpread:
        return LocalSpread(self)

    @computed_once
    def _correlation(self) -> Correlation:
        from .limits.correlation import Correlation  # it loads much of SciPy

        return Correlation(self)

    @computed_once
    def _path_lengths(self) -> dict[tuple[int, bool], float]:
        return {}

    def _path_length(self, slope: int, direct: bool = False) -> float:
        if (slope, direct) not in self._path_lengths:
            self._path_lengths[slope, direct] = path_length(self, slope, direct)
        return self._path_lengths[slope, direct]

    def _check_one_predictor(self, use: str) -> None:
        count = len(self._data.schema.variables)
        if count > 1:
            raise LoessError(
                f"{use} needs a curve of one predictor, and this fit has {count}. Use the default "
                "limits, with weights if the spread is known to change."
            )

    def _operator(self, at: Points) -> Floats:
        check_matrix_size(len(at.x), len(self._data.y))
        return at.restore(self._data.rows.align(self._operator_rows(at), 0, axis=1))

    @property
    def fitted_values(self) -> Floats:
        """The surface at each row of the data."""
        return self._data.rows.align(self._fitted.copy())

    @property
    def residuals(self) -> Floats:
        """The response less the fitted values."""
        return self._data.rows.align(self._data.y - self._fitted)

    @property
    def rss(self) -> float:
        """The sum of the squared residuals, each times its prior weight."""
        return float(np.nansum(self._data.prior * (self._data.y - self._fitted) ** 2))

    @property
    def df(self) -> float:
        """The degrees of freedom of the t distribution that its intervals use."""
        if not self.two_delta:
            return np.nan
        return self.one_delta**2 / self.two_delta

    @knows_r_words
    @documented
    def predict(self, points: Any = None, *, outside: Outside | None = None) -> Floats:
        """Evaluate the fitted surface.

        Parameters
        ----------
        {points, outside@any}

        Returns
        -------
        {ndarray@values}
        """
        at = self._under_rule(self._points(points), outside)
        return at.restore(self._estimate(at, False)[0])

    def __call__(self, x: Any) -> Any:
        """Evaluate a curve of one predictor, as a function for SciPy or Matplotlib.

        Parameters
        ----------
        x : float, date or array-like
            Values of the predictor, in any shape. For a term of one column, such as ``log(dose)``,
            they are values of that column.

        Returns
        -------
        float or ndarray
            What `predict` gives, in the shape of `x`.

        Raises
        ------
        LoessError
            If the fit has several predictors.

        Examples
        --------
        >>> import netlib_loess as nl
        >>> from scipy.integrate import quad
        >>> gas = nl.datasets.gas()
        >>> round(quad(nl.fit(gas.x, gas.y, span=2 / 3), 0.7, 1.0)[0], 3)
        1.335
        """
        variable = self._only_variable("Calling a fit")
        name = variable.name
        if len(variable.columns) == 1:
            name = variable.columns[0]
        frame = as_frame(x)
        if frame is not None:
            values = self.predict(x)
            is_in_index = frame.has([name]) and name not in frame.names
            if len(frame.names) == 1 and not is_in_index:
                return values[..., None]  # a frame of the predictor alone keeps its shape
            return values
        self._data.schema.warn_of_other_name(x, "x")
        given = read(x, "x")
        values = self.predict({name: flattened(given, given.array.shape)})
        values = values.reshape((*values.shape[:-1], *given.array.shape))
        if not values.ndim:
            return float(values)
        return values

    def _only_variable(self, use: str) -> Variable:
        variables = self._data.schema.variables
        if len(variables) > 1:
            raise LoessError(
                f"{use} needs a curve of one predictor, and this fit has {len(variables)}. Use "
                "predict, with a value for each."
            )
        return variables[0]

    @knows_r_words
    @documented
    def standard_errors(
        self, points: Any = None, *, variance: Variance = "constant", outside: Outside | None = None
    ) -> Floats:
        """Give the standard errors of the fitted surface.

        Parameters
        ----------
        {points, variance, outside@any}

        Returns
        -------
        {ndarray@errors}

        Warns
        -----
        {CorrelationWarning}

        Notes
        -----
        With l the point's row of the `operator`, the default is ``s * sqrt(sum(l**2 / weights))``.
        """
        at = self._under_rule(self._points(points), outside)
        return at.restore(estimate_of(self, at, variance).errors)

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
    ) -> Interval:
        """Give confidence limits for the surface, or prediction limits for new observations.

        Parameters
        ----------
        {points, coverage, kind, weights@new, variance, simultaneous, outside@any}

        Returns
        -------
        {Interval}

        Warns
        -----
        {CorrelationWarning}
        """
        _, limits = limits_of(
            self,
            self._under_rule(self._points(points), outside),
            coverage=coverage,
            kind=kind,
            weights=weights,
            variance=variance,
            simultaneous=simultaneous,
        )
        return limits

    @documented
    def operator(self, points: Any = None, *, outside: Outside | None = None) -> Floats:
        """Give the weight that each observation has in the surface at each point.

        Parameters
        ----------
        {points, outside@any}

        Returns
        -------
        {ndarray@operator}
        """
        return self._operator(self._under_rule(self._points(points), outside))

    def summary(self) -> str:
        """Describe the model and its main statistics.

        Returns
        -------
        str
            Several lines, to print.
        """
        warn_of(self._doubts_of_surface)
        return "\n".join([*self._description(), self._statistics_text()])

    def _description(self) -> list[str]:
        """Return the lines of the summary that need no statistics."""
        data = self._data
        names = []
        for variable in data.schema.variables:
            if variable.unit:
                names.append(f"{variable.name} [{variable.unit}]")
            else:
                names.append(variable.name)
        lines = [f"{self._TITLE} of {data.response} on {', '.join(names)}", *self._settings()]
        if data.rows.used is not None:
            lines.append(f"Rows dropped as missing: {len(data.rows.used) - len(data.y)}")
        return lines

    def _is_fitted_at_data(self) -> bool:
        """Return whether its statistics are at hand. If not, a notebook does not ask for them."""
        return True

    def _repr_html_(self) -> str:
        title, *lines = self._description()
        if self._is_fitted_at_data():
            lines += self._statistics_text().splitlines()
        return facts_html(title, map(_name_and_value, lines))

    @property
    def _name_of_s(self) -> str:
        return "Residual Standard Error"

    def _statistics_text(self) -> str:
        if 0.1 <= self.s < 1e9:
            s = f"{self.s:.4f}"  # as the 1992 library prints it
        else:
            s = f"{self.s:#.4g}"
        return (
            f"Number of Observations: {self.n}\nEquivalent Number of Parameters: {self.enp:.1f}\n"
            f"{self._name_of_s}: {s}"
        )

    def to_frame(self) -> Any:
        """Put the data and the fit in one table.

        Returns
        -------
        frame
            The predictors, the response, ``fit`` and ``residual``. It is of the library that the
            input was from, or else of pandas.
        """
        return self._data.to_frame(self._fitted)

    @documented
    def plot(self, ax: Axes | None = None, *, fig: Figure | None = None, **options: Any) -> Any:
        """Draw the fit: a curve for one predictor, contours for two, and slices for more.

        It needs the ``plots`` extra.

        Parameters
        ----------
        {ax, fig, **options@plot}

        Returns
        -------
        matplotlib.axes.Axes or matplotlib.figure.Figure
            The figure if one was given or the picture has several panels, and otherwise the axes.
        """
        from .. import plots

        return plots.show_fit(self, ax=ax, fig=fig, **options)
