"""The levels that limits and tests really have, by simulation. docs/limits.md shows the tables.

python benchmarks/levels.py [SAMPLES]
"""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import simulations

import netlib_loess as nl
from netlib_loess import analysis

Rng = np.random.Generator
X = np.linspace(0, 1, 100)
DAYS = np.datetime64("2020-01-01") + np.arange(100)


def level_line(name: str, samples: int) -> str:
    """Return a row of the table of levels, with the kinds of fit pooled."""
    row = simulations.ROWS[name]
    each = samples // len(row.kinds)
    found = [
        [simulations.simulate(row, kind, *design, each) for design in simulations.DESIGNS]
        for kind in row.kinds
    ]
    results, warned = 100 * np.moveaxis(np.array(found), 2, 0)  # each by kind, design and sample
    by_kind = results.mean((1, 2))
    cells = [name, row.errors.__name__.replace("_", " ")]
    cells += [f"{rate:.1f}" for rate in results.mean((0, 2))]
    extremes = dict.fromkeys(f"{rate:.1f}" for rate in (by_kind.min(), by_kind.max()))
    cells += [" to ".join(extremes), f"{warned.mean():.1f}"]
    return f"| {' | '.join(cells)} |"


def covers(
    rng: Rng, truth: np.ndarray, errors: Callable = simulations.normal, **options: Any
) -> float:
    model = nl.fit(X, truth + 0.3 * errors(rng, X), **options)
    return simulations.share_inside(model.interval(), truth)


def finds_no_curve(rng: Rng, **options: Any) -> bool:
    model = nl.fit(X, X + 0.3 * rng.standard_normal(100), **options)
    return analysis.nonlinearity_test(model).Pr_F > 0.05


def is_quiet(call: Callable[[], object]) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return not caught


def dates_are_quiet(rng: Rng) -> bool:
    return is_quiet(nl.fit(DAYS, X + rng.standard_normal(100)).interval)


def surface_is_quiet(rng: Rng) -> bool:
    x = rng.random((100, 2))
    return is_quiet(nl.fit(x, np.sin(4 * x).sum(1) + 0.2 * rng.standard_normal(100)).summary)


SINE = np.sin(2 * np.pi * X)
WAVES = np.sin(4 * np.pi * X)
OTHERS: dict[str, Callable[[Rng], float]] = {
    "one wave of a sine, span 0.75": partial(covers, truth=SINE),
    "two waves, span 0.75": partial(covers, truth=WAVES),
    "two waves, span 0.3": partial(covers, truth=WAVES, span=0.3),
    'two waves, span="aicc"': partial(covers, truth=WAVES, span="aicc"),
    "a line, span 0.75": partial(covers, truth=X),
    'a line, span="aicc"': partial(covers, truth=X, span="aicc"),
    "a line, nonlinearity_test at span 0.75": finds_no_curve,
    'a line, nonlinearity_test at span="aicc"': partial(finds_no_curve, span="aicc"),
    "a line, default limits, correlated errors": partial(
        covers, truth=X, errors=simulations.correlated
    ),
    "no warning: dates with independent errors": dates_are_quiet,
    "no warning: summary of two uniform predictors": surface_is_quiet,
}


def other_line(name: str, samples: int) -> str:
    rng = np.random.default_rng(1992)
    warnings.simplefilter("ignore")
    rate = np.mean([OTHERS[name](rng) for _ in range(samples)])
    return f"| {name} | {100 * rate:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="?", type=int, default=2000, help="for each figure")
    samples = parser.parse_args().samples
    designs = [f"{n}{', weighted' if weighted else ''}" for n, weighted in simulations.DESIGNS]
    head = ["limit or test", "errors", *designs, "by kind of fit", "warned"]
    with ProcessPoolExecutor() as pool:
        print(f"| {' | '.join(head)} |\n{'|---' * len(head)}|")
        for line in pool.map(partial(level_line, samples=samples), simulations.ROWS):
            print(line, flush=True)
        print("\n| the truth, and the fit | true |\n|---|---|")
        for line in pool.map(partial(other_line, samples=samples), OTHERS):
            print(line, flush=True)


if __name__ == "__main__":
    main()
