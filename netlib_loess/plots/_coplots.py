"""Pictures of several panels: conditioning plots and the scatterplot matrix."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.docstrings import documented
from .._base.messages import OVER_LIMIT, LoessError, each_warning_once
from .._base.numbers import Floats, Whole, as_count, as_flag, as_real
from .._drawing.guides import add_smooth
from .._drawing.places import places_for, where_data_are
from .._drawing.style import (
    data_to_draw,
    draw_curve,
    ink,
    label_of,
    literal,
    mark_axis,
    new_figure,
    scatter,
    shown,
)
from .._inputs.data import Data
from .._inputs.gathering import learn_predictors
from .._inputs.reading import read, rows_of
from .._inputs.values import Values
from .._inputs.variables import Variable
from ._surfaces import limits_at, surface_at

Given = tuple[Variable, Floats]  # a conditioning variable, and its intervals by row
MAX_PANELS = 100
_MAX_MATRIX = 12  # columns of a scatterplot matrix


def equal_count_intervals(values: Any, number: Whole = 6, overlap: float = 0.5) -> Floats:
    """Divide values into overlapping intervals that hold about equally many, as `coplot` does.

    Parameters
    ----------
    values : array-like
        The values to divide.
    number : int, default 6
        The number of intervals. With no more distinct values than that, each is an interval.
    overlap : float, default 0.5
        The share of its values that an interval has in common with the next, from 0 to below 1.

    Returns
    -------
    ndarray
        A row for each interval, with its lower and its upper end.
    """
    ordered = np.sort(read(values, "values").column().floats())
    number = as_count(number, "number", 1)
    ordered = ordered[np.isfinite(ordered)]
    if not 0 <= as_real(overlap, "overlap") < 1 or not len(ordered):
        raise LoessError(
            f"overlap is {overlap} for {len(ordered)} values. Use 0 to below 1, and some values."
        )
    distinct = np.unique(ordered)
    if len(distinct) <= number:
        return np.c_[distinct, distinct]
    # Intervals of this many values, each shifted by 1 - overlap of that, just cover them all.
    size = len(ordered) / (number * (1 - overlap) + overlap)
    starts = np.arange(number) * (1 - overlap) * size
    places = np.c_[np.round(1 + starts), np.round(size + starts)].astype(int) - 1
    return np.unique(ordered[np.clip(places, 0, len(ordered) - 1)], axis=0)


def _given_panel(ax: Axes, given: Given, on_top: bool) -> None:
    """Draw a given variable's intervals as bars, in a strip on top or else to the right."""
    variable, intervals = given
    for step, ends in enumerate(intervals):
        line = [shown(variable, ends), [step, step]]
        if not on_top:
            line.reverse()
        marker = ""
        if ends[0] == ends[1]:  # a bar of no length would not show
            marker = "o"
        ax.plot(
            *line,
            color=ink(0.7),
            linewidth=3.5,
            solid_capstyle="butt",
            marker=marker,
            markersize=3.5,
        )
    axis: Any
    if on_top:
        axis = ax.xaxis
        side = "top"
        ax.set_ylim(-0.8, len(intervals) - 0.2)
        ax.yaxis.set_ticks([])
    else:
        axis = ax.yaxis
        side = "right"
        ax.set_xlim(-0.8, len(intervals) - 0.2)
        ax.xaxis.set_ticks([])
    mark_axis(axis, variable)
    axis.set_label_text(f"Given: {label_of(variable)}")
    axis.set_ticks_position(side)
    axis.set_label_position(side)


def _layout(
    fig: Figure | None, givens: list[Given], along: Variable, response: Variable
) -> tuple[Figure, list[tuple[Axes, tuple[int, ...]]]]:
    """Return a coplot's figure, and each empty panel with the numbers of its intervals.

    The panels run from left to right, and then from bottom to top.
    """
    counts = [len(intervals) for _, intervals in givens]
    refusal = f"A coplot takes one or two given variables and up to {MAX_PANELS} panels."
    if not 1 <= len(givens) <= 2:
        raise LoessError(refusal)
    if math.prod(counts) > MAX_PANELS:
        raise LoessError(refusal, OVER_LIMIT)
    if len(givens) == 2 or counts[0] <= 4:
        columns = counts[0]
    else:
        columns = math.ceil(math.sqrt(counts[0]))
    rows = math.ceil(math.prod(counts) / columns)
    beside = len(givens) - 1  # the number of strips to the right of the panels
    fig = new_figure(fig, max(5.5, 1.2 + 1.7 * columns + 1.2 * beside), 2.4 + 1.6 * rows)
    grid = fig.add_gridspec(
        rows + 1,
        columns + beside,
        height_ratios=[0.6] + [1] * rows,
        width_ratios=[1] * columns + [0.5] * beside,
        wspace=0,
        hspace=0,
    )
    _given_panel(fig.add_subplot(grid[0, :columns]), givens[0], on_top=True)
    if beside:
        _given_panel(fig.add_subplot(grid[1:, columns]), givens[1], on_top=False)
    found: list[tuple[Axes, tuple[int, ...]]] = []
    first: Any = None  # all panels share its axes
    # product varies its last factor fastest, and the first given variable must run along a row.
    for place, numbers in enumerate(product(*map(range, counts[::-1]))):
        row, column = divmod(place, columns)
        ax = fig.add_subplot(grid[rows - row, column], sharex=first, sharey=first)
        if first is None:
            first = ax
        ax.tick_params(labelsize=8, labelbottom=row == 0, labelleft=column == 0)
        ax.grid(color=ink(0.1), linewidth=0.6)
        ax.set_axisbelow(True)
        found.append((ax, numbers[::-1]))
    first.xaxis.update_units(shown(along, np.zeros(1)))
    mark_axis(first.xaxis, along, narrow=True, label=False)
    mark_axis(first.yaxis, response, narrow=True, label=False)
    fig.supxlabel(label_of(along), fontsize="medium")
    fig.supylabel(label_of(response), fontsize="medium")
    return fig, found


