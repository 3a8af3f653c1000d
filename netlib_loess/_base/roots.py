"""Finding where a function of one variable has a value, when it is cheaper to call on arrays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .numbers import Floats

_STEPS = 32
_ROUNDS = 13  # each round keeps at most a sixteenth, so these give 52 bits


def narrowed(
    function: Callable[[Floats], Floats],
    low: Floats,
    high: Floats,
    choose: Callable[[Floats], tuple[NDArray[np.intp], NDArray[np.intp]]],
) -> Floats:
    """Shrink many intervals to points at once, with one call of the function for each round.

    ``choose`` gets its values at even steps, a row for each interval, and gives the places of the
    new ends. They are at most two steps apart.
    """
    if not len(low):
        return np.empty(0)
    rows = np.arange(len(low))
    for _ in range(_ROUNDS):
        steps = np.linspace(low, high, _STEPS + 1, axis=1)
        first, last = choose(function(steps.ravel()).reshape(steps.shape))
        low = steps[rows, first.clip(0)]
        high = steps[rows, last.clip(None, _STEPS)]
    return low + (high - low) / 2


def crossing_between(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Return a change of sign in each interval, at whose ends the function's signs differ."""

    def choose(values: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        is_past = np.sign(values) != np.sign(values[:, :1])
        is_past[:, -1] = True
        return is_past.argmax(1) - 1, is_past.argmax(1)

    return narrowed(function, low, high, choose)


def distances_from_zero(function: Callable[[Floats], Floats], roots: Floats) -> Floats:
    """Return how far the function is from 0 at each change of sign, beyond what floats explain.

    Far from 0, floats lie so far apart that a true root misses too, by a nearby step. A pole or a
    jump misses by more.
    """
    steps = 8 * np.spacing(np.abs(roots))
    near = np.array([function(roots + k * steps) for k in (-3, -1, 0, 1, 3)])
    with np.errstate(invalid="ignore"):  # a pole may be infinite, and an edge of the domain NaN
        nearby_steps = np.fmax(np.abs(near[1] - near[0]), np.abs(near[4] - near[3]))
        return np.abs(near[2]) - np.nan_to_num(nearby_steps)


def preimages(function: Callable[[Floats], Floats], value: float) -> Floats:
    """Return where a function has the value, sought over all magnitudes.

    The function must give NaN outside its domain.
    """

    def excess(x: Floats) -> Floats:
        return function(x) - value

    sizes = np.geomspace(1e-100, 1e100, 2001)
    grid = np.r_[-sizes[::-1], 0, sizes]
    # A root may lie between the edge of the domain and the nearest point of the grid.
    before = np.flatnonzero(np.diff(np.isnan(function(grid))))
    edges = crossing_between(lambda x: np.isnan(function(x)) - 0.5, grid[before], grid[before + 1])
    grid = np.unique(np.r_[grid, edges * (1 - 1e-15), edges * (1 + 1e-15)])

    sides = np.sign(excess(grid))
    before = np.flatnonzero(sides[:-1] * sides[1:] < 0)
    roots = crossing_between(excess, grid[before], grid[before + 1])
    # The sign also changes at a pole or a jump.
    roots = roots[distances_from_zero(excess, roots) <= 1e-9 * (1 + abs(value))]
    exact = grid[sides == 0]
    if 0 in exact and np.abs(exact).max() < 1e-6:  # exp rounds all tiny numbers to its value at 0
        exact = np.zeros(1)
    return np.r_[roots, exact]
