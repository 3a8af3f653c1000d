"""From text to lines, and from lines to cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

_BLOCK, MAX_LINES_IN_A_ROW = 2**19, 1000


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
    for escape in (None, "\\")[: 1 + ('\\"' in line)]:
        try:
            cells, *rest = _reader([line, "end"], delimiter, escape)
        except csv.Error:
            continue
        found += [cells] * bool(rest)
    return found


def cells_of(line: str, delimiter: str) -> list[str]:
    return (readings(line, delimiter) or [split_literally(line, delimiter)])[-1]


def _extents(line: str) -> list[tuple[int, int]]:
    return [word.span() for word in re.finditer(r"[^ ]+", line.expandtabs())]


def names_over_cells(header: str, lines: Sequence[str]) -> list[list[str]] | None:
    """For each column of the lines, the words of the header that stand over it.

    It is None unless the cells line up, and the header was laid out to match: some of its words
    lie further apart than one space, and no two such stand over one column.
    """
    rows, words = list(map(_extents, lines)), _extents(header)
    is_apart = [after[0] - before[1] > 1 for before, after in pairwise(words)]
    if not rows or not any(is_apart) or '"' in header:
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    columns = zip(*(row for row in rows if len(row) == width))
    extents = [(min(cell[0] for cell in own), max(cell[1] for cell in own)) for own in columns]
    if any(after[0] < before[1] for before, after in pairwise(extents)):
        return None
    overlaps = [[min(end, b) - max(start, a) for a, b in extents] for start, end in words]
    places = [own.index(max(own)) for own in overlaps]
    for at in range(1, len(words)):  # a word over no cell, such as a unit, goes with the one before
        if not is_apart[at - 1] and max(overlaps[at]) <= 0:
            places[at] = places[at - 1]
    if any(apart and a == b for apart, (a, b) in zip(is_apart, pairwise(places))):
        return None
    placed: list[list[str]] = [[] for _ in extents]
    for place, (start, end) in zip(places, words):
        placed[place].append(header.expandtabs()[start:end].rstrip(","))
    return placed


def stretches_of(lines: Sequence[str]) -> list[tuple[int, int]]:
    """Those that hold some line's text, between places that are blank in every line."""
    merged: list[tuple[int, int]] = []
    for start, end in sorted({extent for line in lines for extent in _extents(line)}):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def cut_at(line: str, stretches: Sequence[tuple[int, int]]) -> list[str] | None:
    """Its cells; None if one of its words lies in no stretch, or in two."""
    line = line.expandtabs()
    cells: list[list[str]] = [[] for _ in stretches]
    for start, end in _extents(line):
        places = [j for j, (a, b) in enumerate(stretches) if start < b and a < end]
        if len(places) != 1:
            return None
        cells[places[0]].append(line[start:end])
    return [" ".join(words) for words in cells]


def split_evenly(block: str, delimiter: str, width: int) -> list[str] | None:
    """All the cells in one list, which is quickest; None unless each line has ``width`` of them."""
    if '"' in block or not delimiter.isascii():
        return None
    others = bytes(set(range(256)) - {ord(delimiter), ord("\n")})
    marks, own = block.encode(errors="replace").translate(None, others), delimiter * (width - 1)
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
            if len(rows := list(_reader([*lines, "end"], delimiter))) == len(lines) + 1:
                return rows[:-1]
        except csv.Error:
            pass
    return [found[0] if len(found := readings(line, delimiter)) == 1 else [] for line in lines]
