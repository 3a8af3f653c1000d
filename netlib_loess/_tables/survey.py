"""Finds a table from the shape of its rows alone, so that no header can stand in the way."""

from __future__ import annotations

import re
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise

from .alignment import cut_at, names_over_cells, stretches_of
from .dialect import Dialect
from .layout import LINES_ABOVE, Layout, is_comment, without_marks
from .metadata import metadata_from
from .splitting import cells_of, lines_from, sample_of
from .values.cells import NEARLY_A_NUMBER, Cells, clean

_UNIT = re.compile(r"m?s|sec|min|h|hours|days|[cmk]?m|k?g|deg ?[cf]|k|h?pa|m?v|ppm", re.IGNORECASE)
_TWO_CELLS = re.compile("^[-0-9.]+[\t;][-0-9.]+")


def header_cells(line: str, delimiter: str) -> tuple[str, ...]:
    """Return the cleaned names in a line. Among spaces, a comma after a name is dropped."""
    cells = (" ".join(clean(cell).split("\n")) for cell in cells_of(line, delimiter))
    if delimiter == " ":
        return tuple(cell.rstrip(",") or cell for cell in cells)
    return tuple(cells)


def _plain_words(names: Sequence[str]) -> int:
    """Return how many names are words and no units. A line of units has fewer than the header."""
    return sum(bool(re.match(r"[^\W\d][^/]*$", n)) and not _UNIT.fullmatch(n) for n in names)


def _is_years(cells: Sequence[str]) -> bool:
    """Return whether the cells hold evenly spaced years, as a header does if years run across."""
    years = [int(cell) for cell in cells if re.fullmatch("[12][0-9]{3}", cell)]
    steps = {later - year for year, later in pairwise(years)}
    return len(years) >= 3 and len(steps) == 1 and steps <= {-1, 1, 5, 10}


