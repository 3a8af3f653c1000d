"""The bootstrap of robust fits."""

import numpy as np
import pytest
from helpers import close, wave

import netlib_loess as nl
from netlib_loess import analysis
from netlib_loess._binding import stages

POINTS = np.linspace(0.1, 0.9, 5)


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
@pytest.mark.parametrize("points", [None, POINTS])
def test_each_replicate_is_a_robust_fit_and_all_take_one_call(surface, points, monkeypatch):
    (x, y), calls, fit_many = wave(60), [], stages.fit_many
    monkeypatch.setattr(stages, "fit_many", lambda *a: calls.append(a[1].y) or fit_many(*a))
    y[7], weights = 40, 1 + x
    model = nl.fit(x, y, weights=weights, family="symmetric", surface=surface)
    bands = analysis.bootstrap(model, points, replicates=20)
    ((_, *responses),) = calls
    close(bands.fit, model.predict(points))
    refits = np.array(
        [nl.fit(x, r, weights=weights, **model.options).predict(points) for r in responses]
    )
    close(bands.replicates, refits - refits.mean(0) + bands.fit)
    drawn = (responses - model.fitted_values) * np.sqrt(weights)
    assert drawn.max() > 30 and drawn.min() < -30 and bands.se.max() < 0.5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:[0-9] of 200 replicates")  # a vast outlier can empty a window
@pytest.mark.parametrize("freedom", [1, 2])
def test_coverage_with_heavy_tails(freedom, rng):
    x, hits = np.linspace(0, 1, 200), []
    for seed in range(200):
        y = np.sin(3 * x) + 0.2 * rng.standard_t(freedom, len(x))
        model = nl.fit(x, y, span=0.5, family="symmetric", iterations=6)
        bands = analysis.bootstrap(model, POINTS, coverage=0.9, seed=seed)
        hits.append((bands.lower < np.sin(3 * POINTS)) & (np.sin(3 * POINTS) < bands.upper))
    assert 0.87 < np.mean(hits) < 0.93


@pytest.mark.filterwarnings("ignore::netlib_loess.PseudoinverseWarning")
def test_replicates_that_fail_are_counted_and_left_out(monkeypatch):
    x, y = wave(100)
    y[50] += 60
    model = nl.fit(x, y, neighbours=12, family="symmetric", edition="2006")
    with pytest.warns(nl.SeriesWarning, match="of 200 replicates could not be fitted"):
        bands = analysis.bootstrap(model, POINTS)
    assert np.isnan(bands.replicates).any() and np.isfinite([bands.lower, bands.se]).all()
    with pytest.raises(nl.SpanError, match="replicates could not be fitted"):
        monkeypatch.setattr(
            stages,
            "fit_many",
            lambda *a: [np.full((201, 5), np.nan), None, np.zeros((201, 1), int)],
        )
        analysis.bootstrap(model, POINTS)


def test_the_limits_do_not_depend_on_the_origin_of_y():
    x, y = wave(100)
    y[70] = 1000
    with pytest.warns(nl.LoessWarning):
        low, high = (
            analysis.bootstrap(nl.fit(x, y + level, span=0.3, family="symmetric"))
            for level in (0, 1000)
        )
    close(high.se, low.se, 1e-6)
