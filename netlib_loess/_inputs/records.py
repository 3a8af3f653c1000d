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
    return value if is_a(value, "pandas", "Series") else None


def has_worded_labels(value: Any) -> bool:
    series = _as_series(value)
    return series is not None and series.index.inferred_type == "string"


def _only_cell(column: Any) -> Any:
    """Return a column's one cell as an array of no dimensions, which keeps its unit and mask."""
    return column.reshape(())


def _as_record(value: Any) -> Frame | None:
    if isinstance(value, tuple) and (fields := getattr(value, "_fields", None)):
        return Frame(fields, value.__getitem__)
    if is_a(value, "astropy.table", "Row") and (columns := as_frame(value)):
        return Frame(columns.names, lambda place: _only_cell(columns.fetch(place)))
    series = _as_series(value)
    if series is None:
        return as_frame(value) if isinstance(value, (Mapping, np.void)) else None
    if series.index.inferred_type not in ("string", "integer", "mixed", "mixed-integer"):
        return None
    return Frame(series.index, getattr(value, "iloc", value).__getitem__)


def as_rows(value: Any) -> Frame | None:
    """Return a record, or a list of records, as the rows of a frame; else None."""
    items = value if isinstance(value, list) or type(value) is tuple else [value]
    if not (items and (first := _as_record(items[0]))):
        return None
    records = [first, *(_as_record(item) or by_label({}, ()) for item in items[1:])]
    return Frame(first.names, lambda j: [r.column(first.names[j], "A point") for r in records])


def by_name(value: Any) -> Mapping[Any, Any] | None:
    """Return an option as a mapping, if it is one or a series labelled by text; else None."""
    if has_worded_labels(value):
        return dict(_as_series(value).items())
    return value if isinstance(value, Mapping) else None
