"""Points given as a mapping of arrays or scalars that broadcast, and results of that shape."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from .._base.messages import OVER_LIMIT, LoessError, LoessWarning, warn
from .columns import as_array
from .data import data_of
from .labels import Labels, Layout, Table, first_labels, kind_of, lay_out
from .schema import Schema

Method = TypeVar("Method", bound=Callable[..., Any])
Shape = tuple[int, ...]
_MAX_POINTS = 10**8
_PER_POINT = {"weights", "radius", "z"}


def _shape_of(value: Any, name: object) -> Shape:
    return tuple(value.shape if hasattr(value, "shape") else as_array(value, str(name)).shape)


def _common_shape(shapes: dict[Any, Shape]) -> Shape | None:
    """None for columns of one length, where (m, 1) counts as (m,)."""
    kinds = set(shapes.values())
    if len({shape[:1] for shape in kinds}) == 1 and all(shape[1:] in ((), (1,)) for shape in kinds):
        if len(kinds) > 1 and max(kinds)[0] > 1:
            warn(
                "points has columns of the shapes (m,) and (m, 1), which are paired row by row. "
                "For a grid, give the first the shape (1, m); else flatten the second.",
                LoessWarning,
            )
        return None
    try:
        shape = np.broadcast_shapes(*kinds)
    except ValueError:
        listed = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise LoessError(
            f"In points, {listed}. Pass one value per row, or shapes that broadcast."
        ) from None
    if np.prod(shape, dtype=float) > _MAX_POINTS:
        raise LoessError(
            f"The grid {shape} has over {_MAX_POINTS:,} points. Use fewer.", OVER_LIMIT
        )
    return shape


def _flat(value: Any, name: object, shape: Shape) -> Any:
    if _shape_of(value, name) == shape == shape[:1]:
        return value  # with its labels
    try:
        return np.broadcast_to(as_array(value, str(name)), shape).ravel()
    except ValueError:
        raise LoessError(f"{name} does not broadcast to the points' shape, {shape}.") from None


def _per_point(value: Any, name: str, shape: Shape) -> Any:
    return _flat(value, name, shape) if np.ndim(value) == len(shape) > 1 else value


def flatten(points: Any, *schemas: Schema) -> tuple[Any, Shape | None]:
    """The points as columns, and the shape of their grid if they form one."""
    if not isinstance(points, Mapping):
        return points, None
    wanted = {name for schema in schemas for name in (*schema.names, *schema.source_columns)}
    keys = [key for key in points if str(key) in wanted] or list(points) * (not schemas[0].named)
    if not keys or (shape := _common_shape({k: _shape_of(points[k], k) for k in keys})) is None:
        return points, None
    return {key: _flat(points[key], key, shape) for key in keys}, shape


def unflatten(result: Any, shape: Shape, axis: int = 0) -> Any:
    if isinstance(result, dict):
        return {name: unflatten(values, shape, axis) for name, values in result.items()}
    if is_dataclass(result) and not isinstance(result, type):
        parts = {
            f.name: (getattr(result, f.name), axis + (f.name == "replicates"))
            for f in fields(result)
        }
        return replace(result, **{k: unflatten(v, shape, at) for k, (v, at) in parts.items()})
    return result.reshape(*result.shape[:axis], *shape, *result.shape[axis + 1 :])


def _rows_of(model: Any, points: Any, count: int) -> tuple[Labels | None, Any]:
    """The labels of ``count`` points; and, if they have none, their columns."""
    data = data_of(model)
    labels = data.labels if points is None else first_labels(points)
    if labels and labels.index is not None and len(labels.index) != count:  # a row, or a scalar
        labels = Labels(labels.library, [points.name] if hasattr(points, "name") else None)
    if labels or not isinstance(points, Mapping):
        return labels or kind_of(data.labels), ()
    wanted = {*data.schema.names, *data.schema.source_columns}
    columns = (
        (str(k), as_array(v, str(k)).flatten()) for k, v in points.items() if str(k) in wanted
    )
    return kind_of(data.labels), tuple(columns)


def takes_points(method: Method) -> Method:
    """For a function of a fit and then ``points``. It takes grids, and its table keeps labels.

    A fit's ``__loess_points__`` may give more schemas that points serve, the axis of results that
    runs along points, and the names along their other axis.
    """

    @functools.wraps(method)
    def on_any_points(*arguments: Any, **options: Any) -> Any:
        model = arguments[0] if arguments else options.get("model")
        points = arguments[1] if len(arguments) > 1 else options.get("points")
        if not hasattr(model, "__loess_data__"):
            return method(*arguments, **options)
        more, axis, parts = getattr(model, "__loess_points__", lambda: ((), 0, ()))()
        flat, shape = points, None
        if isinstance(points, Mapping):
            flat, shape = flatten(points, data_of(model).schema, *more)
        if shape is not None:
            for name in _PER_POINT & options.keys():
                options[name] = _per_point(options[name], name, shape)
            if len(arguments) > 1:
                arguments = (model, flat, *(_per_point(a, "z", shape) for a in arguments[2:]))
            else:
                options["points"] = flat
        found = method(*arguments, **options)
        result = found if shape is None else unflatten(found, shape, axis)
        if isinstance(result, Table):
            parts = parts if found.fit.ndim > 1 else ()
            rows = _rows_of(model, flat, found.fit.size // max(1, len(parts)))
            lay_out(result, Layout(*rows, tuple(map(str, parts)), axis > 0))
        return result

    return cast(Method, on_any_points)
