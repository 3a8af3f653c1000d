"""docs/guide.md."""

import numpy as np
import pytest
from helpers import close, cloud, wave
from matplotlib.figure import Figure

import netlib_loess as nl
from netlib_loess.sklearn import LoessRegressor

X, Y = wave(50)


@pytest.mark.parametrize("edition", ["r", "1992"])
def test_outside_given_to_fit_is_the_default_of_the_methods(edition):
    model = nl.fit(X, Y, outside="nan", edition=edition)
    assert np.isnan([model.predict(2), model.standard_errors(2), model.interval(2).upper]).all()
    assert np.isnan(model.operator(2)).all()
    with pytest.raises(nl.ExtrapolationError):
        model.predict(2, outside="raise")


def test_standard_errors_beyond_the_data_are_those_of_a_direct_fit():
    model, direct = nl.fit(X, Y, outside="direct"), nl.fit(X, Y, surface="direct")
    close(model.standard_errors(1.2) / model.s, direct.standard_errors(1.2) / direct.s)


def test_an_incomplete_point_is_an_error_by_default():
    with pytest.raises(nl.LoessError, match="row 1"):
        nl.fit(X, Y).predict([0.5, np.nan])


def test_an_infinite_point_is_an_error_even_if_missing_ones_are_dropped():
    with pytest.raises(nl.LoessError, match="infinite"):
        nl.fit(X, Y, missing="drop").predict([0.5, np.inf])


@pytest.mark.parametrize(("features", "degree"), [(4, 2), (5, 1)])
def test_the_regressor_s_default_degree(features, degree):
    assert LoessRegressor().fit(*cloud(200, features)).model_.degree == degree


def test_the_regressor_passes_its_options_on():
    options = {
        "span": 0.9,
        "degree": 1,
        "normalize": False,
        "family": "symmetric",
        "surface": "direct",
        "statistics": "exact",
        "cell": 0.1,
        "trace_hat": "exact",
        "iterations": 2,
        "edition": "2006",
    }
    assert options.items() <= LoessRegressor(**options).fit(X[:, None], Y).model_.options.items()


def test_local_models_and_least_squares_extrapolate_without_a_warning():
    x, y = wave(60)
    for model in (nl.local.fit(x, y, surface="tree"), nl.analysis.least_squares(x, y)):
        assert np.isfinite(model.predict([2.0])).all() and not hasattr(model, "solve")


def test_a_linear_term_extrapolates_and_has_no_slopes_at_points():
    model = nl.analysis.additive(*cloud(60, 2), linear=1, outside="raise")
    near, far = model.predict([[0.5, 0.5], [0.5, 3.5]])
    close(far - near, 3 * model.slopes["x1"])
    assert not callable(model.slopes) and not hasattr(nl.local.fit(X, Y), "slopes")


def test_a_local_model_plots_its_coefficients_and_curve_draws_it_over_the_data():
    model = nl.local.fit(X, Y)
    assert model.plot(Figure()).axes[0].get_ylabel() == "Intercept"
    ax = nl.plots.curve(model, Figure().add_subplot())
    assert ax.get_ylabel() == "y" and any(np.array_equal(at.get_ydata(), Y) for at in ax.lines)
