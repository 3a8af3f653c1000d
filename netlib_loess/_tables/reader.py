"""Reads named columns from a table, however it was saved. docs/command-line.md has the rules."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.files import PathLike
from .._base.messages import BAD_FILE, LoessError
from .account import Account
from .dialect import Dialect
from .header import Layout, find_layout, places_of
from .scan import Scan
from .splitting import lines_from
from .text import decode, display_name, read_bytes, too_large
from .values.cells import Cells, is_number
from .values.column_text import MISSING_ADVICE, ColumnText
from .values.dates import as_dates, as_formatted_dates
from .values.numbers import as_numbers, choose_mark, settled_marks, warn_if_dates
from .values.totals import rows_that_are_totals
from .workbook import is_workbook, sheets_of

MAX_LINES = 50_000_000
Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Table:
    columns: Columns
    account: str  # of the lines that are no rows; empty if there are none


def _without(text: str, skipped: Sequence[range]) -> str:
    """Those lines become blank, so that the others keep their numbers."""
    kept, start = [], 0
    last = max((lines.stop for lines in skipped), default=0)
    for number, (end, line) in zip(range(1, last), lines_from(text, 0)):
        if any(number in lines for lines in skipped):
            kept.append(text[start : end - len(line) - 1])
            start = end - 1
    return "".join([*kept, text[start:]])


def _prepared(text: str, name: str, dialect: Dialect) -> str:
    if text.count("\n") > MAX_LINES:
        raise too_large(name, f"{MAX_LINES:,} lines")
    if not re.search(r"\S", text):
        raise LoessError(f"{name} is empty. It needs a header and rows of data.", BAD_FILE)
    return _without(text, dialect.skip_lines)


def _from_workbook(
    data: bytes, name: str, wanted: Sequence[str], dialect: Dialect
) -> tuple[str, Layout]:
    found, errors = {}, []
    for title, text in sheets_of(data, name, dialect.sheet):
        try:
            text = _prepared(text, own := f"{name}, sheet {title!r},", dialect)
            found[title] = (
                text,
                find_layout(text, own, wanted, replace(dialect, delimiter="\t"), True),
            )
        except LoessError as error:
            errors.append(error)
    if len(found) > 1:
        raise LoessError(
            f"{name} has those columns on several sheets: {', '.join(found)}. Choose one with "
            "--sheet.",
            BAD_FILE,
        )
    if not found:
        raise errors[0] if errors else LoessError(f"{name} has no sheet of cells.", BAD_FILE)
    return found.popitem()[1]


def _open(data: bytes, name: str, wanted: Sequence[str], dialect: Dialect) -> tuple[str, Layout]:
    if is_workbook(data):
        return _from_workbook(data, name, wanted, dialect)
    if dialect.sheet is not None:
        raise LoessError(f"{name} is not a workbook. Leave --sheet out.", BAD_FILE)
    text, assumed = decode(data, name, dialect.encoding)
    del data
    text = _prepared(text, name, dialect)
    try:
        return text, find_layout(text, name, wanted, dialect, False)
    except LoessError as error:
        if assumed and not "".join(wanted).isascii():
            hint = "It is not UTF-8 and was read as cp1252; if that is wrong, set --encoding."
            raise LoessError(f"{error} {hint}", BAD_FILE) from None
        raise


def _check_layout(text: str, layout: Layout, dialect: Dialect, account: Account) -> None:
    for name in layout.wanted:
        if len(places_of(layout.header, name)) > 1:
            raise LoessError(
                f"{account.name} has several columns named {name!r}. Rename all but one.", BAD_FILE
            )
    if not layout.labelled or dialect.labelled_rows:
        return
    # R quotes the numbers that it names rows by; and text cannot be a wanted first column.
    first = re.compile(r"\S[^\n]*").search(text, layout.end)
    assert first
    is_text = 1 in layout.places and not Cells(dialect).is_value(layout.split(first[0])[0])
    if is_text or re.match(r'"[0-9]+".*[\s,;|][-0-9]', first[0]):
        account.remark("labels", "the first cell of each row is its label")
    else:
        account.warn(
            text.count("\n", 0, first.start()) + 1,
            ": rows have one more cell than the header, and the first is taken for a row's label. "
            "Confirm with --labelled-rows; or if the last has no name, use --no-labelled-rows; or "
            "if commas are decimal marks, quote the numbers.",
        )


def _blank_out_missing(column: ColumnText, judge: Cells, dialect: Dialect) -> None:
    spellings = "|".join(re.escape(code) for code in sorted(judge.missing))
    not_plain = "" if dialect.na else "(?!-?[0-9])"  # spares most cells the comparisons
    if not dialect.keep_missing and (gap := column.find(f"{not_plain}(?i:{spellings})")):
        raise column.error(gap, MISSING_ADVICE)
    pattern = re.compile(f"^(?:{spellings})$", re.MULTILINE | re.IGNORECASE)
    for piece in column.pieces if dialect.keep_missing else ():
        piece.text = pattern.sub("", piece.text)


def _convert(
    texts: list[ColumnText], layout: Layout, dialect: Dialect, numeric: Container[str]
) -> Columns:
    judge, columns = Cells(dialect), {}
    for column in texts:
        _blank_out_missing(column, judge, dialect)
        first = (column.find(".+") or (0, "0"))[1]
        if column.name not in numeric and judge.in_format(first):
            columns[column.name] = as_formatted_dates(column, judge)
        elif not is_number(first) and judge.is_value(first):
            columns[column.name] = as_dates(column)
    if dialect.date_format and not columns:
        raise LoessError(
            f"No predictor fits --date-format {dialect.date_format!r}. Mend it.", BAD_FILE
        )
    numbers = [column for column in texts if column.name not in columns]
    in_file = set().union(*map(settled_marks, numbers))
    delimiter = layout.delimiter if len(layout.header) > 1 else ""
    for column in numbers:
        if column.name not in numeric:
            warn_if_dates(column)
        mark = dialect.decimal or choose_mark(column, in_file, delimiter)
        columns[column.name] = as_numbers(column, mark, dialect)
    return {column.name: columns[column.name] for column in texts}


def read_table(
    path: PathLike,
    columns: Sequence[str],
    dialect: Dialect | None = None,
    *,
    others: bool = False,
    data: bytes | None = None,
    numeric: Container[str] = (),
    progress: Callable[[float], object] | None = None,
) -> Table:
    """The named columns and, with ``others``, every other column that has a name. Those that are
    ``numeric`` are not tried with the date format. ``data`` is the file's, if it has been read."""
    dialect, account = dialect or Dialect(), Account(display_name(path))
    text, layout = _open(read_bytes(path) if data is None else data, account.name, columns, dialect)
    if others:
        rest = [name for j, name in enumerate(layout.header) if name and j not in layout.places]
        layout = replace(layout, wanted=(*rest, *layout.wanted))
    _check_layout(text, layout, dialect, account)
    scan = Scan(layout, dialect, account)
    scan.run(text, lambda done: progress and progress(0.7 * done))
    del text
    if not scan.columns[0].pieces:
        cure = "Add the data"
        if "footer" in str(account):
            cure = "Give each row a value per column, and quote cells that hold the delimiter"
        raise LoessError(f"{account.name} has no rows below its header. {cure}.", BAD_FILE)
    found = _convert(scan.columns, layout, dialect, numeric)
    lines = np.concatenate([piece.lines for piece in scan.columns[0].pieces])
    if totals := rows_that_are_totals(found, lines, scan.totals, account):
        found = {name: np.delete(values, totals) for name, values in found.items()}
    account.rows = len(lines) - len(totals)
    if progress:
        progress(1)
    return Table(found, str(account))
