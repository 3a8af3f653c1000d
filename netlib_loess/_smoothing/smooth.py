"""``smooth``: many fits in one call."""

from __future__ import annotations

from typing import Any, Literal, get_args, overload

import numpy as np
from numpy.typing import NDArray

from .._base.choices import Outside, SeriesMissing
from .._base.docstrings import documented
from .._base.messages import (
    WARNINGS,
    LoessError,
    LoessWarning,
    SeriesWarning,
    bit_of,
    check_choice,
    silenced,
    warn,
)
from .._base.numbers import Floats, PlainNumbers, Whole, as_flag, check_matrix_size
from .._binding import native
from .._binding.context import Call, Progress
from .._binding.options import Options, checked_options
from .._inputs.axes import Axis
from .._inputs.gathering import Gathered, gather
from .._inputs.points import Points, gather_points
from .._inputs.reading import as_frame, read
from .._inputs.series import Stack
from .._model.fitting import fit_data
from .._model.keywords import OptionKeywords, Unpack
from .._model.outside import checked_outside, outside_flags, report_outside
from .fits import Fits, by_fit, check_predictions, complete, fit_all, fit_each, members_of, one_of

_NAMED_IN_A_WARNING = 10


class _Keywords(OptionKeywords, total=False):
    """The keywords of ``smooth``, for its overloads."""

    axis: Whole | str
    by: Any
    points: Any
    missing: SeriesMissing
    data: Any
    weights: Any


def _names(given: Gathered, is_chosen: NDArray[np.bool_], limit: int | None = None) -> str:
    """Return the names of some fits in words. ``is_chosen`` is (series, groups)."""
    places = np.argwhere(is_chosen)
    names = []
    for series, group in places[:limit].tolist():
        name = given.stack.name_of(series)
        if given.groups:
            name += f" group {given.groups.labels[group]}"
        names.append(name.strip() or "y")
    if len(names) < len(places):
        return f"{', '.join(names)} and {len(places) - len(names)} more"
    return ", ".join(names)


def _cause(given: Gathered, series: int, group: int, at: Points, options: dict[str, Any]) -> str:
    """Return what ``fit`` says of a series that failed in a group."""
    data = complete(one_of(given, series, members_of(given)[group]))
    if not len(data.y):
        return "It has no complete rows."
    if at.are_data:
        at = Points.plain(data.x)
    try:
        with silenced(LoessWarning):
            fit_data(data, **options, outside="direct")._estimate(at, se=False)
    except LoessError as error:
        return " ".join(str(error).split())
    return "Call fit on it for the cause."


def _warn_of_failures(given: Gathered, fits: Fits, at: Points, options: dict[str, Any]) -> None:
    """Give one warning for all fits that failed, with the cause of the first of each kind."""
    status = fits.status
    if not status.any():
        return
    lines = [f"{np.count_nonzero(status)} of {status.size} fits failed, and got NaN."]
    for code in np.unique(status[status != 0]):
        series, group = np.argwhere(status == code)[0]
        cause = _cause(given, series, group, at, options)
        lines.append(f"Error {code} in {_names(given, status == code)}. The first: {cause}")
    warn("\n".join(lines), SeriesWarning)


def _pass_on_warnings(given: Gathered, fits: Fits, at: Points) -> None:
    """Give one warning of each category that some fits had, with the names of those fits."""
    kinds = np.where(fits.status == 0, fits.kinds, 0)
    if not kinds.any():
        return
    if at.are_data:
        verb = "fit"
    else:
        verb = "fit and predict"
    for category in WARNINGS:
        has_it = (kinds & bit_of(category)) > 0
        if has_it.any():
            names = _names(given, has_it, _NAMED_IN_A_WARNING)
            meaning = (category.__doc__ or "").partition("\n")[0]
            warn(f"{meaning} That is so in {names}. Call {verb} on one for details.", category)


