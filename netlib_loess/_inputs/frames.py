"""Named columns, out of mappings, records and any library's frames."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.iso_dates import with_periods_as_dates
from .._base.messages import LoessError
from .libraries import eager_frame, index_of, is_a


class Frame:
    """The named columns of a caller's container.

    ``fetch(place)`` returns the column at that place of ``all_names``, as the object that the
    container holds. ``extras`` are names that count only if asked for, such as a named index.
    """

    def __init__(
        self,
        names: Sequence[object],
        fetch: Callable[[int], Any],
        library: str | None = None,
        extras: Sequence[object] = (),
    ) -> None:
        self.names = list(map(str, names))
        self.all_names = [*self.names, *map(str, extras)]
        self.fetch = fetch
        self.library = library  # None for a mere mapping

    def column(self, name: str, owner: str) -> Any:
        """Return the one column of that name. ``owner`` is what messages call the frame."""
        if name not in self.all_names:
            listed = ", ".join(self.all_names)[:300]
            raise LoessError(f"{owner} has no column {name!r}. It has: {listed}.")
        if self.all_names.count(name) > 1:
            raise LoessError(f"{owner} has several columns named {name!r}. Rename all but one.")
        return self.fetch(self.all_names.index(name))

    def has(self, names: Sequence[str]) -> bool:
        return set(names) <= set(self.all_names)


def by_label(value: Any, labels: Sequence[Any]) -> Frame:
    """Return the frame whose columns are ``value[label]``."""
    return Frame(labels, lambda place: value[labels[place]])


# Each of these returns the frame of one type of object, or None if that object is no frame.


def no_frame(value: object) -> None:
    return None


def mapping_frame(value: Mapping[Any, Any]) -> Frame:
    return by_label(value, list(value))


def fields_frame(value: Any) -> Frame | None:
    """Return the fields of a structured array, or of an object with such a dtype."""
    fields = getattr(getattr(value, "dtype", None), "names", None)
    if not fields:
        return None
    return by_label(value, fields)


def astropy_row_frame(row: Any) -> Frame | None:
    """Return a table of the one row, as the row's own cells lack their columns' units."""
    return fields_frame(row.table[row.index : row.index + 1])


def pandas_frame(value: Any, library: str = "pandas") -> Frame:
    """Return its columns, and the named levels of its index as columns that count if named.

    Its columns may have labels of any type, and share them, which narwhals does not allow.
    """
    labels = value.columns
    columns = labels.tolist()
    levels = [name for name in value.index.names if name is not None and name not in columns]

    def fetch(place: int) -> Any:
        if place >= len(columns):
            level = value.index.get_level_values(levels[place - len(columns)])
            return level.to_series(value.index)
        if isinstance(columns[place], str) and labels.is_unique:
            return value[columns[place]]  # which takes half the time of iloc
        return value.iloc[:, place]

    return Frame(columns, fetch, library, levels)


def multi_index_frame(index: Any) -> Frame | None:
    """Return the levels as columns, if all have names."""
    if None in index.names:
        return None
    return pandas_frame(index.to_frame())


def dask_frame(value: Any) -> Frame:
    return pandas_frame(value.compute())


def polars_frame(value: Any) -> Frame:
    return Frame(value.columns, value.to_series, "polars")


def arrow_frame(table: Any) -> Frame:
    def fetch(place: int) -> Any:
        return with_periods_as_dates(table.column(place), table.field(place))

    return Frame(table.schema.names, fetch, "pyarrow")


def dataset_frame(dataset: Any) -> Frame:
    """Return the variables of an xarray Dataset. Its coordinates count only if named."""
    keys = [*dataset.data_vars, *dataset.coords]
    return Frame(dataset.data_vars, lambda place: dataset[keys[place]], "xarray", dataset.coords)


def unknown_frame(value: Any) -> Frame | None:
    """Return the frame of an object from any other library, by asking narwhals and the object."""
    fields = fields_frame(value)
    if fields is not None or isinstance(value, np.ndarray):
        return fields
    if index_of(value) is not None and value.ndim == 2:
        if is_a(value, "cudf", "DataFrame"):
            return pandas_frame(value, "cudf")
        return pandas_frame(value)
    frame = eager_frame(value)
    if frame is not None:
        names = frame.columns
        library = frame.implementation.name.lower()
        return Frame(names, lambda place: frame.get_column(names[place]).to_native(), library)
    if hasattr(value, "columns"):
        return by_label(value, list(value.columns))
    if isinstance(value, Mapping):
        return mapping_frame(value)
    return None
