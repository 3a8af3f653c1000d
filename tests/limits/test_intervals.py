"""Prediction limits, and what every kind of limit refuses."""

import io

import numpy as np
import pandas as pd
import pytest
from helpers import close, cloud, in_r, needs_r, r_vector, wave
from matplotlib.figure import Figure
from simulations import FITS, Sample, long_tailed, normal, share_inside

import netlib_loess as nl
from netlib_loess import analysis, local, plots

X, Y = wave(100)
W = 1 + np.arange(100) % 4


@pytest.mark.parametrize("kind", FITS)
@pytest.mark.parametrize("factor", [0.01, 100])
def test_the_unit_of_the_weights_does_not_change_prediction_limits_at_the_data(kind, factor, rng):
    sample = Sample(rng, normal, 100, weighted=True)
    before = FITS[kind](sample).interval(kind="prediction")
    sample.weights *= factor
    close(FITS[kind](sample).interval(kind="prediction").upper, before.upper, 1e-8)


@needs_r
def test_a_new_row_has_its_own_weight_as_in_r_s_lm():
    limits = analysis.least_squares(X, Y, weights=W).interval(kind="prediction")
    model = f"lm(y ~ x, list(x={r_vector(X)}, y={r_vector(Y)}), weights={r_vector(W)})"
    close(limits.upper, in_r(f'suppressWarnings(predict({model}, interval="prediction"))[, 3]'))


def test_at_new_points_a_weighted_fit_asks_for_weights():
    model = nl.fit(X, Y, weights=W)
    with pytest.warns(nl.WeightsWarning, match="weights of 1 to 4. Pass weights="):
        assumed = model.interval([0.5], kind="prediction")
    assert assumed.upper == model.interval([0.5], kind="prediction", weights=1).upper
    assert nl.fit(X, Y, weights=np.ones(100)).interval([0.5], kind="prediction").upper > 0


def test_a_row_of_weight_0_could_be_anything():
    limits = nl.fit(X, Y, weights=X > 0.025).interval(kind="prediction")
    assert (limits.upper[:2] == np.inf).all() and np.isfinite(limits.upper[2:]).all()


def test_many_rows_of_weight_0_are_named():
    model = nl.fit(X, Y, weights=np.arange(100) % 2)
    with pytest.warns(nl.WeightsWarning, match="50 of the 100 rows have a weight of 0"):
        model.interval()
    assert model.s < 0.75 * nl.fit(X[1::2], Y[1::2]).s


def test_robust_prediction_limits_hold_long_tails(rng):
    shares = []
    for _ in range(200):
        sample = Sample(rng, long_tailed, 100, weighted=False)
        limits = FITS["robust"](sample).interval(kind="prediction")
        shares.append(share_inside(limits, sample.draw()))
    assert 0.943 < np.mean(shares) < 0.968


def test_with_too_few_rows_for_the_quantile_they_are_no_narrower_than_t():
    model = nl.fit(X[::7], Y[::7], family="symmetric", span=1)
    limits, inner = (model.interval(coverage=0.999, kind=k) for k in ("prediction", "confidence"))
    t = (inner.upper - inner.fit) / model.standard_errors()
    assert (limits.upper - limits.fit > t * np.hypot(model.s, model.standard_errors())).all()


SURFACE, ROBUST = nl.fit(*cloud(60, 2)), nl.fit(X, Y, family="symmetric")
REFUSED = [
    (SURFACE, {"variance": "local"}, "one predictor"),
    (SURFACE, {"variance": "ar1"}, "one predictor"),
    (SURFACE, {"simultaneous": True}, "one predictor"),
    (ROBUST, {"variance": "local"}, "robust"),
    (ROBUST, {"variance": "ar1"}, "robust"),
    (nl.fit(X, Y), {"variance": "ar1", "kind": "prediction"}, "no prediction limits"),
    (nl.fit(X, Y), {"simultaneous": True, "kind": "prediction"}, "not for new rows"),
    (nl.fit(X, Y), {"simultaneous": True, "variance": "local"}, "no simultaneous band"),
    (nl.fit(X, Y), {"variance": "AR1"}, "Use 'constant', 'local' or 'ar1'"),
    (nl.fit(X, Y), {"simultaneous": "yes"}, "True or False"),
    (local.fit(X, Y, W), {"simultaneous": True}, "depends on z"),
    (local.fit(X, Y), {"simultaneous": True, "radius": 0.5}, "own bandwidth"),
]


