import copy
import gc
import pickle
import warnings

import numpy as np
import pytest
from helpers import EDITIONS, close, cloud, fitted, set_up, wave
from scipy import stats

import netlib_loess as nl


def test_defaults():
    lo = nl.loess_setup(*wave(20))
    model, control = lo.model, lo.control
    assert (model.span, model.degree, model.normalize, model.family) == (0.75, 2, True, "gaussian")
    assert (control.surface, control.statistics) == ("interpolate", "approximate")
    assert (control.cell, control.trace_hat, control.iterations) == (0.2, "wait.to.decide", 4)
    assert control.edition == "1992" and list(model.parametric) == [0] * 8
    assert getattr(lo, "in").n == 20 and (lo.in_.weights == 1).all()
    assert np.isnan(lo.out.enp) and np.isnan(lo.out.fitted_values).all()


def test_any_layout_and_the_c_convention(ethanol):
    x, y = ethanol.x, ethanol.y
    expected = fitted(x, y)
    for given in ((np.asfortranarray(x), y), (x.tolist(), list(y)), (x.T.ravel(), y, 88, 2)):
        nl.loess(lo := nl.loess_setup(*given))
        assert (lo.out.fitted_values == expected.out.fitted_values).all()
        assert (lo.in_.x == x.T.ravel()).all()
    assert (
        nl.predict([9, 12, 0.8, 1], lo, m=2).fit == nl.predict([[9, 0.8], [12, 1]], lo).fit
    ).all()


def test_summary(capsys):
    gas = nl.datasets.gas()
    nl.loess_summary(fitted(gas.x, gas.y, span=2 / 3))
    assert capsys.readouterr().out == (
        "Number of Observations: 22\nEquivalent Number of Parameters: 5.5\n"
        "Residual Standard Error: 0.3404\n"
    )
    nl.loess_summary(fitted(gas.x, gas.y, family="symmetric"))
    assert "Residual Scale Estimate: " in capsys.readouterr().out


def test_misspellings_are_errors():
    lo = nl.loess_setup(*wave(20))
    with pytest.raises(AttributeError, match="Did you mean 'span'"):
        lo.model.spam = 0.5
    with pytest.raises(AttributeError):
        lo.span = 0.5
    with pytest.raises(AttributeError):
        lo.in_.n = 10**9
    with pytest.raises(nl.LoessError, match="'gaussian' or 'symmetric'"):
        lo.model.family = "robust"


def test_arrays_outlive_the_struct_and_its_refits():
    lo = fitted(*wave(5000))
    views = [lo.out.fitted_values, lo.kd_tree.vval, lo.in_.x]
    kept, flags = [view.copy() for view in views], lo.model.parametric
    lo.model.span = 0.2
    nl.loess(lo)
    del lo
    gc.collect()
    fitted(*cloud(5000, 1))
    assert all((view == before).all() for view, before in zip(views, kept)) and not flags.any()


def test_fields_not_computed_are_nan_and_the_trace_choice_is_written_back():
    lo = fitted(*wave(500))
    assert lo.control.trace_hat == "approximate"
    assert np.isnan(lo.out.diagonal).all() and np.isnan(lo.out.pseudovalues).all()
    assert np.isnan(nl.predict([0.5], lo).se_fit).all()
    assert fitted(*wave(499)).control.trace_hat == "exact"


def test_s_set_by_hand_scales_the_errors():
    lo = fitted(*wave(50))
    before = nl.predict([0.5], lo, se=True)
    lo.out.s *= 2
    after = nl.predict([0.5], lo, se=True)
    assert (after.se_fit, after.residual_scale) == (2 * before.se_fit, 2 * before.residual_scale)


@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
def test_switching_to_a_direct_surface_extrapolates(family):
    lo = fitted(*wave(50), family=family)
    with pytest.raises(
        nl.ExtrapolationError, match="^extrapolation not allowed.*\nRow 1"
    ) as caught:
        nl.predict([0.5, 1.5], lo)
    assert caught.value.code == 122
    lo.control.surface = "direct"
    expected = fitted(*wave(50), lo.out.robust, surface="direct")
    close(nl.predict([0.5, 1.5], lo).fit, nl.predict([0.5, 1.5], expected).fit)


