"""Pictures of a fitted curve or surface."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .._base.choices import Variance
from .._base.docstrings import documented
from .._base.messages import LoessError, each_warning_once
from .._base.numbers import Floats, Whole, as_count
from .._drawing.places import mesh_for, places_for, where_data_are
from .._drawing.style import (
    data_to_draw,
    draw_curve,
    ink,
    join_x_axis,
    literal,
    mark_axis,
    mark_plane,
    name_axis,
    new_axes,
    scatter,
    shown,
)
from .._inputs.data import Data
from .._inputs.points import Points
from .._inputs.times import SECONDS_IN
from .._inputs.variables import Variable
from .._model.limits.intervals import limits_of
from .._model.loess_fit import LoessFit
from ._coplots import surface_coplot
from ._surfaces import add_contours, has_limits, limits_at, parameters_of, places_of, surface_at

_CONTOUR_STEPS = 80


@each_warning_once()
@documented
def curve(
    model: Any,
    ax: Axes | None = None,
    *,
    coverage: float | None = 0.95,
    data: bool = True,
    variance: Variance = "constant",
    simultaneous: bool = False,
    **line: Any,
) -> Axes:
    """Draw the curve of a fit to one predictor, with the data and a confidence band.

    Parameters
    ----------
    {model@surface, ax, coverage@band, data@shown, variance, simultaneous, **line}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows = data_to_draw(model, "A curve", 1)
    variable = rows.schema.variables[0]
    grid = places_of(model)[:, None]
    limits = limits_at(model, grid, coverage, variance=variance, simultaneous=simultaneous)
    ax = new_axes(ax)
    on_axis = join_x_axis(ax, variable, rows.x[:, 0])
    if data:
        scatter(ax, on_axis(rows.x[:, 0]), rows.y)
    color = draw_curve(ax, on_axis(grid[:, 0]), surface_at(model, grid), limits, **line)
    if data and color != ink():
        points = ax.lines[-2]  # drawn just before the curve
        points.set(color=color, alpha=0.6)
    name_axis(ax.yaxis, literal(rows.response))
    return ax


@each_warning_once()
@documented
def slope(
    model: LoessFit,
    ax: Axes | None = None,
    *,
    coverage: float | None = 0.95,
    per: Any = None,
    variance: Variance = "constant",
    simultaneous: bool = False,
    **line: Any,
) -> Axes:
    """Draw the slope of a curve, with a confidence band and a line at 0.

    It is the slope of the local polynomials, as ``slopes(direct=True)`` gives it.

    Parameters
    ----------
    model : LoessFit
        A result of `netlib_loess.fit` with one predictor.
    {ax, coverage@band, per, variance, simultaneous, **line}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    if not isinstance(model, LoessFit):
        raise LoessError("A slope plot is of a loess fit. Pass a result of netlib_loess.fit.")
    rows = data_to_draw(model, "A slope plot", 1)
    variable = rows.schema.variables[0]
    [length] = model._units_of_slopes(per)

    def points(places: Floats) -> Points:
        """Return the places as points at which the slope is asked for."""
        # At degree 0 there are no local slopes, and only an interpolated curve has any.
        return replace(
            Points.plain(places[:, None]), outside="direct", slope=1, direct=model.degree > 0
        )

    def slopes(places: Floats) -> Floats:
        return length * model._estimate(points(places), se=False)[0]

    places = places_for(rows.x[:, 0], slopes, parameters=parameters_of(model))
    band = None
    if coverage is not None and has_limits(model):
        _, limits = limits_of(
            model, points(places), coverage=coverage, variance=variance, simultaneous=simultaneous
        )
        band = length * limits.lower, length * limits.upper
    ax = new_axes(ax)
    on_axis = join_x_axis(ax, variable, rows.x[:, 0])
    ax.axhline(0, color=ink(), linewidth=0.5)
    draw_curve(ax, on_axis(places), slopes(places), band, **line)
    if isinstance(per, str):
        unit = per
    else:
        unit = _unit_of_slope(variable, length)
    name_axis(ax.yaxis, literal(f"{rows.response} per {unit}"))
    return ax


def _unit_of_slope(variable: Variable, length: float) -> str:
    """Return what a slope is per, such as "year" or "7 days", given that length in x's numbers."""
    if not variable.time:
        return variable.name
    seconds = round(length * variable.time.unit, 9)
    if math.isclose(seconds, SECONDS_IN["year"]):
        return "year"
    word = next((w for w in ("day", "hour", "minute") if seconds % SECONDS_IN[w] == 0), "second")
    count = seconds / SECONDS_IN[word]
    if count == 1:
        return word
    return f"{count:g} {word}s"


def _mesh(
    model: Any, rows: Data, size: Whole, hull: bool, follows_rows: bool = True
) -> tuple[Floats, Floats, Floats]:
    """Return two coordinates and the surface, which with ``hull`` is NaN away from the data."""
    first, second = mesh_for(rows.x, as_count(size, "size", 2), follows_rows)
    points = np.c_[first.ravel(), second.ravel()]
    height = where_data_are(partial(surface_at, model), points, rows.x, hull=hull)
    return first, second, height.reshape(first.shape)


def heights_of(model: Any, hull: bool) -> tuple[float, float]:
    """Return the least and the greatest height that `contour` draws by default."""
    height = _mesh(model, data_to_draw(model), _CONTOUR_STEPS, hull)[2]
    return float(np.nanmin(height)), float(np.nanmax(height))


def _scatter_plane(ax: Axes, rows: Data) -> None:
    first, second = map(shown, rows.schema.variables, rows.x.T)
    scatter(ax, first, second, size=2.5)


