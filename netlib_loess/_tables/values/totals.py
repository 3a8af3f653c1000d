"""Rows that are no data. A total is skipped only if its label and its numbers both say so."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..account import Account, lines_in_words, ranges_in_words

_LEAST_ROWS = 3
_ROUNDING = 1e-3
_MOST_DOUBTED = 100
_FIRST_ROWS = 3
_FEWEST_TO_JUDGE_BY = 8
_FAR = 2  # times the range of the other rows
_VERY_FAR = 10


def _sums_up(value: float, above: NDArray[Any], or_mean: bool) -> bool:
    """Return whether a value is nearly the sum of those above, or with ``or_mean`` their mean."""
    known = above[~np.isnan(above)]
    if len(known) < _LEAST_ROWS or not value:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        summaries = [known.sum()]
        if or_mean:
            summaries.append(known.mean())
        return bool(np.isclose(value, summaries, rtol=_ROUNDING, atol=0).any())


def rows_that_are_totals(
    columns: dict[str, NDArray[Any]],
    lines: NDArray[Any],
    labelled: list[int],
    statistics: list[int],
    account: Account,
) -> list[int]:
    """Return the rows to drop as totals, and warn of others that may be such.

    ``labelled`` are the lines with a cell such as Total; if they are many, it is a category.
    ``statistics`` are those with one such as SD, which may be a name. They are doubted only at the
    end of the table, or beside another such line.
    """
    numbers = [values for values in columns.values() if values.dtype.kind == "f"]
    suspects = []
    if 4 * len(labelled) <= len(lines):
        suspects = np.searchsorted(lines, labelled).tolist()
    totals: list[int] = []
    doubtful = []
    start = 0
    for row in suspects[-100:]:
        filled = [values for values in numbers if not np.isnan(values[row])]
        at_the_end = len(lines) - row <= 3 and set(range(row, len(lines))) <= set(suspects)
        # A subtotal sums the rows since the last total, and a grand total all that are no totals.
        groups = [np.arange(start, row), np.delete(np.arange(row), totals)]
        if filled and any(all(_sums_up(v[row], v[g], at_the_end) for v in filled) for g in groups):
            account.skip(int(lines[row]), "total")
            totals.append(row)
            start = row + 1
        else:
            doubtful.append(row)
    last = len(lines) - 1
    may_be_total = last > 4 and last not in totals
    if may_be_total and any(_sums_up(v[last], v[:last], or_mean=False) for v in numbers[-2:]):
        doubtful.append(last)
    marked = set(np.searchsorted(lines, [*labelled, *statistics]).tolist())
    if 2 * len(marked) <= len(lines):
        doubtful += [r for r in marked - {*totals} if {r - 1, r + 1} & marked or r == last]
    doubted = lines[sorted({*doubtful})[-_MOST_DOUBTED:]].tolist()
    if doubted:
        more = ""
        if len(doubted) > 1:
            more = f", like {len(doubted) - 1} more"
        account.warn(
            doubted[0],
            f" may be a total or a summary{more}, and is read as a row. If so, use --skip-lines "
            f"{ranges_in_words(doubted)}.",
        )
    return totals


def _ranges_beyond(first: NDArray[Any], rest: NDArray[Any]) -> NDArray[Any]:
    """Return how far each of the first values lies outside the rest, over the range of those."""
    low = np.fmin.reduce(rest)
    high = np.fmax.reduce(rest)
    with np.errstate(all="ignore"):
        return np.maximum(low - first, first - high) / (high - low)


def _breaks_the_order(values: NDArray[Any]) -> bool:
    """Return whether all values but the first rise, and that one belongs in their upper half."""
    return bool((np.diff(values[1:]) > 0).all() and values[0] > np.median(values[1:]))


def warn_of_odd_first_rows(
    columns: dict[str, NDArray[Any]], lines: NDArray[Any], account: Account, has_header: bool
) -> None:
    """Warn of first rows that may be a header of numbers, or a count of the rows.

    Those lie outside the others in every column, and far outside in some. Where the file has no
    other header, one column that is far out of line is enough.
    """
    numbers = [values for values in columns.values() if values.dtype.kind == "f"]
    if len(numbers) < max(2, len(columns)) or len(lines) < _FEWEST_TO_JUDGE_BY:
        return
    is_odd = np.zeros(_FIRST_ROWS, bool)
    if len(lines) >= 4 * _FIRST_ROWS:
        beyond = np.array([_ranges_beyond(v[:_FIRST_ROWS], v[_FIRST_ROWS:]) for v in numbers])
        is_odd |= (beyond > 0).all(0) & (beyond > _FAR).any(0)
    if not has_header:
        is_odd[0] |= any(_ranges_beyond(values[0], values[1:]) > _VERY_FAR for values in numbers)
        is_odd[0] |= _breaks_the_order(numbers[0])
    odd = lines[:_FIRST_ROWS][is_odd].tolist()
    if odd:
        account.warn(
            odd[0],
            " lies far from the other rows, and is read as a row. If it belongs to "
            f"the header, use --skip-lines {ranges_in_words(odd)}.",
        )


def warn_of_new_starts(
    values: NDArray[Any], lines: NDArray[Any], notes: list[int], account: Account
) -> None:
    """Warn if a column that rises down to the first note between rows steps back below it."""
    if not notes:
        return
    rows_above = int(np.searchsorted(lines, notes[0]))
    if not _LEAST_ROWS <= rows_above < len(lines):
        return
    above = values[:rows_above]
    if (above[1:] >= above[:-1]).all() and values[rows_above] < above[-1]:
        account.warn(
            notes[0],
            " may be the title of another table, as the rows start anew below it. If so, use "
            f"--skip-lines {lines_in_words(notes[0], int(lines[-1]))}. If not, remove it.",
        )
