"""Reads named columns from a text table, however it was saved. docs/command-line.md has the rules.

The caller knows some column names. The header is the line, and the delimiter the one, that give
those names and make the lines below them into rows of values.
"""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.files import PathLike, display_name, read_text
from .._base.messages import BAD_FILE, LoessError
from . import cell_values

_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_WITHIN = 100  # lines that are not blank
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
Row = tuple[int, list[str]]  # the line number, and the cells


@dataclass(frozen=True)
class Dialect:
    """What the reader cannot always tell from the file."""

    encoding: str | None = None
    decimal: str | None = None
    names: Sequence[str] | None = None  # for a file without a header
    keep_missing: bool = False


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    if delimiter == " ":
        numbered = ((n, ["".join(m) for m in _WORD.findall(t)]) for n, t in enumerate(lines, 1))
    else:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        numbered = ((reader.line_num, cells) for cells in reader)
    line = 0
    try:
        for line, cells in numbered:
            cells = [cell_values.clean(cell) for cell in cells]
            if any(cells):
                yield line, cells
    except csv.Error as error:
        raise LoessError(
            f"{name}, after line {line}: {error}. Look for a quote that is not closed.", BAD_FILE
        ) from None


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _places(header: list[str], name: str) -> list[int]:
    exact = [place for place, cell in enumerate(header) if cell == name]
    # An apostrophe keeps a spreadsheet from taking a name for a formula.
    return exact or [
        i for i, c in enumerate(header) if _key(name) in (_key(c), _key(c.lstrip("'")))
    ]


def _is_comment(cells: list[str]) -> bool:
    return (
        cells[0].startswith(("#", "```"))
        and not cell_values.is_missing(cells[0])
        and not cells[0].endswith("!")
    )


