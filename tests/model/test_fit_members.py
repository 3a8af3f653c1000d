"""What the docstrings of fit, its result and lowess promise."""

import numpy as np
import pytest
from helpers import EDITIONS, close, cloud, counts, in_r, needs_r, r_vector, wave

import netlib_loess as nl

every_edition = pytest.mark.parametrize("edition", EDITIONS)
classic_weights = pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")
X, Y = wave(60)
W = 1.0 + np.arange(60) % 3
SOME_ZERO = np.where(np.arange(60) % 4 == 1, 0, W)
SPIKED = Y + 5 * (np.arange(60) == 20)
AT = np.array([0.104, 0.333, 0.871])


def operator_by_hand(x, points, q, weights, degree=2):
    rows = []
    for point in points:
        distances = np.abs(x - point)
        tricube = np.clip(1 - (distances / np.sort(distances)[q - 1]) ** 3, 0, 1) ** 3
        root = np.sqrt(weights * tricube)
        design = np.vander(x - point, degree + 1, increasing=True)
        rows.append(np.linalg.pinv(root[:, None] * design)[0] * root)
    return np.array(rows)


def bisquare(residuals, median):
    return np.clip(1 - (residuals / (6 * median)) ** 2, 0, 1) ** 2


def from_r(code, **vectors):
    return in_r("".join(f"{name} <- {r_vector(v)}; " for name, v in vectors.items()) + code)


@classic_weights
@every_edition
def test_a_row_of_weight_0_takes_a_place_in_neighbourhoods(edition):
    options, kept = {"span": 0.5, "surface": "direct", "edition": edition}, SOME_ZERO > 0
    found = nl.fit(X, np.where(kept, Y, 1000), weights=SOME_ZERO, **options).predict(AT)
    close(found, operator_by_hand(X, AT, 30, SOME_ZERO) @ Y)
    without = nl.fit(X[kept], Y[kept], weights=W[kept], **options).predict(AT)
    assert np.abs(found - without).max() > 1e-3


@classic_weights
@every_edition
def test_the_residual_of_a_row_of_weight_0_counts_in_the_median(edition):
    kept = SOME_ZERO > 0
    y, options = np.where(kept, Y, 10), {"weights": 1.0 * kept, "edition": edition}
    e = nl.fit(X, y, **options).residuals
    model = nl.fit(X, y, family="symmetric", iterations=1 + (edition == "r"), **options)
    assert np.median(np.abs(e)) > 1.1 * np.median(np.abs(e[kept]))
    close(model.robust[kept], bisquare(e, np.median(np.abs(e)))[kept], 1e-5)


@needs_r
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_rows_of_weight_0_in_a_robust_fit_against_r(surface):
    y = np.where(SOME_ZERO > 0, SPIKED, 10)
    code = f"m <- loess(y ~ x, weights = w, family = 'symmetric', surface = '{surface}')"
    model = nl.fit(X, y, weights=SOME_ZERO, family="symmetric", surface=surface)
    expected = from_r(f"{code}; c(fitted(m), m$robust)", x=X, y=y, w=SOME_ZERO)
    close(np.r_[model.fitted_values, model.robust], expected, 1e-9)


@classic_weights
@pytest.mark.parametrize("edition", ["1992", "2006"])
def test_classic_robustness_weights_are_those_of_r_times_the_prior(edition):
    options = {"weights": SOME_ZERO, "family": "symmetric", "surface": "direct"}
    alone = nl.fit(X, SPIKED, iterations=5, **options).robust
    assert alone[20] == 0 and alone.max() <= 1 and alone[SOME_ZERO == 0].min() > 0
    close(nl.fit(X, SPIKED, iterations=4, edition=edition, **options).robust, alone * SOME_ZERO)


def test_errors_of_a_direct_robust_fit_have_robustness_weights_in_the_operator_alone():
    model = nl.fit(X, SPIKED, weights=W, family="symmetric", surface="direct")
    rows = operator_by_hand(X, AT, 45, W * model.robust)
    close(model.standard_errors(AT), model.s * np.sqrt(rows**2 @ (1 / W)))


def test_errors_of_an_interpolated_robust_fit_use_the_prior_weights_alone():
    model = nl.fit(X, SPIKED, weights=W, family="symmetric")
    rows = nl.fit(X, SPIKED, weights=W).operator(AT)
    close(model.standard_errors(AT), model.s * np.sqrt(rows**2 @ (1 / W)))


@needs_r
@pytest.mark.parametrize("weights", [np.ones(60), W], ids=["equal", "unequal"])
def test_errors_of_a_direct_robust_fit_against_r(weights):
    code = "m <- loess(y ~ x, weights = w, family = 'symmetric', surface = 'direct')"
    code += "; predict(m, data.frame(x = at), se = TRUE)$se.fit"
    model = nl.fit(X, SPIKED, weights=weights, family="symmetric", surface="direct")
    close(model.standard_errors(AT), from_r(code, x=X, y=SPIKED, w=weights, at=AT), 1e-9)


