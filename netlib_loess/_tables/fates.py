"""The fate of one line of a table: it is a row, or is skipped for a reason, or is an error."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice

from .account import Account, Cure, Refusal, lines_in_words, ranges_in_words, skipping
from .dialect import FIXED, Dialect
from .layout import COMMENT_MARK, Layout, is_comment, places_of, position_in
from .metadata import metadata_from
from .splitting import lines_from
from .stacked import each_table, has_a_name, is_all_words, names_in
from .values.cells import NEARLY_A_NUMBER, Cells
from .values.column_text import ColumnText
from .values.date_cells import DURATION

TOTALS = ("total", "sum", "mean", "average", "avg", "gesamt", "overall")
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|mean|average|avg|gesamt|overall)\W*", re.I)
_RULE = re.compile(r"(?=.*[-=_~*─━═]{2})[-=_~*+|:,;\s─-╿]+")
STATISTICS = ("median", "min", "max", "count", "variance", "sd", "se", "st")  # how those start
STATISTIC_WORDS = (
    r"median|(min|max)(imum)?|count|variance|sd|sem?|std|st(d|andard)?[ .]*(dev|err)\w*"
)
_STATISTIC = re.compile(rf"(?:{STATISTIC_WORDS})\W*", re.I)
_FIELD_WIDTH = re.compile("[0-9]+[sdn]", re.I)
_THOUSANDS = re.compile(r"[0-9]{3}(\.[0-9]*)?")
_WITH_THOUSANDS = re.compile(r" *-?[1-9][0-9]{0,2}," + _THOUSANDS.pattern)


class Fates:
    """Judges the lines of a text, in their order, and tells the account of those that it skips.

    With a list for the ``faults``, it notes them there and goes on, where it would refuse.
    """

    def __init__(
        self,
        text: str,
        layout: Layout,
        dialect: Dialect,
        account: Account,
        columns: list[ColumnText],
        faults: list[str] | None,
    ) -> None:
        self.layout = layout
        self.dialect = dialect
        self.account = account
        self.columns = columns
        self.faults = faults
        self.judge = Cells(dialect)
        self.metadata = metadata_from(text, layout.end, layout.split, self.judge)
        # The number of the line below the header, which may end the text without a line end.
        self.first_line = text.count("\n", 0, layout.end) + 1
        if layout.end > len(text):
            self.first_line += 1
        self.totals: list[int] = []  # the lines of rows that are labelled so
        self.statistics: list[int] = []  # likewise
        self.notes: list[int] = []  # the lines of words between rows
        self.short: list[int] = []  # the lines of rows that omit their last cells
        self._text = text
        self._header = names_in(layout.header_text, layout)
        self._header_line = self.first_line - 1
        self._rows_since_header = False
        # Lines that are no rows, with their reason if it does not depend on what follows.
        self._waiting: list[tuple[int, str | None, list[str]]] = []
        self._units: dict[int, tuple[int, list[str]]] = {}

    def refuse(self, refusal: Refusal) -> None:
        """Raise the refusal, or note it if faults are being collected."""
        if self.faults is None:
            raise refusal
        self.faults.append(refusal.finding)

    def _blank_reason(self, number: int) -> str:
        """Return why a line is blank: those of --skip-lines were blanked before the scan."""
        if any(number in lines for lines in self.dialect.skip_lines):
            return "--skip-lines"
        return "blank"

    def settle(self, what_follows: str) -> None:
        """Give the waiting lines their reason, on meeting a "row", a "header" or the "end"."""
        for number, reason, cells in self._waiting:
            if reason is None and what_follows == "row":
                reason = self._reason_above_a_row(number, cells)
            elif reason is None and what_follows == "end":
                reason = "footer"
            elif reason is None:
                reason = "title"
                if self._rows_since_header:  # it stands above a repeated header
                    self.notes.append(number)
            if reason == "units":
                self._compare_units(number, [cells[j] for j in self.layout.places])
            self.account.skip(number, reason)
        self._waiting = []
        self._rows_since_header = what_follows == "row"

    def _reason_above_a_row(self, number: int, cells: list[str]) -> str:
        """Return why a line of words is skipped, now that a row follows it; or refuse it."""
        layout = self.layout
        if layout.fits(cells) and self._rows_since_header:
            if is_all_words(cells, self.judge):
                self.refuse(self._words_among_rows(number, cells))
            else:
                self.refuse(self._bad_cell(number, cells))
            return "text"
        if not layout.fits(cells) and layout.end and self._looks_like_a_row(cells, 1):
            self.refuse(self._bad_shape(number, cells))
            return "another shape"
        if layout.fits(cells) and layout.end:
            return "units"
        if not self._rows_since_header:
            return "title"
        self.notes.append(number)
        return "note"

    def _compare_units(self, number: int, units: list[str]) -> None:
        """Refuse units that differ from those in the same place below the first header."""
        line, first = self._units.setdefault(number - self._header_line, (number, units))
        if units != first:
            finding = f" gives other units than line {line}, so the values may need converting."
            self.refuse(self.account.error(number, finding, "Convert them."))

    def _bad_cell(self, number: int, cells: list[str]) -> Refusal:
        """Return the refusal of the first wanted cell that is neither missing nor a value."""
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
        """Return the refusal of a line that starts another table, with a cure for each table."""
        return self.account.error(
            number,
            " starts another table: it has other names than the header, or another arrangement.",
            "Give joined tables the same header, or skip the lines of all but one.",
            *each_table(self._text, self.layout, self.judge),
        )

    def _is_flagged_row(self, cells: list[str]) -> bool:
        """Return whether only the words after its last cell keep a line from being a row."""
        layout = replace(self.layout, flagged=True)
        dialect = replace(self.dialect, ignore_flags=True)
        return bool(layout.values_in(cells, Cells(dialect)))

    def _bad_shape(self, number: int, cells: list[str]) -> Refusal:
        """Return the refusal of a line that has too few or too many cells."""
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
        width = layout.least
        if layout.labelled:
            width -= 1
        finding = f": {len(cells)} cell(s) where the table has {width}."
        return self.account.error(number, finding, advice, *cures)

    def _looks_like_a_row(self, cells: list[str], least_values: int) -> bool:
        """Return whether a line of another shape has values, and few words beside them."""
        tokens = [token for token in re.split(r"""[,;|\s"]+""", " ".join(cells)) if token]
        tokens = [DURATION.sub("time", token) for token in tokens]  # notes often tell the time
        values = sum(map(self.judge.is_value, tokens))
        words = sum(not (self.judge.is_missing(t) or self.judge.is_value(t)) for t in tokens)
        parted = self.layout.delimiter != " " and len(cells) > 1
        if (parted and any(map(self.judge.is_value, cells))) or (values and not words):
            return True
        if self.layout.delimiter == " " and words > values and 2 * len(cells) < self.layout.least:
            return False  # a sentence with a number in it
        # Each column that is not wanted may hold a label of two words, and one word may be stray.
        other_columns = self.layout.least - len(self.layout.places)
        return values >= least_values and words <= 2 * other_columns + 1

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
        as_written = layout.split(line)
        unmarked = layout.split(COMMENT_MARK.sub("", line))
        if layout.labelled:
            unmarked.insert(0, "")
        for cells in (unmarked, as_written):
            is_in_place = all(places_of(cells, name)[:1] == [j] for name, j in named.items())
            if is_in_place and layout.fits(cells):
                self._header = self._header or names_in(line, layout)  # with --names, it has none
                if may_be_another and names_in(line, layout) != self._header:
                    self.refuse(self._another_table(number))
                return True
        has_names_elsewhere = all(places_of(as_written, name) for name in named)
        is_sentence = len(as_written) > layout.least + 2 and layout.delimiter == " "
        is_prose = is_comment(line) or is_sentence
        if has_names_elsewhere and not (is_prose or layout.values_in(as_written, self.judge)):
            self.refuse(self._another_table(number))
        return False

    def _is_metadata(self, number: int) -> bool:
        """Return whether to skip the line as metadata, with a warning where that is doubtful."""
        at = number - self.first_line
        if at not in self.metadata.doubtful:
            return at in self.metadata.sure
        is_skipped = self.metadata.key in self.layout.places  # it could not be fitted anyway
        if is_skipped and len(self.metadata.doubtful) == 1 and not self.metadata.sure:
            return False  # one line alone is as likely a row with a bad cell, so it is refused
        if at == self.metadata.doubtful[0]:
            lines = ranges_in_words(self.first_line + each for each in self.metadata.doubtful)
            if is_skipped:
                fate = "is skipped. Confirm with"
            else:
                fate = "is read as a row. If so, use"
            self.account.warn(
                number,
                " may be metadata, as it starts with a word where rows have a number, and "
                f"{fate} --skip-lines {lines}.",
            )
        return is_skipped

    def _fate_of_other_shape(self, number: int, cells: list[str]) -> str | None:
        """Return the fate of a line that has too few or too many cells."""
        layout = self.layout
        if any(map(_TOTAL.fullmatch, cells)):
            return "total"
        is_flagged = self._is_flagged_row(cells)
        if not (is_flagged or self._looks_like_a_row(cells, len(layout.places))):
            return None
        self.refuse(self._bad_shape(number, cells))
        if is_flagged:
            return "row"
        return "another shape"

    def _check_no_header_above(self, cells: list[str]) -> None:
        """Refuse a line of values in another shape, if a line of words has that shape above it."""
        if not (self._rows_since_header and any(map(self.judge.is_value, cells))):
            return
        for number, reason, above in self._waiting:
            if reason is None and len(above) == len(cells) and is_all_words(above, self.judge):
                self.refuse(self._another_table(number))

    def _is_short_row(self, cells: list[str]) -> bool:
        """Return whether the line only omits its last cells."""
        whole = self.layout.completed(cells)
        if len(whole) == len(cells) or any(map(_TOTAL.fullmatch, cells)):
            return False
        return any(self.judge.is_value(whole[j]) for j in self.layout.places)

    def fate_of(self, number: int, line: str, cells: list[str]) -> str | None:
        """Return "row", or why the line is skipped; None for words that the next lines decide on.

        Such words are a title above a header, a note between rows, or a footer at the end.
        """
        layout = self.layout
        judge = self.judge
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
                return self._fate_of_other_shape(number, cells)
            self.short.append(number)
        return self._fate_of_whole_line(number, line, layout.completed(cells))

    def _reason_below_the_header(self, cells: list[str]) -> str | None:
        """Return what a line before any row is, if it only describes the columns."""
        if all(map(_FIELD_WIDTH.fullmatch, cells)) and (len(cells) > 1 or "s" in cells[0]):
            return "field widths"
        if len(cells) > 1 and "-" in cells and set(cells) <= {"", "-"}:
            return "units"
        return None

    def _fate_of_whole_line(self, number: int, line: str, cells: list[str]) -> str | None:
        """Return the fate of a line that has a cell for each column."""
        layout = self.layout
        judge = self.judge
        if not self._rows_since_header:
            reason = self._reason_below_the_header(cells)
            if reason:
                return reason
        filled = [cells[j] for j in layout.places if not judge.is_missing(cells[j])]
        words = [cell for cell in filled if not judge.is_value(cell)]
        is_first_a_word = bool(words) and words[0] == cells[0]
        if is_first_a_word and self._rows_since_header and any(map(_STATISTIC.fullmatch, words)):
            return "summary"  # as in "Median,4.5"
        is_total = any(map(_TOTAL.fullmatch, cells))
        if any(map(_TOTAL.fullmatch, words)) or (is_total and self._is_total_with_gaps(cells)):
            return "total"
        is_caption = layout.delimiter == " " and cells[0].endswith(":")
        is_meant_as_a_row = any(map(judge.is_value, cells)) or any(
            map(NEARLY_A_NUMBER.fullmatch, words)
        )
        if words and is_meant_as_a_row and not is_caption:  # as "3,BDL" is
            if self._rows_since_header and has_a_name(cells, layout, judge):
                self.refuse(self._another_table(number))
            if self.faults is None:
                raise self._bad_cell(number, cells)
            return "row"  # whose cells are judged with their columns
        if words:  # and no values, as in "s,mV"
            return None
        # The wanted cells are sound. A label beside them is checked later, against the numbers.
        if is_total:
            self.totals.append(number)
        if any(map(_STATISTIC.fullmatch, cells)):
            self.statistics.append(number)
        has_one_cell = sum(map(bool, cells)) == 1
        if not filled and has_one_cell and re.search(r"\w[:.] |\w \w+ \w", line):
            return "note"
        return "row"

    def _is_total_with_gaps(self, cells: list[str]) -> bool:
        """Return whether a total lacks a wanted cell. It could not be fitted, so it is no error."""
        return not self.dialect.keep_missing and not all(cells[j] for j in self.layout.places)

    def record(self, number: int, count: int, reason: str | None, cells: list[str]) -> None:
        """Take note of the fate of ``count`` lines from line ``number``, which have those cells."""
        if reason in ("row", "header"):
            self.settle(reason)
        if reason == "row":
            return
        if reason == "header":
            self._header_line = number
            if self.layout.end:
                reason = "repeated header"
        for line in range(number, number + count):
            if reason is None or self._waiting:
                self._waiting.append((line, reason, cells))
            else:
                self.account.skip(line, reason)

    def _is_row_above(self, cells: list[str]) -> bool:
        """Return whether a line above the table looks like one of its rows."""
        layout = self.layout
        if self.metadata.has_word_for_key(cells, self.judge):
            return False
        if layout.by_shape and not layout.fits(cells):
            return all(map(self.judge.is_value, filter(None, cells)))  # a row, but a short one
        return layout.values_in(cells, self.judge) > 0 and all(cells[j] for j in layout.places)

    def above_the_header(self) -> None:
        """Account for the lines above the table, with a warning if any looks like a row."""
        text = self._text
        rows = []
        for number, (_, line) in enumerate(lines_from(text[: self.layout.start], 0), 1):
            if not line.strip():
                reason = self._blank_reason(number)
            elif is_comment(line):
                reason = "comment"
            elif self._is_row_above(self.layout.split(line)):
                reason = "above the table"
                rows.append(number)
            else:
                reason = "title"
            self.account.skip(number, reason)
        if rows:
            self.account.warn(
                rows[0],
                f": {len(rows)} line(s) above the table look like rows, and are skipped. Give them "
                "its header and its cells, or confirm with "
                f"--skip-lines {lines_in_words(rows[0], rows[-1])}.",
            )

    def _line(self, number: int) -> tuple[int, str]:
        """Return where a line ends in the text, and the line."""
        return next(islice(lines_from(self._text, 0), number - 1, None))

    def _has_parted_thousands(self, short: int) -> bool:
        """Return whether the rows that are longer than a short one all go on as 1,020 does."""
        if self.layout.delimiter != ",":
            return False
        before = len(self.layout.split(self._line(short)[1])) - 1
        pattern = re.compile(rf"^(?:[^,\n]*,){{{before}}}([^,\n]*,[^,\n]+)", re.MULTILINE)
        ends = pattern.findall(self._text, self.layout.end)
        return bool(ends) and all(map(_WITH_THOUSANDS.fullmatch, ends))

    def account_for_short_rows(self) -> None:
        """Remark on several short rows, which are a habit; doubt one, which may have been cut."""
        if not self.short:
            return
        first = min(self.short)
        # A delimiter within a name gives the header more cells than any row has.
        header = self.layout.header_text
        if self.layout.delimiter == "," and 0 < header.count(", ") < header.count(","):
            self.account.warn(
                first, " is shorter than the header. If a name holds a comma, quote it."
            )
        elif self._has_parted_thousands(first):
            self.account.warn(
                first,
                " has fewer cells than other rows, whose next cell always has three digits. If "
                "commas group thousands, quote the numbers. If not, end short rows with a comma.",
            )
        elif len(self.short) > 1:
            self.account.remark("short", f"rows omit empty last cells, as line {first} does")
        else:
            end, line = self._line(first)
            cells = self.layout.split(line)
            if len(cells) <= max(self.layout.places) or not self._text[end:].strip():
                self.refuse(self._bad_shape(first, cells))
            else:
                self.account.warn(
                    first,
                    f" has {len(cells)} cells, and is taken to omit the last. If it has lost "
                    "another, mend it.",
                )
