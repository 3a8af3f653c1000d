"""The everyday interface."""

import re
import warnings

import numpy as np
import pytest
from helpers import close, cloud, counts, fitted, wave
from scipy import stats

import netlib_loess as nl
from netlib_loess import ports


def test_it_is_the_five_calls_in_edition_r(ethanol):
    model, lo = nl.fit(ethanol.x, ethanol.y), fitted(ethanol.x, ethanol.y, edition="r")
    for name in lo.out._fields:
        np.testing.assert_array_equal(getattr(model, name), getattr(lo.out, name))
    assert "edition r" in model.summary() and "Residual Standard Error: 0.3670" in model.summary()
    assert repr(model).startswith("<LoessFit y ~ x0 + x1: n=88")
    assert nl.fit(ethanol.x, ethanol.y, **model.options).s == model.s


def test_it_is_immutable():
    x, y = wave(50)
    model = nl.fit(x, y)
    before = model.standard_errors([0.5])
    x[:], y[:] = 0, 0
    with pytest.raises(AttributeError):
        model.s = 1
    for array in (model.fitted_values, model.x, model.y, model.weights, model.kd_tree.vval):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    assert model.standard_errors([0.5]) == before


def test_enp_target(ethanol):
    """R 4.2.2 chooses span 0.72 here."""
    assert nl.fit(ethanol.x, ethanol.y, enp_target=10).span == pytest.approx(0.72)
    with pytest.raises(nl.LoessError, match="Both span and enp_target"):
        nl.fit(ethanol.x, ethanol.y, enp_target=10, span=0.75)


def test_intervals():
    model, at = nl.fit(*wave(50)), [0.2, 0.5]
    errors = model.standard_errors(at)
    t = (model.interval(at, 0.9).upper - model.predict(at)) / errors
    close(stats.t.cdf(t, model.df), [0.95, 0.95])
    wide = model.interval(at, 0.9, "prediction", weights=[1, 4])
    close(wide.lower, wide.fit - t * np.sqrt(errors**2 + model.s**2 / np.array([1, 4])))


@pytest.mark.parametrize("edition", ["r", "1992"])
def test_outside(edition):
    x, y = wave(50)
    model, at = nl.fit(x, y, edition=edition), [0.5, 1.1]
    if edition == "r":
        with pytest.warns(nl.ExtrapolationWarning, match="outside=") as caught:
            assert np.isnan(model.interval(at).upper).tolist() == [False, True]
        assert len(caught) == 1
    with pytest.raises(nl.ExtrapolationError, match="row 1"):
        model.predict(at, outside="raise" if edition == "r" else None)
    assert np.isnan(model.standard_errors(at, outside="nan")).tolist() == [False, True]
    direct = nl.fit(x, y, surface="direct", edition=edition)
    close(model.predict(at, outside="direct"), [model.predict(0.5)[0], direct.predict(1.1)[0]])
    close(model.operator(at, outside="direct") @ y, model.predict(at, outside="direct"))
    assert np.isnan(model.operator(at, outside="nan")[1]).all()
    assert np.isnan(direct.predict(at, outside="nan")).tolist() == [False, True]


def test_anova_warns_unless_nested():
    x, y = cloud(150, 2)
    full = nl.fit(x, y, span=0.5, parametric=[False, True])
    assert nl.anova(nl.fit(x[:, 0], y), full).Pr_F < 1e-6
    for other, words in (
        (nl.fit(x[:, 0], y + 1), "same data"),
        (nl.fit(x[1:, 0], y[1:]), "same data"),
        (nl.fit(x, y, span=2), "neighbourhoods"),
        (nl.fit(x, y, span=0.4, degree=1, parametric=[False, True]), "smaller span"),
        (nl.fit(x, y, span=0.1, degree=1, parametric=[False, True]), "local terms"),
        (full, "Pr_F is NaN"),
    ):
        with pytest.warns(nl.LoessWarning) as caught:
            nl.anova(other, full)
        assert caught[0].category is nl.ComparisonWarning and words in str(caught[0].message)


