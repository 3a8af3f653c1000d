"""How a model's predictors were made from the caller's data, to make new points the same way."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats, as_flag, as_floats, as_points, as_vector
from .._base.stored import require_that, typed
from .columns import as_array, as_numbers
from .formula.evaluation import State, check, check_state, evaluate
from .formula.nodes import Node, columns_of, text_of
from .formula.parser import parse_expression
from .formula.release_1 import translate
from .formula.terms import Factor
from .frames import Frame, as_frame, as_rows, by_name, name_of
from .times import KIND_NAMES, TimeScale, as_times


def term_values(term: Node, frame: Frame, owner: str, state: State) -> Floats:
    names = columns_of(term)
    columns = [as_numbers(frame.column(name, owner), f"Column {name!r}") for name in names]
    return evaluate(term, dict(zip(names, stack(columns, names).T)), state)


@dataclass(frozen=True)
class Variable:
    """A column, or with a ``term`` something computed from columns."""

    name: str
    term: Node | None = None
    state: State = field(default_factory=dict)
    time: TimeScale | None = None

    @classmethod
    def learn(cls, name: str, values: Any) -> tuple[Variable, Floats]:
        array = as_array(values, name)
        times = as_times(array, name)
        if times is None:
            return cls(name), as_vector(array, name)
        scale = TimeScale.of(times)
        return cls(name, time=scale), as_vector(scale.numbers(times), name)

    @classmethod
    def learn_from(cls, factor: Factor, frame: Frame) -> tuple[Variable, Floats]:
        if factor.term is None:
            return cls.learn(factor.text, frame.column(factor.text, "data"))
        variable = cls(factor.text, factor.term)
        return variable, term_values(factor.term, frame, "data", variable.state)

    def is_written(self, text: str) -> bool:
        """Whether the text is its term, in any spelling."""
        with contextlib.suppress(LoessError):
            if self.term is not None:
                node = parse_expression(text, columns_of(self.term))
                return Factor.of(node) == Factor.of(self.term)
        return False

    def _name_is_enough(self) -> bool:
        with contextlib.suppress(LoessError):
            if self.term is not None and not (self.state and "`" in self.name):
                return translate(self.name, self.state) == (self.term, self.state)
        return False

    def to_plain(self) -> dict[str, Any]:
        """See docs/saved-models.md. Release 1.0 takes a term that it would misread for a column."""
        plain = {"name": self.name, "is_expression": self._name_is_enough(), "state": self.state}
        if self.term is not None and not plain["is_expression"]:
            plain["term"] = {"columns": columns_of(self.term), "text": text_of(self.term)}
        return {**plain, "time": self.time and self.time.to_plain()}

    @classmethod
    def from_plain(cls, stored: Any) -> Variable:
        plain: dict[str, Any] = {"term": None, **stored}
        name, term, state = (
            typed(plain["name"], "name", str),
            None,
            typed(plain["state"], "state", dict),
        )
        if typed(plain["is_expression"], "is_expression", bool):
            term, state = translate(name, state)
        elif plain["term"] is not None:
            columns = typed(plain["term"]["columns"], "term", list)
            check(term := parse_expression(typed(plain["term"]["text"], "term", str), columns))
            require_that(columns == columns_of(term), "term")
        check_state(term, state)
        require_that(term is None or plain["time"] is None, "time")
        return cls(
            name,
            term,
            state,
            None if plain["time"] is None else TimeScale.from_plain(plain["time"]),
        )

    def numbers(self, array: NDArray[Any]) -> Floats:
        if self.time is None:
            return as_floats(array, self.name)
        times = as_times(array, self.name, self.time.kind)
        if times is None or times.kind != self.time.kind:
            kind = KIND_NAMES[self.time.kind]
            raise LoessError(f"{self.name} held {kind} in the fit. Pass {kind} for it here too.")
        return self.time.numbers(times)

    def read(self, frame: Frame, owner: str) -> Floats:
        if self.term is not None and self.name not in frame.names:
            return term_values(self.term, frame, owner, dict(self.state))
        array = np.atleast_1d(as_array(frame.column(self.name, owner), self.name))
        return as_vector(self.numbers(array), self.name)

    def shown(self, numbers: Floats) -> NDArray[Any]:
        """Back in the caller's type."""
        return numbers if self.time is None else self.time.times(numbers)


def stack(columns: Sequence[Floats], names: Sequence[str]) -> Floats:
    for name, column in zip(names, columns):
        if len(column) != len(columns[0]):
            raise LoessError(
                f"{name} has {len(column)} values, but {names[0]} has {len(columns[0])}. "
                "Pass one value per row."
            )
    return columns[0][:, None] if len(columns) == 1 else np.array(columns).T


