"""``read``: any container to ``Values``, with nothing lost that it says of its values."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.iso_dates import NO_COUNT, starts_of_periods
from .._base.messages import LoessError
from .._base.numbers import Floats
from .axes import BARE, Axis, common_axis
from .frames import Frame, as_frame
from .libraries import index_of, is_a, is_foreign, narwhals, series_of
from .units import in_unit, noted_unit, split_unit
from .values import Values

_MADE_UP_DIMENSION = re.compile(r"dim_\d+")  # as xarray calls those that have no name
_ZONE_OF_DATEUTIL = re.compile(r"tzfile\('(?:.*zoneinfo/)?(.*)'\)")  # it is named by its file


def read(value: Any, owner: str, exact: bool = False) -> Values:
    """``owner`` is what messages call the value.

    With ``exact``, values are labels, which must not change: tuples stay whole, times keep their
    zone, and integers do not become floats to make room for NaN.
    """
    if type(value) is np.ndarray and value.dtype.kind in "fiubmM":
        return Values(owner, value)
    if isinstance(value, Values):
        return value
    if (frame := as_frame(value)) is not None:
        return _from_frame(frame, value, owner)
    if not is_foreign(value):
        return _from_plain(value, owner, exact)
    found = _from_foreign(value, owner, exact) or _from_plain(value, owner, exact)
    name = getattr(value, "name", None)
    return replace(found, name=None if isinstance(name, str) and not name else name)


def read_column(frame: Frame, name: str, owner: str, exact: bool = False) -> Values:
    found = read(frame.column(name, owner), f"{owner}, column {name!r},", exact)
    return replace(found, name=name, library=frame.library or found.library)


def as_floats(value: object, owner: str) -> Floats:
    """For an argument that has no use for a unit, and refuses one."""
    values = read(value, owner)
    return in_unit(values.floats(), values.unit, None, owner)


def as_vector(value: object, owner: str, length: int | None = None) -> Floats:
    return as_floats(read(value, owner).column(length), owner)


def _as_array(value: Any, owner: str) -> NDArray[Any]:
    try:
        return np.asanyarray(value)
    except (TypeError, ValueError) as error:
        raise LoessError(f"{owner} is not a regular array: {error}") from None


def _blanked(array: NDArray[Any], mask: NDArray[np.bool_], exact: bool) -> NDArray[Any]:
    if array.dtype.kind in "mM":
        return np.where(mask, np.array("NaT", array.dtype), array)
    if array.dtype.kind in ("f" if exact else "fiub"):
        return np.where(mask, np.nan, array)
    return np.where(mask, np.array(None), array.astype(object))


def _from_plain(value: Any, owner: str, exact: bool) -> Values:
    if isinstance(value, np.ma.MaskedArray):
        return Values(owner, _blanked(np.asarray(value), np.ma.getmaskarray(value), exact))
    if isinstance(value, Sequence) and not isinstance(value, (str, bytes, memoryview)):
        return _from_items(value, owner, exact)
    if type(array := _as_array(value, owner)) is not np.ndarray and array is not value:
        return read(array, owner, exact)  # the array that it holds may have a mask or a unit
    array = np.asarray(array)
    if array.dtype.kind == "O" and array.ndim and _holds_containers(array.ravel()):
        return _from_items(array.tolist(), owner, exact)
    return Values(owner, array.astype(object) if array.dtype.kind in "US" else array)


def _from_foreign(value: Any, owner: str, exact: bool) -> Values | None:
    """Wrappers nest, as a quantity in a DataArray does, so each is read by taking it off."""
    if is_a(value, "xarray", "DataArray", "Variable"):
        return _from_xarray(value, owner, exact)
    if (series := series_of(value)) is not None:
        return _from_series(series, value, owner, exact)
    if is_a(value, "astropy.utils.masked", "Masked"):
        inner = read(value.unmasked, owner, exact)
        return replace(inner, array=_blanked(inner.array, np.asarray(value.mask), exact))
    if is_a(value, "astropy.time", "Time", "TimeDelta"):  # a change of scale may need a download
        raise LoessError(
            f"{owner} holds astropy's times. Pass .datetime64 of a Time, with all in one scale, or "
            '.to("day") of a TimeDelta.'
        )
    if (quantity := split_unit(value)) is not None:
        return replace(read(quantity[0], owner, exact), unit=quantity[1])
    if hasattr(type(value), "__dask_graph__"):
        return read(value.compute(), owner, exact)
    return None


def _from_xarray(value: Any, owner: str, exact: bool) -> Values:
    indexes = getattr(value, "indexes", {})
    axes = tuple(
        Axis(None if _MADE_UP_DIMENSION.fullmatch(str(name)) else name, indexes.get(name))
        for name in value.dims
    )
    inner = read(value.data, owner, exact)
    unit = inner.unit or noted_unit(value.attrs.get("units"))
    return Values(owner, inner.array, axes, unit, library="xarray", source=value)


def _from_arrow(column: Any) -> NDArray[Any]:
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


def _content(series: Any, exact: bool) -> Any:
    """Of a narwhals series. Times keep their unit, and those with a zone become UTC."""
    nw, native = narwhals(), series.to_native()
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


def _ordered_levels(series: Any) -> list[Any] | None:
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


def _from_series(series: Any, value: Any, owner: str, exact: bool) -> Values:
    inner, index = read(_content(series, exact), owner, exact), index_of(value)
    axes = () if index is None else (Axis(None, index), *[BARE] * (inner.array.ndim - 1))
    levels = _ordered_levels(series) if exact else None
    library = series.implementation.name.lower()
    found = Values(owner, inner.array, axes, inner.unit, library=library, levels=levels)
    found.is_categorical = series.dtype in (narwhals().Categorical, narwhals().Enum)
    zone = getattr(getattr(value, "dtype", None), "tz", getattr(series.dtype, "time_zone", None))
    if zone:
        found.zone = _ZONE_OF_DATEUTIL.sub(r"\1", str(zone))
    return found


def _from_frame(frame: Frame, value: Any, owner: str) -> Values:
    """As a matrix, with the columns along its last axis. One column keeps its type."""
    if not frame.names:
        raise LoessError(f"{owner} has no columns. Pass some data.")
    if (index := index_of(value)) is not None:
        if all(kind == np.float64 for kind in value.dtypes):
            axes = Axis(None, index), Axis(None, value.columns)
            return Values(owner, np.asarray(value), axes, library=frame.library)
        names = value.columns
    else:
        names = frame.names
    owners = [f"{owner}, column {name!r}," for name in frame.names]
    columns = [read(frame.fetch(j), each).column() for j, each in enumerate(owners)]
    arrays = [column.array if len(columns) == 1 else column.floats() for column in columns]
    rows, unit = rows_of(columns), next((c.unit for c in columns if c.unit), None)
    axes = rows, Axis(None, names)
    return Values(owner, np.array(arrays).T, axes, unit, library=frame.library)


def rows_of(columns: Sequence[Values]) -> Axis:
    """The first axis of columns that must have the same rows."""
    first = columns[0]
    for column in columns:
        if len(column.array) != len(first.array):
            raise LoessError(
                f"{column.owner} has {len(column.array)} values, but {first.owner} has "
                f"{len(first.array)}. Pass one value per row."
            )
    return common_axis((column.owner, column.axis()) for column in columns)


def _holds_containers(items: Any) -> bool:
    """Whether any item, at any depth of lists, may have a mask, a unit or labels."""
    kinds = set(map(type, items))
    if any(hasattr(k, "__array__") and not issubclass(k, np.generic) for k in kinds - {np.ndarray}):
        return True
    if not any(issubclass(kind, (list, tuple)) for kind in kinds):
        return False
    return _holds_containers(list(chain(*(i for i in items if isinstance(i, (list, tuple))))))


def _as_objects(items: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """NumPy's own conversion turns an inner array of fine times into integers."""
    if len(shape) == 1:
        return np.fromiter(items, object)
    return np.array([_as_objects(row, shape[1:]) for row in items], object).reshape(shape)


def _joined(items: Sequence[Any], owner: str, exact: bool) -> NDArray[Any]:
    """Values must not be converted to suit each other: one string would turn every number into
    text, and one nanosecond would wrap distant dates round."""
    if exact:
        return np.fromiter(items, object)
    array = _as_array(items, owner)
    return _as_objects(items, array.shape) if array.dtype.kind in "USmM" else array


def _from_items(items: Sequence[Any], owner: str, exact: bool) -> Values:
    if not _holds_containers(items):
        return Values(owner, _joined(items, owner, exact))
    each = [read(item, f"item {i} of {owner}", exact) for i, item in enumerate(items)]
    array = _joined([values.array[()] for values in each], owner, exact)
    units = {
        v.unit.text if v.unit else "": v.unit for v in each if v.unit or v.array.dtype.kind != "O"
    }
    if len(units) > 1:
        listed = ", ".join(text or "none" for text in units)
        raise LoessError(f"The items of {owner} differ in unit: {listed}. Convert them to one.")
    inner = [
        common_axis((values.owner, values.axis(place)) for values in each)
        for place in range(array.ndim - 1)
    ]
    return Values(owner, array, (BARE, *inner), next(iter(units.values()), None))
