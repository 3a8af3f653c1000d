"""The one reader: any container to ``Values``, with nothing lost that it says of its values.

An object's type picks its adapter, from the table at the end.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats
from . import frames
from .axes import BARE, Axis, common_axis
from .columns import content_of, ordered_levels, zone_of
from .frames import Frame
from .libraries import index_of, narwhals, series_of
from .units import Unit, in_unit, noted_unit, split_unit
from .values import Values

_MADE_UP_DIMENSION = re.compile(r"dim_\d+")  # as xarray calls those that have no name


def read(value: Any, owner: str, exact: bool = False) -> Values:
    """Return what any object holds. ``owner`` is what messages call it.

    With ``exact``, values are labels, which must not change: tuples stay whole, times keep their
    zone, and integers do not become floats to make room for NaN.
    """
    kind: type = type(value)
    if kind is np.ndarray and value.dtype.kind in "fiubmM":
        return Values(owner, value)
    if kind is Values:
        return value
    adapter = _adapter_for(kind)
    frame = adapter.frame(value)
    if frame is not None:
        return _from_frame(frame, value, owner)
    found = adapter.values(value, owner, exact)
    found.name = getattr(value, "name", None)
    if isinstance(found.name, str) and not found.name:  # as polars' series without a name have
        found.name = None
    return found


def as_frame(value: Any) -> Frame | None:
    """Return the named columns of any object; None if it has none."""
    kind: type = type(value)
    return _adapter_for(kind).frame(value)


def read_column(frame: Frame, name: str, owner: str, exact: bool = False) -> Values:
    """Return what a frame's column holds. ``owner`` is what messages call the frame."""
    column = frame.column(name, owner)
    found = read(column, f"{owner}, column {name!r},", exact)
    if found is column:  # it was read before, and others may hold it
        found = replace(found)
    found.name = name
    found.library = frame.library or found.library
    return found


def as_floats(value: object, owner: str) -> Floats:
    """Return an argument as floats. It has no use for a unit, and one is refused."""
    values = read(value, owner)
    return in_unit(values.floats(), values.unit, None, owner)


def as_vector(value: object, owner: str, length: int | None = None) -> Floats:
    return as_floats(read(value, owner).column(length), owner)


def rows_of(columns: Sequence[Values]) -> Axis:
    """Return the first axis of columns that must have the same rows."""
    first = columns[0]
    if len(columns) == 1:
        return first.axis()
    for column in columns:
        if len(column.array) != len(first.array):
            raise LoessError(
                f"{column.owner} has {len(column.array)} values, but {first.owner} has "
                f"{len(first.array)}. Pass one value per row."
            )
    return common_axis((column.owner, column.axis()) for column in columns)


# ---- Python's and NumPy's own containers


def _as_array(value: Any, owner: str) -> NDArray[Any]:
    try:
        return np.asanyarray(value)
    except (TypeError, ValueError) as error:
        raise LoessError(f"{owner} is not a regular array: {error}") from None


def _blanked(array: NDArray[Any], mask: NDArray[np.bool_], exact: bool) -> NDArray[Any]:
    """Return a copy with NaT, NaN or None where the mask is true."""
    kind = array.dtype.kind
    if kind in "mM":
        return np.where(mask, np.array("NaT", array.dtype), array)
    if kind == "f" or (kind in "iub" and not exact):
        return np.where(mask, np.nan, array)
    return np.where(mask, np.array(None), array.astype(object))


def _from_plain(value: Any, owner: str, exact: bool) -> Values:
    """Read a masked array, a sequence, or anything else that NumPy can convert."""
    if isinstance(value, np.ma.MaskedArray):
        return Values(owner, _blanked(np.asarray(value), np.ma.getmaskarray(value), exact))
    if isinstance(value, Sequence) and not isinstance(value, (str, bytes, memoryview)):
        return _from_items(value, owner, exact)
    array = _as_array(value, owner)
    if type(array) is not np.ndarray and array is not value:
        return read(array, owner, exact)  # the array that it holds may have a mask or a unit
    array = np.asarray(array)
    if array.dtype.kind == "O" and array.ndim and _holds_containers(array.ravel()):
        return _from_items(array.tolist(), owner, exact)
    if array.dtype.kind in "US":
        array = array.astype(object)
    return Values(owner, array)


def _holds_containers(items: Any) -> bool:
    """Return whether any item, at any depth of lists, may have a mask, a unit or labels."""
    kinds = set(map(type, items))
    for kind in kinds - {np.ndarray}:
        if hasattr(kind, "__array__") and not issubclass(kind, np.generic):
            return True
    if not any(issubclass(kind, (list, tuple)) for kind in kinds):
        return False
    lists = [item for item in items if isinstance(item, (list, tuple))]
    return _holds_containers(list(chain.from_iterable(lists)))


