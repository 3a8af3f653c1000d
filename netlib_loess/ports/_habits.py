"""Habits of real data and options that a wrong port can get away with on tidy cases.

Each changes a plain case in place. The recorded cases named ``broad`` have them one at a time, so
that a port that declines one still meets the others. Random cases draw several at once.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Record = dict[str, Any]  # x (n, p), y, weights, points (m, p) and options
Habit = Callable[[np.random.Generator, Record], None]

_SECONDS_SINCE_1970 = 1.7e9
_RANGES_FROM_0 = 10_000  # sums about 0 then lose 8 digits, and sound arithmetic only 4


def _move_x(case: Record, move: Callable[[Any], Any]) -> None:
    """Apply one transformation to both x and the points."""
    case["x"] = move(case["x"])
    case["points"] = move(case["points"])


def weighted(rng: np.random.Generator, case: Record) -> None:
    """Give weights that vary widely, and do not add up to n."""
    case["weights"] = np.round(10 ** rng.uniform(-0.5, 1.5, len(case["y"])), 2)


def some_weights_0(rng: np.random.Generator, case: Record) -> None:
    """Give some rows no weight. They still take their places in neighbourhoods."""
    weighted(rng, case)
    n = len(case["y"])
    case["weights"][rng.choice(n, n // 10, replace=False)] = 0


def far_from_0(rng: np.random.Generator, case: Record) -> None:
    """Put x far from 0: as far as a time stamp where the method needs only its differences."""
    x = case["x"]
    options = case["options"]
    ranges = np.ptp(x, axis=0)
    if x.shape[1] == 1 and options.get("surface") == "direct":
        low = x.min()
        steps = 100 * len(x)
        _move_x(case, lambda z: _SECONDS_SINCE_1970 + np.round((z - low) / ranges * steps))
    else:
        _move_x(case, lambda z: z + np.round(_RANGES_FROM_0 * ranges))


def tiny(rng: np.random.Generator, case: Record) -> None:
    """Use units in which every number is below a careless threshold for 0."""
    _move_x(case, lambda z: z * 2.0**-40)
    case["y"] = case["y"] * 2.0**-60


def huge_and_negative(rng: np.random.Generator, case: Record) -> None:
    """Shift x and y down by 50, and put them in units that make them huge."""
    _move_x(case, lambda z: (z - 50) * 2.0**30)
    case["y"] = (case["y"] - 50) * 2.0**40


def outliers(rng: np.random.Generator, case: Record) -> None:
    """Put gross errors in a few rows, to one side."""
    case["y"][rng.choice(len(case["y"]), 3, replace=False)] += (30, 100, 8)


def uneven(rng: np.random.Generator, case: Record) -> None:
    """Skew x, and open a gap in it, so that a neighbourhood must jump many rows at once."""
    low = case["x"].min(0)
    high = case["x"].max(0)

    def skewed(z: Any) -> Any:
        share = (z - low) / (high - low)
        return np.round(np.exp(3 * share) + np.where(share > 0.4, 8, 0), 4)

    _move_x(case, skewed)


def unequal_scales(rng: np.random.Generator, case: Record) -> None:
    """Scale each predictor by 4 times as much as the one before."""
    scales = 4.0 ** np.arange(case["x"].shape[1])
    _move_x(case, lambda z: z * scales)


def few_neighbours(rng: np.random.Generator, case: Record, spare: int | None = None) -> None:
    """Make q only ``spare`` more than the polynomial's terms, where a port may have a guard."""
    if spare is None:
        spare = int(rng.integers(1, 4))
    n, p = case["x"].shape
    terms = math.comb(p + case["options"]["degree"], p)
    case["options"]["span"] = round((terms + spare + 0.3) / n, 4)


def beyond_the_data(rng: np.random.Generator, case: Record) -> None:
    """Ask a direct surface to extrapolate, on both sides."""
    if case["options"].get("surface") == "direct":
        x = case["x"]
        margin = np.ptp(x, axis=0) / 8
        case["points"] = np.vstack([case["points"], x.min(0) - margin, x.max(0) + margin])


# Those that go with any options. Where several are drawn, they are applied in this order.
OF_DATA: tuple[Habit, ...] = (
    uneven,
    unequal_scales,
    outliers,
    beyond_the_data,
    far_from_0,
    huge_and_negative,
    tiny,
)
