"""Additive and partially linear fits (Cleveland and Devlin 1988, section 7)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import linalg

from .._base.choices import Missing, Outside
from .._base.docstrings import documented
from .._base.messages import (
    LoessError,
    PseudoinverseWarning,
    each_warning_once,
    warn,
)
from .._base.numbers import Floats, Whole
from .._base.once import computed_once
from .._binding.context import Progress, check_running
from .._binding.options import SIZES, SPAN_CRITERIA, checked_options
from .._inputs.data import Data
from .._inputs.gathering import gather
from .._inputs.points import Points
from .._inputs.records import by_name
from .._inputs.rows import ALL_ROWS
from .._inputs.schema import Schema
from .._linear.loess import LoessSmoother
from .._linear.smoother import Smoother
from .._model.algebra import Factors, check_order, inner, product, side_by_side, while_listening
from .._model.fitting import fit_data, refit
from .._model.keywords import MethodKeywords, Unpack
from .._model.loess_fit import LoessFit
from .._model.outside import checked_outside
from ._polynomials import polynomial, projection

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SINGULAR = 1e-10  # the reciprocal of the condition number at which a system is refused


class _Keywords(MethodKeywords, total=False):
    enp_target: float | Mapping[Any, float] | None
    neighbours: Whole | Mapping[Any, Whole] | None
    progress: Progress | None


def _one_column(data: Data, column: int) -> Data:
    """Return the data with only one predictor.

    It is plain numbers under the column's name, which is how the additive fit passes points.
    """
    schema, x = Schema.learn({data.schema.names[column]: data.x[:, column]})
    return replace(data, schema=schema, x=x.array, rows=ALL_ROWS, labels=None)


def _check_idle_options(
    data: Data, outside: Any = None, threads: Any = None, progress: Any = None, **options: Any
) -> None:
    """Check the options of a model of lines alone, which has no loess fit to check them."""
    checked_outside(outside)
    check_running(threads, progress)
    if checked_options(data.schema, options).is_robust:
        raise LoessError("An additive fit cannot be robust. Use family='gaussian'.")


def _options_by_predictor(schema: Schema, options: dict[str, Any]) -> list[dict[str, Any]]:
    """Return each predictor's options. A size or a degree may map predictors to their own."""
    each: list[dict[str, Any]] = [{} for _ in schema.names]
    for name, value in options.items():
        named = None
        if name in (*SIZES, "degree"):
            named = by_name(value)
        if named is None:
            named = dict.fromkeys(range(len(each)), value)
        for key, item in named.items():
            each[schema.place(key, name)][name] = item
    return each


def _along(at: Points, column: int) -> Points:
    """Return the points with only one predictor."""
    return replace(at, x=at.x[:, [column]])


def _inverse(system: Floats) -> Floats:
    """Return the inverse. Slopes and values may differ vastly in size, so it is balanced first."""
    balanced, _, _, scales, _ = linalg.lapack.dgebal(system, scale=True, permute=False)
    if not np.linalg.cond(balanced, 1) < 1 / _SINGULAR:
        raise LoessError(
            "The terms cannot be told apart: a predictor is, nearly, a smooth function of the "
            "others. Remove one of them."
        )
    return scales[:, None] * np.linalg.inv(balanced) / scales


