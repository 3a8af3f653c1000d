"""docs/gallery.md: the pictures show the numbers that it says they do."""

import numpy as np
import pytest
from helpers import close, cloud, wave
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import netlib_loess as nl
from netlib_loess import analysis, local, plots

X, Y = wave(60)


def axes():
    return Figure().add_subplot()


def first_line(ax):
    return ax.lines[0].get_xydata()


def test_residuals_are_multiplied_by_the_roots_of_the_weights():
    model = nl.fit(X, Y, weights=1 + 9 * X)
    e = model.fitted_residuals * np.sqrt(1 + 9 * X)
    against, spread, quantiles, lag = map(first_line, plots.residuals(model, Figure()).axes)
    close(against, np.c_[X, e])
    close(spread, np.c_[model.fitted_values, np.sqrt(np.abs(e))])
    close(quantiles[:, 1], np.sort(e))
    close(lag, np.c_[e[:-1], e[1:]])


def test_overlapping_intervals_against_r():
    """co.intervals((1:60)^2, 4, 0.25), which adds margins of 1.5."""
    from_r = np.array([[-0.5, 325.5], [223.5, 1025.5], [839.5, 2117.5], [1847.5, 3601.5]])
    found = plots.equal_count_intervals(np.arange(1, 61) ** 2, 4, 0.25)
    close(found, from_r + np.array([1.5, -1.5]))


def test_panels_run_left_to_right_then_bottom_to_top():
    panels = plots.coplot(X, Y, X, Figure(), span=None).axes[1:]
    panels.sort(key=lambda ax: (ax.get_position().y0, ax.get_position().x0))
    assert len({ax.get_position().y0 for ax in panels}) == 2
    for ax, (low, high) in zip(panels, plots.equal_count_intervals(X), strict=True):
        close(first_line(ax), np.c_[X, Y][(low <= X) & (high >= X)])


def test_a_surface_coplot_shows_slices_of_the_fit():
    x, y = cloud(100, 2)
    model = nl.fit(x, y)
    panels = plots.surface_coplot(model, fig=Figure(), number=2, hull=False).axes[1:]
    for ax, held in zip(panels, (x[:, 1].min(), x[:, 1].max()), strict=True):
        along, heights = first_line(ax).T
        close(heights, model.predict(np.c_[along, np.full(len(along), held)]))


@pytest.mark.parametrize("column", ["m", "gcv", "cp"])
def test_criteria_are_drawn_against_degrees_of_freedom(column):
    table, ax = analysis.compare_spans(X, Y, [0.3, 0.5, 0.9]), axes()
    assert getattr(plots, f"{column}_plot")(table, ax) is ax
    close(first_line(ax), np.c_[table.enp, table[column]])


def test_component_residuals():
    x, y = cloud(80, 2)
    model = analysis.additive(x, y)
    panels = plots.component_residuals(model, Figure()).axes
    for ax, column, term in zip(panels, x.T, model.components().values(), strict=True):
        close(first_line(ax), np.c_[column, term + model.residuals])


PICTURES = {
    "curve": lambda fig: nl.fit(X, Y).plot(fig=fig),
    "contour": lambda fig: plots.contour(nl.fit(*cloud(80, 2)), fig.add_subplot()),
    "perspective": lambda fig: plots.perspective(
        nl.fit(*cloud(80, 2)), fig.add_subplot(projection="3d")
    ),
    "tree": lambda fig: plots.kd_tree(nl.fit(*cloud(80, 2)), fig.add_subplot()),
    "coplot": lambda fig: plots.coplot(X, Y, X, fig, number=2),
    "quantiles": lambda fig: plots.normal_quantiles(nl.fit(X, Y), fig.add_subplot()),
    "M": lambda fig: plots.m_plot(analysis.compare_spans(X, Y, [0.3, 0.9]), fig.add_subplot()),
    "interaction": lambda fig: plots.interaction(analysis.by_level(X, Y, [0, 1] * 30), fig),
    "coefficients": lambda fig: local.fit(X, Y).plot(fig),
}


@pytest.mark.parametrize("name", PICTURES)
def test_everything_is_black_or_grey(name):
    canvas = FigureCanvasAgg(Figure(dpi=40))
    PICTURES[name](canvas.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[..., :3]
    assert pixels.min() < 128 and not np.ptp(pixels, axis=2).any()
