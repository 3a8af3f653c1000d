"""Reads columns from a table, however it was saved. docs/command-line.md has the rules."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .._base.files import PathLike
from .._base.messages import BAD_FILE, OVER_LIMIT, LoessError
from .account import Account, Cure, Refusal
from .cures import with_cures
from .dialect import Dialect, Request
from .layout import Layout, places_of
from .scan import Scan
from .sheets.source import Sheet, Source
from .table import Table
from .values.cells import Cells
from .values.column_text import ColumnText
from .values.converting import as_labels, convert
from .values.totals import rows_that_are_totals, warn_of_new_starts, warn_of_odd_first_rows

Progress = Callable[[float], object]
_SCAN_SHARE = 0.7  # of the progress; the rest is for converting the cells


def _with_others(layout: Layout, request: Request, name: str) -> Layout:
    """Return the layout in which every other named column is wanted too, and comes first."""
    taken = {*layout.places, *layout.kept_places}
    rest = [(j, own) for j, own in enumerate(layout.header) if own and j not in taken]
    rest = [(j, own) for j, own in rest if own not in request.left_out]
    if request.most_others is not None and len(rest) > request.most_others:
        raise LoessError(
            f"{name} has {len(rest):,} other columns, and this fit takes at most "
            f"{request.most_others} predictors. Choose them with --predictors.",
            OVER_LIMIT,
        )
    if not rest and request.most_others:
        raise LoessError(f"{name} has no other column to be the predictor. Add one.", BAD_FILE)
    return replace(layout, wanted=(*dict.fromkeys(own for _, own in rest), *layout.wanted))


def _check_names(sheet: Sheet, dialect: Dialect) -> None:
    """Refuse --names unless it has a name for each column."""
    if not dialect.names or dialect.labelled_rows is not None:
        return
    found = sheet.survey.layout
    if found and found.least != len(dialect.names):
        width = found.least
        names = [*dialect.names, *(f"V{j + 1}" for j in range(len(dialect.names), width))]
        raise Refusal(
            f"{sheet.name} has {width} columns, but --names gives {len(dialect.names)}.",
            "Give a name for each.",
            [Cure("names", names[:width])],
        )


def _check_labels(sheet: Sheet, layout: Layout, dialect: Dialect, account: Account) -> None:
    """Remark or warn that rows have a cell more than the header, which is taken for a label."""
    # R quotes the numbers that it names rows by; and text cannot be a wanted first column.
    first = re.compile(r"\S[^\n]*").search(sheet.text, layout.end)
    assert first
    is_text = 1 in layout.places and not Cells(dialect).is_value(layout.split(first[0])[0])
    is_sure = is_text or bool(re.match(r'"[0-9]+".*[\s,;|][-0-9]', first[0]))
    if is_sure:
        account.remark("labels", "the first cell of each row is its label")
    else:
        _check_names(sheet, dialect)
        account.warn(
            sheet.line_at(first.start()),
            ": rows have one more cell than the header, and the first is taken for a row's label. "
            "Confirm with --labelled-rows; or if the last has no name, use --no-labelled-rows; or "
            "if commas are decimal marks, quote the numbers.",
        )


def _twins_of(layout: Layout) -> dict[str, str]:
    """Return the name of each column that repeats that of a wanted one, by its position."""
    asked = (*layout.wanted, *layout.kept)
    return {f"@{j + 1}": name for name in asked for j in places_of(layout.header, name)[1:]}


def _check_twins(layout: Layout, texts: dict[str, ColumnText], name: str) -> None:
    """Raise an error if columns that share a wanted name differ in their cells."""
    for position, own in _twins_of(layout).items():
        if [p.text for p in texts[position].pieces] != [p.text for p in texts[own].pieces]:
            places = [f"@{j + 1}" for j in places_of(layout.header, own)]
            raise LoessError(
                f"{name} has several columns named {own!r}, and they differ. Name one by its "
                f"position: {', '.join(places[:20])}.",
                BAD_FILE,
            )


def _read(
    source: Source, request: Request, dialect: Dialect, progress: Progress | None = None
) -> Table:
    """Return the table as one dialect reads it. A refusal's cures are not yet tried."""
    sheet, layout = source.find(request, dialect)
    account = Account(sheet.name)
    if request.others:
        layout = _with_others(layout, request, sheet.name)
    if layout.doubt:
        account.warn(sheet.header_line(layout), f" {layout.doubt}.")
    if layout.labelled and not dialect.labelled_rows:
        _check_labels(sheet, layout, dialect, account)
    with_twins = replace(layout, kept=(*layout.kept, *_twins_of(layout)))
    scan = Scan(sheet.text, with_twins, dialect, account)
    optional = layout.wanted[: len(layout.wanted) - len(request.columns)]
    for column in scan.columns[: len(optional)]:
        column.is_optional = len(optional) > 1

    def report(done: float) -> None:
        if progress:
            progress(_SCAN_SHARE * done)

    try:
        scan.run(report)
    except Refusal:
        _check_names(sheet, dialect)
        raise
    if not scan.columns[0].pieces:
        cure = "Add the data"
        if "footer" in str(account):
            cure = (
                "No line there has a number or a date for each column. Quote cells that hold the "
                "delimiter, or give the form of dates with --date-format"
            )
        raise LoessError(f"{sheet.name} has no rows below its header. {cure}.", BAD_FILE)
    texts = dict(zip((*scan.layout.wanted, *scan.layout.kept), scan.columns))
    _check_twins(layout, texts, sheet.name)
    for column in scan.columns[: len(layout.wanted)]:
        column.by = [texts[asked] for asked in request.by]
    names = {asked: layout.name_for(asked) for asked in (*layout.wanted, *layout.kept)}
    numeric = {names[asked] for asked in request.numeric if asked in names}
    delimiter = ""  # that of a single column is a guess, and must not choose the decimal mark
    if len(layout.header) > 1:
        delimiter = layout.delimiter
    found = convert(scan.columns[: len(layout.wanted)], delimiter, dialect, numeric)
    kept = {
        names[asked]: as_labels(
            texts[asked],
            must_be_complete=asked in request.by and not dialect.keep_missing,
            is_typed=sheet.title is not None,
        )
        for asked in layout.kept
    }
    lines = np.concatenate([piece.lines for piece in scan.columns[0].pieces])
    totals = rows_that_are_totals(found, lines, scan.fates.totals, scan.fates.statistics, account)
    if totals:
        found = {name: np.delete(values, totals) for name, values in found.items()}
        kept = {name: np.delete(cells, totals) for name, cells in kept.items()}
        lines = np.delete(lines, totals)
    warn_of_odd_first_rows(found, lines, account, has_header=bool(layout.header_text))
    warn_of_new_starts(next(iter(found.values())), lines, scan.fates.notes, account)
    account.rows = len(lines)
    return Table(
        name=sheet.name,
        columns=found,
        kept=kept,
        lines=lines,
        account=str(account),
        layout=layout,
        doubts=account.doubts,
        by=[names[asked] for asked in request.by],
    )


def read_source(source: Source, request: Request, progress: Progress | None = None) -> Table:
    """Return the requested columns, or raise an error that offers the cures that work."""
    try:
        table = _read(source, request, source.dialect, progress)
    except Refusal as refusal:
        raise with_cures(
            refusal, partial(_read, source), request, source.dialect, source.size_for(request)
        ) from None
    if progress:
        progress(1)
    return table


def read_table(
    path: PathLike,
    columns: Sequence[str],
    dialect: Dialect | None = None,
    *,
    others: bool = False,
    data: bytes | None = None,
) -> Table:
    """Return these columns of a file, or with none named, all that have a name.

    ``data`` is the file's content, if it has been read.
    """
    source = Source(path, dialect or Dialect(), data)
    return read_source(source, Request(columns or source.header, others=others))
