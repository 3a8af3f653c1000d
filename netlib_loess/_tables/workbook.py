"""The sheets of an .xlsx workbook as text, so that they are read by the same rules."""

from __future__ import annotations

import datetime as dt
import io
import warnings
import zipfile
from decimal import Decimal
from itertools import repeat
from typing import Any

from .._base.messages import BAD_FILE, LoessError, require
from .text import MAX_BYTES, too_large

_PLAIN = str.maketrans('\t\n\r\0"', "    '")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook" in data


def _text_of(cell: Any) -> str:
    value = cell.value
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        if "%" in cell.number_format and '"' not in cell.number_format:
            return f"{Decimal(repr(value)).scaleb(2):E}%"  # as the sheet shows it
        # An exponent shows that the point is a decimal mark.
        return f"{value}e0" if "." in str(value) and "e" not in str(value) else str(value)
    if isinstance(value, dt.datetime):
        return value.isoformat()
    return "" if value is None else str(value).translate(_PLAIN)


def _rows_of(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs record them wrongly
    return sheet.iter_rows()


def _sheet_text(sheet: Any, formulas: Any, name: str) -> str:
    """``formulas`` is the same sheet with its formulas, if some may lack their values."""
    text = io.StringIO()
    for row, written in zip(_rows_of(sheet), _rows_of(formulas) if formulas else repeat(())):
        cells = list(map(_text_of, row))
        for place, cell in enumerate(written):
            if cell.data_type == "f" and row[place].value is None and row[place].data_type == "n":
                cells[place] = "#FORMULA! Open and save the workbook, to calculate it"
        text.write("\t".join(cells).rstrip("\t") + "\n")
        if text.tell() > MAX_BYTES:
            raise too_large(name)
    return text.getvalue()


def _chosen(sheets: list[Any], wanted: str | None, name: str) -> list[Any]:
    if wanted is None:
        return sheets
    by_title = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    if found := by_title or [s for place, s in enumerate(sheets, 1) if str(place) == wanted]:
        return found
    titles = ", ".join(sheet.title for sheet in sheets)
    raise LoessError(f"{name} has no sheet {wanted!r}. It has: {titles}.", BAD_FILE)


def sheets_of(data: bytes, name: str, wanted: str | None) -> list[tuple[str, str]]:
    """The title and the tab-separated text of the wanted sheet, or of each."""
    openpyxl = require("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large(name)
            has_formulas = any(b"</f>" in archive.read(member) for member in archive.infolist())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            chosen = _chosen(book.worksheets, wanted, name)
            twin = has_formulas and openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            return [(s.title, _sheet_text(s, twin and twin[s.title], name)) for s in chosen]
    except (LoessError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own
        raise LoessError(
            f"{name} is a damaged workbook ({str(error)[:200]}). Save the table as CSV.", BAD_FILE
        ) from None