@dataclass(frozen=True)
class Schema:
    variables: tuple[Variable, ...]
    named: bool  # else the names were made up, and frames are read by position

    @classmethod
    def of(
        cls, learned: Sequence[tuple[Variable, Floats]], named: bool = True
    ) -> tuple[Schema, Floats]:
        if not learned:
            raise LoessError("x has no columns. Pass a predictor.")
        schema = cls(tuple(variable for variable, _ in learned), named)
        return schema, stack([values for _, values in learned], schema.names)

    @classmethod
    def learn(cls, x: Any, stem: str = "x") -> tuple[Schema, Floats]:
        """The schema, and x as (n, p) numbers."""
        if (frame := as_frame(x)) is None:
            array = as_array(x, stem)
            if array.ndim not in (1, 2):
                raise LoessError(
                    f"{stem} has shape {array.shape}. Pass (n,) or (n, p), a row per case."
                )
            if array.ndim == 1:
                name = name_of(x)
                return cls.of([Variable.learn(name or stem, array)], name is not None)
            frame = Frame.unnamed(list(array.T), stem)
        learned = [Variable.learn(name, frame.column(name, stem)) for name in frame.names]
        return cls.of(learned, frame.named)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @property
    def source_columns(self) -> list[str]:
        """What a frame of points must have."""
        needed = [columns_of(v.term) if v.term else [v.name] for v in self.variables]
        return list(dict.fromkeys(name for names in needed for name in names))

    def _has_columns(self, frame: Frame) -> bool:
        return any(set(names) <= set(frame.names) for names in (self.names, self.source_columns))

    def _as_row(self, points: Any, owner: str) -> Frame | None:
        """A series is a frame's row if its labels are the fit's columns, and else a column."""
        if not self.named or (row := as_rows(points)) is None:
            return None
        in_words = getattr(getattr(points, "index", None), "inferred_type", "") == "string"
        if len(self.variables) > 1 or isinstance(points, (list, tuple)):
            return row if in_words or self._has_columns(row) else None
        if name_of(points) == self.names[0] or not self._has_columns(row):
            return None
        if not self.names[0].isdigit() or in_words:
            return row
        if name_of(points) is None:
            return None
        raise LoessError(
            f"{owner} could be a row, with the column {self.names[0]} among its labels, or a "
            "column. Pass a frame, or .to_numpy() of the predictor's values."
        )

    def read(self, points: Any, owner: str = "points") -> Floats:
        """New points as (m, p) numbers."""
        p, frame = len(self.variables), as_frame(points) or self._as_row(points, owner)
        if frame is not None:
            if not (self.named or self._has_columns(frame)):
                if len(frame.names) != p:
                    raise LoessError(f"{owner} has {len(frame.names)} columns. Pass the fit's {p}.")
                frame = frame.renamed(self.names)
            return stack([v.read(frame, owner) for v in self.variables], self.names)
        if any(variable.term for variable in self.variables):
            raise LoessError(
                f"{owner} has no column names, so it could hold the formula's terms or their "
                f"inputs. Pass a frame or a mapping with {', '.join(self.source_columns)}."
            )
        array = as_array(points, owner)
        if not any(variable.time for variable in self.variables):
            return as_points(array, p, owner)
        cells = array.reshape(as_points(np.empty(array.shape), p, owner).shape)
        return stack([v.numbers(c) for v, c in zip(self.variables, cells.T)], self.names)

    def shown(self, points: Floats) -> Any:
        """Points that ``read`` turns back into these numbers: a plain array if that serves."""
        if not any(variable.time or variable.term for variable in self.variables):
            return points
        return {v.name: v.shown(column) for v, column in zip(self.variables, points.T)}

    def place(self, column: object, name: str) -> int:
        """Of a column given by name or by index."""
        if isinstance(column, str) and column in self.names:
            return self.names.index(column)
        for place, variable in enumerate(self.variables):
            if isinstance(column, str) and variable.is_written(column):
                return place
        if isinstance(column, (int, np.integer)) and 0 <= column < len(self.variables):
            return int(column)
        raise LoessError(f"{name} names {column!r}. The predictors are {', '.join(self.names)}.")

    def flags(self, value: Any, name: str) -> list[bool]:
        """From column names, or from one flag per predictor as in the struct."""
        p = len(self.variables)
        if value is None or isinstance(value, (bool, np.bool_)):
            return [bool(value)] * p
        if (named := by_name(value)) is not None:
            chosen = {self.place(key, name): as_flag(flag, name) for key, flag in named.items()}
            return [chosen.get(j, False) for j in range(p)]
        items = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
        if all(isinstance(item, str) for item in items):
            places = {self.place(item, name) for item in items}
            return [j in places for j in range(p)]
        booleans = all(isinstance(item, (bool, np.bool_)) for item in items)
        # [0] could be one flag or the index of a column, so numbers must cover every predictor.
        if (len(items) == p or (booleans and len(items) < p)) and all(i in (0, 1) for i in items):
            return [bool(item) for item in items] + [False] * (p - len(items))
        raise LoessError(
            f"{name} is {value!r}. Pass column names, or {p} flags, one per predictor."
        )

    def to_plain(self) -> dict[str, Any]:
        return {"variables": [v.to_plain() for v in self.variables], "named": self.named}

    @classmethod
    def from_plain(cls, plain: Any) -> Schema:
        variables = map(Variable.from_plain, typed(plain["variables"], "variables", list, tuple))
        return cls(tuple(variables), typed(plain["named"], "named", bool))
