"""The data of a model call: x, y and weights in any of their forms, less the missing rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import OVER_LIMIT, LoessError, check_choice
from .._base.numbers import Floats, as_vector, pieces
from .columns import as_array
from .formula.terms import Factor, Part, parse_formula
from .frames import Frame, as_frame, check_row_labels, name_of
from .labels import Labels, beside, first_labels, frame_with
from .schema import Schema, Variable, term_values

MISSING = ("raise", "drop")
_FLOAT = np.dtype(np.float64)
MAX_VALUE = 1e100  # as in the engine


@dataclass(frozen=True, eq=False)
class Rows:
    """Which of the caller's rows a model uses; ``used`` is None if all."""

    used: NDArray[np.bool_] | None

    def take(self, values: NDArray[Any]) -> NDArray[Any]:
        return values if self.used is None else values[self.used]

    def align(self, values: NDArray[Any], fill: float = np.nan, axis: int = 0) -> Floats:
        """Puts the rows that were left out back, holding ``fill``."""
        if self.used is None:
            return values
        values = np.moveaxis(values, axis, 0)
        out = np.full((len(self.used), *values.shape[1:]), fill, float)
        out[self.used] = values
        return np.moveaxis(out, 0, axis)


ALL_ROWS = Rows(None)


def aligned_matrix(
    compute: Callable[[slice], Floats], shape: tuple[int, int], points: Rows, rows: Rows
) -> Floats:
    """Operator rows, a piece at a time: NaN for points that were left out, and 0 for such rows."""
    places = np.arange(shape[0]) if points.used is None else np.flatnonzero(points.used)
    out = np.empty(
        [size if r.used is None else len(r.used) for size, r in zip(shape, (points, rows))]
    )
    if points.used is not None:
        out[~points.used] = np.nan
    for piece in pieces(*shape):
        out[places[piece]] = rows.align(compute(piece), 0, axis=1)
    return out


def complete_rows(columns: list[tuple[str, Floats]], missing: str) -> Rows:
    """Checks values before any row is dropped, so that messages give the caller's row numbers."""
    check_choice("missing", missing, MISSING)
    used = None
    for name, values in columns:
        if len(values) == 0 or max(-values.min(), values.max()) <= MAX_VALUE:
            continue
        for row in np.flatnonzero(np.isfinite(values) & (np.abs(values) > MAX_VALUE))[:1]:
            raise LoessError(
                f"{name} is {values[row]:g} in row {row} (counting from 0), beyond the limit of "
                f"{MAX_VALUE:g}. Rescale it.",
                OVER_LIMIT,
            )
        bad = np.isinf(values) if missing == "drop" else ~np.isfinite(values)
        for row in np.flatnonzero(bad)[:1]:
            what, cure = "missing (NaN)", 'Fill it in, or fit with missing="drop"'
            if np.isinf(values[row]):
                what, cure = "infinite", "Give it a finite value"
            raise LoessError(f"{name} is {what} in row {row} (counting from 0). {cure}.")
        used = ~np.isnan(values) if used is None else used & ~np.isnan(values)
    return Rows(used)


def labelled(schema: Schema, matrix: Floats, owner: str) -> list[tuple[str, Floats]]:
    return [
        (owner if name == owner else f"{owner}, column {name!r},", column)
        for name, column in zip(schema.names, matrix.T)
    ]


def read_points(schema: Schema, points: Any, missing: str) -> tuple[Floats, Rows]:
    """New points as numbers, less the incomplete ones."""
    matrix = schema.read(points)
    rows = complete_rows(labelled(schema, matrix, "points"), missing)
    return rows.take(matrix), rows


