"""The cells of workbooks and Parquet files, which have types, as the text of a table."""

from __future__ import annotations

import datetime as dt
import io
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from ..._base.iso_dates import duration_text
from .text import MAX_BYTES, too_large

_PLAIN = str.maketrans("\t\n\r\0", "    ")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def _number_text(text: str) -> str:
    """Return a number's text, with an exponent if its point could seem to group thousands."""
    if _LIKE_THOUSANDS.fullmatch(text):
        return f"{text}e0"
    return text


def percent_text(value: float) -> str:
    """Return a number as a sheet shows it in a format with %."""
    return _number_text(f"{Decimal(str(value)).scaleb(2):f}") + "%"


def text_of(value: Any) -> str:
    """Return the text that the reader takes for a cell's value."""
    if isinstance(value, (int, float, Decimal)) and not isinstance(value, bool):
        return _number_text(str(value))
    if isinstance(value, dt.datetime):
        return value.isoformat()
    if isinstance(value, dt.timedelta):
        return duration_text(value // dt.timedelta(microseconds=1))
    if value is None:
        return ""
    text = str(value).translate(_PLAIN)
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def joined(rows: Iterable[Iterable[str]], name: str) -> str:
    """Return the rows as lines, with tabs between their cells. ``name`` is the file's."""
    text = io.StringIO()
    for cells in rows:
        text.write("\t".join(cells).rstrip("\t") + "\n")
        if text.tell() > MAX_BYTES:
            raise too_large(name)
    return text.getvalue()
