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
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def position_in(name: str) -> int | None:
    """The number of a column that is named as @4 is."""
    return int(name[1:]) if re.fullmatch("@[0-9]{1,9}", name) else None


def places_of(header: Sequence[str], name: str) -> list[int]:
    position = position_in(name)
    if position is not None and name not in header:
        return [position - 1] if 0 < position <= len(header) else []
    exact = [place for place, cell in enumerate(header) if cell == name]
    # An apostrophe keeps a spreadsheet from taking a name for a formula.
    keys = ((key_of(cell), key_of(cell.strip("'"))) for cell in header)
    return exact or [place for place, both in enumerate(keys) if key_of(name) in both]


def is_comment(line: str) -> bool:
    """Not a spreadsheet's #N/A or #DIV/0!."""
    return bool(re.match(r"""\s*"?(#(?!N/A|[A-Z/0]+[!?])|```|%|//|!)""", line))


def without_marks(line: str) -> str:
    """With spaces in place of a leading # or "Data:", so that what follows keeps its place."""
    mark = COMMENT_MARK.match(line) if is_comment(line) else _CAPTION.match(line)
    return " " * mark.end() + line[mark.end() :] if mark else line


@dataclass(frozen=True)
class Layout:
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
        """Cells in a row."""
        named = [place for place, name in enumerate(self.header) if name]
        return max([0, *named, *self.places, *self.kept_places]) + 1

    def name_for(self, asked: str) -> str:
        """A position gives way to the column's name, if that is the name of no other."""
        own = self.header[places_of(self.header, asked)[0]]
        is_better = position_in(asked) and own and len(places_of(self.header, own)) == 1
        return own if is_better else asked

    def fits(self, cells: Sequence[str]) -> bool:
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
        """Cleaned, in the reading of its quotes that fits, if one does."""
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
        """How many wanted cells hold values, if the others are missing and the shape is a row's."""
        if not self.fits(cells):
            return 0
        filled = [cells[j] for j in self.places if not judge.is_missing(cells[j])]
        return len(filled) if all(map(judge.is_value, filled)) else 0
