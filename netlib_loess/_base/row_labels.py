"""Rows are paired by position, which is surely wrong for the same labels in another order."""

from __future__ import annotations

from typing import Any

import numpy as np

from .foreign import is_foreign, narwhals
from .messages import LoessError, LoessWarning, warn


def index_of(value: object) -> Any:
    """None unless it is a frame or a series of pandas or its like."""
    if not is_foreign(value):
        return None
    known = narwhals().dependencies
    labelled = known.is_pandas_like_series(value) or known.is_pandas_like_dataframe(value)
    return getattr(value, "index") if labelled else None  # noqa: B009


def _is_reordered(first: Any, second: Any) -> bool:
    if len(first) != len(second) or first.equals(second):
        return False
    if first.dtype != second.dtype or first.nlevels + second.nlevels > 2:
        first, second = (index.to_flat_index().astype(object) for index in (first, second))
    one, two = np.split(first.append(second).factorize()[0], 2)
    return bool((one != two).any() and (np.isin(two, one).all() or np.isin(one, two).all()))


class RowLabels:
    """Holds the labels of everything added against those of the first that had any."""

    def __init__(self) -> None:
        self._first: tuple[str, Any] | None = None

    def _compare(self, name: str, index: Any) -> None:
        if self._first is None:
            self._first = name, index
        elif _is_reordered(self._first[1], index):
            raise LoessError(
                f"{name} has the row labels of {self._first[0]} in another order. Reindex it, or "
                "pass its .to_numpy() to pair the rows by position."
            )

    def add(self, name: str, value: object) -> None:
        if (index := index_of(value)) is not None:
            self._compare(name, index)

    def include(self, other: RowLabels) -> None:
        if other._first is not None:
            self._compare(*other._first)


def warn_if_reordered(**named: object) -> None:
    """For interfaces whose own convention is to ignore labels."""
    labels = RowLabels()
    try:
        for name, value in named.items():
            labels.add(name, value)
    except LoessError as error:
        warn(f"The rows are paired by position, but {error}", LoessWarning)