@each_warning_once()
@documented
def contour(
    model: Any,
    ax: Axes | None = None,
    *,
    levels: Any = 8,
    data: bool = True,
    size: Whole = _CONTOUR_STEPS,
    hull: bool = True,
) -> Axes:
    """Draw the contours of a fit to two predictors, shaded more heavily where it is low.

    Parameters
    ----------
    {model@surface, ax}
    levels : int or array-like, default 8
        About how many contours to draw, or their heights.
    {data@shown}
    size : int, default 80
        The number of even steps along each predictor. More are put where the rows crowd.
    {hull}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows = data_to_draw(model, "A contour plot", 2)
    ax = new_axes(ax)
    first, second, height = _mesh(model, rows, size, hull)
    add_contours(ax, rows, first, second, height, name=rows.response, levels=levels)
    if data:
        _scatter_plane(ax, rows)
    return ax


@each_warning_once()
@documented
def perspective(model: Any, ax: Any = None, *, size: Whole = 30, hull: bool = True) -> Any:
    """Draw a fit to two predictors as a wire frame.

    Parameters
    ----------
    {model@surface}
    ax : mpl_toolkits.mplot3d.Axes3D, optional
        Axes that were made with ``projection="3d"``. By default they are made, in a new figure.
    size : int, default 30
        The number of grid points along each predictor.
    {hull}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows = data_to_draw(model, "A perspective plot", 2)
    ax = new_axes(ax, projection="3d")
    if ax.name != "3d":
        raise LoessError('A perspective plot needs 3D axes. Make them with projection="3d".')
    first, second, height = _mesh(model, rows, size, hull, follows_rows=False)
    a, b = rows.schema.variables
    # plot_surface takes only numbers, so dates are converted here.
    if ax.xaxis.update_units(shown(a, first)):
        first = ax.convert_xunits(shown(a, first))
    if ax.yaxis.update_units(shown(b, second)):
        second = ax.convert_yunits(shown(b, second))
    ax.plot_surface(
        first,
        second,
        height,
        color=ink(0),
        edgecolor=ink(0.85),
        linewidth=0.4,
        shade=False,
    )
    for axis, variable in zip((ax.xaxis, ax.yaxis, ax.zaxis), (a, b, Variable(rows.response))):
        mark_axis(axis, variable, narrow=True)
    ax.set_box_aspect(None, zoom=0.8)
    return ax


def _cells_of(model: LoessFit) -> list[Floats]:
    """Return the lower and upper corner (2, p) of each cell, in the data's units and order."""
    tree = model.kd_tree
    columns = np.argsort(model.options["parametric"], kind="stable")  # the tree's order
    root = np.reshape(tree.vert, (2, -1))[:, np.argsort(columns)] * model.divisor
    boxes = [root]
    # The list grows as it is read: the tree numbers its cells in the order that they are made.
    for box, axis, cut in zip(boxes, tree.a, tree.xi):
        if axis:  # a leaf has 0
            column = columns[axis - 1]
            low = box.copy()
            high = box.copy()
            low[1, column] = high[0, column] = cut * model.divisor[column]
            boxes += [low, high]
    return boxes


@each_warning_once()
@documented
def kd_tree(model: LoessFit, ax: Axes | None = None) -> Axes:
    """Draw the cells in which a surface is interpolated, over the data.

    Parameters
    ----------
    model : LoessFit
        An interpolated result of `netlib_loess.fit` with one or two predictors.
    {ax}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows = data_to_draw(model)
    if not isinstance(model, LoessFit) or model.p > 2 or not len(model.kd_tree.a):
        raise LoessError(
            "Only an interpolated fit of one or two predictors has a tree to draw, and only from "
            "netlib_loess.fit."
        )
    ax = new_axes(ax)
    variables = rows.schema.variables
    boxes = _cells_of(model)
    if model.p == 1:
        scatter(ax, shown(variables[0], rows.x[:, 0]), rows.y)
        ax.vlines(
            shown(variables[0], np.unique(boxes)),
            0,
            1,
            transform=ax.get_xaxis_transform(),
            colors=[ink()],
            linewidth=0.8,
        )
        name_axis(ax.yaxis, literal(rows.response))
    else:
        _scatter_plane(ax, rows)
        # An outline passes the four corners of its cell, and returns to the first.
        corners = np.array(boxes)
        xs = ax.convert_xunits(shown(variables[0], corners[:, [0, 1, 1, 0, 0], 0]))
        ys = ax.convert_yunits(shown(variables[1], corners[:, [0, 0, 1, 1, 0], 1]))
        outlines = list(np.stack([xs, ys], axis=-1))
        ax.add_collection(LineCollection(outlines, colors=[ink()], linewidths=0.8))
    mark_plane(ax, rows)
    return ax


@each_warning_once()
@documented
def show_fit(
    model: Any, ax: Axes | None = None, *, fig: Figure | None = None, **options: Any
) -> Any:
    """Draw a fit with `curve`, `contour` or `surface_coplot`, by its number of predictors.

    Parameters
    ----------
    {model@surface, ax, fig, **options@plot}

    Returns
    -------
    matplotlib.axes.Axes or matplotlib.figure.Figure
        The figure if one was given or the picture has several panels, and otherwise the axes.
    """
    p = data_to_draw(model).x.shape[1]
    if p > 2:
        if ax is not None:
            raise LoessError("A fit of three or more predictors needs several panels. Pass fig=.")
        return surface_coplot(model, fig=fig, **options)
    if p == 1:
        drawn = curve(model, new_axes(ax, fig), **options)
    else:
        drawn = contour(model, new_axes(ax, fig), **options)
    if fig is None:
        return drawn
    return fig
