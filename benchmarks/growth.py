"""What ten times the rows cost on uneven data, where running sums are hardest to trust."""

from __future__ import annotations

import statistics
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from cases import Floats
from runners import ROUNDS, median_seconds

import netlib_loess as nl
from netlib_loess import local
from netlib_loess.compat.statsmodels import lowess

Call = Callable[[], object]
_direct = partial(nl.fit, span=0.3, surface="direct", threads=1)


def _binding(n: int) -> dict[str, Call]:
    rng = np.random.default_rng(1992)
    x: Floats = rng.random(n)
    y = np.sin(6 * x) + 0.3 * rng.standard_normal(n)
    outlier = np.where(np.arange(n) == np.abs(x - 0.5).argmin(), 1e20, y)
    levels = rng.integers(0, 5, n) + 0.001 * rng.standard_normal(n)
    jitter = rng.standard_normal(n)
    cubic = partial(local.fit, y=y, degree=3, threads=1)
    heavy = np.where(np.arange(n) < 3, 1e8, 1)
    return {
        "local.fit, weights 1/x²": partial(local.fit, x, y, weights=1 / x**2, threads=1),
        "the statsmodels drop-in, 0 or 1": partial(lowess, rng.random(n) < x**3, x, 0.3),
        "the statsmodels drop-in, max(x - 0.5, 0)": partial(lowess, np.maximum(x - 0.5, 0), x, 0.3),
        "direct, no weight beyond 0.8": partial(_direct, x, y, weights=x <= 0.8),
        "direct, no weight from 0.4 to 0.6": partial(_direct, x, y, weights=abs(x - 0.5) > 0.1),
        "direct and robust, one y of 1e20": partial(_direct, x, outlier, family="symmetric"),
        "direct, three weights of 1e8": partial(_direct, x, y, weights=heavy),
        "direct, x jittered about five levels": partial(_direct, levels, y, span=0.5),
        "local.fit, cubic, clusters of 40% and 60%": partial(cubic, 100 * (x < 0.4) + jitter),
        "local.fit, cubic, clusters of 30% and 70%": partial(cubic, 100 * (x < 0.3) + jitter),
    }


def tenfold() -> Iterator[tuple[str, float, float]]:
    """The times at 5,000 and at 50,000 rows."""
    warnings.simplefilter("ignore")
    for (name, small), large in zip(_binding(5000).items(), _binding(50_000).values()):
        times = [(median_seconds(small), median_seconds(large)) for _ in range(ROUNDS)]
        few, many = map(statistics.median, zip(*times))
        yield name, few, many
