"""Pictures of the results of ``analysis`` and ``local``."""

from __future__ import annotations

import math
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import MaxNLocator

from .._base.docstrings import documented
from .._base.messages import OVER_LIMIT, LoessError, each_warning_once
from .._base.numbers import Floats, Whole, as_count
from .._drawing.places import mesh_for, places_for, where_data_are
from .._drawing.style import (
    data_to_draw,
    draw_curve,
    guide_style,
    ink,
    literal,
    mark_axis,
    name_axes,
    new_axes,
    new_figure,
    panels,
    scatter,
    shown,
)
from .._inputs.points import Points
from ..analysis import AdditiveFit, Comparison, LevelFits
from ..local import LocalFit
from ._coplots import MAX_PANELS
from ._fits import heights_of, show_fit
from ._surfaces import add_contours, surface_at

_EMS_BESIDE_A_LABEL = 6
_EMS_A_LETTER = 0.65
_DASHES: tuple[Any, ...] = ("-", "--", ":", "-.", (0, (8, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_SHADES = (1, 0.45)  # the strengths of ink that take turns when the dashes run out


def _expect(value: object, kind: type, maker: str) -> None:
    """Refuse a value of another kind, and name the function that makes the right one."""
    if not isinstance(value, kind):
        raise LoessError(
            f"This picture cannot show a {type(value).__name__}. Pass a result of {maker}."
        )


def _criterion(table: Comparison, scores: str, title: str, ax: Axes | None) -> Axes:
    """Draw the column ``scores`` against enp. A fit with no span has a marker of its own."""
    _expect(table, Comparison, "compare_spans")
    ax = new_axes(ax)
    spanned = np.isfinite(table.span)
    ax.plot(table.enp[spanned], table[scores][spanned], "o", color=ink(), markersize=4.5)
    for row, marker in zip(np.flatnonzero(~spanned), cycle("s^Dv<>P")):
        ax.plot(
            table.enp[row],
            table[scores][row],
            marker,
            label=f" {literal(table.label[row])}",
            color=ink(),
            markerfacecolor=ink(0),
        )
    if not spanned.all():
        ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1))  # above, off the data
    name_axes(ax, x="Degrees of freedom, tr L'L", y=title)
    return ax


@documented
def gcv_plot(table: Comparison, ax: Axes | None = None) -> Axes:
    """Draw generalized cross-validation against the flexibility of each fit. Lower is better.

    Parameters
    ----------
    {table, ax}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    return _criterion(table, "gcv", "GCV", ax)


@documented
def cp_plot(table: Comparison, ax: Axes | None = None) -> Axes:
    """Draw Mallows' Cp against the flexibility of each fit. A fit without bias lies near the line.

    Parameters
    ----------
    {table, ax}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    return _against_the_line(table, "Cp", ax)


def _against_the_line(table: Comparison, title: str, ax: Axes | None) -> Axes:
    """Draw Cp against enp, with the line on which they are equal."""
    ax = _criterion(table, "cp", title, ax)
    ax.plot(np.sort(table.enp), np.sort(table.enp), **guide_style())
    return ax


@documented
def m_plot(table: Comparison, ax: Axes | None = None) -> Axes:
    """Draw the M plot of Cleveland and Devlin: `cp_plot`, with the range that chance explains.

    Each bar runs from the 5% to the 95% point of M for a fit without bias, with ticks at 10% and
    90%. A fit above its bar is too smooth.

    Parameters
    ----------
    {table, ax}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    ax = _against_the_line(table, "M", ax)  # M and Cp are one statistic
    ax.vlines(table.enp, table.m05, table.m95, color=ink(0.55), linewidth=0.9, zorder=1)
    for ticks in (table.m10, table.m90):
        ax.plot(table.enp, ticks, "_", color=ink(0.55), zorder=1)
    return ax


def _component(model: AdditiveFit, column: int, places: Floats) -> Floats:
    """Return one predictor's function at some of its values."""
    x = np.tile(model._data.x[0], (len(places), 1))
    x[:, column] = places
    return list(model._components(Points.plain(x)).values())[column]


@each_warning_once()
@documented
def component_residuals(model: AdditiveFit, fig: Figure | None = None) -> Figure:
    """Draw each function of an additive fit, with the residuals around it.

    Parameters
    ----------
    model : AdditiveFit
        A result of `netlib_loess.analysis.additive`.
    {fig}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    _expect(model, AdditiveFit, "additive")
    data = data_to_draw(model)
    fig, axes = panels(fig, data.x.shape[1], sharey=True)
    for j, (ax, variable) in enumerate(zip(axes, data.schema.variables)):
        component = partial(_component, model, j)
        x = data.x[:, j]
        scatter(ax, shown(variable, x), component(x) + data.rows.take(model.residuals))
        places = places_for(x, component)
        draw_curve(ax, shown(variable, places), component(places))
        mark_axis(ax.xaxis, variable)
    fig.supylabel(literal(f"Component of {data.response}"), fontsize="medium")
    return fig


def _columns_that_fit(fig: Figure, labels: list[str]) -> int:
    """Return how many entries of a legend fit side by side, each with its stretch of line."""
    size = FontProperties(size=rcParams["legend.fontsize"]).get_size_in_points()
    entry = size * (_EMS_BESIDE_A_LABEL + _EMS_A_LETTER * max(map(len, labels)))
    width = fig.bbox.width * 72 / fig.dpi  # in points, as the size is
    return max(1, min(len(labels), int(width / entry)))


@each_warning_once()
@documented
def interaction(model: LevelFits, fig: Figure | None = None) -> Figure:
    """Draw the curves of all levels together, and again less their mean.

    Curves that are not parallel show that the category and the predictor interact. They are drawn
    over the range in which every level has data.

    Parameters
    ----------
    model : LevelFits
        A result of `netlib_loess.analysis.by_level` with one predictor.
    {fig}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    _expect(model, LevelFits, "by_level")
    data = data_to_draw(model, "An interaction plot", 1)
    low = max(fit._data.x.min() for fit in model.fits.values())
    high = min(fit._data.x.max() for fit in model.fits.values())
    if not low < high:
        raise LoessError(
            "The levels have no range of the predictor in common. Draw each with curve()."
        )
    x = data.x[:, 0]
    variable = data.schema.variables[0]
    in_common = x[(x >= low) & (x <= high)]

    def curves_at(places: Floats) -> Floats:
        return np.array([surface_at(fit, places[:, None]) for fit in model.fits.values()])

    grid = places_for(in_common, curves_at)
    curves = curves_at(grid)
    fig, axes = panels(fig, 2)
    titles = data.response, f"{data.response} less the mean curve"
    for ax, lines, title in zip(axes, (curves, curves - curves.mean(0)), titles):
        for index, line in enumerate(lines):
            shade, dash = divmod(index, len(_DASHES))
            ax.plot(
                shown(variable, grid),
                line,
                linestyle=_DASHES[dash],
                linewidth=1.2,
                color=ink(_SHADES[shade % len(_SHADES)]),
            )
        mark_axis(ax.xaxis, variable)
        ax.set_ylabel(literal(title))
    labels = [literal(level) for level in model.fits]
    fig.legend(
        axes[0].lines,
        labels,
        loc="outside upper center",
        ncols=_columns_that_fit(fig, labels),
        frameon=False,
        handlelength=3,
    )
    return fig


@each_warning_once()
@documented
def levels(model: LevelFits, fig: Figure | None = None, **options: Any) -> Figure:
    """Draw the fit of each level in a panel of its own, as `show_fit` does, all on one scale.

    Parameters
    ----------
    model : LevelFits
        A result of `netlib_loess.analysis.by_level`, with at most 100 levels.
    {fig, **options@plot}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    _expect(model, LevelFits, "by_level")
    count = len(model.fits)
    if count > MAX_PANELS:
        raise LoessError(
            f"There are {count} levels, and at most {MAX_PANELS} panels. Plot some of .fits.",
            OVER_LIMIT,
        )
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    p = data_to_draw(model).x.shape[1]
    if p <= 2:
        size = 4
    else:  # each level gets a whole coplot
        size = 7
    fig = new_figure(fig, size * columns, 0.8 * size * rows)
    parts: Any = fig.subfigures(rows, columns, squeeze=False)
    if p == 2 and np.ndim(options.get("levels", 8)) == 0:
        locator = MaxNLocator(options.get("levels", 8) + 1)  # the same contours in every panel
        heights = [heights_of(fit, options.get("hull", True)) for fit in model.fits.values()]
        options["levels"] = locator.tick_values(np.min(heights), np.max(heights))
    for part, (level, fit) in zip(parts.flat, model.fits.items()):
        show_fit(fit, fig=part, **options)
        part.suptitle(literal(level), fontsize="medium")
    _share_limits([ax for part in parts.flat for ax in part.axes if _shows_a_fit(ax)])
    return fig


def _shows_a_fit(ax: Axes) -> bool:
    """Return whether these axes are neither a colour bar nor a coplot's strip of given values."""
    is_strip = "top" in ax.xaxis.get_label_position() or "right" in ax.yaxis.get_label_position()
    return ax.get_label() != "<colorbar>" and not is_strip


def _share_limits(axes: list[Axes]) -> None:
    """Give all the axes the same limits, wide enough for each of them."""
    limits = np.array([(ax.get_xlim(), ax.get_ylim()) for ax in axes])
    shared = np.c_[limits[..., 0].min(0), limits[..., 1].max(0)]
    for ax in axes:
        ax.set(xlim=shared[0], ylim=shared[1])


@each_warning_once()
@documented
def coefficients(
    model: LocalFit,
    fig: Figure | None = None,
    *,
    size: Whole = 50,
    replicates: Whole = 200,
    coverage: float = 0.95,
    seed: Any = 0,
) -> Figure:
    """Draw the coefficient functions of a local model.

    With one predictor they are curves with bootstrap bands. With two they are contours, within
    the convex hull of the data.

    Parameters
    ----------
    model : LocalFit
        A result of `netlib_loess.local.fit` with one or two predictors.
    {fig}
    size : int, default 50
        The number of even steps along each predictor. More are put where the rows crowd.
    replicates : int, default 200
        The number of resampled data sets for the bands, or 0 for no bands.
    {coverage, seed}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    _expect(model, LocalFit, "local.fit")
    data = data_to_draw(model)
    if data.x.shape[1] > 2:
        raise LoessError(
            "Coefficients of over two predictors cannot be drawn. Take slices with at()."
        )
    fig, axes = panels(fig, len(model.names))
    if data.x.shape[1] == 2:
        first, second = mesh_for(data.x, as_count(size, "size", 2))
        points = np.c_[first.ravel(), second.ravel()]
        heights = where_data_are(
            lambda among: model.at(data.schema.shown(among)).coefficients, points, data.x
        )
        for ax, name, height in zip(axes, model.names, heights.T):
            add_contours(ax, data, first, second, height.reshape(first.shape), name=name, levels=8)
        return fig

    def coefficients_at(places: Floats) -> Floats:
        return model.at(data.schema.shown(places[:, None])).coefficients.T

    radii = model._own_radii()
    if radii is None:
        size = as_count(size, "size", 2)
        x = places_for(data.x[:, 0], coefficients_at, even=size, rows=size)
    else:  # the fit exists only at its own points
        x = model.estimates.points[:, 0]
    order = np.argsort(x)[: np.isfinite(x).sum()]  # NaN sorts last, and is left out
    if radii is not None:
        radii = radii[order]
    points = data.schema.shown(x[order, None])
    bands = None
    if replicates:
        bands = model.coefficient_bands(
            points=points, radius=radii, replicates=replicates, coverage=coverage, seed=seed
        )
        values = bands.fit
    else:
        values = model.at(points=points, radius=radii).coefficients
    variable = data.schema.variables[0]
    for j, ax in enumerate(axes):
        limits = None
        if bands is not None:
            limits = bands.lower[:, j], bands.upper[:, j]
        draw_curve(ax, shown(variable, x[order]), values[:, j], limits)
        mark_axis(ax.xaxis, variable)
        ax.set_ylabel(literal(model.names[j]))
    return fig
