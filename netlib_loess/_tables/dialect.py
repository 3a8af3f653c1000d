"""What the reader is told: the command line's reading options, and the columns to read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
FIXED = "fixed"  # for a delimiter: each column has its own stretch of every line
# The fields of a dialect that say where a table is, and not how its values are spelt.
FIRST_FILE_ONLY = ("names", "skip_lines", "sheet", "delimiter", "labelled_rows")


@dataclass(frozen=True)
class Dialect:
    """How a file is to be read. Where a field is None, the file itself must show it."""

    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    names: Sequence[str] | None = None  # for a file without a header
    labelled_rows: bool | None = None  # whether rows start with a cell that the header lacks
    skip_lines: Sequence[range] = ()
    decimal: str | None = None
    date_format: str | None = None
    na: Sequence[str] = ()
    keep_missing: bool = False
    ignore_flags: bool = False
    first_year: int | None = None  # of the hundred that two digits can mean

    @property
    def delimiters(self) -> list[str]:
        """The delimiters to try."""
        if self.delimiter:
            return [self.delimiter]
        return list(DELIMITERS.values())


@dataclass(frozen=True)
class Request:
    """Which columns to read. Each is given by its name, or by its position, as in @4."""

    columns: Sequence[str]  # of numbers or dates
    numeric: Sequence[str] = ()  # those that are not tried with the date format
    kept: Sequence[str] = ()  # as text
    by: Sequence[str] = ()  # those of the kept that label groups; an empty cell in them is missing
    others: bool = False  # every other column that has a name is wanted too, and comes first
    most_others: int | None = None
    left_out: Sequence[str] = ()  # of the others
    is_second_file: bool = False  # the options of FIRST_FILE_ONLY do not apply to it
