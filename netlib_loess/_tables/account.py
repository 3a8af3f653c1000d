"""What became of each line of a file: it is a row, or it was skipped for a reason."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from .._base.messages import BAD_FILE, LoessError, LoessWarning, warn

_RUNS_LISTED = 20  # for each reason; the rest are counted
_MOST_TABLES = 6  # of one file, that are offered


def plural(word: str, count: int) -> str:
    """Return the form of a noun that follows a count."""
    if count == 1:
        return word
    return word + "s"


def lines_in_words(first: int, last: int) -> str:
    """Return a run of lines as "3-7", or a single one as "3"."""
    if first == last:
        return str(first)
    return f"{first}-{last}"


def ranges_in_words(lines: Iterable[int]) -> str:
    """Return the lines as --skip-lines takes them, such as "1-3,48"."""
    # Along a run of consecutive lines, the number less its place in the list stays the same.
    runs = groupby(enumerate(sorted(set(lines))), lambda pair: pair[1] - pair[0])
    numbers = ([line for _, line in run] for _, run in runs)
    return ",".join(lines_in_words(run[0], run[-1]) for run in numbers)


class Cure(NamedTuple):
    """An option and its value, with which a refused table may be readable."""

    # A field of the dialect; "predictors", to leave a column out; or "table", to skip the others.
    option: str
    value: Any = True
    # Of a line to skip: the number of its cells if it has values, or "header" if it may be one.
    stray: int | str | None = None


def skipping(line: int, stray: int | str | None = None) -> Cure:
    """Return the cure that skips one line."""
    return Cure("skip_lines", [range(line, line + 1)], stray)


def choosing_among(starts: Sequence[tuple[int, Hashable]], last_line: int) -> list[Cure]:
    """Return a cure for each table, given the line on which each part starts, and whose it is."""
    ends = [*(line for line, _ in starts[1:]), last_line + 1]
    parts = [(range(start, end), table) for (start, table), end in zip(starts, ends)]
    tables = list(dict.fromkeys(table for _, table in parts))
    if len(tables) < 2:
        return []
    return [
        Cure("table", [lines for lines, table in parts if table != own])
        for own in tables[:_MOST_TABLES]
    ]


class Refusal(LoessError):
    """An error whose ``cures`` are still to be tried. The ``advice`` is for when none works."""

    def __init__(self, finding: str, advice: str, cures: Sequence[Cure] = ()) -> None:
        super().__init__(f"{finding} {advice}", BAD_FILE)
        self.finding = finding
        self.cures = cures


class Account:
    """The skipped lines of the file ``name``, and the remarks and doubts about its reading."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.rows = 0
        self.doubts: list[str] = []
        self._runs: list[tuple[int, int, str]] = []  # the first line, the last, and the reason
        self._listed: Counter[str] = Counter()
        self._unlisted: Counter[str] = Counter()
        self._remarks: dict[str, str] = {}

    def skip(self, line: int, reason: str) -> None:
        """Note that a line is skipped, as part of the last run if it continues that."""
        if self._runs:
            first, last, before = self._runs[-1]
            has_same_reason = reason == before or (before, reason) == ("title", "blank")
            if last == line - 1 and has_same_reason:
                self._runs[-1] = first, line, before
                return
        if self._listed[reason] < _RUNS_LISTED:
            self._listed[reason] += 1
            self._runs.append((line, line, reason))
        else:
            self._unlisted[reason] += 1

    def remark(self, kind: str, text: str) -> None:
        """Note something that was read in one of two ways. Only the first of each kind is told."""
        self._remarks.setdefault(kind, text)

    def _place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def error(self, line: int, finding: str, advice: str, *cures: Cure) -> Refusal:
        """Return a refusal whose ``finding`` follows the file's name and the line's number."""
        return Refusal(f"{self._place(line)}{finding}", advice, cures)

    def warn(self, line: int, text: str) -> None:
        warn(f"{self._place(line)}{text}", LoessWarning)

    def doubt(self, line: int, text: str) -> None:
        """Warn of values that may well be wrong. No cure is offered that leads to this."""
        self.doubts.append(f"Line {line}{text}")
        self.warn(line, text)

    def __str__(self) -> str:
        """Return what was skipped and remarked; nothing if each line below the header is a row."""
        skipped = [f"{lines_in_words(a, b)}: {reason}" for a, b, reason in sorted(self._runs)]
        skipped += [f"and {count:,} more: {reason}" for reason, count in self._unlisted.items()]
        parts = list(self._remarks.values())
        if skipped:
            lines = sum(last - first + 1 for first, last, _ in self._runs)
            parts.insert(0, f"skipped {plural('line', lines)} {', '.join(skipped)}")
        if not parts:
            return ""
        return "; ".join([f"{self.rows} {plural('row', self.rows)}", *parts])
