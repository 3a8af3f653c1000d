"""A published figure beside the one computed here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """A number as its source prints it, and as it is computed here."""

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
        """The computed number, with as many decimals as the printed one."""
        return f"{self.computed:.{self.decimals}f}"

    @property
    def matches(self) -> bool:
        """Whether the two differ by at most ``slack`` in the last printed digit."""
        return abs(float(self.shown) - float(self.printed)) * 10**self.decimals < self.slack + 0.5


def figures(example: str, name: str, printed: str, computed: Iterable[float]) -> Iterator[Figure]:
    """Yield a figure for each number in ``printed``, where spaces separate them.

    ``name`` is one for all of the figures, or one each with commas between.
    """
    texts = printed.split()
    names = name.split(", ")
    if len(names) != len(texts):
        names = [f"{name} {number}" for number in range(1, len(texts) + 1)]
    for label, text, value in zip(names, texts, computed, strict=True):
        yield Figure(example, label, text, float(value))


def report(found: list[Figure]) -> str:
    """Return a table of the figures by example, and the count of those that match."""
    lines = [f"{'':30}{'printed':>13}{'computed':>13}"]
    example = None
    for figure in found:
        if figure.example != example:
            example = figure.example
            lines.append(example)
        if not figure.matches:
            note = "  DIFFERS"
        elif figure.shown != figure.printed:
            note = "  (rounded data)"
        else:
            note = ""
        lines.append(f"  {figure.name:28}{figure.printed:>13}{figure.shown:>13}{note}")
    matched = sum(figure.matches for figure in found)
    return "\n".join([*lines, "", f"{matched} of {len(found)} figures match"])