def test_classic_editions_keep_and_name_their_defect_with_weights():
    plain = nl.predict([0.5], fitted(*wave(50)), se=True).se_fit
    with pytest.warns(nl.WeightsWarning, match='edition="r"'):
        close(nl.predict([0.5], fitted(*wave(50), 4), se=True).se_fit, plain / 2)
    with pytest.warns(nl.WeightsWarning, match="twice"):
        fitted(*wave(50), 4, family="symmetric")


def test_each_warning_comes_once_and_points_at_the_caller(ethanol):
    with pytest.warns(nl.PseudoinverseWarning, match="other near singularities") as caught:
        fitted(ethanol.x, ethanol.y, span=0.25, family="symmetric")
    assert len(caught) == 1 and caught[0].filename.endswith("helpers.py")
    with pytest.warns(nl.ChernobylWarning, match="trL<k"):
        fitted(*wave(60), span=4, degree=0)


@pytest.mark.parametrize("df", [0.3, 1, 2.5, 30, 1e4, 1e8, 1e12])
@pytest.mark.parametrize("coverage", [1e-3, 0.4, 0.95, 1 - 2**-30])
def test_t_quantile(df, coverage):
    upper = nl.pointwise(nl.PredStruct(np.zeros(1), np.ones(1), 1, df), coverage).upper[0]
    # SciPy's own quantiles are good to only 8 digits in older releases; its tails are exact.
    assert 2 * stats.t.sf(upper, df) == pytest.approx(1 - coverage, rel=1e-10, abs=0)


@pytest.mark.parametrize("n", [30, 300, 100_000])
def test_f_tail_in_either_order(n):
    x, y = wave(n)
    y = y - (1 - 3 / n**0.5) * np.sin(6 * x)
    one, two = fitted(x, y, span=1), fitted(x, y, span=0.4)
    test = nl.anova(one, two)
    assert test == nl.anova(two, one)
    assert test.Pr_F == pytest.approx(stats.f.sf(test.F_value, test.dfn, test.dfd), rel=1e-9, abs=0)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("line", [(0, 0), (5, 0), (1, 2)])
def test_exact_data_stay_exact_in_a_robust_fit(edition, line):
    x = np.arange(1.0, 21)
    lo = fitted(x, line[0] + line[1] * x, family="symmetric", edition=edition)
    close(lo.out.pseudovalues, line[0] + line[1] * x, 1e-13)
    assert lo.out.s <= 1e-13 * sum(line)


def test_deep_trees_and_eight_predictors_on_few_rows():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nl.TreeLimitWarning)
        deep = fitted(*wave(3_000_000), span=2e-6, degree=1, cell=0.7)
        wide = fitted(*cloud(100, 8), degree=1)
    assert deep.kd_tree.parameter[3] > 2**20 and np.isfinite(deep.out.s)
    assert wide.kd_tree.parameter[4] == 256 and np.isfinite(wide.out.s)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o))]
)
def test_structs_copy_in_any_state(duplicate, ethanol):
    lo = set_up(ethanol.x, ethanol.y, 1 + ethanol.y, edition="r", parametric=[1])
    assert duplicate(lo).model.parametric[0] and np.isnan(duplicate(lo).out.s)
    nl.loess(lo)
    lo.out.s = 7
    pre = duplicate(nl.predict(ethanol.x, duplicate(lo), se=True))
    assert (pre.se_fit == nl.predict(ethanol.x, lo, se=True).se_fit).all()
    lo.model.span = 0.5
    assert duplicate(lo).out.enp == lo.out.enp
    with pytest.raises(nl.NotFittedError):
        nl.predict(ethanol.x, duplicate(lo))
    assert duplicate(nl.SpanError("text", 104)).code == 104


@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_without_statistics(family, surface, tmp_path):
    options = {"family": family, "surface": surface}
    full, bare = (nl.fit(*wave(60), statistics=s, **options) for s in ("approximate", "none"))
    bare.save(tmp_path / "model")
    for model in (bare, nl.load(tmp_path / "model")):
        close(model.predict([0.3, 0.6]), full.predict([0.3, 0.6]))
        assert np.isnan(
            [model.enp, model.s, model.one_delta, model.trace_hat, *model.diagonal]
        ).all()
    with pytest.warns(nl.DegreesOfFreedomWarning, match='statistics other than "none"'):
        assert np.isnan(bare.interval([0.5]).upper).all()
