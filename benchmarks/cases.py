"""What is measured, and the speed each case must reach as a multiple of scikit-misc's."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Case:
    name: str
    n: int
    target: float = 0
    p: int = 1
    options: dict[str, Any] = field(default_factory=dict)
    shape: str = "uniform"
    se_points: int = 0

    def data(self) -> tuple[Floats, Floats, Floats]:
        """x, y, and the points that get standard errors."""
        rng, n = np.random.default_rng(1992), self.n
        x = rng.random((n, self.p))
        if self.shape == "mod 9":
            x[:, 0] = np.arange(n) % 9
        elif self.shape == "heavily tied":
            x = np.floor(40 * x)
        elif self.shape == "organ pipe":
            x[:, 0] = np.minimum(np.arange(n), np.arange(n)[::-1])
        elif self.shape == "lognormal":
            x = rng.lognormal(size=x.shape)
        elif self.shape != "uniform":
            x = np.sort(x, axis=0)
        if self.shape == "reversed":
            x = x[::-1].copy()
        y = np.sin(6 * x / x.max()).sum(axis=1) + 0.3 * rng.standard_normal(n)
        return x, y, x[: self.se_points]


AGAINST_PEERS = [
    Case("n = 100", 100, 2),
    Case("n = 1e6", 10**6, 10),
    Case("n = 1e6, span 0.3", 10**6, 15, options={"span": 0.3}),
    Case("n = 2e5, span 0.02", 200_000, 30, options={"span": 0.02}),
    Case("n = 1e5, p = 2", 10**5, 8, p=2),
    Case("n = 1e5, symmetric", 10**5, 8, options={"family": "symmetric"}),
    Case("n = 80,000, x = i mod 9", 80_000, 100, shape="mod 9"),
    Case("n = 5,000, direct", 5000, 25, options={"surface": "direct"}),
    Case("n = 20,000, 100 standard errors", 20_000, 2000, se_points=100),
    Case("n = 1,000, exact statistics", 1000, 500, options={"statistics": "exact"}),
]

# Here the target is the most that each may cost, as a multiple of the first.
BEYOND_PEERS = [
    Case("default fit, n = 1e6", 10**6, 1),
    Case("exact trace", 10**6, 2, options={"trace_hat": "exact"}),
    Case("exact statistics", 10**6, 4, options={"statistics": "exact"}),
    Case("fit and 1e6 standard errors", 10**6, 4, se_points=10**6),
]

SHAPES = ("uniform", "sorted", "reversed", "organ pipe", "heavily tied")
