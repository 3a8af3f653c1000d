"""What a series of pandas, polars, Arrow or their like holds, by way of narwhals."""

from __future__ import annotations

import re
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.iso_dates import NO_COUNT, starts_of_periods
from .libraries import is_a, narwhals

_ZONE_OF_DATEUTIL = re.compile(r"tzfile\('(?:.*zoneinfo/)?(.*)'\)")  # it is named by its file


def _from_arrow(column: Any) -> NDArray[Any]:
    """Return an Arrow column as an array. Times of day become durations since midnight."""
    arrow = sys.modules["pyarrow"]
    if getattr(column.type, "extension_name", None) == "pandas.period":
        return np.asarray(column.to_pandas())  # it is stored as a count of periods
    if arrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if arrow.types.is_time64(column.type):
        column = column.cast(arrow.int64()).cast(arrow.duration(column.type.unit))
    return np.asarray(column)


def _is_of_periods(dtype: Any) -> bool:
    return hasattr(dtype, "ext_name") and dtype.ext_name() == "pandas.period"


def _from_counts_of_periods(column: Any) -> NDArray[Any]:
    """Return the periods of pandas that a series of polars holds as integers."""
    counts = column.ext.storage().fill_null(NO_COUNT).to_numpy()
    return starts_of_periods(counts, column.dtype.ext_metadata())


def content_of(series: Any, exact: bool) -> Any:
    """Return the array of a narwhals series. Times keep their unit, and any zone becomes UTC."""
    nw = narwhals()
    native = series.to_native()
    if exact and (not series.dtype.is_numeric() or series.null_count()):
        return series.to_list()
    if is_a(native, "pyarrow", "ChunkedArray"):
        return _from_arrow(native)
    if is_a(native.dtype, "pint_pandas", "PintType"):
        return native.array.quantity
    if hasattr(native.dtype, "pyarrow_dtype"):
        return _from_arrow(sys.modules["pyarrow"].array(native))
    if is_a(native, "polars", "Series") and _is_of_periods(native.dtype):
        return _from_counts_of_periods(native)
    if series.dtype == nw.Time:
        return series.cast(nw.Int64).cast(nw.Duration("ns")).to_numpy()
    if series.dtype == nw.Datetime and series.dtype.time_zone:
        return series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
    return np.asarray(native)


def ordered_levels(series: Any) -> list[Any] | None:
    """Return the categories of an ordered categorical, in their order; else None."""
    native = series.to_native()
    if hasattr(getattr(native, "dtype", None), "pyarrow_dtype"):
        native = native.array.__arrow_array__()
    if is_a(native, "pyarrow", "ChunkedArray"):
        if not getattr(native.type, "ordered", False):
            return None
        return native.combine_chunks().dictionary.to_pylist()
    if narwhals().is_ordered_categorical(series):
        return series.cat.get_categories().to_list()
    return None


def zone_of(series: Any) -> str | None:
    """Return the name of the zone that the times of a narwhals series are in."""
    own_type = getattr(series.to_native(), "dtype", None)
    zone = getattr(own_type, "tz", getattr(series.dtype, "time_zone", None))
    if not zone:
        return None
    return _ZONE_OF_DATEUTIL.sub(r"\1", str(zone))
