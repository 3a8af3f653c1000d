"""Frames and series of other libraries, recognised by narwhals. It is imported when one is seen."""

from __future__ import annotations

import sys
from typing import Any

from .._base.messages import LoessError

_NOT_FRAMES = ("builtins", "numpy", "collections", "datetime", "netlib_loess")


def narwhals() -> Any:
    from narwhals.stable import v2

    return v2


def is_foreign(value: object) -> bool:
    return type(value).__module__.partition(".")[0] not in _NOT_FRAMES


def is_a(value: object, library: str, *classes: str) -> bool:
    """Without importing the library."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, c) for c in classes))


def index_of(value: Any) -> Any:
    """None unless it is a frame or a series of pandas or its like."""
    known = narwhals().dependencies
    labelled = known.is_pandas_like_series(value) or known.is_pandas_like_dataframe(value)
    return value.index if labelled else None


def eager_frame(value: object) -> Any:
    """A narwhals frame, or None if the value is none that it knows."""
    nw = narwhals()
    try:
        frame = nw.from_native(value, pass_through=True)
    except nw.exceptions.DuplicateError:
        raise LoessError("The frame has several columns of one name. Rename all but one.") from None
    if isinstance(frame, nw.LazyFrame):
        if not frame.implementation.is_dask():
            raise LoessError("This frame is lazy. Pass frame.collect().")
        return frame.collect()
    return frame if isinstance(frame, nw.DataFrame) else None


def series_of(value: Any) -> Any:
    """A narwhals series, or None. Indexes and the libraries' plain arrays count."""
    if is_a(value, "pyarrow", "Array"):
        value = sys.modules["pyarrow"].chunked_array([value])
    elif is_a(value, "pandas.api.extensions", "ExtensionArray") or (
        is_a(value, "pandas", "Index") and value.nlevels == 1
    ):
        value = sys.modules["pandas"].Series(value)
    series = narwhals().from_native(value, series_only=True, pass_through=True)
    return series if isinstance(series, narwhals().Series) else None
