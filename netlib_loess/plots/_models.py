"""Pictures of the results of ``analysis`` and ``local``."""

from __future__ import annotations

import math
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.docstrings import documented
from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, as_count
from .._drawing.style import (
    BAND,
    GUIDE,
    LINE,
    data_to_draw,
    literal,
    mark_axis,
    new_axes,
    new_figure,
    panels,
    scatter,
    shown,
    spread_over,
)
from .._linear.smoother import own_radii
from ..analysis import AdditiveFit, Comparison, LevelFits
from ..local import LocalFit
from ._coplots import MAX_PANELS
from ._fits import show_fit
from ._surfaces import add_contours, surface_at

_DASHES: tuple[Any, ...] = ("-", "--", ":", "-.", (0, (8, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))


def _expect(value: object, kind: type, maker: str) -> None:
    if not isinstance(value, kind):
        raise LoessError(
            f"This picture cannot show a {type(value).__name__}. Pass a result of {maker}."
        )


def _criterion(table: Comparison, scores: str, title: str, ax: Axes | None) -> Axes:
    """Fits that have no span are marked apart, by label."""
    _expect(table, Comparison, "compare_spans")
    ax, spanned = new_axes(ax), np.isfinite(table.span)
    ax.plot(table.enp[spanned], table[scores][spanned], "o", color="black", markersize=4.5)
    for row, marker in zip(np.flatnonzero(~spanned), cycle("s^Dv<>P")):
        style: dict[str, Any] = {"color": "black", "markerfacecolor": "white"}
        ax.plot(
            table.enp[row],
            table[scores][row],
            marker,
            label=f" {literal(table.label[row])}",
            **style,
        )
    if not spanned.all():
        ax.legend(frameon=False)
    ax.set(xlabel="Degrees of freedom, tr L'L", ylabel=title)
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
    ax = _criterion(table, "cp", "Cp", ax)
    ax.plot(np.sort(table.enp), np.sort(table.enp), **GUIDE)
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
    ax = cp_plot(table, ax)  # M and Cp are one statistic
    ax.vlines(table.enp, table.m05, table.m95, color="0.45", linewidth=0.9, zorder=1)
    for ticks in (table.m10, table.m90):
        ax.plot(table.enp, ticks, "_", color="0.45", zorder=1)
    ax.set_ylabel("M")
    return ax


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
    for ax, variable, x, values in zip(
        axes, data.schema.variables, data.x.T, model.components().values()
    ):
        order, term = np.argsort(x), data.rows.take(values)
        scatter(ax, shown(variable, x), term + data.rows.take(model.residuals))
        ax.plot(shown(variable, x[order]), term[order], **LINE)
        mark_axis(ax.xaxis, variable)
    fig.supylabel(literal(f"Component of {data.response}"), fontsize="medium")
    return fig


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
    ranges = np.array([[fit.x.min(), fit.x.max()] for fit in model.fits.values()])
    if not ranges[:, 0].max() < ranges[:, 1].min():
        raise LoessError(
            "The levels have no range of the predictor in common. Draw each with curve()."
        )
    grid, variable = (
        np.linspace(ranges[:, 0].max(), ranges[:, 1].min(), 80),
        data.schema.variables[0],
    )
    curves = np.array([surface_at(fit, grid[:, None]) for fit in model.fits.values()])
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
                color=("0", "0.55")[shade % 2],
            )
        mark_axis(ax.xaxis, variable)
        ax.set_ylabel(literal(title))
    labels = [literal(level) for level in model.fits]
    fig.legend(
        axes[0].lines,
        labels,
        loc="outside upper center",
        ncols=min(6, len(labels)),
        frameon=False,
        handlelength=3,
    )
    return fig


@documented
def levels(model: LevelFits, fig: Figure | None = None, **options: Any) -> Figure:
    """Draw the fit of each level in a panel of its own, as `show_fit` does.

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
    if (count := len(model.fits)) > MAX_PANELS:
        raise LoessError(
            f"There are {count} levels, and at most {MAX_PANELS} panels. Plot some of .fits.",
            OVER_LIMIT,
        )
    columns = math.ceil(math.sqrt(count))
    rows, size = math.ceil(count / columns), 4 if data_to_draw(model).x.shape[1] < 3 else 7
    fig = new_figure(fig, size * columns, 0.8 * size * rows)
    parts: Any = fig.subfigures(rows, columns, squeeze=False)
    for part, (level, fit) in zip(parts.flat, model.fits.items()):
        show_fit(fit, fig=part, **options)
        part.suptitle(literal(level), fontsize="medium")
    return fig


@documented
def coefficients(
    model: LocalFit,
    fig: Figure | None = None,
    *,
    size: int = 50,
    replicates: int = 200,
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
        The number of grid points along each predictor.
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
        points = model.grid(size, hull=True)
        for ax, name, values in zip(axes, model.names, model.at(points).coefficients.T):
            add_contours(
                ax, data, *_on_mesh(data.x, data.schema.read(points), values, size), name, 8
            )
        return fig
    radii = own_radii(model)
    x = (
        model.estimates.points[:, 0]
        if radii is not None
        else spread_over(data.x, as_count(size, "size", 2))
    )
    order = np.argsort(x)[: np.isfinite(x).sum()]
    at: dict[str, Any] = {
        "points": data.schema.shown(x[order, None]),
        "radius": None if radii is None else radii[order],
    }
    bands = (
        model.coefficient_bands(**at, replicates=replicates, coverage=coverage, seed=seed)
        if replicates
        else None
    )
    values, variable = bands.fit if bands else model.at(**at).coefficients, data.schema.variables[0]
    for j, ax in enumerate(axes):
        if bands:
            ax.fill_between(shown(variable, x[order]), bands.lower[:, j], bands.upper[:, j], **BAND)
        ax.plot(shown(variable, x[order]), values[:, j], **LINE)
        mark_axis(ax.xaxis, variable)
        ax.set_ylabel(literal(model.names[j]))
    return fig


def _on_mesh(x: Floats, points: Floats, values: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """Puts values at some points of a grid back on the whole of it, with NaN elsewhere."""
    first, second = np.meshgrid(*(spread_over(column, size) for column in x.T))
    column, row = np.round((points - x.min(0)) / np.ptp(x, axis=0) * (size - 1)).astype(int).T
    height = np.full(first.shape, np.nan)
    height[row, column] = values
    return first, second, height