def _as_objects(items: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return nested items as an array of objects.

    NumPy's own conversion turns an inner array of fine times into integers.
    """
    if len(shape) == 1:
        return np.fromiter(items, object)
    return np.array([_as_objects(row, shape[1:]) for row in items], object).reshape(shape)


def _joined(items: Sequence[Any], owner: str, exact: bool) -> NDArray[Any]:
    """Return the items as one array.

    Values must not be converted to suit each other: one string would turn every number into text,
    and one nanosecond would wrap distant dates round.
    """
    if exact:
        return np.fromiter(items, object)
    array = _as_array(items, owner)
    if array.dtype.kind in "USmM":
        return _as_objects(items, array.shape)
    return array


def _from_items(items: Sequence[Any], owner: str, exact: bool) -> Values:
    """Read a list. Items that have a unit or labels of their own must agree in them."""
    if not _holds_containers(items):
        return Values(owner, _joined(items, owner, exact))
    each = [read(item, f"item {i} of {owner}", exact) for i, item in enumerate(items)]
    array = _joined([values.array[()] for values in each], owner, exact)
    units: dict[str, Unit | None] = {}
    for values in each:
        if values.unit is not None:
            units[values.unit.text] = values.unit
        elif values.array.dtype.kind != "O":  # a None among quantities is a gap, not a number
            units[""] = None
    if len(units) > 1:
        listed = ", ".join(text or "none" for text in units)
        raise LoessError(f"The items of {owner} differ in unit: {listed}. Convert them to one.")
    inner = [
        common_axis((values.owner, values.axis(place)) for values in each)
        for place in range(array.ndim - 1)
    ]
    return Values(owner, array, (BARE, *inner), next(iter(units.values()), None))


# ---- Series and frames


def _from_series(value: Any, owner: str, exact: bool) -> Values:
    """Read any series that narwhals knows."""
    series = series_of(value)
    inner = read(content_of(series, exact), owner, exact)
    library = series.implementation.name.lower()
    found = Values(owner, inner.array, unit=inner.unit, library=library, zone=zone_of(series))
    index = index_of(value)
    if index is not None:
        found.axes = (Axis(None, index), *[BARE] * (inner.array.ndim - 1))
    if exact:
        found.levels = ordered_levels(series)
    found.is_categorical = series.dtype in (narwhals().Categorical, narwhals().Enum)
    return found


def _from_pandas_series(series: Any, owner: str, exact: bool) -> Values:
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "fiub" and not exact:
        return Values(owner, series.values, (Axis(None, series.index),), library="pandas")
    return _from_series(series, owner, exact)


def _from_pandas_array(value: Any, owner: str, exact: bool) -> Values:
    """Read an index, or an array of pandas' own types. Neither has labels."""
    if getattr(value, "nlevels", 1) > 1:
        return _from_plain(value, owner, exact)
    return replace(read(sys.modules["pandas"].Series(value), owner, exact), axes=())


def _from_polars_series(series: Any, owner: str, exact: bool) -> Values:
    dtype = series.dtype
    if (dtype.is_float() or dtype.is_integer()) and not exact:
        return Values(owner, series.to_numpy(), library="polars")
    return _from_series(series, owner, exact)


def _from_arrow_array(array: Any, owner: str, exact: bool) -> Values:
    return _from_series(sys.modules["pyarrow"].chunked_array([array]), owner, exact)


def _from_frame(frame: Frame, value: Any, owner: str) -> Values:
    """Return a frame as a matrix, with the columns along its last axis.

    One column keeps its type.
    """
    if not frame.names:
        raise LoessError(f"{owner} has no columns. Pass some data.")
    index = index_of(value)
    if index is not None:
        if all(kind == np.float64 for kind in value.dtypes):
            axes = Axis(None, index), Axis(None, value.columns)
            return Values(owner, np.asarray(value), axes, library=frame.library)
        names = value.columns
    else:
        names = frame.names
    owners = [f"{owner}, column {name!r}," for name in frame.names]
    columns = [read(frame.fetch(j), each).column() for j, each in enumerate(owners)]
    if len(columns) == 1:
        arrays = [columns[0].array]
    else:
        arrays = [column.floats() for column in columns]
    rows = rows_of(columns)
    unit = next((c.unit for c in columns if c.unit), None)
    axes = rows, Axis(None, names)
    return Values(owner, np.array(arrays).T, axes, unit, library=frame.library)


# ---- Wrappers. They nest, as a quantity in a DataArray does, so each is read by taking it off.


def _from_xarray(value: Any, owner: str, exact: bool) -> Values:
    indexes = getattr(value, "indexes", {})
    axes = []
    for name in value.dims:
        if _MADE_UP_DIMENSION.fullmatch(str(name)):
            axes.append(Axis(None, indexes.get(name)))
        else:
            axes.append(Axis(name, indexes.get(name)))
    inner = read(value.data, owner, exact)
    unit = inner.unit or noted_unit(value.attrs.get("units"))
    return Values(owner, inner.array, tuple(axes), unit, library="xarray", source=value)


def _from_astropy_masked(value: Any, owner: str, exact: bool) -> Values:
    inner = read(value.unmasked, owner, exact)
    return replace(inner, array=_blanked(inner.array, np.asarray(value.mask), exact))


def _refuse_astropy_times(value: Any, owner: str, exact: bool) -> NoReturn:
    """Refuse them, as a change of their scale may need a download."""
    raise LoessError(
        f"{owner} holds astropy's times. Pass .datetime64 of a Time, with all in one scale, or "
        '.to("day") of a TimeDelta.'
    )


def _from_dask(value: Any, owner: str, exact: bool) -> Values:
    return read(value.compute(), owner, exact)


def _from_quantity(value: Any, owner: str, exact: bool) -> Values:
    """Read an object that may have a unit."""
    quantity = split_unit(value)
    if quantity is None:
        return _from_plain(value, owner, exact)
    bare, unit = quantity
    return replace(read(bare, owner, exact), unit=unit)


def _from_unknown(value: Any, owner: str, exact: bool) -> Values:
    """Read an object of any other library, by asking narwhals and the object."""
    if series_of(value) is not None:
        return _from_series(value, owner, exact)
    if hasattr(type(value), "__dask_graph__") and split_unit(value) is None:
        return _from_dask(value, owner, exact)
    return _from_quantity(value, owner, exact)


# ---- The table


class _Adapter(NamedTuple):
    """How the objects of one type are read."""

    frame: Callable[[Any], Frame | None]  # gives an object's named columns, if it has any
    values: Callable[[Any, str, bool], Values] = _from_plain  # reads it otherwise


# By the library and the name of a class or of one of its bases. The first row that fits counts.
_ADAPTERS = {
    ("pandas", "DataFrame"): _Adapter(frames.pandas_frame),
    ("pandas", "Series"): _Adapter(frames.no_frame, _from_pandas_series),
    ("pandas", "MultiIndex"): _Adapter(frames.multi_index_frame, _from_pandas_array),
    ("pandas", "Index"): _Adapter(frames.no_frame, _from_pandas_array),
    ("pandas", "ExtensionArray"): _Adapter(frames.no_frame, _from_pandas_array),
    ("polars", "DataFrame"): _Adapter(frames.polars_frame),
    ("polars", "Series"): _Adapter(frames.no_frame, _from_polars_series),
    ("pyarrow", "Table"): _Adapter(frames.arrow_frame),
    ("pyarrow", "RecordBatch"): _Adapter(frames.arrow_frame),
    ("pyarrow", "ChunkedArray"): _Adapter(frames.no_frame, _from_series),
    ("pyarrow", "Array"): _Adapter(frames.no_frame, _from_arrow_array),
    ("xarray", "Dataset"): _Adapter(frames.dataset_frame),
    ("xarray", "DataArray"): _Adapter(frames.fields_frame, _from_xarray),
    ("xarray", "Variable"): _Adapter(frames.fields_frame, _from_xarray),
    ("dask", "Array"): _Adapter(frames.fields_frame, _from_dask),
    ("dask", "DataFrame"): _Adapter(frames.dask_frame),
    ("dask_expr", "DataFrame"): _Adapter(frames.dask_frame),
    ("dask", "Series"): _Adapter(frames.no_frame, _from_dask),
    ("dask_expr", "Series"): _Adapter(frames.no_frame, _from_dask),
    ("astropy", "Table"): _Adapter(frames.fields_frame),
    ("astropy", "Row"): _Adapter(frames.astropy_row_frame),
    ("astropy", "TimeBase"): _Adapter(frames.no_frame, _refuse_astropy_times),
    ("astropy", "Masked"): _Adapter(frames.fields_frame, _from_astropy_masked),
    ("astropy", "Quantity"): _Adapter(frames.fields_frame, _from_quantity),
    ("astropy", "Column"): _Adapter(frames.fields_frame, _from_quantity),
    ("pint", "Quantity"): _Adapter(frames.fields_frame, _from_quantity),
    ("netlib_loess", "Frame"): _Adapter(lambda frame: frame),
}
_PLAIN_LIBRARIES = ("builtins", "numpy", "collections", "datetime", "netlib_loess")


def _library_of(kind: type) -> str:
    return str(kind.__module__).partition(".")[0]


@lru_cache(maxsize=256)
def _adapter_for(kind: type) -> _Adapter:
    bases = {(_library_of(base), base.__name__) for base in kind.__mro__}
    for base, adapter in _ADAPTERS.items():
        if base in bases:
            return adapter
    if _library_of(kind) not in _PLAIN_LIBRARIES:
        return _Adapter(frames.unknown_frame, _from_unknown)
    if issubclass(kind, Mapping):
        return _Adapter(frames.mapping_frame)
    return _Adapter(frames.fields_frame)
