"""Finds the header and the delimiter: those that give the wanted names, with rows below them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from .alignment import names_over_cells
from .dialect import Dialect
from .layout import Layout, is_comment, key_of, places_of, position_in, without_marks
from .splitting import blocks_from, lines_from, readings
from .survey import header_cells
from .values.cells import Cells

_SAMPLE, _MAX_HEADER_LINES = 50, 20


class HeaderSearch:
    """``blank`` says which columns are wanted. Only those that are no positions are sought."""

    def __init__(self, text: str, blank: Layout, dialect: Dialect) -> None:
        self.text, self.blank, self.dialect, self.judge = text, blank, dialect, Cells(dialect)
        self.names = [name for name in (*blank.wanted, *blank.kept) if position_in(name) is None]
        words = (re.findall(r"\w+", key_of(name)) for name in self.names)
        self.words = [re.compile(rf"{w[0]}(?<!\w{w[0]})(?!\w)") for w in words if w]

    def _mentions(self, text: str) -> bool:
        folded = (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold()
        return all(word.search(folded) for word in self.words)

    def layouts_of(self, line: str) -> list[Layout]:
        """Each way to take the line for a header with the wanted names."""
        found = []
        for delimiter in self.dialect.delimiters if self._mentions(line) else ():
            for text in dict.fromkeys([without_marks(line), line]):
                header = header_cells(text, delimiter) if readings(text, delimiter) else ()
                if header and all(places_of(header, name) for name in self.names):
                    found.append(replace(self.blank, delimiter=delimiter, header=header))
        return found

    def _candidates(self) -> Iterator[list[Layout]]:
        """Each line that has the names. A quoted name may run over several."""
        start = 0
        for after, block in blocks_from(self.text, 0):
            for end, line in lines_from(block, 0) if self._mentions(block) else ():
                end, begin = start + end, start + end - len(line) - 1
                more = islice(lines_from(self.text, end), _MAX_HEADER_LINES)
                found = self.layouts_of(line)
                while not found and line.count('"') % 2 and (following := next(more, None)):
                    end, line = following[0], f"{line}\n{following[1]}"
                    found = self.layouts_of(line)
                if found:
                    yield [replace(each, header_text=line, start=begin, end=end) for each in found]
            start = after

    def _below(self, layout: Layout) -> list[str]:
        """Some lines, up to the next that has the names."""
        own_is_comment = is_comment(self.text[layout.start : layout.end])
        sample: list[str] = []
        for _, line in lines_from(self.text, layout.end):
            is_note = is_comment(line)
            is_header = self.names and own_is_comment >= is_note and self.layouts_of(line)
            if len(sample) == _SAMPLE or is_header:
                break
            if line.strip() and (not is_note or self._rows(layout, [line])):
                sample.append(line)
        return sample

    def _rows(self, layout: Layout, sample: list[str]) -> list[list[str]]:
        rows = map(layout.split, sample) if layout.has_columns else ()
        return [
            cells for cells in map(layout.completed, rows) if layout.values_in(cells, self.judge)
        ]

    def _score(self, layout: Layout, sample: list[str]) -> tuple[int, bool, bool, bool]:
        """Rows first. In "1 123,22" the space parts two cells sooner than it groups thousands."""
        rows = self._rows(layout, sample)
        spaced = any(
            re.fullmatch("[-0-9]+ [0-9.,]+", row[j]) for row in rows for j in layout.places
        )
        return len(rows), layout.has_columns, not layout.labelled, not spaced

    def _variants(self, layout: Layout, sample: list[str]) -> Iterator[Layout]:
        labelled = replace(layout, header=("", *layout.header), labelled=True)
        choice = self.dialect.labelled_rows
        rows = [labelled.split(line) for line in sample] if labelled.has_columns else []
        longer = [row for row in rows if len(row) == len(layout.header) + 1 and row[-1]]
        if not choice:
            yield (
                replace(layout, header=(*layout.header, ""))
                if choice is False and longer
                else layout
            )
        distinct = len({row[0] for row in longer}) == len(longer) > len(rows) / 2
        if choice or (choice is None and distinct and not layout.ragged):
            yield labelled

    def _by_alignment(self, layout: Layout, sample: list[str]) -> Layout | None:
        """With each name given to the cells that it stands over, if the names stand so."""
        line = without_marks(layout.header_text)
        lines = [each for each in sample if any(map(self.judge.is_value, each.split()))]
        if not (placed := names_over_cells(line, lines)):
            return None
        header = []
        for position, words in enumerate(placed, 1):
            asked = [words[j] for name in self.names for j in places_of(words, name)]
            header += asked or [" ".join(words) or f"@{position}"]
        aligned = replace(layout, header=tuple(header), labelled=False)
        return aligned if len(header) == len(placed) and self._rows(aligned, sample) else None

    def _checked(self, counted: Layout, sample: list[str]) -> Layout:
        """Among spaces, to count the words of a header can give other columns than to look."""
        aligned, has_rows = self._by_alignment(counted, sample), bool(self._rows(counted, sample))
        if aligned is None:
            units = [name for name in counted.header if re.fullmatch(r"[(\[].*[)\]]", name)]
            doubt = (
                f"has {', '.join(units)} for the name of a column. If that is a unit, the names "
                "are out of step with the cells: name the columns by position, as in @2"
            )
            return replace(counted, doubt=doubt) if units else counted
        if not has_rows:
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

    def best(self, layouts: list[Layout]) -> tuple[int, Layout]:
        sample = self._below(layouts[0])
        variants = [variant for each in layouts for variant in self._variants(each, sample)]
        best = max(variants, key=lambda layout: self._score(layout, sample))
        is_free = best.header_text and self.dialect.labelled_rows is None
        if best.delimiter == " " and is_free:
            best = self._checked(best, sample)
        return len(self._rows(best, sample)), best

    def find(self) -> tuple[int, Layout | None]:
        """The best layout, and how many rows it gives in the lines just below its header."""
        if names := self.dialect.names:
            named = replace(self.blank, header=tuple(names))
            if not named.has_columns:
                return 0, None
            given = [replace(named, delimiter=each) for each in self.dialect.delimiters]
            for start in (0, *(layouts[0].end for layouts in islice(self._candidates(), 1))):
                rows, layout = self.best([replace(each, end=start) for each in given])
                if rows:
                    break
            return rows, replace(layout, end=0)
        last = None  # without rows, whose first fault the scan will name
        for layouts in self._candidates() if self.names else ():
            rows, layout = self.best(layouts)
            if rows:
                return rows, layout
            if layout.has_columns and not (last and is_comment(layout.header_text)):
                last = layout
        return 0, last
