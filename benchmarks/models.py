"""The targets of ``analysis`` and ``local``."""

from __future__ import annotations

import io
import shutil
import subprocess
from collections.abc import Iterator
from typing import Any

import numpy as np
from cases import Case
from matplotlib.figure import Figure
from runners import median_seconds, rscript

import netlib_loess as nl
from netlib_loess import analysis, local

Comparison = tuple[str, float, str, float, float]
"""What is timed, its seconds, the yardstick, its seconds, and the most their ratio may be."""


def _spans(p: int) -> Comparison:
    x, y, _ = Case("spans", 10**5, p=p).data()
    spans = np.arange(1, 21) / 20
    table = median_seconds(lambda: analysis.compare_spans(x, y, spans, threads=1))
    plain = median_seconds(lambda: [nl.fit(x, y, span=span, threads=1) for span in spans])
    return f"compare_spans, 20 spans, n = 1e5, p = {p}", table, "the 20 calls of fit", plain, 3


def _locfit() -> Iterator[Comparison]:
    x, y, _ = Case("locfit", 5000).data()
    script = """
        library(locfit)
        call <- function() locfit.raw(given[[1]], given[[2]], ev = dat(), maxk = 5000)
    """
    try:
        theirs = rscript(script + "result <- preplot(call(), where = 'ev')$fit", x, y)
    except subprocess.CalledProcessError:
        return  # R lacks the package
    if not np.allclose(theirs, local.fit(x, y).fitted_values, rtol=0, atol=1e-6):
        raise SystemExit("local.fit and locfit differ.")
    seconds = float(rscript(script + "result <- timed(call)", x, y)[0])
    ours = median_seconds(lambda: local.fit(x, y, threads=1))
    yield "local.fit at the data, n = 5,000", ours, "R's locfit", seconds, 0.2


def _locfit_tree() -> Iterator[Comparison]:
    x, y, _ = Case("locfit", 10**6).data()
    script = """
        library(locfit)
        call <- function() locfit.raw(given[[1]], given[[2]])
    """
    try:
        theirs = rscript(script + "result <- predict(call(), given[[1]])", x, y)
    except subprocess.CalledProcessError:
        return  # R lacks the package
    if not np.allclose(theirs, local.fit(x, y, surface="tree").fitted_values, rtol=0, atol=1e-6):
        raise SystemExit("local.fit's tree and locfit's differ.")
    seconds = float(rscript(script + "result <- timed(call)", x, y)[0])
    ours = median_seconds(lambda: local.fit(x, y, surface="tree", threads=1).s)
    yield "local.fit on the tree, n = 1e6", ours, "R's locfit", seconds, 0.2


def _bootstrap() -> Comparison:
    ethanol = nl.datasets.ethanol()
    c, e = ethanol.x.T

    def single() -> local.LocalFit:
        return local.fit(e, ethanol.y, c, fraction=0.5, degree=(2, 1), points=grid, threads=1)

    grid = np.linspace(e.min(), e.max(), 30)
    bands = median_seconds(lambda: single().coefficient_bands(grid, replicates=200))
    return (
        "ethanol, fit and 200 replicates at 30 points",
        bands,
        "one fit there",
        median_seconds(single),
        20,
    )


def _limits() -> Iterator[Comparison]:
    x = np.arange(10**6, dtype=float)
    y = np.sin(6e-6 * x) + 0.3 * np.random.default_rng(1992).standard_normal(len(x))

    def seconds(**how: Any) -> float:
        return median_seconds(lambda: nl.fit(x, y, threads=1).interval(threads=1, **how))

    default = seconds()
    choices: dict[str, dict[str, Any]] = {
        'variance="local"': {"variance": "local"},
        'variance="ar1"': {"variance": "ar1"},
        "simultaneous=True": {"simultaneous": True},
    }
    for name, how in choices.items():
        yield f"fit and limits, {name}, n = 1e6", seconds(**how), "the defaults", default, 20


def _plot() -> Comparison:
    x, y, _ = Case("plot", 10**6).data()
    model = nl.fit(x, y, threads=1)

    def ours() -> None:
        model.plot(Figure().subplots()).figure.savefig(io.BytesIO())

    def at_even_points() -> None:
        fig, grid = Figure(), np.linspace(x.min(), x.max(), 200)
        ax, limits = fig.subplots(), model.interval(grid)
        ax.plot(x, y, ".", markersize=1.5, markeredgewidth=0)
        ax.fill_between(grid, limits.lower, limits.upper)
        ax.plot(grid, limits.fit)
        fig.savefig(io.BytesIO())

    seconds, plain = median_seconds(ours), median_seconds(at_even_points)
    return "a plot, saved, n = 1e6", seconds, "one at 200 even points", plain, 2


def comparisons(slow_peers: bool) -> Iterator[Comparison]:
    yield from map(_spans, (1, 2))
    if slow_peers and shutil.which("Rscript"):
        yield from _locfit()
        yield from _locfit_tree()
    yield _bootstrap()
    yield from _limits()
    yield _plot()