def _width(cells: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _as_header(cells: list[str], below: list[Row], wanted: Sequence[str]) -> list[str]:
    """Drops a comment sign, and names R's column of row names, which has no header cell."""
    if cells[0].startswith("#") and cells[0] not in wanted:
        first = cells[0].lstrip("# ")
        cells = [first, *cells[1:]] if first or len(below[0][1]) == len(cells) else cells[1:]
    labels = [row[0] for _, row in below]
    one_more = all(len(row) == len(cells) + 1 for _, row in below) and any(r[-1] for _, r in below)
    # Unquoted decimal commas also add cells, but do not leave distinct labels in front.
    return ["", *cells] if one_more and len(set(labels)) == len(labels) else cells


def _looks_like_a_header(cells: list[str], below: list[Row]) -> bool:
    names = all(any(map(str.isalpha, c)) and not cell_values.is_value(c) for c in cells if c)
    return names and bool(below) and len(below[0][1]) - len(cells) in (0, 1)


def _find_header(text: str, name: str, wanted: Sequence[str], dialect: Dialect) -> tuple[str, Row]:
    """The delimiter and the header; its line is 0 if the names were given."""
    best: tuple[tuple[bool, float], str, Row] | None = None
    widest: list[str] = []
    for delimiter in _DELIMITERS:
        try:
            start = list(islice(_rows(text, delimiter, name), 2 * _HEADER_WITHIN))
        except LoessError:
            if delimiter == _DELIMITERS[0]:
                raise
            continue
        start = [(0, list(dialect.names)), *start] if dialect.names else start
        for index, (line, cells) in enumerate(start[: 1 if dialect.names else _HEADER_WITHIN]):
            below = [row for row in start[index + 1 :] if not _is_comment(row[1])]
            header = _as_header(cells, below, wanted) if below and line else cells
            if len(cells) > len(widest) and _looks_like_a_header(cells, below):
                widest = cells
            places = [_places(header, column) for column in wanted]
            if not all(places):
                continue
            sound = [
                _width(row) <= len(header)
                and len(row) >= _width(header)
                and all(cell_values.is_value(row[found[0]]) for found in places)
                for _, row in below
            ] or [False]
            score = (sound[0], sum(sound) / len(sound))
            if best is None or score > best[0]:
                best = (score, delimiter, (line, header))
    if best is None:
        absent = [column for column in wanted if not _places(widest, column)] or wanted
        found = (
            f"Its columns seem to be: {', '.join(widest)[:300]}."
            if widest
            else ("Put the names in a line above the data, or give them with --names.")
        )
        raise LoessError(f"{name} has no column {', '.join(map(repr, absent))}. {found}", BAD_FILE)
    return best[1], best[2]


class _Table:
    def __init__(self, text: str, name: str, wanted: Sequence[str], dialect: Dialect) -> None:
        self.name, self.dialect = name, dialect
        self.delimiter, (start, self.header) = _find_header(text, name, wanted, dialect)
        self.rows = [
            (line, cells)
            for line, cells in _rows(text, self.delimiter, name)
            if line > start and not _is_comment(cells) and cells != self.header
        ]
        if not self.rows:
            raise LoessError(f"{name} has no rows below its header. Add the data.", BAD_FILE)
        least, most = _width(self.header), len(self.header)
        for line, cells in self.rows:
            if len(cells) < least or (len(cells) > most and _width(cells) > most):
                raise LoessError(
                    f"{name}, line {line}: {len(cells)} cell(s) where the header has {least}. Give "
                    "each row a cell per column, quote cells that hold the delimiter, and remove "
                    "notes below the data.",
                    BAD_FILE,
                )

    def cells(self, column: str) -> list[str]:
        place, *others = _places(self.header, column)
        if others:
            raise LoessError(
                f"{self.name} has several columns named {column!r}. Rename all but one.", BAD_FILE
            )
        return [cells[place] for _, cells in self.rows]

    def complaint(self, column: str, cells: list[str]) -> cell_values.Complain:
        return lambda index, what: LoessError(
            f"{self.name}, line {self.rows[index][0]}, column {column!r}: "
            f"{cells[index][:60]!r} {what}.",
            BAD_FILE,
        )

    def decimal_mark(
        self, cells: list[str], in_file: set[str], complain: cell_values.Complain
    ) -> str:
        """1,234 and 1.234 can be read two ways; other cells, or semicolons, must settle it."""
        if self.dialect.decimal:
            return self.dialect.decimal
        if own := cell_values.decimal_marks(cells):
            return max(own)
        marked = [i for i, c in enumerate(cells) if c != "." and ("," in c or "." in c)]
        if not marked:
            return "."
        mark = "," if "," in cells[marked[0]] else "."
        if in_file == {mark} or (not in_file and (mark == "." or self.delimiter == ";")):
            return mark
        raise complain(marked[0], "could have decimals or thousands. Set --decimal to '.' or ','")

    def read(self, columns: Sequence[str]) -> dict[str, NDArray[Any]]:
        text = {column: self.cells(column) for column in columns}
        dated = {
            column: cell_values.is_date(
                next((c for c in cells if not cell_values.is_missing(c)), "")
            )
            for column, cells in text.items()
        }
        in_file = {
            m for c, cells in text.items() if not dated[c] for m in cell_values.decimal_marks(cells)
        }
        out = {}
        for column, cells in text.items():
            complain = self.complaint(column, cells)
            if dated[column]:
                out[column] = cell_values.as_dates(cells, complain)
            else:
                mark = self.decimal_mark(cells, in_file, complain)
                out[column] = cell_values.as_numbers(cells, mark, complain)
            gaps = np.flatnonzero(np.isnan(out[column]))
            if len(gaps) and not self.dialect.keep_missing:
                raise complain(int(gaps[0]), "is missing. Fill it in, or use --missing drop")
        return out


def read_table(
    path: PathLike, columns: Sequence[str], dialect: Dialect | None = None, others: bool = False
) -> dict[str, NDArray[Any]]:
    """The named columns and, with ``others``, every other column that has a name."""
    dialect = dialect or Dialect()
    text, assumed = read_text(path, dialect.encoding)
    name = display_name(path)
    if not text.strip():
        raise LoessError(f"{name} is empty. It needs a header and rows of data.", BAD_FILE)
    try:
        table = _Table(text, name, columns, dialect)
    except LoessError as error:
        if assumed and not "".join(columns).isascii():
            hint = "It is not UTF-8 and was read as cp1252; if that is wrong, set --encoding."
            raise LoessError(f"{error} {hint}", BAD_FILE) from None
        raise
    taken = {place for column in columns for place in _places(table.header, column)}
    rest = [cell for place, cell in enumerate(table.header) if cell and place not in taken]
    return table.read([*rest, *columns] if others else columns)
