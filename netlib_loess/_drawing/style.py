"""What the pictures share. They are in the style's own ink and tints of it, so they print well."""

from __future__ import annotations

import datetime as dt
import math
import re
import warnings
import zoneinfo
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import cbook, colors, dates, rcParams, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._base.files import PathLike, replacing
from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats
from .._inputs.data import Data
from .._inputs.variables import Variable

_FORMATS = ("png", "pdf", "svg", "eps", "jpg")
_MANY_POINTS = 2000


def ink(strength: float = 1) -> tuple[float, ...]:
    """Return the colour of the style's text, or a tint between that and the axes' background."""
    text = np.array(colors.to_rgb(rcParams["text.color"]))
    ground = np.array(colors.to_rgb(rcParams["axes.facecolor"]))
    if rcParams["axes.facecolor"] == "none":
        ground = 1 - text
    return tuple((ground + strength * (text - ground)).tolist())


def guide_style() -> dict[str, Any]:
    """Return the keywords for a line of reference, such as that at 0."""
    return {"color": ink(0.55), "linewidth": 0.8, "linestyle": "--"}


def draw_curve(
    ax: Axes, x: Any, y: Floats, limits: Sequence[Floats] | None = None, **line: Any
) -> Any:
    """Draw a curve with any band around it, and return its colour. ``line`` is the caller's.

    A curve with a label is one of several, so without a colour it takes the next of the style.
    """
    style = {"linewidth": 1.4, **cbook.normalize_kwargs(line, Line2D)}
    if "label" not in style:
        style.setdefault("color", ink())
    [drawn] = ax.plot(x, y, zorder=style.pop("zorder", 2.1), **style)
    if limits:
        lower, upper = limits
        ax.fill_between(x, lower, upper, color=drawn.get_color(), alpha=0.17, linewidth=0)
    return drawn.get_color()


def new_figure(fig: Figure | None, width: float, height: float) -> Figure:
    """Return the figure to draw on, which without ``fig`` is a new one of this size in inches.

    A figure that is given keeps its size, unless ``blank_figure`` made it.
    """
    if fig is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="constrained")
    if isinstance(fig, _Blank):
        fig.set_size_inches(width, height)
    elif isinstance(fig, Figure) and not fig.axes and fig.get_layout_engine() is None:
        fig.set_layout_engine("constrained")
    return fig


class _Blank(Figure):
    """A figure that takes the size that its picture asks for."""


def blank_figure() -> Figure:
    """Return a figure for saving to a file. It has no window, and its picture sets its size."""
    return _Blank(layout="constrained")


def new_axes(ax: Axes | None, fig: Figure | None = None, **options: Any) -> Any:
    """Return ``ax`` if it is given, and otherwise new axes in ``fig`` or in a new figure."""
    if ax is not None:
        return ax
    return new_figure(fig, 6, 4.5).add_subplot(**options)


