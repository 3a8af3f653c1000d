"""The defaults and the marks that the docstrings of plots state."""

import numpy as np
import pytest
from helpers import close, cloud, wave
from scipy import stats
from scipy.spatial import Delaunay

import netlib_loess as nl
from netlib_loess import analysis, local

Figure = pytest.importorskip("matplotlib.figure").Figure
plots = pytest.importorskip("netlib_loess.plots")

X, Y = wave(60)
XX, YY = cloud(200, 4)
CURVE, SURFACE = nl.fit(X, Y), nl.fit(XX[:, :2], YY)


def axes(**options):
    return Figure().add_subplot(**options)


def band(ax):
    """The lower and the upper edge, from left to right."""
    (shape,) = ax.collections
    x, y = shape.get_paths()[0].vertices.T
    return np.array([[y[x == at].min(), y[x == at].max()] for at in np.unique(x)]).T


def given_values(ax, axis):
    return np.array([line.get_xydata()[:, axis] for line in ax.lines])


def check_smooth(ax, span, degree=1):
    marks, smooth = ax.lines[0].get_xydata(), ax.lines[-1].get_xydata()
    close(smooth[:, 1], nl.fit(*marks.T, span=span, degree=degree).predict(smooth[:, 0]))


def test_a_curve_has_the_data_and_a_band_of_95_percent():
    ax = plots.curve(CURVE, axes())
    marks, line = ax.lines
    limits = CURVE.interval(line.get_xdata(), 0.95)
    close(marks.get_xydata(), np.c_[X, Y])
    close(band(ax), np.array([limits.lower, limits.upper]))
    bare = plots.curve(CURVE, axes(), coverage=None, data=False)
    assert len(bare.lines) == 1 and not bare.collections


def test_a_slope_has_a_line_at_0_and_a_band_of_95_percent():
    ax = plots.slope(CURVE, axes())
    zero, line = ax.lines
    half = stats.t.ppf(0.975, CURVE.df) * CURVE.slope_errors(line.get_xdata(), direct=True)[:, 0]
    assert list(zero.get_ydata()) == [0, 0]
    close(band(ax), line.get_ydata() + np.array([-half, half]), 1e-8)
    assert not plots.slope(CURVE, axes(), coverage=None).collections


@pytest.mark.parametrize("draw", [plots.residuals_against, plots.spread_location])
def test_the_guiding_smooth_has_span_two_thirds(draw):
    usual = draw(SURFACE, ax=axes())
    check_smooth(usual, 2 / 3)
    check_smooth(draw(SURFACE, ax=axes(), span=0.4), 0.4)
    assert len(draw(SURFACE, ax=axes(), span=None).lines) == len(usual.lines) - 1


def test_residuals_are_against_the_first_predictor_unless_another_is_named():
    for chosen, column in (((), 0), ((1,), 1), (("x1",), 1)):
        ax = plots.residuals_against(SURFACE, *chosen, ax=axes())
        close(ax.lines[0].get_xydata(), np.c_[XX[:, column], SURFACE.residuals])


def test_the_line_of_a_normal_plot_passes_through_the_quartiles():
    ax = plots.normal_quantiles(CURVE, axes())
    marks, line = ax.lines
    close(marks.get_xdata(), stats.norm.ppf((np.arange(60) + 0.5) / 60))
    ends = (line.get_transform() - ax.transData).transform(line.get_xydata())
    found = np.interp(stats.norm.ppf([0.25, 0.75]), *ends.T)
    close(found, np.quantile(CURVE.residuals, [0.25, 0.75]), 1e-8)


def test_six_intervals_overlap_by_half():
    found = plots.equal_count_intervals(np.arange(1, 71))
    assert found.tolist() == [[start + 1, start + 20] for start in range(0, 60, 10)]


def test_a_coplot_of_one_given_has_six_panels_with_lines_of_span_nine_tenths():
    top, *panels = plots.coplot(XX[:70, 0], YY[:70], np.arange(1, 71), Figure()).axes
    assert given_values(top, 0).tolist() == [[start + 1, start + 20] for start in range(0, 60, 10)]
    assert len(panels) == 6
    for ax in panels:
        check_smooth(ax, 0.9)


def test_a_coplot_of_two_givens_has_four_intervals_of_each():
    top, side, *panels = plots.coplot(XX[:, 0], YY, XX[:, 1:3], Figure(), span=None).axes
    assert (len(top.lines), len(side.lines)) == (4, 4)
    assert [len(ax.lines) for ax in panels] == [1] * 16


def test_a_coplot_takes_its_options():
    options = {"number": [2, 1], "overlap": 0, "span": 0.6, "degree": 2}
    panels = plots.coplot(XX[:, 0], YY, XX[:, 1:3], Figure(), **options).axes[2:]
    assert [len(ax.lines[0].get_xdata()) for ax in panels] == [100, 100]
    check_smooth(panels[0], 0.6, degree=2)


def test_slices_at_one_given_are_nine_with_bands_of_95_percent():
    top, *panels = plots.surface_coplot(SURFACE, fig=Figure(), hull=False).axes
    held = np.linspace(XX[:, 1].min(), XX[:, 1].max(), 9)
    close(given_values(top, 0)[:, 0], held)
    for ax, value in zip(panels, held, strict=True):
        limits = SURFACE.interval({"x0": ax.lines[0].get_xdata(), "x1": value}, 0.95)
        close(band(ax), np.array([limits.lower, limits.upper]))


