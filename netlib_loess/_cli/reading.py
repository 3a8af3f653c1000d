"""The options that say how a table is read."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from .._inputs.rows import MISSING
from .._tables.dialect import DELIMITERS, Dialect
from .._tables.reader import Table, read_table
from .._tables.text import display_name
from .output import progress_bar


def name(text: str) -> str:
    """In an ASCII locale, Python leaves the bytes of a UTF-8 argument undecoded."""
    return text.encode(errors="surrogateescape").decode(errors="replace").strip()


def names(text: str) -> list[str]:
    return [name(each) for each in text.split(",") if each.strip()]


def _lines(text: str) -> list[range]:
    found = [re.fullmatch(r"\s*([0-9]{1,12})(?:-([0-9]{1,12}))?\s*", t) for t in text.split(",")]
    ranges = [range(int(match[1]), int(match[2] or match[1]) + 1) for match in found if match]
    if len(ranges) < len(found) or not all(ranges):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of lines, such as 1-3,48")
    return ranges


def _delimiter(text: str) -> str:
    text = DELIMITERS.get(text, text.replace("\\t", "\t"))
    if len(text) != 1 or text in '"\n\r\\' or text.isalnum():
        raise argparse.ArgumentTypeError(f"use one sign, or one of {', '.join(DELIMITERS)}")
    return text


def with_codes_attached(words: Sequence[str]) -> list[str]:
    """argparse would take a code such as -9.9e9 or -99,9 for an option."""
    rest = iter(words)
    return [f"--na={next(rest, '')}" if word == "--na" else word for word in rest]


def add_options(parser: argparse.ArgumentParser, with_file: bool = True) -> None:
    if with_file:
        parser.add_argument(
            "file", metavar="FILE", help="a table with a header; - for standard input"
        )
    add = parser.add_argument_group("reading").add_argument
    add("--missing", choices=MISSING, default="raise", help="rows with NA (raise)")
    add(
        "--na",
        action="append",
        default=[],
        type=name,
        metavar="CODE",
        help="another code for NA; repeatable",
    )
    add("--names", type=names, metavar="A,B", help="for a FILE without a header")
    add("--skip-lines", type=_lines, action="extend", default=[], metavar="1-3,48", help="of FILE")
    add("--sheet", type=name, help="of a workbook, by name or from 1")
    add = parser.add_argument_group("where the file does not show it").add_argument
    add("--encoding", help="such as cp1250")
    add("--delimiter", type=_delimiter, help=f"a sign, or {', '.join(DELIMITERS)}")
    add("--decimal", choices=(".", ","))
    add("--date-format", metavar="FORMAT", help="such as %%d/%%m/%%Y")
    add(
        "--labelled-rows",
        action=argparse.BooleanOptionalAction,
        help="whether a cell that the header lacks is each row's first",
    )


def read(
    arguments: argparse.Namespace, columns: Sequence[str], points: bool = False, **options: Any
) -> Table:
    """FILE; or with ``points`` the table of --at, which shares only the spelling of values."""
    given = vars(arguments) | {"keep_missing": arguments.missing == "drop"}
    dialect = Dialect(**{field.name: given[field.name] for field in fields(Dialect)})
    if points:
        dialect = replace(
            dialect, names=None, skip_lines=(), sheet=None, delimiter=None, labelled_rows=None
        )
    with progress_bar("read") as progress:
        path = arguments.at if points else arguments.file
        return read_table(path, columns, dialect, progress=progress, **options)


def tell(table: Table, path: str) -> None:
    """For a table that gets no summary."""
    if table.account:
        print(f"{display_name(path)}: {table.account}", file=sys.stderr)
