"""What the pictures share. Everything is black or grey, so they print as they look."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.files import PathLike, replacing
from .._base.messages import LoessError, LoessWarning, check_choice, silenced
from .._base.numbers import Floats, as_real
from .._inputs.data import Data, data_of
from .._inputs.variables import Variable
from .._model.fitting import fit

LINE: dict[str, Any] = {"color": "black", "linewidth": 1.4}
GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8, "linestyle": "--"}
BAND: dict[str, Any] = {"color": "0.83", "linewidth": 0}
_FORMATS = ("png", "pdf", "svg", "eps", "jpg")
_MANY_POINTS = 2000


def new_figure(fig: Figure | None, width: float, height: float) -> Figure:
    """A figure that is given keeps its size, unless ``blank_figure`` made it."""
    if fig is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="constrained")
    if isinstance(fig, _Blank):
        fig.set_size_inches(width, height)
    elif isinstance(fig, Figure) and not fig.axes and fig.get_layout_engine() is None:
        fig.set_layout_engine("constrained")
    return fig


class _Blank(Figure):
    pass


def blank_figure() -> Figure:
    """For saving to a file: no window, and the size that its picture wants."""
    return _Blank(layout="constrained")


def new_axes(ax: Axes | None, fig: Figure | None = None, **options: Any) -> Any:
    return ax if ax is not None else new_figure(fig, 6, 4.5).add_subplot(**options)


def panels(fig: Figure | None, count: int, **options: Any) -> tuple[Figure, list[Axes]]:
    columns = count if count <= 3 else 2 if count == 4 else 3
    rows = -(-count // columns)
    fig = new_figure(fig, 3.6 * columns + 0.4, 3.1 * rows + 0.3)
    axes = list(fig.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in axes[count:]:
        spare.remove()
    return fig, axes[:count]


def format_of(path: PathLike) -> str:
    return check_choice(f"The ending of {path}", Path(path).suffix[1:].lower() or "png", _FORMATS)


def save(fig: Figure, path: PathLike) -> None:
    with replacing(path) as file:
        fig.savefig(file, format=format_of(path), dpi=110)


def literal(text: object) -> str:
    """Keeps matplotlib from reading a name with dollar signs as mathematics."""
    return str(text).replace("$", r"\$")


def shown(variable: Variable, values: Floats) -> Any:
    """Dates go back to being dates; durations stay numbers."""
    return variable.shown(values) if variable.time and variable.time.kind == "M" else values


def label_of(variable: Variable) -> str:
    if variable.time and variable.time.kind == "m":
        unit = "seconds" if variable.time.unit == 1 else "days"
        return literal(f"{variable.name} ({unit} from the least)")
    return literal(variable.name)


def mark_axis(axis: Any, variable: Variable, narrow: bool = False, label: bool = True) -> None:
    """``narrow`` panels get few ticks, kept from the edges where they would meet a neighbour's."""
    if label:
        axis.set_label_text(label_of(variable))
    if variable.time and variable.time.kind == "M":
        locator = dates.AutoDateLocator(minticks=2, maxticks=4 if narrow else 7)
        axis.set_major_locator(locator)
        axis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=not narrow))
    elif narrow:
        axis.set_major_locator(
            ticker.MaxNLocator(4 + (axis.axis_name == "y"), prune="both", steps=[1, 2, 5, 10])
        )


def mark_plane(ax: Axes, data: Data) -> None:
    for axis, variable in zip((ax.xaxis, ax.yaxis), data.schema.variables):
        mark_axis(axis, variable)


def scatter(ax: Axes, x: Any, y: Any, size: float = 4) -> None:
    if len(x) > _MANY_POINTS:
        ax.plot(
            x, y, ".", color="0.6", markersize=1.5, markeredgewidth=0, rasterized=True, zorder=0.5
        )
    else:
        ax.plot(
            x, y, "o", color="0.3", markersize=size, markerfacecolor="none", markeredgewidth=0.7
        )


def spread_over(values: Floats, count: int) -> Floats:
    return np.linspace(values.min(), values.max(), count)


def add_smooth(
    ax: Axes, variable: Variable, x: Floats, y: Floats, span: float | None, degree: int = 1
) -> None:
    """A guide for the eye, left out where the points are too few or too tied to have one."""
    known = np.isfinite(x) & np.isfinite(y)
    if span is not None and not as_real(span, "span") > 0:
        raise LoessError(f"span is {span}. Use a positive number, or None for no smooth.")
    if span is None or known.sum() <= 2 * (degree + 1):
        return
    try:
        with silenced(LoessWarning):
            smooth = fit(x[known], y[known], span=span, degree=degree, trace_hat="approximate")
    except LoessError as error:
        if error.code not in (104, 120, 121):
            raise
        return
    grid = spread_over(x[known], 60)
    with silenced(LoessWarning):
        ax.plot(shown(variable, grid), smooth.predict(grid), **LINE)


def data_to_draw(model: Any, picture: str = "", p: int | None = None) -> Data:
    if not hasattr(model, "__loess_data__"):
        raise LoessError(f"A {type(model).__name__} cannot be drawn. Pass a result of fit().")
    data = data_of(model)
    if p is not None and data.x.shape[1] != p:
        raise LoessError(
            f"{picture} is for {p} predictor(s), and this fit has {data.x.shape[1]}. "
            "LoessFit.plot() picks a picture that suits."
        )
    return data
