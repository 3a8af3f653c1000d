"""One predictor, and how it is made from the caller's columns: the same way for any new points."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError, LoessWarning, warn
from .._base.numbers import Floats
from .._base.roots import preimages
from .._base.stored import require_that, typed
from .formula.evaluation import State, angle_columns, check, check_state, counted_columns, evaluate
from .formula.nodes import Node, columns_of, text_of
from .formula.parser import parse_expression
from .formula.release_1 import translate
from .formula.terms import Factor
from .frames import Frame
from .lining_up import alike_in_shape
from .reading import read_column
from .times import KIND_NAMES, TimeScale, are_daily, as_times
from .units import clash_of, in_unit, length_in_unit
from .values import Values

_PROBES = 9  # values across its range at which a term is tried for having an inverse


@dataclass(slots=True)
class Variable:
    """A column, or with a ``term`` something computed from columns."""

    name: str
    term: Node | None = None
    state: State = field(default_factory=dict)  # what the term learned from the data
    time: TimeScale | None = None
    unit: str | None = None
    sources: tuple[Variable, ...] = ()  # those of the term's columns that have times or a unit
    zone: str | None = field(default=None, compare=False)  # for pictures alone

    @classmethod
    def learn(cls, name: str, values: Values) -> tuple[Variable, Values]:
        """Return the variable, and the values as floats."""
        times = as_times(values.array, name)
        if times is None:
            numbers = values.floats()
            warn_if_floats_blur(numbers, name)
            return cls(name, unit=values.unit_text), values.holding(numbers)
        scale = TimeScale.of(times)
        return cls(name, time=scale, zone=values.zone), values.holding(scale.numbers(times))

    @classmethod
    def learn_from(
        cls, factor: Factor, frame: Frame, missing: str = "raise"
    ) -> tuple[Variable, Values]:
        """Return the variable of a formula's factor, and its values as floats."""
        if factor.term is None:
            return cls.learn(factor.text, _formula_column(frame, factor.text))
        names = columns_of(factor.term)
        given = []
        for name in names:
            column = _formula_column(frame, name)
            if column.array.shape[1:] == (1,):
                column = column.column()
            given.append(column)
        columns = dict(zip(names, alike_in_shape(given)))
        variable = cls(factor.text, factor.term, sources=_sources_of(factor.term, columns))
        values = variable._evaluate(columns, variable.state)
        if missing == "drop" and np.isnan(values).any():
            variable._warn_if_undefined(columns, values)
        return variable, replace(columns[names[0]], array=values, name=factor.text, unit=None)

    @property
    def columns(self) -> list[str]:
        """The names of the columns that it is made from."""
        if self.term is None:
            return [self.name]
        return columns_of(self.term)

    def _source_numbers(self, columns: Mapping[str, Values]) -> dict[str, Floats]:
        """Return the numbers of the columns that the term is made from, by name."""
        sources = {name: Variable(name) for name in self.columns}
        sources |= {source.name: source for source in self.sources}
        return {name: source.numbers(columns) for name, source in sources.items()}

    def _warn_if_undefined(self, columns: Mapping[str, Values], values: Floats) -> None:
        """Warn of rows that are about to be dropped, although none of their cells is missing."""
        is_undefined = np.isnan(values)
        for numbers in self._source_numbers(columns).values():
            is_undefined &= ~np.isnan(numbers)
        if is_undefined.any():
            warn(
                f"{self.name} has no value for {np.count_nonzero(is_undefined)} of "
                f"{is_undefined.size} rows that are not missing, the first in row "
                f"{is_undefined.argmax()} (counting from 0), and those are dropped. That can bias "
                "the fit. Use another transformation, or leave them out yourself.",
                LoessWarning,
            )

    def _evaluate(self, columns: Mapping[str, Values], state: State) -> Floats:
        assert self.term is not None
        return evaluate(self.term, self._source_numbers(columns), state)

    def numbers(self, columns: Mapping[str, Values]) -> Floats:
        """Return its numbers at new points.

        A column that has a term's name holds that term's values.
        """
        if self.name not in columns:
            return self._evaluate(columns, dict(self.state))
        values = columns[self.name]
        if self.time is None:
            return in_unit(values.floats(), values.unit, self.unit, values.owner)
        times = as_times(values.array, self.name, self.time.kind)
        if times is None or times.kind != self.time.kind:
            kind = KIND_NAMES[self.time.kind]
            raise LoessError(f"{self.name} held {kind} in the fit. Pass {kind} for it here too.")
        return self.time.numbers(times)

    @property
    def holds_dates(self) -> bool:
        return self.time is not None and self.time.kind == "M"

    @property
    def per_day(self) -> float:
        """What turns a rate in its numbers into one per day; 1 if it holds no times."""
        if self.time is None:
            return 1
        return self.time.per_day

    def warn_if_in_seconds(self, use: str, cure: str) -> None:
        """Name the unit where the caller's own number depends on it, and it is not the day.

        The data choose it, and a single change to summer time turns days into seconds.
        """
        if self.per_day != 1:
            warn(
                f"{use}, and {self.name} counts in seconds, as its times are not all whole days "
                f"apart in UTC. {cure}.",
                LoessWarning,
            )

    def warn_if_days_are_seconds(self, numbers: Floats, use: str) -> None:
        """Name the unit of its own numbers, where they are of daily times and yet in seconds."""
        if self.time and are_daily(numbers * self.time.unit):
            self.warn_if_in_seconds(use, "For days, remove the zone")

    def lengths(self, values: Values) -> Floats:
        """Return distances along it, from numbers, quantities or durations."""
        if self.time is not None and as_times(values.array.ravel(), values.owner) is not None:
            each = [self.time.length(length, values.owner) for length in values.array.flat]
            return np.reshape(each, values.array.shape)
        self.warn_if_in_seconds(f"{values.owner} is a bare number", "Pass a duration")
        return length_in_unit(values.floats(), values.unit, self.unit, values.owner)

    def shown(self, numbers: Floats) -> NDArray[Any]:
        """Return its numbers in the caller's type."""
        if self.time is None:
            return numbers
        return self.time.times(numbers)

    def in_column(self, numbers: Floats, low: float, high: float) -> NDArray[Any]:
        """Return what `shown` does; but for a term of one column, that column's values.

        The term must take each of its values from ``low`` to ``high`` once, and without a break.
        """
        if self.term is None or len(self.columns) > 1:
            return self.shown(numbers)
        (name,) = self.columns
        term = self.term

        def forward(values: Floats) -> Floats:
            return evaluate(term, {name: values}, dict(self.state))

        probed = [preimages(forward, value) for value in np.linspace(low, high, _PROBES)]
        found = [preimages(forward, value) for value in numbers]
        is_unique = all(len(each) == 1 for each in probed + found)
        if not (is_unique and _is_monotonic(np.ravel(probed))):
            raise LoessError(
                f"A value of {self.name} does not tell that of {name}. Compute that term as a "
                "column of the data, and fit to the column."
            )
        if self.sources:
            return self.sources[0].shown(np.ravel(found))
        return np.ravel(found)

    def is_written(self, text: str) -> bool:
        """Return whether the text is its term, in any spelling."""
        with contextlib.suppress(LoessError):
            if self.term is not None:
                node = parse_expression(text, columns_of(self.term))
                return Factor.of(node) == Factor.of(self.term)
        return False

    def _name_is_enough(self) -> bool:
        """Return whether release 1.0, which stores only a term's name, would read this term."""
        with contextlib.suppress(LoessError):
            if self.term is not None and not (self.state and "`" in self.name):
                return translate(self.name, self.state) == (self.term, self.state)
        return False

    def to_plain(self) -> dict[str, Any]:
        """Return what docs/saved-models.md describes.

        Release 1.0 takes a term that it would misread for a column.
        """
        plain = {"name": self.name, "is_expression": self._name_is_enough(), "state": self.state}
        if self.term is not None and not plain["is_expression"]:
            plain["term"] = {"columns": columns_of(self.term), "text": text_of(self.term)}
        if self.unit is not None:
            plain["unit"] = self.unit
        if self.zone is not None:
            plain["zone"] = self.zone
        if self.sources:
            plain["sources"] = [source.to_plain() for source in self.sources]
        plain["time"] = None
        if self.time is not None:
            plain["time"] = self.time.to_plain()
        return plain

    @classmethod
    def from_plain(cls, stored: Any) -> Variable:
        """Return the variable that `to_plain` stored. Each part is checked, as it is a file's."""
        plain: dict[str, Any] = {"term": None, "unit": None, "zone": None, "sources": [], **stored}
        name = typed(plain["name"], "name", str)
        state = typed(plain["state"], "state", dict)
        term = None
        if typed(plain["is_expression"], "is_expression", bool):
            term, state = translate(name, state)
        elif plain["term"] is not None:
            columns = typed(plain["term"]["columns"], "term", list)
            term = parse_expression(typed(plain["term"]["text"], "term", str), columns)
            check(term)
            require_that(columns == columns_of(term), "term")
        check_state(term, state)
        require_that(term is None or plain["time"] is None, "time")
        time = None
        if plain["time"] is not None:
            time = TimeScale.from_plain(plain["time"])
        unit = typed(plain["unit"], "unit", str, type(None))
        sources = tuple(map(cls.from_plain, typed(plain["sources"], "sources", list)))
        for source in sources:
            is_used = term is not None and source.name in columns_of(term)
            require_that(is_used and source.term is None, "sources")
        zone = typed(plain["zone"], "zone", str, type(None))
        return cls(name, term, state, time, unit, sources, zone)


