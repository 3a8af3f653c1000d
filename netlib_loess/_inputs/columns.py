"""One column, from any library, as a NumPy array of whatever type its values have."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.foreign import is_a, narwhals, series_of
from .._base.messages import LoessError
from .._base.numbers import Floats, as_floats, as_vector
from .frames import as_frame
from .times import as_times


def _from_arrow(column: Any) -> NDArray[Any]:
    arrow = sys.modules["pyarrow"]
    if arrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if arrow.types.is_time64(column.type):
        column = column.cast(arrow.int64()).cast(arrow.duration(column.type.unit))
    return np.asarray(column)


def _from_series(series: Any) -> NDArray[Any]:
    """Times keep their unit, and those with a zone become UTC."""
    nw, native = narwhals(), series.to_native()
    if is_a(native, "pyarrow", "ChunkedArray"):
        return _from_arrow(native)
    if hasattr(native.dtype, "pyarrow_dtype"):
        return _from_arrow(sys.modules["pyarrow"].array(native))
    if series.dtype == nw.Time:
        return series.cast(nw.Int64).cast(nw.Duration("ns")).to_numpy()
    if series.dtype == nw.Datetime and series.dtype.time_zone:
        return series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
    return np.asarray(native)


def as_array(value: Any, name: str) -> NDArray[Any]:
    """Masked values become NaN or NaT."""
    if type(value) is np.ndarray and value.dtype.kind == "f":
        return value
    if isinstance(value, np.ma.MaskedArray):
        if value.dtype.kind in "mM":
            return value.filled(value.dtype.type("NaT"))
        return as_floats(value, name)
    if (series := series_of(value)) is not None:
        return _from_series(series)
    if (frame := as_frame(value)) is not None:
        if len(frame.names) != 1:
            raise LoessError(f"{name} has {len(frame.names)} columns. Pass one value per row.")
        return as_array(frame.column(frame.names[0], name), name)
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise LoessError(f"{name} is not a regular array: {error}") from None
    # A list's values must not be converted to suit each other: one string would turn every number
    # into text, and one nanosecond would wrap distant dates round.
    mixed = array.dtype.kind in ("USmM" if isinstance(value, (list, tuple)) else "US")
    return _as_objects(value, array.shape) if mixed else array


def _as_objects(value: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """NumPy's own conversion turns an inner array of fine times into integers."""
    if len(shape) < 2:
        return np.fromiter(value if shape else [np.asarray(value).item()], object).reshape(shape)
    return np.array([_as_objects(row, shape[1:]) for row in value], object).reshape(shape)


def as_numbers(value: Any, name: str, length: int | None = None) -> Floats:
    """A column that cannot be of times."""
    return as_vector(np.atleast_1d(as_array(value, name)), name, length)


def as_labels(value: Any) -> list[Any]:
    """A column's values as Python objects."""
    if (series := series_of(value)) is not None:
        return series.to_list()
    return value.tolist() if isinstance(value, np.ndarray) else list(value)


def columns_with_times(table: Any) -> list[NDArray[Any]] | None:
    """The columns of a frame or a matrix, if any of them holds times."""
    if not isinstance(table, Mapping) and (frame := as_frame(table)) is not None:
        columns = [as_array(column, "X") for column in frame.columns()]
    elif isinstance(table, (np.ndarray, list, tuple)) and (array := as_array(table, "X")).ndim == 2:
        columns = list(array.T)
    else:
        return None
    return columns if any(as_times(column, "X") for column in columns) else None
