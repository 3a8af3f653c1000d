import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, LOCFIT_KERNELS, close, cloud, in_r, needs_r_package, r_vector, wave

import netlib_loess as nl
from netlib_loess import analysis, local

POINTS = np.array([[0.02, 0.3], [0.4, 1.5], [0.93, 2.8]])
TABLE, LOCFIT = pd.read_csv(DATA / "local-data.csv"), pd.read_csv(DATA / "locfit.csv")
FORMS = {
    "line": ("y ~ a", {}),
    "weighted": ("y ~ a", {"weights": "w"}),
    "circular": ("y ~ a", {"period": 1}),
    "spherical": ("y ~ a + b", {}),
    "product": ("y ~ a + b", {"product": True, "cross_products": False}),
    "scaled": ("y ~ a + b", {"scale": "sd"}),
}


@pytest.mark.filterwarnings("ignore:With a period, a bare radius")  # LOCFIT's is a chord too
@pytest.mark.parametrize("kernel", LOCFIT_KERNELS)
@pytest.mark.parametrize("form", FORMS)
def test_against_locfit(form, kernel):
    recorded = LOCFIT[(LOCFIT.form == form) & (LOCFIT.kernel == kernel)]
    assert len(recorded) >= 12
    formula, options = FORMS[form]
    at = dict(zip("ab", POINTS.T))
    for case in recorded.itertuples():
        bandwidth = {"fraction": case.fraction or None, "radius": case.radius or None}
        model = local.fit(
            formula,
            data=TABLE,
            kernel=LOCFIT_KERNELS[kernel],
            degree=case.degree,
            points=at,
            **bandwidth,
            **options,
        )
        close(model.estimates.coefficients[:, 0], [case.fit1, case.fit2, case.fit3], 1e-6)
        close(model.variance(at), [case.variance1, case.variance2, case.variance3], 1e-6)


def test_loader_s_ethanol(ethanol):
    model = local.fit("NOx ~ E", data=ethanol.columns, fraction=0.5)
    assert model.predict([0.6, 0.8, 1]).round(7).tolist() == [0.7231497, 2.7580040, 3.0867638]
    freedom = [round(value, 6) for value in model.degrees_of_freedom.values()]
    assert freedom == [6.889239, 6.356585, 81.110761]


def test_nielsen_s_ethanol(ethanol):
    model = local.fit("NOx ~ C | E", data=ethanol.columns, fraction=0.5, degree=(2, 1))
    options = {"span": 0.5, "surface": "direct", "statistics": "exact"}
    loess = nl.fit("NOx ~ C + E", data=ethanol.columns, parametric="C", drop_square="C", **options)
    close(model.fitted_values, loess.fitted_values, 1e-9)
    close([model.s, model.one_delta, model.two_delta], [loess.s, loess.one_delta, loess.two_delta])
    close(model.influence(), loess.diagonal)
    close(model.s * model.variance(ethanol.columns) ** 0.5, loess.standard_errors())
    close(model.operator(), loess.operator())
    covered = model.at(model.grid(2)).bandwidth / np.ptp(ethanol.columns["E"])
    assert (100 * covered).round(1).tolist() == [56.7, 42.8]


@pytest.mark.parametrize("column", ["plain", "robust"])
def test_the_lecture_s_lowess(column):
    family = "symmetric" if column == "robust" else "gaussian"
    model = nl.fit(TABLE.a, TABLE.y, span=0.6, degree=1, surface="direct", family=family)
    close(model.fitted_values, pd.read_csv(DATA / "lowess.csv")[column].to_numpy(), 1e-8)


def test_varying_coefficients_are_recovered(rng):
    x, z = rng.random(200), rng.standard_normal((200, 2))
    theta = np.c_[x**3, 1 - x, 2 + 0 * x]
    data = {"x": x, "u": z[:, 0], "v": z[:, 1], "y": (theta * np.c_[z, z.prod(1)]).sum(1)}
    model = local.fit("y ~ 0 + u * v | x", data=data, degree={"u": 3, "v": 1, "u:v": 0})
    assert model.names == ("u", "v", "u:v")
    close(model.predict(x, kind="coefficients"), theta)
    close(model.predict(x, z, kind="terms"), theta * np.c_[z, z.prod(1)])
    same = local.fit(x, data["y"], np.c_[z, z.prod(1)], intercept=False, degree=(3, 1, 0))
    close(same.fitted_values, model.predict(data))


def test_the_two_gaussians_differ_by_their_scale():
    narrow = local.fit(*wave(60), kernel="gaussian", radius=0.25)
    close(
        local.fit(*wave(60), kernel="standard_gaussian", radius=0.1).fitted_values,
        narrow.fitted_values,
    )


def test_a_bandwidth_per_point():
    x, y = wave(60)
    model = local.fit(x, y, points=[0.2, 0.7], radius=[0.1, 0.3])
    expected = [local.fit(x, y, radius=r).predict(at)[0] for at, r in ((0.2, 0.1), (0.7, 0.3))]
    close(model.estimates.coefficients[:, 0], expected)
    with pytest.raises(nl.LoessError, match="radius="):
        model.predict([0.5])
    by_row = local.fit(x, y, radius=local.fit(x, y).estimates.bandwidth)
    close(by_row.fitted_values, local.fit(x, y).fitted_values)


