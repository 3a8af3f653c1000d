"""A table of results, in the format that its file's name says."""

from __future__ import annotations

import contextlib
import io
import json
import math
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.iso_dates import in_coarsest_unit, times_as_text
from .._base.messages import OVER_LIMIT, LoessError, require
from .._tables.table import Columns
from .output import COMPRESSORS, STDOUT_NAMES, goes_to_stdout, progress_bar, write_bytes
from .wording import printable

FORMATS = ("csv", "tsv", "json", "xlsx", "parquet")
_EXTRAS = {"xlsx": ("openpyxl", "xlsx"), "parquet": ("pyarrow.parquet", "parquet")}
_SYNONYMS = {"tab": "tsv", "pq": "parquet"}
# Names that promise what is not written. Any other, such as out.txt, gets CSV.
_UNWRITTEN = re.compile(
    r"xls[mb]?|ods|zip|zst|7z|tar|tgz|lz4|rar|feather|arrow|orc|avro|h5|hdf5?|nc|mat|np[yz]|pkl"
    r"|pickle|rds|rda|rdata|dta|sav|sas7bdat|db|sqlite|jsonl|ndjson|xml|html?|ya?ml|md|tex|pdf|png|svg"
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?")
_ROWS_AT_A_TIME = 2**14
_ROWS_OF_A_SHEET = 2**20 - 1
Pieces = Iterator[tuple[float, bytes]]  # each with the fraction that is then done


def _suffix_of(output: str) -> str:
    """Return the suffix that names a format, such as "csv" for out.csv.gz; it may be empty."""
    if output in STDOUT_NAMES:
        return output
    *_, before_last, last = ["", "", *output.lower().split(".")[1:]]
    if f".{last}" in COMPRESSORS:
        return before_last
    return last


def format_of(output: str, given: str | None) -> str:
    """Return the format that is ``given`` or that the name says, if it can be written there."""
    suffix = _suffix_of(output)
    named = _SYNONYMS.get(suffix, suffix)
    if _UNWRITTEN.fullmatch(named) or (named in _EXTRAS and given not in (None, named)):
        raise LoessError(
            f"{output} would not be the .{suffix} file that its name says. End the name in "
            f".{given or ', .'.join(FORMATS[:-1]) + ' or .' + FORMATS[-1]}."
        )
    if named not in FORMATS:
        named = "csv"
    form = given or named
    if form in _EXTRAS:
        require(*_EXTRAS[form])
        if goes_to_stdout(output) and sys.stdout.isatty():
            raise LoessError(f"{form} is no text for a terminal. Give --output a file.")
    return form


def _cells(
    values: NDArray[Any], missing: str, text: Callable[[str | None], str], quote: str = ""
) -> list[str]:
    """Return a column's cells as text. ``text`` writes a label, and ``quote`` surrounds a time."""
    if values.dtype.kind == "O":
        return list(map(text, values))
    if values.dtype.kind in "mM":
        cells = [f"{quote}{each}{quote}" for each in times_as_text(values)]
    else:
        cells = list(map(repr, values.tolist()))
    for row in np.flatnonzero(~np.isfinite(values)):
        cells[row] = missing
    return cells


def _inert(text: str | None) -> str:
    """Return text as a cell of a delimited file, which no spreadsheet runs as a formula.

    An apostrophe marks it as text. Quotes keep a spreadsheet that splits at another delimiter from
    finding a formula later in the text.
    """
    text = printable(text or "")
    if text.lstrip(" ").startswith(_FORMULA_STARTS) and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    if re.search('[,;\t\n"]', text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _as_delimited(columns: Columns, parts: list[slice], delimiter: str) -> Pieces:
    yield 0, (delimiter.join(map(_inert, columns)) + "\n").encode()
    for done, rows in enumerate(parts, 1):
        cells = (_cells(values[rows], "NA", _inert) for values in columns.values())
        yield done / len(parts), ("\n".join(map(delimiter.join, zip(*cells))) + "\n").encode()


def _as_json(columns: Columns, parts: list[slice]) -> Pieces:
    before = "{"
    for place, (name, values) in enumerate(columns.items()):
        yield place / len(columns), f"{before}{json.dumps(name)}: [".encode()
        before = "], "
        for done, rows in enumerate(parts):
            text = ", ".join(_cells(values[rows], "null", json.dumps, '"'))
            if done:
                text = ", " + text
            yield (place + done / len(parts)) / len(columns), text.encode()
    yield 1, b"]}\n"


def _as_xlsx(columns: Columns, parts: list[slice]) -> Pieces:
    """Yield a workbook of one sheet, with the share that is done along the way."""
    count = len(next(iter(columns.values())))
    if count > _ROWS_OF_A_SHEET:
        raise LoessError(
            f"A sheet holds {_ROWS_OF_A_SHEET:,} rows, and the table has {count:,}. Write .csv or "
            ".parquet.",
            OVER_LIMIT,
        )
    openpyxl = require(*_EXTRAS["xlsx"])
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("fit")

    def text(value: str | None) -> Any:
        if not value:
            return openpyxl.cell.WriteOnlyCell(sheet, value)
        cell = openpyxl.cell.WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # text, and never a formula
        return cell

    def cells(values: NDArray[Any]) -> list[Any]:
        if values.dtype.kind == "f":
            return [None if math.isnan(value) else value for value in values.tolist()]
        if values.dtype.kind == "O":
            return list(map(text, values))
        if values.dtype.kind == "m":
            return values.astype("m8[us]").tolist()
        if values.dtype == "M8[ns]":  # tolist would give integers
            values = values.astype("M8[us]")
        moments = values.tolist()
        for row, moment in enumerate(moments):
            if moment and moment.year < 1900:  # a sheet has no such dates
                moments[row] = text(moment.isoformat())
        return moments

    file = io.BytesIO()
    try:
        sheet.append(list(map(text, columns)))
        for done, rows in enumerate(parts):
            for row in zip(*(cells(values[rows]) for values in columns.values())):
                sheet.append(row)
            yield done / len(parts), b""
        book.save(file)
    except OSError as error:
        # openpyxl drafts the sheet in a file of its own. Left open, that would fail again at exit.
        if sheet._writer:
            for close in (sheet._rows.close, sheet._writer.close):
                with contextlib.suppress(Exception):
                    close()
        error.strerror = f"{error.strerror}, for its draft in {tempfile.gettempdir()}"
        raise
    yield 1, file.getvalue()


def _as_parquet(columns: Columns) -> Pieces:
    pyarrow = require("pyarrow", "parquet")
    arrays = {name: pyarrow.array(values, from_pandas=True) for name, values in columns.items()}
    file = io.BytesIO()
    require(*_EXTRAS["parquet"]).write_table(pyarrow.table(arrays), file)
    yield 1, file.getvalue()


def write_table(columns: Columns, output: str, given: str | None) -> None:
    """Write the columns to ``output``: a file, or "-", "csv" or "json" for standard output."""
    columns = {name: in_coarsest_unit(values) for name, values in columns.items()}
    count = len(next(iter(columns.values())))
    parts = [slice(start, start + _ROWS_AT_A_TIME) for start in range(0, count, _ROWS_AT_A_TIME)]
    # These are generators, so only the chosen one does any work.
    pieces = {
        "csv": _as_delimited(columns, parts, ","),
        "tsv": _as_delimited(columns, parts, "\t"),
        "json": _as_json(columns, parts),
        "xlsx": _as_xlsx(columns, parts),
        "parquet": _as_parquet(columns),
    }[format_of(output, given)]
    on_screen = goes_to_stdout(output) and sys.stdout.isatty()  # a bar would cut into the table
    if output in STDOUT_NAMES:
        output = "-"
    with progress_bar("write") as progress:

        def reported() -> Iterator[bytes]:
            for done, piece in pieces:
                yield piece
                if progress and not on_screen:
                    progress(done)

        write_bytes(reported(), output)
