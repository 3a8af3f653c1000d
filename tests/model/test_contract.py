"""Every kind of fit answers the same questions, and its answers follow from its operator."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import close, cloud
from matplotlib.figure import Figure
from scipy import stats

import netlib_loess as nl
from netlib_loess import analysis, local

X, Y = cloud(150, 2)
W = 1 + np.arange(150) % 3
TABLE = pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "y": Y, "w": W, "g": np.arange(150) % 2})
TABLE.loc[7, "y"] = np.nan
USED = TABLE.y.notna().to_numpy()
GIVEN = {"data": TABLE, "weights": "w", "missing": "drop"}
POINTS = pd.DataFrame({"a": [0.3, np.nan, 0.5, 0.7], "b": [0.6, 0.5, 0.2, 0.4]}, list("pqrs"))
FITS = {
    "loess": lambda: nl.fit("y ~ a + b", **GIVEN),
    "direct": lambda: nl.fit("y ~ a", surface="direct", **GIVEN),
    "smoother": lambda: analysis.smoother(nl.fit("y ~ a + b", edition="1992", **GIVEN)),
    "polynomial": lambda: analysis.least_squares("y ~ a + b", degree=2, **GIVEN),
    "additive": lambda: analysis.additive("y ~ a + b", span=0.5, **GIVEN),
    "additive, direct": lambda: analysis.additive("y ~ a + b", surface="direct", **GIVEN),
    "partly linear": lambda: analysis.additive("y ~ a + b", linear="b", **GIVEN),
    "levels": lambda: analysis.by_level("y ~ a", levels="g", **GIVEN),
    "local": lambda: local.fit("y ~ a + b", **GIVEN),
    "varying": lambda: local.fit("y ~ b | a", **GIVEN),
    "tree's smoother": lambda: analysis.smoother(local.fit("y ~ a + b", surface="tree", **GIVEN)),
    "tree": lambda: local.fit("y ~ a + b", surface="tree", **GIVEN),
}
VERBS = """fitted_values residuals rss s trace enp df predict standard_errors interval operator
    summary plot to_frame"""


@pytest.fixture(params=FITS, scope="module")
def named(request):
    return request.param, FITS[request.param]()


def test_one_base_class_has_every_verb(named):
    base = nl.LoessFit.__mro__[-2]
    assert isinstance(named[1], base) and all(hasattr(named[1], verb) for verb in VERBS.split())
    with pytest.raises(AttributeError, match="cannot be changed"):
        named[1].s = 1


def test_statistics(named):
    name, fit = named
    operator, y = fit.operator(), np.nan_to_num(TABLE.y.to_numpy())
    close(fit.fitted_values, operator @ y)
    close(fit.predict(), fit.fitted_values)
    close(fit.residuals, TABLE.y - fit.fitted_values)
    close(fit.rss, np.nansum(W * fit.residuals**2))
    close(fit.s, np.sqrt(fit.rss / fit.one_delta))
    close(fit.enp, fit.one_delta + 2 * fit.trace - fit.n)
    if name != "tree":  # whose statistics are interpolated
        close(fit.trace, np.nansum(np.diag(operator)))
    is_local = isinstance(fit, local.LocalFit)
    close(fit.df, fit.one_delta if is_local else fit.one_delta**2 / fit.two_delta)


def test_no_points_give_empty_results(named):
    name, fit = named
    shape = (2, 0) if name == "levels" else (0,)
    limits = fit.interval(POINTS[:0], kind="prediction", weights=4)
    assert fit.predict(POINTS[:0]).shape == fit.standard_errors(POINTS[:0]).shape == shape
    assert limits.lower.shape == limits.upper.shape == shape
    assert fit.operator(POINTS[:0]).shape == (*shape, len(TABLE))


@pytest.mark.parametrize("points", [None, POINTS, {"a": [[0.3, 0.5]], "b": [[0.4], [0.6]]}])
def test_errors_and_limits_are_those_of_the_dense_operator(named, points):
    name, fit = named
    operator, values = fit.operator(points), fit.predict(points)
    close(values, operator @ np.nan_to_num(TABLE.y.to_numpy()))
    errors = fit.standard_errors(points)
    if name != "tree":
        close(errors, fit.s * np.sqrt(operator**2 @ (1 / W)))
    t = stats.t.ppf(0.95, fit.df)
    close(fit.interval(points, 0.9).upper, values + t * errors)
    limits = fit.interval(points, coverage=0.9, kind="prediction", weights=4)
    close(limits.lower, values - t * np.hypot(errors, fit.s / 2))


def test_text_frames_and_pictures(named):
    _, fit = named
    lines = fit.summary().splitlines()
    assert "Rows dropped as missing: 1" in lines and "Number of Observations: 149" in lines
    assert fit.summary().endswith(f"Residual Standard Error: {fit.s:.4f}")
    close(fit.to_frame().residual, fit.residuals)
    assert list(fit.interval(POINTS).to_frame().index) == list("pqrs")
    fig = Figure()
    assert fit.plot(fig=fig) is fig and fig.axes
    if not isinstance(fit, analysis.LevelFits) and named[0] != "varying":
        assert fit.plot(ax := Figure().add_subplot()) is ax and ax.has_data()


def test_least_squares_has_the_intervals_of_statsmodels():
    theirs = sm.WLS(Y, sm.add_constant(X), W).fit().get_prediction(np.c_[np.ones(5), X[:5]])
    ours = analysis.least_squares(X, Y, weights=W)
    close(ours.standard_errors(X[:5]), theirs.se_mean)
    close(ours.interval(X[:5]).upper, theirs.conf_int()[:, 1])


def test_the_operator_of_an_additive_fit_is_that_of_backfitting():
    """Each column of L is the fit to a unit vector, also beyond the data."""
    x, points = X[:40], [[0.4, 0.6], [1.2, 0.5]]
    fits = [analysis.additive(x, unit, outside="direct") for unit in np.eye(40)]
    dense = np.column_stack([fit.predict(points) for fit in fits])
    model = analysis.additive(x, Y[:40], outside="direct")
    close(model.operator(points), dense)
    close(model.standard_errors(points), model.s * np.linalg.norm(dense, axis=1))


def test_n_counts_rows_of_no_weight_only_for_loess():
    weights = np.r_[0, np.ones(149)]
    counts = [make(X, Y, weights=weights).n for make in (nl.fit, local.fit, analysis.additive)]
    assert counts == [150, 149, 149]


def test_a_second_argument_of_a_local_interval(ethanol):
    varying = local.fit("NOx ~ C | E", data=ethanol.columns)
    point = {"E": [0.8], "C": [12]}
    expected = varying.interval(point, coverage=0.9)
    close(varying.interval(point, 0.9).upper, expected.upper)
    close(varying.interval([0.8], [12], coverage=0.9).upper, expected.upper)
    close(varying.interval({"E": [0.8], "C": [7]}, z=12, coverage=0.9).upper, expected.upper)
    with pytest.raises(nl.LoessError, match="z or the coverage"):
        varying.interval(point, [12])
    with pytest.raises(nl.LoessError, match="coverage is 12"):
        varying.interval(point, 12)
    curve = local.fit("NOx ~ E", data=ethanol.columns)
    for method in (curve.predict, curve.interval, curve.variance, curve.standard_errors):
        with pytest.raises(nl.LoessError, match="a model that has none"):
            method([0.8], z=0.9)


def test_least_squares_doubts_points_that_the_data_do_not_determine():
    model = analysis.least_squares(np.c_[X[:, 0], 2 * X[:, 0]], Y)
    close(model.predict([0.3, 0.6]), analysis.least_squares(X[:, 0], Y).predict([0.3]))
    with pytest.warns(nl.PseudoinverseWarning, match="2 of the 3 terms") as caught:
        model.interval([[0.3, 0.6], [1, 0]])
    assert len(caught) == 1 and "at 1 of the points" in str(caught[0].message)
    for call in (model.operator, lambda at: analysis.bootstrap(model, at)):
        with pytest.warns(nl.PseudoinverseWarning):
            call([1, 0])


def test_an_additive_fit_doubts_linear_terms_that_follow_from_each_other():
    with pytest.warns(nl.PseudoinverseWarning, match="slopes are arbitrary"):
        analysis.additive(np.c_[X, 2 * X[:, 0] + 1], Y, linear=[0, 2])
    close(analysis.additive(X, Y, linear=[0, 1]).s, analysis.least_squares(X, Y).s)


def test_the_levels_of_a_fit_are_sorted():
    levels = pd.Categorical(np.where(TABLE.g, "high", "low"), ["low", "high"], ordered=True)
    model = analysis.by_level(X[:, 0], Y, levels)
    assert list(model.fits) == ["high", "low"]
    close(model.predict([0.5])[0], model.fits["high"].predict([0.5]))
