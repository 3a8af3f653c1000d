"""Results that keep the row labels, and the kind of frame, that their input had."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._base.messages import LoessError, require
from .._base.notebooks import columns_html
from .axes import BARE, Axis
from .libraries import narwhals


class Labels(NamedTuple):
    """The library and the row labels that a frame of results is to have."""

    library: str  # such as "pandas" or "polars"
    rows: Axis = BARE

    def _module(self) -> Any:
        if self.library == "xarray":  # it has no frames of its own
            return require("pandas", "frames")
        return require(self.library, "frames")

    def frame(self, names: Sequence[Any], columns: Any) -> Any:
        """Return a frame with these labels.

        ``columns`` is a list of arrays, or a matrix with a row for each column.
        """
        module = self._module()
        if self.library in ("polars", "pyarrow"):
            if len(set(map(str, names))) < len(names):
                raise LoessError("Some columns of the result would share a name. Make them differ.")
            named = dict(zip(map(str, names), columns))
            return narwhals().from_dict(named, backend=module).to_native()
        # The names are set afterwards, as pandas lets several columns share one.
        if isinstance(columns, list):
            values = dict(enumerate(columns))
        else:
            values = columns.T
        found = module.DataFrame(values, index=self.rows.labels)
        found.columns = names
        return found

    def series(self, name: Any, values: Any) -> Any:
        """Return a series with these labels."""
        module = self._module()
        if self.library in ("polars", "pyarrow"):
            return narwhals().new_series(name or "", values, backend=module).to_native()
        return module.Series(values, index=self.rows.labels, name=name)


def frame_with(labels: Labels | None, columns: dict[str, Any]) -> Any:
    """Return a frame of the columns.

    Without labels, it is of pandas, or else of another library that is installed.
    """
    if labels is None:
        installed = (name for name in ("pandas", "polars", "pyarrow") if find_spec(name))
        labels = Labels(next(installed, "pandas"))
    return labels.frame(list(columns), list(columns.values()))


def beside(given: Iterable[tuple[str, Any]], found: dict[str, Any]) -> dict[str, Any]:
    """Return columns of input, and then of results, which keep their names."""
    columns: dict[str, Any] = {}
    for name, values in given:
        while name in found or name in columns:
            name += "_input"
        columns[name] = values
    return columns | found


@dataclass(frozen=True, eq=False)
class Layout:
    """How a result's fields become the rows and columns of a table.

    With ``parts``, such as the names of coefficients, each field has a column for each of them.
    """

    labels: Labels | None = None
    points: tuple[tuple[str, Any], ...] = ()  # columns that stand in for labels
    parts: tuple[str, ...] = ()
    parts_first: bool = False  # whether they run along a field's first axis, and not its last


class Table:
    """A result whose fields are columns. Its layout is no field, and its pickle has no labels."""

    __slots__ = ("_layout",)

    def __getstate__(self) -> dict[str, Any]:
        layout = self._own_layout()
        return {**vars(self), "_layout": (layout.points, layout.parts, layout.parts_first)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        laid_out(self, Layout(None, *vars(self).pop("_layout", ())))  # releases to 1.2 have none

    def __copy__(self) -> Table:
        return laid_out(type(self)(**vars(self)), self._own_layout())

    def __deepcopy__(self, memo: dict[int, Any]) -> Table:
        return laid_out(type(self)(**copy.deepcopy(vars(self), memo)), self._own_layout())

    def _own_layout(self) -> Layout:
        return getattr(self, "_layout", Layout())

    def _columns(self) -> dict[str, Any]:
        """Return the table's columns by name, each flat."""
        layout = self._own_layout()
        columns = {}
        for name, values in vars(self).items():
            if name == "replicates":
                continue
            count = len(layout.parts)
            if not count:
                columns[name] = np.ravel(values)
                continue
            if layout.parts_first:
                each = values.reshape(count, -1)
            else:
                each = values.reshape(-1, count).T
            columns |= {f"{name}_{part}": column for part, column in zip(layout.parts, each)}
        return beside(layout.points, columns)

    def _repr_html_(self) -> str:
        columns = self._columns()
        labels = self._own_layout().labels
        if labels is not None and labels.rows.is_labelled:
            names = labels.rows.labels
        else:
            first_column = next(iter(columns.values()))
            names = range(len(first_column))
        return columns_html(type(self).__name__, beside([("", names)], columns))

    def to_frame(self) -> Any:
        """Put the values in a table, with the labels of the points or the coordinates of a grid.

        Returns
        -------
        frame
            It is of the library that the input was from, or else of pandas. A grid is flattened.
        """
        return frame_with(self._own_layout().labels, self._columns())


AnyTable = TypeVar("AnyTable", bound=Table)


def laid_out(table: AnyTable, layout: Layout) -> AnyTable:
    """Give a table its layout, though it is frozen, and return it."""
    object.__setattr__(table, "_layout", layout)
    return table


def kind_of(labels: Labels | None) -> Labels | None:
    """Return the labels for a frame of the same library with other rows."""
    if labels is None:
        return None
    return Labels(labels.library)
