"""Tests of robust fits and of levels, and the bootstrap."""

import warnings

import numpy as np
import pytest
from helpers import close, wave

import netlib_loess as nl
from netlib_loess import analysis, local

GAS = nl.datasets.gas()
ROBUST = [nl.fit(GAS.x, GAS.y, span=span, family="symmetric") for span in (1, 2 / 3)]


def test_robust_fits_are_tested_on_the_alternative_s_pseudovalues():
    test = analysis.f_test(*ROBUST)
    close([test.F_value, test.dfn, test.dfd], [10.8194282, 3.3150817, 15.8605331], 1e-8)
    close(test.Pr_F, 0.00031815, 2e-5)
    plain = nl.fit(GAS.x, ROBUST[1].pseudovalues, span=2 / 3)
    close(analysis.nonlinearity_test(ROBUST[1]).F_value, analysis.nonlinearity_test(plain).F_value)


def test_anova_of_robust_fits_keeps_its_numbers_and_names_f_test():
    with pytest.warns(nl.ComparisonWarning, match="Use analysis.f_test"):
        test = nl.anova(*ROBUST)
    assert test == nl.anova(*(fit.__loess_struct__() for fit in ROBUST))


def test_a_larger_model_that_fits_worse_is_named():
    x, y = wave(100)
    with pytest.warns(nl.ComparisonWarning, match="The larger model fits worse"):
        test = analysis.f_test(nl.fit(x, y), nl.fit(np.sin(np.arange(100)), y, span=0.3))
    assert test.Pr_F == 1


def compare_levels(rng, ranges, span, shift=0):
    """Of 60 samples: whether each found a difference, and whether it warned."""
    found, level = [], np.arange(100) % 2
    for _ in range(60):
        x = rng.uniform(*np.array(ranges)[level].T)
        y = np.sin(x) + shift * level + 0.1 * rng.standard_normal(100)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            test = analysis.f_test(
                nl.fit(x, y, span=span), analysis.by_level(x, y, level, span=span)
            )
        found.append([test.Pr_F < 0.05, any("smaller span" in str(w.message) for w in caught)])
    return np.transpose(found)


RANGES = [[(0, 10), (0, 10)], [(0, 10), (5, 10)], [(0, 6), (4, 10)]]


@pytest.mark.parametrize("ranges", RANGES)
def test_the_span_s_bias_does_not_pass_for_a_difference(ranges, rng):
    differs, warned = compare_levels(rng, ranges, 0.75)
    assert differs.mean() > 0.2 and np.mean(differs & ~warned) <= 0.05


@pytest.mark.parametrize("ranges", RANGES)
def test_with_a_span_that_suits_it_is_quiet_and_has_power(ranges, rng):
    differs, warned = compare_levels(rng, ranges, 0.2)
    assert differs.mean() < 0.12 and warned.mean() < 0.06
    differs, warned = compare_levels(rng, ranges, 0.2, shift=0.5)
    assert differs.mean() > 0.9 and warned.mean() < 0.06


def test_unequal_spreads_do_not_pass_for_a_difference(rng):
    x, level, found = np.linspace(0, 1, 100), np.arange(100) % 5 == 0, []
    for _ in range(60):
        y = np.where(level, 3, 1) * rng.standard_normal(100)
        for weights in None, np.where(level, 1 / 9, 1):
            fits = nl.fit(x, y, weights=weights), analysis.by_level(x, y, level, weights=weights)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                differs = analysis.f_test(*fits).Pr_F < 0.05
            found.append([differs, any("differ in spread" in str(w.message) for w in caught)])
    (differs, warned), cured = np.transpose(found[::2]), np.mean(found[1::2], 0)
    assert differs.mean() > 0.5 and np.mean(differs & ~warned) <= 0.05 and cured.max() < 0.12


@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
def test_the_bootstrap_s_limits_hold_their_own_fit(family):
    model = nl.fit("NOx ~ E", data=nl.datasets.ethanol().columns, family=family)
    bands = analysis.bootstrap(model)
    assert (bands.lower < bands.fit).all() and (bands.fit < bands.upper).all()


def test_the_bootstrap_s_recipe_by_whole_matrices():
    (x, y), w = wave(40), 1 + np.arange(40) % 3
    model = nl.fit(x, y, weights=w, span=0.5)
    operator, rest = model.operator([0.5]), np.eye(40) - model.operator()
    pool = np.sqrt(w) * model.residuals / np.sqrt(w * (rest**2 @ (1 / w)))
    errors = np.random.default_rng(3).choice(pool - pool.mean(), (199, 40)).T / np.sqrt(w)[:, None]
    pivots = np.sort(operator @ errors / np.sqrt(w @ (rest @ errors) ** 2))[0]
    bands = analysis.bootstrap(model, [0.5], replicates=199, seed=3)
    close(np.r_[bands.upper, bands.lower], bands.fit - np.sqrt(model.rss) * pivots[[4, -5]])


def test_rows_of_weight_0_do_not_widen_a_robust_fit_s_bands(rng):
    x = np.linspace(0, 1, 300)
    y, w = x + 0.1 * rng.standard_normal(300), np.arange(300) % 3 == 0
    with_them = analysis.bootstrap(nl.fit(x, y, weights=w, family="symmetric"), x[w])
    without = analysis.bootstrap(nl.fit(x[w], y[w], family="symmetric"))
    assert 0.9 < with_them.se.mean() / without.se.mean() < 1.1


def test_direct_fits_of_many_rows_need_no_square_matrix():
    x, y = wave(10_500)
    for model in nl.fit(x, y, surface="direct"), local.fit(x, y, radius=0.01):
        bands = analysis.bootstrap(model, [0.3, 0.6], replicates=40)
        close(bands.se, model.standard_errors([0.3, 0.6]), 0.4)


def test_an_exact_fit_has_bands_of_no_width():
    x = np.arange(30.0)
    close(analysis.bootstrap(nl.fit(x, 0 * x + 3)).upper, 0 * x + 3)
