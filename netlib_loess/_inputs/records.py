"""Records: a series, a named tuple or a mapping that is one row of a frame."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .frames import Frame, by_label
from .libraries import is_a
from .reading import as_frame


def _as_series(value: Any) -> Any:
    """Return the value as a pandas series, if it is one or a labelled vector of xarray."""
    if is_a(value, "xarray", "DataArray") and value.ndim == 1 and value.indexes:
        return value.to_series()
    if is_a(value, "pandas", "Series"):
        return value
    return None


def has_worded_labels(value: Any) -> bool:
    """Return whether the value is a series whose labels are all text."""
    series = _as_series(value)
    return series is not None and series.index.inferred_type == "string"


def _only_cell(column: Any) -> Any:
    """Return a column's one cell as an array of no dimensions, which keeps its unit and mask."""
    return column.reshape(())


def _as_record(value: Any) -> Frame | None:
    """Return a record as a frame whose columns are its single cells; else None."""
    if isinstance(value, tuple) and getattr(value, "_fields", None):
        return Frame(value._fields, value.__getitem__)  # type: ignore[attr-defined]
    if is_a(value, "astropy.table", "Row"):
        columns = as_frame(value)
        if columns is not None:
            return Frame(columns.names, lambda place: _only_cell(columns.fetch(place)))
    if isinstance(value, (Mapping, np.void)):
        return as_frame(value)
    series = _as_series(value)
    if series is None:
        return None
    if series.index.inferred_type not in ("string", "integer", "mixed", "mixed-integer"):
        return None
    return Frame(series.index, getattr(value, "iloc", value).__getitem__)


def as_rows(value: Any) -> Frame | None:
    """Return a record, or a list of records, as the rows of a frame; else None."""
    if isinstance(value, list) or type(value) is tuple:  # a named tuple is one record
        items = value
    else:
        items = [value]
    if not items:
        return None
    first = _as_record(items[0])
    if first is None:
        return None
    # An item that is no record counts as one without columns, and is refused for lacking them.
    records = [first, *(_as_record(item) or by_label({}, ()) for item in items[1:])]

    def fetch(place: int) -> list[Any]:
        return [record.column(first.names[place], "A point") for record in records]

    return Frame(first.names, fetch)


def by_name(value: Any) -> Mapping[Any, Any] | None:
    """Return an option as a mapping, if it is one or a series labelled by text; else None."""
    if has_worded_labels(value):
        return dict(_as_series(value).items())
    if isinstance(value, Mapping):
        return value
    return None