def _columns(value: Any, data: Any, owner: str) -> list[tuple[Variable, Values]]:
    """Return each column of the argument named ``owner``, as its variable and its values."""
    schema, matrix = learn_predictors(value, data, owner)
    return list(zip(schema.variables, matrix.columns([owner] * len(schema.variables))))


def _numbers(number: Any, count: int, *, for_one: int, for_two: int) -> list[int]:
    """Return the number of panels for each of ``count`` given variables, or else the default."""
    if number is None:
        if count == 1:
            return [for_one]
        return [for_two] * count
    if np.ndim(number) and np.size(number) != count:
        raise LoessError(f"number is {number}. Pass one count, or one per given variable.")
    return [as_count(each, "number", 1) for each in np.broadcast_to(number, count).tolist()]


@documented
def coplot(
    x: Any,
    y: Any,
    given: Any,
    fig: Figure | None = None,
    *,
    data: Any = None,
    number: Whole | Sequence[Whole] | None = None,
    overlap: float = 0.5,
    span: float | None = 0.9,
    degree: Whole = 1,
) -> Figure:
    """Draw y against x in several panels, each for an interval of one or two other variables.

    It shows how the dependence on x changes with those variables, before anything is fitted.
    Panels run from left to right, and then from bottom to top.

    Parameters
    ----------
    x, y : array-like or str
        The two variables of each panel, or their names in `data`.
    given : array-like, frame, str or list of str
        The one or two variables to condition on.
    {fig}
    data : frame or mapping, optional
        The table in which column names are looked up.
    number : int or list of int, optional
        The number of intervals of each given variable. The default is 6 for one, and 4 each for
        two.
    overlap : float, default 0.5
        The share of its rows that an interval has in common with the next.
    span : float or None, default 0.9
        The span of the smooth in each panel, or None for no smooth.
    degree : int, default 1
        The degree of that smooth.

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    along = _columns(x, data, "x")
    response = _columns(y, data, "y")
    conditions = _columns(given, data, "given")
    if len(along) != 1 or len(response) != 1:
        raise LoessError("x and y must be one column each. Put the others in given.")
    columns = [values for _, values in (*along, *response, *conditions)]
    rows_of(columns)  # refuses unequal lengths
    xs, ys, *held = (values.array for values in columns)
    counts = _numbers(number, len(held), for_one=6, for_two=4)
    givens = [
        (variable, equal_count_intervals(values, count, overlap))
        for (variable, values), count in zip(conditions, counts)
    ]
    x_variable = along[0][0]
    y_variable = response[0][0]
    fig, found = _layout(fig, givens, x_variable, y_variable)
    on_axis = partial(shown, x_variable)
    for ax, numbers in found:
        inside = np.isfinite(xs)
        for column, (_, intervals), k in zip(held, givens, numbers):
            low, high = intervals[k]
            inside &= (low <= column) & (column <= high)
        scatter(ax, on_axis(xs[inside]), ys[inside], size=3)
        add_smooth(ax, on_axis, xs[inside], ys[inside], span=span, degree=degree)
    return fig


def _given_values(
    rows: Data, others: list[int], given: Any, number: Any, hull: bool
) -> tuple[list[int], list[Floats]]:
    """Return the places of the given predictors, and the values that each has in the panels."""
    schema = rows.schema
    if given is None:
        held = others[:2]
    elif isinstance(given, (str, int, np.integer)):
        held = [schema.place(given, "given")]
    else:
        held = [schema.place(name, "given") for name in given]
    if not set(held) <= set(others) or len(set(held)) < len(held):
        raise LoessError("along and given must be different predictors. Name each once.")

    if isinstance(given, Mapping):
        if number is not None:
            raise LoessError("given has the values of the panels. Leave number out.")
        values = []
        for j, own in zip(held, given.values()):
            variable = schema.variables[j]
            column = read(own, "given").at_least_1d().column()
            values.append(variable.numbers({variable.name: column}))
        if not all(len(each) and np.isfinite(each).all() for each in values):
            raise LoessError("given has no values for a predictor, or a missing one. Pass numbers.")
        return held, values

    if len(held) != 1:
        margin = 0.1  # the corners seldom have data
    elif hull:
        margin = 0.05  # at the very ends, the hull may be a single row
    else:
        margin = 0
    low, high = np.quantile(rows.x, [margin, 1 - margin], axis=0)
    counts = _numbers(number, len(held), for_one=9, for_two=4)
    return held, [np.linspace(low[j], high[j], count) for j, count in zip(held, counts)]


@each_warning_once()
@documented
def surface_coplot(
    model: Any,
    along: str | Whole = 0,
    given: Any = None,
    fig: Figure | None = None,
    *,
    number: Whole | Sequence[Whole] | None = None,
    coverage: float | None = 0.95,
    hull: bool = True,
) -> Figure:
    """Draw slices of a fitted surface along one predictor, at fixed values of one or two others.

    Parameters
    ----------
    {model@surface}
    along : str or int, default 0
        The predictor that varies within a panel, by name or index.
    given : str, int, list or mapping, optional
        The predictors that vary between panels; by default, the first two others. A mapping gives
        their values too. Otherwise two keep to their middle 80%, as the corners seldom have data,
        and with `hull` one keeps to its middle 90%. Any left over are held at their medians.
    {fig}
    number : int or list of int, optional
        The number of values of each given predictor. The default is 9 for one, and 4 each for two.
    {coverage@band, hull}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    rows = data_to_draw(model)
    schema = rows.schema
    moving = schema.place(along, "along")
    others = [j for j in range(rows.x.shape[1]) if j != moving]
    held, values = _given_values(rows, others, given, number, as_flag(hull, "hull"))
    givens = [(schema.variables[j], np.c_[v, v]) for j, v in zip(held, values)]
    fig, found = _layout(fig, givens, schema.variables[moving], Variable(rows.response))
    centres = np.tile(np.median(rows.x, axis=0), (len(found), 1))
    for centre, (_, numbers) in zip(centres, found):
        centre[held] = [own[k] for own, k in zip(values, numbers)]

    def points_at(steps: Floats) -> Floats:
        """Return the points of each panel in turn."""
        points = np.repeat(centres, len(steps), axis=0)
        points[:, moving] = np.tile(steps, len(found))
        return points

    def slices(steps: Floats) -> Floats:
        """Return the surface at these steps, with a row for each panel."""
        return surface_at(model, points_at(steps)).reshape(len(found), -1)

    def surface_and_limits(points: Floats) -> Floats:
        """Return the surface in a column, and any limits in two more."""
        limits = limits_at(model, points, coverage) or ()
        return np.column_stack([surface_at(model, points), *limits])

    steps = places_for(rows.x[:, moving], slices, even=50, rows=25)
    heights = where_data_are(
        surface_and_limits, points_at(steps), rows.x, hull=hull, columns=[moving, *held]
    )
    xs = shown(schema.variables[moving], steps)
    for (ax, _), own in zip(found, np.split(heights, len(found))):
        height, *limits = own.T
        draw_curve(ax, xs, height, limits)
    rest = [schema.names[j] for j in others if j not in held]
    if rest:
        fig.suptitle(literal(f"At the median of {', '.join(rest)}"), fontsize="medium")
    return fig


