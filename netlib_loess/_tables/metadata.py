"""Metadata above a table's rows: lines that have a word where every row has a number or a date."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from .layout import is_comment
from .splitting import lines_from
from .values.cells import Cells, is_number

_LINES_READ = 250
_FEWEST_ROWS = 3
_ROWS_TO_A_WORD = 10  # with more words than this among them, the column holds labels


class Metadata(NamedTuple):
    """Lines are counted from 0, at the place where the search began."""

    key: int | None = None  # the place of the first column, if that holds values
    sure: tuple[int, ...] = ()
    doubtful: tuple[int, ...] = ()  # these may be rows that have a word for a value

    def has_word_for_key(self, cells: list[str], judge: Cells) -> bool:
        """Return whether a line has a word in the first column, where rows have a value."""
        if self.key is None or self.key >= len(cells):
            return False
        cell = cells[self.key]
        return cell[:1].isalpha() and not (judge.is_missing(cell) or judge.is_value(cell))


def metadata_from(
    text: str, start: int, split: Callable[[str], list[str]], judge: Cells
) -> Metadata:
    """Return the lines from ``start`` on that have values, but a word first, above the rows."""
    lines = (line for _, line in islice(lines_from(text, start), _LINES_READ))
    table = {at: split(line) for at, line in enumerate(lines) if not is_comment(line)}
    with_values = {at: cells for at, cells in table.items() if any(map(judge.is_value, cells))}
    if not with_values:
        return Metadata()
    key = min(next(j for j, cell in enumerate(cells) if cell) for cells in with_values.values())
    found = Metadata(key)
    worded = [at for at, cells in with_values.items() if found.has_word_for_key(cells, judge)]
    keys = [cells[key] for cells in with_values.values()]
    # A cell that starts with a digit may be a date whose format is still to be given.
    rows = [cell for cell in keys if cell[:1].isdigit() or judge.is_value(cell)]
    first_row = min(with_values.keys() - set(worded), default=0)
    above = [at for at in worded if at < first_row]
    if len(rows) < max(_FEWEST_ROWS, _ROWS_TO_A_WORD * (len(worded) - len(above))):
        return Metadata()

    # No row has a word for its date. And none stands above a line of words, such as the units.
    end = first_row
    if is_number(rows[0]) or not judge.is_value(rows[0]):
        words = [at for at in table if at < first_row and at not in with_values]
        end = max((at for at in words if sum(map(bool, table[at])) > 1), default=0)
    sure = tuple(at for at in above if at < end)
    return Metadata(key, sure, tuple(above[len(sure) :]))
