"""What ``show`` tells of a sheet. It gives what it can where a fit would be refused."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .account import Account, Refusal
from .dialect import Dialect
from .layout import Layout
from .scan import Scan
from .sheets.source import Sheet
from .values.cells import Cells, is_number
from .values.column_text import ColumnText, Piece
from .values.converting import blank_out_missing, dates_in, numbers_in
from .values.numbers import settled_marks

_FIRST_VALUES = 3


@dataclass(frozen=True, eq=False)
class ColumnOverview:
    position: int
    name: str
    kind: str  # number, date, duration, text or empty; or mixed, if fit would refuse some cell
    first: list[str]  # as they are written
    ends: NDArray[Any] | None  # the least value and the greatest
    missing: int


@dataclass(frozen=True)
class Overview:
    layout: Layout
    columns: list[ColumnOverview]
    first_line: int
    account: Account
    faults: list[str]  # that would stop a fit


def _only_numbers(column: ColumnText) -> ColumnText:
    """Return the column with every cell that is no number left empty."""

    def kept(piece: Piece) -> Piece:
        cells = (cell if is_number(cell) else "" for cell in piece.text.split("\n"))
        return Piece("\n".join(cells), piece.lines)

    return replace(column, pieces=list(map(kept, column.pieces)))


def _values_of(
    column: ColumnText, marks: set[str], delimiter: str, dialect: Dialect, faults: list[str]
) -> tuple[str, NDArray[Any] | None]:
    """Return a column's kind and its values. What a fit would refuse is added to ``faults``."""
    try:
        dates = dates_in(column, dialect, is_numeric=False)
        if dates is None:
            return "number", numbers_in(column, marks, delimiter, dialect, is_numeric=False)
        if dates.dtype.kind == "M":
            return "date", dates
        return "duration", dates
    except Refusal as refusal:
        faults.append(refusal.finding)
    try:
        return "mixed", numbers_in(
            _only_numbers(column), marks, delimiter, dialect, is_numeric=True
        )
    except Refusal:
        return "mixed", None


def overview_of(sheet: Sheet) -> Overview | None:
    """Return what there is to tell of a sheet's table, or None if it has no rows."""
    survey = sheet.survey
    dialect = replace(sheet.dialect, keep_missing=True)
    layout = survey.layout
    if layout is None:
        return None
    if dialect.names:
        names = (*dialect.names, *layout.header[len(dialect.names) :])
        layout = replace(layout, header=names[: len(layout.header)])
    places = [*survey.numeric, *sorted(set(range(layout.least)) - set(survey.numeric))]
    asked = tuple(f"@{place + 1}" for place in places)
    count = len(survey.numeric)
    account = Account(sheet.name)
    faults: list[str] = []
    every_column = replace(layout, wanted=asked[:count], kept=asked[count:])
    scan = Scan(sheet.text, every_column, dialect, account, faults)
    scan.run(lambda _: None)
    pieces = scan.columns[0].pieces
    if not pieces:
        return None
    account.rows = sum(len(piece.lines) for piece in pieces)
    firsts = [[cell for _, cell in islice(each.cells(), _FIRST_VALUES)] for each in scan.columns]
    judge = Cells(dialect)
    for column in scan.columns[:count]:
        blank_out_missing(column, judge, dialect)
    marks = set().union(*map(settled_marks, scan.columns[:count]))
    columns = []
    for index, (place, column) in enumerate(zip(places, scan.columns)):
        missing = sum(len(re.findall("^$", piece.text, re.MULTILINE)) for piece in column.pieces)
        if not column.find(f"(?!(?i:{judge.missing})$).+"):
            missing = account.rows
        values = None
        if missing == account.rows:
            kind = "empty"
        elif index < count:
            kind, values = _values_of(column, marks, layout.delimiter, dialect, faults)
        else:
            kind = "text"
        ends = None
        if values is not None:
            known = values[~np.isnan(values)]
            if kind != "mixed":
                missing = len(values) - len(known)  # with the codes of --na
            if len(known):
                ends = np.array([np.min(known), np.max(known)])
        name = layout.header[place]
        if name == asked[index]:  # a position stands in for the name that the column lacks
            name = ""
        columns.append(
            ColumnOverview(
                position=place + 1,
                name=name,
                kind=kind,
                first=firsts[index],
                ends=ends,
                missing=missing,
            )
        )
    columns.sort(key=lambda column: column.position)
    return Overview(layout, columns, int(pieces[0].lines[0]), account, faults)
