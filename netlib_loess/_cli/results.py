"""The columns that the options ask of a fit, or of a fit to each group of rows."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import (
    Doubt,
    ExtrapolationError,
    LoessError,
    LoessMemoryError,
    LoessWarning,
    SeriesWarning,
    held_back,
    silenced,
    warn,
)
from .._binding.context import Call, Progress
from .._binding.options import checked_options
from .._inputs.gathering import gather
from .._inputs.points import Points, gather_points
from .._model.fitting import fit_with
from .._model.limits.errors import estimate_of
from .._model.limits.intervals import limits_of
from .._model.loess_fit import LoessFit
from .._tables.table import Columns
from .reading import missing_rule

_NAMED_IN_A_WARNING = 10
Rows = NDArray[np.intp]


def band_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords that choose the limits, for the table and for the picture alike."""
    return {
        "coverage": arguments.coverage or 0.95,
        "variance": arguments.variance,
        "simultaneous": arguments.simultaneous,
    }


def results_at(
    model: LoessFit, at: Points, arguments: argparse.Namespace, progress: Progress | None = None
) -> Columns:
    """Return the columns that the options ask for, with a row for each point."""
    at = replace(at, outside=arguments.outside)
    threads = getattr(arguments, "threads", None)
    call = Call(threads, progress)
    if arguments.coverage is not None:
        estimate, limits = limits_of(
            model, at, kind=arguments.kind, call=call, **band_of(arguments)
        )
        values = estimate.values
    elif arguments.se:
        estimate = estimate_of(model, at, arguments.variance, call)
        values = estimate.values
    else:
        values, _ = model._estimate(at, False, call)
    found = {"fit": at.restore(values)}
    if at.are_data:
        found["residual"] = model.fitted_residuals
    if arguments.se:
        found["se_fit"] = at.restore(estimate.errors)
    if arguments.coverage is not None:
        found |= {"lower": limits.lower, "upper": limits.upper}
    slopes = {}
    with silenced(LoessWarning):  # the values gave the same
        if arguments.slopes:
            slopes["slope"] = model._slopes(at, arguments.per, Call(threads))
        if arguments.slopes and arguments.se:
            slopes["se_slope"] = model._slopes(at, arguments.per, Call(threads), arguments.variance)
    for stem, columns in slopes.items():
        found |= {f"{stem}_{name}": column for name, column in zip(model.names, columns.T)}
    return found


@dataclass
class _Troubles:
    """The errors or the warnings of many groups. Each kind is told once, by its first."""

    first: dict[object, str] = field(default_factory=dict)
    groups: dict[object, list[str]] = field(default_factory=dict)

    def add(self, kind: object, text: str, group: str) -> None:
        self.first.setdefault(kind, text)
        groups = self.groups.setdefault(kind, [])
        if group not in groups[-1:]:
            groups.append(group)

    def in_words(self) -> Iterator[str]:
        """Yield a message for each kind, which names its groups."""
        for kind, groups in self.groups.items():
            named = ", ".join(groups[:_NAMED_IN_A_WARNING])
            if len(groups) > _NAMED_IN_A_WARNING:
                named += f" and {len(groups) - _NAMED_IN_A_WARNING} more"
            if len(groups) == 1:
                yield f"In group {named}: {self.first[kind]}"
            else:
                yield f"In groups {named}. In the first: {self.first[kind]}"


