"""Puts arrays of several dimensions side by side, by their names and labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.messages import OVER_LIMIT, LoessError, LoessWarning, warn
from .axes import Axis, common_axis
from .values import Values

Shape = tuple[int, ...]
_MAX_POINTS = 10**8


def by_dimension(arrays: Sequence[Values]) -> list[Values]:
    """Return the arrays; those whose dimensions have names get all those names, in one order."""
    widest_first = sorted(arrays, key=lambda values: -len(values.dimensions))
    names = list(dict.fromkeys(name for values in widest_first for name in values.dimensions))
    lined_up = []
    for values in arrays:
        if values.dimensions:
            values = values.along(names)
        lined_up.append(values)
    return lined_up


def common_axes(arrays: Sequence[Values], shape: Shape) -> tuple[Axis, ...]:
    """Return the axes of a shape, from arrays that broadcast to it."""
    found = []
    of = "row"
    for place in range(-len(shape), 0):  # broadcasting counts axes from the last
        owned = []
        for each in arrays:
            if each.axes and each.array.ndim >= -place and each.array.shape[place] == shape[place]:
                owned.append((each.owner, each.axis(place)))
        found.append(common_axis(owned, of))
        of = "column"
    return tuple(found)


def alike_in_shape(arrays: Sequence[Values]) -> list[Values]:
    """Return arrays that must have a value for each value of the first, in its order of axes."""
    first, *others = arrays
    for place, other in enumerate(others):
        if first.dimensions and set(other.dimensions) == set(first.dimensions):
            other = other.along(first.dimensions)
            others[place] = other
        if other.array.shape != first.array.shape:
            raise LoessError(
                f"{other.owner} has shape {other.array.shape}, but {first.owner} has "
                f"{first.array.shape}. Give them one shape."
            )
    axes = common_axes([first, *others], first.array.shape)
    return [replace(first, axes=axes), *others]


def grid_shape(columns: Sequence[Values]) -> Shape | None:
    """Return the shape that the columns broadcast to; None if they are vectors of one length.

    A column of shape (m, 1) counts as a vector.
    """
    shapes = {column.array.shape for column in columns}
    have_one_length = len({shape[:1] for shape in shapes}) == 1
    if have_one_length and all(shape[1:] in ((), (1,)) for shape in shapes):
        if len(shapes) > 1 and max(shapes)[0] > 1:
            warn(
                "points has columns of the shapes (m,) and (m, 1), which are paired row by row. "
                "For a grid, give the first the shape (1, m); else flatten the second.",
                LoessWarning,
            )
        return None
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(f"{column.name} has shape {column.array.shape}" for column in columns)
        raise LoessError(
            f"In points, {listed}. Pass one value per row, or shapes that broadcast."
        ) from None
    if np.prod(shape, dtype=float) > _MAX_POINTS:
        raise LoessError(
            f"The grid {shape} has over {_MAX_POINTS:,} points. Use fewer.", OVER_LIMIT
        )
    return shape


def flattened(values: Values, shape: Shape) -> Values:
    """Return a value for each point of the grid."""
    try:
        array = np.broadcast_to(values.array, shape).ravel()
    except ValueError:
        raise LoessError(
            f"{values.owner} has shape {values.array.shape}, which does not broadcast to the "
            f"points' shape, {shape}. Pass one value, or one per point."
        ) from None
    return Values(values.owner, array, unit=values.unit)