def _is_monotonic(values: Floats) -> bool:
    return len(set(np.sign(np.diff(values)))) == 1


def warn_if_floats_blur(numbers: Floats, name: str) -> None:
    """Warn of whole numbers that rounding moves by over a millionth of their range."""
    # If the first is small, then all are small or their range is wide.
    if not numbers.size or abs(numbers.flat[0]) <= 2**52:
        return
    known = numbers[np.isfinite(numbers)]
    size = np.abs(known).max(initial=0)
    if size > 2**53 and np.ptp(known) < 1e6 * math.ulp(size):
        warn(
            f"{name} holds integers so large and so close together that they are rounded "
            "noticeably. Subtract a constant first, or pass times as times.",
            LoessWarning,
        )


def _formula_column(frame: Frame, name: str) -> Values:
    """Return a column that a formula names, with a word if it is categorical.

    R would make a factor of a categorical column, and formulas here have no factors.
    """
    values = read_column(frame, name, "data")
    if not values.is_categorical:
        return values
    cure = "Convert it to numbers, or use analysis.by_level for a fit to each category."
    if len(values.array) and isinstance(values.array[0], str):
        raise LoessError(f"Column {name!r} is categorical, and formulas have no factors. {cure}")
    if values.array.dtype.kind in "biuf":
        finding = "its labels are taken as numbers, unlike in R"
        warn(f"Column {name!r} is categorical, but {finding}. {cure}", LoessWarning)
    return values


