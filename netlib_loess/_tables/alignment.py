"""Tables that are laid out with spaces, and so can be read by where their words stand."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .dialect import Dialect
from .layout import LINES_ABOVE, is_comment, without_marks
from .splitting import sample_of
from .values.cells import Cells, clean


def _extents(line: str) -> list[tuple[int, int]]:
    """Return where each word of a line starts and ends, with tabs expanded."""
    return [word.span() for word in re.finditer(r"[^ ]+", line.expandtabs())]


def names_over_cells(header: str, lines: Sequence[str]) -> list[list[str]] | None:
    """Return, for each column of the lines, the words of the header that stand over it.

    It is None unless the cells line up, and the header was laid out to match: some of its words
    lie further apart than one space, and no two such stand over one column.
    """
    rows = list(map(_extents, lines))
    words = _extents(header)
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
    """Return the start and end of each stretch of text, between places blank in every line."""
    merged: list[tuple[int, int]] = []
    for start, end in sorted({extent for line in lines for extent in _extents(line)}):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def cut_at(line: str, stretches: Sequence[tuple[int, int]]) -> list[str] | None:
    """Return a line's cells, or None if one of its words lies in no stretch, or in two."""
    line = line.expandtabs()
    cells: list[list[str]] = [[] for _ in stretches]
    for start, end in _extents(line):
        places = [j for j, (a, b) in enumerate(stretches) if start < b and a < end]
        if len(places) != 1:
            return None
        cells[places[0]].append(line[start:end])
    return [" ".join(words) for words in cells]


def parted_by_tabs(text: str, dialect: Dialect) -> str:
    """Return a table of fixed widths with tabs where its rows and its header are all blank."""
    judge = Cells(dialect)
    lines = text.split("\n")

    def values_in(line: str) -> int:
        if is_comment(line):
            return 0
        return sum(map(judge.is_value, clean(line).split()))

    counts = {line: values_in(line) for line in sample_of(text)}
    commonest = Counter(filter(None, counts.values())).most_common(1)
    rows = []
    above = []
    if commonest:
        usual, _ = commonest[0]
        # A row has the usual number of values, or at least half of its words are values.
        rows = [
            line for line, count in counts.items() if count >= min(usual, len(line.split()) / 2) > 0
        ]
    if rows:
        first = lines.index(rows[0])
        above = lines[max(0, first - LINES_ABOVE) : first]
    stretches = stretches_of(rows)
    for line in reversed(above):  # the header, which may name a column that is all blank
        header = without_marks(line)
        both = stretches_of([*rows, header])
        if len(both) >= len(stretches) and len(header.split()) >= len(both) - 1:
            stretches = both
            break

    def cut(line: str) -> str:
        is_note = not line.strip() or (is_comment(line) and line not in above)
        if not is_note:
            cells = cut_at(without_marks(line), stretches)
            if cells is not None:
                return "\t".join(cells)
        return line.replace("\t", " ")

    return "\n".join(map(cut, lines))
