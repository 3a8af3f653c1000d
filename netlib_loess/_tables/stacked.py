"""Tables that stand one below another in a file. They are never joined, but each can be chosen."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from itertools import islice

from .account import Cure, choosing_among
from .layout import COMMENT_MARK, Layout, key_of
from .splitting import lines_from
from .values.cells import Cells

_LINES_TO_A_ROW = 3  # from a header, past its units and a rule


def names_in(line: str, layout: Layout) -> tuple[str, ...]:
    """Return what tells one header from another: its filled cells, in any case."""
    return tuple(key_of(cell) for cell in layout.split(COMMENT_MARK.sub("", line)) if cell)


def has_a_name(cells: Sequence[str], layout: Layout, judge: Cells) -> bool:
    """Return whether a line has the name of a wanted column, where that column is."""
    placed = [(cells[j], layout.header[j]) for j in layout.places if j < len(cells)]
    return any(
        name and key_of(cell) == key_of(name) and not judge.is_value(cell) for cell, name in placed
    )


def is_all_words(cells: Sequence[str], judge: Cells) -> bool:
    """Return whether a line could be the header of any table: it has several different words."""
    words = [cell for cell in cells if not judge.is_missing(cell)]
    return len(set(words)) == len(words) > 1 and not any(map(judge.is_value, words))


def each_table(text: str, layout: Layout, judge: Cells) -> list[Cure]:
    """Return a cure for each table, which skips the others. Those of one header are one table."""
    starts: list[tuple[int, Hashable]] = [(1, names_in(layout.header_text, layout))]
    has_rows = False
    first_line = text.count("\n", 0, layout.end) + 1
    for number, (end, line) in enumerate(lines_from(text, layout.end), first_line):
        cells = layout.split(COMMENT_MARK.sub("", line))
        has_letters = re.search(r"[^\W\d]", line)
        if not (has_letters and (has_a_name(cells, layout, judge) or is_all_words(cells, judge))):
            has_rows = has_rows or any(map(judge.is_value, cells))
            continue
        below = (layout.split(each) for _, each in islice(lines_from(text, end), _LINES_TO_A_ROW))
        if has_rows and any(len(r) == len(cells) and any(map(judge.is_value, r)) for r in below):
            starts.append((number, names_in(line, layout)))
            has_rows = False
    return choosing_among(starts, text.rstrip("\n").count("\n") + 1)
