from itertools import combinations
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from helpers import SHARED_HANDBOOK, close, cloud, wave
from matplotlib import pyplot
from matplotlib.figure import Figure

import netlib_loess as nl
from netlib_loess import analysis, local, plots

matplotlib.use("agg")
ETHANOL = nl.datasets.ethanol().columns
DATED = {"$day_$": np.datetime64("2024-01-01") + np.arange(88), **ETHANOL}


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    pyplot.close("all")


def visible_texts(fig):
    fig.draw_without_rendering()
    texts = list(fig.texts)
    for ax in fig.axes:
        texts += [ax.title, *ax.texts]
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
            texts += [
                axis.label,
                *(
                    label
                    for t in ticks[: len(axis.get_majorticklocs())]
                    for label in (t.label1, t.label2)
                ),
            ]
    return [text for text in texts if text.get_visible() and text.get_text()]


def fit(*predictors, **options):
    return nl.fit(predictors, "NOx", data=DATED, **options)


PICTURES = {
    "curve": (lambda: fit("E").plot(), {"E", "NOx"}),
    "formula": (lambda: nl.fit("NOx ~ log(E)", data=ETHANOL).plot(), {"log(E)"}),
    "dated curve": (lambda: fit("$day_$").plot(), {r"\$day_\$"}),
    "contour": (lambda: fit("$day_$", "E").plot(), {"E", "NOx"}),
    "surface coplot": (lambda: fit("E", "C", "$day_$", degree=1).plot(), {"Given: C", "E", "NOx"}),
    "tree": (lambda: plots.kd_tree(fit("$day_$", "E", parametric="$day_$")), {"E"}),
    "tree of a line": (lambda: plots.kd_tree(fit("E")), {"E", "NOx"}),
    "coplot": (lambda: plots.coplot("$day_$", "NOx", ["C", "E"], data=DATED), {"Given: E", "NOx"}),
    "matrix": (lambda: plots.scatterplot_matrix(DATED), {"C", "E", "NOx"}),
    "residuals": (
        lambda: plots.residuals(fit("C", "E")),
        {"C", "Normal quantile", "Previous residual"},
    ),
    "smoother's curve": (
        lambda: plots.curve(analysis.least_squares("E", "NOx", data=DATED)),
        {"E"},
    ),
    "M": (
        lambda: plots.m_plot(analysis.compare_spans("E", "NOx", [0.01, 0.3, 0.6], data=DATED)),
        {"M"},
    ),
    "GCV": (
        lambda: plots.gcv_plot(
            analysis.compare_smoothers(
                {"a": fit("E"), "line": analysis.least_squares("E", "NOx", data=DATED)}
            )
        ),
        {"GCV"},
    ),
    "components": (
        lambda: plots.component_residuals(analysis.additive(["E", "$day_$"], "NOx", data=DATED)),
        {"Component of NOx"},
    ),
    "interaction": (
        lambda: plots.interaction(analysis.by_level("E", "NOx", "C", data=DATED)),
        {"E"},
    ),
    "coefficients": (lambda: local.fit("NOx ~ C | E", data=DATED).plot(), {"Intercept", "C", "E"}),
    "coefficient surfaces": (
        lambda: local.fit("NOx ~ C + E", data=DATED).plot(),
        {"Intercept", "C"},
    ),
}


@pytest.mark.parametrize("name", PICTURES)
def test_labelled_and_free_of_overlaps(name):
    draw, labels = PICTURES[name]
    texts = visible_texts(draw().figure)
    assert labels <= {text.get_text() for text in texts}
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts]
    assert [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)] == []


def test_the_curve_and_band_are_the_fit_s():
    model, ax = nl.fit(*wave(50)), Figure().add_subplot()
    assert model.plot(ax, coverage=0.9) is ax
    x, y = ax.lines[-1].get_data()
    close(y, model.predict(x))
    close(ax.collections[0].get_paths()[0].vertices[:, 1].max(), model.interval(x, 0.9).upper.max())


def test_figures_and_axes_are_taken_and_returned():
    model, fig = fit("$day_$", "E"), Figure()
    assert model.plot(fig=fig) is fig and plots.perspective(model).get_zlabel() == "NOx"
    wide = nl.fit(*cloud(300, 4), degree=1).plot(fig=Figure())
    assert "At the median of x3" in [text.get_text() for text in wide.texts]
    with pytest.raises(nl.LoessError, match="is for 1 predictor"):
        plots.curve(model)


def test_the_tree_is_drawn_in_the_data_s_units():
    model = fit("C", "E", parametric="C")
    corners = np.concatenate(plots.kd_tree(model).collections[0].get_segments())
    inside = np.unique(corners[:, 1])[1:-1]
    assert len(inside) > 5 and all(np.isclose(ETHANOL["E"], cut).any() for cut in inside)


def test_equal_count_intervals():
    """As R's co.intervals(1:100, 4, 0.5), without its margins."""
    assert plots.equal_count_intervals(np.arange(1, 101), 4).tolist() == [
        [1, 40],
        [21, 60],
        [41, 80],
        [61, 100],
    ]
    assert plots.equal_count_intervals([2, 1, 2]).tolist() == [[1, 1], [2, 2]]


@pytest.mark.slow
def test_commands(run):
    Path("data").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(*wave(30))))
    assert run("fit", "data", "--response", "y", "--plot", "fit.svg")[0] == 0
    assert "<svg" in Path("fit.svg").read_text()
    assert run("fit", "data", "--response", "y", "--plot", "fit.doc")[0] == 2
    galaxy = ("--galaxy", SHARED_HANDBOOK / "galaxy.csv") if SHARED_HANDBOOK.exists() else ()
    assert run("handbook", "--figures", "figures", *galaxy)[0] == 0
    assert len(list(Path("figures").glob("figure-*.png"))) == (28 if galaxy else 21)


@pytest.mark.parametrize("draw", [plots.show_fit, plots.curve])
def test_a_fit_without_a_single_surface_names_its_own_plot(draw, ethanol):
    by_level = nl.analysis.by_level("NOx ~ E", levels="C", data=ethanol.columns, span=0.85)
    with pytest.raises(nl.LoessError, match="plots.levels"):
        draw(by_level)
    with pytest.raises(nl.LoessError, match="plots.coefficients"):
        draw(nl.local.fit("NOx ~ C | E", data=ethanol.columns))


def test_a_guide_refuses_a_negative_span(ethanol):
    with pytest.raises(nl.LoessError, match="span is -1"):
        nl.plots.residuals_against(nl.fit(ethanol.x, ethanol.y), span=-1)
