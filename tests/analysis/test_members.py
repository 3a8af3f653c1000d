"""What the docstrings of analysis and local promise."""

import numpy as np
import pytest
from helpers import close, cloud, wave

import netlib_loess as nl
from netlib_loess import analysis, local

X, Y = wave(60)
W = 1.0 + np.arange(60) % 3


def test_cv_is_nan_if_the_curve_must_pass_through_a_row():
    x = np.r_[np.arange(59) % 2, 2]  # a parabola has a term to spare for the last row
    fits = {degree: analysis.least_squares(x, Y, degree=degree) for degree in (1, 2)}
    table = analysis.compare_smoothers(fits)
    close(fits[2].fitted_values[-1], Y[-1])
    assert np.isnan(table.cv).tolist() == [False, True] and np.isfinite(table.gcv).all()
    assert table.best("cv") == 0
    with pytest.raises(nl.LoessError, match="No fit has a cv"):
        analysis.compare_smoothers({"parabola": fits[2]}).best("cv")


def test_cv_is_nan_for_a_span_that_interpolates():
    table = analysis.compare_spans(*wave(20), [0.2, 0.5], surface="direct")
    assert np.isnan(table.cv).tolist() == [True, False]


def test_cv_is_the_weighted_error_of_predicting_rows_left_out():
    errors = [
        Y[i] - np.polyval(np.polyfit(X, Y, 3, w=np.sqrt(W) * (np.arange(60) != i)), X[i])
        for i in range(60)
    ]
    table = analysis.compare_smoothers({"cubic": analysis.least_squares(X, Y, degree=3, weights=W)})
    close(table.cv[0], np.mean(W * np.square(errors)))


def test_only_a_loess_fit_has_a_span_and_the_most_flexible_gives_sigma():
    fits = {
        "loess": nl.fit(X, Y, span=0.6),
        "local": local.fit(X, Y, fraction=0.3),
        "line": analysis.least_squares(X, Y),
    }
    table = analysis.compare_smoothers(fits)
    assert table.label == tuple(fits) and len(table) == 3
    close(table.span, [0.6, np.nan, np.nan])
    close(table.cp, table.rss / fits["local"].s ** 2 - 60 + 2 * table.trace)


def test_the_default_spans_and_criterion():
    table = analysis.compare_spans(X, Y)
    close(table.span, np.linspace(0.1, 1, 19))
    assert table.best() == np.nanargmin(table.gcv)
    assert analysis.select_span(X, Y) == table.span[table.best()]


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: analysis.compare_smoothers({"robust": fit}),
        lambda fit: analysis.field_simulation(analysis.least_squares(X, Y), fit),
        lambda fit: analysis.compare_spans(X, Y, family="symmetric"),
        lambda fit: analysis.additive(X, Y, family="symmetric"),
        lambda fit: analysis.by_level(X, Y, X > 0.5, family="symmetric"),
    ],
)
def test_robust_fits_are_refused(call):
    with pytest.raises(nl.LoessError, match="not linear in y"):
        call(nl.fit(X, Y, family="symmetric"))


def test_the_nonlinearity_test_is_the_f_test_of_a_polynomial():
    model = nl.fit(X, Y, weights=W, span=0.5)
    for options, degree in (({}, 1), ({"degree": 2}, 2)):
        found = analysis.nonlinearity_test(model, **options)
        expected = analysis.f_test(analysis.least_squares(X, Y, weights=W, degree=degree), model)
        close([found.F_value, found.dfn], [expected.F_value, expected.dfn])
        close(found.s, analysis.smoother(model).s)
    with pytest.raises(nl.LoessError, match="The null must have more"):
        analysis.nonlinearity_test(model, 10)


def test_the_default_replicates_coverage_and_seed():
    line, model = analysis.least_squares(X, Y), nl.fit(X, Y)
    values = analysis.field_simulation(line, model).values
    given = analysis.field_simulation(line, model, replicates=1200, errors="normal", seed=0)
    close(values, given.values)
    bands = analysis.bootstrap(model, [0.5])
    seeded = analysis.bootstrap(model, [0.5], replicates=200, seed=np.random.default_rng(0))
    close(bands.replicates, seeded.replicates)
    close(
        np.r_[bands.lower, bands.upper],
        np.quantile(bands.replicates, [0.025, 0.975], method="weibull"),
    )


