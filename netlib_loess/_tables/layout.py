"""Where a table's columns are, and how a name or a position finds one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from .._base.once import computed_once
from .splitting import readings, split_literally
from .values.cells import Cells, clean, is_number

COMMENT_MARK = re.compile(r"^\s*(?:#+|%+|//+|!+) ?")
_CAPTION = re.compile(r"^\s*\w+:(?=\s)")
LINES_ABOVE = 4  # those over the first row, which may be the header


def key_of(name: str) -> str:
    """Return a name in the form in which names are compared: without case or extra spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def position_in(name: str) -> int | None:
    """Return the number in a name such as @4, or None for any other name."""
    if re.fullmatch("@[0-9]{1,9}", name):
        return int(name[1:])
    return None


def places_of(header: Sequence[str], name: str) -> list[int]:
    """Return the places, from 0, of the columns that a name or a position stands for.

    Exact matches come alone. Only without one do case and spacing not count.
    """
    position = position_in(name)
    if position is not None and name not in header:
        if 0 < position <= len(header):
            return [position - 1]
        return []
    exact = [place for place, cell in enumerate(header) if cell == name]
    # An apostrophe keeps a spreadsheet from taking a name for a formula.
    keys = ((key_of(cell), key_of(cell.strip("'"))) for cell in header)
    return exact or [place for place, both in enumerate(keys) if key_of(name) in both]


def is_comment(line: str) -> bool:
    """Return whether a line starts with a comment's mark. A spreadsheet's #N/A is no comment."""
    return bool(re.match(r"""\s*"?(#(?!N/A|[A-Z/0]+[!?])|```|%|//|!)""", line))


def without_marks(line: str) -> str:
    """Return a line with spaces for a leading # or "Data:", so that the rest keeps its place."""
    if is_comment(line):
        mark = COMMENT_MARK.match(line)
    else:
        mark = _CAPTION.match(line)
    if mark is None:
        return line
    return " " * mark.end() + line[mark.end() :]


@dataclass(frozen=True)
class Layout:
    """How the lines of a table are split, what its columns are called, and which are read."""

    delimiter: str
    header: tuple[str, ...]  # a name for each cell of a row; it may be empty, or a position
    wanted: tuple[str, ...] = ()  # the columns of numbers and dates
    kept: tuple[str, ...] = ()  # the columns that stay text
    ragged: bool = False  # rows may stop before their last cells, as a workbook's do
    flagged: bool = False  # words may follow a row's last cell
    labelled: bool = False  # the first place is for R's row names, which the header lacks
    header_text: str = ""
    start: int = 0  # of the header in the text; or of the rows, if there is none
    end: int = 0
    by_shape: bool = False  # the table was found from its rows, and not from its names
    doubt: str = ""  # about the header, for a warning

    @computed_once
    def places(self) -> list[int]:
        return [places_of(self.header, name)[0] for name in self.wanted]

    @computed_once
    def kept_places(self) -> list[int]:
        return [places_of(self.header, name)[0] for name in self.kept]

    @computed_once
    def has_columns(self) -> bool:
        return all(places_of(self.header, name) for name in (*self.wanted, *self.kept))

    @computed_once
    def least(self) -> int:
        """The fewest cells that a row may have."""
        named = [place for place, name in enumerate(self.header) if name]
        return max([0, *named, *self.places, *self.kept_places]) + 1

    def name_for(self, asked: str) -> str:
        """Return the name to show for a column: for a position its own, if no other has that."""
        own = self.header[places_of(self.header, asked)[0]]
        if position_in(asked) and own and len(places_of(self.header, own)) == 1:
            return own
        return asked

    def fits(self, cells: Sequence[str]) -> bool:
        """Return whether a line has a row's shape: enough cells, and none filled beyond."""
        extra = [cell for cell in cells[len(self.header) :] if cell.strip()]
        if self.flagged:
            extra = [cell for cell in extra if is_number(clean(cell))]
        return (self.ragged or len(cells) >= self.least) and not extra

    def completed(self, cells: list[str]) -> list[str]:
        """Return the cells with any empty last ones that the line omits.

        Among spaces there is no telling which cell is lacking, so such a line stays short.
        """
        if self.delimiter == " ":
            return cells
        return cells + [""] * (self.least - len(cells))

    def split(self, line: str) -> list[str]:
        """Return a line's cleaned cells, in the reading of its quotes that fits, if one does."""
        found = readings(line, self.delimiter) or [split_literally(line, self.delimiter)]
        written = next(filter(self.fits, found), found[0])
        cells = [clean(cell) for cell in written]
        if self.ragged:
            cells += [""] * (self.least - len(written))
        for place in self._only_kept:
            if place < len(written):
                cells[place] = written[place].strip()
        return cells

    @computed_once
    def _only_kept(self) -> set[int]:
        return set(self.kept_places) - set(self.places)

    def values_in(self, cells: Sequence[str], judge: Cells) -> int:
        """Return how many wanted cells hold values; 0 if one holds a word, or the shape is off."""
        if not self.fits(cells):
            return 0
        filled = [cells[j] for j in self.places if not judge.is_missing(cells[j])]
        if all(map(judge.is_value, filled)):
            return len(filled)
        return 0
