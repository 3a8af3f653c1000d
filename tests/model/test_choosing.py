"""``span="aicc"`` and its kin, against a search of every span by the textbook formulas."""

import pickle
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import close, cloud, in_r, needs_r, wave

import netlib_loess as nl
from netlib_loess import analysis
from netlib_loess._model import choosing
from netlib_loess._published.others import x_and_y
from netlib_loess.sklearn import LoessRegressor

DAY = np.arange(730.0)
CYCLE = np.sin(2 * np.pi * DAY / 30)
NOISY = CYCLE + 0.3 * np.sin(DAY**2)


def neighbours(model):
    return round(model.span * model.n)


def rms(model):
    return np.sqrt(np.mean((model.fitted_values - CYCLE) ** 2))


def score(x, y, criterion, weights=None, **options):
    """From the dense operator."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            operator = nl.fit(x, y, weights=weights, **options).operator()
        except nl.SpanError:
            return np.inf
    weights = np.ones(len(y)) if weights is None else weights
    n, trace, rest = np.count_nonzero(weights), np.trace(operator), 1 - np.diag(operator)
    squares = weights * (y - operator @ y) ** 2
    if trace > n - 2.001 or abs(rest).min() < 1e-8:
        return np.inf
    return {
        "aicc": np.log(squares.sum() / n) + 1 + 2 * (trace + 1) / (n - trace - 2),
        "gcv": n * squares.sum() / (n - trace) ** 2,
        "cv": np.sum(squares / rest**2) / n,
    }[criterion]


@pytest.mark.parametrize("criterion", ["aicc", "gcv", "cv"])
@pytest.mark.parametrize(
    ("p", "options"),
    [
        (1, {}),
        (1, {"surface": "direct", "degree": 1}),
        (1, {"weights": np.arange(70) % 4, "edition": "2006"}),
        (2, {"degree": 1, "edition": "1992"}),
    ],
)
def test_every_number_of_neighbours_is_tried(criterion, p, options):
    x, y = cloud(70, p)
    scores = [score(x, y, criterion, neighbours=q, **options) for q in range(1, 71)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nl.WeightsWarning)
        model = nl.fit(x, y, span=criterion, **options)
    assert neighbours(model) == 1 + np.argmin(scores)
    assert np.array_equal(
        model.fitted_values, nl.fit(x, y, weights=model.weights, **model.options).fitted_values
    )


@needs_r
@pytest.mark.parametrize("name", ["cars$speed, cars$dist", "faithful$waiting, faithful$eruptions"])
def test_against_a_search_in_r(name):
    found = in_r(f"""
        d <- setNames(data.frame({name}), c("x", "y")); n <- nrow(d)
        aicc <- sapply(1:n, function(q) tryCatch(suppressWarnings({{
            m <- loess(y ~ x, d, span = q / n + 1e-12)
            log(mean(m$residuals^2)) + 2 * (m$trace.hat + 1) / max(0, n - m$trace.hat - 2)
        }}), error = function(e) NA))
        c(min(aicc, na.rm = TRUE), d$x, d$y)""")
    model = nl.fit(*found[1:].reshape(2, -1), span="aicc")
    close(
        np.log(model.rss / model.n) + 2 * (model.trace + 1) / (model.n - model.trace - 2),
        found[0],
        1e-9,
    )


def test_a_short_cycle_is_found():
    model = nl.fit(DAY, NOISY, span="aicc")
    assert neighbours(model) == 22 and rms(model) < 0.09
    assert "Span chosen by AICc: 22 neighbours" in model.summary()


@pytest.mark.parametrize("name", ["melanoma", "enso"])
def test_the_choices_that_sas_prints(name):
    x, y = x_and_y(name)
    assert neighbours(nl.fit(x, y, span="aicc", degree=1, surface="direct")) == 9


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
@pytest.mark.parametrize("frequency", [6, 200])
def test_beyond_a_thousand_rows_few_fits_come_close(surface, frequency, rng, monkeypatch):
    x = rng.random(1500)
    y = np.sin(frequency * x) + 0.1 * np.sin(500 * x) + 0.3 * rng.standard_normal(len(x))
    tried, attempt = [], choosing._Judge.attempt
    monkeypatch.setattr(choosing._Judge, "attempt", lambda s, q: tried.append(q) or attempt(s, q))
    found = nl.fit(x, y, span="aicc", surface=surface).span
    assert len(tried) < 80
    monkeypatch.setattr(choosing, "_ROWS_TO_TRY_ALL", len(x))
    best = nl.fit(x, y, span="aicc", surface=surface).span
    scores = [score(x, y, "aicc", span=span, surface=surface) for span in (found, best)]
    assert len(tried) > 1490 and scores[0] < scores[1] + 0.002


@pytest.mark.parametrize("criterion", ["aicc", "gcv", "cv"])
def test_outliers_do_not_mislead_a_robust_choice(criterion):
    spoiled = NOISY + 25 * (DAY % 23 == 0)
    assert rms(nl.fit(DAY, spoiled, span=criterion, family="symmetric")) < 0.15
    assert rms(nl.fit(DAY, spoiled, span=criterion)) > 1


def test_a_robust_choice_is_by_the_method_of_the_docs(rng):
    x, y = wave(80)
    y += 0.2 * rng.standard_cauchy(80)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = {q: nl.fit(x, y, neighbours=q, family="symmetric") for q in range(8, 81)}
    cutoff = 6 * np.median(abs(fits[30].residuals))
    scores = {
        q: np.mean(m.residuals.clip(-cutoff, cutoff) ** 2) / (80 - m.trace) ** 2
        for q, m in fits.items()
    }
    assert neighbours(nl.fit(x, y, span="gcv", family="symmetric")) == min(scores, key=scores.get)


def test_correlated_errors_make_the_span_too_small(rng):
    errors = np.convolve(rng.standard_normal(309), np.ones(10), "valid")
    assert nl.fit(DAY[:300], errors, span="aicc", surface="direct").span < 0.1
    assert nl.fit(DAY[:300], rng.permutation(errors), span="aicc").span > 0.3


@pytest.mark.parametrize("y", [0 * DAY[:60], 3 + 2 * DAY[:60]])
def test_exact_data_get_a_smooth_curve(y):
    assert nl.fit(DAY[:60], y, span="aicc").span > 0.5


def test_the_choice_does_not_depend_on_the_scale_of_y():
    x, y = wave(90)
    assert len({nl.fit(x, y * scale, span="aicc").span for scale in (1e-170, 1, 1e90)}) == 1


def test_the_choice_is_saved(tmp_path):
    model = nl.fit(*wave(50), span="gcv")
    model.save(tmp_path / "model")
    for copy in nl.load(tmp_path / "model"), pickle.loads(pickle.dumps(model)):
        assert copy.summary() == model.summary() and "chosen by GCV" in copy.summary()


def test_progress_only_rises_and_can_stop_the_search():
    seen = []
    nl.fit(*wave(50), span="cv", progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1 and len(seen) > 40
    with pytest.raises(ZeroDivisionError):
        nl.fit(*wave(50), span="cv", progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nl.fit(*wave(50), span="aic"), "Use a number, or 'aicc'"),
        (lambda: nl.fit(*wave(50), span="aicc", neighbours=9), "Pass one"),
        (lambda: nl.fit(*wave(4), span="aicc"), "No span has a score by AICc"),
        (lambda: nl.fit(*wave(3), span="aicc", edition="2006"), "span too small"),
        (lambda: nl.fit(*wave(50), span="aicc", progress=3), "Pass a function"),
        (lambda: nl.smooth(*wave(50), span="aicc", cell=0), "cell"),
        (lambda: analysis.additive(*cloud(50, 2), span="aicc"), "cannot choose"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(nl.LoessError, match=words):
        call()


def test_the_regressor_and_the_command_choose_too(run, tmp_path):
    x, y = wave(60)
    expected = nl.fit(x, y, span="aicc")
    assert LoessRegressor(span="aicc").fit(x[:, None], y).model_.span == expected.span
    pd.DataFrame({"x": x, "y": y}).to_csv(tmp_path / "d.csv", index=False)
    status, _, summary = run("fit", "d.csv", "--response", "y", "--span", "AICc")
    assert status == 0 and f"AICc: {neighbours(expected)} neighbours" in summary


# ---- select_span


@pytest.mark.parametrize("criterion", ["cv", "gcv", "cp", "aicc", "m"])
@pytest.mark.parametrize("options", [{}, {"surface": "direct"}, {"edition": "1992"}])
@pytest.mark.filterwarnings("ignore:The best span")
def test_select_span_gives_the_best_row_of_the_table(criterion, options):
    x, y = cloud(90, 3 if "edition" in options else 1)
    table = analysis.compare_spans(x, y, **options)
    assert (
        analysis.select_span(x, y, criterion=criterion, **options)
        == table.span[table.best(criterion)]
    )


def test_select_span_warns_of_a_winner_at_an_end():
    with pytest.warns(nl.LoessWarning, match=r"The best span, 1, is the largest.*aicc"):
        assert analysis.select_span(DAY, NOISY) == 1
    with pytest.warns(nl.LoessWarning, match="smallest"):
        assert analysis.select_span(DAY, NOISY, [0.05, 0.03, 0.04]) == 0.03


def test_select_span_needs_no_matrix_for_direct_fits(rng):
    x = rng.random(20_000)
    y = np.sin(20 * x) + rng.standard_normal(len(x))
    assert analysis.select_span(x, y, [0.01, 0.15, 0.9], surface="direct") == 0.15


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
def test_a_robust_choice_among_heavy_ties_widens_its_first_fit(rng):
    x = np.r_[np.zeros(45), rng.random(75)]
    y = np.sin(4 * x) + 0.1 * rng.standard_normal(120)
    y[60] = 50
    model = nl.fit(x, y, span="aicc", family="symmetric")
    assert model.span * 120 > 45 and abs(model.fitted_values - np.sin(4 * x)).max() < 0.2
    with pytest.raises(nl.LoessError):
        nl.fit([0, 0, 0], [1, 2, 3], span="aicc", family="symmetric")


def test_the_first_candidates_are_spaced_by_one_factor():
    grid = np.array(choosing._grid(100, 10**6))
    steps = grid[1:] / grid[:-1]
    assert (grid[0], grid[-1]) == (100, 10**6) and 1.7 < steps.min() <= steps.max() <= 1.75


@pytest.mark.parametrize(("n", "least_gain"), [(2000, 0.001), (10**6, (2 + 0.05 * 40) / 10**6)])
def test_a_gap_is_tried_in_its_geometric_middle_if_it_promises_enough(n, least_gain):
    trials = choosing._Trials({100: choosing._Trial(0, 40), 400: choosing._Trial(1, 10)})
    for gain, expected in ((1.01 * least_gain, 200), (0.99 * least_gain, None)):
        trials._hope = lambda low, high, judge, gain=gain: -gain
        assert trials.most_hopeful(SimpleNamespace(n=n)) == expected


def test_select_span_goes_by_gcv_unless_told_otherwise():
    gas, spans = nl.datasets.gas(), np.arange(7, 22) / 22 + 0.001
    table = analysis.compare_spans(gas.x, gas.y, spans)
    assert analysis.select_span(gas.x, gas.y, spans) == table.span[table.best("gcv")]
    assert table.best("gcv") != table.best("aicc")


def test_of_scores_that_differ_by_rounding_the_smoothest_wins():
    scores = {10: 1.0, 11: 1 + 2e-16, 12: 1 + 1e-6}
    assert choosing._Trials({q: choosing._Trial(s, 3) for q, s in scores.items()}).best() == 11