def test_additive_components_have_a_weighted_mean_of_0_and_add_up():
    x, y = cloud(60, 3)
    model, points = analysis.additive(x, y, weights=W, linear=1), (x[:5] + x[5:10]) / 2
    assert np.abs(np.array(list(model.components().values())) @ W).max() < 1e-9
    close(model.intercept + sum(model.components().values()), model.fitted_values)
    close(model.intercept + sum(model.components(points).values()), model.operator(points) @ y)


def test_levels_pool_s_and_keep_their_own():
    model = analysis.by_level(X, Y * W, W, statistics="exact")
    own = [nl.fit(X[k::3], (Y * W)[k::3], statistics="exact") for k in range(3)]
    close([fit.s for fit in model.fits.values()], [fit.s for fit in own])
    close(model.s**2, sum(fit.rss for fit in own) / sum(fit.one_delta for fit in own))
    pooled = [fit.standard_errors([0.3, 0.6]) * model.s / fit.s for fit in own]
    close(model.standard_errors([0.3, 0.6]), np.array(pooled))


def test_least_squares_has_all_products_up_to_its_degree():
    x, y = cloud(60, 2)
    a, b = x.T
    design = np.column_stack([a**i * b**j for i in range(4) for j in range(4 - i)])
    model = analysis.least_squares(x, y, degree=3)
    close(model.fitted_values, design @ np.linalg.lstsq(design, y, rcond=None)[0])
    assert model.trace == model.enp == 10


def test_of_a_fraction_and_a_radius_the_larger_holds():
    by_fraction = local.fit(X, Y, fraction=0.3).estimates.bandwidth
    assert by_fraction.min() < 0.2 < by_fraction.max()
    found = local.fit(X, Y, fraction=0.3, radius=0.2).estimates.bandwidth
    close(found, np.maximum(by_fraction, 0.2))


def test_a_radius_at_points_takes_the_place_of_the_model_s():
    found = local.fit(X, Y, radius=0.4).predict([0.5], radius=0.15)
    close(found, local.fit(X, Y, radius=0.15).predict([0.5]))


def test_a_product_kernel_ranks_neighbours_by_their_largest_offset():
    x, y = cloud(60, 2)
    model, offsets = local.fit(x, y, product=True, fraction=0.5, degree=0), np.abs(x - x[0])
    bandwidth = np.sort(offsets.max(1))[29]
    weights = (np.clip(1 - (offsets / bandwidth) ** 3, 0, 1) ** 3).prod(1)
    close(model.estimates.bandwidth[0], bandwidth)
    close(model.fitted_values[0], np.average(y, weights=weights))


def test_a_period_adds_the_sine_and_then_the_cosine():
    hours = np.arange(24.0)
    sine, cosine = np.sin(np.pi * (hours - 1) / 12), np.cos(np.pi * (hours - 1) / 12)
    line, parabola = (local.fit(hours, Y[:24], period=24, degree=d) for d in (1, 2))
    assert abs(parabola.operator([1]) @ cosine - 1) < 1e-10 < abs(line.operator([1]) @ cosine - 1)
    uneven = local.fit(hours, 3 + sine, period=24, degree=1, weights=W[:24] + hours)
    close(uneven.predict([1]), [3])


def test_influence_is_for_a_row_of_weight_1():
    model = local.fit(X, Y, weights=W)
    close(model.influence() * W, np.diag(model.operator()))


def test_a_smaller_cut_is_closer_to_the_direct_fit():
    direct = local.fit(X, Y, fraction=0.4)
    trees = [local.fit(X, Y, fraction=0.4, surface="tree", cut=cut) for cut in (0.8, 0.1)]
    wide, narrow = (np.abs(tree.fitted_values - direct.fitted_values).max() for tree in trees)
    assert narrow < wide and 0 == direct.vertex_count < trees[0].vertex_count
    close(local.fit(X, Y, fraction=0.4, surface="tree").fitted_values, trees[0].fitted_values)