@documented
def scatterplot_matrix(data: Any, fig: Figure | None = None) -> Figure:
    """Draw every column of a table against every other.

    Parameters
    ----------
    data : frame, mapping or array-like
        The table, of 2 to 12 columns.
    {fig}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    columns = [(variable, values.array) for variable, values in _columns(data, None, "x")]
    count = len(columns)
    refusal = f"data has {count} column(s). Pass 2 to {_MAX_MATRIX}."
    if count < 2:
        raise LoessError(refusal)
    if count > _MAX_MATRIX:
        raise LoessError(refusal, OVER_LIMIT)
    fig = new_figure(fig, 1 + 1.8 * count, 1 + 1.8 * count)
    axes = fig.subplots(
        count, count, sharex="col", sharey="row", gridspec_kw={"wspace": 0, "hspace": 0}
    )
    for (row, (up, ys)), (column, (across, xs)) in product(
        enumerate(columns[::-1]), enumerate(columns)
    ):
        ax = axes[row, column]
        if row + column == count - 1:
            ax.text(0.5, 0.5, label_of(up), ha="center", va="center", transform=ax.transAxes)
        else:
            scatter(ax, shown(across, xs), shown(up, ys), size=3)
        ax.tick_params(labelsize=8)
        mark_axis(ax.xaxis, across, narrow=True, label=False)
        mark_axis(ax.yaxis, up, narrow=True, label=False)
    return fig
