"""Missing values, and the rows that are left without them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from .._base.choices import Missing
from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, lies_within, pieces
from .schema import Schema

MISSING = get_args(Missing)
MAX_VALUE = 1e100  # as in the engine
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Rows:
    """Which of the caller's rows a model uses; ``used`` is None if all."""

    used: Mask | None

    def take(self, values: NDArray[Any], axis: int = 0) -> NDArray[Any]:
        """Return, of a value for each of the caller's rows, those of the rows in use."""
        if self.used is None:
            return values
        return values.compress(self.used, axis)

    def align(self, values: NDArray[Any], fill: float = np.nan, axis: int = 0) -> Floats:
        """Return the values with the rows that were left out put back, holding ``fill``."""
        if self.used is None:
            return values
        out = np.empty((*values.shape[:axis], len(self.used), *values.shape[axis + 1 :]))
        source = np.moveaxis(values, axis, 0)
        target = np.moveaxis(out, axis, 0)
        target[~self.used] = fill
        places = np.flatnonzero(self.used)
        for piece in pieces(len(source), source[:1].size):
            target[places[piece]] = source[piece]
        return out


ALL_ROWS = Rows(None)


def rows_without(gaps: Iterable[Mask | None]) -> Rows:
    """Return the rows that none of the masks marks."""
    used = None
    for mask in gaps:
        if mask is None:
            continue
        if used is None:
            used = ~mask
        else:
            used &= ~mask
    if used is None:
        return ALL_ROWS
    return Rows(used)


def are_all_usable(values: Floats) -> bool:
    """Return whether no value is NaN, infinite or beyond the limit."""
    return lies_within(values.ravel("K"), -MAX_VALUE, MAX_VALUE)


def gaps_in(values: Floats, missing: str, name_of: Callable[[int], str]) -> Mask:
    """Return where the values, (k, n) or (n,), are NaN, as (k, n) or (1, n).

    It refuses the values that cannot be left out. ``name_of`` gives the name of one of the k.
    """
    values = np.atleast_2d(values)
    if missing == "drop":
        refused = abs(values) > MAX_VALUE
    else:
        refused = ~(abs(values) <= MAX_VALUE)  # NaN too
    if not refused.any():
        return np.isnan(values)
    which, row = map(int, np.unravel_index(refused.argmax(), values.shape))
    name = name_of(which)
    value = values[which, row]
    place = f"in row {row} (counting from 0)"
    if np.isnan(value):
        raise LoessError(
            f'{name} is missing (NaN) {place}. Fill it in, or fit with missing="drop".'
        )
    if np.isinf(value):
        raise LoessError(f"{name} is infinite {place}. Give it a finite value.")
    raise LoessError(
        f"{name} is {value:g} {place}, beyond the limit of {MAX_VALUE:g}. Rescale it.", OVER_LIMIT
    )


def incomplete_rows(
    values: Floats, missing: str, owner: str, schema: Schema | None = None
) -> Mask | None:
    """Return which rows have a NaN, (n,), or None if none has.

    ``values`` is (n,), or (n, p) with a column for each of the schema's variables.
    """
    if are_all_usable(values):
        return None

    def name_of(column: int) -> str:
        if schema is None or schema.names[column] == owner:
            return owner
        return f"{owner}, column {schema.names[column]!r},"

    return np.asarray(gaps_in(values.T, missing, name_of).any(axis=0))
