"""From the text of a table's columns to arrays."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.messages import BAD_FILE, LoessError
from ..dialect import Dialect
from .cells import UNREAD, Cells, as_shown, is_number
from .column_text import ColumnText
from .date_cells import parse_cell, parse_duration
from .dates import as_dates, as_durations, as_formatted_dates, refuse_stacked_periods
from .flags import drop_flags
from .numbers import as_numbers, choose_mark, settled_marks, warn_if_dates


def blank_out_missing(column: ColumnText, judge: Cells, dialect: Dialect) -> None:
    """Empty the cells that are missing, or refuse the first if the dialect keeps none."""
    if dialect.ignore_flags:
        drop_flags(column)
    not_plain = "(?!-?[0-9])"  # spares most cells the comparisons
    if dialect.na:  # a code may start as a number does
        not_plain = ""
    if dialect.keep_missing:
        pattern = re.compile(f"^{not_plain}(?:{judge.missing})$", re.MULTILINE | re.IGNORECASE)
        for piece in column.pieces:
            piece.text = pattern.sub("", piece.text)
        return
    gap = column.find(f"{not_plain}(?i:{judge.missing})")
    if gap:
        raise column.missing(gap)


def dates_in(column: ColumnText, dialect: Dialect, is_numeric: bool) -> NDArray[Any] | None:
    """Return dates or durations, or None if the first cell is neither.

    A column that ``is_numeric``, such as the response, ignores the date format.
    """
    _, first = column.find(".+") or (0, "0")
    if not is_numeric:
        refuse_stacked_periods(column)
    form = Cells(dialect).format
    if form and not is_numeric and form.has_shape(first) and column.find(form.long_enough):
        return as_formatted_dates(column, dialect)
    if parse_duration(first) is not None:
        return as_durations(column)
    if not is_number(first) and parse_cell(first):
        return as_dates(column, dialect)
    return None


def numbers_in(
    column: ColumnText, marks: set[str], delimiter: str, dialect: Dialect, is_numeric: bool
) -> NDArray[Any]:
    """Return a column's numbers. ``marks`` are the decimal marks that the table's cells settle."""
    if not is_numeric:
        warn_if_dates(column)
    return as_numbers(column, dialect.decimal or choose_mark(column, marks, delimiter), dialect)


def convert(
    texts: list[ColumnText], delimiter: str, dialect: Dialect, numeric: Container[str]
) -> dict[str, NDArray[Any]]:
    """Return each column's values by its name. Those in ``numeric`` ignore the date format."""
    judge = Cells(dialect)
    columns = {}
    for column in texts:
        blank_out_missing(column, judge, dialect)
        dates = dates_in(column, dialect, column.name in numeric)
        if dates is not None:
            columns[column.name] = dates
    if dialect.date_format and not columns:
        raise LoessError(
            f"No predictor fits --date-format {dialect.date_format!r}. Mend it.", BAD_FILE
        )
    numbers = [column for column in texts if column.name not in columns]
    marks = set().union(*map(settled_marks, numbers))
    for each in numbers:
        columns[each.name] = numbers_in(each, marks, delimiter, dialect, each.name in numeric)
    return {column.name: columns[column.name] for column in texts}


def as_labels(column: ColumnText, *, must_be_complete: bool, is_typed: bool) -> NDArray[Any]:
    """Return the cells as text. Only an empty one is missing, since NA is a label too: Namibia's.

    The cells of a workbook or a Parquet file are typed, and their text was made for the reader.
    """
    if must_be_complete:
        gap = column.find("")
        if gap:
            raise column.missing(gap)
    unread = column.find(f"(?:{'|'.join(UNREAD)}).*", "#")
    if unread:
        raise column.spoiled(unread, "is no label")
    cells = [cell for _, cell in column.cells()]
    # Equal labels then share their memory.
    labels = {cell: cell for cell in set(cells) - {""}}
    if is_typed:
        labels = {cell: as_shown(cell) for cell in labels}
    return np.array([labels.get(cell) for cell in cells], object)
