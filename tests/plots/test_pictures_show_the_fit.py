"""What a picture shows is the fit, where there are data, on axes that stay the caller's."""

import datetime as dt

import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import close, in_r, needs_r_package
from matplotlib import colors, pyplot

import netlib_loess as nl
from netlib_loess import analysis, plots

matplotlib.use("agg")
ETHANOL = nl.datasets.ethanol().columns


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    pyplot.close("all")


@pytest.fixture
def curve():
    return nl.fit("NOx ~ E", data=ETHANOL, span=0.5)


def skewed(rng):
    x = np.exp(2.5 * rng.normal(size=2000))
    return nl.fit(x, np.sin(2 * np.log(x)), span=0.1, surface="direct")


def cycling(rng):
    x = np.arange(3650.0)
    return nl.fit(x, np.sin(x / 28 * 2 * np.pi) + 0.1 * rng.normal(size=3650), neighbours=15)


@pytest.mark.parametrize("make", [skewed, cycling])
def test_the_line_is_within_a_hundredth_of_the_curve_at_the_rows(make, rng):
    model = make(rng)
    places, heights = model.plot(coverage=None).lines[-1].get_data()
    drawn = np.interp(model.x[:, 0], places, heights)
    assert np.abs(drawn - model.fitted_values).max() < 0.01 * np.ptp(model.fitted_values)


@pytest.mark.parametrize(("wave", "least", "most"), [(0.5, 0.8, 1.4), (0, 0, 0.25)])
def test_the_residuals_guide_shows_what_the_fit_missed(wave, least, most, rng):
    x = 10 * rng.random(20_000)
    y = np.sin(x) + wave * np.sin(6 * x) + rng.normal(size=len(x))
    places, guide = plots.residuals(nl.fit(x, y, span=0.3)).axes[0].lines[-1].get_data()
    assert least <= np.ptp(guide[(places > 0.5) & (places < 9.5)]) < most


@needs_r_package("MASS")
def test_a_corner_without_data_does_not_set_the_scale():
    columns = in_r('unlist(MASS::Boston[c("medv", "lstat", "rm")])').reshape(3, -1)
    model = nl.fit(columns[1:].T, columns[0])
    assert model.plot().figure.axes[-1].get_ylim()[0] >= 0
    assert model.plot(hull=False).figure.axes[-1].get_ylim()[0] < -50


def test_a_coplot_draws_at_the_values_that_it_is_given():
    model = nl.fit("NOx ~ C + E", data=ETHANOL, span=0.5)
    fig = plots.surface_coplot(model, "E", {"C": [9, 12, 15]}, hull=False)
    panels = [ax for ax in fig.axes if len(ax.lines) == 1]
    assert len(panels) == 3
    for ratio, ax in zip([9, 12, 15], panels):
        places, heights = ax.lines[0].get_data()
        close(heights, model.predict({"C": ratio, "E": places}, outside="direct"))


def test_one_given_predictor_keeps_to_its_middle_90_percent():
    fig = plots.surface_coplot(nl.fit("NOx ~ C + E", data=ETHANOL, span=0.5), "C", number=3)
    given = [line.get_xdata()[0] for line in fig.axes[0].lines]
    close(given, np.linspace(*np.quantile(ETHANOL["E"], [0.05, 0.95]), 3))


def test_the_slope_plot_is_of_the_local_polynomials(curve):
    places, heights = plots.slope(curve).lines[-1].get_data()
    direct = nl.fit("NOx ~ E", data=ETHANOL, span=0.5, surface="direct")
    close(heights, direct.slopes(places)[:, 0])


def test_the_slope_plot_names_its_unit():
    days = np.datetime64("2020-01-01") + np.arange(88)
    model = nl.fit({"day": days}, ETHANOL["NOx"])
    assert plots.slope(model, per="year", coverage=None).get_ylabel() == "y per year"


@pytest.mark.filterwarnings("ignore:.*(BDay|Period\\w*\\[B\\])")  # pandas' own, of its axis
@pytest.mark.parametrize(
    ("step", "zone", "count"),
    [("MS", None, 120), ("W", None, 40), ("B", None, 20), ("60min", "Asia/Tokyo", 48)],
)
@pytest.mark.parametrize("is_regular", [True, False])
def test_a_curve_joins_the_axis_of_pandas(step, zone, count, is_regular, rng):
    series = pd.Series(
        rng.normal(size=count), pd.date_range("2000", periods=count, freq=step, tz=zone)
    )
    if not is_regular:
        series = series.drop(series.index[5])
    ax = series.plot(xlabel="When", ylabel="Sales")
    formatter = ax.xaxis.get_major_formatter()
    nl.fit(series.index, series).plot(ax=ax, coverage=None)
    theirs, rows, curve = (line.get_xydata()[:, 0] for line in ax.lines)
    close(rows - theirs[0], theirs - theirs[0])
    assert (np.diff(curve) >= 0).all()
    assert ax.xaxis.get_major_formatter() is formatter
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("When", "Sales")


