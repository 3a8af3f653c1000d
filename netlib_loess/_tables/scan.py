"""Goes through the lines of a table, and collects the text of the wanted columns.

Most lines are plainly rows, which is seen for a block at a time. `Fates` judges the others.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from operator import itemgetter

import numpy as np

from .account import Account, lines_in_words
from .dialect import Dialect
from .fates import STATISTIC_WORDS, STATISTICS, TOTALS, Fates
from .layout import Layout
from .splitting import MAX_LINES_IN_A_ROW, blocks_from, readings, split_block, split_evenly
from .values.cells import UNIT, clean
from .values.column_text import ColumnText, Piece

_JUDGED_BELOW_A_HEADER = 5  # where a row of units, such as 1/s, can look like numbers


def _line_numbers(pattern: re.Pattern[str], text: str) -> Iterator[int]:
    """Yield the line, counted from 0, on which each match starts."""
    line = position = 0
    for match in pattern.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        yield line


class Scan:
    """Fills `columns` with the cells of a text's rows. The arguments are those of `Fates`."""

    def __init__(
        self,
        text: str,
        layout: Layout,
        dialect: Dialect,
        account: Account,
        faults: list[str] | None = None,
    ) -> None:
        self.layout = layout
        self.account = account
        asked = (*layout.wanted, *layout.kept)
        self.columns = [ColumnText(layout.name_for(name), account) for name in asked]
        self.fates = Fates(text, layout, dialect, account, self.columns, faults)
        self._text = text
        self._places = [*layout.places, *layout.kept_places]
        self._next_line = self.fates.first_line  # the first that has no fate yet
        names = "|".join(re.escape(layout.header[j]) for j in layout.places)
        # A cell that does not start as a number does, or that repeats a wanted column's name.
        self._unusual_cell = re.compile(
            rf"\n(?:(?![0-9]| *[-+]?{UNIT}?[.,]?[0-9])| *(?:{names}) *$)", re.M
        )

    def _several_lines(
        self, number: int, lines: list[str], at: int
    ) -> tuple[list[str], int] | None:
        """Return the cells of a row whose quote closes on a later line, and its count of lines.

        It is None if the line at ``at`` starts no such row.
        """
        layout = self.layout
        ahead = lines[at : at + MAX_LINES_IN_A_ROW]
        counts = (count for count, line in enumerate(ahead[1:], 2) if '"' in line)
        for count in counts:
            record = "\n".join(ahead[:count])
            if readings(record, layout.delimiter):
                break
        else:
            return None
        cells = layout.split(record)
        if not layout.fits(cells):
            return None
        by_line = [layout.split(line) for line in ahead[:count]]
        could_be_rows = [bool(layout.values_in(each, self.fates.judge)) for each in by_line]
        if all(could_be_rows) and '"' in by_line[0]:
            self.account.remark(
                '"', f"a lone quote, as on line {number}, is taken for a ditto mark"
            )
            return None
        if sum(could_be_rows) > 1:
            last = number + count - 1
            finding = (
                f": a quote opens here and closes on line {last}, around lines that could be rows."
            )
            self.fates.refuse(self.account.error(number, finding, "Remove it, or write it twice."))
        self.account.remark("\n", f"lines {lines_in_words(number, number + count - 1)} are one row")
        return cells, count

    def _judge(
        self, first: int, lines: list[str], rows: list[list[str]], unusual: set[int]
    ) -> None:
        """Give the unusual lines of a block their fates. Skipped ones get [] in ``rows``."""
        for at in sorted(unusual):
            number = first + at
            if number < self._next_line:
                continue
            if number > self._next_line:
                self.fates.settle("row")
            line = lines[at]
            joined = None
            if not readings(line, self.layout.delimiter):
                joined = self._several_lines(number, lines, at)
            cells, count = joined or (self.layout.split(line), 1)
            rows[at : at + count] = [[]] * count
            self._next_line = number + count
            reason = self.fates.fate_of(number, " ".join(lines[at : at + count]), cells)
            if reason == "row":
                rows[at] = [cell.replace("\n", " ") for cell in self.layout.completed(cells)]
            self.fates.record(number, count, reason, cells)

    def _texts(self, rows: list[list[str]]) -> list[str]:
        """Return the text of each column that was asked for, with a line for each row."""
        return ["\n".join(map(itemgetter(j), rows)) for j in self._places]

    def _unusual(self, block: str, texts: list[str]) -> set[int]:
        """Return the places of the lines that are not plainly rows, given each column's text."""
        texts = texts[: len(self.layout.places)]
        lower = block.lower()
        found = {at for text in texts for at in _line_numbers(self._unusual_cell, "\n" + text)}
        signs = [sign for sign in ("#", *TOTALS) if sign in lower]
        if any(start in lower for start in STATISTICS):
            signs.append(rf"\b(?:{STATISTIC_WORDS})\b")
        if signs:
            found.update(_line_numbers(re.compile("|".join(signs)), lower))
        return found

    def _by_line(self, first: int, block: str) -> tuple[list[str], list[bool]]:
        """Return the text of each wanted column, and whether each line is a row."""
        layout = self.layout
        lines = block.split("\n")
        rows = split_block(block, lines, layout.delimiter)
        short = set()
        if not set(map(len, rows)) <= set(range(layout.least, len(layout.header) + 1)):
            short = {at for at, cells in enumerate(rows) if len(cells) < layout.least}
            no_cells = [""] * layout.least  # for a line of another shape, so it will be judged
            rows = [layout.completed(cells) for cells in rows]
            for at, cells in enumerate(rows):
                if len(cells) < layout.least or not layout.fits(cells):
                    rows[at] = no_cells
        unusual = self._unusual(block, self._texts(rows))
        unusual.update(range(min(self._end_of_lead - first, len(lines))))
        # A short row that opens the block, or follows an unusual line, may start another table.
        unusual |= short & {0, *(at + 1 for at in unusual)}
        if not layout.ragged:
            self.fates.short += [first + at for at in short - unusual]
        self._judge(first, lines, rows, unusual)
        if layout.flagged:
            self._note_words_after(first, rows)
        return self._texts(list(filter(None, rows))), list(map(bool, rows))

    def _note_words_after(self, first: int, rows: list[list[str]]) -> None:
        """Give the last column the words that follow its cells, as they may be its units."""
        width = len(self.layout.header)
        if width - 1 in self.layout.places:
            column = self.columns[self.layout.places.index(width - 1)]
            longer = [(at, cells) for at, cells in enumerate(rows) if len(cells) > width]
            column.words_after += [(first + at, cells[width].strip()) for at, cells in longer]

    @property
    def _end_of_lead(self) -> int:
        """The first line that may be taken for a row at a glance."""
        metadata = (*self.fates.metadata.sure, *self.fates.metadata.doubtful)
        return self.fates.first_line + max(metadata, default=0) + _JUDGED_BELOW_A_HEADER

    def _block(self, first: int, block: str) -> int:
        """Add the rows of a block to the columns, and return the number of the line after it."""
        width = len(self.layout.header)
        end = first + block.count("\n") + 1
        cells = split_evenly(block, self.layout.delimiter, width) or []
        texts = ["\n".join(cells[j::width]) for j in self._places]
        numbers = np.arange(first, end, dtype=np.int32)
        if first < self._end_of_lead or not cells or self._unusual(block, texts):
            texts, are_rows = self._by_line(first, block)
            numbers = numbers[are_rows]
        if end > self._next_line:
            self._next_line = end
            self.fates.settle("row")
        if not len(numbers):
            return end
        for index, (column, text) in enumerate(zip(self.columns, texts)):
            if not text.isascii() or " " in text or "\t" in text:
                if index < len(self.layout.places):
                    text = "\n".join(map(clean, text.split("\n")))
                else:  # a kept column, whose signs stay as they are written
                    text = "\n".join(map(str.strip, text.split("\n")))
            column.pieces.append(Piece(text, numbers))
        return end

    def run(self, progress: Callable[[float], object]) -> None:
        """Go through the whole text, and report the share that is done."""
        self.fates.above_the_header()
        first = self.fates.first_line
        for end, block in blocks_from(self._text, self.layout.end):
            first = self._block(first, block)
            progress(end / (len(self._text) + 1))
        self.fates.settle("end")
        self.fates.account_for_short_rows()
