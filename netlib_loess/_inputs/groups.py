"""Groups of rows, from a column of labels or several."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.foreign import narwhals, series_of
from .._base.messages import LoessError
from .._base.numbers import is_null
from .columns import as_labels
from .frames import as_frame


@dataclass(frozen=True, eq=False)
class Groups:
    labels: list[Any]  # sorted, if they can be
    number: NDArray[np.intp]  # of each row's group; -1 where a label is missing


def _as_plain_array(column: Any, series: Any) -> NDArray[Any] | None:
    """Only if no label is changed by it, as large integers beside a null are, and zoned times."""
    if series is not None and series.dtype.is_numeric() and not series.null_count():
        column = series.to_numpy()
    return column if type(column) is np.ndarray and column.dtype.kind != "O" else None


def _in_order(labels: list[Any], series: Any) -> list[Any]:
    """That of an ordered categorical; else sorted, if they can be."""
    if series is not None and narwhals().is_ordered_categorical(series):
        return sorted(labels, key=series.cat.get_categories().to_list().index)
    with contextlib.suppress(TypeError):
        return sorted(labels)
    return labels


def _of_column(column: Any, n: int) -> Groups:
    if isinstance(column, str):
        raise LoessError(f"by is the name {column!r}, which needs data=. Or pass the labels.")
    if not isinstance(column, np.ndarray) and hasattr(column, "dims"):  # of xarray
        column = np.asarray(column)
    array = _as_plain_array(column, series := series_of(column))
    values = as_labels(column) if array is None and np.iterable(column) else []
    if (shape := (len(values),) if array is None else array.shape) != (n,):
        raise LoessError(
            f"by has shape {shape}, but there are {n} rows. Pass a label a row, or for several "
            "columns a frame or a mapping."
        )
    if array is not None:
        found, number = np.unique(array, return_inverse=True)
        known = int((found == found).sum())  # NaN and NaT come last
        labels = list(found[:known]) if array.dtype.kind in "mM" else found[:known].tolist()
        return Groups(labels, np.where(number < known, number, -1))
    try:
        labels = [v for v in dict.fromkeys(values) if not (is_null(v) or v != v)]
    except TypeError as error:
        raise LoessError(f"by holds an {error}. Use numbers, text or dates as labels.") from None
    places = {label: place for place, label in enumerate(_in_order(labels, series))}
    return Groups(list(places), np.array([places.get(value, -1) for value in values], np.intp))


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
