import numpy as np
import pytest
from helpers import close, cloud, wave
from scipy import stats

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess._published.papers import paper_figures

FIGURES = paper_figures()


@pytest.mark.parametrize("figure", FIGURES, ids=[f"{f.example}: {f.name}" for f in FIGURES])
def test_published_figure(figure):
    assert figure.shown == figure.printed


def test_command(run):
    status, out, _ = run("papers")
    assert status == 0 and out.endswith("\n122 of 122 figures match\n")


def residual_form(operator, weights):
    rest = np.eye(len(weights)) - np.sqrt(np.outer(weights, 1 / weights)) * operator
    return rest.T @ rest


def kinds(x, y, w):
    yield analysis.least_squares(x, y, weights=w)
    yield analysis.additive(x, y, weights=w, linear=0)
    yield analysis.additive(x, y, weights=w, span=0.5)
    yield analysis.by_level(x[:, 0], y, x[:, 1] // 0.25, weights=w)
    yield local.fit(x, y, weights=w, fraction=0.25)
    for options in (
        {},
        {"span": 0.4},
        {"span": 0.3, "edition": "1992"},
        {"span": 0.1, "surface": "direct"},
    ):
        yield analysis.smoother(nl.fit(x, y, weights=w, **options))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.filterwarnings("ignore::netlib_loess.ComparisonWarning")  # most pairs are not nested
def test_every_pair_of_smoothers_against_dense_matrices(weighted):
    x, y = cloud(400, 2)
    w = 1 + 3 * weighted * x[:, 0]
    fits = sorted(kinds(x, y, w), key=lambda fit: -fit.one_delta)
    forms = [residual_form(fit.matrix(), w) for fit in fits]
    for index, (fit, form) in enumerate(zip(fits, forms)):
        close(fit.matrix() @ y, fit.fitted_values)
        close(fit.diagonal, np.diag(fit.matrix()))
        close([fit.one_delta, fit.two_delta], [np.trace(form), np.sum(form**2)])
        for null, other in zip(fits[:index], forms):
            test, difference, z = analysis.f_test(null, fit), other - form, np.sqrt(w) * y
            close(test.dfn, np.trace(difference) ** 2 / np.sum(difference**2), 1e-8)
            close(test.F_value, z @ difference @ z / np.trace(difference) / fit.s**2, 1e-8)


def test_least_squares_gives_the_classical_f_test():
    x, y = wave(50)
    w = (np.arange(50) % 5).astype(float)
    test = analysis.f_test(*(analysis.least_squares(x, y, degree=d, weights=w) for d in (1, 3)))
    close([test.dfn, test.dfd], [2, 36])
    close(
        analysis.least_squares(x, y, degree=3).predict([2.0]), np.polyval(np.polyfit(x, y, 3), [2])
    )


@pytest.mark.parametrize("p", [1, 2])
def test_compare_spans_against_the_definitions(p):
    x, y = cloud(500, p)
    table = analysis.compare_spans(x, y, [0.8, 0.0001, 0.25])
    assert (
        np.isnan(table.gcv[1])
        and table.note[1].startswith("span too small")
        and "m95" in repr(table)
    )
    wide, narrow = (nl.fit(x, y, span=span).operator() for span in (0.8, 0.25))
    form, base = (residual_form(operator, np.ones(500)) for operator in (wide, narrow))
    e, trace, variance = y - wide @ y, np.trace(wide), y @ base @ y / np.trace(base)
    v1, v2 = np.trace(form - base), np.sum((form - base) ** 2)
    quantiles = stats.f.ppf(
        [0.05, 0.1, 0.9, 0.95], v1**2 / v2, np.trace(base) ** 2 / np.sum(base**2)
    )
    expected = {
        "trace": trace,
        "enp": np.sum(wide**2),
        "cv": np.mean((e / (1 - np.diag(wide))) ** 2),
        "gcv": 500 * e @ e / (500 - trace) ** 2,
        "cp": e @ e / variance - 500 + 2 * trace,
        "aicc": np.log(e @ e / 500) + 1 + 2 * (trace + 1) / (498 - trace),
        "m": e @ e / variance - np.trace(form) + np.sum(wide**2),
        **dict(
            zip(("m05", "m10", "m90", "m95"), v1 * quantiles + np.trace(base) - 500 + 2 * trace)
        ),
    }
    for name, value in expected.items():
        close(table[name][0], value, 1e-8)
    close(table.m[2], table.enp[2])
    mixed = analysis.compare_smoothers(
        {"wide": nl.fit(x, y, span=0.8), "narrow": nl.fit(x, y, span=0.25)}
    )
    close(mixed.m95, table.m95[[0, 2]], 1e-8)


def test_select_span(ethanol):
    spans = np.arange(4, 17) / 20
    table = analysis.compare_spans("NOx ~ E", data=ethanol.columns, spans=spans)
    for criterion in ("cv", "gcv", "cp", "aicc", "m"):
        chosen = analysis.select_span(ethanol.columns["E"], ethanol.y, spans, criterion=criterion)
        assert chosen == spans[np.argmin(table[criterion])] and 0.25 <= chosen <= 0.4
    with pytest.raises(nl.LoessError, match="larger spans"):
        analysis.select_span(*wave(20), [0.01])


@pytest.mark.slow
def test_large_fits_keep_to_low_rank():
    """An n by n matrix would take 320 GB."""
    x, y = cloud(200_000, 2)
    model = analysis.additive(x, y)
    assert analysis.f_test(analysis.additive(x, y, linear=1), model).Pr_F < 1e-10
    assert np.isfinite(analysis.compare_spans(x[:, 0], y, [0.1, 0.5]).m95).all()
    with pytest.raises(nl.LoessError, match="over the limit"):
        analysis.nonlinearity_test(
            analysis.smoother(nl.fit(x[:10_001], y[:10_001], span=0.01, surface="direct"))
        )


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_additive_is_the_limit_of_backfitting(surface):
    x, y = cloud(150, 3)
    model = analysis.additive(x, y, linear="x2", span={"x0": 0.5}, surface=surface)
    terms = np.zeros((3, 150))
    for _ in range(60):
        for j, span in enumerate((0.5, 0.75, None)):
            partial = y - y.mean() - terms.sum(0) + terms[j]
            step = (
                nl.fit(x[:, j], partial, span=span, surface=surface)
                if span
                else analysis.least_squares(x[:, j], partial)
            )
            terms[j] = step.fitted_values - step.fitted_values.mean()
    close(np.array(list(model.components().values())), terms)
    close(model.slopes["x2"], np.polyfit(x[:, 2], terms[2], 1)[0])
    close(model.predict(x[:7]), model.fitted_values[:7])
    close(analysis.bootstrap(model, x[:7]).upper, analysis.bootstrap(model).upper[:7])
    close(
        analysis.additive(x[:, 0], y, surface=surface).fitted_values,
        nl.fit(x[:, 0], y, surface=surface).fitted_values,
    )
    with pytest.raises(nl.LoessError, match="cannot be told apart"):
        analysis.additive(np.c_[x[:, 0], 2 * x[:, 0]], y, surface=surface)


def test_by_level():
    x, y = wave(120)
    levels = [None if i == 3 else "ab"[i % 2] for i in range(120)]
    model = analysis.by_level(x, y, levels, missing="drop")
    assert list(model.fits) == ["a", "b"] and np.isnan(model.fitted_values[3])
    close(model.fitted_values[::2], nl.fit(x[::2], y[::2]).fitted_values)
    close(analysis.bootstrap(model, [0.3, 0.6]).fit, model.predict([0.3, 0.6]))
    with pytest.raises(nl.SpanError, match="level 'c'"):
        analysis.by_level(x, y, ["c"] + ["a"] * 119)


@pytest.mark.parametrize("errors", ["normal", "residuals"])
def test_field_simulation(errors):
    """The paper's simulation gave 0.010 beside the approximation's 0.011."""
    air = nl.datasets.air()
    x = air.x / air.x.std(0, ddof=1)
    fits = (
        analysis.least_squares(x, air.y, degree=2),
        nl.fit(x, air.y, span=0.8, normalize=False, surface="direct"),
    )
    found = analysis.field_simulation(*fits, replicates=20_000, errors=errors, seed=4)
    assert found.Pr_F == pytest.approx(0.0106, abs=0.004)
    assert (
        analysis.field_simulation(*fits, replicates=20_000, errors=errors, seed=4).values
        == found.values
    ).all()


def test_bootstrap_spread_matches_the_operator():
    x, y = wave(200)
    model = nl.fit(x, y, weights=1 + 9 * x)
    bands = analysis.bootstrap(model, [0.1, 0.9], replicates=4000)
    close(bands.se, model.standard_errors([0.1, 0.9]), 0.05)
    assert (
        bands.lower != analysis.bootstrap(model, [0.1, 0.9], replicates=4000, seed=1).lower
    ).all()


def test_mistakes():
    x, y = wave(60)
    line, curve = analysis.least_squares(x, y), nl.fit(x, y)
    for call, words in (
        (lambda: analysis.f_test(curve, line), "smoother fit first"),
        (lambda: analysis.f_test(line, nl.fit(x, -y)), "same responses"),
        (lambda: analysis.f_test(line, y), "not a linear smoother"),
        (lambda: analysis.compare_spans(x, y, []), "spans must be"),
        (lambda: analysis.compare_spans(x, y, degre=1), "Did you mean 'degree'"),
        (lambda: analysis.bootstrap(curve, replicates=1), "replicates"),
    ):
        with pytest.raises(nl.LoessError, match=words):
            call()


def test_nonlinearity_test_forms_no_factors(monkeypatch):
    """They take thousands of bytes a row."""
    x, y = cloud(2000, 2)
    model = nl.fit(x, y, weights=1 + x[:, 0])
    null, smooth = analysis.least_squares(x, y, weights=1 + x[:, 0]), analysis.smoother(model)
    root = np.sqrt(1 + x[:, :1])
    left = [np.eye(2000) - root * fit.matrix() / root.T for fit in (null, smooth)]
    between = left[0].T @ left[0] - left[1].T @ left[1]
    monkeypatch.setattr("netlib_loess._binding.stages.factors", None)
    close(analysis.nonlinearity_test(model).dfn, np.trace(between) ** 2 / (between**2).sum(), 1e-8)
