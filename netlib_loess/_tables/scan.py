"""Gives each line of a table its fate: a row, skipped for a reason, or an error.

Most lines are plainly rows, which is seen for a block at a time. The others are judged one by one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from .account import Account, Cure, Refusal, lines_in_words, skipping
from .dialect import FIXED, Dialect
from .layout import COMMENT_MARK, Layout, is_comment, places_of, position_in
from .splitting import (
    MAX_LINES_IN_A_ROW,
    blocks_from,
    lines_from,
    readings,
    split_block,
    split_evenly,
)
from .values.cells import NEARLY_A_NUMBER, UNIT, Cells, clean
from .values.column_text import ColumnText, Piece

_TOTALS = ("total", "sum", "mean", "average", "avg", "gesamt", "overall")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|mean|average|avg|gesamt|overall)\W*", re.I)
_RULE = re.compile(r"(?=.*[-=_~*─━═]{2})[-=_~*+|:,;\s─-╿]+")
_STATISTICS = ("median", "min", "max", "count", "variance", "sd", "se", "st")  # how those start
_STATISTIC_WORDS = (
    r"median|(min|max)(imum)?|count|variance|sd|sem?|std|st(d|andard)?[ .]*(dev|err)\w*"
)
_STATISTIC = re.compile(rf"(?:{_STATISTIC_WORDS})\W*", re.I)
_FIELD_WIDTH = re.compile("[0-9]+[sdn]")
_JUDGED_BELOW_A_HEADER = 5  # where a row of units, such as 1/s, can look like numbers


def _line_numbers(pattern: re.Pattern[str], text: str) -> Iterator[int]:
    line = position = 0
    for match in pattern.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        yield line


class Scan:
    """With a list for the ``faults``, it notes them there and goes on, where it would refuse."""

    def __init__(
        self, layout: Layout, dialect: Dialect, account: Account, faults: list[str] | None = None
    ) -> None:
        self.layout, self.dialect, self.account, self.faults = layout, dialect, account, faults
        self.judge, self._places = Cells(dialect), [*layout.places, *layout.kept_places]
        asked = (*layout.wanted, *layout.kept)
        self.columns = [ColumnText(layout.name_for(name), account) for name in asked]
        self.totals: list[int] = []  # lines of rows that are labelled so
        self.statistics: list[int] = []  # likewise
        # Lines that are no rows, with their reason if it does not depend on what follows.
        self._waiting: list[tuple[int, str | None, list[str]]] = []
        self._rows_since_header, self._next_line, self._header_line = False, 0, 0
        self._units: dict[int, tuple[int, list[str]]] = {}
        names = "|".join(re.escape(layout.header[j]) for j in layout.places)
        self._unusual_cell = re.compile(
            rf"\n(?:(?![0-9]| *[-+]?{UNIT}?[.,]?[0-9])| *(?:{names}) *$)", re.M
        )

    def _refuse(self, refusal: Refusal) -> None:
        if self.faults is None:
            raise refusal
        self.faults.append(refusal.finding)

    def _blank_reason(self, number: int) -> str:
        return (
            "--skip-lines" if any(number in lines for lines in self.dialect.skip_lines) else "blank"
        )

    def _settle(self, what_follows: str) -> None:
        """Gives the waiting lines their reason, on meeting a "row", a "header" or the "end"."""
        for number, reason, cells in self._waiting:
            if reason is None and what_follows == "row":
                reason = self._reason_above_a_row(number, cells)
            if reason == "units":
                self._compare_units(number, [cells[j] for j in self.layout.places])
            self.account.skip(number, reason or ("footer" if what_follows == "end" else "title"))
        self._waiting, self._rows_since_header = [], what_follows == "row"

    def _reason_above_a_row(self, number: int, cells: list[str]) -> str:
        layout = self.layout
        if layout.fits(cells) and self._rows_since_header:
            self._refuse(self._bad_cell(number, cells))
            return "text"
        if not layout.fits(cells) and layout.end and self._looks_like_a_row(cells, 1):
            self._refuse(self._bad_shape(number, cells))
            return "another shape"
        if layout.fits(cells) and layout.end:
            return "units"
        return "note" if self._rows_since_header else "title"

    def _compare_units(self, number: int, units: list[str]) -> None:
        """With those in the same place below the first header."""
        line, first = self._units.setdefault(number - self._header_line, (number, units))
        if units != first:
            finding = f" gives other units than line {line}, so the values may need converting."
            self._refuse(self.account.error(number, finding, "Convert them.", skipping(number)))

    def _bad_cell(self, number: int, cells: list[str]) -> Refusal:
        wanted = zip(self.columns, [cells[j] for j in self.layout.places])
        filled = [(column, cell) for column, cell in wanted if not self.judge.is_missing(cell)]
        spoiled = [(column, cell) for column, cell in filled if not self.judge.is_value(cell)]
        column, cell = spoiled[0]
        is_alone = len(spoiled) < len(self.layout.places)
        return column.spoiled((number, cell), "is not a number or a date", is_alone)

    def _is_flagged_row(self, cells: list[str]) -> bool:
        """For a line of another shape: only words after its last cell keep it from being one."""
        layout = replace(self.layout, flagged=True)
        dialect = replace(self.dialect, ignore_flags=True)
        return bool(layout.values_in(cells, Cells(dialect)))

    def _bad_shape(self, number: int, cells: list[str]) -> Refusal:
        layout = self.layout
        return self.account.error(
            number,
            f": {len(cells)} cell(s) where the table has {layout.least - layout.labelled}.",
            "Give each row a cell per column, and quote cells that hold the delimiter.",
            *([Cure("ignore_flags")] if self._is_flagged_row(cells) else []),
            *([Cure("delimiter", FIXED)] if layout.delimiter == " " else []),
            skipping(number),
        )

    def _looks_like_a_row(self, cells: list[str], least_values: int) -> bool:
        """For a line of another shape than a row's: it has values, and few words beside them."""
        tokens = [token for token in re.split(r"""[,;|\s"]+""", " ".join(cells)) if token]
        values = sum(map(self.judge.is_value, tokens))
        words = sum(not (self.judge.is_missing(t) or self.judge.is_value(t)) for t in tokens)
        parted = self.layout.delimiter != " " and len(cells) > 1
        if (parted and any(map(self.judge.is_value, cells))) or (values and not words):
            return True
        if self.layout.delimiter == " " and words > values and 2 * len(cells) < self.layout.least:
            return False  # a sentence with a number in it
        return (
            values >= least_values
            and words <= 2 * (self.layout.least - len(self.layout.places)) + 1
        )

    def _is_header(self, number: int, line: str) -> bool:
        layout = self.layout
        if line.split() == layout.header_text.split():
            return True
        named = {n: j for n, j in zip(layout.wanted, layout.places) if position_in(n) is None}
        if not named:
            return False
        cells = [""] * layout.labelled + layout.split(COMMENT_MARK.sub("", line))
        for names in (cells, layout.split(line)):
            found = [places_of(names, name)[:1] for name in named]
            if found == [[j] for j in named.values()] and layout.fits(names):
                return True
        if all(found) and not is_comment(line) and not layout.values_in(names, self.judge):
            if len(names) > layout.least + 2 and layout.delimiter == " ":
                return False  # a sentence
            # To skip this line alone would read the rows below it in the wrong order.
            self._refuse(
                self.account.error(
                    number,
                    " has the columns' names in another arrangement than the header.",
                    "Give joined tables the same columns. If it is no header, use "
                    f"--skip-lines {number}.",
                )
            )
        return False

    def _reason_to_skip(self, number: int, line: str, cells: list[str]) -> str | None:
        """It is "row" if there is none, and None for text whose reason depends on what follows."""
        layout, judge = self.layout, self.judge
        if not any(cells) and not (line.strip() == '""' and layout.least == 1):
            return self._blank_reason(number)
        if _RULE.fullmatch(line) and not layout.values_in(cells, judge):
            return "rule"
        if self._is_header(number, line):
            return "header"
        if is_comment(line):
            if not (layout.values_in(cells, judge) and cells[0].strip("#")):
                return "comment"
            mark = line.lstrip(' \t"')[0]
            self.account.remark(
                "#", f"lines with a row's cells are rows despite a {mark}, as {number} is"
            )
        is_total = any(_TOTAL.fullmatch(cell) for cell in cells)
        if not layout.fits(cells):
            is_flagged = self._is_flagged_row(cells)
            if not is_total and (is_flagged or self._looks_like_a_row(cells, len(layout.places))):
                self._refuse(self._bad_shape(number, cells))
                return "row" if is_flagged else "another shape"
            return "total" if is_total else None
        filled = [cells[j] for j in layout.places if not judge.is_missing(cells[j])]
        texts = [cell for cell in filled if not judge.is_value(cell)]
        if not self._rows_since_header and all(map(_FIELD_WIDTH.fullmatch, cells)) and "s" in line:
            return "field widths"
        if (
            any(map(_STATISTIC.fullmatch, texts))
            and self._rows_since_header
            and texts[0] == cells[0]
        ):
            return "summary"
        if any(map(_TOTAL.fullmatch, texts)) or (is_total and self._is_total_with_gaps(cells)):
            return "total"
        is_caption = layout.delimiter == " " and cells[0].endswith(":")
        is_spoiled = any(map(judge.is_value, cells)) or any(map(NEARLY_A_NUMBER.fullmatch, texts))
        if texts and is_spoiled and not is_caption:
            if self.faults is None:
                raise self._bad_cell(number, cells)
            return "row"  # whose cells are judged with their columns
        self.totals += [number] * is_total
        self.statistics += [number] * (not texts and any(map(_STATISTIC.fullmatch, cells)))
        is_sentence = (
            not filled and sum(map(bool, cells)) == 1 and re.search(r"\w[:.] |\w \w+ \w", line)
        )
        return "note" if is_sentence else None if texts else "row"

    def _is_total_with_gaps(self, cells: list[str]) -> bool:
        """Such a line could not be fitted anyway, so it need not stop the command."""
        return not self.dialect.keep_missing and not all(cells[j] for j in self.layout.places)

    def _several_lines(
        self, number: int, lines: list[str], at: int
    ) -> tuple[list[str], int] | None:
        """The cells of a row whose quote closes on a later line, and how many lines it has."""
        layout, ahead = self.layout, lines[at : at + MAX_LINES_IN_A_ROW]
        for count in (i + 1 for i, line in enumerate(ahead) if i and '"' in line):
            if readings(record := "\n".join(ahead[:count]), layout.delimiter):
                break
        else:
            return None
        if not layout.fits(cells := layout.split(record)):
            return None
        own = [layout.split(line) for line in ahead[:count]]
        alone = [bool(layout.values_in(each, self.judge)) for each in own]
        if all(alone) and '"' in own[0]:
            self.account.remark(
                '"', f"a lone quote, as on line {number}, is taken for a ditto mark"
            )
            return None
        if sum(alone) > 1:
            last = number + count - 1
            finding = (
                f": a quote opens here and closes on line {last}, around lines that could be rows."
            )
            self._refuse(self.account.error(number, finding, "Remove it, or write it twice."))
        self.account.remark("\n", f"lines {lines_in_words(number, number + count - 1)} are one row")
        return cells, count

    def _judge(
        self, first: int, lines: list[str], rows: list[list[str]], unusual: set[int]
    ) -> None:
        """Leaves an empty list in ``rows`` for each line that is none."""
        for at in sorted(unusual):
            if (number := first + at) < self._next_line:
                continue
            if number > self._next_line:
                self._settle("row")
            line, joined = lines[at], None
            if not readings(line, self.layout.delimiter):
                joined = self._several_lines(number, lines, at)
            cells, count = joined or (self.layout.split(line), 1)
            rows[at : at + count], self._next_line = [[]] * count, number + count
            reason = self._reason_to_skip(number, " ".join(lines[at : at + count]), cells)
            if reason == "row":
                rows[at] = [cell.replace("\n", " ") for cell in cells]
            if reason in ("row", "header"):
                self._settle(reason)
            if reason == "header":
                self._header_line = number
                reason = "repeated header" if self.layout.end else reason
            if reason != "row":
                self._waiting += [(number + i, reason, cells) for i in range(count)]
                if len(self._waiting) == count and reason:
                    self._flush()

    def _flush(self) -> None:
        for number, reason, _ in self._waiting:
            self.account.skip(number, str(reason))
        self._waiting = []

    def _texts(self, rows: list[list[str]]) -> list[str]:
        return ["\n".join(map(itemgetter(j), rows)) for j in self._places]

    def _unusual(self, block: str, texts: list[str]) -> set[int]:
        """The places of the lines that are not plainly rows."""
        texts, lower = texts[: len(self.layout.places)], block.lower()
        found = {at for text in texts for at in _line_numbers(self._unusual_cell, "\n" + text)}
        signs = [sign for sign in ("#", *_TOTALS) if sign in lower]
        if any(start in lower for start in _STATISTICS):
            signs.append(rf"\b(?:{_STATISTIC_WORDS})\b")
        if signs:
            found.update(_line_numbers(re.compile("|".join(signs)), lower))
        return found

    def _by_line(self, first: int, block: str, judged: int) -> tuple[list[str], list[bool]]:
        """The wanted columns, and whether each line is a row."""
        layout, lines = self.layout, block.split("\n")
        rows = split_block(block, lines, layout.delimiter)
        if not set(map(len, rows)) <= set(range(layout.least, len(layout.header) + 1)):
            no_cells = [""] * layout.least
            rows = [r if len(r) >= layout.least and layout.fits(r) else no_cells for r in rows]
        unusual = self._unusual(block, self._texts(rows)) | set(range(min(judged, len(lines))))
        self._judge(first, lines, rows, unusual)
        return self._texts(list(filter(None, rows))), list(map(bool, rows))

    def _block(self, first: int, block: str, judged: int) -> int:
        """Returns the number of the line after it."""
        width, end = len(self.layout.header), first + block.count("\n") + 1
        cells = split_evenly(block, self.layout.delimiter, width) or []
        texts = ["\n".join(cells[j::width]) for j in self._places]
        numbers = np.arange(first, end, dtype=np.int32)
        if judged or not cells or self._unusual(block, texts):
            texts, are_rows = self._by_line(first, block, judged)
            numbers = numbers[are_rows]
        if end > self._next_line:
            self._next_line = end
            self._settle("row")
        for index, (column, text) in enumerate(zip(self.columns, texts if len(numbers) else ())):
            if not text.isascii() or " " in text or "\t" in text:
                tidy = clean if index < len(self.layout.places) else str.strip
                text = "\n".join(map(tidy, text.split("\n")))
            column.pieces.append(Piece(text, numbers))
        return end

    def _above_the_header(self, text: str) -> None:
        rows, kind_of_text = [], "title"
        for number, (_, line) in enumerate(lines_from(text[: self.layout.start], 0), 1):
            if not line.strip():
                reason = self._blank_reason(number)
            elif line == self.layout.header_text and self.layout.start == self.layout.end:
                kind_of_text = "units"
                continue
            elif is_comment(line):
                reason = "comment"
            else:
                cells = self.layout.split(line)
                is_row = self.layout.values_in(cells, self.judge) and all(
                    cells[j] for j in self.layout.places
                )
                if self.layout.start == self.layout.end and not self.layout.fits(cells):
                    is_row = all(map(self.judge.is_value, filter(None, cells)))  # but a short one
                reason = "above the table" if is_row else kind_of_text
                rows += [number] * bool(is_row)
            self.account.skip(number, reason)
        if rows:
            self.account.warn(
                rows[0],
                f": {len(rows)} line(s) above the table look like rows, and are skipped. Give them "
                "its header and its cells, or confirm with "
                f"--skip-lines {lines_in_words(rows[0], rows[-1])}.",
            )

    def run(self, text: str, progress: Callable[[float], object]) -> None:
        self._above_the_header(text)
        above = text[: self.layout.end]
        first = self._next_line = above.count("\n") + 1 + (self.layout.end > len(text))
        judged, self._header_line = _JUDGED_BELOW_A_HEADER, first - 1
        for end, block in blocks_from(text, self.layout.end):
            first, judged = self._block(first, block, judged), 0
            progress(end / (len(text) + 1))
        self._settle("end")