@dataclass(frozen=True, eq=False)
class Data:
    schema: Schema
    response: str
    x: Floats
    y: Floats
    weights: Floats | None
    rows: Rows
    missing: str
    labels: Labels | None = None

    @cached_property
    def prior(self) -> Floats:
        """The weights, which are ones if none were given."""
        return np.ones(len(self.y)) if self.weights is None else self.weights

    @classmethod
    def complete(
        cls,
        predictors: tuple[Schema, Floats],
        response: tuple[str, Any],
        weights: Any,
        missing: str,
        more: list[tuple[str, Floats]] | None = None,
    ) -> Data:
        """``more`` are further columns whose gaps count too."""
        (schema, x), n = predictors, len(predictors[1])
        y = as_vector(as_array(response[1], "y"), "y", n)
        columns = [*labelled(schema, x, "x"), ("y", y)]
        columns += [(name, as_vector(values, name, n)) for name, values in more or []]
        if weights is not None:
            weights = as_vector(as_array(weights, "weights"), "weights", n)
            columns.append(("weights", weights))
            for row in np.flatnonzero(weights < 0)[:1]:
                raise LoessError(
                    f"weights is negative ({weights[row]:g}) in row {row} (counting from 0). "
                    "Use 0 to leave a row out."
                )
        rows = complete_rows(columns, missing)
        if not len(rows.take(y)):
            cause = "Every row has a missing value" if n else "x and y have no rows"
            raise LoessError(f"{cause}. Pass some data.")
        if weights is not None and not (weights := rows.take(weights)).any():
            raise LoessError("All weights are zero. Give some rows a positive weight.", 121)
        return cls(schema, response[0], rows.take(x), rows.take(y), weights, rows, missing)

    def to_plain(self) -> dict[str, Any]:
        """What a pickle holds."""
        kept = {name: getattr(self, name) for name in ("response", "x", "y", "weights", "missing")}
        return {**kept, "schema": self.schema.to_plain(), "rows": {"used": self.rows.used}}

    @classmethod
    def from_plain(cls, plain: Any) -> Data:
        kept = {name: plain[name] for name in ("response", "x", "y", "weights", "missing")}
        return cls(Schema.from_plain(plain["schema"]), rows=Rows(plain["rows"]["used"]), **kept)

    def to_frame(self, fitted: Floats, **more: Floats) -> Any:
        """The data and a fit to them, with a row for each that was given."""
        x = self.rows.align(self.x)
        given = [(v.name, v.shown(column)) for v, column in zip(self.schema.variables, x.T)]
        found = {"fit": fitted, "residual": self.y - fitted, **more}
        found = {name: self.rows.align(values) for name, values in found.items()}
        return frame_with(
            self.labels, beside([*given, (self.response, self.rows.align(self.y))], found)
        )

    def copy(self) -> Data:
        """For results that keep the data, which may be views of the caller's arrays."""
        weights = None if self.weights is None else self.weights.copy()
        return replace(self, x=self.x.copy(), y=self.y.copy(), weights=weights)


def data_of(model: Any) -> Data:
    """Of any kind of fit: each has ``__loess_data__``."""
    return model.__loess_data__()


def frame_of(data: Any) -> Frame:
    frame = as_frame(data)
    if frame is None:
        raise LoessError("Formulas and column names need data=, a frame or a mapping of columns.")
    return frame


def framed(value: Any) -> Any:
    """As a ``Frame`` if it is one, which then remembers the labels of the columns that are read."""
    return as_frame(value) or value


def is_formula(x: Any, y: Any) -> bool:
    if not (isinstance(x, str) and "~" in x):
        return False
    if y is not None:
        raise LoessError("A formula names the response itself. Leave y out and pass data=frame.")
    return True


def look_up(value: Any, data: Any) -> Any:
    """A column name stands for that column of ``data``, and several for a frame of them."""
    if isinstance(value, str):
        return frame_of(data).column(value, "data")
    if isinstance(value, (list, tuple)) and value and all(isinstance(v, str) for v in value):
        return value if data is None else {name: look_up(name, data) for name in value}
    return value


def learn_predictors(x: Any, data: Any, stem: str = "x") -> tuple[Schema, Floats]:
    return Schema.learn(look_up([x] if isinstance(x, str) and data is not None else x, data), stem)


def learn_response(y: Any, data: Any) -> tuple[str, Any]:
    if y is None:
        raise LoessError("y is missing. Pass the response, or a formula such as 'y ~ a + b'.")
    if isinstance(y, Factor):
        if y.term is not None:
            return y.text, term_values(y.term, frame_of(data), "data", {})
        y = y.text
    return y if isinstance(y, str) else name_of(y) or "y", look_up(y, data)


def learn_factors(part: Part, data: Any) -> tuple[Schema, Floats]:
    return Schema.of([Variable.learn_from(factor, frame_of(data)) for factor in part.factors])


def gather(
    x: Any,
    y: Any,
    weights: Any = None,
    data: Any = None,
    missing: str = "raise",
    more: list[tuple[str, Floats]] | None = None,
    **beside: Any,
) -> Data:
    """``more`` are further columns whose gaps count; ``beside`` those whose row labels do."""
    labels, x, data = first_labels(data, x, y), framed(x), framed(data)
    if is_formula(x, y):
        y, parts = parse_formula(x, frame_of(data).names)
        if len(parts) > 1:
            raise LoessError("A formula with | is a varying-coefficient model. Use local.fit.")
        predictors = learn_factors(parts[0], data)
    else:
        predictors = learn_predictors(x, data)
    response, weights = learn_response(y, data), look_up(weights, data)
    check_row_labels(data=data, x=x, y=y, weights=weights, **beside)
    return replace(Data.complete(predictors, response, weights, missing, more), labels=labels)


@lru_cache(16)
def _unnamed(p: int) -> Schema:
    return Schema.learn(np.empty((0, p)))[0]


def unchecked(x: Any, y: Any) -> tuple[Schema, Floats, Floats] | None:
    """Plain float arrays whose shapes agree, for a caller whose engine will check their values."""
    if type(x) is type(y) is np.ndarray and x.dtype is y.dtype is _FLOAT:
        matrix = x[:, None] if x.ndim == 1 else x
        if matrix.ndim == 2 and y.shape == matrix.shape[:1] and 0 < matrix.shape[1] <= 8:
            return _unnamed(matrix.shape[1]), matrix, y
    return None
