"""A published figure beside the one computed here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    example: str
    name: str
    printed: str
    computed: float
    slack: int = 0  # units of the last digit, where the data at hand are rounded

    @property
    def decimals(self) -> int:
        return len(self.printed.partition(".")[2])

    @property
    def shown(self) -> str:
        return f"{self.computed:.{self.decimals}f}"

    @property
    def matches(self) -> bool:
        return abs(float(self.shown) - float(self.printed)) * 10**self.decimals < self.slack + 0.5


def figures(example: str, name: str, printed: str, computed: Iterable[float]) -> Iterator[Figure]:
    """``name`` is one for all of the figures, or one each with commas between."""
    texts = printed.split()
    names = name.split(", ")
    if len(names) != len(texts):
        names = [f"{name} {number}" for number in range(1, len(texts) + 1)]
    for label, text, value in zip(names, texts, computed, strict=True):
        yield Figure(example, label, text, float(value))


def report(found: list[Figure]) -> str:
    lines = [f"{'':30}{'printed':>13}{'computed':>13}"]
    example = None
    for figure in found:
        if figure.example != example:
            example = figure.example
            lines.append(example)
        note = "" if figure.shown == figure.printed else "  (rounded data)"
        note = note if figure.matches else "  DIFFERS"
        lines.append(f"  {figure.name:28}{figure.printed:>13}{figure.shown:>13}{note}")
    matched = sum(figure.matches for figure in found)
    return "\n".join([*lines, "", f"{matched} of {len(found)} figures match"])
