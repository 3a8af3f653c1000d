"""Residual plots (handbook 2.1), for a loess fit or any linear smoother."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from .._base.numbers import Floats
from .._drawing.style import (
    GUIDE,
    add_smooth,
    data_to_draw,
    literal,
    mark_axis,
    new_axes,
    panels,
    scatter,
    shown,
)
from .._inputs.variables import Variable

_SPAN = 2 / 3


def _residuals(model: Any) -> Floats:
    """Times the roots of the weights, which gives them one variance; NaN where there is none."""
    data = data_to_draw(model)
    plain = data.y - data.rows.take(model.fitted_values)
    return np.where(data.prior > 0, plain * np.sqrt(data.prior), np.nan)


def residuals_against(
    model: Any, predictor: str | int = 0, ax: Axes | None = None, *, span: float | None = _SPAN
) -> Axes:
    """A smooth that leaves zero shows lack of fit."""
    data, ax, values = data_to_draw(model), new_axes(ax), _residuals(model)
    j = data.schema.place(predictor, "predictor")
    variable = data.schema.variables[j]
    scatter(ax, shown(variable, data.x[:, j]), values)
    ax.axhline(0, **GUIDE)
    add_smooth(ax, variable, data.x[:, j], values, span)
    mark_axis(ax.xaxis, variable)
    ax.set_ylabel("Residual")
    return ax


def spread_location(model: Any, ax: Axes | None = None, *, span: float | None = _SPAN) -> Axes:
    """Root absolute residuals against fitted values; a trend shows a changing variance."""
    data, ax, roots = data_to_draw(model), new_axes(ax), np.sqrt(np.abs(_residuals(model)))
    fitted = data.rows.take(model.fitted_values)
    scatter(ax, fitted, roots)
    add_smooth(ax, Variable("fitted"), fitted, roots, span)
    ax.set(xlabel=literal(f"Fitted {data.response}"), ylabel="Root absolute residual")
    return ax


def normal_quantiles(model: Any, ax: Axes | None = None) -> Axes:
    """Residuals against normal quantiles, with the line through the quartiles."""
    values, ax = _residuals(model), new_axes(ax)
    ordered = np.sort(values[np.isfinite(values)])
    normal = special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    scatter(ax, normal, ordered)
    low, high = np.quantile(ordered, [0.25, 0.75])
    ax.axline((0, (low + high) / 2), slope=(high - low) / (2 * special.ndtri(0.75)), **GUIDE)
    ax.set(xlabel="Normal quantile", ylabel="Residual")
    return ax


def lag(model: Any, ax: Axes | None = None) -> Axes:
    """Each residual against that of the row before; a slope shows serial correlation."""
    values, ax = data_to_draw(model).rows.align(_residuals(model)), new_axes(ax)
    scatter(ax, values[:-1], values[1:])
    ax.axhline(0, **GUIDE)
    ax.axvline(0, **GUIDE)
    ax.set(xlabel="Previous residual", ylabel="Residual")
    return ax


def residuals(model: Any, fig: Figure | None = None) -> Figure:
    """The whole set: against each predictor, spread against level, normal quantiles, and lag."""
    p = data_to_draw(model).x.shape[1]
    fig, axes = panels(fig, p + 3)
    for j in range(p):
        residuals_against(model, j, axes[j])
    for draw, ax in zip((spread_location, normal_quantiles, lag), axes[p:]):
        draw(model, ax)
    return fig
