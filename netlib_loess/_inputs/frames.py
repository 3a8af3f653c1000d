"""Named columns, out of mappings, records and any library's frames."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.foreign import eager_frame, is_a, is_foreign, narwhals
from .._base.messages import LoessError
from .._base.row_labels import RowLabels


class Frame:
    """Columns are fetched when asked for, and those must agree in their row ``labels``."""

    def __init__(self, names: Sequence[object], fetch: Callable[[int], Any]) -> None:
        self.names, self._fetch, self.labels = list(map(str, names)), fetch, RowLabels()
        self.named = True

    @classmethod
    def of(cls, names: Sequence[object], columns: Sequence[Any]) -> Frame:
        return cls(names, columns.__getitem__)

    @classmethod
    def unnamed(cls, columns: Sequence[Any], stem: str = "x") -> Frame:
        """With names made up, as for a matrix."""
        frame = cls.of([stem + str(j) * (len(columns) > 1) for j in range(len(columns))], columns)
        frame.named = False
        return frame

    def renamed(self, names: Sequence[str]) -> Frame:
        return Frame(names, self._fetch)

    def columns(self) -> list[Any]:
        return [self._fetch(place) for place in range(len(self.names))]

    def column(self, name: str, owner: str) -> Any:
        if name not in self.names:
            listed = ", ".join(self.names)[:300]
            raise LoessError(f"{owner} has no column {name!r}. It has: {listed}.")
        if self.names.count(name) > 1:
            raise LoessError(f"{owner} has several columns named {name!r}. Rename all but one.")
        column = self._fetch(self.names.index(name))
        self.labels.add(f"column {name!r} of {owner}", column)
        return column


def _by_label(value: Any, labels: Sequence[Any]) -> Frame:
    return Frame(labels, lambda place: value[labels[place]])


def as_frame(value: Any) -> Frame | None:
    """None if the value has no named columns."""
    if isinstance(value, Frame):
        return value
    if isinstance(value, Mapping):
        return _by_label(value, list(value))
    if is_foreign(value):
        # Its columns may have labels of any type, and share them, which narwhals does not allow.
        if narwhals().dependencies.is_pandas_like_dataframe(value):
            return Frame(list(value.columns), lambda place: value.iloc[:, place])
        if (frame := eager_frame(value)) is not None:
            return Frame(frame.columns, lambda j: frame.get_column(frame.columns[j]).to_native())
        if not is_a(value, "pandas", "Series") and hasattr(value, "columns"):
            return _by_label(value, list(value.columns))  # a table that narwhals does not know
    fields = getattr(getattr(value, "dtype", None), "names", None)
    return _by_label(value, fields) if fields else None


def _as_record(value: Any) -> Frame | None:
    if isinstance(value, tuple) and (fields := getattr(value, "_fields", None)):
        return Frame.of(fields, value)
    if is_a(value, "pandas", "Series"):
        return Frame(value.index, value.iloc.__getitem__)
    return as_frame(value) if isinstance(value, (Mapping, np.void)) else None


def as_rows(value: Any) -> Frame | None:
    """A series or a named tuple as a frame of one row; a list of such records as one of many."""
    value = value if _as_record(value) is None else [value]
    if not (isinstance(value, (list, tuple)) and value and (first := _as_record(value[0]))):
        return None
    records = [_as_record(item) or Frame.of((), ()) for item in value]
    return Frame(first.names, lambda j: [r.column(first.names[j], "A point") for r in records])


def by_name(value: Any) -> Mapping[Any, Any] | None:
    """An option with a value for each of some names: a mapping, or a series labelled by text."""
    if is_a(value, "pandas", "Series") and value.index.inferred_type == "string":
        return dict(value.items())
    return value if isinstance(value, Mapping) else None


def name_of(series: object) -> str | None:
    name = getattr(series, "name", None)
    return None if name is None or name == "" else str(name)


def check_row_labels(**named: Any) -> None:
    """A frame counts with the columns that have been read from it."""
    labels = RowLabels()
    for name, value in named.items():
        if isinstance(value, Frame):
            labels.include(value.labels)
        else:
            labels.add(name, value)
