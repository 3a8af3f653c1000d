"""Draws the pictures of the README and of gallery.md: ``make gallery``."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import pyplot

import netlib_loess as nl
from netlib_loess import analysis, local, plots


def pictures() -> Iterator[tuple[str, Any]]:
    ethanol, air, rubber = nl.datasets.ethanol(), nl.datasets.air(), nl.datasets.rubber()
    data = ethanol.columns
    yield "curve", nl.fit("NOx ~ E", data=data, span=0.5).plot()
    yield "slope", plots.slope(nl.fit("NOx ~ E", data=data, span=0.5))

    ax = pyplot.figure(figsize=(6, 4.5), layout="constrained").add_subplot()
    for ratio, model in analysis.by_level("NOx ~ E", levels="C", data=data).fits.items():
        if ratio in (7.5, 18):
            model.plot(ax, label=f"C = {ratio:g}")
    ax.legend()
    yield "groups", ax

    surface = nl.fit("NOx ~ C + E", data=data, span=0.5, parametric="C", drop_square="C")
    fig = pyplot.figure(figsize=(13, 4), layout="constrained")
    plots.contour(surface, fig.add_subplot(131))
    plots.perspective(surface, fig.add_subplot(132, projection="3d"))
    plots.kd_tree(nl.fit("NOx ~ C + E", data=data), fig.add_subplot(133))
    yield "surface", fig

    yield "coplot", plots.coplot("C", "NOx", "E", data=data)
    yield "surface-coplot", nl.fit(air.predictors, air.response, data=air.columns, span=0.8).plot()
    yield "residuals", plots.residuals(nl.fit("NOx ~ E", data=data, span=0.5))

    table = analysis.compare_spans("NOx ~ E", data=data, spans=np.arange(4, 14) / 20)
    fig, axes = pyplot.subplots(1, 3, figsize=(11, 3.4), layout="constrained")
    for draw, ax in zip((plots.m_plot, plots.gcv_plot, plots.cp_plot), axes):
        draw(table, ax)
    yield "spans", fig

    additive = analysis.additive("loss ~ .", data=rubber.columns, linear="hardness", degree=1)
    yield "components", plots.component_residuals(additive)
    levels = analysis.by_level("cbrt(NOx) ~ E", levels="C", data=data, span=0.85)
    yield "interaction", plots.interaction(levels)
    yield "coefficients", local.fit("NOx ~ C | E", data=data, fraction=0.5, degree=(2, 1)).plot()


def save(named: Iterator[tuple[str, Any]]) -> None:
    matplotlib.use("agg")
    for name, drawn in named:
        drawn.figure.savefig(Path(__file__).parent / "images" / f"{name}.png", dpi=80)


if __name__ == "__main__":
    save(pictures())
