"""Redraws the figures of the 1992 handbook, under its numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import datasets, plots
from .._base.choices import Edition
from .._base.files import PathLike
from .._base.messages import LoessWarning, silenced
from .._base.numbers import Floats
from .._drawing.style import blank_figure, draw_curve, new_axes, panels, save, scatter
from .._model.fitting import fit

Drawing = tuple[int, str, Callable[[Figure], object]]  # its number, its name and what draws it
_COVERAGE = 0.99
_SLITS = 7


def _model(data: datasets.Dataset, edition: Edition, **options: Any) -> Any:
    return fit(data.predictors, data.response, data=data.columns, edition=edition, **options)


def _on_axes(
    draw: Callable[..., object], *arguments: Any, **options: Any
) -> Callable[[Figure], object]:
    """Return a function that calls ``draw`` on new axes in the figure that it is given."""
    return lambda fig: draw(*arguments, ax=new_axes(None, fig), **options)


def _on_figure(
    draw: Callable[..., object], *arguments: Any, **options: Any
) -> Callable[[Figure], object]:
    """Return a function that calls ``draw`` on the figure that it is given."""
    return lambda fig: draw(*arguments, fig=fig, **options)


def _points(data: datasets.Dataset, x: str, y: str, ax: Any) -> Any:
    """Draw one column of the data against another, and return the axes."""
    scatter(ax, data.columns[x], data.columns[y])
    ax.set(xlabel=x, ylabel=y)
    return ax


def _gas(edition: Edition) -> Iterator[Drawing]:
    gas = datasets.gas()
    model = _model(gas, edition, span=2 / 3)
    null = _model(gas, edition, span=1)
    yield 1, "gas-fit", _on_axes(plots.curve, model, coverage=None)
    yield 3, "gas-data", _on_axes(_points, gas, "E", "NOx")
    yield 4, "gas-curve", _on_axes(plots.curve, model, coverage=None, data=False)
    yield 5, "gas-residuals", _on_axes(plots.residuals_against, model, span=1)
    yield 6, "gas-null-residuals", _on_axes(plots.residuals_against, null, span=2 / 3)
    yield 7, "gas-spread", _on_axes(plots.spread_location, model, span=1)
    yield 8, "gas-quantiles", _on_axes(plots.normal_quantiles, model)
    yield 9, "gas-intervals", _on_axes(plots.curve, model, coverage=_COVERAGE, data=False)


def _ethanol(edition: Edition) -> Iterator[Drawing]:
    ethanol = datasets.ethanol()
    first = _model(ethanol, edition, span=0.5)
    second = _model(ethanol, edition, span=0.25)
    final = _model(ethanol, edition, span=0.5, parametric="C", drop_square="C")
    data = {**ethanol.columns, "Residual": second.fitted_residuals}

    def both_residuals(fig: Figure) -> None:
        _, axes = panels(fig, 4, sharey=True)
        guide_spans = {"C": 1, "E": 0.4}
        for ax, (model, name) in zip(axes, product((first, second), guide_spans)):
            plots.residuals_against(model, name, ax, span=guide_spans[name])
            ax.set_title(f"span {model.span}")

    yield 10, "ethanol-matrix", _on_figure(plots.scatterplot_matrix, ethanol.columns)
    yield (
        11,
        "ethanol-given-E",
        _on_figure(plots.coplot, "C", "NOx", "E", data=data, number=9, span=1),
    )
    yield (
        12,
        "ethanol-given-C",
        _on_figure(plots.coplot, "E", "NOx", "C", data=data, span=2 / 3, degree=2),
    )
    yield 13, "ethanol-residuals", both_residuals
    for number, (x, given) in enumerate((("C", "E"), ("E", "C"))):
        yield (
            14 + number,
            f"ethanol-residuals-given-{given}",
            _on_figure(plots.coplot, x, "Residual", given, data=data, number=9, span=1),
        )
        for start, name, model in ((16, "fit", second), (18, "parametric-fit", final)):
            draw = _on_figure(
                plots.surface_coplot, model, x, number=16, coverage=_COVERAGE, hull=False
            )
            yield start + number, f"ethanol-{name}-given-{given}", draw


def _air(edition: Edition) -> Iterator[Drawing]:
    air = datasets.air()
    names = "radiation", air.response, ["temperature", "wind"]
    yield 20, "air-data", _on_figure(plots.coplot, *names, data=air.columns, span=1)
    model = _model(air, edition, span=0.8)
    yield 21, "air-fit", _on_figure(plots.surface_coplot, model, coverage=_COVERAGE, hull=False)


def _slit_angles(x: Floats) -> Floats:
    """Return the angle (n,) in degrees of the slit that each position (n, 2) lies on.

    The file has positions only. The far points' directions fall into a group for each slit.
    """
    radius = np.hypot(*x.T)
    angle = np.arctan2(x[:, 1], x[:, 0]) % np.pi
    far = np.sort(angle[radius >= np.median(radius)])
    widest_gaps = np.argsort(np.diff(far))[-(_SLITS - 1) :]
    groups = np.split(far, 1 + np.sort(widest_gaps))
    slits = np.array([np.median(group) for group in groups])
    nearest = np.abs(np.sin(angle[:, None] - slits)).argmin(1)
    return np.degrees(slits[nearest])


def _galaxy(galaxy: datasets.Dataset, edition: Edition) -> Iterator[Drawing]:
    model = _model(galaxy, edition, span=0.35, normalize=False, family="symmetric")
    data = {
        "radial position": np.copysign(np.hypot(*galaxy.x.T), galaxy.x[:, 0]),
        "slit angle": _slit_angles(galaxy.x),
        "velocity": galaxy.y,
        "Residual": model.fitted_residuals,
    }

    def as_in_the_sky(draw: Callable[[Figure], Any]) -> Callable[[Figure], object]:
        """Return the same drawing with equal scales, and its x axis reversed."""
        return lambda fig: draw(fig).set(aspect=1, xlim=fig.axes[0].get_xlim()[::-1])

    def backbone(fig: Figure) -> None:
        north = np.linspace(-49, 49, 100)
        ax = new_axes(None, fig)
        limits = model.interval(np.c_[north / -3.7, north], _COVERAGE, outside="direct")
        draw_curve(ax, north, limits.fit, (limits.lower, limits.upper))
        ax.set(xlabel="north_south", ylabel="velocity")

    for number in (2, 24):
        yield (
            number,
            "galaxy-contours",
            as_in_the_sky(_on_axes(plots.contour, model, data=False, hull=False)),
        )
    yield 22, "galaxy-locations", as_in_the_sky(_on_axes(_points, galaxy, *galaxy.predictors))
    for number, y in ((23, "velocity"), (25, "Residual")):
        draw = _on_figure(
            plots.coplot,
            "radial position",
            y,
            "slit angle",
            data=data,
            number=_SLITS,
            span=0.5,
            degree=2,
        )
        yield number, f"galaxy-{y.lower()}-by-slit", draw
    yield 26, "galaxy-quantiles", _on_axes(plots.normal_quantiles, model)
    yield 27, "galaxy-backbone", backbone


def draw_handbook(
    folder: PathLike, edition: Edition, galaxy: datasets.Dataset | None
) -> list[Path]:
    """Save each figure in the folder, and return the paths. Some need the galaxy data."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    x = np.random.default_rng(1992).standard_normal((500, 2))  # the handbook's are not published
    paths = []
    with silenced(LoessWarning):  # the handbook command has shown the one that the handbook has
        drawings = [*_gas(edition), *_ethanol(edition), *_air(edition)]
        if galaxy is not None:
            drawings += _galaxy(galaxy, edition)
        tree = fit(x, x.sum(1), span=0.25, edition=edition)
        drawings.append((28, "k-d-tree", _on_axes(plots.kd_tree, tree)))
        for number, name, draw in drawings:
            fig = blank_figure()
            draw(fig)
            paths.append(Path(folder) / f"figure-{number:02}-{name}.png")
            save(fig, paths[-1])
    return paths
