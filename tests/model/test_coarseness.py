"""An interpolated surface that is far from the local fits says so, where it is concluded from."""

import re
import warnings

import numpy as np
import pytest
from helpers import SHARED_HANDBOOK, cloud, in_r, needs_r, needs_r_package

import netlib_loess as nl
from netlib_loess import analysis
from netlib_loess._binding import stages

RNG = np.random.default_rng(0)
X = np.c_[RNG.random(400), np.exp(2 * RNG.standard_normal(400))]
Y = X[:, 0] + np.log1p(X[:, 1]) + 0.1 * RNG.standard_normal(400)
SKEWED = {"x": X, "y": Y, "degree": 1}
CONCLUSIONS = {
    "summary": lambda m: m.summary(),
    "standard_errors": lambda m: m.standard_errors(),
    "interval": lambda m: m.interval(X[:3]),
    "slope_errors": lambda m: m.slope_errors(),
    "smoother": lambda m: analysis.smoother(m).summary(),
    "bootstrap": lambda m: analysis.bootstrap(m, X[:3]),
    "nonlinearity_test": analysis.nonlinearity_test,
    "field_simulation": lambda m: analysis.field_simulation(analysis.least_squares(X, Y), m),
    "anova": lambda m: nl.anova(m, nl.fit(**SKEWED, span=2, surface="direct")),
    "compare_smoothers": lambda m: analysis.compare_smoothers({"a": m}),
    "compare_spans": lambda _: analysis.compare_spans(**SKEWED),
    "select_span": lambda _: analysis.select_span(**SKEWED, spans=[0.5, 0.75]),
    "aicc": lambda _: nl.fit(**SKEWED, span="aicc"),
    "by_level": lambda _: analysis.by_level(**SKEWED, levels=np.arange(400) % 2).summary(),
}


@pytest.mark.parametrize("name", CONCLUSIONS)
def test_each_conclusion_warns_once(name):
    model = nl.fit(**SKEWED)
    with pytest.warns(nl.PoorFitWarning, match='is coarse.*Use surface="direct"') as caught:
        CONCLUSIONS[name](model)
    assert [each.filename for each in caught if "coarse" in str(each.message)] == [__file__]


def test_smooth_warns_when_it_chooses_the_span():
    with pytest.warns(nl.PoorFitWarning, match="from the direct one"):
        nl.smooth(**SKEWED, span="aicc")


def test_fit_and_predict_pay_nothing_and_a_model_is_checked_once(monkeypatch):
    calls, surface = [], stages.surface
    monkeypatch.setattr(stages, "surface", lambda *a, **k: calls.append(a) or surface(*a, **k))
    model = nl.fit(*cloud(300, 2))
    model.predict()
    assert not calls
    model.summary(), model.interval(), analysis.nonlinearity_test(model)
    assert [len(points) for *_, points in calls if len(points) < 300] == [144]  # of the sample


def test_both_cures_work_and_structs_keep_their_own_messages():
    nl.fit(**SKEWED, surface="direct").summary()
    nl.fit(np.c_[X[:, 0], np.log1p(X[:, 1])], Y, degree=1).summary()
    lo = nl.fit(**SKEWED).__loess_struct__()
    nl.loess_summary(lo)
    assert nl.predict(X, lo, se=True).df > 0


def ratio_of(model):
    with pytest.warns(nl.PoorFitWarning) as caught:
        model.summary()
    return float(re.search(r"about (\S+) times", str(caught[0].message))[1])


@needs_r
def test_quakes():
    lat, long, depth = in_r('unlist(quakes[c("lat", "long", "depth")])').reshape(3, -1)
    assert ratio_of(nl.fit(np.c_[lat, long], depth)) == 1.1


@needs_r_package("MASS")
def test_boston_s_larger_model_fits_worse():
    columns = in_r('unlist(MASS::Boston[c("medv", "lstat", "crim")])').reshape(3, -1)
    data = dict(zip(("medv", "lstat", "crim"), columns))
    small, large = nl.fit("medv ~ lstat", data=data), nl.fit("medv ~ lstat + crim", data=data)
    assert ratio_of(large) == 0.74
    with pytest.warns(nl.LoessWarning) as caught:
        assert nl.anova(small, large).Pr_F < 1e-18
    assert any("The larger model fits worse" in str(each.message) for each in caught)
    with pytest.warns(nl.PoorFitWarning), pytest.raises(nl.LoessError, match="it fits worse"):
        analysis.f_test(small, large)


@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
def test_sound_data_set_off_no_warning(family):
    ethanol, air = nl.datasets.ethanol(), nl.datasets.air()
    models = [nl.fit(each.x, each.y, family=family) for each in (ethanol, air)]
    models += [nl.fit(*cloud(100, 2 + seed % 2, seed), family=family) for seed in range(100)]
    if SHARED_HANDBOOK.exists():
        galaxy = np.loadtxt(SHARED_HANDBOOK / "galaxy.csv", delimiter=",", skiprows=1)
        models.append(nl.fit(galaxy[:, :2], galaxy[:, 2], span=0.35, normalize=False))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        summaries = [model.summary() for model in models]
        analysis.compare_spans(ethanol.x, ethanol.y)
    assert all(summaries) and not caught
