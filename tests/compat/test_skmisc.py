"""The drop-in for scikit-misc, against the installed package."""

import contextlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, close, cloud, counts, needs_skmisc, wave

import netlib_loess as nl
from netlib_loess._binding import scikit_misc
from netlib_loess.compat import skmisc as ours

theirs = pytest.importorskip("skmisc.loess")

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


def fit(module, x, y, weights=None, **options):
    if module is theirs and np.ndim(x) == 2:
        x = scikit_misc._as_it_reads(x)
    model = module.loess(x, y, weights, **options)
    model.fit()
    return model


def readings(thing):
    values = {name: getattr(thing, name) for name in public(thing)}
    return {name: value for name, value in values.items() if not callable(value)}


@pytest.mark.filterwarnings("ignore::netlib_loess.WeightsWarning")
@pytest.mark.parametrize("weighted", [None, "positive", "zeros"])
@pytest.mark.parametrize("surface", ["interpolate", "direct"])
@pytest.mark.parametrize(
    "options",
    [
        {"drop_square": True},
        {"drop_square": 1, "parametric": np.False_},
        {"drop_square": (0, 2, 0), "parametric": [0, 1, 1]},
        {"degree": 1.5, "normalize": 2, "iterations": 2.7},
        {"degree": 1, "normalize": 0, "cell": 2, "statistics": "exact"},
    ],
    ids=str,
)
def test_every_output(options, surface, weighted):
    x, y = cloud(90, 3)
    weights = (1 + x[:, 0]) * (np.arange(90) % 7 >= (weighted == "zeros")) if weighted else None
    options = options | {"family": "symmetric", "surface": surface}
    a, b = (fit(module, x, y, weights, **options) for module in (theirs, ours))
    assert readings(a.control) == readings(b.control)
    expected = readings(a.outputs)
    assert expected.pop("family") == b.outputs.family
    expected["divisor"] = expected["divisor"][:3]
    for name, value in expected.items():
        close(getattr(b.outputs, name) * 1.0, value * 1.0, 1e-9)
    at_a, at_b = a.predict(scikit_misc._as_it_reads(x[:5]), True), b.predict(x[:5], True)
    if weighted == "zeros":
        assert np.isnan(at_a.stderr).all() and np.isfinite(at_b.stderr).all()
    else:
        close(at_b.stderr, at_a.stderr)
    close(at_b.values, expected["fitted_values"][:5])
    close(b.outputs.robust, expected["robust"], 1e-9)


def test_flags():
    x, y = cloud(60, 3)
    for module in (theirs, ours):
        with pytest.raises(ValueError, match="parametric for all"):
            fit(module, x, y, parametric=True)
        with pytest.raises(ValueError):
            module.loess_model(2, parametric=[0, 0, 1])
    model = ours.loess_model(3)
    model.drop_square = True
    assert model.drop_square.tolist() == [True] * 3
    with pytest.warns(nl.LoessWarning, match="one for each"):
        model.drop_square = [False, True]
    assert model.drop_square.tolist() == [False, True, False]


@pytest.mark.parametrize(
    "name, arguments",
    [
        ("loess_control", ("direct", "exact", "approximate", 2, 0.3)),
        ("loess_model", (1, "symmetric", 0.4, 1, False, True, False)),
    ],
)
def test_positional_arguments(name, arguments):
    for count in range(1, len(arguments) + 1):
        a, b = (getattr(module, name)(*arguments[:count]) for module in (theirs, ours))
        assert (readings(a), str(a)) == (readings(b), str(b))


def test_outputs_before_a_fit():
    a, b = (module.loess_outputs(5, 2, "symmetric") for module in (theirs, ours))
    for name, value in readings(a).items():
        assert np.isnan(getattr(b, name)).all() if np.ndim(value) else getattr(b, name) == value
    assert theirs.loess(*wave(9)).output_summary() == ours.loess(*wave(9)).output_summary()


@pytest.mark.parametrize("module", [theirs, ours])
@pytest.mark.parametrize("name", ["span", "cell", "degree", "iterations", "family", "surface"])
def test_bad_options_are_refused_at_once(module, name):
    with pytest.raises(ValueError):
        module.loess(*wave(9), **{name: "?" if name in ("family", "surface") else -1})


