"""The surface of any kind of fit, at points that are already numbers."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from .._base.messages import LoessError
from .._base.numbers import Floats
from .._drawing.places import places_for
from .._drawing.style import data_to_draw, ink, literal, mark_plane, shown
from .._inputs.data import Data
from .._model.loess_fit import LoessFit
from ..analysis import LevelFits


def _as_points(model: Any, grid: Floats) -> Any:
    """Return a grid (m, p) of numbers in the form that the model's ``predict`` takes.

    A model that has no single surface over its predictors is refused.
    """
    if isinstance(model, LevelFits):
        raise LoessError("Fits by level have a surface each. Use plots.levels, or one of .fits.")
    schema = data_to_draw(model).schema
    try:
        model._points(schema.shown(grid[:1]))
    except LoessError as error:
        raise LoessError(
            "This surface depends on more than its predictors, such as z or a radius for each "
            "point. Use plots.coefficients, or draw the values of predict yourself."
        ) from error
    return schema.shown(grid)


def _options(model: Any) -> dict[str, str]:
    """Return the keywords with which to evaluate this kind of model for a picture."""
    if isinstance(model, LoessFit):
        return {"outside": "direct"}  # a date at the very edge can round to just outside the data
    return {}


def surface_at(model: Any, grid: Floats) -> Floats:
    """Return the surface (m,) at a grid (m, p)."""
    return model.predict(_as_points(model, grid), **_options(model))


def places_of(model: Any) -> Floats:
    """Return the places at which to draw a fit to one predictor."""
    rows = data_to_draw(model).x[:, 0]
    parameters = parameters_of(model)
    return places_for(rows, lambda at: surface_at(model, at[:, None]), parameters=parameters)


def parameters_of(model: Any) -> float:
    """Return about the number of a fit's parameters, where that costs nothing to know."""
    if isinstance(model, LoessFit):
        return 3 / model.span
    return 0


def has_limits(model: Any) -> bool:
    """Return whether the fit has the standard errors that a confidence band needs."""
    if isinstance(model, LoessFit):
        classic_constant = model.degree == 0 and model.edition != "r"
        if classic_constant and model.options["surface"] == "interpolate":
            return False
    return not np.isnan(model.s)


def limits_at(
    model: Any, grid: Floats, coverage: float | None, **how: Any
) -> tuple[Floats, Floats] | None:
    """Return the lower and upper limits, or None if none are wanted or the fit has none."""
    if coverage is None or not has_limits(model):
        return None
    limits = model.interval(_as_points(model, grid), coverage=coverage, **how, **_options(model))
    return limits.lower, limits.upper


def add_contours(
    ax: Axes, data: Data, first: Floats, second: Floats, height: Floats, name: str, levels: Any
) -> None:
    """Draw shaded contours of the heights on a mesh, with a colour bar called ``name``.

    Labels along the lines would collide where the surface is steep.
    """
    a, b = data.schema.variables
    mesh = shown(a, first), shown(b, second), height
    tints = LinearSegmentedColormap.from_list("tints", [ink(0.45), ink(0.05)])
    shades = ax.contourf(*mesh, levels=levels, cmap=tints)
    ax.contour(*mesh, levels=shades.levels, colors=[ink()], linewidths=0.7, linestyles="solid")
    ax.figure.colorbar(shades, ax=ax, label=literal(name), drawedges=True)
    mark_plane(ax, data)