def _sources_of(term: Node, columns: Mapping[str, Values]) -> tuple[Variable, ...]:
    """Return a variable for each of a term's columns that has a unit or holds times.

    It refuses the units and the times that the term's arithmetic would misread.
    """
    units = {name: values.unit for name, values in columns.items() if values.unit}
    clash = clash_of(units)
    if clash:
        raise LoessError(f"In {text_of(term)[:200]}, {clash}. Convert them to one unit.")
    for name in units.keys() & angle_columns(term):
        if units[name].to("rad", np.ones(())) not in (None, 1):
            raise LoessError(f"{name} is in {units[name].text}. For a term, convert it to radians.")
    times = {}
    for name, values in columns.items():
        found = as_times(values.array, name)
        if found is not None:
            times[name] = found
    uncounted = times.keys() - counted_columns(term)
    if uncounted:
        name = min(uncounted)
        raise LoessError(
            f"Column {name!r} holds dates or times. Inside a term, write as.numeric({name})."
        )
    scales = TimeScale.as_in_r(list(times.values()))
    for (name, each), scale in zip(times.items(), scales):
        # In R the column's type decides, and the midnights of a time zone could be either type.
        if are_daily(each.seconds[~np.isnan(each.nanoseconds)]):
            Variable(name, time=scale).warn_if_in_seconds(
                f"as.numeric({name}) is of daily times", "For days, remove the zone and the hour"
            )
    return (
        *(Variable(name, unit=unit.text) for name, unit in units.items()),
        *(Variable(name, time=scale) for name, scale in zip(times, scales)),
    )
