"""A column's cells as text. They are kept in a few long strings, which take little memory and let
one regular expression judge many cells at once."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..._base.messages import LoessError
from ..account import Account

MISSING_ADVICE = "is missing. Fill it in, or use --missing drop or --skip-lines"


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

    def error(self, found: tuple[int, str], what: str) -> LoessError:
        return self.account.error(found[0], self.about(found[1], what))
