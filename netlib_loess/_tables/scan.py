"""Gives each line of a table its fate: a row, skipped for a reason, or an error.

Most lines are plainly rows, which is seen for a block at a time. The others are judged one by one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from operator import itemgetter

import numpy as np

from .account import Account, lines_in_words
from .dialect import Dialect
from .header import Layout, is_comment, places_of
from .splitting import (
    MAX_LINES_IN_A_ROW,
    blocks_from,
    lines_from,
    readings,
    split_block,
    split_evenly,
)
from .values.cells import UNIT, Cells, clean
from .values.column_text import ColumnText, Piece

_TOTALS = ("total", "sum", "mean", "average", "avg", "gesamt", "overall")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|mean|average|avg|gesamt|overall)\W*", re.I)
_RULE = re.compile(r"(?=.*[-=_~*─━═]{2})[-=_~*+|:,;\s─-╿]+")
_NEARLY_A_NUMBER = re.compile(r"[^\w(\[]*[0-9][0-9.,]*[^\w/]*[a-zA-Z]?\W*|#[A-Z/0]+[!?].*")
_JUDGED_BELOW_A_HEADER = 5  # where a row of units, such as 1/s, can look like numbers


def _line_numbers(pattern: re.Pattern[str], text: str) -> Iterator[int]:
    line = position = 0
    for match in pattern.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        yield line


class Scan:
    def __init__(self, layout: Layout, dialect: Dialect, account: Account) -> None:
        self.layout, self.dialect, self.account, self.judge = (
            layout,
            dialect,
            account,
            Cells(dialect),
        )
        self.columns = [ColumnText(name, account) for name in layout.wanted]
        self.totals: list[int] = []  # lines of rows that are labelled so
        # Lines that are no rows, with their reason if it does not depend on what follows.
        self._waiting: list[tuple[int, str | None, list[str]]] = []
        self._rows_since_header, self._next_line, self._header_line = False, 0, 0
        self._units: dict[int, tuple[int, list[str]]] = {}
        names = "|".join(re.escape(layout.header[j]) for j in layout.places)
        self._unusual_cell = re.compile(
            rf"\n(?:(?![0-9]| *[-+]?{UNIT}?[.,]?[0-9])| *(?:{names}) *$)", re.M
        )

    def _blank_reason(self, number: int) -> str:
        return (
            "--skip-lines" if any(number in lines for lines in self.dialect.skip_lines) else "blank"
        )

    def _settle(self, what_follows: str) -> None:
        """Gives the waiting lines their reason, on meeting a "row", a "header" or the "end"."""
        for number, reason, cells in self._waiting:
            if reason is None and what_follows == "row":
                if self._rows_since_header and self.layout.fits(cells):
                    raise self._bad_cell(number, cells)
                if (
                    not self.layout.fits(cells)
                    and self.layout.end
                    and self._looks_like_a_row(cells, 1)
                ):
                    raise self._bad_shape(number, cells)
                below = self.layout.fits(cells) and self.layout.end
                reason = "units" if below else "note" if self._rows_since_header else "title"
            if reason == "units":
                self._compare_units(number, [cells[j] for j in self.layout.places])
            self.account.skip(number, reason or ("footer" if what_follows == "end" else "title"))
        self._waiting, self._rows_since_header = [], what_follows == "row"

    def _compare_units(self, number: int, units: list[str]) -> None:
        """With those in the same place below the first header."""
        line, first = self._units.setdefault(number - self._header_line, (number, units))
        if units != first:
            raise self.account.error(
                number,
                f" gives other units than line {line}. Convert the values; or if they agree, use "
                f"--skip-lines {number}.",
            )

    def _bad_cell(self, number: int, cells: list[str]) -> Exception:
        column, cell = next(
            (column, cells[j])
            for column, j in zip(self.columns, self.layout.places)
            if not (self.judge.is_missing(cells[j]) or self.judge.is_value(cells[j]))
        )
        return column.error(
            (number, cell),
            "is not a number or a date. Mend it; or name a code for missing values with --na, the "
            f"columns to use with --predictors, the dates' --date-format, or --skip-lines {number}",
        )

    def _bad_shape(self, number: int, cells: list[str]) -> Exception:
        names = self.layout.least - self.layout.labelled
        return self.account.error(
            number,
            f": {len(cells)} cell(s) where the header has {names}. Give each row a cell per "
            "column, and quote cells that hold the delimiter. If it is "
            f"no row, use --skip-lines {number}.",
        )

    def _looks_like_a_row(self, cells: list[str], least_values: int) -> bool:
        """For a line of another shape than a row's: it has values, and few words beside them."""
        tokens = [token for token in re.split(r"""[,;|\s"]+""", " ".join(cells)) if token]
        values = sum(map(self.judge.is_value, tokens))
        words = sum(not (self.judge.is_missing(t) or self.judge.is_value(t)) for t in tokens)
        parted = self.layout.delimiter != " " and len(cells) > 1
        if (parted and any(map(self.judge.is_value, cells))) or (values and not words):
            return True
        return values >= least_values and words <= 2 * (self.layout.least - len(self.columns)) + 1

    def _is_header(self, number: int, line: str) -> bool:
        layout = self.layout
        cells = [""] * layout.labelled + layout.split(re.sub(r"^\s*#+ ?", "", line))
        for names in (cells, layout.split(line)):
            found = [places_of(names, name)[:1] for name in layout.wanted]
            if found == [[j] for j in layout.places] and layout.fits(names):
                return True
        if all(found) and not is_comment(line) and not layout.values_in(names, self.judge):
            if len(names) > layout.least + 2 and layout.delimiter == " ":
                return False  # a sentence
            raise self.account.error(
                number,
                " has the columns' names in another arrangement than the header. Give joined "
                f"tables the same columns; or if it is no header, use --skip-lines {number}.",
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
            self.account.remark(
                "#", f"lines with a row's cells are rows despite a #, as {number} is"
            )
        is_total = any(_TOTAL.fullmatch(cell) for cell in cells)
        if not layout.fits(cells):
            if not is_total and self._looks_like_a_row(cells, len(self.columns)):
                raise self._bad_shape(number, cells)
            return "total" if is_total else None
        filled = [cells[j] for j in layout.places if not judge.is_missing(cells[j])]
        texts = [cell for cell in filled if not judge.is_value(cell)]
        if any(map(_TOTAL.fullmatch, texts)) or (is_total and self._is_total_with_gaps(cells)):
            return "total"
        is_caption = layout.delimiter == " " and cells[0].endswith(":")
        is_spoiled = any(map(judge.is_value, cells)) or any(map(_NEARLY_A_NUMBER.fullmatch, texts))
        if texts and is_spoiled and not is_caption:
            raise self._bad_cell(number, cells)
        self.totals += [number] * is_total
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
            raise self.account.error(
                number,
                f": a quote opens here and closes on line {number + count - 1}, around lines that "
                "could be rows. Remove it, or write it twice.",
            )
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
        return ["\n".join(map(itemgetter(j), rows)) for j in self.layout.places]

    def _unusual(self, block: str, texts: list[str]) -> set[int]:
        """The places of the lines that are not plainly rows."""
        found = {at for text in texts for at in _line_numbers(self._unusual_cell, "\n" + text)}
        lower = block.lower()
        if signs := [sign for sign in ("#", *_TOTALS) if sign in lower]:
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
        texts = ["\n".join(cells[j::width]) for j in self.layout.places]
        numbers = np.arange(first, end, dtype=np.int32)
        if judged or not cells or self._unusual(block, texts):
            texts, are_rows = self._by_line(first, block, judged)
            numbers = numbers[are_rows]
        if end > self._next_line:
            self._next_line = end
            self._settle("row")
        for column, text in zip(self.columns, texts if len(numbers) else ()):
            if not text.isascii() or " " in text or "\t" in text:
                text = "\n".join(map(clean, text.split("\n")))
            column.pieces.append(Piece(text, numbers))
        return end

    def _above_the_header(self, text: str) -> None:
        rows = []
        for number, (_, line) in enumerate(lines_from(text[: self.layout.start], 0), 1):
            if not line.strip():
                reason = self._blank_reason(number)
            elif is_comment(line):
                reason = "comment"
            else:
                cells = self.layout.split(line)
                is_row = self.layout.values_in(cells, self.judge) and all(
                    cells[j] for j in self.layout.places
                )
                reason = "above the header" if is_row else "title"
                rows += [number] * bool(is_row)
            self.account.skip(number, reason)
        if rows:
            self.account.warn(
                rows[0],
                f": {len(rows)} line(s) above the header look like rows, and are skipped. Put a "
                "header above them, or confirm with "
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
