"""Pictures of a fitted curve or surface."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .._base.choices import Variance
from .._base.docstrings import documented
from .._base.messages import LoessError
from .._base.numbers import Floats, as_count
from .._drawing.style import (
    BAND,
    LINE,
    data_to_draw,
    literal,
    mark_axis,
    mark_plane,
    new_axes,
    scatter,
    shown,
    spread_over,
)
from .._inputs.data import Data
from .._inputs.points import Points
from .._inputs.variables import Variable
from .._model.limits.intervals import limits_of
from .._model.result import LoessFit
from ._coplots import surface_coplot
from ._surfaces import add_contours, has_limits, limits_at, surface_at

_DURATIONS = ((86400, "day"), (3600, "hour"), (60, "minute"), (1, "second"))


@documented
def curve(
    model: Any,
    ax: Axes | None = None,
    *,
    coverage: float | None = 0.95,
    data: bool = True,
    variance: Variance = "constant",
    simultaneous: bool = False,
) -> Axes:
    """Draw the curve of a fit to one predictor, with the data and a confidence band.

    Parameters
    ----------
    {model@surface, ax, coverage@band, data@shown, variance, simultaneous}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows, ax = data_to_draw(model, "A curve", 1), new_axes(ax)
    variable, grid = rows.schema.variables[0], spread_over(rows.x, 200)[:, None]
    limits = limits_at(model, grid, coverage, variance=variance, simultaneous=simultaneous)
    if limits:
        ax.fill_between(shown(variable, grid[:, 0]), *limits, **BAND)
    if data:
        scatter(ax, shown(variable, rows.x[:, 0]), rows.y)
    ax.plot(shown(variable, grid[:, 0]), surface_at(model, grid), **LINE)
    mark_axis(ax.xaxis, variable)
    ax.set_ylabel(literal(rows.response))
    return ax


@documented
def slope(
    model: LoessFit,
    ax: Axes | None = None,
    *,
    coverage: float | None = 0.95,
    per: Any = None,
    variance: Variance = "constant",
    simultaneous: bool = False,
) -> Axes:
    """Draw the slope of a curve, with a confidence band and a line at 0.

    Parameters
    ----------
    model : LoessFit
        A result of `netlib_loess.fit` with one predictor.
    {ax, coverage@band, per, variance, simultaneous}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    if not isinstance(model, LoessFit):
        raise LoessError("A slope plot is of a loess fit. Pass a result of netlib_loess.fit.")
    rows = data_to_draw(model, "A slope plot", 1)
    variable, grid = rows.schema.variables[0], spread_over(rows.x, 200)[:, None]
    points = rows.schema.shown(grid)
    at, values = shown(variable, grid[:, 0]), model.slopes(points, per=per, outside="direct")[:, 0]
    ax = new_axes(ax)
    if coverage is not None and has_limits(model):
        along = replace(Points.plain(grid), outside="direct", slope=1)
        _, limits = limits_of(
            model, along, coverage=coverage, variance=variance, simultaneous=simultaneous
        )
        [length] = model._units_of_slopes(per)
        ax.fill_between(at, length * limits.lower, length * limits.upper, **BAND)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.plot(at, values, **LINE)
    mark_axis(ax.xaxis, variable)
    unit = variable.name
    if variable.time:
        seconds = 86400 if per is None else variable.time.length(per, "per") * variable.time.unit
        size, word = next((pair for pair in _DURATIONS if seconds % pair[0] == 0), _DURATIONS[-1])
        unit = word if seconds == size else f"{seconds / size:g} {word}s"
    ax.set_ylabel(literal(f"{rows.response} per {unit}"))
    return ax


def _mesh(model: Any, rows: Data, size: int) -> tuple[Floats, Floats, Floats]:
    first, second = np.meshgrid(*(spread_over(c, as_count(size, "size", 2)) for c in rows.x.T))
    return (
        first,
        second,
        surface_at(model, np.c_[first.ravel(), second.ravel()]).reshape(first.shape),
    )


def _scatter_plane(ax: Axes, rows: Data) -> None:
    first, second = map(shown, rows.schema.variables, rows.x.T)
    scatter(ax, first, second, 2.5)


@documented
def contour(
    model: Any, ax: Axes | None = None, *, levels: Any = 8, data: bool = True, size: int = 80
) -> Axes:
    """Draw the contours of a fit to two predictors, shaded from low (dark) to high (light).

    Parameters
    ----------
    {model@surface, ax}
    levels : int or array-like, default 8
        About how many contours to draw, or their heights.
    {data@shown}
    size : int, default 80
        The number of grid points along each predictor.

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows, ax = data_to_draw(model, "A contour plot", 2), new_axes(ax)
    add_contours(ax, rows, *_mesh(model, rows, size), rows.response, levels)
    if data:
        _scatter_plane(ax, rows)
    return ax


@documented
def perspective(model: Any, ax: Any = None, *, size: int = 30) -> Any:
    """Draw a fit to two predictors as a wire frame.

    Parameters
    ----------
    {model@surface}
    ax : mpl_toolkits.mplot3d.Axes3D, optional
        Axes that were made with ``projection="3d"``. By default they are made, in a new figure.
    size : int, default 30
        The number of grid points along each predictor.

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    rows, ax = data_to_draw(model, "A perspective plot", 2), new_axes(ax, projection="3d")
    if ax.name != "3d":
        raise LoessError('A perspective plot needs 3D axes. Make them with projection="3d".')
    first, second, height = _mesh(model, rows, size)
    a, b = rows.schema.variables
    ax.plot_surface(
        ax.convert_xunits(shown(a, first)) if ax.xaxis.update_units(shown(a, first)) else first,
        ax.convert_yunits(shown(b, second)) if ax.yaxis.update_units(shown(b, second)) else second,
        height,
        color="white",
        edgecolor="0.15",
        linewidth=0.4,
        shade=False,
    )
    for axis, variable in zip((ax.xaxis, ax.yaxis, ax.zaxis), (a, b, Variable(rows.response))):
        mark_axis(axis, variable, narrow=True)
    ax.set_box_aspect(None, zoom=0.8)
    return ax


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
    ax, tree, variables = new_axes(ax), model.kd_tree, rows.schema.variables
    columns = np.argsort(model.options["parametric"], kind="stable")  # the tree's order
    boxes = [np.reshape(tree.vert, (2, -1))[:, np.argsort(columns)] * model.divisor]
    for box, axis, cut in zip(boxes, tree.a, tree.xi):
        for side in (1, 0) if axis else ():
            boxes.append(box.copy())
            boxes[-1][side, columns[axis - 1]] = cut * model.divisor[columns[axis - 1]]
    if model.p == 1:
        scatter(ax, shown(variables[0], rows.x[:, 0]), rows.y)
        ax.vlines(
            shown(variables[0], np.unique(boxes)),
            0,
            1,
            transform=ax.get_xaxis_transform(),
            colors="black",
            linewidth=0.8,
        )
        ax.set_ylabel(literal(rows.response))
    else:
        _scatter_plane(ax, rows)
        corners = np.array(boxes)[:, [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], [0, 1]]
        placed = [
            convert(shown(v, corners[..., j]))
            for j, (v, convert) in enumerate(zip(variables, (ax.convert_xunits, ax.convert_yunits)))
        ]
        ax.add_collection(
            LineCollection(list(np.stack(placed, -1)), colors="black", linewidths=0.8)
        )
    mark_plane(ax, rows)
    return ax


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
    drawn = (curve, contour)[p - 1](model, new_axes(ax, fig), **options)
    return drawn if fig is None else fig
