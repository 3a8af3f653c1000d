"""The terms of a polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement


def monomials(variables: Sequence[int], degree: int) -> list[tuple[int, ...]]:
    """Each as the variables it multiplies, lowest power first; the constant is ``()``."""
    return [
        term
        for power in range(degree + 1)
        for term in combinations_with_replacement(variables, power)
    ]
