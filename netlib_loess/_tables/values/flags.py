"""Flags, as in 6.3* and 6.3 b. They may be dropped, but a sign or a unit is part of the value."""

from __future__ import annotations

import re
from collections import Counter

from .cells import FLAGGED
from .column_text import ColumnText

_FLAGGED_CELL = re.compile(f"^{FLAGGED.pattern}$", re.MULTILINE)
_SIGN = re.compile(r"[NSW]|BCE?|CR|(?i:south|west)")
_UNIT = re.compile(
    r"[kKM]|[mb]n|[mun]s|h|hrs?|[mukc]?[gm]|m[lL]|[km][VWA]|[kMG]B"
    r"|(?i:sec|min|hour|day|week|thousand|[mb]illion).*"
)
_LONGEST_SYMBOL = 3


def _meaningful(letters: Counter[str], filled: int) -> str | None:
    """Return one of the letters, counted over so many filled cells, that seem to be no flag."""
    for word, count in letters.items():
        if _SIGN.fullmatch(word) or (_UNIT.fullmatch(word) and count < filled):
            return word
    # Flags mark exceptions. Where most cells have letters, and they differ, they tell values apart.
    symbols = Counter({w: count for w, count in letters.items() if len(w) <= _LONGEST_SYMBOL})
    if len(symbols) > 1 and 2 * symbols.total() > filled:
        return symbols.most_common()[-1][0]
    return None


def drop_flags(column: ColumnText) -> None:
    """Take the flags off a column's cells, with a doubt if they seem to mean more."""
    flags = list(column.words_after)  # each with its line
    filled = 0
    for piece in column.pieces:
        line_of = piece.lines.tolist()
        place = 0
        start = 0
        for found in _FLAGGED_CELL.finditer(piece.text):
            place += piece.text.count("\n", start, found.start())
            start = found.start()
            line = line_of[place]
            column.account.remark("flags", f"flags are ignored, as in {found[0]} on line {line}")
            if found[1] != ":":
                flags.append((line, found[0].removeprefix(found[1]).strip(" ()[]")))
        piece.text = _FLAGGED_CELL.sub(r"\1", piece.text)
        filled += len(re.findall("[0-9].*", piece.text))
    word = _meaningful(Counter(flag for _, flag in flags if flag.isalpha()), filled)
    if word is not None:
        line = next(line for line, flag in flags if flag == word)
        doubt = "seems to be a sign or a unit, and no flag. Without it, the values are wrong"
        column.account.doubt(line, column.about(word, doubt))
