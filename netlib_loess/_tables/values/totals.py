"""Rows that are no data. A total is skipped only if its label and its numbers both say so."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..account import Account, ranges_in_words

_LEAST_ROWS, _ROUNDING, _MOST_DOUBTED = 3, 1e-3, 100
_FIRST_ROWS = 3


def _sums_up(value: float, above: NDArray[Any], or_mean: bool) -> bool:
    if len(known := above[~np.isnan(above)]) < _LEAST_ROWS or not value:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        summaries = [known.sum(), known.mean()][: 1 + or_mean]
        return bool(np.isclose(value, summaries, _ROUNDING, 0).any())


def rows_that_are_totals(
    columns: dict[str, NDArray[Any]],
    lines: NDArray[Any],
    labelled: list[int],
    statistics: list[int],
    account: Account,
) -> list[int]:
    """``labelled`` are the lines with a cell such as Total; if they are many, it is a category.

    ``statistics`` are those with one such as SD, which may be a name. They are doubted only at the
    end of the table, or beside another such line.
    """
    numbers = [values for values in columns.values() if values.dtype.kind == "f"]
    suspects = np.searchsorted(lines, labelled).tolist() if 4 * len(labelled) <= len(lines) else []
    totals: list[int] = []
    doubtful, start = [], 0
    for row in suspects[-100:]:
        filled = [values for values in numbers if not np.isnan(values[row])]
        at_the_end = len(lines) - row <= 3 and set(range(row, len(lines))) <= set(suspects)
        groups = [np.arange(start, row), np.delete(np.arange(row), totals)]
        if any(filled and all(_sums_up(v[row], v[g], at_the_end) for v in filled) for g in groups):
            account.skip(int(lines[row]), "total")
            totals.append(row)
            start = row + 1
        else:
            doubtful.append(row)
    last = len(lines) - 1
    if last not in totals and any(
        _sums_up(v[last], v[:last], False) for v in numbers[-2:] if last > 4
    ):
        doubtful.append(last)
    marked = set(np.searchsorted(lines, [*labelled, *statistics]).tolist())
    if 2 * len(marked) <= len(lines):
        doubtful += [r for r in marked - {*totals} if {r - 1, r + 1} & marked or r == last]
    if doubted := lines[sorted({*doubtful})[-_MOST_DOUBTED:]].tolist():
        more = f", like {len(doubted) - 1} more" if len(doubted) > 1 else ""
        account.warn(
            doubted[0],
            f" may be a total or a summary{more}, and is read as a row. If so, use --skip-lines "
            f"{ranges_in_words(doubted)}.",
        )
    return totals


def warn_of_odd_first_rows(
    columns: dict[str, NDArray[Any]], lines: NDArray[Any], account: Account
) -> None:
    """A header of numbers, or a count of the rows, lies outside the data in every column, and far
    outside in some."""
    numbers = [values for values in columns.values() if values.dtype.kind == "f"]
    if len(numbers) < max(2, len(columns)) or len(lines) < 4 * _FIRST_ROWS:
        return
    is_outside, is_far = np.ones(_FIRST_ROWS, bool), np.zeros(_FIRST_ROWS, bool)
    for values in numbers:
        first, rest = values[:_FIRST_ROWS], values[_FIRST_ROWS:]
        low, high = float(np.fmin.reduce(rest)), float(np.fmax.reduce(rest))
        beyond = np.maximum(low - first, first - high)
        is_outside &= beyond > 0
        is_far |= beyond > 2 * (high - low)
    if odd := lines[:_FIRST_ROWS][is_outside & is_far].tolist():
        account.warn(
            odd[0],
            " lies far from the other rows, and is read as a row. If it belongs to "
            f"the header, use --skip-lines {ranges_in_words(odd)}.",
        )
