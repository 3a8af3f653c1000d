"""Groups of rows, from a column of labels or several."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, KeysView, ValuesView
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import is_null
from .frames import Frame
from .reading import as_frame, read, read_column
from .values import Values


class Groups(NamedTuple):
    """The label of each group, and the group of each row."""

    labels: list[Any]  # in an ordered categorical's order; else sorted, if they can be
    number: NDArray[np.intp]  # of each row's group; -1 where a label is missing

    def order(self) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """Return the rows, group by group; and where each group starts, then their count."""
        small = self.number.astype(np.min_scalar_type(len(self.labels)))  # which sorts faster
        sizes = np.bincount(self.number, minlength=len(self.labels))
        return np.argsort(small, kind="stable"), np.r_[0, sizes.cumsum()]


def names_in(value: Any) -> list[str]:
    """Return the value, if it is a list of names; else none."""
    if isinstance(value, (list, tuple)) and all(isinstance(item, str) for item in value):
        return list(value)
    return []


def _read_labels(by: Any, data: Any, owner: str) -> Values:
    """Return one column of labels, which ``by`` holds or names."""
    if not isinstance(by, str):
        return read(by, owner, exact=True)
    if not isinstance(data, Frame):
        raise LoessError(f"{owner} is the name {by!r}, which needs data=. Or pass the labels.")
    return read_column(data, by, "data", exact=True)


def label_columns(by: Any, data: Any, n: int, owner: str) -> list[Values]:
    """Return the columns of labels that ``by`` gives or names.

    A list of n items has a label for each row; any other lists columns, or their names.
    """
    if isinstance(by, (Iterator, KeysView, ValuesView)):
        by = list(by)
    frame = as_frame(by)
    if frame is not None:
        columns = [read_column(frame, name, owner, exact=True) for name in frame.names]
    elif isinstance(by, (list, tuple)) and len(by) != n and all(map(np.iterable, by)):
        columns = [_read_labels(item, data, owner) for item in by]
    else:
        columns = [_read_labels(by, data, owner)]
    if not columns:
        raise LoessError(f"{owner} has no columns. Pass a label for each row.")
    for column in columns:
        if column.array.shape not in ((n,), (n, 1)):
            raise LoessError(
                f"{owner} has shape {column.array.shape}, but there are {n} rows. Pass a label a "
                "row, or a list of such columns."
            )
    return [column.column() for column in columns]


def _of_column(column: Values) -> Groups:
    """Return the groups of one column of labels."""
    array = column.array
    if array.dtype.kind in "biufmM":
        found, number = np.unique(array, return_inverse=True)
        known = int((found == found).sum())  # NaN and NaT come last
        if array.dtype.kind in "mM":
            labels = list(found[:known])  # tolist would turn fine times into integers
        else:
            labels = found[:known].tolist()
        return Groups(labels, np.where(number < known, number, -1))
    try:
        labels = [v for v in dict.fromkeys(array) if not (is_null(v) or v != v)]
    except TypeError as error:
        raise LoessError(
            f"{column.owner} holds an {error}. Use numbers, text or dates as labels."
        ) from None
    with contextlib.suppress(TypeError):  # labels of mixed types stay in the order of their rows
        if column.levels:
            rank = {level: place for place, level in enumerate(column.levels)}
            labels = sorted(labels, key=rank.__getitem__)
        else:
            labels = sorted(labels)
    places = {label: place for place, label in enumerate(labels)}
    return Groups(labels, np.array([places.get(value, -1) for value in array], np.intp))


def groups_of(columns: list[Values]) -> Groups:
    """Return the groups of the rows. With several columns, a label is a tuple."""
    each = list(map(_of_column, columns))
    if len(each) == 1:
        return each[0]
    numbers = np.column_stack([groups.number for groups in each])
    known = (numbers >= 0).all(1)
    number = np.full(len(numbers), -1)
    found, places = np.unique(numbers[known], axis=0, return_inverse=True)
    number[known] = places.ravel()
    labels = [tuple(groups.labels[k] for groups, k in zip(each, row)) for row in found]
    return Groups(labels, number)
