"""Gives each line of a table its fate: a row, skipped for a reason, or an error.

Most lines are plainly rows, which is seen for a block at a time. The others are judged one by one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from operator import itemgetter

import numpy as np

from .account import Account, Cure, Refusal, lines_in_words, ranges_in_words, skipping
from .dialect import FIXED, Dialect
from .layout import COMMENT_MARK, Layout, is_comment, places_of, position_in
from .metadata import Metadata, metadata_from
from .splitting import (
    MAX_LINES_IN_A_ROW,
    blocks_from,
    lines_from,
    readings,
    split_block,
    split_evenly,
)
from .stacked import each_table, has_a_name, is_all_words, names_in
from .values.cells import NEARLY_A_NUMBER, UNIT, Cells, clean
from .values.column_text import ColumnText, Piece
from .values.date_cells import DURATION

_TOTALS = ("total", "sum", "mean", "average", "avg", "gesamt", "overall")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|mean|average|avg|gesamt|overall)\W*", re.I)
_RULE = re.compile(r"(?=.*[-=_~*─━═]{2})[-=_~*+|:,;\s─-╿]+")
_STATISTICS = ("median", "min", "max", "count", "variance", "sd", "se", "st")  # how those start
_STATISTIC_WORDS = (
    r"median|(min|max)(imum)?|count|variance|sd|sem?|std|st(d|andard)?[ .]*(dev|err)\w*"
)
_STATISTIC = re.compile(rf"(?:{_STATISTIC_WORDS})\W*", re.I)
_FIELD_WIDTH = re.compile("[0-9]+[sdn]", re.I)
_THOUSANDS = re.compile(r"[0-9]{3}(\.[0-9]*)?")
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
        self._text, self._metadata = "", Metadata()
        self._first_line = 0  # below the header
        self._header = names_in(layout.header_text, layout)
        self._short: list[int] = []  # the lines of rows that omit their last cells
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
            if is_all_words(cells, self.judge):
                self._refuse(self._words_among_rows(number, cells))
            else:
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
            self._refuse(self.account.error(number, finding, "Convert them."))

    def _bad_cell(self, number: int, cells: list[str]) -> Refusal:
        wanted = zip(self.columns, [cells[j] for j in self.layout.places])
        filled = [(column, cell) for column, cell in wanted if not self.judge.is_missing(cell)]
        spoiled = [(column, cell) for column, cell in filled if not self.judge.is_value(cell)]
        column, cell = spoiled[0]
        is_alone = len(spoiled) < len(self.layout.places)
        return column.spoiled((number, cell), "is not a number or a date", is_alone)

    def _words_among_rows(self, number: int, cells: list[str]) -> Refusal:
        """Return the refusal of a line that is a note, or the header of another table."""
        return Refusal(
            self._bad_cell(number, cells).finding,
            "If it is a note, remove it. If it starts another table, keep one table in the file.",
            [skipping(number, "header"), *each_table(self._text, self.layout, self.judge)],
        )

    def _another_table(self, number: int) -> Refusal:
        return self.account.error(
            number,
            " starts another table: it has other names than the header, or another arrangement.",
            "Give joined tables the same header, or skip the lines of all but one.",
            *each_table(self._text, self.layout, self.judge),
        )

    def _is_flagged_row(self, cells: list[str]) -> bool:
        """For a line of another shape: only words after its last cell keep it from being one."""
        layout = replace(self.layout, flagged=True)
        dialect = replace(self.dialect, ignore_flags=True)
        return bool(layout.values_in(cells, Cells(dialect)))

    def _bad_shape(self, number: int, cells: list[str]) -> Refusal:
        layout = self.layout
        advice = "Give each row a cell per column, and quote cells that hold the delimiter."
        cures = []
        if self._is_flagged_row(cells):
            cures.append(Cure("ignore_flags"))
        if layout.delimiter == " ":
            cures.append(Cure("delimiter", FIXED))
        # A number whose thousands are not quoted, or a flagged one, belongs to a good row.
        is_split = len(cells) > layout.least and any(map(_THOUSANDS.fullmatch, cells[1:]))
        if not (self._is_flagged_row(cells) or (is_split and layout.delimiter == ",")):
            cures.append(skipping(number, len(cells)))
        finding = f": {len(cells)} cell(s) where the table has {layout.least - layout.labelled}."
        return self.account.error(number, finding, advice, *cures)

    def _looks_like_a_row(self, cells: list[str], least_values: int) -> bool:
        """For a line of another shape than a row's: it has values, and few words beside them."""
        tokens = [token for token in re.split(r"""[,;|\s"]+""", " ".join(cells)) if token]
        tokens = [DURATION.sub("time", token) for token in tokens]  # notes often tell the time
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
        """Return whether the line repeats the header. That of another table is refused."""
        layout = self.layout
        if line.split() == layout.header_text.split():
            return True
        named = {n: j for n, j in zip(layout.wanted, layout.places) if position_in(n) is None}
        if not named:
            return False
        # A comment that only has the names in it is no other table's header.
        may_be_another = is_comment(layout.header_text) or not is_comment(line)
        cells = [""] * layout.labelled + layout.split(COMMENT_MARK.sub("", line))
        for names in (cells, layout.split(line)):
            found = [places_of(names, name)[:1] for name in named]
            if found == [[j] for j in named.values()] and layout.fits(names):
                self._header = self._header or names_in(line, layout)  # with --names, it has none
                if may_be_another and names_in(line, layout) != self._header:
                    self._refuse(self._another_table(number))
                return True
        is_sentence = len(names) > layout.least + 2 and layout.delimiter == " "
        is_prose = is_comment(line) or is_sentence
        if all(found) and not (is_prose or layout.values_in(names, self.judge)):
            self._refuse(self._another_table(number))
        return False

    def _is_metadata(self, number: int) -> bool:
        """Return whether to skip the line as metadata, with a warning where that is doubtful."""
        at = number - self._first_line
        if at not in self._metadata.doubtful:
            return at in self._metadata.sure
        is_skipped = self._metadata.key in self.layout.places  # it could not be fitted anyway
        if at == self._metadata.doubtful[0]:
            lines = ranges_in_words(self._first_line + each for each in self._metadata.doubtful)
            fate = "is skipped. Confirm with" if is_skipped else "is read as a row. If so, use"
            self.account.warn(
                number,
                " may be metadata, as it starts with a word where rows have a number, and "
                f"{fate} --skip-lines {lines}.",
            )
        return is_skipped

    def _reason_of_other_shape(self, number: int, cells: list[str]) -> str | None:
        """Return the fate of a line that has too few or too many cells."""
        layout = self.layout
        if any(map(_TOTAL.fullmatch, cells)):
            return "total"
        is_flagged = self._is_flagged_row(cells)
        if not (is_flagged or self._looks_like_a_row(cells, len(layout.places))):
            return None
        self._refuse(self._bad_shape(number, cells))
        return "row" if is_flagged else "another shape"

    def _check_no_header_above(self, cells: list[str]) -> None:
        """Refuse a line of values in another shape, if a line of words has that shape above it."""
        if not (self._rows_since_header and any(map(self.judge.is_value, cells))):
            return
        for number, reason, above in self._waiting:
            if reason is None and len(above) == len(cells) and is_all_words(above, self.judge):
                self._refuse(self._another_table(number))

    def _is_short_row(self, cells: list[str]) -> bool:
        """Return whether the line only omits its last cells."""
        whole = self.layout.completed(cells)
        if len(whole) == len(cells) or any(map(_TOTAL.fullmatch, cells)):
            return False
        return any(self.judge.is_value(whole[j]) for j in self.layout.places)

    def _reason_to_skip(self, number: int, line: str, cells: list[str]) -> str | None:
        """It is "row" if there is none, and None for text whose reason depends on what follows."""
        layout, judge = self.layout, self.judge
        if not any(cells) and not (line.strip() == '""' and layout.least == 1):
            return self._blank_reason(number)
        if _RULE.fullmatch(line) and not layout.values_in(cells, judge):
            return "rule"
        if self._is_header(number, line):
            return "header"
        if self._is_metadata(number):
            return "metadata"
        if is_comment(line):
            if not (layout.values_in(cells, judge) and cells[0].strip("#")):
                return "comment"
            mark = line.lstrip(' \t"')[0]
            self.account.remark(
                "#", f"lines with a row's cells are rows despite a {mark}, as {number} is"
            )
        if not layout.fits(cells):
            self._check_no_header_above(cells)
            if not self._is_short_row(cells):
                return self._reason_of_other_shape(number, cells)
            self._short.append(number)
        return self._reason_of_a_row_s_shape(number, line, layout.completed(cells))

    def _reason_below_the_header(self, cells: list[str]) -> str | None:
        """Return what a line before any row is, if it only describes the columns."""
        if all(map(_FIELD_WIDTH.fullmatch, cells)) and (len(cells) > 1 or "s" in cells[0]):
            return "field widths"
        if len(cells) > 1 and "-" in cells and set(cells) <= {"", "-"}:
            return "units"
        return None

    def _reason_of_a_row_s_shape(self, number: int, line: str, cells: list[str]) -> str | None:
        """Return the fate of a line that has a cell for each column."""
        layout, judge = self.layout, self.judge
        if not self._rows_since_header and self._reason_below_the_header(cells):
            return self._reason_below_the_header(cells)
        filled = [cells[j] for j in layout.places if not judge.is_missing(cells[j])]
        texts = [cell for cell in filled if not judge.is_value(cell)]
        is_first_a_word = bool(texts) and texts[0] == cells[0]
        if is_first_a_word and self._rows_since_header and any(map(_STATISTIC.fullmatch, texts)):
            return "summary"
        is_total = any(map(_TOTAL.fullmatch, cells))
        if any(map(_TOTAL.fullmatch, texts)) or (is_total and self._is_total_with_gaps(cells)):
            return "total"
        is_caption = layout.delimiter == " " and cells[0].endswith(":")
        is_spoiled = any(map(judge.is_value, cells)) or any(map(NEARLY_A_NUMBER.fullmatch, texts))
        if texts and is_spoiled and not is_caption:
            if self._rows_since_header and has_a_name(cells, layout, judge):
                self._refuse(self._another_table(number))
            if self.faults is None:
                raise self._bad_cell(number, cells)
            return "row"  # whose cells are judged with their columns
        if texts:
            return None
        if is_total:
            self.totals.append(number)
        if any(map(_STATISTIC.fullmatch, cells)):
            self.statistics.append(number)
        has_one_cell = sum(map(bool, cells)) == 1
        if not filled and has_one_cell and re.search(r"\w[:.] |\w \w+ \w", line):
            return "note"
        return "row"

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
                rows[at] = [cell.replace("\n", " ") for cell in self.layout.completed(cells)]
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

    def _by_line(self, first: int, block: str) -> tuple[list[str], list[bool]]:
        """Return the text of each wanted column, and whether each line is a row."""
        layout, lines = self.layout, block.split("\n")
        rows = split_block(block, lines, layout.delimiter)
        short = set()
        if not set(map(len, rows)) <= set(range(layout.least, len(layout.header) + 1)):
            short = {at for at, cells in enumerate(rows) if len(cells) < layout.least}
            no_cells = [""] * layout.least
            rows = [layout.completed(cells) for cells in rows]
            rows = [r if len(r) >= layout.least and layout.fits(r) else no_cells for r in rows]
        unusual = self._unusual(block, self._texts(rows))
        unusual.update(range(min(self._end_of_lead - first, len(lines))))
        # A short row that does not follow another may be the first of another table.
        unusual |= short & {0, *(at + 1 for at in unusual)}
        if not layout.ragged:
            self._short += [first + at for at in short - unusual]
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
        metadata = (*self._metadata.sure, *self._metadata.doubtful)
        return self._first_line + max(metadata, default=0) + _JUDGED_BELOW_A_HEADER

    def _block(self, first: int, block: str) -> int:
        """Returns the number of the line after it."""
        width, end = len(self.layout.header), first + block.count("\n") + 1
        cells = split_evenly(block, self.layout.delimiter, width) or []
        texts = ["\n".join(cells[j::width]) for j in self._places]
        numbers = np.arange(first, end, dtype=np.int32)
        if first < self._end_of_lead or not cells or self._unusual(block, texts):
            texts, are_rows = self._by_line(first, block)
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
                is_row = is_row and not self._metadata.has_word_for_key(cells, self.judge)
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

    def _account_for_short_rows(self) -> None:
        """Several short rows are the file's habit. One alone may be cut, or have lost a cell."""
        if not self._short:
            return
        first = min(self._short)
        # A delimiter within a name gives the header more cells than any row has.
        header = self.layout.header_text
        if self.layout.delimiter == "," and 0 < header.count(", ") < header.count(","):
            self.account.warn(
                first, " is shorter than the header. If a name holds a comma, quote it."
            )
        elif len(self._short) > 1:
            self.account.remark("short", f"rows omit empty last cells, as line {first} does")
        else:
            end, line = next(islice(lines_from(self._text, 0), first - 1, None))
            cells = self.layout.split(line)
            if len(cells) <= max(self.layout.places) or not self._text[end:].strip():
                self._refuse(self._bad_shape(first, cells))
            else:
                self.account.warn(
                    first,
                    f" has {len(cells)} cells, and is taken to omit the last. If it has lost "
                    "another, mend it.",
                )

    def run(self, text: str, progress: Callable[[float], object]) -> None:
        layout = self.layout
        self._text = text
        self._metadata = metadata_from(text, layout.end, layout.split, self.judge)
        self._above_the_header(text)
        first = text.count("\n", 0, layout.end) + 1 + (layout.end > len(text))
        self._first_line = self._next_line = first
        self._header_line = first - 1
        for end, block in blocks_from(text, layout.end):
            first = self._block(first, block)
            progress(end / (len(text) + 1))
        self._settle("end")
        self._account_for_short_rows()
