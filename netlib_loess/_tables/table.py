"""The columns that were read from a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.iso_dates import in_coarsest_unit, times_as_text
from .layout import Layout, places_of

Columns = dict[str, NDArray[Any]]


def as_text(values: NDArray[Any]) -> list[str]:
    """Return the values of a column as a message shows them."""
    if values.dtype.kind == "f":
        return [repr(value).removesuffix(".0").replace("nan", "NA") for value in values.tolist()]
    if values.dtype.kind == "O":
        return list(map(str, values))
    return times_as_text(in_coarsest_unit(values))


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of the file, for messages
    columns: Columns  # of numbers, dates and durations
    kept: Columns  # of text; None stands for an empty label
    lines: NDArray[np.int32]  # of each row
    account: str  # of the lines that are no rows; empty if there are none
    layout: Layout
    doubts: Sequence[str]  # warnings that its values may well be wrong
    by: Sequence[str]  # those of the kept columns that label groups

    def place_of(self, asked: str) -> int | None:
        """Return the place, from 0, of a column by name or position; None if it is absent."""
        return next(iter(places_of(self.layout.header, asked)), None)

    def name_for(self, asked: str) -> str:
        """Return the key of a column that was read, from any of its names."""
        own = (*self.layout.wanted, *self.layout.kept)
        same = [name for name in own if self.place_of(name) == self.place_of(asked)]
        if not same:
            return asked
        if asked in own:
            return self.layout.name_for(asked)
        return self.layout.name_for(same[0])

    def row_in_words(self, row: int) -> str:
        """Return a row as it was read, such as "line 2: x = 1, y = 2.5"."""
        columns = {**self.kept, **self.columns}
        cells = (f"{name} = {as_text(values[[row]])[0]}" for name, values in columns.items())
        return f"line {self.lines[row]}: {', '.join(cells)}"