@pytest.mark.parametrize("module", [theirs, ours])
def test_results_are_copies(module):
    model, null = (fit(module, *wave(40), family="symmetric", span=span) for span in (0.5, 1))
    pre, test = model.predict([0.4, 0.5], True), module.loess_anova(model, null)
    for thing in (model, model.inputs, model.outputs, pre, pre.confidence(), test):
        for name, value in readings(thing).items():
            if isinstance(value, np.ndarray):
                assert np.shares_memory(value, getattr(thing, name)) == (name == "weights")


@pytest.mark.parametrize("se", [False, True])
def test_the_same_layout_in_print(se):
    texts = []
    for module in (theirs, ours):
        model = fit(module, *wave(12))
        text = f"{model.predict([0.5], se)}{model.model!r}{model.outputs}".rpartition(":")[0]
        texts.append(text.translate(dict.fromkeys(map(ord, "0123456789"))))
    assert texts[0] == texts[1]


DAYS = np.datetime64("2020-01-01") + np.arange(40)


@pytest.mark.parametrize(
    "x",
    [
        DAYS,
        list(DAYS),
        DAYS - DAYS[0],
        DAYS.astype("M8[ns]"),
        pd.Series(DAYS),
        pd.DataFrame({"day": DAYS}),
        pd.Series(DAYS).dt.tz_localize("UTC"),
        np.arange(40).astype(str),
    ],
)
def test_dates_and_text_as_input(x):
    a, b = (module.loess(x, wave(40)[1]) for module in (theirs, ours))
    close(b.predict(x[5:9]).values, a.predict(a.inputs.x[5:9]).values)
    close(b.inputs.x, a.inputs.x, 0)


def test_dates_in_another_unit_or_missing():
    y = wave(40)[1]
    model = fit(ours, DAYS, y)
    close(model.predict(DAYS.astype("M8[h]")).values, model.outputs.fitted_values)
    with pytest.raises(nl.LoessError, match="same type and unit"):
        model.predict(DAYS[:2] + np.timedelta64(1, "h"))
    for x in (np.r_[DAYS[1:], np.datetime64("NaT", "D")], np.ma.masked_equal(range(40), 3), y + 1j):
        with pytest.raises(nl.LoessError, match="NaN|not a real number"):
            fit(ours, x, y)


def test_changes_after_a_fit():
    a, b = (fit(module, *wave(40)) for module in (theirs, ours))
    a.control.surface = b.control.surface = "direct"
    close(b.predict([0.5, 2], True).stderr, a.predict([0.5, 2], True).stderr)
    b.model.family = "Symmetric"
    assert b.outputs.family == "symmetric"
    with pytest.raises(nl.LoessError, match="changed after the fit"):
        b.predict([0.5])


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


def test_results_can_be_set_as_in_release_1():
    pre = fit(ours, *wave(40)).predict([0.5])
    pre.values, pre.df = np.ones(1), 3
    assert (pre.values, pre.df) == (1, 3)


def test_after_the_manual_s_recipe_every_form_of_import_works():
    page = (ROOT / "docs" / "migration.md").read_text("utf-8")
    recipe = "import sys\n" + page.partition("```python\nimport sys\n")[2].partition("```")[0]
    imports = """
import skmisc.loess as sl
from skmisc import loess as module
from skmisc.loess import loess
from skmisc.loess._loess import loess as compiled
import skmisc, skmisc.loess, importlib
assert compiled is loess
assert sl is module is skmisc.loess is importlib.import_module("skmisc.loess")
assert loess.__module__.startswith("netlib_loess") and skmisc.__version__.startswith("0.5")
try:
    loess([1, 2, 3] * 9, range(27)).fit()
except ValueError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", recipe + imports], capture_output=True, text=True)
    assert "pseudoinverse" in done.stdout, done.stderr


def first_span_that_fits(module, x, y):
    for span in np.arange(2, 20) / 20:
        with contextlib.suppress(ValueError):
            module.loess(x, y, span=span).fit()
            return span


@needs_skmisc
@pytest.mark.parametrize("mean", [3, 8, 20])
def test_a_loop_that_widens_the_span_ends_where_scikit_misc_s_does(mean, rng):
    import skmisc.loess

    x = np.log1p(rng.poisson(mean, 400))
    y = x + rng.standard_normal(400)
    with pytest.warns(nl.PseudoinverseWarning):
        lenient = first_span_that_fits(ours, x, y)
    ours.raise_warnings()
    try:
        assert (
            lenient < first_span_that_fits(ours, x, y) == first_span_that_fits(skmisc.loess, x, y)
        )
    finally:
        ours.raise_warnings(False)
