"""The points at which a fit is evaluated, and results that lie as those points did."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats
from .axes import BARE, Axis, common_axis
from .data import Data
from .labels import AnyTable, Labels, Layout, kind_of, laid_out
from .libraries import is_a
from .lining_up import Shape, by_dimension, common_axes, flattened, grid_shape
from .reading import as_frame, rows_of
from .rows import ALL_ROWS, Rows, are_all_usable, incomplete_rows, rows_without
from .schema import Schema
from .values import Values


@dataclass(eq=False)
class Points:
    """The points at which a fit is evaluated, and how the caller's own lay."""

    x: Floats  # (m, p), the complete points
    rows: Rows  # which of all the points, flattened, those are
    shape: Shape  # of all the points
    axes: tuple[Axis, ...] = ()
    layout: Layout = Layout()  # noqa: RUF009  (it is immutable)
    z: Any = None  # (m, q), the variables of a varying-coefficient model
    are_data: bool = False  # whether they are the fit's own rows
    outside: str | None = None  # the caller's rule for points beyond the data, if one was given
    direct: bool = False  # whether local fits at the points answer, whatever the fit's surface
    given_rows: NDArray[np.intp] | None = None  # the caller's numbers, if `among` chose these
    slope: int = 0  # unless 0, what is asked for is the slope in this predictor, counted from 1

    @classmethod
    def plain(cls, x: Floats) -> Points:
        """Return the rows of x, (m, p), as points without gaps or labels."""
        return cls(x, ALL_ROWS, (len(x),))

    def part(self, piece: slice) -> Points:
        """Return some of the complete points, as if they were all that had been given."""
        x = self.x[piece]
        z = self._z_at(piece)
        return replace(self, x=x, z=z, rows=ALL_ROWS, shape=(len(x),), are_data=False)

    def among(self, places: NDArray[np.intp]) -> Points:
        """Return some of the complete points by themselves. Messages still count all the points."""
        given_rows = self.take(np.arange(self.shape[0]))[places]
        return replace(Points.plain(self.x[places]), given_rows=given_rows)

    def only(self, is_kept: NDArray[np.bool_]) -> Points:
        """Return the points with some complete ones left out, as if those were missing."""
        used = self.rows.align(is_kept, 0).astype(bool)
        return replace(self, x=self.x[is_kept], z=self._z_at(is_kept), rows=Rows(used))

    def _z_at(self, chosen: slice | NDArray[np.bool_]) -> Any:
        if self.z is None:
            return None
        return self.z[chosen]

    def row_number(self, place: int) -> int:
        """Return the caller's number for one of the complete points."""
        if self.rows.used is not None:
            place = np.flatnonzero(self.rows.used)[place]
        if self.given_rows is not None:
            place = self.given_rows[place]
        return int(place)

    def per_point(self, values: Values) -> Values:
        """Return a value for every point, from an argument that has one, or one for each."""
        if not values.array.ndim:
            return flattened(values, self.shape)
        count = int(np.prod(self.shape))
        if len(self.shape) == 1 or (values.array.shape == (count,) and not values.dimensions):
            if values.array.shape not in ((count,), (count, 1)):
                raise LoessError(
                    f"{values.owner} has shape {values.array.shape}. Pass {count} values, one "
                    "a point."
                )
            if len(self.shape) > 1:
                return values
            values = values.column()
        grid = Values("points", np.broadcast_to(0, self.shape), self.axes)
        if set(values.dimensions) <= set(grid.dimensions) and values.dimensions:
            values = values.along(grid.dimensions)
        elif values.array.ndim != len(self.shape):
            raise LoessError(
                f"{values.owner} has shape {values.array.shape}. Give it the points' shape, "
                f"{self.shape}."
            )
        common_axes([grid, values], self.shape)
        return flattened(values, self.shape)

    def take(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return, of a value for each point, those of the complete points."""
        return self.rows.take(values)

    def restore(self, values: NDArray[Any], fill: float = np.nan) -> Floats:
        """Return a result with a row for each complete point, in the shape of all the points."""
        if self.rows.used is None and len(self.shape) == 1:
            return values
        return self.rows.align(values, fill).reshape(*self.shape, *values.shape[1:])

    def table(self, table: AnyTable, parts: tuple[str, ...] = ()) -> AnyTable:
        """Return a table of restored results, told of its rows and its last axis's names."""
        layout = self.layout
        if parts:
            layout = replace(layout, parts=parts)
        return laid_out(table, layout)


def _layout(
    data: Data, points: Any, columns: Mapping[str, Values], axes: tuple[Axis, ...]
) -> Layout:
    """Return what a table at the points shows of them.

    Points keep their labels. Those of a mapping are shown as columns, unless they are series.
    """
    if len(axes) == 1 and is_a(points, "pandas", "Index"):
        return Layout(Labels("pandas", Axis(None, points)))
    library = next((column.library for column in columns.values() if column.library), None)
    is_labelled = len(axes) == 1 and (library is not None or axes[0].labels is not None)
    if is_labelled:
        labels: Labels | None = Labels(library or "pandas", axes[0])
    else:
        labels = kind_of(data.labels)
    if isinstance(points, Mapping) and (library == "xarray" or not is_labelled):
        return Layout(labels, tuple((name, each.array.copy()) for name, each in columns.items()))
    if is_labelled:
        return Layout(labels)
    name = getattr(points, "name", None)
    if name is not None and hasattr(points, "iloc"):  # a row
        return Layout(Labels("pandas", Axis(None, [name])))
    return Layout(labels)


def _on_one_grid(columns: list[Values]) -> tuple[Shape, tuple[Axis, ...], list[Values]]:
    """Return the shape and the axes of all the points, and each column with a value for each."""
    if len(columns) == 1 and columns[0].array.ndim == 1:
        return columns[0].array.shape, (columns[0].axis(),), columns
    columns = by_dimension(columns)
    shape = grid_shape(columns)
    if shape is not None:
        flat = [replace(flattened(each, shape), library=each.library) for each in columns]
        return shape, common_axes(columns, shape), flat
    columns = [each.at_least_1d().column() for each in columns]
    return columns[0].array.shape, (rows_of(columns),), columns


def holds(points: Any, schema: Schema) -> bool:
    """Return whether the points have the columns of those variables."""
    if not schema.named:
        return False
    frame = as_frame(points)
    return frame is not None and schema.is_in(frame)


def _with_z(at: Points, schema: Schema, z: Any) -> tuple[Points, dict[str, Values]]:
    """Return the points with any row labels that z adds to them, and its columns."""
    if len(at.shape) > 1 and len(schema.variables) == 1 and as_frame(z) is None:
        z = {schema.names[0]: z}  # it may have the shape of the grid
    given = schema.columns_in(z, "z")
    columns = {name: at.per_point(each.at_least_1d()) for name, each in given.items()}
    if len(at.shape) == 1:
        owned = [("points", at.axes[0]), *(("z", each.axis()) for each in given.values())]
        at = replace(at, axes=(common_axis(owned),))
    return at, columns


def _own_rows(data: Data) -> Points:
    """Return the data's rows as points. Those that were dropped keep their places."""
    count = len(data.x)
    if data.rows.used is not None:
        count = len(data.rows.used)
    axis = BARE
    if data.labels is not None:
        axis = data.labels.rows
    return Points(data.x, data.rows, (count,), (axis,), Layout(data.labels), are_data=True)


def gather_points(
    data: Data,
    points: Any,
    missing: str | None = None,
    *,
    z_schema: Schema | None = None,
    z: Any = None,
    needs_z: bool = False,
) -> Points:
    """Return the points, or for None the data's own rows. ``missing`` is by default the data's.

    The variables of a ``z_schema`` come from ``z``, or else from the points.
    """
    if points is None:
        return _own_rows(data)
    x = data.schema.plain_numbers(points)
    if x is not None and z_schema is None and are_all_usable(x):
        return Points(x, ALL_ROWS, (len(x),), (BARE,), data.layout_of_plain_points)

    # Read the columns, and give each a value for every point.
    missing = missing or data.missing
    columns = data.schema.columns_in(points, "points")
    held = {}  # the columns of z, if the points have them
    if z_schema and holds(points, z_schema):
        held = z_schema.columns_in(points, "points")
    shape, axes, flat = _on_one_grid([*columns.values(), *held.values()])
    held = dict(zip(held, flat[len(columns) :]))
    columns = dict(zip(columns, flat))
    at = Points(data.schema.numbers(columns), ALL_ROWS, shape, axes)
    at.layout = _layout(data, points, columns, axes)

    # Leave out the points that have a gap, in x or in z.
    gaps = [incomplete_rows(at.x, missing, "points", data.schema)]
    if needs_z and z_schema:
        if z is None and not held:
            raise LoessError(
                f"This needs z at the points. Pass z=, or a frame that has "
                f"{', '.join(z_schema.source_columns)}."
            )
        if z is not None:
            at, held = _with_z(at, z_schema, z)
        at.z = z_schema.numbers(held)
        gaps.append(incomplete_rows(at.z, missing, "z", z_schema))
    at.rows = rows_without(gaps)
    at.x = at.rows.take(at.x)
    if at.z is not None:
        at.z = at.rows.take(at.z)
    return at
