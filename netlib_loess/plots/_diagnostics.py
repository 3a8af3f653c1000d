"""Residual plots (handbook 2.1), for a loess fit or any linear smoother."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from .._base.docstrings import documented
from .._base.messages import each_warning_once
from .._base.numbers import Floats, Whole
from .._drawing.guides import add_smooth
from .._drawing.style import (
    data_to_draw,
    guide_style,
    join_x_axis,
    literal,
    name_axes,
    new_axes,
    panels,
    scatter,
)

_SPAN = 2 / 3


def _residuals(model: Any) -> Floats:
    """Return the residuals (n,) times the roots of the weights, so all have one variance.

    A row of weight 0 gets NaN.
    """
    data = data_to_draw(model)
    plain = data.y - data.rows.take(model.fitted_values)
    return np.where(data.prior > 0, plain * np.sqrt(data.prior), np.nan)


@each_warning_once()
@documented
def residuals_against(
    model: Any,
    predictor: str | Whole = 0,
    ax: Axes | None = None,
    *,
    span: float | Literal["aicc"] | None = _SPAN,
) -> Axes:
    """Draw the residuals against a predictor. If their smooth leaves 0, the fit misses something.

    Parameters
    ----------
    {model}
    predictor : str or int, default 0
        The predictor, by name or index.
    {ax, span@guide}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    data = data_to_draw(model)
    ax = new_axes(ax)
    values = _residuals(model)
    j = data.schema.place(predictor, "predictor")
    variable = data.schema.variables[j]
    on_axis = join_x_axis(ax, variable, data.x[:, j])
    scatter(ax, on_axis(data.x[:, j]), values)
    ax.axhline(0, **guide_style())
    add_smooth(ax, on_axis, data.x[:, j], values, span)
    name_axes(ax, y="Residual")
    return ax


@each_warning_once()
@documented
def spread_location(
    model: Any, ax: Axes | None = None, *, span: float | Literal["aicc"] | None = _SPAN
) -> Axes:
    """Draw the roots of the absolute residuals against the fitted values.

    A trend shows that the variance changes with the level, which weights or a transformation of y
    can mend.

    Parameters
    ----------
    {model, ax, span@guide}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    data = data_to_draw(model)
    ax = new_axes(ax)
    roots = np.sqrt(np.abs(_residuals(model)))
    fitted = data.rows.take(model.fitted_values)
    scatter(ax, fitted, roots)
    add_smooth(ax, np.asarray, fitted, roots, span)
    name_axes(ax, x=literal(f"Fitted {data.response}"), y="Root absolute residual")
    return ax


@each_warning_once()
@documented
def normal_quantiles(model: Any, ax: Axes | None = None) -> Axes:
    """Draw the sorted residuals against normal quantiles, with a line through the quartiles.

    Ends that bend away from the line show long tails, for which ``family="symmetric"`` is better.

    Parameters
    ----------
    {model, ax}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    values = _residuals(model)
    ax = new_axes(ax)
    ordered = np.sort(values[np.isfinite(values)])
    normal = special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    scatter(ax, normal, ordered)
    low, high = np.quantile(ordered, [0.25, 0.75])
    slope = (high - low) / (2 * special.ndtri(0.75))  # the ratio of the interquartile ranges
    ax.axline((0, (low + high) / 2), slope=slope, **guide_style())
    name_axes(ax, x="Normal quantile", y="Residual")
    return ax


@each_warning_once()
@documented
def lag(model: Any, ax: Axes | None = None) -> Axes:
    """Draw each residual against that of the row before. A slope shows serial correlation.

    Parameters
    ----------
    {model, ax}

    Returns
    -------
    {matplotlib.axes.Axes}
    """
    values = data_to_draw(model).rows.align(_residuals(model))
    ax = new_axes(ax)
    scatter(ax, values[:-1], values[1:])
    ax.axhline(0, **guide_style())
    ax.axvline(0, **guide_style())
    name_axes(ax, x="Previous residual", y="Residual")
    return ax


@each_warning_once()
@documented
def residuals(model: Any, fig: Figure | None = None) -> Figure:
    """Draw every check of the residuals, in one figure.

    The panels are `residuals_against` each predictor, `spread_location`, `normal_quantiles` and
    `lag`. In all of them, a residual is multiplied by the root of its row's weight. The guides
    against the predictors have their span chosen by AICc, so that they show what the fit missed.

    Parameters
    ----------
    {model, fig}

    Returns
    -------
    {matplotlib.figure.Figure}
    """
    p = data_to_draw(model).x.shape[1]
    fig, axes = panels(fig, p + 3)
    for j in range(p):
        residuals_against(model, j, axes[j], span="aicc")
    for draw, ax in zip((spread_location, normal_quantiles, lag), axes[p:]):
        draw(model, ax)
    return fig
