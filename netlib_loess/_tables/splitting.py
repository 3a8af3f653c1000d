"""From text to lines, and from lines to cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

_BLOCK = 2**19
MAX_LINES_IN_A_ROW = 1000
_SAMPLE_SIZE = 20_000  # characters, at each of three places
_FEWEST_LINES = 3


def lines_from(text: str, start: int) -> Iterator[tuple[int, str]]:
    """Yield where the next line starts, and the line, for each line from ``start`` on."""
    while start < len(text):
        end = text.find("\n", start)
        if end < 0:
            end = len(text)
        yield end + 1, text[start:end]
        start = end + 1


def blocks_from(text: str, start: int) -> Iterator[tuple[int, str]]:
    """Yield where the next block starts, and a block of whole lines without its last line end."""
    while start < len(text):
        end = text.find("\n", min(start + _BLOCK, len(text) - 1))
        if end < 0:
            end = len(text)
        if text.count('"', start, end) % 2:  # perhaps within a quoted cell of several lines
            for after, line in islice(lines_from(text, end + 1), MAX_LINES_IN_A_ROW):
                end = after - 1
                if line.count('"') % 2:
                    break
        yield end + 1, text[start:end]
        start = end + 1


def sample_of(text: str) -> Iterator[str]:
    """Yield lines from the start, the middle and the end of a text."""
    end = 0
    for place in (0, len(text) // 2, len(text) - _SAMPLE_SIZE):
        start = end
        if place > end:
            start = text.rfind("\n", 0, place) + 1
        for count, (end, line) in enumerate(lines_from(text, start), 1):
            yield line
            if end - start > _SAMPLE_SIZE and count >= _FEWEST_LINES:
                break


def _reader(lines: Sequence[str], delimiter: str, escape: str | None = None) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, escapechar=escape)


def split_literally(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, with quotes taken for text. No-break spaces part no cells."""
    if delimiter != " ":
        return line.split(delimiter)
    return [cell for cell in line.replace("\t", " ").split(" ") if cell]


def readings(line: str, delimiter: str) -> list[list[str]]:
    """Return a line's cells in each way to read quotes within quotes: doubled, or escaped.

    The list is empty if a quote stays open.
    """
    if '"' not in line:
        return [split_literally(line, delimiter)]
    found = []
    escapes: list[str | None] = [None]
    if '\\"' in line:
        escapes.append("\\")
    for escape in escapes:
        try:
            cells, *rest = _reader([line, "end"], delimiter, escape)
        except csv.Error:
            continue
        if rest:  # so no quote was left open
            found.append(cells)
    return found


def cells_of(line: str, delimiter: str) -> list[str]:
    """Return a line's cells in its last reading; or split literally, if a quote stays open."""
    return (readings(line, delimiter) or [split_literally(line, delimiter)])[-1]


def split_evenly(block: str, delimiter: str, width: int) -> list[str] | None:
    """Return all of a block's cells in one list, or None unless each line has ``width``."""
    if '"' in block or not delimiter.isascii():
        return None
    # With all but the delimiters and line ends deleted, every line must be the same.
    others = bytes(set(range(256)) - {ord(delimiter), ord("\n")})
    marks = block.encode(errors="replace").translate(None, others)
    own = delimiter * (width - 1)
    is_even = marks + b"\n" == f"{own}\n".encode() * (len(marks) // width + 1)
    is_plain = delimiter != " " or not ("\t" in block or re.search("[ \n] | \n|^ | $", block))
    if is_even and is_plain:
        return block.replace("\n", delimiter).split(delimiter)
    return None


def split_block(block: str, lines: list[str], delimiter: str) -> list[list[str]]:
    """Return a list of cells for each line, quickly. It is empty for a line that needs care."""
    if '"' not in block:
        if delimiter != " ":
            return [line.split(delimiter) for line in lines]
        if block.isascii():
            return list(map(str.split, lines))
    elif '\\"' not in block:
        try:
            rows = list(_reader([*lines, "end"], delimiter))
            if len(rows) == len(lines) + 1:
                return rows[:-1]
        except csv.Error:
            pass
    rows = []
    for line in lines:
        found = readings(line, delimiter)
        if len(found) == 1:
            rows.append(found[0])
        else:
            rows.append([])
    return rows
