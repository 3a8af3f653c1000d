"""Workbooks as tab-separated text. Their libraries are extras."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import repeat
from typing import Any

from ..._base.messages import BAD_FILE, LoessError, require
from .text import MAX_BYTES, naming_damage, too_large
from .typed_cells import joined, percent_text, text_of

Sheets = list[tuple[str, str]]  # the title and the text of each

_UNCALCULATED = "#FORMULA! Open and save the workbook, to calculate it"
_TOO_EARLY = "#DATE! Write the dates before 1900 as text"
# What a number format only shows or pads with: "text", \x, _x, *x and [conditions], but not [h].
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
# The built-in formats of East Asian and Thai dates, which a file names by number alone.
_LOCAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_DAYS_TO_1905 = 1828  # a later moment in the format of a time is a date
_FORMULA = re.compile(rb"</(?:\w+:)?f>")
_FORMULA_WITHOUT_VALUE = re.compile(rb"</(?:\w+:)?f></(?:\w+:)?c>")
_CALCULATE_ON_LOAD = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_ROW = re.compile(rb'<row [^>]*?\br="([0-9]+)"')


@lru_cache(256)
def _kind_of(number_format: str) -> str:
    """Return whether a format shows a "percent", a "duration" or some "other" number."""
    codes = _LITERAL.sub("", number_format).lower()
    if "%" in codes:
        return "percent"
    if re.search("[hs]", codes) and not re.search("[dy]", codes):
        return "duration"
    return "other"


def _chosen(titles: list[str], wanted: str | None, name: str) -> list[str]:
    """Return the title that ``wanted`` gives by name or by number; all titles for None."""
    if wanted is None:
        return titles
    by_title = [title for title in titles if title.casefold() == wanted.casefold()]
    by_number = [title for place, title in enumerate(titles, 1) if str(place) == wanted]
    if not (by_title or by_number):
        raise LoessError(f"{name} has no sheet {wanted!r}. It has: {', '.join(titles)}.", BAD_FILE)
    return by_title or by_number


def _last_filled_row(sheet: bytes) -> int | None:
    """Return the number of the last row with a value in a sheet's XML; None if it does not tell."""
    end = max(sheet.rfind(tag) for tag in (b"</v>", b"</is>", b"</f>"))
    if end < 0:
        if b"<sheetData" in sheet:
            return 1
        return None
    row = _ROW.match(sheet, max(0, sheet.rfind(b"<row", 0, end)))
    if row is None:
        return None
    return int(row[1])


class _Xlsx:
    """An .xlsx workbook, opened for its values, and again for its formulas if it has any."""

    def __init__(self, data: bytes, name: str) -> None:
        self._openpyxl = openpyxl = require("openpyxl", "xlsx")
        self._is_uncalculated = False
        has_formulas = False
        ends = []
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large(name)
            for member in archive.namelist():
                xml = archive.read(member)
                has_formulas |= bool(_FORMULA.search(xml))
                # A program that cannot calculate stores 0 or nothing, and may leave this note.
                if _CALCULATE_ON_LOAD.search(xml) or _FORMULA_WITHOUT_VALUE.search(xml):
                    self._is_uncalculated = True
                if b"sheetData" in xml:
                    ends.append(_last_filled_row(xml))
        # A cell that only has a format may lie a million rows further down.
        self._last_row = None
        if None not in ends:
            self._last_row = max(filter(None, ends), default=None)
        self.book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        self._formulas = None
        if has_formulas:
            self._formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)

    def _cells_of(self, sheet: Any) -> Any:
        sheet.reset_dimensions()  # some programs record them wrongly
        return sheet.iter_rows(max_row=self._last_row)

    def _text_of(self, cell: Any) -> str:
        """Return a cell's text, as a percentage, a date or a duration if its format shows one."""
        value = cell.value
        serials = self._openpyxl.utils.datetime
        if value is None or isinstance(value, (str, bool)):
            return text_of(value)
        kind = _kind_of(cell.number_format or "")
        if cell.data_type == "n" and kind == "percent":
            return percent_text(value)
        if cell.data_type == "n" and cell.style_array.numFmtId in _LOCAL_DATES:
            value = serials.from_excel(value, self.book.epoch)
        elif isinstance(value, dt.datetime) and kind == "duration" and value.year <= 1904:
            value = serials.from_excel(serials.to_excel(value, self.book.epoch), timedelta=True)
        return text_of(value)

    def _lacks_its_value(self, cell: Any) -> bool:
        """Return whether a cell with a formula was never calculated. Empty text may be a result."""
        if self._is_uncalculated:
            return cell.value in (None, 0, "")
        return cell.value is None and cell.data_type == "n"

    def rows(self, title: str) -> Iterator[list[str]]:
        written: Iterator[Any] = repeat(())
        if self._formulas:
            written = self._cells_of(self._formulas[title])
        for row, formulas in zip(self._cells_of(self.book[title]), written):
            cells = list(map(self._text_of, row))
            for place, formula in enumerate(formulas):
                if formula.data_type == "f" and self._lacks_its_value(row[place]):
                    cells[place] = _UNCALCULATED
            yield cells


def _from_xlsx(data: bytes, name: str, wanted: str | None) -> Sheets:
    file = _Xlsx(data, name)
    titles = _chosen([sheet.title for sheet in file.book.worksheets], wanted, name)
    return [(title, joined(file.rows(title), name)) for title in titles]


def _from_xls(data: bytes, name: str, wanted: str | None) -> Sheets:
    """Return the title and the text of each chosen sheet of an .xls workbook."""
    xlrd = require("xlrd", "xls")
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    # Spreadsheets write this summary. Other programs give empty text for a formula's value.
    is_calculated = "SummaryInformation".encode("utf-16-le") in data

    def cell_text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return text_of(bool(value))
        if cell.ctype == xlrd.XL_CELL_TEXT and not (value or is_calculated):
            return _UNCALCULATED
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return text_of(value)
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        kind = _kind_of(number_format)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            if value.is_integer():
                value = int(value)
            if kind == "percent":
                return percent_text(value)
            return text_of(value)
        is_elapsed = "[" in _LITERAL.sub("", number_format) or value < _DAYS_TO_1905
        if (kind == "duration" and is_elapsed) or (0 <= value < 1 and not number_format):
            return text_of(dt.timedelta(milliseconds=round(value * 86_400_000)))
        # Programs differ by a day in how they count back from 1900.
        if value < 1 - book.datemode:
            return _TOO_EARLY
        return text_of(xlrd.xldate_as_datetime(value, book.datemode))

    def rows(sheet: Any) -> Iterator[Iterator[str]]:
        filled = [at for at in range(sheet.nrows) if any(v != "" for v in sheet.row_values(at))]
        return (map(cell_text, sheet.row(at)) for at in range(max(filled, default=-1) + 1))

    titles = _chosen(book.sheet_names(), wanted, name)
    return [(title, joined(rows(book.sheet_by_name(title)), name)) for title in titles]


def sheets_of(data: bytes, name: str, wanted: str | None) -> Sheets | None:
    """Return the wanted sheet, or each; None if the data are no workbook."""
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" in data:
        read = _from_xlsx
        kind = "workbook"
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        read = _from_xls
        kind = "or encrypted workbook"
    else:
        return None
    with naming_damage(name, kind), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
        return read(data, name, wanted)
