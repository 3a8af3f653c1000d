"""Finds the header and the delimiter: those that give the wanted names, with rows below them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

from .._base.messages import BAD_FILE, LoessError
from .dialect import DELIMITERS, Dialect
from .splitting import blocks_from, lines_from, readings, split_literally
from .values.cells import Cells, clean

_SAMPLE, _MAX_HEADER_LINES = 50, 20


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def places_of(header: Sequence[str], name: str) -> list[int]:
    exact = [place for place, cell in enumerate(header) if cell == name]
    # An apostrophe keeps a spreadsheet from taking a name for a formula.
    keys = ((_key(cell), _key(cell.strip("'"))) for cell in header)
    return exact or [place for place, both in enumerate(keys) if _key(name) in both]


def is_comment(line: str) -> bool:
    """Not a spreadsheet's #N/A or #DIV/0!."""
    return bool(re.match(r"""\s*"?(#(?!N/A|[A-Z/0]+[!?])|```)""", line))


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: tuple[str, ...]
    wanted: tuple[str, ...]
    ragged: bool = False  # rows may stop before their last cells, as a workbook's do
    labelled: bool = False  # the first place is for R's row names, which the header lacks
    start: int = 0  # of the header in the text
    end: int = 0

    @cached_property
    def places(self) -> list[int]:
        return [places_of(self.header, name)[0] for name in self.wanted]

    @cached_property
    def least(self) -> int:
        """Cells in a row."""
        return max(place + 1 for place, name in enumerate(self.header) if name)

    def fits(self, cells: Sequence[str]) -> bool:
        enough = self.ragged or len(cells) >= self.least
        return enough and not any(cell.strip() for cell in cells[len(self.header) :])

    def split(self, line: str) -> list[str]:
        """Cleaned, in the reading of its quotes that fits, if one does."""
        found = readings(line, self.delimiter) or [split_literally(line, self.delimiter)]
        cells = [clean(cell) for cell in next(filter(self.fits, found), found[0])]
        return cells + [""] * (self.least - len(cells)) * self.ragged

    def values_in(self, cells: Sequence[str], judge: Cells) -> int:
        """How many wanted cells hold values, if the others are missing and the shape is a row's."""
        if not self.fits(cells):
            return 0
        filled = [cells[j] for j in self.places if not judge.is_missing(cells[j])]
        return len(filled) if all(map(judge.is_value, filled)) else 0


