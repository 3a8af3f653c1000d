"""Pictures of unusual data."""

import numpy as np
import pytest
from helpers import close, counts, wave

import netlib_loess as nl
from netlib_loess import analysis, local

Figure = pytest.importorskip("matplotlib.figure").Figure
plots = pytest.importorskip("netlib_loess.plots")

X, Y = wave(60)


def axes():
    return Figure().add_subplot()


@pytest.mark.parametrize(("step", "unit"), [("s", "seconds"), ("D", "days")])
def test_an_axis_of_durations_names_its_unit(step, unit):
    ax = plots.curve(nl.fit({"t": np.arange(5, 65).astype(f"m8[{step}]")}, Y), axes())
    assert ax.get_xlabel() == f"t ({unit} from the least)"
    close(ax.lines[0].get_xdata(), np.arange(60))


@pytest.mark.parametrize("n", [2000, 2001])
def test_many_points_are_drawn_as_pixels(n):
    marks = plots.curve(nl.fit(*wave(n)), axes(), coverage=None).lines[0]
    assert len(marks.get_xdata()) == n and bool(marks.get_rasterized()) == (n > 2000)


def test_a_guide_is_left_out_for_ties_but_a_mistaken_span_is_named():
    model = analysis.least_squares(*counts(400, 0, 0))
    tied, wide = (plots.residuals_against(model, ax=axes(), span=span) for span in (0.3, 0.9))
    assert (len(tied.lines), len(wide.lines)) == (2, 3)
    with pytest.raises(nl.LoessError, match="span.*wide"):
        plots.residuals_against(model, ax=axes(), span="wide")


@pytest.mark.filterwarnings("ignore::netlib_loess.ChernobylWarning")
@pytest.mark.parametrize(("edition", "bands"), [("1992", 0), ("r", 1)])
def test_a_classic_moving_average_is_drawn_without_a_band(edition, bands):
    ax = plots.curve(nl.fit(X, Y, degree=0, edition=edition), axes())
    assert len(ax.collections) == bands and len(ax.lines) == 2


def test_a_local_fit_takes_axes_by_name():
    model, ax = local.fit(X, Y), axes()
    assert model.plot(ax=ax) is ax
    close(ax.lines[-1].get_ydata(), model.predict(ax.lines[-1].get_xdata()))


def test_too_many_levels_for_panels():
    model = analysis.by_level(*wave(2020), np.arange(2020) % 101)
    with pytest.raises(nl.LoessError, match="101 levels, and at most 100 panels"):
        plots.levels(model, Figure())
