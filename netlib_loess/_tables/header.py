"""Finds the header and the delimiter: those that give the wanted names, with rows below them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from .alignment import names_over_cells
from .dialect import Dialect
from .layout import Layout, is_comment, key_of, places_of, position_in, without_marks
from .splitting import blocks_from, lines_from, readings
from .survey import header_cells
from .values.cells import Cells

_SAMPLE = 50
_MAX_HEADER_LINES = 20


class _Score(NamedTuple):
    """How well a layout suits the lines below its header. The first field that differs decides."""

    rows: int
    has_columns: bool
    needs_no_labels: bool
    groups_no_thousands: bool  # in "1 123,22" the space parts two cells sooner than it groups


class HeaderSearch:
    """Seeks the header that has some names, in a text.

    ``blank`` is a layout with only the wanted columns. Those that are positions are not sought.
    """

    def __init__(self, text: str, blank: Layout, dialect: Dialect) -> None:
        self.text = text
        self.blank = blank
        self.dialect = dialect
        self.judge = Cells(dialect)
        self.names = [name for name in (*blank.wanted, *blank.kept) if position_in(name) is None]
        self._first_words = []  # a pattern for that of each name
        for name in self.names:
            words = re.findall(r"\w+", key_of(name))
            if words:
                # It starts with the word itself, which lets the search skip ahead.
                self._first_words.append(re.compile(rf"{words[0]}(?<!\w{words[0]})(?!\w)"))

    def _mentions(self, text: str) -> bool:
        """Return whether a text could hold all the names, which is far quicker than to split it."""
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text)
        folded = text.casefold()
        return all(word.search(folded) for word in self._first_words)

    def layouts_of(self, line: str) -> list[Layout]:
        """Return each way to take the line for a header with the wanted names."""
        if not self._mentions(line):
            return []
        found = []
        for delimiter in self.dialect.delimiters:
            for text in dict.fromkeys([without_marks(line), line]):
                if not readings(text, delimiter):  # a quote is left open
                    continue
                header = header_cells(text, delimiter)
                if header and all(places_of(header, name) for name in self.names):
                    found.append(replace(self.blank, delimiter=delimiter, header=header))
        return found

    def _layouts_from(self, end: int, line: str) -> list[Layout]:
        """Return the layouts of a header that starts with the line; a quoted name may run on."""
        start = end - len(line) - 1
        found = self.layouts_of(line)
        for next_end, next_line in islice(lines_from(self.text, end), _MAX_HEADER_LINES):
            is_quote_open = line.count('"') % 2 == 1
            if found or not is_quote_open:
                break
            end = next_end
            line = f"{line}\n{next_line}"
            found = self.layouts_of(line)
        return [replace(each, header_text=line, start=start, end=end) for each in found]

    def _candidates(self) -> Iterator[list[Layout]]:
        """Yield the layouts of each line that has the names."""
        start = 0
        for after, block in blocks_from(self.text, 0):
            if self._mentions(block):
                for end, line in lines_from(block, 0):
                    found = self._layouts_from(start + end, line)
                    if found:
                        yield found
            start = after

    def _below(self, layout: Layout) -> list[str]:
        """Return some lines below a header, up to the next that has the names."""
        header_is_comment = is_comment(self.text[layout.start : layout.end])
        sample: list[str] = []
        for _, line in lines_from(self.text, layout.end):
            is_note = is_comment(line)
            may_be_header = header_is_comment or not is_note
            if len(sample) == _SAMPLE or (self.names and may_be_header and self.layouts_of(line)):
                break
            if line.strip() and (not is_note or self._rows(layout, [line])):
                sample.append(line)
        return sample

    def _rows(self, layout: Layout, sample: list[str]) -> list[list[str]]:
        """Return the cells of those lines that are rows in a layout."""
        if not layout.has_columns:
            return []
        split = [layout.completed(layout.split(line)) for line in sample]
        return [cells for cells in split if layout.values_in(cells, self.judge)]

    def _score(self, layout: Layout, sample: list[str]) -> _Score:
        rows = self._rows(layout, sample)
        cells = [row[place] for row in rows for place in layout.places]
        return _Score(
            rows=len(rows),
            has_columns=layout.has_columns,
            needs_no_labels=not layout.labelled,
            groups_no_thousands=not any(re.fullmatch("[-0-9]+ [0-9.,]+", cell) for cell in cells),
        )

    def _variants(self, layout: Layout, sample: list[str]) -> list[Layout]:
        """Return the layouts to try where rows may have a cell more than the header has names.

        The dialect's ``labelled_rows`` says that the first cell is a label, or if False that the
        last has no name. If it is None, labels are tried where the first cells could be such.
        """
        label_first = replace(layout, header=("", *layout.header), labelled=True)
        if self.dialect.labelled_rows:
            return [label_first]
        if not label_first.has_columns:
            return [layout]
        rows = [label_first.split(line) for line in sample]
        longer = [row for row in rows if len(row) == len(layout.header) + 1 and row[-1]]
        if self.dialect.labelled_rows is False and longer:
            return [replace(layout, header=(*layout.header, ""))]
        are_distinct = len({row[0] for row in longer}) == len(longer)
        could_be_labels = are_distinct and len(longer) > len(rows) / 2
        if self.dialect.labelled_rows is None and could_be_labels and not layout.ragged:
            return [layout, label_first]
        return [layout]

    def _by_alignment(self, layout: Layout, sample: list[str]) -> Layout | None:
        """Return the layout in which each name goes with the cells below it, if names stand so."""
        line = without_marks(layout.header_text)
        lines = [each for each in sample if any(map(self.judge.is_value, each.split()))]
        placed = names_over_cells(line, lines)
        if not placed:
            return None
        header = []
        for position, words in enumerate(placed, 1):
            asked = [words[j] for name in self.names for j in places_of(words, name)]
            header += asked or [" ".join(words) or f"@{position}"]
        aligned = replace(layout, header=tuple(header), labelled=False)
        if len(header) == len(placed) and self._rows(aligned, sample):
            return aligned
        return None

    def _counted_or_aligned(self, counted: Layout, sample: list[str]) -> Layout:
        """Return the better way to read a header among spaces, with a doubt if both would do.

        ``counted`` gives the k-th word to the k-th cell. Where the words stand may say otherwise.
        """
        aligned = self._by_alignment(counted, sample)
        if aligned is None:
            units = [name for name in counted.header if re.fullmatch(r"[(\[].*[)\]]", name)]
            if not units:
                return counted
            doubt = (
                f"has {', '.join(units)} for the name of a column. If that is a unit, the names "
                "are out of step with the cells: name the columns by position, as in @2"
            )
            return replace(counted, doubt=doubt)
        if not self._rows(counted, sample):
            return aligned
        is_same = (aligned.places, aligned.kept_places) == (counted.places, counted.kept_places)
        is_single = not any(" " in name for name in aligned.header)
        if is_same or (counted.labelled and is_single):  # the second gets a warning of its own
            return counted
        found = (f"{name} is @{places_of(aligned.header, name)[0] + 1}" for name in self.names)
        doubt = (
            f"is read by where its names stand, so that {' and '.join(found)}. To count its words "
            "would give other columns. Name them by position, to confirm or to change that"
        )
        return replace(aligned, doubt=doubt)

    def _best(self, layouts: list[Layout]) -> tuple[int, Layout]:
        """Return the best of some layouts of one header, after the count of rows that it gives."""
        sample = self._below(layouts[0])
        variants = [variant for each in layouts for variant in self._variants(each, sample)]
        best = max(variants, key=lambda layout: self._score(layout, sample))
        if best.delimiter == " " and best.header_text and self.dialect.labelled_rows is None:
            best = self._counted_or_aligned(best, sample)
        return len(self._rows(best, sample)), best

    def _with_given_names(self, names: Sequence[str]) -> tuple[int, Layout | None]:
        """Return what `find` does, where the user has named the columns."""
        named = replace(self.blank, header=tuple(names))
        if not named.has_columns:
            return 0, None
        layouts = [replace(named, delimiter=each) for each in self.dialect.delimiters]
        rows, best = self._best(layouts)
        if not rows:  # the file may have those names as its header too
            header = next(self._candidates(), None)
            if header:
                rows, best = self._best([replace(each, end=header[0].end) for each in layouts])
        return rows, replace(best, end=0)

    def find(self) -> tuple[int, Layout | None]:
        """Return how many rows the best layout gives just below its header, and that layout."""
        if self.dialect.names:
            return self._with_given_names(self.dialect.names)
        if not self.names:
            return 0, None
        rowless = None  # a header without rows, whose first fault the scan will name
        for layouts in self._candidates():
            rows, layout = self._best(layouts)
            if rows:
                return rows, layout
            if layout.has_columns and not (rowless and is_comment(layout.header_text)):
                rowless = layout
        return 0, rowless
