"""Frames and series of other libraries, recognised by narwhals. It is imported when one is seen."""

from __future__ import annotations

import sys
from typing import Any

from .._base.messages import LoessError


def narwhals() -> Any:
    from narwhals.stable import v2

    return v2


def is_a(value: object, library: str, *classes: str) -> bool:
    """Return whether a value is of one of a library's classes, without importing the library."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, c) for c in classes))


def index_of(value: Any) -> Any:
    """Return the index of a frame or a series of pandas or its like; else None."""
    known = narwhals().dependencies
    if known.is_pandas_like_series(value) or known.is_pandas_like_dataframe(value):
        return value.index
    return None


def eager_frame(value: object) -> Any:
    """Return a narwhals frame, or None if the value is none that it knows."""
    nw = narwhals()
    try:
        frame = nw.from_native(value, pass_through=True)
    except nw.exceptions.DuplicateError:
        raise LoessError("The frame has several columns of one name. Rename all but one.") from None
    if isinstance(frame, nw.LazyFrame):
        if not frame.implementation.is_dask():  # which narwhals' own wrapper may hold
            raise LoessError("This frame is lazy. Pass frame.collect().")
        return frame.collect()
    if isinstance(frame, nw.DataFrame):
        return frame
    return None


def series_of(value: Any) -> Any:
    """Return a narwhals series, or None if the value is none that it knows."""
    series = narwhals().from_native(value, series_only=True, pass_through=True)
    if isinstance(series, narwhals().Series):
        return series
    return None