def panels(fig: Figure | None, count: int, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure and ``count`` axes in it, at most three to a row."""
    if count == 4:
        columns = 2
    else:
        columns = min(count, 3)
    rows = math.ceil(count / columns)
    fig = new_figure(fig, 3.6 * columns + 0.4, 3.1 * rows + 0.3)
    axes = list(fig.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in axes[count:]:
        spare.remove()
    return fig, axes[:count]


def format_of(path: PathLike) -> str:
    """Return the format of picture that a path's ending names, or PNG if it has none."""
    return check_choice(f"The ending of {path}", Path(path).suffix[1:].lower() or "png", _FORMATS)


def save(fig: Figure, path: PathLike) -> None:
    with replacing(path) as file:
        fig.savefig(file, format=format_of(path), dpi=110)


def literal(text: object) -> str:
    """Return text in which matplotlib does not take dollar signs for mathematics."""
    return str(text).replace("$", r"\$")


def shown(variable: Variable, values: Floats) -> Any:
    """Return numbers as an axis takes them. Dates go back to being dates; durations do not."""
    if variable.holds_dates:
        return variable.shown(values)
    return values


def _zone_of(variable: Variable) -> dt.tzinfo:
    """Return the zone in which its dates are shown: its own, or UTC if that is not known here."""
    offset = re.fullmatch(r"(?:UTC)?([-+][01][0-9]:[0-5][0-9])", variable.zone or "")
    if offset:
        return dt.datetime.strptime(offset[1], "%z").tzinfo or dt.timezone.utc
    try:
        return zoneinfo.ZoneInfo(variable.zone or "UTC")
    except (KeyError, OSError, ValueError):
        return dt.timezone.utc


def _by_pandas(ax: Axes, variable: Variable, x: Floats) -> Callable[[Floats], Any] | None:
    """Return what turns numbers into places on an x axis that counts in pandas' own way, if so."""
    formatter = ax.xaxis.get_major_formatter()
    if variable.time and type(formatter).__name__ == "TimeSeries_TimedeltaFormatter":
        step = np.timedelta64(1, getattr(formatter, "unit", "ns"))
        return lambda values: variable.shown(values) / step
    # A regular series is counted in periods. Of several axes that share x, one may know which.
    sharing = ax.get_shared_x_axes().get_siblings(ax)
    frequencies = [each.freq for each in sharing if getattr(each, "freq", None)]  # type: ignore[attr-defined]
    if not (variable.holds_dates and frequencies):
        return None
    knots = np.unique(x)
    counts = _periods(variable, knots, frequencies[0])
    return lambda values: np.interp(values, knots, counts)


def join_x_axis(ax: Axes, variable: Variable, x: Floats) -> Callable[[Floats], Any]:
    """Mark the x axis for the rows x, and return what turns such numbers into places on it.

    Call it before drawing. An axis that has times already keeps its ticks and its way to count.
    """
    on_axis = _by_pandas(ax, variable, x)
    if on_axis is None and not (variable.holds_dates and ax.xaxis.have_units()):
        mark_axis(ax.xaxis, variable)
        return partial(shown, variable)
    name_axis(ax.xaxis, literal(variable.name))
    if on_axis is not None:
        return on_axis
    return lambda values: dates.date2num(variable.shown(values))


def _periods(variable: Variable, x: Floats, frequency: Any) -> Floats:
    """Return where each ascending x is on an axis of periods, by its own zone's clock."""
    import pandas

    moments = pandas.DatetimeIndex(variable.shown(x), tz="UTC")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # of business days, which the axis has
        on_the_clock = moments.tz_convert(_zone_of(variable)).tz_localize(None)
        counts = on_the_clock.to_period(frequency).asi8
    # Rows that share a period are spread evenly over it.
    counts = np.sort(counts)
    first = np.searchsorted(counts, counts)
    size = np.searchsorted(counts, counts, side="right") - first
    return counts + (np.arange(len(x)) - first) / size


def name_axis(axis: Any, text: str) -> None:
    """Label an axis, unless the caller has."""
    if not axis.get_label_text():
        axis.set_label_text(text)


def name_axes(ax: Axes, x: str = "", y: str = "") -> None:
    name_axis(ax.xaxis, x)
    name_axis(ax.yaxis, y)


def label_of(variable: Variable) -> str:
    """Return the label of a variable's axis: its name, and for durations their unit."""
    if variable.time and variable.time.kind == "m":
        if variable.time.unit == 1:
            unit = "seconds"
        else:
            unit = "days"
        return literal(f"{variable.name} ({unit} from the least)")
    return literal(variable.name)


def mark_axis(axis: Any, variable: Variable, narrow: bool = False, label: bool = True) -> None:
    """Give an axis its label and ticks, but leave any that the caller or pandas has set.

    ``narrow`` panels get few ticks, kept from the edges where they would meet a neighbour's.
    """
    if label:
        name_axis(axis, label_of(variable))
    if not (axis.isDefault_majloc and axis.isDefault_majfmt and axis.get_scale() == "linear"):
        return
    if variable.holds_dates:
        zone = _zone_of(variable)
        most_ticks = 7
        if narrow:
            most_ticks = 4
        locator = dates.AutoDateLocator(zone, minticks=2, maxticks=most_ticks)
        axis.set_major_locator(locator)
        axis.set_major_formatter(dates.ConciseDateFormatter(locator, zone, show_offset=not narrow))
    elif narrow:
        bins = 4
        if axis.axis_name == "y":
            bins = 5
        axis.set_major_locator(ticker.MaxNLocator(bins, prune="both", steps=[1, 2, 5, 10]))


def mark_plane(ax: Axes, data: Data) -> None:
    """Mark the x and y axes for the first two predictors."""
    for axis, variable in zip((ax.xaxis, ax.yaxis), data.schema.variables):
        mark_axis(axis, variable)


def scatter(ax: Axes, x: Any, y: Any, size: float = 4) -> None:
    """Draw the data as open circles, or as small faint dots if they are many."""
    style: dict[str, Any]
    if len(x) > _MANY_POINTS:
        style = {"marker": ".", "markersize": 1.5, "markeredgewidth": 0, "color": ink(0.4)}
        style |= {"rasterized": True, "zorder": 0.5}
    else:
        style = {"marker": "o", "markersize": size, "markeredgewidth": 0.7, "color": ink(0.7)}
        style |= {"markerfacecolor": "none"}
    ax.plot(x, y, linestyle="none", **style)


def data_to_draw(model: Any, picture: str = "", p: int | None = None) -> Data:
    """Return a fit's data. Given p, refuse ``picture`` for any other number of predictors."""
    if not hasattr(model, "__loess_data__"):
        raise LoessError(f"A {type(model).__name__} cannot be drawn. Pass a result of fit().")
    data = model._data
    if p is not None and data.x.shape[1] != p:
        raise LoessError(
            f"{picture} is for {p} predictor(s), and this fit has {data.x.shape[1]}. "
            "LoessFit.plot() picks a picture that suits."
        )
    return data
