"""docs/analysis.md."""

import numpy as np
import pytest
from helpers import close, cloud, counts, wave

import netlib_loess as nl
from netlib_loess import analysis

X, Y = wave(60)
W = 1.0 + np.arange(1, 61) % 3


def test_weighted_least_squares_against_r():
    """anova(lm(y ~ a, d, weights = w), lm(y ~ poly(a, 3), d, weights = w)).

    tools/record_numbers.R has the call.
    """
    y = Y + 0.5 * np.cos(np.arange(1, 61) ** 2.0)
    test = analysis.f_test(*(analysis.least_squares(X, y, degree=d, weights=W) for d in (1, 3)))
    close(test.F_value, 36.9276109937, 1e-9)
    close(test.Pr_F, 5.92108129908e-11, 1e-9)


def test_prior_weights_enter_the_sums_and_the_traces():
    model, table = nl.fit(X, Y, weights=W), analysis.compare_spans(X, Y, [0.75], weights=W)
    balanced = np.sqrt(np.outer(W, 1 / W)) * model.operator()
    close(table.rss[0], W @ model.fitted_residuals**2)
    close([table.trace[0], table.enp[0]], [np.trace(balanced), np.sum(balanced**2)])


def test_sigma_is_from_the_smallest_span_that_leaves_residuals():
    table = analysis.compare_spans(*wave(20), [0.2, 0.5, 0.9], surface="direct")
    assert table.rss[0] < 1e-20
    close(table.cp[1:], analysis.compare_spans(*wave(20), [0.5, 0.9], surface="direct").cp)


def test_a_fit_s_warnings_go_to_its_note():
    table = analysis.compare_spans(*counts(200, 150, 0), [0.3, 0.9])
    assert "pseudoinverse" in table.note[0] and np.isfinite(table.gcv[0]) and not table.note[1]


def test_the_reference_gives_sigma():
    fits = {"line": analysis.least_squares(X, Y), "curve": analysis.smoother(nl.fit(X, Y))}
    reference = analysis.smoother(nl.fit(X, Y, span=0.3))
    table = analysis.compare_smoothers(fits, reference=reference)
    close(table.cp, [fit.rss / reference.s**2 - 60 + 2 * fit.trace for fit in fits.values()])


def test_the_simulated_p_value_counts_the_observed_f():
    y = Y - 0.9 * np.sin(6 * X)
    found = analysis.field_simulation(analysis.least_squares(X, y), nl.fit(X, y), replicates=99)
    above = np.sum(found.values >= found.test.F_value)
    assert 0 < above < 99 and found.Pr_F == (1 + above) / 100


def test_each_predictor_may_have_its_own_degree():
    x = cloud(80, 2)[0]
    y = x[:, 0] ** 2 + x[:, 1]
    close(analysis.additive(x, y, degree={"x0": 2, "x1": 1}).fitted_values, y)
    assert analysis.additive(x, y, degree={"x0": 1, "x1": 2}).rss > 1e-4


def test_the_average_shift_of_the_curves_stays_in_an_additive_fit():
    x, y = cloud(120, 2)
    model = analysis.additive(x, y)
    partial = [term + model.residuals for term in model.components().values()]
    shifts = [-nl.fit(column, v).fitted_residuals.mean() for column, v in zip(x.T, partial)]
    close(model.fitted_values.mean() - y.mean(), np.mean(shifts), 1e-8)


def test_bootstrap_limits_are_percentiles_of_the_replicates():
    model, at = nl.fit(X, Y), [0.3, 0.7]
    bands = analysis.bootstrap(model, at, replicates=2000, coverage=0.8)
    close(
        np.array([bands.lower, bands.upper]),
        np.quantile(bands.replicates, [0.1, 0.9], axis=0, method="weibull"),
    )
    close(bands.se, bands.replicates.std(0, ddof=1))
    assert bands.replicates.mean(0) == pytest.approx(bands.fit, abs=4 * bands.se.max() / 2000**0.5)
