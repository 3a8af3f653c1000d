"""HTML for notebooks. Names and labels are the user's, so all text is escaped."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

_MOST_ROWS = 30
_ROWS_AT_EACH_END = 5


def _text(cell: object) -> str:
    """Return a cell's text.

    Large numbers keep their decimals, which may be all that tells a limit from the fit.
    """
    if not isinstance(cell, float):
        return escape(str(cell))
    if abs(cell) >= 1:
        return f"{round(cell, 6):.15g}"
    return f"{cell:.6g}"


def _row(cells: Iterable[object], tag: str = "td") -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _table(caption: str, rows: Iterable[str]) -> str:
    return f"<table><caption>{escape(caption)}</caption>{''.join(rows)}</table>"


def facts_html(caption: str, facts: Iterable[tuple[str, object]]) -> str:
    """Return a table with a row for each name and value."""
    return _table(caption, map(_row, facts))


def columns_html(title: str, columns: Mapping[str, Sequence[Any]]) -> str:
    """Return a table of columns; of a long one, only the first and the last rows."""
    count = len(next(iter(columns.values())))

    def rows(start: int, end: int) -> list[str]:
        parts = [column[start:end] for column in columns.values()]
        return [_row(cells) for cells in zip(*parts)]

    if count <= _MOST_ROWS:
        body = rows(0, count)
    else:
        gap = _row(["..."] * len(columns))
        body = [*rows(0, _ROWS_AT_EACH_END), gap, *rows(count - _ROWS_AT_EACH_END, count)]
    if count == 1:
        caption = f"{title}, 1 row"
    else:
        caption = f"{title}, {count:,} rows"
    return _table(caption, [_row(columns, "th"), *body])
