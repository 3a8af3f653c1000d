"""What the reader cannot always tell from the file: the command line's reading options."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}


@dataclass(frozen=True)
class Dialect:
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
