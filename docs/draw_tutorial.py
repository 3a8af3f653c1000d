"""Draws the pictures of tutorial.md: ``make gallery``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from gallery import save
from matplotlib import pyplot

import netlib_loess as nl
from netlib_loess import plots

GAS = nl.datasets.gas().columns
SPAN = 2 / 3


def _side_by_side(count: int) -> Any:
    return pyplot.subplots(1, count, figsize=(3.6 * count, 3.4), sharey=True, layout="constrained")


def _fit(data: Any = GAS, span: float = SPAN, **options: Any) -> nl.LoessFit:
    return nl.fit("NOx ~ E", data=data, span=span, **options)


def neighbourhood(at: float = 0.8) -> Any:
    x, y = GAS["E"], GAS["NOx"]
    radius = np.sort(np.abs(x - at))[int(len(x) * SPAN) - 1]

    def weight(points: Any) -> Any:
        return np.clip(1 - (np.abs(points - at) / radius) ** 3, 0, None) ** 3

    parabola = np.polynomial.Polynomial.fit(x, y, 2, w=np.sqrt(weight(x)))
    whole, near = np.linspace(x.min(), x.max(), 200), np.linspace(x.min(), at + radius, 100)
    fig, (top, bottom) = pyplot.subplots(
        2, figsize=(7, 5), sharex=True, height_ratios=(3, 1), layout="constrained"
    )
    for ax in (top, bottom):
        ax.axvspan(at - radius, at + radius, color="0.93")
        ax.axvline(at, color="0.5", linewidth=0.7)
    top.scatter(x, y, 15 + 70 * weight(x), "white", edgecolors="black", label="rows, by weight")
    top.plot(near, parabola(near), color="black", label="the parabola for E = 0.8")
    top.plot(at, parabola(at), "s", color="black", label="its height there")
    top.plot(
        whole, _fit(surface="direct").predict(whole), ":", color="0.3", label="the loess curve"
    )
    top.legend(frameon=False)
    top.set(ylabel="NOx", xlim=(0.64, 1.25))
    bottom.plot(whole, weight(whole), color="black")
    bottom.plot(x, weight(x), "o", color="black", markerfacecolor="white", markersize=4)
    bottom.set(xlabel="E", ylabel="Weight")
    return fig


def spans() -> Any:
    fig, axes = _side_by_side(3)
    for ax, (text, span) in zip(axes, {"0.3": 0.3, "2/3": SPAN, "1": 1}.items()):
        model = _fit(span=span)
        plots.curve(model, ax, coverage=None).set_title(f"span {text}: enp {model.enp:.1f}")
    return fig


def residuals() -> Any:
    fig, axes = _side_by_side(2)
    for ax, (text, span) in zip(axes, {"1": 1, "2/3": SPAN}.items()):
        plots.residuals_against(_fit(span=span), ax=ax).set_title(f"span {text}")
    return fig


def outlier() -> Any:
    spoiled = {**GAS, "NOx": np.r_[0.5, GAS["NOx"][1:]]}
    fig, axes = _side_by_side(2)
    for ax, family in zip(axes, ("gaussian", "symmetric")):
        plots.curve(_fit(spoiled, family=family), ax, coverage=None)
        ax.set_title(f'family="{family}"')
    return fig


def surface() -> Any:
    ethanol = nl.datasets.ethanol().columns
    model = nl.fit("NOx ~ C + E", data=ethanol, span=0.5, parametric="C", drop_square="C")
    fig, (left, right) = pyplot.subplots(1, 2, figsize=(9.5, 3.8), layout="constrained")
    plots.contour(model, left)
    along = np.linspace(ethanol["E"].min(), ethanol["E"].max(), 200)
    for c, dashes in ((18, "-"), (12, "--"), (7.5, ":")):
        values = model.predict({"C": c, "E": along})
        right.plot(along, values, dashes, color="black", label=f"C = {c}")
    right.legend(frameon=False)
    right.set(xlabel="E", ylabel="NOx")
    return fig


def pictures() -> Iterator[tuple[str, Any]]:
    for draw in (neighbourhood, spans, residuals, outlier, surface):
        yield f"tutorial-{draw.__name__}", draw()
    yield "tutorial-band", _fit().plot()


if __name__ == "__main__":
    save(pictures())
