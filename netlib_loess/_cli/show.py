"""``show``: how a file is read."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from .._base.messages import BAD_FILE, LoessError
from .._tables.account import plural
from .._tables.dialect import DELIMITERS, FIXED
from .._tables.overview import Overview, overview_of
from .._tables.sheets.source import Sheet
from .._tables.splitting import lines_from
from .._tables.table import as_text
from .._tables.values.cells import as_shown
from . import reading
from .output import AddParser
from .wording import printable

_CELL_WIDTH = 24
_LINE_WIDTH = 100
_FAULTS = 10
_RAW_LINES = 10


def add_commands(add: AddParser) -> None:
    parser = add(
        "show",
        help="show how a table is read",
        description="List a table's columns, and the lines that are skipped. Use it when fit "
        "refuses a file, or to learn a column's position.",
    )
    reading.add_options(parser)
    parser.set_defaults(run=_show)


def _short(text: str, width: int) -> str:
    """Return printable text of at most ``width`` characters."""
    text = printable(text)
    if len(text) <= width:
        return text
    return text[: width - 3] + "..."


def _lines_of(sheet: Sheet, found: Overview, is_fixed: bool) -> Iterator[str]:
    """Yield the lines that describe a sheet: its facts, its columns, and its faults."""
    layout = found.layout
    rows = found.account.rows
    facts = [f"{rows:,} {plural('row', rows)} from line {found.first_line}"]
    if layout.header_text:
        facts.append(f"header on line {sheet.header_line(layout)}")
    else:
        facts.append("no header")
    if sheet.title is None and is_fixed:
        facts.append(f"delimiter {FIXED}")
    elif sheet.title is None:
        words = {sign: word for word, sign in DELIMITERS.items()}
        facts.append(f"delimiter {words.get(layout.delimiter, layout.delimiter)}")
    yield f"{sheet.name.rstrip(',')}: {'; '.join(facts)}"
    table = [["", "name", "kind", "first values", "range", "missing"]]
    for column in found.columns:
        cells = column.first
        if sheet.title is not None and column.kind != "text":  # as the sheet has them
            cells = [as_shown(cell).removesuffix("T00:00:00") for cell in cells]
        first = "  ".join(_short(cell, _CELL_WIDTH) or '""' for cell in cells)
        ends = ""
        if column.ends is not None:
            ends = " to ".join(as_text(column.ends))
        name = printable(column.name)
        table.append([f"@{column.position}", name, column.kind, first, ends, f"{column.missing:,}"])
    widths = [max(map(len, cells)) for cells in zip(*table)]
    for cells in table:
        yield "   ".join(cell.ljust(width) for cell, width in zip(cells, widths)).rstrip()
    account = str(found.account).partition("; ")[2]  # without its count of rows
    if account:
        yield account
    if found.faults:
        yield "these need an option or a repair, if a fit uses them:"
    yield from ("  " + fault.removeprefix(f"{sheet.name}, ") for fault in found.faults[:_FAULTS])
    if len(found.faults) > _FAULTS:
        yield f"  and {len(found.faults) - _FAULTS:,} more"


def _show(arguments: argparse.Namespace) -> int:
    """Run the command show, and return its exit status."""
    source = reading.open_table(arguments)
    has_rows = False
    dialect = source.dialect
    if any(sheet.survey.has_blank_cells for sheet in source.sheets(dialect)):
        dialect = replace(dialect, delimiter=FIXED)
    for place, sheet in enumerate(source.sheets(dialect)):
        found = overview_of(sheet)
        if found:
            lines = list(_lines_of(sheet, found, dialect.delimiter == FIXED))
            has_rows = True
        else:
            start = enumerate(islice(lines_from(sheet.text, 0), _RAW_LINES), 1)
            lines = [f"{sheet.name.rstrip(',')}: no rows of numbers or dates. It starts:"]
            lines += [f"{number:4}  {_short(line, _LINE_WIDTH)}" for number, (_, line) in start]
        if place:
            print()
        print(printable("\n".join(lines)))
    if not has_rows:
        raise LoessError(
            f"{source.name} has no table. If a sign parts its cells, set --delimiter.", BAD_FILE
        )
    return 0