@pytest.mark.parametrize(("model", "options", "words"), REFUSED)
def test_what_has_no_recipe_is_refused(model, options, words):
    with pytest.raises(nl.LoessError, match=words):
        model.interval(**options)


CHOICES = [{"variance": "local"}, {"variance": "ar1"}, {"simultaneous": True}]


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_points_outside_missing_or_none(options, surface):
    model = nl.fit(X, Y, span=0.4, surface=surface, missing="drop")
    points, inside = [0.3, np.nan, 1.05], model.interval([0.3], **options).upper[0]
    extended = model.interval(points, outside="direct", **options).upper
    close(extended[:2], [inside, np.nan])
    direct = nl.fit(X, Y, span=0.4, surface="direct").interval([1.05], **options)
    close(extended[2], direct.upper[0], 0.02)
    close(model.interval(points, outside="nan", **options).upper, [inside, np.nan, np.nan])
    assert model.interval([], **options).upper.shape == (0,)


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_the_units_of_y_and_of_the_weights_do_not_matter(options, unit):
    expected = nl.fit(X, Y, weights=W, span=0.4).interval(**options).upper
    found = nl.fit(X, Y * unit, weights=W / unit, span=0.4).interval(**options).upper
    close(found / unit, expected, 1e-8)


@pytest.mark.parametrize("options", CHOICES, ids=str)
def test_an_exact_fit_has_limits_of_no_width(options):
    limits = nl.fit(X, 2 * X).interval(**options)
    close(limits.upper, 2 * X)


def band_of(ax):
    """The heights of the shaded band's two edges, at its left end."""
    corners = ax.collections[0].get_paths()[0].vertices
    return np.unique(corners[corners[:, 0] == corners[:, 0].min(), 1])


@pytest.mark.parametrize("options", CHOICES, ids=str)
def test_the_plots_and_the_command_give_the_same_limits(options, run):
    model = nl.fit(X, Y, span=0.4)
    limits = model.interval(**options)
    close(band_of(model.plot(Figure().subplots(), **options)), [limits.lower[0], limits.upper[0]])
    variance = options.get("variance", "constant")
    errors = model.slope_errors(variance=variance)[:, 0]
    low, high = band_of(plots.slope(model, Figure().subplots(), **options))
    is_wide = (high - low) / 2 > 2.9 * errors[0]
    assert high - low > 3.9 * errors[0] and is_wide == ("simultaneous" in options)

    pd.DataFrame({"x": X, "y": Y}).to_csv("t.csv", index=False)
    flags = ["--simultaneous"] if "simultaneous" in options else ["--variance", variance]
    flags += ["--coverage", 0.95, "--se", "--slopes"]
    fitting = ["fit", "t.csv", "--response", "y", "--span", 0.4, "--save", "m", "--plot", "p.png"]
    for words in (fitting, ["predict", "m", "t.csv"]):
        table = pd.read_csv(io.StringIO(run(*words, *flags)[1]))
        close(table.upper, limits.upper)
        close(table.se_fit, model.standard_errors(variance=variance))
        close(table.se_slope_x, errors)


def test_the_command_weighs_a_new_row(run, refusal):
    pd.DataFrame({"x": X, "y": Y, "w": W / 100}).to_csv("t.csv", index=False)
    words = ["fit", "t.csv", "--response", "y", "--predictors", "x", "--weights", "w"]
    limits = ["--coverage", 0.95, "--kind", "prediction"]
    table = pd.read_csv(io.StringIO(run(*words, *limits)[1]))
    close(table.upper, nl.fit(X, Y, weights=W).interval(kind="prediction").upper)
    assert "new rows of weight 1" in run(*words, *limits, "--at", "t.csv")[2]
    assert "Add --coverage" in refusal(*words, "--simultaneous")
    assert "Add --se" in refusal(*words, "--variance", "local")
    assert "Use --kind confidence" in refusal(*words, *limits, "--variance", "ar1")
