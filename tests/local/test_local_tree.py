import csv
import datetime as dt
import pickle

import numpy as np
import pytest
from helpers import DATA, LOCFIT_KERNELS
from numpy.testing import assert_allclose, assert_array_equal

import netlib_loess as nl
from netlib_loess import analysis, local

A, B, W, Y = np.loadtxt(DATA / "local-data.csv", delimiter=",", skiprows=1).T
X = np.c_[A, B, 2 * (np.arange(1, 121) * 0.7320508076 % 1)]
AT = np.c_[[0.02, 0.4, 0.93, 1.03], [0.3, 1.5, 2.8, -0.05], [1.9, 0.7, 0.2, 1]]
RECORDED = list(csv.DictReader((DATA / "locfit-tree.csv").read_text().splitlines()))


def tree(x=X[:, :2], y=Y, **options):
    return local.fit(x, y, surface="tree", **options)


@pytest.mark.parametrize("case", RECORDED, ids=lambda case: "-".join(list(case.values())[:4]))
def test_agrees_with_locfit(case):
    p, degree, form = int(case["p"]), int(case["degree"]), case["form"]
    model = tree(
        X[:, :p],
        kernel=LOCFIT_KERNELS[case["kernel"]],
        degree=degree,
        cut=float(case["cut"]),
        fraction=float(case["fraction"]) or None,
        radius=float(case["radius"]) or None,
        scale="sd" if form == "scaled" else None,
        weights=W if form == "weighted" else None,
        product=form == "product",
        cross_products=form != "product",
    )
    assert model.vertex_count == int(case["vertices"])
    errors = model.s * np.sqrt(model.variance(AT[:, :p]))
    found = [model.trace, model.enp, model.s, *model.predict(AT[:, :p]), *errors]
    tolerance = 1e-5 if degree == 3 else 1e-6
    assert_allclose(found, np.array(list(case.values())[8:], float), tolerance, tolerance)


@pytest.mark.parametrize("degree", [0, 2])
@pytest.mark.filterwarnings("ignore:The larger model fits worse")  # local means, beside a plane
def test_analysis_uses_the_true_operator(degree):
    options = {"weights": W, "degree": degree, "fraction": 0.5}
    model = tree(**options)
    matrix = np.column_stack([tree(y=unit, **options).fitted_values for unit in np.eye(120)])
    assert_allclose(model.operator(), matrix, atol=1e-10)
    assert_allclose(model.diagonal, np.diag(matrix), atol=1e-10)
    assert_allclose(model.operator(AT[:, :2]) @ Y, model.predict(AT[:, :2]))
    exact = analysis.smoother(model)
    assert_allclose(
        [exact.trace, exact.enp], [np.trace(matrix), (W[:, None] * matrix**2 / W).sum()]
    )
    assert abs(exact.trace - model.trace) > 1e-3
    assert model.two_delta == exact.two_delta
    assert analysis.nonlinearity_test(model).s == exact.s
    assert_allclose(analysis.bootstrap(model, AT[:, :2]).fit, model.predict(AT[:, :2]))


def test_analysis_needs_no_square_matrix():
    x = np.random.default_rng(0).random(30_000)
    model = tree(x, np.sin(6 * x))
    assert analysis.smoother(model).trace == pytest.approx(model.trace, rel=0.2)


def test_pickles():
    model = tree()
    for fit in (model, analysis.smoother(model)):
        copy = pickle.loads(pickle.dumps(fit))
        assert_array_equal(copy.predict(AT[:, :2]), model.predict(AT[:, :2]))
        assert copy.s == fit.s


def test_plots():
    pytest.importorskip("matplotlib")
    from matplotlib.figure import Figure

    model = tree(A)
    x, y = model.plot(Figure(), replicates=5).axes[0].lines[0].get_data()
    assert_allclose(y, model.predict(x))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"z": B}, "cannot serve z"),
        ({"period": 1}, "cannot serve period"),
        ({"radius": W}, "cannot serve a radius per point"),
        ({"cut": 0}, "cut is 0"),
        ({"radius": 1e-7}, "over 100,000 vertices"),
        ({"radius": 0.004}, "rank-deficient; first at"),
        ({"x": np.r_[A[:20], [0.3] * 100]}, "shrinks to nothing"),
        ({"x": np.r_[A[:20], [0] * 100]}, "shrinks to nothing"),
    ],
)
def test_what_the_tree_cannot_serve(options, message):
    with pytest.raises(nl.LoessError, match=message):
        tree(**{"x": A, **options})


def test_options_of_the_other_surface():
    with pytest.raises(nl.LoessError, match="fixed when it grows"):
        tree(A).predict([0.5], radius=1)
    with pytest.raises(nl.LoessError, match="cut is for the tree"):
        local.fit(A, Y, cut=0.5)


@pytest.mark.parametrize("options", [{}, {"scale": "sd"}, {"surface": "tree"}])
def test_radius_may_be_a_duration(options):
    days = np.datetime64("2024-01-01") + np.arange(120)
    expected = local.fit(np.arange(120), Y, radius=10.5, surface=options.get("surface", "direct"))
    for radius in (dt.timedelta(days=10.5), np.timedelta64(252, "h")):
        assert_allclose(
            local.fit(days, Y, radius=radius, **options).fitted_values, expected.fitted_values
        )


def test_radius_may_be_many_durations():
    days, radii = np.datetime64("2024-01-01") + np.arange(120), 9 + np.arange(120) % 3
    plain, model = (local.fit(days, Y, radius=r) for r in (radii, radii.astype("m8[D]")))
    assert_array_equal(model.fitted_values, plain.fitted_values)
    assert_array_equal(
        model.at(days[:2], radius=[dt.timedelta(7), dt.timedelta(8)]).bandwidth, [7, 8]
    )
    with pytest.raises(nl.LoessError, match="radius holds times"):
        local.fit(A, Y, radius=dt.timedelta(7))


@pytest.mark.parametrize("p", [1, 2])
def test_a_cubic_that_swings_on_sparse_data_is_reported(p):
    rng = np.random.default_rng(3)
    x = rng.lognormal(size=(30, p))
    y = np.sin(3 * x.sum(1)) + 0.3 * rng.standard_normal(30)
    with pytest.warns(nl.PoorFitWarning, match="y only runs from") as caught:
        tree = local.fit(x, y, degree=3, surface="tree", fraction=0.5)
    assert len(caught) == 1
    with pytest.warns(nl.PoorFitWarning, match="lower degree"):
        assert abs(tree.predict(tree.grid(30))).max() > 10 * abs(y).max()