class AdditiveFit(Smoother):
    """A constant plus a function of each predictor, as `additive` returns it.

    Each function has a weighted mean of 0 over the data.

    Notes
    -----
    Backfitting smooths, in turn, y less the other terms. Its limit solves linear equations in the
    terms' few coefficients. Those are solved directly, so nothing can fail to converge.

    The mean of a loess curve is not quite that of the values that it smooths. As in Cleveland and
    Devlin (1988), the difference is added to the constant, so that a model of one curve equals the
    loess fit. With several curves, the average of their differences is added.
    """

    _TITLE = "Additive fit"
    _linear: list[int]
    _fits: dict[int, LoessFit]
    _smooth: dict[int, LoessSmoother]
    _parts: list[slice]  # of the coefficients: the constant and linear terms, then each smooth one
    _solution: Floats  # from right' y to the coefficients
    _means: Floats  # of the columns of the left factor; 0 for the first part

    def __init__(self, data: Data, linear: list[int], smooth: dict[int, LoessFit]) -> None:
        super().__init__(data)
        self._linear = linear
        self._fits = smooth
        self._smooth = {j: LoessSmoother(fit) for j, fit in smooth.items()}
        check_order(1 + len(linear) + sum(fit._rank for fit in smooth.values()))
        blocks = [
            projection(self._design(data.x), data.prior),
            *(s._factors for s in self._smooth.values()),
        ]
        ends = np.cumsum([0, *(block.left.shape[1] for block in blocks)])
        parts = [slice(start, end) for start, end in pairwise(ends)]
        left = side_by_side([block.left for block in blocks])
        right = side_by_side([block.right for block in blocks])
        means = left.T @ data.prior / data.prior.sum()
        means[parts[0]] = 0
        # Term j has the values (left_j - means_j) c_j, and c_j = right_j' (y - the other terms).
        # With those moved to the left side, the equations are system @ c = right' y.
        system = inner(right, left) - np.outer(right.T @ np.ones(len(data.y)), means)
        for part in parts:
            system[part, part] = np.eye(part.stop - part.start)
        solution = while_listening(lambda: _inverse(system), len(system))
        self._parts = parts
        self._solution = solution
        self._means = means
        core = solution.copy()
        core[0] += self._shift(solution) - means @ solution  # into the column of ones
        self._factors = Factors(left, right, core)

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data.to_plain(), "_linear": self._linear, "_smooth": self._smooth}

    def __setstate__(self, state: dict[str, Any]) -> None:
        smooth = {j: term._model for j, term in state["_smooth"].items()}
        AdditiveFit.__init__(self, Data.from_plain(state["_data"]), state["_linear"], smooth)

    def _shift(self, coefficients: Floats) -> Floats:
        """Return what is added to the constant: the average of the curves' own means."""
        return self._means @ coefficients / max(1, len(self._smooth))

    def _design(self, x: Floats) -> Floats:
        """Return a column of ones, then the linear terms of x (m, p), centred and scaled."""
        known = self._data.x[:, self._linear]
        centre: Floats | float = 0
        if self._linear:
            centre = np.average(known, axis=0, weights=self._data.prior)
        return np.c_[np.ones(len(x)), (x[:, self._linear] - centre) / np.ptp(known, axis=0)]

    @computed_once
    def _coefficients(self) -> Floats:
        """The coefficients of all terms, in the fit to y less its centre."""
        return self._solution @ (self._factors.right.T @ (self._data.y - self._centre))

    @computed_once
    def _term_fits(self) -> dict[int, tuple[LoessFit, Floats]]:
        """Each curve's fit to its partial residuals, and the mean taken off it, by column."""
        c = self._coefficients
        found = {}
        residuals = self._data.y - self._fitted + self._shift(c)
        for (j, term), part in zip(self._smooth.items(), self._parts[1:]):
            mean = self._means[part] @ c[part]
            partial = residuals + term._factors.left @ c[part] - mean
            found[j] = refit(self._fits[j], partial), mean
        return found

    def _components(self, at: Points) -> dict[str, Floats]:
        """Return the values (m,) of each predictor's function, by its name."""
        linear = self._design(at.x)[:, 1:] * self._coefficients[self._parts[0]][1:]
        found = dict(zip(self._linear, linear.T))
        for j, (model, mean) in self._term_fits.items():
            found[j] = model._estimate(_along(at, j), se=False)[0] - mean
        return {name: found[j] for j, name in enumerate(self._data.schema.names)}

    def _values_at(self, at: Points) -> Floats:
        return self.intercept + np.sum(list(self._components(at).values()), axis=0)

    def _operator_rows(self, at: Points) -> Floats:
        """Return the rows (m, n) of the operator at the points.

        These are the steps of ``_values_at``, with each vector written as a matrix times y
        (``on_y``) plus one times t = right' y (``on_t``).
        """
        if at.are_data:
            return self._factors.matrix()
        whole = self._factors
        c = self._solution
        shift = self._shift(self._solution)
        on_y = np.zeros((len(at.x), len(self._data.y)))
        on_t = self._design(at.x) @ c[self._parts[0]] + shift
        for (j, term), part in zip(self._smooth.items(), self._parts[1:]):
            rows = term._operator_rows(_along(at, j))
            mean = self._means[part] @ c[part]
            on_y += rows
            on_t += product(rows, term._factors.left) @ c[part] - mean
            on_t += np.outer(rows.sum(1), shift - mean)
        on_t -= product(on_y, whole.left) @ np.asarray(whole.core)
        return on_y + product(on_t, whole.right.T)

    def _settings(self) -> list[str]:
        terms = {j: f"span {t.span:.4g}, degree {t.degree}" for j, t in self._fits.items()}
        return [
            f"{name}: {terms.get(j, 'linear')}" for j, name in enumerate(self._data.schema.names)
        ]

    @property
    def intercept(self) -> float:
        """The constant."""
        return float(self._centre + self._coefficients[0] + self._shift(self._coefficients))

    @property
    def slopes(self) -> dict[str, float]:
        """The slope of each linear term, by the name of its predictor. For times it is per day."""
        slopes = {}
        for j, coefficient in zip(self._linear, self._coefficients[1:]):
            variable = self._data.schema.variables[j]
            slopes[variable.name] = float(
                coefficient / np.ptp(self._data.x[:, j]) * variable.per_day
            )
        return slopes

    @documented
    def components(
        self, points: Any = None, *, outside: Outside | None = None
    ) -> dict[str, Floats]:
        """Evaluate each predictor's function by itself.

        Parameters
        ----------
        {points, outside@any}

        Returns
        -------
        dict of ndarray
            The values by the name of the predictor. With `intercept`, they add up to the surface.
        """
        at = self._under_rule(self._points(points), outside)
        return {name: at.restore(values) for name, values in self._components(at).items()}

    @documented
    def plot(self, ax: Axes | None = None, *, fig: Figure | None = None, **options: Any) -> Any:
        """Draw each predictor's function, with the residuals around it.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            If it is given, the whole surface is drawn on it instead.
        {fig, **options@plot}

        Returns
        -------
        matplotlib.figure.Figure or matplotlib.axes.Axes
            What was drawn on.
        """
        from .. import plots

        if ax is not None:
            return super().plot(ax, fig=fig, **options)
        return plots.component_residuals(self, fig, **options)


