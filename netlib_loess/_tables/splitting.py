"""From text to lines, and from lines to cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence

_BLOCK, MAX_LINES_IN_A_ROW = 2**19, 1000
_SAMPLE_SIZE, _FEWEST_LINES = 20_000, 3  # characters, at each of three places


def lines_from(text: str, start: int) -> Iterator[tuple[int, str]]:
    """Each line, and where the next one starts."""
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        yield end + 1, text[start:end]
        start = end + 1


def blocks_from(text: str, start: int) -> Iterator[tuple[int, str]]:
    """Whole lines without the last one's end, and where the next block starts."""
    while start < len(text):
        end = text.find("\n", min(start + _BLOCK, len(text) - 1))
        end = len(text) if end < 0 else end
        if text.count('"', start, end) % 2:  # perhaps within a quoted cell of several lines
            for _, (after, line) in zip(range(MAX_LINES_IN_A_ROW), lines_from(text, end + 1)):
                end = after - 1
                if line.count('"') % 2:
                    break
        yield end + 1, text[start:end]
        start = end + 1


def sample_of(text: str) -> Iterator[str]:
    """Lines from the start, the middle and the end."""
    end = 0
    for place in (0, len(text) // 2, len(text) - _SAMPLE_SIZE):
        start = end if place <= end else text.rfind("\n", 0, place) + 1
        for count, (end, line) in enumerate(lines_from(text, start), 1):
            yield line
            if end - start > _SAMPLE_SIZE and count >= _FEWEST_LINES:
                break


def _reader(lines: Sequence[str], delimiter: str, escape: str | None = None) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip(" ") for line in lines]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, escapechar=escape)


def split_literally(line: str, delimiter: str) -> list[str]:
    """Quotes are taken for text. No-break spaces group digits, and do not part cells."""
    if delimiter != " ":
        return line.split(delimiter)
    return [cell for cell in line.replace("\t", " ").split(" ") if cell]


def readings(line: str, delimiter: str) -> list[list[str]]:
    """The cells with quotes doubled or escaped inside quotes. None, if a quote stays open."""
    if '"' not in line:
        return [split_literally(line, delimiter)]
    found = []
    escapes = [None, "\\"] if '\\"' in line else [None]
    for escape in escapes:
        try:
            cells, *rest = _reader([line, "end"], delimiter, escape)
        except csv.Error:
            continue
        if rest:  # so no quote was left open
            found.append(cells)
    return found


def cells_of(line: str, delimiter: str) -> list[str]:
    return (readings(line, delimiter) or [split_literally(line, delimiter)])[-1]


def split_evenly(block: str, delimiter: str, width: int) -> list[str] | None:
    """All the cells in one list, which is quickest; None unless each line has ``width`` of them."""
    if '"' in block or not delimiter.isascii():
        return None
    others = bytes(set(range(256)) - {ord(delimiter), ord("\n")})
    marks = block.encode(errors="replace").translate(None, others)
    own = delimiter * (width - 1)
    is_even = marks + b"\n" == f"{own}\n".encode() * (len(marks) // width + 1)
    is_plain = delimiter != " " or not ("\t" in block or re.search("[ \n] | \n|^ | $", block))
    return block.replace("\n", delimiter).split(delimiter) if is_even and is_plain else None


def split_block(block: str, lines: list[str], delimiter: str) -> list[list[str]]:
    """Quickly, a list of cells for each line. It is empty for a line that needs care."""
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
    return [found[0] if len(found := readings(line, delimiter)) == 1 else [] for line in lines]