@every_edition
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_an_empty_neighbourhood_or_one_of_ties_is_a_span_error(edition, surface):
    for data, span, codes in (((X, Y), 0.01, {104, 120}), (counts(400, 0, 0), 0.3, {120, 121})):
        with pytest.raises(nl.SpanError) as caught:
            nl.fit(*data, span=span, surface=surface, edition=edition)
        assert caught.value.code in codes


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
@every_edition
@pytest.mark.parametrize(("p", "degree", "terms"), [(1, 2, 3), (2, 1, 3), (2, 2, 6)])
def test_no_more_rows_than_terms_stops_only_the_classic_editions(edition, p, degree, terms):
    def fit(rows):
        options = {"degree": degree, "surface": "direct", "edition": edition}
        return nl.fit(*cloud(40, p), neighbours=rows, **options)

    assert np.isfinite(fit(terms + 1).fitted_values).all()
    if edition == "r":
        with pytest.warns(nl.SmallSpanWarning):
            assert np.isfinite(fit(terms).fitted_values).all()
    else:
        with pytest.raises(nl.SpanError, match="span too small") as caught:
            fit(terms)
        assert caught.value.code == 104


def test_the_rows_of_a_neighbourhood_are_rounded_down():
    model = nl.fit(X, Y, weights=W, span=0.33, surface="direct")  # 19.8 rows
    close(model.operator(AT), operator_by_hand(X, AT, 19, W))


def test_degree_0_is_a_moving_average():
    model = nl.fit(X, Y, span=0.25, degree=0, surface="direct")
    close(model.predict(AT), operator_by_hand(X, AT, 15, 1, degree=0) @ Y)


@every_edition
@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
def test_statistics_do_not_change_the_fitted_values(edition, family):
    usual, exact, none = (
        nl.fit(X, SPIKED, statistics=statistics, family=family, edition=edition)
        for statistics in ("approximate", "exact", "none")
    )
    close(exact.fitted_values, usual.fitted_values)
    close(none.fitted_values, usual.fitted_values)
    assert np.isnan([none.s, none.enp, none.one_delta, none.two_delta, none.df]).all()


def test_smaller_cells_come_closer_to_the_direct_surface():
    x, y = wave(400)
    direct = nl.fit(x, y, surface="direct").fitted_values
    gaps = [np.abs(nl.fit(x, y, cell=c).fitted_values - direct).max() for c in (0.8, 0.2, 0.05)]
    assert gaps[0] > gaps[1] > gaps[2] > 0


def test_the_surface_is_a_plain_polynomial_in_a_parametric_predictor():
    data, steps = cloud(100, 2), np.linspace(0.1, 0.9, 7)
    for dropped, degree in ((None, 2), ("x1", 1)):
        model = nl.fit(*data, parametric="x1", drop_square=dropped, surface="direct")
        values = model.predict({"x0": 0.4, "x1": steps})
        assert np.abs(np.diff(values, degree + 1)).max() < 1e-10 < abs(np.diff(values, degree)[0])


def test_the_options_of_a_fit_make_the_same_fit():
    data = cloud(100, 2)
    options = {"degree": 1, "parametric": "x0", "family": "symmetric", "edition": "2006"}
    model = nl.fit(*data, neighbours=37, iterations=2, cell=0.1, **options)
    twin = nl.fit(*data, **model.options)
    assert twin.s == model.s and (twin.fitted_values == model.fitted_values).all()


def test_only_a_robust_fit_has_pseudovalues_and_they_draw_outliers_in():
    assert np.isnan(nl.fit(X, SPIKED).pseudovalues).all()
    model = nl.fit(X, SPIKED, family="symmetric")
    assert model.pseudovalues[20] == model.fitted_values[20] < SPIKED[20] - 4


def test_lowess_without_rounds_is_a_local_line_at_each_row(rng):
    order = rng.permutation(60)
    found = nl.lowess(X[order], SPIKED[order], f=0.5, iterations=0, delta=0)
    close(found, operator_by_hand(X, X[order], 30, 1, degree=1) @ SPIKED, 1e-7)


@pytest.mark.parametrize("method", ["slopes", "slope_errors", "operator"])
def test_a_point_beyond_the_data_warns(method):
    with pytest.warns(nl.ExtrapolationWarning):
        assert np.isnan(getattr(nl.fit(*wave(30)), method)([9.0])).all()


def test_a_file_that_cannot_be_opened_is_an_os_error(tmp_path):
    with pytest.raises(OSError):
        nl.load(tmp_path / "none")
