"""Workbooks and Parquet files as tab-separated text. Their libraries are extras."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import repeat
from typing import Any

from ..._base.messages import BAD_FILE, LoessError, require
from .text import MAX_BYTES, too_large

_PLAIN = str.maketrans("\t\n\r\0", "    ")
# What a number format only shows or pads with: "text", \x, _x, *x and [conditions].
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
Sheets = list[tuple[str, str]]


def _text_of(value: Any, number_format: str = "") -> str:
    if isinstance(value, (int, float, Decimal)) and not isinstance(value, bool):
        if "%" in number_format and "%" in _LITERAL.sub("", number_format):
            return f"{Decimal(str(value)).scaleb(2):E}%"  # as the sheet shows it
        # An exponent shows that the point is a decimal mark.
        text = str(value)
        return f"{text}e0" if "." in text and "e" not in text.lower() else text
    if isinstance(value, dt.datetime):
        return value.isoformat()
    text = "" if value is None else str(value).translate(_PLAIN)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _joined(rows: Iterable[Iterable[str]], name: str) -> str:
    text = io.StringIO()
    for cells in rows:
        text.write("\t".join(cells).rstrip("\t") + "\n")
        if text.tell() > MAX_BYTES:
            raise too_large(name)
    return text.getvalue()


def _chosen(titles: list[str], wanted: str | None, name: str) -> list[str]:
    if wanted is None:
        return titles
    by_title = [title for title in titles if title.casefold() == wanted.casefold()]
    if found := by_title or [t for place, t in enumerate(titles, 1) if str(place) == wanted]:
        return found
    raise LoessError(f"{name} has no sheet {wanted!r}. It has: {', '.join(titles)}.", BAD_FILE)


def _rows_of(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs record them wrongly
    return sheet.iter_rows()


def _xlsx_rows(sheet: Any, formulas: Any) -> Iterator[list[str]]:
    """``formulas`` is the same sheet with its formulas, if some may lack their values."""
    for row, written in zip(_rows_of(sheet), _rows_of(formulas) if formulas else repeat(())):
        cells = [_text_of(cell.value, cell.number_format or "") for cell in row]
        for place, cell in enumerate(written):
            if cell.data_type == "f" and row[place].value is None and row[place].data_type == "n":
                cells[place] = "#FORMULA! Open and save the workbook, to calculate it"
        yield cells


def _from_xlsx(data: bytes, name: str, wanted: str | None) -> Sheets:
    openpyxl = require("openpyxl", "xlsx")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large(name)
        has_formulas = any(b"</f>" in archive.read(member) for member in archive.infolist())
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    titles = _chosen([sheet.title for sheet in book.worksheets], wanted, name)
    twin = has_formulas and openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    return [(t, _joined(_xlsx_rows(book[t], twin and twin[t]), name)) for t in titles]


def _from_xls(data: bytes, name: str, wanted: str | None) -> Sheets:
    xlrd = require("xlrd", "xls")
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text_of(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _text_of(moment if cell.value >= 1 else moment.time())
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype != xlrd.XL_CELL_NUMBER:
            return _text_of(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        shown = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        return _text_of(int(cell.value) if cell.value.is_integer() else cell.value, shown)

    sheets = map(book.sheet_by_name, _chosen(book.sheet_names(), wanted, name))
    return [(s.name, _joined((map(text_of, row) for row in s.get_rows()), name)) for s in sheets]


def _from_parquet(data: bytes, name: str, wanted: str | None) -> Sheets:
    file = require("pyarrow.parquet", "parquet").ParquetFile(io.BytesIO(data))
    if wanted is not None:
        raise LoessError(f"{name} is not a workbook. Leave --sheet out.", BAD_FILE)

    def rows() -> Iterator[Iterable[str]]:
        # An index without a name comes first and unnamed, as pandas writes it in a CSV file.
        names = [re.sub("^__index_level_[0-9]+__$", "", each) for each in file.schema_arrow.names]
        order = sorted(range(len(names)), key=lambda place: bool(names[place]))
        yield (_text_of(names[place]) for place in order)
        for batch in file.iter_batches():
            for row in zip(*(batch.column(place).to_pylist() for place in order)):
                cells = list(map(_text_of, row))
                yield cells if any(cells) else ["NA"] * len(cells)  # which is no blank line

    return [("", _joined(rows(), name))]


def _reader_for(data: bytes) -> tuple[Callable[[bytes, str, str | None], Sheets], str] | None:
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" in data:
        return _from_xlsx, "workbook"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return _from_xls, "or encrypted workbook"
    is_parquet = data.startswith(b"PAR1") and b"\0" in data
    return (_from_parquet, "Parquet file") if is_parquet else None


def sheets_of(data: bytes, name: str, wanted: str | None) -> Sheets | None:
    """The title and the text of the wanted sheet, or of each; None if the data are text."""
    if (found := _reader_for(data)) is None:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            return found[0](data, name, wanted)
    except (LoessError, MemoryError, ImportError):
        raise
    except Exception as error:  # zipfile, the XML parser and the libraries each have their own
        raise LoessError(
            f"{name} is a damaged {found[1]} ({str(error)[:200]}). Save the table as CSV.", BAD_FILE
        ) from None
