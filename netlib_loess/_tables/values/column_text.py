"""A column's cells as text. They are kept in a few long strings, which take little memory and let
one regular expression judge many cells at once."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..account import Account, Cure, Refusal, skipping
from .cells import FLAGGED, UNREAD
from .date_formats import formats_of

_BOUND = re.compile(
    r"[<>≤≥].+|[0-9.,]+ ?\+|(?i:(less|more|greater) than|under|over|below|above) .+"
)
_WITH_LETTERS = re.compile(r"[-+]?[0-9][0-9.,]* ?°?[^\W\d]+")


def _what_it_seems(cell: str, is_like_a_date: bool) -> str:
    """Return the advice for a cell that no option reads."""
    if cell.startswith(UNREAD):
        return "Or save the table as CSV."
    if _BOUND.fullmatch(cell):
        return (
            "It seems to be censored: a bound, and no value. To leave such rows out would bias the "
            "fit. Mend it, by putting a value in its place."
        )
    if _WITH_LETTERS.fullmatch(cell):
        return "It seems to have a sign or a unit. Mend it, to plain numbers in one unit."
    if is_like_a_date:
        return "It seems to be a date or a time. Mend it, to a form such as 2024-01-31 13:00."
    return "Mend it. The command show tells how the file is read."


@dataclass
class Piece:
    """The cells of a column in one block of the file."""

    text: str  # a cell a line; a missing one is empty
    lines: NDArray[np.int32]  # of the file

    def line_at(self, position: int) -> int:
        """Return the file's line for a position in the text."""
        return int(self.lines[self.text.count("\n", 0, position)])


@dataclass
class ColumnText:
    """The cells of one column. A cell that is ``found`` is a pair: its line, and its text."""

    name: str
    account: Account
    pieces: list[Piece] = field(default_factory=list)
    is_optional: bool = False  # the user did not name it
    words_after: list[tuple[int, str]] = field(default_factory=list)  # a row's end, by line
    by: list[ColumnText] = field(default_factory=list)  # the columns that label groups of rows

    def find(self, pattern: str, having: str = "") -> tuple[int, str] | None:
        """Return the line and the text of the first cell that matches, or None.

        Pieces that lack the text ``having`` are not searched, which is quicker.
        """
        cell = re.compile(f"\n({pattern})$", re.MULTILINE)  # faster to search for than ^
        for piece in self.pieces:
            if having not in piece.text:
                continue
            match = cell.search("\n" + piece.text)
            if match:
                return piece.line_at(match.start()), match[1]
        return None

    def cells(self) -> Iterator[tuple[int, str]]:
        """Yield the line and the text of each cell."""
        for piece in self.pieces:
            yield from zip(piece.lines.tolist(), piece.text.split("\n"))

    def cell(self, row: int) -> tuple[int, str]:
        return next(islice(self.cells(), row, None))

    def rows_by_group(self) -> list[NDArray[np.intp]]:
        """Return the rows of each group. Without labels, all rows are one group."""
        if not self.by:
            return [np.arange(sum(len(piece.lines) for piece in self.pieces))]
        labels = [[cell for _, cell in column.cells()] for column in self.by]
        groups: dict[tuple[str, ...], list[int]] = {}
        for row, label in enumerate(zip(*labels)):
            groups.setdefault(label, []).append(row)
        return [np.array(rows) for rows in groups.values()]

    def about(self, cell: str, what: str) -> str:
        """Return what a message says of a cell, to follow the number of its line."""
        return f", column {self.name!r}: {cell[:60]!r} {what}."

    def error(self, found: tuple[int, str], what: str, advice: str, *cures: Cure) -> Refusal:
        return self.account.error(found[0], self.about(found[1], what), advice, *cures)

    def missing(self, found: tuple[int, str]) -> Refusal:
        """Return the refusal of a missing value."""
        cures = Cure("keep_missing"), Cure("ignore_flags")
        return self.error(found, "is missing", "Fill it in, or use --missing drop.", *cures)

    def spoiled(self, found: tuple[int, str], what: str, is_alone: bool = True) -> Refusal:
        """Return the refusal of a cell that is no value.

        If it ``is_alone``, other wanted cells of its line are values, so the line is a row.
        """
        line, cell = found
        formats = formats_of(cell)
        advice = _what_it_seems(cell, is_like_a_date=bool(formats))
        cures = []
        if FLAGGED.fullmatch(cell):
            cures.append(Cure("ignore_flags"))
        elif self.is_optional and not cell.startswith(UNREAD):
            cures.append(Cure("predictors", self.name))
        cures += [Cure("date_format", form) for form in formats]
        # A cell that tells something of its value is not given up, as that could bias the fit.
        if not _BOUND.fullmatch(cell) and not cell.startswith(UNREAD):
            is_a_word = cell == "#DIV/0!" or not re.search("[0-9]", cell)
            if is_a_word and is_alone:
                cures.append(Cure("na", cell))
            if is_a_word or (cell[0].isalpha() and not is_alone):
                cures.append(skipping(line))
        return self.error(found, what, advice, *cures)