@documented
def additive(
    x: Any,
    y: Any = None,
    *,
    linear: str | Whole | Sequence[str | Whole] = (),
    span: float | Mapping[Any, float] | None = None,
    degree: Whole | Mapping[Any, Whole] = 2,
    data: Any = None,
    weights: Any = None,
    missing: Missing = "raise",
    **options: Unpack[_Keywords],
) -> AdditiveFit:
    """Fit a sum of curves, one for each predictor.

    Use it when the predictors do not interact. It needs fewer rows than a surface over all of them,
    and each curve can be looked at by itself.

    Parameters
    ----------
    {x, y}
    linear : str, int or list, optional
        The predictors, by name or index, that get a straight line in place of a curve. By default,
        none.
    span : float or mapping, default 0.75
        The share of the rows that each local fit uses, or a mapping from predictors to their own.
    degree : int or mapping, default 2
        The degree of the local polynomials, or a mapping from predictors to their own.
    {data, weights, missing}
    **options : dict
        Other options of `netlib_loess.fit`, for every curve; but the family must be Gaussian.
        Like `span`, `neighbours` and `enp_target` may be mappings.

    Returns
    -------
    AdditiveFit
        The fit, whose `components` are the curves.

    Raises
    ------
    LoessError
        If a predictor is nearly a smooth function of the others, or the data or an option cannot be
        used.

    Warns
    -----
    PseudoinverseWarning
        If a linear term follows from the other linear terms.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> rubber = nl.datasets.rubber().columns
    >>> model = nl.analysis.additive("loss ~ .", data=rubber, linear="hardness", degree=1)
    >>> round(model.slopes["hardness"], 2)
    -6.63
    """
    rows = gather(x, y, weights, data, missing).data.copy()
    schema = rows.schema
    if isinstance(linear, (str, int, np.integer)):
        linear = [linear]
    lines = sorted({schema.place(predictor, "linear") for predictor in linear})
    for j in lines:
        if not np.ptp(rows.x[:, j]):
            raise LoessError(f"The predictor {schema.names[j]!r} is constant. Remove it.")
    if len(lines) > 1 and polynomial(replace(rows, x=rows.x[:, lines]), 1).trace <= len(lines):
        warn(
            "Some linear terms follow from the others, so their slopes are arbitrary. Remove one.",
            PseudoinverseWarning,
        )

    each = _options_by_predictor(schema, {"span": span, "degree": degree, **options})
    if any(own["span"] in SPAN_CRITERIA for own in each if isinstance(own.get("span"), str)):
        raise LoessError(
            "An additive fit cannot choose its spans. Give numbers, and score the fits with "
            "compare_smoothers."
        )
    if len(lines) == len(each):
        _check_idle_options(_one_column(rows, 0), **each[0])
    with each_warning_once():
        smooth = {
            j: fit_data(_one_column(rows, j), **own) for j, own in enumerate(each) if j not in lines
        }
    return AdditiveFit(rows, lines, smooth)