@pytest.mark.parametrize(
    "zone", ["Asia/Tokyo", "dateutil/Asia/Tokyo", dt.timezone(dt.timedelta(hours=9))]
)
def test_dates_are_shown_in_their_own_zone(zone, rng, tmp_path):
    try:
        hours = pd.date_range("2024-02-01 09:00", periods=30, freq="10min", tz=zone)
    except AttributeError:
        pytest.skip("this pandas cannot use this system's zones of dateutil")
    in_utc = pl.Series(hours.tz_convert(None).to_numpy()).dt.replace_time_zone("UTC")
    in_polars = in_utc.dt.convert_time_zone("Asia/Tokyo")
    model = nl.fit(hours, rng.normal(size=30))
    model.save(tmp_path / "model")
    for each in model, nl.load(tmp_path / "model"), nl.fit(in_polars, model.y):
        assert "12:00" in [label.get_text() for label in each.plot(coverage=None).get_xticklabels()]


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2000", periods=40, freq="MS"),
        pd.timedelta_range("1h", periods=40, freq="60min"),
    ],
)
def test_a_curve_joins_axes_that_share_x_with_those_of_pandas(index, rng):
    series = pd.Series(rng.normal(size=40), index)
    _, (top, bottom) = pyplot.subplots(2, sharex=True)
    theirs = series.plot(ax=top).lines[0].get_xydata()[:, 0]
    for ax in top, bottom, top.twinx():
        places = nl.fit(index, series).plot(ax=ax, coverage=None).lines[-1].get_xydata()[:, 0]
        close(places[[0, -1]], theirs[[0, -1]])


def test_labelled_curves_take_colours_for_their_bands_too(curve):
    ax = pyplot.subplot()
    curve.plot(ax, label="one", data=False)
    curve.plot(ax, label="two", data=False, color="red", lw=3)
    assert [text.get_text() for text in ax.legend().get_texts()] == ["one", "two"]
    for line, band, color in zip(ax.lines, ax.collections, ["C0", "red"], strict=True):
        assert colors.same_color(line.get_color(), color)
        assert colors.same_color(band.get_facecolor()[0, :3], color)
    assert ax.lines[1].get_linewidth() == 3


def test_the_curve_shows_on_a_dark_background(curve):
    with pyplot.style.context("dark_background"):
        assert colors.same_color(curve.plot().lines[-1].get_color(), "white")


@pytest.fixture
def cities(rng):
    names = ["San Francisco", "New York City", "Rio de Janeiro", "Johannesburg", "Kuala Lumpur"]
    level, x = np.arange(300) % 6, rng.random(300)
    y = level * np.sin(3 * x) + 0.3 * rng.normal(size=300)
    return analysis.by_level(x, y, np.array([*names, "Saint Petersburg"])[level])


def test_levels_share_their_limits(cities):
    assert len({(ax.get_xlim(), ax.get_ylim()) for ax in plots.levels(cities).axes}) == 1


def test_the_legend_of_an_interaction_is_whole(cities):
    fig = plots.interaction(cities)
    fig.draw_without_rendering()
    box = fig.legends[0].get_window_extent()
    assert box.x0 >= 0 and box.x1 <= fig.bbox.x1
    assert not any(box.overlaps(ax.bbox) for ax in fig.axes)


def test_levels_share_their_contours(rng):
    x, level = rng.random((200, 2)), np.arange(200) % 2
    fig = plots.levels(
        analysis.by_level(x, x.sum(1) + 5 * level + 0.1 * rng.normal(size=200), level)
    )
    first, second = (ax.get_ylim() for ax in fig.axes if ax.get_label() == "<colorbar>")
    assert first == second and first[0] < 1 and first[1] > 6


def test_the_legend_of_an_m_plot_is_off_the_data(curve):
    line = analysis.least_squares("NOx ~ E", data=ETHANOL)
    ax = plots.m_plot(analysis.compare_smoothers({"a line": line, "loess": curve}))
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert not box.overlaps(ax.bbox) and box.y1 <= ax.figure.bbox.y1
