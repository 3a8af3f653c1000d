"""``smooth``: many fits in one call."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import (
    WARNINGS,
    ExtrapolationError,
    ExtrapolationWarning,
    LoessError,
    LoessWarning,
    SeriesWarning,
    check_choice,
    silenced,
    warn,
)
from .._base.numbers import Floats, check_matrix_size
from .._calls import stages
from .._calls.context import Call, Progress
from .._calls.five_calls import new_struct
from .._calls.structs import options_of
from .._inputs.columns import as_labels
from .._inputs.data import ALL_ROWS, Data, read_points
from .._inputs.frames import as_frame
from .._inputs.grids import flatten, unflatten
from .._inputs.labels import labels_of
from .._inputs.series import Series, gather_series
from .fitting import fit_data, set_options
from .result import OUTSIDE

_BEYOND = {None: 0, "nan": 1, "raise": 1, "direct": 2}  # enum loess_beyond
_NAMED_IN_A_WARNING = 10


def _names(series: Series, chosen: NDArray[np.bool_], limit: int | None = None) -> str:
    places = np.argwhere(chosen)
    names = [series.name_of(*place) for place in places[:limit].tolist()]
    return ", ".join(names) + f" and {len(places) - len(names)} more" * (len(names) < len(places))


def _cause(series: Series, index: int, group: int, at: Floats, options: dict[str, Any]) -> str:
    """What ``fit`` says of one that failed."""
    rows = np.arange(*series.start[group : group + 2])
    rows = rows[~np.isnan(series.y[index, rows])]
    if not len(rows):
        return "It has no complete rows."
    weights = series.weights[index % len(series.weights), rows]
    data = Data(
        series.schema, "y", series.x[rows], series.y[index, rows], weights, ALL_ROWS, "raise"
    )
    try:
        with silenced(LoessWarning):
            fit_data(data, **options).predict(series.schema.shown(at), outside="direct")
    except LoessError as error:
        return " ".join(str(error).split())
    return "Call fit on it for the cause."


def _report(series: Series, status: Any, kinds: Any, at: Floats, options: dict[str, Any]) -> None:
    if status.any():
        lines = [f"{np.count_nonzero(status)} of {status.size} fits failed, and got NaN."]
        for code in np.unique(status[status != 0]):
            index, group = np.argwhere(status == code)[0]
            cause = _cause(series, index, group, at, options)
            lines.append(f"Error {code} in {_names(series, status == code)}. The first: {cause}")
        warn("\n".join(lines), SeriesWarning)
    present = int(np.bitwise_or.reduce(kinds[status == 0], initial=0))
    for kind, category in enumerate(WARNINGS, 1):
        if present >> kind & 1:
            names = _names(series, (kinds >> kind & 1 > 0) & (status == 0), _NAMED_IN_A_WARNING)
            warn(
                f"{category.__doc__} That is so in {names}. Call fit on one for details.", category
            )


def _check_beyond(
    series: Series, beyond: NDArray[np.bool_], outside: str | None, edition: str
) -> None:
    if outside in ("nan", "direct") or not beyond.any():
        return
    names = _names(series, beyond, _NAMED_IN_A_WARNING)
    text = (
        f"Some points lie outside the range of the data in {names}. "
        'Pass outside="direct" to extrapolate, or outside="nan" to accept NaN there.'
    )
    if outside == "raise" or edition != "r":
        raise ExtrapolationError(f"extrapolation not allowed with blending\n{text}", 122)
    warn(text, ExtrapolationWarning)


def _point_labels(points: Any, count: int) -> Any:
    """The index of a frame or a series, or else the points themselves, or else their numbers."""
    if (own := labels_of(points)) is not None and own.index is not None:
        return own.index
    is_column = as_frame(points) is None and np.shape(points) == (count,)
    return (
        (as_labels(points) if own and own.library != "pandas" else points)
        if is_column
        else range(count)
    )


def _labelled(series: Series, values: Floats, points: Any) -> Any:
    labels, columns = series.labels, series.columns
    if labels is None:
        return values
    if points is not None:
        at = _point_labels(points, values.shape[series.axis])
        labels, columns = (labels, at) if series.axis else (replace(labels, index=at), columns)
    if points is not None and series.groups:
        pairs = [(c, g) for c in columns for g in series.groups] if values.ndim == 3 else None
        values, columns = values.reshape(len(values), -1), pairs or series.groups
    return labels.series(columns, values) if values.ndim == 1 else labels.frame(columns, values.T)


def smooth(
    x: Any,
    y: Any = None,
    *,
    axis: int = 0,
    by: Any = None,
    points: Any = None,
    missing: str = "raise",
    data: Any = None,
    weights: Any = None,
    outside: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Any:
    """The values of many loess fits: one to each series of ``y``, in each group of rows.

    ``y`` has any number of dimensions, and ``axis`` runs along ``x``. ``by`` has a label per row.
    The result has y's shape, and a frame or series keeps its labels. With ``points``, ``axis``
    runs along those instead, and the groups, in sorted order, are a new last axis.

    ``options`` are those of ``fit``. ``missing="drop"`` leaves out each series' own gaps. A series
    that cannot be fitted gets NaN, and one ``SeriesWarning`` names all such.
    """
    if outside is not None:
        check_choice("outside", outside, OUTSIDE)
    series = gather_series(x, y, axis, by, weights, data, missing)
    set_options(lo := new_struct(series.x, series.y[0], None), series.schema, options)
    chosen, groups = options_of(lo), len(series.start) - 1
    points, grid = flatten(points, series.schema)
    at, rows = (
        (series.x[:0], ALL_ROWS) if points is None else read_points(series.schema, points, missing)
    )
    check_matrix_size(len(series.y) * groups, len(at))
    call = Call(threads, progress)
    values, status, kinds = stages.smooth(
        stages.settings_of(chosen),
        chosen["iterations"] if chosen["family"] == "symmetric" else -1,
        options.get("neighbours") or 0,
        np.array(series.x.T, order="C"),
        series.y,
        series.weights,
        series.start,
        np.array(at.T, order="C"),
        _BEYOND[outside],
        call=call,
    )
    if points is not None:
        values = (values if len(at) else values[:, :0]).reshape(len(values), groups, len(at))
        _check_beyond(series, np.isnan(values).any(2) & (status == 0), outside, chosen["edition"])
        values = rows.align(values, axis=2)
        values = np.moveaxis(values.reshape(*series.across, *values.shape[1:]), -1, series.axis)
        values = values if series.groups else values[..., 0]
    else:
        if series.order is not None:
            found, values = values, np.full((len(values), series.shape[series.axis]), np.nan)
            values[:, series.order] = found
        values = np.moveaxis(values.reshape(*series.across, -1), -1, series.axis)
    _report(series, status, kinds, at, options)
    call.finish(0)
    if grid is not None and len(grid) > 1:
        return unflatten(values, grid, series.axis)
    return _labelled(series, values, points)
