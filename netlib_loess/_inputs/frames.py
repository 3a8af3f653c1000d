"""Named columns, out of mappings, records and any library's frames."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.iso_dates import with_periods_as_dates
from .._base.messages import LoessError
from .libraries import eager_frame, index_of, is_a, is_foreign


class Frame:
    """Columns are fetched when asked for, as the objects that the caller's container holds."""

    def __init__(
        self,
        names: Sequence[object],
        fetch: Callable[[int], Any],
        library: str | None = None,
        extras: Sequence[object] = (),
    ) -> None:
        self.names = list(map(str, names))
        self.all_names = [*self.names, *map(str, extras)]  # with those that count only if named
        self.fetch = fetch
        self.library = library  # None for a mere mapping

    def column(self, name: str, owner: str) -> Any:
        if name not in self.all_names:
            listed = ", ".join(self.all_names)[:300]
            raise LoessError(f"{owner} has no column {name!r}. It has: {listed}.")
        if self.all_names.count(name) > 1:
            raise LoessError(f"{owner} has several columns named {name!r}. Rename all but one.")
        return self.fetch(self.all_names.index(name))

    def has(self, names: Sequence[str]) -> bool:
        return set(names) <= set(self.all_names)


def _by_label(value: Any, labels: Sequence[Any]) -> Frame:
    return Frame(labels, lambda place: value[labels[place]])


def _pandas_frame(value: Any) -> Frame:
    """Return its columns, and the named levels of its index as columns that count if named."""
    columns = list(value.columns)
    levels = [name for name in value.index.names if name is not None and name not in columns]

    def fetch(place: int) -> Any:
        if place < len(columns):
            return value.iloc[:, place]
        return value.index.get_level_values(levels[place - len(columns)]).to_series(value.index)

    return Frame(columns, fetch, "cudf" if is_a(value, "cudf", "DataFrame") else "pandas", levels)


def _arrow_frame(table: Any) -> Frame:
    def fetch(place: int) -> Any:
        return with_periods_as_dates(table.column(place), table.field(place))

    return Frame(table.schema.names, fetch, "pyarrow")


def _foreign_frame(value: Any) -> Frame | None:
    if is_a(value, "xarray", "Dataset"):
        keys = [*value.data_vars, *value.coords]
        return Frame(value.data_vars, lambda j: value[keys[j]], "xarray", value.coords)
    # Its columns may have labels of any type, and share them, which narwhals does not allow.
    if index_of(value) is not None and value.ndim == 2:
        return _pandas_frame(value)
    if is_a(value, "pandas", "MultiIndex") and None not in value.names:
        return _pandas_frame(value.to_frame())
    if is_a(value, "pyarrow", "Table", "RecordBatch"):
        return _arrow_frame(value)
    if (frame := eager_frame(value)) is not None:
        names, library = frame.columns, frame.implementation.name.lower()
        return Frame(names, lambda j: frame.get_column(names[j]).to_native(), library)
    is_series = is_a(value, "pandas", "Series") or is_a(value, "xarray", "DataArray")
    if not is_series and hasattr(value, "columns"):
        return _by_label(value, list(value.columns))  # a table that narwhals does not know
    return None


def as_frame(value: Any) -> Frame | None:
    """None if the value has no named columns."""
    if fields := getattr(getattr(value, "dtype", None), "names", None):
        if is_a(value, "astropy.table", "Row"):  # its own cells lack their columns' units
            value = value.table[value.index : value.index + 1]
        return _by_label(value, fields)
    if isinstance(value, np.ndarray):
        return None
    if isinstance(value, Frame):
        return value
    if is_foreign(value) and (frame := _foreign_frame(value)):
        return frame
    return _by_label(value, list(value)) if isinstance(value, Mapping) else None


def _as_series(value: Any) -> Any:
    """The pandas series that the value is, or that a labelled vector of xarray stands for."""
    if is_a(value, "xarray", "DataArray") and value.ndim == 1 and value.indexes:
        return value.to_series()
    return value if is_a(value, "pandas", "Series") else None


def has_worded_labels(value: Any) -> bool:
    return (series := _as_series(value)) is not None and series.index.inferred_type == "string"


def _only_cell(column: Any) -> Any:
    """As an array of no dimensions, which keeps the column's unit and mask."""
    return column.reshape(())


def _as_record(value: Any) -> Frame | None:
    if isinstance(value, tuple) and (fields := getattr(value, "_fields", None)):
        return Frame(fields, value.__getitem__)
    if is_a(value, "astropy.table", "Row") and (columns := as_frame(value)):
        return Frame(columns.names, lambda place: _only_cell(columns.fetch(place)))
    if (series := _as_series(value)) is None:
        return as_frame(value) if isinstance(value, (Mapping, np.void)) else None
    if series.index.inferred_type not in ("string", "integer", "mixed", "mixed-integer"):
        return None
    return Frame(series.index, getattr(value, "iloc", value).__getitem__)


def as_rows(value: Any) -> Frame | None:
    """A series or a named tuple as a frame of one row; a list of such records as one of many."""
    items = value if isinstance(value, list) or type(value) is tuple else [value]
    if not (items and (first := _as_record(items[0]))):
        return None
    records = [first, *(_as_record(item) or _by_label({}, ()) for item in items[1:])]
    return Frame(first.names, lambda j: [r.column(first.names[j], "A point") for r in records])


def by_name(value: Any) -> Mapping[Any, Any] | None:
    """An option with a value for each of some names: a mapping, or a series labelled by text."""
    if has_worded_labels(value):
        return dict(_as_series(value).items())
    return value if isinstance(value, Mapping) else None