def test_two_givens_keep_to_their_middle_and_the_rest_to_their_medians():
    model = nl.fit(XX, YY, degree=1)
    top, side, *panels = plots.surface_coplot(model, fig=Figure(), coverage=None, hull=False).axes
    first, second = np.linspace(*np.quantile(XX[:, 1:3], [0.1, 0.9], axis=0), 4).T
    close(given_values(top, 0)[:, 0], first)
    close(given_values(side, 1)[:, 0], second)
    assert len(panels) == 16
    for place, ax in enumerate(panels):
        along, heights = ax.lines[0].get_data()
        held = {"x1": first[place % 4], "x2": second[place // 4], "x3": np.median(XX[:, 3])}
        close(heights, model.predict({"x0": along, **held}))
        assert not ax.collections


def calls_of(ax, name, monkeypatch):
    """Records the arguments and the result of each call of a method of the axes."""
    calls, method = [], getattr(ax, name)

    def record(*arguments, **options):
        calls.append((arguments, options, method(*arguments, **options)))
        return calls[-1][2]

    monkeypatch.setattr(ax, name, record)
    return calls


def test_contours_are_about_eight_on_a_grid_of_80_from_dark_to_light(monkeypatch):
    calls = calls_of(ax := axes(), "contourf", monkeypatch)
    plots.contour(SURFACE, ax)
    (((a, b, heights), options, shades),) = calls
    assert np.isin(np.linspace(a.min(), a.max(), 80), a[0]).all() and options["levels"] == 8
    is_drawn = np.isfinite(heights)
    assert (is_drawn == (Delaunay(XX[:, :2]).find_simplex(np.dstack([a, b])) >= 0)).mean() > 0.999
    close(heights[is_drawn], SURFACE.predict({"x0": a, "x1": b})[is_drawn])
    assert (np.diff(shades.to_rgba(shades.layers)[:, 0]) > 0).all()
    close(ax.lines[0].get_xydata(), XX[:, :2])


def test_contours_take_their_options(monkeypatch):
    calls = calls_of(ax := axes(), "contourf", monkeypatch)
    plots.contour(SURFACE, ax, levels=[0, 1, 2], size=7, data=False)
    (((a, _, _), _, shades),) = calls
    assert np.isin(np.linspace(a.min(), a.max(), 7), a[0]).all() and len(a[0]) < 14
    assert list(shades.levels) == [0, 1, 2] and not ax.lines


def test_a_wire_frame_has_a_grid_of_30(monkeypatch):
    calls = calls_of(ax := axes(projection="3d"), "plot_surface", monkeypatch)
    plots.perspective(SURFACE, ax, hull=False)
    (((a, b, heights), _, _),) = calls
    assert heights.shape == (30, 30)
    close(heights, SURFACE.predict({"x0": a, "x1": b}))


def test_the_bars_and_ticks_of_an_m_plot():
    table = analysis.compare_spans(X, Y, [0.3, 0.5, 0.9])
    ax = plots.m_plot(table, axes())
    _, line, low, high = (each.get_xydata() for each in ax.lines)
    bars = np.array(ax.collections[0].get_segments())
    close(bars[:, 0], np.c_[table.enp, table.m05])
    close(bars[:, 1], np.c_[table.enp, table.m95])
    close(np.c_[low, high], np.c_[table.enp, table.m10, table.enp, table.m90])
    close(line[:, 1], line[:, 0])


def test_an_interaction_plot_keeps_to_the_common_range():
    model = analysis.by_level(X, Y * (1 + np.arange(60) % 3), np.arange(60) % 3)
    plain, centred = plots.interaction(model, Figure()).axes
    grid = plain.lines[0].get_xdata()
    curves = model.predict(grid)
    close(grid[[0, -1]], X[[2, -3]])
    close(given_values(plain, 1), curves)
    close(given_values(centred, 1), curves - curves.mean(0))


def test_coefficients_have_50_points_and_bands_from_200_replicates():
    model = local.fit(X, Y, np.cos(40 * X))
    panels = plots.coefficients(model, Figure()).axes
    grid = panels[0].lines[0].get_xdata()
    assert np.isin(np.linspace(X[0], X[-1], 50), grid).all()
    bands = model.coefficient_bands(grid, replicates=200, coverage=0.95, seed=0)
    assert len(panels) == 2
    for j, ax in enumerate(panels):
        close(ax.lines[0].get_xydata(), np.c_[grid, bands.fit[:, j]])
        close(band(ax), np.array([bands.lower[:, j], bands.upper[:, j]]))
    assert not any(ax.collections for ax in plots.coefficients(model, Figure(), replicates=0).axes)


def test_a_scatterplot_matrix_has_every_pair():
    panels = plots.scatterplot_matrix(XX[:, :3], Figure()).axes
    pairs = [(across, up) for up in (2, 1, 0) for across in range(3)]
    for ax, (across, up) in zip(panels, pairs, strict=True):
        if across == up:
            assert [text.get_text() for text in ax.texts] == [f"x{up}"]
        else:
            close(ax.lines[0].get_xydata(), XX[:, [across, up]])
