"""The data of ``smooth``: series that share x, in groups of rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats, as_floats, as_whole
from .columns import as_array, as_numbers
from .data import (
    MAX_VALUE,
    complete_rows,
    frame_of,
    framed,
    is_formula,
    labelled,
    learn_factors,
    learn_predictors,
    learn_response,
    look_up,
)
from .formula.terms import parse_formula
from .frames import as_frame, check_row_labels
from .groups import groups_of
from .labels import Labels, labels_of
from .schema import Schema, stack


@dataclass(frozen=True, eq=False)
class Series:
    """Rows are in the order of their groups, less those that every series lacks."""

    schema: Schema
    x: Floats
    y: Floats  # series by rows, with NaN for gaps
    weights: Floats  # one row, or as y
    start: NDArray[np.int64]  # of each group, and the end of the last
    order: NDArray[np.intp] | None  # the given row in each place; None if each is in its own
    groups: list[Any] | None
    shape: tuple[int, ...]  # of the given y
    axis: int
    labels: Labels | None
    columns: Any  # the names of a frame's columns; or the name of a series

    @property
    def across(self) -> tuple[int, ...]:
        """The shape of y, less the axis that runs along x."""
        return (*self.shape[: self.axis], *self.shape[self.axis + 1 :])

    def name_of(self, series: int, group: int) -> str:
        """For messages."""
        others = self.across
        place: Any = tuple(map(int, np.unravel_index(series, others))) if others else ()
        place = place[0] if len(place) == 1 else place
        if self.labels and others:
            names = self.labels.index if self.axis else self.columns
            place = place if names is None else names[place]
        words = [f"series {place}"] * bool(others)
        return " ".join([*words, f"group {self.groups[group]}"] if self.groups else words) or "y"


def _numbers(value: Any, name: str) -> Floats:
    if (frame := as_frame(value)) is None:
        return as_floats(as_array(value, name), name)
    if not frame.names:
        raise LoessError(f"{name} has no columns. Pass a series.")
    is_floats = all(str(kind) == "float64" for kind in getattr(value, "dtypes", [None]))
    if is_floats:
        return np.asarray(value)
    owners = [f"{name}, column {column!r}," for column in frame.names]
    return stack(list(map(as_numbers, frame.columns(), owners)), owners)


def _by_series(values: Floats, axis: int) -> Floats:
    """A copy, which no other thread can change under the engine."""
    return np.array(np.moveaxis(values, axis, -1), order="C").reshape(-1, values.shape[axis])


def _check(values: Floats, name: str, missing: str, series: Series) -> None:
    """Of the rows as they were given."""
    if max(-values.min(), values.max()) <= MAX_VALUE:
        return
    is_bad = abs(values) > MAX_VALUE if missing == "drop" else ~(abs(values) <= MAX_VALUE)
    for index in np.flatnonzero(is_bad.any(1))[:1]:
        where = f" ({series.name_of(int(index), 0)})" * (len(values) > 1)
        complete_rows([(name + where, values[index])], missing)


def _read_weights(weights: Any, shape: tuple[int, ...], axis: int) -> Floats:
    if weights is None:
        return np.ones((1, shape[axis]))
    found = _numbers(weights, "weights")
    if found.shape not in (shape, (shape[axis],)):
        raise LoessError(
            f"weights has shape {found.shape}. Pass one per row, {shape[axis]}, or one for each y."
        )
    if (found < 0).any():
        raise LoessError("weights has a negative value. Use 0 to leave a row out.")
    return _by_series(found, axis if found.shape == shape else 0)


def gather_series(
    x: Any, y: Any, axis: Any, by: Any, weights: Any, data: Any, missing: str
) -> Series:
    labels = labels_of(y) or (labels_of(data) if y is None or y is not look_up(y, data) else None)
    x, data = framed(x), framed(data)
    if is_formula(x, y):
        keys = [by] if isinstance(by, str) else by if isinstance(by, list | tuple) else []
        taken = {key for key in keys if isinstance(key, str)}
        y, parts = parse_formula(x, [c for c in frame_of(data).names if c not in taken])
        if len(parts) > 1:
            raise LoessError("smooth takes no | in a formula. Pass the groups as by.")
        schema, matrix = learn_factors(parts[0], data)
    else:
        schema, matrix = learn_predictors(x, data)
    name, response = learn_response(y, data)
    values, axis = _numbers(response, "y"), as_whole(axis, "axis")
    if not -values.ndim <= axis < values.ndim or values.shape[axis] != len(matrix):
        raise LoessError(
            f"y has shape {values.shape}, and axis {axis} does not hold x's {len(matrix)} rows. "
            "Pass the axis that runs along x."
        )
    if not values.size:
        raise LoessError(f"y has shape {values.shape}. Pass some data.")
    axis %= values.ndim
    by, weights = framed(by if data is None else look_up(by, data)), look_up(weights, data)
    groups = None if by is None else groups_of(by, len(matrix))
    along = {"y": y, "weights": weights} if axis == 0 else {}
    check_row_labels(data=data, x=x, by=by, **along)
    check_row_labels(y=y, weights=weights if as_frame(weights) else None)
    if (frame := as_frame(response)) is not None:
        names = getattr(as_frame(weights), "names", frame.names)
        if names != frame.names and sorted(names) == sorted(frame.names):
            raise LoessError("weights has the columns of y in another order. Put them in y's.")
        is_indexed = hasattr(response, "index")
        columns = response.columns if is_indexed else frame.names
    else:
        columns = getattr(y, "name", None) if labels_of(y) else name
    rows, prior = _by_series(values, axis), _read_weights(weights, values.shape, axis)
    start = np.array([0, len(matrix)], np.int64)
    whole = Series(
        schema, matrix, rows, prior, start, None, None, values.shape, axis, labels, columns
    )
    shared = labelled(schema, matrix, "x") + [("weights", prior[0])] * (len(prior) == 1)
    if groups is not None:
        shared.append(("by", np.where(groups.number < 0, np.nan, 0)))
    used = complete_rows(shared, missing).used
    _check(rows, "y", missing, whole)
    if len(prior) > 1:
        _check(prior, "weights", missing, whole)
        rows[np.isnan(prior)] = np.nan
    order = None if used is None else np.flatnonzero(used)
    if order is not None and not len(order):
        raise LoessError("Every row has a missing value. Pass some data.")
    if groups is not None:
        number = groups.number if order is None else groups.number[order]
        start = np.r_[0, np.bincount(number, minlength=len(groups.labels)).cumsum()]
        within = np.argsort(number.astype(np.min_scalar_type(len(groups.labels))), kind="stable")
        order = within if order is None else order[within]
    elif order is not None:
        start[1] = len(order)
    if order is not None:
        matrix, rows, prior = matrix[order], rows.take(order, 1), prior.take(order, 1)
    changes: dict[str, Any] = {
        "x": matrix,
        "y": rows,
        "weights": prior,
        "start": start,
        "order": order,
    }
    return replace(whole, **changes, groups=groups.labels if groups else None)
