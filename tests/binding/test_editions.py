"""docs/editions.md, a row of its tables at a time."""

import numpy as np
import pytest
from helpers import EDITIONS, close, cloud, fitted, wave

import netlib_loess as nl
from netlib_loess import ports

every_edition = pytest.mark.parametrize("edition", EDITIONS)
X, Y = wave(60)
W = 1.0 + np.arange(1, 61) % 3


@every_edition
def test_a_point_on_a_cut(edition):
    model = nl.fit(*cloud(300, 3), span=0.3, normalize=False, edition=edition)
    on = cloud(40, 3, seed=1)[0] * 0.8 + 0.1
    step = 1e-12 * (np.arange(3) == model.kd_tree.a[0] - 1)
    on[:, model.kd_tree.a[0] - 1] = model.kd_tree.xi[0]
    low, high = model.predict(on - step), model.predict(on + step)
    assert np.abs(high - low).max() > 1e-3
    close(model.predict(on), high if edition == "1992" else low, 1e-9)


@every_edition
def test_rows_in_a_neighbourhood(edition):
    q = ports.trace(*wave(100), span=0.29, edition=edition)["q"]  # 100 * 0.29 is just below 29
    assert q == (29 if edition == "r" else 28)


@every_edition
def test_wait_to_decide(edition):
    assert np.isfinite(fitted(*wave(500), edition=edition).out.diagonal).all() == (edition == "r")
    assert fitted(*wave(500), edition=edition, surface="direct").control.trace_hat == "exact"


def test_the_approximate_trace_s_constant_is_single_precision_in_the_classic_editions():
    old, later, r = (nl.fit(X, Y, trace_hat="approximate", edition=e).trace_hat for e in EDITIONS)
    assert old == later and 1e-12 < abs(old / r - 1) < 2**-23


@every_edition
def test_parametric_columns_in_the_tree(edition):
    x, y = cloud(200, 3)
    lo = fitted(
        x + np.array([0, 10, 20]), y, parametric=[1, 1, 0], normalize=False, edition=edition
    )
    assert lo.kd_tree.vert[:3].round().tolist() == ([20, 0, 10] if edition == "r" else [20, 10, 0])


@pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")
@every_edition
def test_robust_rounds_and_their_weights(edition):
    one_round = 2 if edition == "r" else 1
    lo = fitted(X, Y, W, family="symmetric", iterations=one_round, edition=edition)
    sizes = np.abs(fitted(X, Y, W, edition=edition).out.fitted_residuals)
    bisquare = np.clip(1 - (sizes / (6 * np.median(sizes))) ** 2, 0, 1) ** 2
    close(lo.out.robust, bisquare * (1 if edition == "r" else W), 1e-5)


@every_edition
def test_the_weights_in_a_direct_robust_fit_s_standard_errors(edition):
    model = nl.fit(X, Y, family="symmetric", surface="direct", edition=edition)
    weights = model.robust if edition == "r" else np.ones(60)
    rows = nl.fit(X, Y, weights=weights, surface="direct").operator([0.3, 0.7])
    close(model.standard_errors([0.3, 0.7]), model.s * np.linalg.norm(rows, axis=1))
    if edition == "r":
        # loess(y ~ a, family = "symmetric", surface = "direct"), in tools/record_numbers.R
        close(model.standard_errors([0.3, 0.7]), [0.0586378851895, 0.0587806449938], 1e-9)


@pytest.mark.parametrize("edition", ["1992", "2006"])
def test_a_classic_surface_goes_on_for_half_a_percent(edition):
    model = nl.fit(np.linspace(0, 100, 60), Y, edition=edition)
    assert np.isfinite(model.predict([-0.49, 100.49])).all()
    for beyond in (-0.6, 100.6):
        with pytest.raises(nl.ExtrapolationError):
            model.predict(beyond)


def test_edition_r_s_surface_ends_with_the_data():
    with pytest.warns(nl.ExtrapolationWarning):
        values = nl.fit(np.linspace(0, 100, 60), Y).predict([-0.001, 0, 100, 100.001])
    assert np.isnan(values).tolist() == [True, False, False, True]


@pytest.mark.filterwarnings("ignore::netlib_loess.ChernobylWarning")
@every_edition
def test_standard_errors_at_degree_0(edition):
    model = nl.fit(X, Y, degree=0, edition=edition)
    if edition == "r":
        close(model.standard_errors(0.5), model.s * np.linalg.norm(model.operator(0.5), axis=1))
    else:
        with pytest.raises(nl.LoessError) as caught:
            model.standard_errors(0.5)
        assert caught.value.code == 196


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
@every_edition
def test_with_ties_only_the_1992_tree_depends_on_the_order_of_the_rows(edition, ethanol, rng):
    orders = [rng.permutation(88) for _ in range(8)]
    fits = [fitted(ethanol.x[o], ethanol.y[o], span=0.25, edition=edition) for o in orders]
    trees = {tuple(lo.kd_tree.xi.round(9)) for lo in fits}
    assert (len(trees) > 1) == (edition == "1992")


@pytest.mark.parametrize("se", [False, True])
def test_a_direct_robust_fit_keeps_its_prior_weights(se):
    """predict(loess(y ~ a, d, weights = w, family = "symmetric", surface = "direct"), z)."""
    y = Y + 0.5 * np.cos(np.arange(1, 61) ** 2.0)
    lo = fitted(X, y, W, family="symmetric", surface="direct", edition="r")
    close(nl.predict([0.3, 0.7], lo, se=se).fit, [0.988778968642, -0.74678555771], 1e-9)


@every_edition
def test_rounding_noise_makes_no_outliers(edition):
    assert nl.fit(X, 5 + 2 * X, family="symmetric", edition=edition).robust.min() > 0.5
