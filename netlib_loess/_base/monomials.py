"""The terms of a polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement


def monomials(variables: Sequence[int], degree: int) -> list[tuple[int, ...]]:
    """Return each monomial as the variables that it multiplies, from the constant, ``()``, up."""
    return [
        term
        for power in range(degree + 1)
        for term in combinations_with_replacement(variables, power)
    ]
