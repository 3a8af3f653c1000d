"""``smooth``: many fits in one call."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from .._base.choices import Missing, Outside
from .._base.docstrings import documented
from .._base.messages import WARNINGS, LoessError, LoessWarning, SeriesWarning, silenced, warn
from .._base.numbers import Floats, PlainNumbers, check_matrix_size
from .._calls import stages
from .._calls.context import Call, Progress
from .._calls.options import OptionKeywords, Options, checked_options
from .._inputs.gathering import Gathered, gather
from .._inputs.points import Points, gather_points
from .._inputs.series import Stack
from .._reader.axes import Axis
from .._reader.frames import as_frame
from .._reader.reading import read
from .contract import values_at
from .fitting import fit_data
from .outside import checked_outside, outside_flags, report_outside

if TYPE_CHECKING:
    from typing_extensions import Unpack

_NAMED_IN_A_WARNING = 10


class _Keywords(OptionKeywords, total=False):
    """All of ``smooth``'s, for its overloads."""

    axis: int | str
    by: Any
    points: Any
    missing: Missing
    data: Any
    weights: Any
    outside: Outside | None
    threads: int | None
    progress: Progress | None


def _names(given: Gathered, chosen: NDArray[np.bool_], limit: int | None = None) -> str:
    """Of some of the fits, which are marked by series and group."""
    places, names = np.argwhere(chosen), []
    for series, group in places[:limit].tolist():
        of_group = f"group {given.groups.labels[group]}" if given.groups else ""
        names.append(f"{given.stack.name_of(series)} {of_group}".strip() or "y")
    if len(names) < len(places):
        return f"{', '.join(names)} and {len(places) - len(names)} more"
    return ", ".join(names)


def _cause(given: Gathered, series: int, group: int, at: Points, options: dict[str, Any]) -> str:
    """What ``fit`` says of one that failed."""
    data, weights = given.data, np.atleast_2d(given.data.prior)
    data = replace(data, y=data.y[series], weights=weights[series % len(weights)])
    is_used = ~np.isnan(data.y) & (given.groups.number == group if given.groups else True)
    if not is_used.any():
        return "It has no complete rows."
    try:
        with silenced(LoessWarning):
            model = fit_data(data.part(np.flatnonzero(is_used)), **options, outside="direct")
            values_at(model, at)
    except LoessError as error:
        return " ".join(str(error).split())
    return "Call fit on it for the cause."


def _report(given: Gathered, status: Any, kinds: Any, at: Points, options: dict[str, Any]) -> None:
    if status.any():
        lines = [f"{np.count_nonzero(status)} of {status.size} fits failed, and got NaN."]
        for code in np.unique(status[status != 0]):
            series, group = np.argwhere(status == code)[0]
            cause = _cause(given, series, group, at, options)
            lines.append(f"Error {code} in {_names(given, status == code)}. The first: {cause}")
        warn("\n".join(lines), SeriesWarning)
    present = int(np.bitwise_or.reduce(kinds[status == 0], initial=0))
    for kind, category in enumerate(WARNINGS, 1):
        if present >> kind & 1:
            names = _names(given, (kinds >> kind & 1 > 0) & (status == 0), _NAMED_IN_A_WARNING)
            meaning = (category.__doc__ or "").partition("\n")[0]
            warn(f"{meaning} That is so in {names}. Call fit on one for details.", category)


def _fit_all(
    given: Gathered, options: Options, at: Points, outside: str | None, call: Call
) -> tuple[Floats, NDArray[np.int32], NDArray[np.int32]]:
    """A row of values for each series; and by series and group, statuses and kinds of warning."""
    data, order, start = given.data, None, np.array([0, len(given.data.x)])
    if data.prior.ndim > 1:
        data.y[np.isnan(data.prior)] = np.nan
    if given.groups:
        order, start = given.groups.order()
        data = data.part(order)
    points = None if at.are_data else at.x
    check_matrix_size(len(data.y) * (len(start) - 1), 0 if points is None else len(points))
    values, status, kinds = stages.fit_many(
        options, data, start, points, outside_flags(outside), call
    )
    if order is not None and at.are_data:
        in_groups, values = values, np.empty(values.shape)
        values[:, order] = in_groups
    return values, status, kinds


def _axes_of(at: Points, points: Any, stack: Stack) -> list[Axis]:
    """A column of points is labelled by its values, unless it is a series or adds a dimension."""
    if len(at.shape) > 1:
        return list(at.axes)
    (name, labels), rows = at.axes[0], stack.y.axis(stack.axis).name
    if as_frame(points) is None and (given := read(points, "points")).array.shape == at.shape:
        adds_dimension = stack.by_name and name not in (None, rows)
        if labels is None or (given.library == "xarray" and not adds_dimension):
            labels = read(points, "points", exact=True).array  # times keep their zone
            labels = labels.tolist() if labels.dtype.kind == "O" else labels
    return [Axis(name or rows, range(at.shape[0]) if labels is None else labels)]


@overload
def smooth(x: Any, y: PlainNumbers, **options: Unpack[_Keywords]) -> Floats: ...
@overload
def smooth(x: Any, y: object = None, **options: Unpack[_Keywords]) -> Any: ...
@documented
def smooth(
    x: Any,
    y: Any = None,
    *,
    axis: int | str = 0,
    by: Any = None,
    points: Any = None,
    missing: Missing = "raise",
    data: Any = None,
    weights: Any = None,
    outside: Outside | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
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
    missing : {"raise", "drop"}, default "raise"
        With ``"drop"``, each series is fitted without its own gaps, which get NaN. To fill them,
        pass ``points=x`` too.
    {data}
    weights : array-like or str, optional
        How much each row counts: a weight for each row, or one for each value of `y`. By default
        all are 1.
    outside : {"nan", "raise", "direct"}, optional
        What a point beyond the range of a series gets, as for `LoessFit.predict`.
    {threads, progress, **options}

    Returns
    -------
    ndarray, series, frame or DataArray
        The smoothed values, in the shape of `y`. A series or a frame keeps its kind and its labels.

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
    if axis is None:
        raise LoessError("axis is None. Pass the axis of y that runs along x.")
    given = gather(x, y, weights, data, missing, axis=axis, by=by)
    stack, groups = given.stack, given.groups and given.groups.labels
    chosen, at = checked_options(given.data.schema, options), gather_points(given.data, points)
    chosen.span_for(len(given.data.x))  # more neighbours than rows is no fault of one series
    call = Call(threads, progress)
    values, status, kinds = _fit_all(given, chosen, at, outside, call)
    if not at.are_data:
        values = values.reshape(*status.shape, len(at.x))
        if (is_far := np.isnan(values).any(2) & (status == 0)).any():
            names = _names(given, is_far, _NAMED_IN_A_WARNING)
            finding = f"Some points lie outside the range of the data in {names}"
            report_outside(outside, chosen.edition, finding)
        values = values if groups else values[:, 0]
    _report(given, status, kinds, at, options)
    call.finish(0)
    across = [stack.y.array.shape[place] for place in stack.across]
    values = at.restore(np.moveaxis(values.reshape(*across, *values.shape[1:]), -1, 0))
    along = np.arange(len(at.shape))
    values = np.moveaxis(values, along, stack.axis + along)
    if at.are_data:
        return stack.like_y(values)
    return stack.like_y(values, _axes_of(at, points, stack), groups)
