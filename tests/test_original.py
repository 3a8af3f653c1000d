"""The original code behind the five calls."""

import os
import pickle

import numpy as np
import pytest
from helpers import close, cloud, counts, fitted, needs_skmisc, set_up, wave

import netlib_loess as nl
from netlib_loess import original
from netlib_loess._binding import scikit_misc

pytestmark = [needs_skmisc, pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")]
OPTIONS = [
    {},
    {"span": 0.4, "degree": 1, "family": "symmetric", "iterations": 2},
    {"surface": "direct", "statistics": "exact"},
    {"parametric": [True, False], "drop_square": [True, False], "normalize": False, "cell": 0.1},
]


def abort(*_):
    os.abort()


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("options", OPTIONS)
def test_the_original_gives_our_digits(options, weighted):
    x, y = cloud(120, 2)
    found = []
    for calls in (nl, original):
        lo, null = (
            fitted(x, y, 1 + x[:, 0] * weighted, calls, edition="2006", **options | extra)
            for extra in ({}, {"span": 0.95})
        )
        test = calls.anova(null, lo)
        lo.out.s *= 2
        pre = calls.predict(x[:5], lo, se=True)
        is_robust = lo.model.family == "symmetric"
        assert np.isnan(lo.out.pseudovalues).all() != is_robust
        fields = [name for name in lo.out._fields if is_robust or name != "pseudovalues"]
        out = [getattr(lo.out, name) for name in fields]
        found.append(
            [*out, pre.fit, pre.se_fit, pre.df, test.F_value, calls.pointwise(pre, 0.9).upper]
        )
    for index, (mine, reference) in enumerate(zip(*found), 1):
        close(mine, reference, 1e-7 if index == len(found[0]) else 1e-10)


def test_the_original_s_singularities_are_warnings():
    with pytest.warns(nl.PseudoinverseWarning):
        lo, mine = (
            fitted(*counts(200, 150, 0), None, c, span=0.3, edition="2006") for c in (original, nl)
        )
    close(
        original.predict([1, 2], lo, se=True).se_fit, nl.predict([1, 2], mine, se=True).se_fit, 1e-8
    )


def test_the_original_is_guarded(monkeypatch):
    with pytest.raises(nl.LoessError, match="k>d2MAX"):  # a crash, if it were let through
        fitted(*cloud(200, 5), None, original)
    with pytest.raises(nl.LoessError, match="edition '2006'"):
        fitted(*wave(40), None, original, edition="1992")
    with pytest.raises(nl.LoessError, match="does not expose kd_tree.vval"):
        _ = fitted(*wave(40), None, original).kd_tree.vval
    monkeypatch.setattr(scikit_misc, "fit_job", abort)
    with pytest.raises(nl.LoessError, match="crashed"):
        original.loess(set_up(*wave(40), None, original))


@pytest.mark.parametrize("p", [1, 3])
@pytest.mark.parametrize("zeros", [False, True])
@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
@pytest.mark.parametrize("surfaces", ["direct direct", "interpolate direct", "interpolate " * 2])
def test_predictions_use_the_prior_weights_once(p, zeros, family, surfaces):
    x, y = cloud(90, p)
    y[::20] += 3
    weights = (0.2 + 4 * x[:, 0]) * (np.arange(90) % 7 >= zeros)
    first, second = surfaces.split()
    options = {"family": family, "surface": first, "parametric": [0, 1, 0][:p], "edition": "2006"}
    found, limits = [], []
    for calls in (original, nl):
        lo = fitted(x, y, weights, calls, **options)
        lo.control.surface = second
        pre = calls.predict(x[:9], lo, se=not zeros)
        plain = calls.predict(x[:9], lo).fit
        if first == second:
            close(plain, lo.out.fitted_values[:9])
        limits.append(plain if zeros else calls.pointwise(pre).upper)
        found.append([plain, pre.fit, pre.df, lo.out.robust])
        if not zeros:
            found[-1].append(pre.se_fit)
    for pair in zip(*found):
        close(*pair)
    close(*limits, 1e-7)  # the original's t quantile is good to about 8 digits


def test_a_zero_weight_refuses_standard_errors():
    x, y = wave(40)
    with pytest.raises(nl.LoessError, match="if a weight is zero"):
        original.predict([0.5], fitted(x, y, x != 0.5, original), se=True)


def test_the_numbers_are_not_our_engine_s(monkeypatch):
    x, y = wave(40)
    lo = fitted(x, y, 1 + x, original, surface="direct")
    unknown = nl.predict(x, lo)
    unknown.fit[:] = np.nan
    monkeypatch.setattr(original.five_calls, "predict", lambda *_, **__: unknown)
    close(original.predict(x, lo).fit, lo.out.fitted_values)


@pytest.mark.parametrize("name", ["s", "enp", "one_delta", "two_delta"])
def test_statistics_set_by_hand_are_refused(name):
    lo, null = (fitted(*wave(40), None, original, span=span) for span in (0.5, 1))
    pre = original.predict([0.5], lo, se=True)
    pre.df += 1
    with pytest.raises(nl.LoessError, match="by hand"):
        original.pointwise(pre)
    setattr(lo.out, name, getattr(lo.out, name) * 0.99)
    with pytest.raises(nl.LoessError, match=f"out.{name} that was set by hand"):
        original.anova(null, lo)
    if "delta" in name:
        with pytest.raises(nl.LoessError, match="by hand"):
            original.predict([0.5], lo, se=True)


def test_the_child_s_work_can_be_pickled(monkeypatch):
    jobs = []

    def call_once(function, request, real=original.call_once):
        jobs.append(request[0])
        return real(*pickle.loads(pickle.dumps((function, request))))

    monkeypatch.setattr(original, "call_once", call_once)
    lo, null = (fitted(*wave(40), None, original, span=span) for span in (0.5, 1))
    original.pointwise(original.predict([0.5], lo, se=True))
    original.anova(null, lo)
    assert len(set(jobs)) == 4