class Survey:
    """The table that the shape of a text's rows shows.

    ``layout`` is None if the text has no rows. ``numeric`` are the places of the columns in which
    most cells are numbers or dates.
    """

    def __init__(self, text: str, dialect: Dialect, ragged: bool) -> None:
        self._judge = Cells(dialect)
        self._ragged = ragged
        lines = [line for line in sample_of(text) if re.search("[0-9]", clean(line))]
        lines = [line for line in lines if not is_comment(line)] or lines
        rows = {each: self._commonest_rows(lines, each) for each in dialect.delimiters}
        self._delimiter = max(rows, key=lambda each: self._score(rows[each]))
        self._lines = [line for line, _ in rows[self._delimiter]]
        self._width = max((len(cells) for _, cells in rows[self._delimiter]), default=0)
        table = [self._cells(line) for line in self._lines]
        self._filled = [any(column) for column in zip(*table)]
        self.numeric = [j for j, column in enumerate(zip(*table)) if self._is_numeric(column)]
        self._above: list[str] = []  # the last lines with words before the first row
        self.layout: Layout | None = None
        if self.numeric:
            self.layout = self._find(text, dialect)

    def _commonest_rows(self, lines: list[str], delimiter: str) -> list[tuple[str, list[str]]]:
        """Return each line that has a value and the commonest width, with its cells.

        Where rows are ragged, any width will do.
        """
        rows = [(line, list(map(clean, cells_of(line, delimiter)))) for line in lines]
        rows = [row for row in rows if any(map(self._judge.is_value, row[1]))]
        widths = Counter(len(cells) for _, cells in rows)
        width = max(widths, key=lambda each: (widths[each], each), default=0)
        return [row for row in rows if self._ragged or len(row[1]) == width]

    def _score(self, rows: list[tuple[str, list[str]]]) -> tuple[float, bool]:
        """Return how well a delimiter splits these rows; the greatest score wins.

        Its second part breaks ties: in "1 123,22" the space parts two cells sooner than it groups
        thousands.
        """
        # A tab or a semicolon between digits parts cells, whatever commas or spaces do beside it.
        rows = [row for row in rows if not any(map(_TWO_CELLS.search, row[1]))]
        # Lines of metadata have a word first, and must not outvote the rows below them.
        with_keys = [row for row in rows if self._judge.is_value(row[1][0])]
        if 2 * len(with_keys) > len(rows):
            rows = with_keys
        cells = [cell for _, own in rows for cell in own]
        sound = sum(self._judge.is_missing(cell) or self._judge.is_value(cell) for cell in cells)
        is_spaced = any(re.fullmatch("[-0-9]+ [0-9.,]+", cell) for cell in cells)
        return len(rows) * sound / max(1, len(cells)), not is_spaced

    def _cells(self, line: str) -> list[str]:
        cells = list(map(clean, cells_of(line, self._delimiter)))
        if self._ragged:
            cells += [""] * (self._width - len(cells))
        return cells

    def _could_be_value(self, cell: str) -> bool:
        is_near = NEARLY_A_NUMBER.fullmatch(cell) and "@" not in cell  # '@3 is a name of ours
        return self._judge.is_value(cell) or bool(is_near)

    def _is_numeric(self, column: Sequence[str]) -> bool:
        """Return whether most of a column's filled cells could be values."""
        filled = [cell for cell in column if not self._judge.is_missing(cell)]
        return 2 * sum(map(self._could_be_value, filled)) > len(filled)

    def _is_row(self, line: str) -> bool:
        """Return whether a line has a row's width, and mostly values in the numeric columns."""
        cells = self._cells(line)
        if len(cells) < self._width or re.fullmatch("#+", cells[0]):
            return False
        filled = [cells[j] for j in self.numeric if not self._judge.is_missing(cells[j])]
        is_shaped = not any(map(self._judge.is_value, cells[self._width :]))
        is_shaped &= not is_comment(line) or all(map(self._judge.is_value, filled))
        return is_shaped and 2 * sum(map(self._could_be_value, filled)) > len(filled)

    def _is_short_row(self, line: str) -> bool:
        """Return whether a line is values alone, and omits the last cells."""
        cells = self._cells(line)
        is_short = self._delimiter != " " and 1 < len(cells) < self._width
        return is_short and all(map(self._judge.is_value, cells))

    def _starts_the_rows(self, line: str, following: list[str], above: Sequence[str]) -> bool:
        """Return whether a line is the first row, judged with the lines below and above it."""
        if self._is_short_row(line) and following and self._is_short_row(following[0]):
            return bool(above and self._names_in(above[-1]))
        if not self._is_row(line) or _is_years(self._cells(line)):
            return False
        return not following or any(map(self._is_row, following))

    def _find(self, text: str, dialect: Dialect) -> Layout | None:
        """Return the layout of the first rows in the text, or None if there are none."""
        above: deque[str] = deque(maxlen=LINES_ABOVE)
        for end, line in lines_from(text, 0):
            start = end - len(line) - 1
            if self._is_row(line) or self._is_short_row(line):
                if 0 in metadata_from(text, start, self._cells, self._judge).sure:
                    continue
                following = islice((each for _, each in lines_from(text, end) if each.strip()), 3)
                if self._starts_the_rows(line, list(following), above):
                    self._above = list(above)
                    return self._layout(text, list(above), start, dialect)
            if re.search(r"\w", line):
                above.append(line)
        return None

    @property
    def has_blank_cells(self) -> bool:
        """Whether the header is laid out over more columns than most rows have cells in."""
        if self._delimiter != " " or not self._above:
            return False
        header = without_marks(self._above[-1])
        stretches = stretches_of([header, *self._lines])
        rows = [cut_at(line, stretches) or [] for line in (header, *self._lines)]
        is_single = not any(" " in cell for cells in rows for cell in cells)
        return is_single and all(rows[0]) and len(stretches) > self._width

    def _names_in(self, line: str) -> tuple[str, ...] | None:
        """Return a name for each column, or None if the line cannot be the header."""
        for text in dict.fromkeys([without_marks(line), line]):
            if self._delimiter == " ":
                placed = names_over_cells(text, self._lines)
                if placed:
                    return tuple(" ".join(words) or f"@{j}" for j, words in enumerate(placed, 1))
            names = header_cells(text, self._delimiter)
            if len(names) == self._width or (self._ragged and 2 * len(names) > self._width):
                return (names + ("",) * self._width)[: max(self._width, len(names))]
            if len(names) == self._width - 1 > 1:
                if self._filled[-1]:  # the rows start with a label
                    return ("", *names)
                return (*names, "")
        return None

    def _is_longer_header(self, line: str) -> bool:
        """Return whether a line names more columns than the rows fill, as they may omit some."""
        names = header_cells(line, self._delimiter)
        if self._delimiter == " " or is_comment(line) or not self._width < len(names):
            return False
        return self._width > 1 and all(names) and not any(map(self._judge.is_value, names))

    def _likeness_to_a_header(
        self, names: Sequence[str], line: str
    ) -> tuple[bool, bool, bool, int]:
        """Return a key by which the likeliest header is the greatest."""
        has_words_alone = not any(map(self._judge.is_value, names)) or _is_years(names)
        is_as_wide = self._ragged or len(names) == self._width
        return not is_comment(line), has_words_alone, is_as_wide, _plain_words(names)

    def _layout(self, text: str, above: list[str], start: int, dialect: Dialect) -> Layout:
        """Return the layout of rows that begin at ``start``, below those lines."""
        positions = tuple(f"@{j}" if filled else "" for j, filled in enumerate(self._filled, 1))
        layout = Layout(self._delimiter, positions, ragged=self._ragged, start=start, end=start)
        layout = replace(layout, flagged=dialect.ignore_flags, by_shape=True)
        named = []
        for line in reversed(above):
            names = self._names_in(line)
            if names:
                named.append((names, line))
        if above and self._is_longer_header(above[-1]):
            named.append((header_cells(above[-1], self._delimiter), above[-1]))
        if not named:
            return layout

        names, line = max(named, key=lambda each: self._likeness_to_a_header(*each))
        # What lies between the header and the rows is then judged as if names had found the header.
        start = f"\n{text[:start]}".rfind(f"\n{line}\n")
        layout = replace(layout, start=start, end=start + len(line) + 1)
        return replace(layout, header=names, header_text=line, doubt=self._doubt(names, line))

    def _doubt(self, names: Sequence[str], line: str) -> str:
        """Return what is doubtful about a header; nothing, as a rule."""
        has_values = any(self._judge.is_value(names[j]) for j in self.numeric)
        if has_values and not _is_years(names) and not is_comment(line):
            return "is taken for the header, though it has numbers. If it is a row, mend it"
        lacks_a_name = len(header_cells(line, self._delimiter)) < self._width and not names[0]
        if lacks_a_name and self._delimiter == "," and self._lines[0].lstrip("-")[:1].isdigit():
            return (
                "has one name fewer than the rows have cells. If commas are decimal marks or group "
                "thousands, quote the numbers. If not, add the name"
            )
        return ""