def test_many_ties_give_one_readable_warning():
    with pytest.warns(nl.PseudoinverseWarning, match="larger span") as caught:
        model = nl.fit(*counts(200, 150, 0), span=0.3)
    assert len(caught) == 1 and np.isfinite(model.fitted_values).all()


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
@pytest.mark.parametrize("edition", ["r", "1992"])
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
@pytest.mark.parametrize(
    ("ties", "words"), [((400, 100, 50), "value 0 in 400"), ((310, 450, 0), "0.301029.* in 450")]
)
def test_too_many_ties_name_the_smallest_span_that_works(edition, surface, ties, words):
    x, y = counts(*ties)
    with pytest.raises(nl.SpanError, match=words) as caught:
        nl.fit(x, y, span=0.3, edition=edition, surface=surface)
    span = float(re.search(r"works is ([\d.]+)\.$", str(caught.value))[1])
    assert np.isfinite(nl.fit(x, y, span=span, edition=edition, surface=surface).s)
    with pytest.raises(nl.SpanError):
        nl.fit(x, y, span=span - 0.001, edition=edition, surface=surface)


@pytest.mark.parametrize(("n", "span"), [(3, 0.75), (4, 0.75), (5, 0.75), (6, 0.75), (7, 0.6)])
def test_a_handful_of_rows(n, span):
    with pytest.warns(nl.LoessWarning) as caught:
        model = nl.fit(*wave(n), span=span)
    assert nl.DegreesOfFreedomWarning in [warning.category for warning in caught]
    with pytest.warns(nl.DegreesOfFreedomWarning):
        limits = model.interval([0.5])
    assert np.isfinite(limits.fit).all() and np.isnan([limits.lower, limits.upper]).all()


def test_zero_response():
    model = nl.fit(np.arange(1, 21), np.zeros(20), family="symmetric")
    assert model.s == 0 and not model.fitted_values.any() and not model.interval().upper.any()


@pytest.mark.parametrize("weight", [1, 4, 100])
def test_the_scale_of_the_weights_does_not_matter(weight):
    assert (
        round(nl.fit(*wave(50), weights=np.full(50, weight)).standard_errors(0.5)[0], 4) == 0.0648
    )


@pytest.mark.parametrize("edition", ["r", "1992"])
def test_direct_predictions_do_not_drift(edition):
    model = nl.fit(*wave(50), weights=1 + np.arange(1, 51) % 5, surface="direct", edition=edition)
    assert [round(model.predict(0.02)[0], 4) for _ in range(3)] == [0.0787] * 3


@pytest.mark.parametrize("edition", ["r", "1992"])
def test_a_zero_weight(edition):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nl.WeightsWarning)
        errors = nl.fit(*wave(50), weights=np.arange(50) != 7, edition=edition).standard_errors()
    assert (errors > 0).all()


def test_standard_errors_at_50_000_rows():
    x, y = wave(50_000)
    model = nl.fit(x, y)
    close(
        model.standard_errors(x)[::9999],
        model.s * np.linalg.norm(model.operator(x[::9999]), axis=1),
    )
    with pytest.raises(nl.LoessError, match="over the limit"):
        model.operator()


@pytest.mark.parametrize("edition", ["1992", "2006", "r"])
def test_neighbours_is_exactly_q(edition):
    for n, q in ((100, 29), (49, 27), (47, 47), (22, 15), (107, 61)):
        assert ports.trace(*wave(n), neighbours=q, edition=edition)["q"] == q
    x, y = wave(149)
    by = np.arange(149) >= 100
    found = nl.smooth(x, y, by=by, neighbours=29, edition=edition)
    for rows in (by, ~by):
        close(found[rows], nl.fit(x[rows], y[rows], neighbours=29, edition=edition).fitted_values)
    with pytest.warns(nl.SeriesWarning, match="neighbours is 50, but there are 49 rows"):
        nl.smooth(x, y, by=by, neighbours=50, edition=edition)


@pytest.mark.parametrize(
    "options",
    [{"neighbours": 31}, {"neighbours": 0}, {"neighbours": 7.5}, {"neighbours": 9, "span": 1}],
)
@pytest.mark.parametrize("call", [nl.fit, nl.smooth])
def test_mistakes_in_neighbours(call, options):
    with pytest.raises(nl.LoessError, match="neighbours"):
        call(*wave(30), **options)
