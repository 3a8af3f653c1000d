"""The options that say how a table is read."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from .._inputs.rows import MISSING
from .._tables.dialect import DELIMITERS, FIRST_FILE_ONLY, FIXED, Dialect, Request
from .._tables.layout import key_of, places_of
from .._tables.reader import read_source
from .._tables.sheets.source import Source
from .._tables.table import Table
from .output import progress_bar
from .wording import printable


def name(text: str) -> str:
    """Return an argument stripped, and decoded as UTF-8, which an ASCII locale leaves undone."""
    return text.encode(errors="surrogateescape").decode(errors="replace").strip()


def names(text: str) -> list[str]:
    return [name(each) for each in text.split(",") if each.strip()]


def rejoined(pieces: Sequence[str], source: Source) -> list[str]:
    """Return the pieces of a list, joined again where the header has a name with a comma."""
    pieces = list(pieces)
    if len(pieces) < 2:
        return pieces
    for whole in source.header:
        parts = [key_of(part) for part in whole.split(",")]
        if len(parts) > 1 and not all(places_of(source.header, part) for part in parts):
            for at in range(len(pieces)):
                if list(map(key_of, pieces[at : at + len(parts)])) == parts:
                    pieces[at : at + len(parts)] = [whole]
    return pieces


def _year(text: str) -> int:
    if not re.fullmatch("[1-8][0-9]{3}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is no year of four digits, such as 1950")
    return int(text)


def _lines(text: str) -> list[range]:
    """Return the ranges of lines in a list such as 1-3,48."""
    found = [re.fullmatch(r"\s*([0-9]{1,12})(?:-([0-9]{1,12}))?\s*", t) for t in text.split(",")]
    ranges = [range(int(match[1]), int(match[2] or match[1]) + 1) for match in found if match]
    if len(ranges) < len(found) or not all(ranges):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of lines, such as 1-3,48")
    return ranges


def _delimiter(text: str) -> str:
    if text == FIXED:
        return text
    text = DELIMITERS.get(text, text.replace("\\t", "\t"))
    if len(text) != 1 or text in '"\n\r\\' or text.isalnum():
        raise argparse.ArgumentTypeError(f"use one sign, or one of {', '.join(DELIMITERS)}")
    return text


def add_options(parser: argparse.ArgumentParser, with_file: bool = True) -> None:
    """Add the options that say how a table is read."""
    if with_file:
        parser.add_argument(
            "file",
            metavar="FILE",
            help="a table: text, .xlsx, .xls or Parquet, perhaps compressed; - for stdin",
        )
    add = parser.add_argument_group("reading").add_argument
    add(
        "--missing",
        choices=MISSING,
        help="whether a missing value is an error, or its row is left out (raise)",
    )
    add(
        "--na",
        action="append",
        default=[],
        type=name,
        metavar="CODE",
        help="another code for a missing value, such as -9999; repeatable",
    )
    add(
        "--ignore-flags",
        action="store_true",
        help='read "6.3*" and "6.3 b" as 6.3, and ignore words after a row; '
        "it implies --missing drop",
    )
    add("--names", type=names, metavar="A,B", help="a name for each column, if FILE has no header")
    add(
        "--skip-lines",
        type=_lines,
        action="extend",
        default=[],
        metavar="1-3,48",
        help="lines of FILE to leave out, counting from 1",
    )
    add("--sheet", type=name, help="the sheet of a workbook, by name or from 1")
    add = parser.add_argument_group("where the file does not show it").add_argument
    add("--encoding", help="of the text, such as cp1250")
    add(
        "--delimiter",
        type=_delimiter,
        help=f"between cells: a sign, or {', '.join(DELIMITERS)}; or {FIXED}, for fixed widths",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--date-format", metavar="FORMAT", help="how dates are written, such as %%d/%%m/%%Y")
    add(
        "--first-year",
        type=_year,
        metavar="YEAR",
        help="years of two digits lie in the hundred from this one on",
    )
    add(
        "--labelled-rows",
        action=argparse.BooleanOptionalAction,
        help="whether a cell that the header lacks is each row's first",
    )


def missing_rule(arguments: argparse.Namespace) -> str:
    """Return the ``missing`` of fit that the options ask for."""
    if arguments.missing:
        return str(arguments.missing)
    if arguments.ignore_flags:
        return "drop"
    return "raise"


def dialect_of(arguments: argparse.Namespace, points: bool = False) -> Dialect:
    """Return how FILE is read; or the table of ``points``, which shares the spelling of values."""
    given: dict[str, Any] = vars(arguments) | {"keep_missing": missing_rule(arguments) == "drop"}
    names = {field.name for field in fields(Dialect)}
    if points:
        names -= set(FIRST_FILE_ONLY)
    return Dialect(**{name: given[name] for name in names})


def open_table(arguments: argparse.Namespace, points: bool = False) -> Source:
    """Return FILE, or with ``points`` the table of --at."""
    dialect = dialect_of(arguments, points)
    if points:
        return Source(arguments.at, dialect)
    return Source(arguments.file, dialect)


def read(source: Source, request: Request) -> Table:
    with progress_bar("read") as progress:
        return read_source(source, request, progress)


def tell(table: Table) -> None:
    """Print which lines of a table were skipped, where no summary will say so."""
    if table.account:
        print(printable(f"{table.name}: {table.account}"), file=sys.stderr)