class GroupFits:
    """The rows of a table, gathered once, to be fitted group by group.

    ``labels`` has a tuple for each group, with a cell of each of the columns ``by``.
    """

    def __init__(self, call: dict[str, Any], by: Columns, arguments: argparse.Namespace) -> None:
        options = dict(call)
        given = [options.pop(name, None) for name in ("x", "y", "weights", "data", "missing")]
        self._threads = options.pop("threads", None)
        self._arguments = arguments
        self.data, _, groups, *_ = gather(*given, by=by)
        assert groups is not None
        self._options = checked_options(self.data.schema, options)
        self._options.span_for(len(self.data.y))  # more neighbours than rows is no group's fault
        self.labels = list(groups.labels)
        if len(by) == 1:
            self.labels = [(label,) for label in groups.labels]
        order, start = groups.order()
        self._members = np.split(order, start[1:-1])
        self.fitted_groups = 0
        self.fitted_rows = 0

    def _rows_of_points(self, at: Points, labels: Columns) -> tuple[list[Rows], list[Rows]]:
        """Return for each group its complete points, and their rows in the result."""
        complete = at.take(np.arange(at.shape[0]))
        if not labels:  # each group gets all the points
            starts = at.shape[0] * np.arange(len(self.labels))
            return [np.arange(len(complete))] * len(starts), [start + complete for start in starts]
        known = set(self.labels)
        by_day = {_without_midnight(label): label for label in self.labels}
        places: dict[tuple[str, ...], list[int]] = {}
        for place, label in enumerate(zip(*(column[complete] for column in labels.values()))):
            if label not in known:
                label = by_day.get(_without_midnight(label), label)
            places.setdefault(label, []).append(place)
        own = [np.array(places.pop(label, []), np.intp) for label in self.labels]
        if places:
            label, (place, *_) = next(iter(places.items()))
            warn(
                f"The data have no group {_name_of(label)}, which is that of the point in row "
                f"{complete[place]} (counting from 0). Points of such groups get NaN.",
                SeriesWarning,
            )
        return own, [complete[each] for each in own]

    def _results_of(self, group: int, at: Points | None) -> Columns:
        """Return the columns of one group, at its points or else at its rows."""
        rows = self._members[group]
        arguments = self._arguments
        if not len(rows):
            raise LoessError("It has no complete rows.")
        model = fit_with(
            self.data.part(rows), self._options, arguments.outside, self._threads, None
        )
        at = at or model._points(None)
        found = results_at(model, at, arguments)
        if self._options.criterion:
            found["span"] = np.full(len(at.x), model.span)
        return found

    def results(
        self, points: Columns | None, labels: Columns, progress: Progress | None
    ) -> Columns:
        """Return the columns at the data, or at points. A group that cannot be fitted gets NaN.

        Points that have ``labels`` are evaluated in their own groups. Otherwise the result has all
        the points for one group, and then for the next.
        """
        at = gather_points(self.data, points, missing_rule(self._arguments))
        count = at.shape[0]
        if points is None:
            given_rows = at.take(np.arange(count))
            chosen = self._members
            places = [given_rows[rows] for rows in self._members]
        else:
            chosen, places = self._rows_of_points(at, labels)
            if not labels:
                count *= len(self.labels)

        found: Columns = {}
        errors = _Troubles()
        doubts = _Troubles()
        for group, label in enumerate(self.labels):
            if progress is not None:
                progress(group / len(self.labels))
            held: list[Doubt]
            try:
                with held_back() as held:
                    if points is None:
                        own = self._results_of(group, None)
                    else:
                        own = self._results_of(group, at.among(chosen[group]))
            except (LoessMemoryError, ExtrapolationError):
                raise
            except LoessError as error:
                errors.add(error.code, " ".join(str(error).split()), _name_of(label))
                continue
            for text, category in held:
                doubts.add(category, text, _name_of(label))
            for name, values in own.items():
                if name not in found:
                    found[name] = np.full(count, np.nan)
                found[name][places[group]] = values
            self.fitted_groups += 1
            self.fitted_rows += len(self._members[group])

        failed = len(self.labels) - self.fitted_groups
        if failed:
            lead = f"{failed} of {len(self.labels)} fits failed, and got NaN."
            warn("\n".join([lead, *errors.in_words()]), SeriesWarning)
        for text in doubts.in_words():
            warn(text, LoessWarning)
        if not self.fitted_groups:
            raise LoessError("No group could be fitted. The warning above says why.")
        if progress is not None:
            progress(1)
        return found


def _without_midnight(label: tuple[str | None, ...]) -> tuple[str, ...]:
    """Return a label with a bare date for each midnight, which is how typed files store a day."""
    return tuple((cell or "").removesuffix("T00:00:00") for cell in label)


def _name_of(label: tuple[str, ...]) -> str:
    """Return a group's label as a message shows it."""
    if len(label) == 1:
        return repr(label[0])
    return repr(label)