def _spans_like_y(given: Gathered, options: Options, fits: Fits) -> Any:
    """Return the span of each fit, laid out as y is without its rows, and then by group."""
    spans = fits.spans
    if options.neighbours:
        rows = by_fit(given, np.add, (~np.isnan(given.data.y)).astype(int))
        spans = options.neighbours / np.maximum(rows, 1)
    spans = np.where(fits.status == 0, spans, np.nan)
    stack = given.stack
    shape = [stack.y.array.shape[place] for place in stack.across]
    if given.groups:
        labels = given.groups.labels
        return stack.like_y(spans.reshape(*shape, len(labels)), [], labels)
    if not shape:
        return spans.item()
    return stack.like_y(spans.reshape(shape), [])


def _values_as_labels(at: Points, points: Any, has_unit: bool) -> Any:
    """Return a column of points as the caller wrote them; quantities are put in the unit of x."""
    if has_unit:
        return at.restore(at.x[:, 0])
    values = read(points, "points", exact=True).array  # times keep their zone
    if values.dtype.kind == "O":
        return values.tolist()
    return values


def _axes_of(at: Points, points: Any, stack: Stack) -> list[Axis]:
    """Return the axes that take the place of y's rows, in a result at some points.

    A column of points is labelled by its values, unless it is a series of pandas, which keeps its
    index. So does a DataArray along a new dimension, if the caller has named y's axis and so gets a
    DataArray back.
    """
    if len(at.shape) > 1:
        return list(at.axes)
    name, labels = at.axes[0]
    name_of_rows = stack.y.axis(stack.axis).name
    if as_frame(points) is None:
        given = read(points, "points")
        adds_dimension = stack.by_name and name not in (None, name_of_rows)
        keeps_labels = labels is not None and (given.library != "xarray" or adds_dimension)
        if given.array.shape == at.shape and not keeps_labels:
            labels = _values_as_labels(at, points, has_unit=given.unit is not None)
    if labels is None:
        labels = range(at.shape[0])
    return [Axis(name or name_of_rows, labels)]


def like_y(stack: Stack, values: Floats, at: Points, points: Any, groups: Any = None) -> Any:
    """Return values in the shape and the container of y, with the points in place of its rows.

    ``values`` is (series, m), or (series, groups, m) if there are ``groups``, which are labels.
    """
    across = [stack.y.array.shape[place] for place in stack.across]
    values = values.reshape(*across, *values.shape[1:])
    # ``restore`` wants the points first; from there they go to the place of y's rows.
    values = at.restore(values.transpose(-1, *range(values.ndim - 1)))
    if stack.axis:
        along = np.arange(len(at.shape))
        values = np.moveaxis(values, along, stack.axis + along)
    if at.are_data:
        return stack.like_y(values)
    return stack.like_y(values, _axes_of(at, points, stack), groups)


