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
from .cells import FLAGGED
from .date_formats import formats_of


@dataclass
class Piece:
    text: str  # a cell a line; a missing one is empty
    lines: NDArray[np.int32]  # of the file

    def line_at(self, position: int) -> int:
        return int(self.lines[self.text.count("\n", 0, position)])


@dataclass
class ColumnText:
    name: str
    account: Account
    pieces: list[Piece] = field(default_factory=list)
    is_optional: bool = False  # the user did not name it

    def find(self, pattern: str, having: str = "") -> tuple[int, str] | None:
        """The line and the text of the first cell that matches. Such a cell has ``having``."""
        cell = re.compile(f"\n({pattern})$", re.MULTILINE)  # faster to search for than ^
        for piece in self.pieces:
            if having in piece.text and (match := cell.search("\n" + piece.text)):
                return piece.line_at(match.start()), match[1]
        return None

    def cells(self) -> Iterator[tuple[int, str]]:
        for piece in self.pieces:
            yield from zip(piece.lines.tolist(), piece.text.split("\n"))

    def cell(self, row: int) -> tuple[int, str]:
        return next(islice(self.cells(), row, None))

    def about(self, cell: str, what: str) -> str:
        return f", column {self.name!r}: {cell[:60]!r} {what}."

    def error(self, found: tuple[int, str], what: str, advice: str, *cures: Cure) -> Refusal:
        return self.account.error(found[0], self.about(found[1], what), advice, *cures)

    def missing(self, found: tuple[int, str]) -> Refusal:
        cures = Cure("keep_missing"), Cure("ignore_flags")
        return self.error(found, "is missing", "Fill it in, or use --missing drop.", *cures)

    def spoiled(self, found: tuple[int, str], what: str, is_alone: bool = True) -> Refusal:
        """For a cell that is no value. Unless it ``is_alone``, the rest of its line is none."""
        line, cell = found
        is_worded = not re.search("[0-9]", cell)
        cures = [Cure("ignore_flags")] if FLAGGED.fullmatch(cell) else []
        cures += [Cure("predictors", self.name)] if self.is_optional and not cures else []
        cures += [Cure("date_format", form) for form in formats_of(cell)]
        cures += [Cure("na", cell)] if is_worded and is_alone else []
        advice = "Mend it. The command show tells how the file is read."
        return self.error(found, what, advice, *cures, skipping(line))
