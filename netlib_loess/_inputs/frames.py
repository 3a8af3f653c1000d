"""Columns out of lists, arrays, mappings, and pandas or polars objects, which are not imported."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import as_floats


def as_frame(value: Any) -> dict[str, Any] | None:
    """Columns by name, or None if the value has no named columns."""
    if isinstance(value, Mapping):
        labels = list(value)
    elif getattr(getattr(value, "dtype", None), "names", None):
        labels = list(value.dtype.names)
    elif hasattr(value, "collect"):
        raise LoessError("This frame is lazy. Pass frame.collect().")
    elif hasattr(value, "columns") and hasattr(value, "__getitem__"):
        labels = list(value.columns)
    else:
        return None
    return {str(label): value[label] for label in labels}


def name_of(series: object) -> str | None:
    name = getattr(series, "name", None)
    return None if name is None or name == "" else str(name)


def column_of(frame: dict[str, Any], name: str, owner: str) -> Any:
    if name not in frame:
        raise LoessError(f"{owner} has no column {name!r}. It has: {', '.join(frame)[:300]}.")
    if as_frame(frame[name]) is not None:
        raise LoessError(f"{owner} has several columns named {name!r}. Rename all but one.")
    return frame[name]


def as_array(value: Any, name: str) -> NDArray[Any]:
    """Of whatever type the values have; masked ones become NaN or NaT."""
    if isinstance(value, np.ma.MaskedArray):
        if value.dtype.kind in "mM":
            return value.filled(value.dtype.type("NaT"))
        return as_floats(value, name)
    if getattr(getattr(value, "dtype", None), "tz", None) is not None:
        return value.to_numpy(dtype="datetime64[ns]")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise LoessError(f"{name} is not a regular array: {error}") from None
    # In a list, one string would turn every number into text and hide the row at fault.
    return np.asarray(value, object) if array.dtype.kind in "US" else array


def check_row_labels(**named: Any) -> None:
    """Rows are paired by position, which is surely wrong for the same labels in another order."""
    indexed = [(n, v.index) for n, v in named.items() if hasattr(getattr(v, "index", 0), "equals")]
    for name, index in indexed[1:]:
        first, labels = indexed[0]
        if len(index) == len(labels) and not index.equals(labels) and index.isin(labels).all():
            raise LoessError(
                f"{name} has the row labels of {first} in another order. Reindex it, or pass "
                f"{name}.to_numpy() to pair the rows by position."
            )
