"""Groups of rows, from a column of labels or several."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import is_null
from .columns import as_array
from .frames import as_frame


@dataclass(frozen=True, eq=False)
class Groups:
    labels: list[Any]  # sorted, if they can be
    number: NDArray[np.intp]  # of each row's group; -1 where a label is missing


def _of_column(column: Any, n: int) -> Groups:
    array = as_array(column, "by")
    if array.shape != (n,):
        raise LoessError(f"by has shape {array.shape}, but there are {n} rows. Pass a label a row.")
    if array.dtype.kind != "O":
        found, number = np.unique(array, return_inverse=True)
        known = int((found == found).sum())  # NaN and NaT come last
        labels = list(found[:known]) if array.dtype.kind in "mM" else found[:known].tolist()
        return Groups(labels, np.where(number < known, number, -1))
    try:
        labels = [v for v in dict.fromkeys(array) if not (is_null(v) or v != v)]
    except TypeError as error:
        raise LoessError(f"by holds an {error}. Use numbers, text or dates as labels.") from None
    with contextlib.suppress(TypeError):
        labels = sorted(labels)
    places = {label: place for place, label in enumerate(labels)}
    return Groups(labels, np.array([places.get(value, -1) for value in array], np.intp))


def groups_of(by: Any, n: int) -> Groups:
    """With several columns, a label is a tuple."""
    frame = as_frame(by)
    columns = [by] if frame is None else [frame.column(name, "by") for name in frame.names]
    if not columns:
        raise LoessError("by has no columns. Pass a label for each row.")
    if len(each := [_of_column(column, n) for column in columns]) == 1:
        return each[0]
    numbers = np.column_stack([groups.number for groups in each])
    known, number = (numbers >= 0).all(1), np.full(n, -1)
    found, places = np.unique(numbers[known], axis=0, return_inverse=True)
    number[known] = places.ravel()
    return Groups([tuple(g.labels[k] for g, k in zip(each, row)) for row in found], number)
