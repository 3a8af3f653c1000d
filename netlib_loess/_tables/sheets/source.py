"""An opened file, and the sheet and the layout in it that have the wanted columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..._base.files import PathLike
from ..._base.messages import BAD_FILE, LoessError
from ..._base.once import computed_once
from ..account import Cure, Refusal
from ..alignment import parted_by_tabs
from ..dialect import FIXED, Dialect, Request
from ..header import HeaderSearch
from ..layout import Layout, places_of, position_in
from ..splitting import lines_from
from ..survey import Survey
from .parquet import ParquetTable, is_parquet
from .text import decode, display_name, read_bytes, too_large
from .workbook import sheets_of

MAX_LINES = 50_000_000
_COLUMNS_LISTED = 30


def _without(text: str, skipped: Sequence[range]) -> str:
    """Return the text with the skipped lines made blank, so that the others keep their numbers."""
    kept = []
    start = 0
    last = max((lines.stop for lines in skipped), default=0)
    for number, (end, line) in zip(range(1, last), lines_from(text, 0)):
        if any(number in lines for lines in skipped):
            kept.append(text[start : end - len(line) - 1])
            start = end - 1
    return "".join([*kept, text[start:]])


@dataclass(frozen=True)
class Sheet:
    """One sheet of a file, as text in which the lines that the dialect skips are blank."""

    name: str
    title: str | None  # in a workbook; empty for a Parquet file, and None for text
    text: str
    dialect: Dialect

    @computed_once
    def survey(self) -> Survey:
        return Survey(self.text, self.dialect, ragged=self.title is not None)

    def line_at(self, position: int) -> int:
        """Return the number, from 1, of the line that holds a position in the text."""
        return self.text.count("\n", 0, position) + 1

    def header_line(self, layout: Layout) -> int:
        return self.line_at(self.text.rfind(layout.header_text, 0, layout.end))

    def _lacking(self, asked: Sequence[str]) -> LoessError:
        """Return the error for columns that the sheet lacks, which lists those that it has."""
        found = self.survey.layout
        header = self.dialect.names or ()
        if found and not header:
            header = found.header
        absent = [name for name in asked if not places_of(header, name)] or asked
        listed = [f"@{j} {name}".removesuffix(f" @{j}").strip() for j, name in enumerate(header, 1)]
        if len(listed) > _COLUMNS_LISTED:
            listed[_COLUMNS_LISTED:] = ["and more"]
        if not header:
            cure = (
                "No rows of numbers were found in it. If a sign parts its cells, set --delimiter."
            )
        elif found and not (found.header_text or self.dialect.names):
            cure = f"It has no header. Name its columns by position, from @1 to @{len(header)}."
        else:
            cure = f"Name one of these, or its position: {', '.join(listed)}."
        return LoessError(
            f"{self.name} has no column {', '.join(map(repr, absent))}. {cure}", BAD_FILE
        )

    def layout_for(self, request: Request) -> Layout:
        """Return the layout that has the requested columns.

        The header is sought by the names in it. Failing that, it is the line above the rows.
        """
        if not re.search(r"\S", self.text):
            raise LoessError(f"{self.name} is empty. It needs rows of data.", BAD_FILE)
        wanted = tuple(request.columns)
        kept = tuple(request.kept)
        if not wanted:
            raise self._lacking(kept or ["@1"])
        blank = Layout(
            delimiter="",
            header=(),
            wanted=wanted,
            kept=kept,
            ragged=self.title is not None,
            flagged=self.dialect.ignore_flags,
        )
        rows, named = HeaderSearch(self.text, blank, self.dialect).find()
        if not (rows or self.dialect.names) and self.survey.layout:
            if self.survey.has_blank_cells:
                raise Refusal(
                    f"{self.name} has columns of fixed width, with blank cells.",
                    "Put NA in those.",
                    [Cure("delimiter", FIXED)],
                )
            found = replace(self.survey.layout, wanted=wanted, kept=kept)
            has_position = any(position_in(name) is not None for name in (*wanted, *kept))
            if found.has_columns and (named is None or has_position):
                return found
        if named is None:
            raise self._lacking([*wanted, *kept])
        return named


class Source:
    """A file of any kind, read once. ``data`` is its content, if the caller has that already."""

    def __init__(self, path: PathLike, dialect: Dialect, data: bytes | None = None) -> None:
        self.name = display_name(path)
        self.dialect = dialect
        self._is_code_page_assumed = False
        if data is None:
            data = read_bytes(path)
        self._parquet: ParquetTable | None = None
        self._texts: Sequence[tuple[str | None, str]] = []
        sheets = sheets_of(data, self.name, dialect.sheet)
        if sheets is not None:
            self._texts = sheets
        elif dialect.sheet is not None:
            raise LoessError(f"{self.name} is not a workbook. Leave --sheet out.", BAD_FILE)
        elif is_parquet(data):
            self._parquet = ParquetTable(data, self.name)
        else:
            text, self._is_code_page_assumed = decode(data, self.name, dialect.encoding)
            self._texts = [(None, text)]

    def _texts_for(self, request: Request | None) -> Sequence[tuple[str | None, str]]:
        """Return the title and the text of each sheet, with at least the requested columns."""
        if self._parquet is None:
            return self._texts
        if request is None or request.others or self.dialect.names:
            return [("", self._parquet.text(None))]
        return [("", self._parquet.text([*request.columns, *request.kept]))]

    def size_for(self, request: Request) -> int:
        """Return the number of characters that are read for a request."""
        return sum(len(text) for _, text in self._texts_for(request))

    def sheets(self, dialect: Dialect, request: Request | None = None) -> Iterator[Sheet]:
        """Yield each sheet as a dialect reads it, with at least the requested columns."""
        for title, text in self._texts_for(request):
            if text.count("\n") > MAX_LINES:
                raise too_large(self.name, f"{MAX_LINES:,} lines")
            name = self.name
            if title:
                name = f"{self.name}, sheet {title!r},"
            own = dialect
            if title is not None:
                own = replace(dialect, delimiter="\t")
            text = _without(text, dialect.skip_lines)
            if own.delimiter == FIXED:
                text = parted_by_tabs(text, own)
                own = replace(own, delimiter="\t")
            yield Sheet(name, title, text, own)

    @computed_once
    def header(self) -> list[str]:
        """The names that seem to stand over the columns, on any sheet."""
        names = self.dialect.names
        if not names and self._parquet is not None:
            names = self._parquet.names
        if not names:
            layouts = [sheet.survey.layout for sheet in self.sheets(self.dialect)]
            names = [name for each in layouts if each for name in each.header]
        return list(dict.fromkeys(filter(None, names)))

    def find(self, request: Request, dialect: Dialect) -> tuple[Sheet, Layout]:
        """Return the one sheet that has the requested columns, and its layout."""
        found = []
        errors = []
        for sheet in self.sheets(dialect, request):
            try:
                found.append((sheet, sheet.layout_for(request)))
            except Refusal:
                raise
            except LoessError as error:
                errors.append((sheet.survey.layout is None, error))
        if len(found) > 1:
            titles = ", ".join(str(sheet.title) for sheet, _ in found)
            raise LoessError(
                f"{self.name} has those columns on several sheets: {titles}. Choose one with "
                "--sheet.",
                BAD_FILE,
            )
        if found:
            sheet, layout = found[0]
            return replace(sheet, name=self.name), layout
        if not errors:
            raise LoessError(f"{self.name} has no sheet of cells.", BAD_FILE)
        # The error of a sheet that has a table tells more than that of one without.
        message = str(min(errors, key=lambda each: each[0])[1])
        if self._is_code_page_assumed and not "".join(request.columns).isascii():
            message += " It is not UTF-8 and was read as cp1252; if that is wrong, set --encoding."
        raise LoessError(message, BAD_FILE)