def test_gaps_give_nan_there_alone():
    x = np.r_[np.linspace(0, 1, 30), 2, 2.01]
    with pytest.warns(nl.RankWarning, match=r"2 of 32 points.*x = 2.0 \(rank-deficient by 1\)"):
        model = local.fit(x, np.sin(x), radius=0.3)
    assert np.isnan(model.fitted_values).tolist() == [False] * 30 + [True] * 2
    assert np.isfinite(model.interval([0.5]).upper).all()
    with pytest.warns(nl.RankWarning, match=r"x = 1.5 \(empty\)"):
        assert model.at([0.5, 1.5]).rank_deficiency.tolist() == [0, 3]


def test_grid_inside_the_hull():
    x, y = cloud(300, 2)
    triangle = np.r_[x[x.sum(1) < 1], [[0, 0], [1, 0], [0, 1]]]
    model = local.fit(triangle, y[: len(triangle)])
    assert model.grid(5).shape == (25, 2) and len(model.grid(5, hull=True)) == 15


def test_bands(ethanol):
    model = local.fit("NOx ~ C | E", data=ethanol.columns, fraction=0.5, degree=(2, 1))
    at = np.array([0.7, 1.0])
    bands = model.coefficient_bands(at, replicates=4000, seed=1)
    assert bands.replicates.shape == (4000, 2, 2) and (bands.lower < bands.upper).all()
    close(bands.fit, model.at(at).coefficients)
    close(bands.se[:, 0], model.standard_errors(at, [0, 0]), 0.05)
    narrow, wide = (model.interval(at, [9, 12], kind=kind) for kind in ("confidence", "prediction"))
    assert (wide.lower < narrow.lower).all() and (narrow.lower < narrow.fit).all()


def test_it_is_a_smoother_and_a_value():
    x, y = wave(80)
    model = local.fit(x, y, weights=1 + x, fraction=0.5)
    loess = nl.fit(x, y, weights=1 + x, span=0.5, surface="direct")
    assert analysis.nonlinearity_test(model).F_value == pytest.approx(
        analysis.nonlinearity_test(loess).F_value
    )
    before = model.predict([0.5])
    y[:] = 0
    assert pickle.loads(pickle.dumps(model)).predict([0.5]) == before


def test_missing_rows_and_threads():
    x, y = cloud(900, 2)
    z = np.where(np.arange(900) == 4, np.nan, y**2)
    one, two = (local.fit(x, y, z, missing="drop", threads=count) for count in (1, 2))
    assert np.flatnonzero(np.isnan(one.residuals)).tolist() == [4]
    np.testing.assert_array_equal(one.estimates.coefficients, two.estimates.coefficients)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"z": [1, 2]}, "2 values"),
        ({"z": np.full(50, np.nan)}, "z is missing.*row 0"),
        ({"kernel": "cosine"}, "'tricube'"),
        ({"degree": 4}, "at most 3"),
        ({"degree": (1, 2)}, "Intercept"),
        ({"degree": 3, "period": 1}, "2 with a period"),
        ({"fraction": 0.001}, "larger"),
        ({"radius": -1}, "positive"),
        ({"radius": [1, 2]}, "one a point"),
        ({"scale": 0}, "positive number per predictor"),
        ({"intercept": False}, "neither"),
        ({"weights": np.zeros(50)}, "zero"),
        ({"z": np.eye(50)}, "over the limit of 100"),
    ],
)
def test_mistakes(options, words):
    with pytest.raises(nl.LoessError, match=words):
        local.fit(*wave(50), **options)


needs_locfit = needs_r_package("locfit")


@needs_locfit
def test_above_a_fraction_of_1_locfit_rounds_the_rows_down():
    x = np.arange(1.0, 12)
    theirs = in_r(
        "library(locfit); x <- 1:11; y <- sin(x / 2); "
        "fitted(locfit(y ~ lp(x, nn = 1.5, deg = 1), ev = dat()))"
    )
    close(local.fit(x, np.sin(x / 2), fraction=16 / 11, degree=1).fitted_values, theirs, 1e-9)
    ours = local.fit(x, np.sin(x / 2), fraction=1.5, degree=1)
    close(ours.estimates.bandwidth, 1.5 * np.maximum(x - 1, 11 - x))
    assert abs(ours.fitted_values - theirs).max() > 1e-5


@needs_locfit
def test_locfit_counts_rows_of_no_weight_in_another_way():
    x, y = wave(40)
    weights = np.arange(40) % 8 > 0
    theirs = in_r(
        f"library(locfit); x <- {r_vector(x)}; y <- {r_vector(y)}; w <- {r_vector(1 * weights)}; "
        'locfit(y ~ lp(x), weights = w, ev = dat())$dp[c("df1", "df2", "rv")]'
    )
    ours = local.fit(x, y, weights=weights)
    their_df = (40 - 2 * ours.trace + ours.enp) * 35 / 40
    close([ours.trace, ours.enp, ours.rss / their_df], theirs, 1e-6)
    close(ours.s**2, ours.rss / (35 - 2 * ours.trace + ours.enp))


@needs_locfit
def test_the_style_cpar_leaves_a_predictor_out_of_locfit_s_distances():
    """It gives the surface that ``parametric`` does."""
    x, y = cloud(80, 2)
    columns = f"a <- {r_vector(x[:, 0])}; b <- {r_vector(x[:, 1])}; y <- {r_vector(y)}"
    at = np.c_[np.full(5, 0.5), np.linspace(0.1, 0.9, 5)]
    theirs = in_r(
        f'library(locfit); {columns}; terms <- y ~ lp(a, b, style = c("n", "cpar")); '
        f"predict(locfit(terms, ev = {r_vector(at)}), where = 'fitp')"
    )
    ours = nl.fit(x, y, span=0.7, parametric=[False, True], surface="direct").predict(at)
    close(ours, theirs, 1e-6)
