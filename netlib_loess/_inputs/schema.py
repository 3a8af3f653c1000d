"""How a model's predictors were made from the caller's data, to make new points the same way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.messages import BAD_INPUT, LoessError, LoessWarning, warn
from .._base.numbers import Floats, as_flag
from .._base.stored import typed
from .axes import BARE, Axis, is_alike
from .frames import Frame
from .libraries import is_a
from .reading import as_frame, read, read_column, rows_of
from .records import as_rows, by_name, has_worded_labels
from .units import clash_of
from .values import FLOAT, Values
from .variables import Variable, warn_if_floats_blur

_MAX_COLUMNS = 10_000  # a wider matrix is refused before a variable is made for each column
_TOO_MANY_PREDICTORS = 101  # the code of 1992


def _side_by_side(columns: Sequence[Floats]) -> Floats:
    """Return p columns of m values as (m, p). One column is not copied."""
    if len(columns) == 1:
        return columns[0][:, None]
    return np.array(columns).T


def _named_columns(matrix: Values) -> Frame | None:
    """Return a matrix as a frame if its columns have labels, and else None."""
    if not matrix.axis(1).is_labelled:
        return None
    names = matrix.axis(1).labels
    return Frame(names, matrix.columns([matrix.owner] * len(names)).__getitem__)


@dataclass(slots=True)
class Schema:
    """The predictors of a fit: their names, and how each becomes numbers."""

    variables: tuple[Variable, ...]
    named: bool  # else frames are read by position, unless they have the variables' names
    weight_unit: str | None = None
    unit_clash: str | None = None  # of two variables; it is not stored

    @classmethod
    def of(
        cls, learned: Sequence[tuple[Variable, Values]], owner: str, named: bool = True
    ) -> tuple[Schema, Values]:
        """Return the schema of some variables, and their values side by side, (n, p)."""
        if not learned:
            raise LoessError(f"{owner} has no columns. Pass a predictor.")
        variables = []
        columns = []
        units = {}
        library = None
        for variable, values in learned:
            variables.append(variable)
            columns.append(values.column())
            library = library or values.library
            if values.unit:
                units[variable.name] = values.unit
        axes = rows_of(columns), BARE
        matrix = Values(owner, _side_by_side([c.array for c in columns]), axes, library=library)
        schema = cls(tuple(variables), named)
        if len(units) > 1:
            schema.unit_clash = clash_of(units)
        return schema, matrix

    @classmethod
    def learn(cls, x: Any, owner: str = "x") -> tuple[Schema, Values]:
        """Return the schema of any x, and x as (n, p) floats."""
        frame = as_frame(x)
        if frame is None:
            values = read(x, owner)
            shape = values.array.shape
            if len(shape) == 1:
                return cls._of_matrix(values.as_rows(1), values.name)
            if len(shape) != 2 or shape[1] > _MAX_COLUMNS:
                code = _TOO_MANY_PREDICTORS if len(shape) == 2 else BAD_INPUT
                raise LoessError(
                    f"{owner} has shape {shape}. Pass (n,) or (n, p), a row per case.", code
                )
            frame = _named_columns(values)
            if frame is None:
                return cls._of_matrix(values, None)
        learned = [Variable.learn(name, read_column(frame, name, owner)) for name in frame.names]
        return cls.of(learned, owner)

    @classmethod
    def _of_matrix(cls, matrix: Values, name: object) -> tuple[Schema, Values]:
        """Return what `learn` does, for a matrix without column names. ``name`` is a series'."""
        owner = matrix.owner
        p = matrix.array.shape[1]
        named = name is not None
        if named:
            names = [str(name)]
        elif p == 1:
            names = [owner]
        else:
            names = [f"{owner}{j}" for j in range(p)]
        if not p or matrix.array.dtype.kind in "OmMiu":  # these may be times, or blur as floats
            return cls.of(list(map(Variable.learn, names, matrix.columns(names))), owner, named)
        unit = matrix.unit_text
        variables = tuple([Variable(each, unit=unit) for each in names])
        numbers = matrix.floats()
        if matrix.library and p == 1:  # integers with a missing one have become floats
            warn_if_floats_blur(numbers, names[0])
        return cls(variables, named), matrix.holding(numbers)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple([variable.name for variable in self.variables])

    @property
    def source_columns(self) -> list[str]:
        """The names of the columns that a frame of points must have."""
        return list(dict.fromkeys(name for v in self.variables for name in v.columns))

    def warn_of_unit_clash(self, cure: str) -> None:
        """Warn of mixed units, for a fit that takes distances in the variables' own numbers."""
        if self.unit_clash:
            warn(f"Distances mix units: {self.unit_clash}. Convert them, or {cure}.", LoessWarning)
        if any(variable.per_day == 1 for variable in self.variables):  # else all scale alike
            for variable in self.variables:
                variable.warn_if_in_seconds("Distances are unscaled", f"Convert it, or {cure}")

    def warn_of_other_name(self, points: Any, owner: str) -> None:
        """Warn if a series is named for another column than the one predictor."""
        name = getattr(points, "name", None)
        if not (self.named and len(self.variables) == 1 and name and isinstance(name, str)):
            return
        is_made_up = is_a(points, "dask.array", "Array")  # it names every array, for its own use
        if not is_made_up and name not in (*self.names, *self.source_columns):
            warn(
                f"{owner} is named {name!r}, but is taken for {self.source_columns[0]!r}. If that "
                "is meant, rename it or pass its .to_numpy().",
                LoessWarning,
            )

    def is_in(self, frame: Frame) -> bool:
        """Return whether a frame has the variables, or the columns that they are made from."""
        return frame.has(self.names) or frame.has(self.source_columns)

    def _as_row(self, points: Any, owner: str) -> Frame | None:
        """Return a series or some records as a frame's rows; None if they are no such rows."""
        if len(self.variables) == 1:
            return self._as_row_of_one(points, owner)
        rows = as_rows(points)
        if rows is None or self.is_in(rows):
            return rows
        if self.named and has_worded_labels(points):
            return rows  # it is surely meant as a row, and the error will name what it lacks
        return None

    def _as_row_of_one(self, points: Any, owner: str) -> Frame | None:
        """Return what `_as_row` does, for one predictor: a row must have a label for it.

        For the predictor "x", ``[{"x": 1}]`` and a frame's ``iloc[0]`` are rows. A series named "x"
        is a column, and so is one with no such label.
        """
        name = getattr(points, "name", None)
        is_listed = isinstance(points, (list, tuple))
        if not self.named or (str(name) == self.names[0] and not is_listed):
            return None
        rows = as_rows(points)
        if rows is None or not self.is_in(rows):
            return None
        if is_listed or has_worded_labels(points) or not self.names[0].isdigit():
            return rows
        # The predictor's name is a number, which any default index has among its labels.
        if name is None:
            return None
        raise LoessError(
            f"{owner} could be a row, with the column {self.names[0]} among its labels, or a "
            "column. Pass a frame, or .to_numpy() of the predictor's values."
        )

    def _frame_of_array(self, points: Any, owner: str) -> Frame:
        """Return an array's columns under their own labels, or else under the variables' names."""
        p = len(self.variables)
        has_terms = any(variable.term for variable in self.variables)
        if isinstance(points, (list, tuple)) and len(points) == p > 1 and not has_terms:
            cells = [read(cell, owner) for cell in points]
            if not any(cell.array.ndim for cell in cells):
                # It is one point, whose cells may differ in unit.
                return Frame(self.names, cells.__getitem__)
        values = read(points, owner)
        if values.array.ndim == 2:
            frame = _named_columns(values)
            if frame is not None:
                return frame
            if p > 1 and is_alike(values.axis(0), Axis(None, list(self.names))):
                raise LoessError(f"{owner} has the predictors along its rows. Transpose it.")
        if has_terms:
            raise LoessError(
                f"{owner} has no column names, so it could hold the formula's terms or their "
                f"inputs. Pass a frame or a mapping with {', '.join(self.source_columns)}."
            )
        columns = values.as_rows(p).columns([owner] * p)
        return Frame(self.names, columns.__getitem__)

    def columns_in(self, points: Any, owner: str) -> dict[str, Values]:
        """Return the columns that the variables are made from. A mapping's may have any shape."""
        frame = as_frame(points) or self._as_row(points, owner)
        if frame is None:
            self.warn_of_other_name(points, owner)
            frame = self._frame_of_array(points, owner)
        if not (self.named or self.is_in(frame)):  # so its columns count by position
            p = len(self.variables)
            if len(frame.names) != p:
                raise LoessError(f"{owner} has {len(frame.names)} columns. Pass the fit's {p}.")
            frame = Frame(self.names, frame.fetch, frame.library)
        wanted = []
        for variable in self.variables:
            if frame.has([variable.name]):  # a column with a term's name holds that term's values
                wanted.append(variable.name)
            else:
                wanted += variable.columns
        # They keep the frame's order. Any that it lacks come last, for read_column to refuse.
        present = [name for name in frame.all_names if name in wanted]
        return {name: read_column(frame, name, owner) for name in dict.fromkeys(present + wanted)}

    def numbers(self, columns: Mapping[str, Values]) -> Floats:
        """Return (m, p) points, from columns of one length."""
        return _side_by_side([variable.numbers(columns) for variable in self.variables])

    def plain_numbers(self, points: Any) -> Floats | None:
        """Return the points as (m, p) if they are just such floats already, and else None."""
        if type(points) is Values and not points.axes and points.unit is None:
            points = points.array
        if type(points) is not np.ndarray or points.dtype is not FLOAT:
            return None
        for variable in self.variables:
            if variable.term is not None or variable.time is not None:
                return None
        if points.ndim == 1 and len(self.variables) == 1:
            return points[:, None]
        if points.shape[1:] == (len(self.variables),):
            return points
        return None

    def read(self, points: Any, owner: str = "points") -> Floats:
        """Return new points as (m, p) numbers. Unlike ``gather_points``, it takes no grid."""
        numbers = self.plain_numbers(points)
        if numbers is not None:
            return numbers
        columns = {
            name: each.at_least_1d().column()
            for name, each in self.columns_in(points, owner).items()
        }
        rows_of(list(columns.values()))
        return self.numbers(columns)

    def shown(self, points: Floats) -> Any:
        """Return points that `read` turns back into these numbers; an array if that serves."""
        if not any(variable.time or variable.term for variable in self.variables):
            return points
        return {v.name: v.shown(column) for v, column in zip(self.variables, points.T)}

    def describe(self, point: Floats) -> str:
        """Return one point in words, for a message."""
        return ", ".join(f"{v.name} = {v.shown(at)}" for v, at in zip(self.variables, point))

    def place(self, column: object, name: str) -> int:
        """Return the place of a predictor that the option ``name`` gives by name or by index."""
        if isinstance(column, str) and column in self.names:
            return self.names.index(column)
        for place, variable in enumerate(self.variables):
            if isinstance(column, str) and variable.is_written(column):
                return place
        if isinstance(column, (int, np.integer)) and 0 <= column < len(self.variables):
            return int(column)
        raise LoessError(f"{name} names {column!r}. The predictors are {', '.join(self.names)}.")

    def flags(self, value: Any, name: str) -> list[bool]:
        """Return a flag for each predictor, from an option that names columns or lists flags."""
        p = len(self.variables)
        if value is None or isinstance(value, (bool, np.bool_)):
            return [bool(value)] * p
        named = by_name(value)
        if named is not None:
            chosen = {self.place(key, name): as_flag(flag, name) for key, flag in named.items()}
            return [chosen.get(j, False) for j in range(p)]
        if isinstance(value, str) or not np.iterable(value):
            items = [value]
        else:
            items = list(value)
        if all(isinstance(item, str) for item in items):
            places = {self.place(item, name) for item in items}
            return [j in places for j in range(p)]
        # [0] could be one flag or the index of a column, so numbers must cover every predictor.
        are_booleans = all(isinstance(item, (bool, np.bool_)) for item in items)
        are_enough = len(items) == p or (are_booleans and len(items) < p)
        if are_enough and all(item in (0, 1) for item in items):
            return [bool(item) for item in items] + [False] * (p - len(items))
        raise LoessError(
            f"{name} is {value!r}. Pass column names, or {p} flags, one per predictor."
        )

    def to_plain(self) -> dict[str, Any]:
        """Return what a saved model holds of it."""
        plain: dict[str, Any] = {
            "variables": [v.to_plain() for v in self.variables],
            "named": self.named,
        }
        if self.weight_unit is not None:
            plain["weight_unit"] = self.weight_unit
        return plain

    @classmethod
    def from_plain(cls, plain: Any) -> Schema:
        variables = map(Variable.from_plain, typed(plain["variables"], "variables", list, tuple))
        unit = typed(dict(plain).get("weight_unit"), "weight_unit", str, type(None))
        return cls(tuple(variables), typed(plain["named"], "named", bool), unit)
