"""The drop-in for scikit-misc, and the original code behind the five calls."""

import os
import sys

import numpy as np
import pytest
import skmisc.loess as theirs
from helpers import close, cloud, counts, fitted, set_up, wave

import netlib_loess as nl
from netlib_loess import original
from netlib_loess._calls import scikit_misc
from netlib_loess.compat import skmisc as ours

OPTIONS = [
    {},
    {"span": 0.4, "degree": 1, "family": "symmetric", "iterations": 2},
    {"surface": "direct", "statistics": "exact"},
    {"parametric": [True, False], "drop_square": [True, False], "normalize": False, "cell": 0.1},
]


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_same_names():
    assert set(theirs.__all__) <= set(ours.__all__)
    pair = [module.loess(*wave(40)) for module in (theirs, ours)]
    for part in (
        lambda m: m,
        *(
            lambda m, name=name: getattr(m, name)
            for name in ("inputs", "model", "control", "outputs")
        ),
        lambda m: m.predict([0.5]),
        lambda m: m.predict([0.5], stderror=True).confidence(),
    ):
        assert public(part(pair[0])) <= public(part(pair[1]))


@pytest.mark.parametrize("options", OPTIONS)
def test_the_same_results_with_rows_as_observations(options):
    x, y = cloud(120, 2)
    scrambled = scikit_misc._as_it_reads
    a, b = theirs.loess(scrambled(x), y, **options), ours.loess(x, y, **options)
    for model in (a, b):
        model.model.span += 0.1
        model.fit()
    assert (a.input_summary(), a.output_summary()) == (b.input_summary(), b.output_summary())
    for name in ("fitted_values", "diagonal", "robust", "enp", "residual_scale", "two_delta"):
        close(getattr(b.outputs, name), getattr(a.outputs, name))
    at_a, at_b = a.predict(scrambled(x[:5]), stderror=True), b.predict(x[:5], stderror=True)
    close(at_b.stderr, at_a.stderr)
    for alpha in (0.05, 0.9):  # the original's t quantile is good to about 8 digits
        close(at_b.confidence(alpha).lower, at_a.confidence(alpha).lower, 1e-7)


def test_anova_and_errors():
    tests = []
    for module in (theirs, ours):
        models = [module.loess(*wave(40), span=span) for span in (1, 0.5)]
        [model.fit() for model in models]
        test = module.loess_anova(*models)
        tests.append([test.dfn, test.dfd, test.F_value, test.Pr_F])
        for mistake in (
            lambda m: m.predict([2.0]),
            lambda m: m.predict([0.5]).stderr,
            lambda m: m.outputs.pseudovalues,
            lambda m: setattr(m.model, "degree", 3),
        ):
            with pytest.raises(ValueError):
                mistake(models[0])
    close(*tests)


def test_warnings_stay_warnings():
    model = ours.loess(*counts(200, 150, 0), span=0.3)
    with pytest.warns(nl.PseudoinverseWarning):
        model.fit()
    assert model.outputs.activated


@pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")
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
        out = [getattr(lo.out, name) for name in lo.out._fields]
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
    monkeypatch.setattr(scikit_misc, "fit", lambda *_: os.abort())
    with pytest.raises(nl.LoessError, match="crashed"):
        original.loess(set_up(*wave(40), None, original))


def with_each(monkeypatch, compute):
    first = compute()
    monkeypatch.setitem(sys.modules, "skmisc.loess", ours)
    fits = []
    monkeypatch.setattr(ours.loess, "fit", lambda self, fit=ours.loess.fit: fits.append(fit(self)))
    second = compute()
    assert fits
    return first, second


@pytest.mark.downstream
def test_plotnine(monkeypatch):
    import pandas as pd
    import plotnine as p9

    def smooth():
        frame = pd.DataFrame(dict(zip("xy", wave(200))))
        plot = p9.ggplot(frame, p9.aes("x", "y")) + p9.geom_smooth(method="loess", span=0.4)
        ax = plot.draw().axes[0]
        return np.r_[ax.lines[0].get_xydata(), ax.collections[0].get_paths()[0].vertices]

    close(*with_each(monkeypatch, smooth), 1e-7)


@pytest.mark.downstream
def test_scanpy(monkeypatch, rng):
    import scanpy

    table = rng.negative_binomial(2, rng.uniform(0.05, 0.9, 1500), (300, 1500)).astype(np.float32)

    def genes():
        data = scanpy.AnnData(table.copy())
        scanpy.pp.highly_variable_genes(data, flavor="seurat_v3", n_top_genes=200)
        return data.var

    first, second = with_each(monkeypatch, genes)
    assert (first.highly_variable == second.highly_variable).all()
    close(first.variances_norm.to_numpy(), second.variances_norm.to_numpy())