class _Search:
    def __init__(self, text: str, wanted: Sequence[str], dialect: Dialect, ragged: bool) -> None:
        self.text, self.wanted, self.dialect, self.ragged = text, tuple(wanted), dialect, ragged
        self.judge = Cells(dialect)
        self.delimiters = [dialect.delimiter] if dialect.delimiter else list(DELIMITERS.values())
        words = (re.findall(r"\w+", _key(name)) for name in wanted)
        self.words = [re.compile(rf"{w[0]}(?<!\w{w[0]})(?!\w)") for w in words if w]

    def _mentions(self, text: str) -> bool:
        folded = (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold()
        return all(word.search(folded) for word in self.words)

    def layouts_of(self, line: str) -> list[Layout]:
        """Each way to take the line for a header with the wanted names."""
        found = []
        bare = [re.sub(r"^\s*#+ ?", "", line)] * is_comment(line)
        for delimiter in self.delimiters if self._mentions(line) else ():
            for cells in (c for text in (*bare, line) for c in readings(text, delimiter)[-1:]):
                header = tuple(" ".join(clean(cell).split("\n")) for cell in cells)
                if all(places_of(header, name) for name in self.wanted):
                    found.append(Layout(delimiter, header, self.wanted, self.ragged))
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
                    yield [replace(layout, start=begin, end=end) for layout in found]
            start = after

    def _below(self, layout: Layout) -> list[str]:
        """Some lines, up to the next that has the names."""
        own_is_comment = is_comment(self.text[layout.start : layout.end])
        sample: list[str] = []
        for _, line in lines_from(self.text, layout.end):
            is_note = is_comment(line)
            if len(sample) == _SAMPLE or (own_is_comment >= is_note and self.layouts_of(line)):
                break
            if line.strip() and (not is_note or layout.values_in(layout.split(line), self.judge)):
                sample.append(line)
        return sample

    def _score(self, layout: Layout, sample: list[str]) -> tuple[int, bool, bool]:
        """Rows first. In "1 123,22" the space parts two cells sooner than it groups thousands."""
        rows = [cells for cells in map(layout.split, sample) if layout.values_in(cells, self.judge)]
        spaced = any(
            re.fullmatch("[-0-9]+ [0-9.,]+", row[j]) for row in rows for j in layout.places
        )
        return len(rows), not layout.labelled, not spaced

    def _variants(self, layout: Layout, sample: list[str]) -> Iterator[Layout]:
        labelled = replace(layout, header=("", *layout.header), labelled=True)
        choice, rows = self.dialect.labelled_rows, [labelled.split(line) for line in sample]
        longer = [row for row in rows if len(row) == len(layout.header) + 1 and row[-1]]
        if not choice:
            yield (
                replace(layout, header=(*layout.header, ""))
                if choice is False and longer
                else layout
            )
        distinct = len({row[0] for row in longer}) == len(longer) > len(rows) / 2
        if choice or (choice is None and distinct and not self.ragged):
            yield labelled

    def best(self, layouts: list[Layout]) -> tuple[int, Layout]:
        sample = self._below(layouts[0])
        variants = [variant for each in layouts for variant in self._variants(each, sample)]
        best = max(variants, key=lambda layout: self._score(layout, sample))
        return self._score(best, sample)[0], best

    def find(self) -> Layout | None:
        if names := self.dialect.names:
            if not all(places_of(names, name) for name in self.wanted):
                return None
            given = [Layout(d, tuple(names), self.wanted, self.ragged) for d in self.delimiters]
            for start in (0, *(layouts[0].end for layouts in islice(self._candidates(), 1))):
                rows, layout = self.best([replace(each, end=start) for each in given])
                if rows:
                    break
            return replace(layout, end=0)
        last = None  # without rows, whose first fault the scan will name
        for layouts in self._candidates():
            rows, layout = self.best(layouts)
            if rows:
                return layout
            last = last if last and is_comment(self.text[layout.start : layout.end]) else layout
        return last

    def likely_names(self) -> list[str]:
        """For a message: the widest line of names that has a line of about its width below it."""
        widest: list[str] = list(self.dialect.names or ())
        lines = (line for _, line in lines_from(self.text, 0) if line.strip())
        start = list(islice((line for line in lines if not is_comment(line)), 4 * _SAMPLE))
        for delimiter in () if widest else self.delimiters:
            rows = [(readings(line, delimiter) or [[]])[0] for line in start]
            for cells, below in pairwise(rows):
                names = [clean(cell) for cell in cells if cell.strip()]
                worded = all(re.search(r"[^\W\d]", c) and not self.judge.is_value(c) for c in names)
                if worded and len(names) > len(widest) and len(below) - len(cells) in (0, 1):
                    widest = names
        return widest


def find_layout(
    text: str, name: str, wanted: Sequence[str], dialect: Dialect, ragged: bool
) -> Layout:
    """With no names wanted, those of the likeliest header are."""
    if not (wanted := wanted or _Search(text, (), dialect, ragged).likely_names()):
        raise LoessError(f"{name} has no header. Put the names in a line above the data.", BAD_FILE)
    search = _Search(text, wanted, dialect, ragged)
    if (layout := search.find()) is not None:
        return layout
    seen = search.likely_names()
    absent = [column for column in wanted if not places_of(seen, column)] or wanted
    found = (
        f"Its columns seem to be: {', '.join(seen)[:300]}."
        if seen
        else "Put the names in a line above the data, or give them with --names."
    )
    raise LoessError(f"{name} has no column {', '.join(map(repr, absent))}. {found}", BAD_FILE)
