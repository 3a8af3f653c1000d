"""What a notebook shows of fits and tables."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import wave

import netlib_loess as nl
from netlib_loess import analysis, local

X, Y = wave(100)
NAME = "<script>a & b</script>"


def shown(value):
    table = ElementTree.fromstring(value._repr_html_())
    assert {element.tag for element in table.iter()} <= {"table", "caption", "tr", "th", "td"}
    return table.findtext("caption"), [[cell.text for cell in row] for row in table.iter("tr")]


@pytest.mark.parametrize("make", [nl.fit, local.fit, analysis.least_squares, analysis.additive])
def test_a_fit_shows_its_summary_with_names_as_text(make):
    fit = make({NAME: X}, Y)
    caption, rows = shown(fit)
    assert caption.endswith(f"of y on {NAME}")
    assert rows[-1] == ["Residual Standard Error", f"{fit.s:.4f}"]


def test_a_short_table_is_shown_whole_with_its_labels():
    limits = nl.fit(X, Y).interval(pd.Series([0.3, 0.6], [NAME, "b"]))
    caption, (head, first, _) = shown(limits)
    assert (caption, head[1:], first[0]) == ("Interval, 2 rows", ["fit", "lower", "upper"], NAME)
    assert float(first[2]) == pytest.approx(limits.lower[0], rel=1e-5)


def test_a_long_table_shows_its_ends():
    bands = analysis.bootstrap(nl.fit(X, Y), replicates=20)
    caption, rows = shown(bands)
    assert caption == "Bands, 100 rows" and len(rows) == 12 and rows[6] == ["..."] * 5
    assert rows[-1][0] == "99" and float(rows[-1][1]) == pytest.approx(bands.fit[-1], rel=1e-5)


def test_a_grid_and_a_comparison():
    surface = nl.fit({"a": X, "b": np.sin(40 * X)}, Y)
    assert shown(surface.interval({"a": [[0.4], [0.5]], "b": [[0, 0.1, 0.2]]}))[0].endswith(
        "6 rows"
    )
    rows = shown(analysis.compare_smoothers({NAME: surface}))[1]
    assert rows[0][1:4] == ["label", "span", "trace"] and rows[1][1:3] == [NAME, "0.75"]


def test_large_limits_differ_from_the_fit():
    assert len(set(shown(nl.fit(X, Y + 1e6).interval([0.5]))[1][1][1:])) == 3


@pytest.mark.parametrize("options", [{}, {"radius": [0.2, 0.3]}])
def test_a_local_fit_at_some_points_is_not_fitted_at_the_data_to_be_shown(options):
    fit = local.fit(X, Y, points=[0.4, 0.5], **options)
    assert shown(fit)[1][-1] == ["Coefficient functions", "Intercept"]
    assert ("Statistics: none" in fit.summary()) == bool(options)