@overload
def smooth(
    x: Any, y: object = None, *, return_spans: Literal[True], **options: Unpack[_Keywords]
) -> tuple[Any, Any]: ...
@overload
def smooth(
    x: Any, y: PlainNumbers, *, return_spans: Literal[False] = ..., **options: Unpack[_Keywords]
) -> Floats: ...
@overload
def smooth(
    x: Any, y: object = None, *, return_spans: bool = ..., **options: Unpack[_Keywords]
) -> Any: ...
@documented
def smooth(
    x: Any,
    y: Any = None,
    *,
    axis: Whole | str = 0,
    by: Any = None,
    points: Any = None,
    missing: SeriesMissing = "raise",
    data: Any = None,
    weights: Any = None,
    outside: Outside | None = None,
    threads: Whole | None = None,
    progress: Progress | None = None,
    return_spans: bool = False,
    **options: Any,
) -> Any:
    """Give the values of many loess fits: one to each series, in each group of rows.

    Use it to smooth every column of a table, every cell of a cube or every group of a long table.
    Each result equals that of `fit` on the series alone, but the loop runs in C.

    Parameters
    ----------
    {x}
    y : array-like, frame, str or list of str, optional
        The series, in an array of any shape, or their names in `data`. All have the same `x`.
        Leave it out with a formula.
    axis : int or str, default 0
        The axis of `y` that runs along `x`. For a DataArray it may be a dimension's name, and the
        result is then a DataArray.
    by : array-like, str, list or frame, optional
        A label for each row, or several columns of labels, or their names in `data`. Each group of
        rows is fitted by itself. By default all rows are one group.
    points : array-like, frame or mapping, optional
        Where to evaluate; by default, at the data. With points, `axis` of the result runs along
        them. The groups are then a new last axis, sorted or in an ordered categorical's order.
    missing : {"raise", "drop", "fill"}, default "raise"
        With ``"drop"``, each series is fitted without its own gaps, which get NaN. With ``"fill"``,
        a row whose y or weight is missing gets the curve of its series and group instead.
    {data}
    weights : array-like or str, optional
        How much each row counts: a weight for each row, or one for each value of `y`. By default
        all are 1.
    outside : {"nan", "raise", "direct"}, optional
        What a point or a filled row beyond the range of its series gets, as for
        `LoessFit.predict`.
    {threads, progress}
    return_spans : bool, default False
        Whether to give each fit's span too. With ``span="aicc"``, each has its own.
    {**options}

    Returns
    -------
    values : ndarray, series, frame or DataArray
        The smoothed values, in the shape of `y`. A series or a frame of pandas, polars or pyarrow
        keeps its kind and its labels.
    spans : float, ndarray, series, frame or DataArray
        Only with `return_spans`. It is like `y` without `axis`, and with a last axis for any
        groups. A fit that failed has NaN.

    Raises
    ------
    {ExtrapolationError, LoessError}

    Warns
    -----
    SeriesWarning
        If some series could not be fitted. Those get NaN, and the message names them and the cause.
    LoessWarning
        Once for each other kind of warning that `fit` would give, naming up to ten series.

    Examples
    --------
    >>> import numpy as np
    >>> import netlib_loess as nl
    >>> gas = nl.datasets.gas()
    >>> both = np.column_stack([gas.y, np.log(gas.y)])
    >>> nl.smooth(gas.x, both, span=2 / 3, points=[0.7, 1.0]).round(3)
    array([[2.239, 0.747],
           [4.089, 1.396]])
    """
    checked_outside(outside)
    return_spans = as_flag(return_spans, "return_spans")
    if axis is None:
        raise LoessError("axis is None. Pass the axis of y that runs along x.")
    fills = check_choice("missing", missing, get_args(SeriesMissing)) == "fill"
    if fills:
        missing = "drop"
    given = gather(
        x, y, weights=weights, data=data, missing=missing, axis=axis, by=by, keeps_gaps=fills
    )
    rows = given.data
    checked = checked_options(rows.schema, options)
    checked.span_for(len(rows.x))  # more neighbours than rows is no fault of one series
    at = gather_points(rows, points)
    groups = None
    if given.groups:
        groups = given.groups.labels
    if not at.are_data:
        fit_count = len(rows.y)
        if groups:
            fit_count *= len(groups)
        check_matrix_size(fit_count, len(at.x))
    if rows.weights is not None and (rows.weights.ndim > 1 or fills):
        # A missing weight makes a gap in its series. gather made this y a copy.
        rows.y[np.broadcast_to(np.isnan(rows.weights), rows.y.shape)] = np.nan

    call = Call(threads, progress)
    flags = outside_flags(outside)
    if fills:
        flags |= native.FILL_GAPS
    if checked.criterion:
        fit_all(given, checked, at, flags, Call(threads))  # refuses bad options before the search
        fits = fit_each(given, checked, at, flags, threads=threads, progress=progress)
    else:
        fits = fit_all(given, checked, at, flags, call)

    if fills or not at.are_data:
        lacks_values = check_predictions(given, fits, at)
        if lacks_values.any():
            names = _names(given, lacks_values, _NAMED_IN_A_WARNING)
            finding = f"Some points lie outside the range of the data in {names}"
            report_outside(outside, checked.edition, finding)
    _warn_of_failures(given, fits, at, options)
    _pass_on_warnings(given, fits, at)
    call.finish(0)

    values = fits.values
    if not (groups or at.are_data):
        values = values[:, 0]  # of the one group
    result = like_y(given.stack, values, at, points, groups)
    if return_spans:
        return result, _spans_like_y(given, checked, fits)
    return result
