"""smooth chooses a span for each series in each group, as fit would."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import close, wave

import netlib_loess as nl
from netlib_loess._model import choosing

X = np.arange(120.0)
WIDE = pd.DataFrame({f"p{p}": np.sin(X / p) + 0.3 * np.sin(X**2) for p in (2, 9, 50)})


@pytest.mark.parametrize("points", [None, [10.5, 60]])
def test_each_series_in_each_group_gets_its_own_span(points):
    group, wide = np.where(X % 2, "odd", "even"), WIDE.mask(X[:, None] == [7, 8, 9])
    options = {"span": "aicc", "missing": "drop"}
    values, spans = nl.smooth(X, wide, by=group, points=points, return_spans=True, **options)
    assert list(spans.index) == list(wide) and list(spans) == ["even", "odd"]
    for name in wide:
        for label in spans:
            model = nl.fit(X[group == label], wide[name][group == label], **options)
            found = values[name][group == label] if points is None else values[name, label]
            close(found, model.predict(points))
            assert spans.loc[name, label] == model.span
    assert spans["odd"].is_monotonic_increasing and spans["odd"].is_unique


def test_the_spans_are_laid_out_as_y_is():
    assert nl.smooth(X, WIDE["p9"], span=0.4, return_spans=True)[1] == 0.4
    close(nl.smooth(X, WIDE.to_numpy(), neighbours=30, return_spans=True)[1], [0.25] * 3)
    cube = xr.DataArray(WIDE.to_numpy(), {"t": X, "site": list(WIDE)}, ("t", "site"))
    spans = nl.smooth(X, cube, axis="t", span="gcv", return_spans=True)[1]
    assert (
        spans.dims == ("site",) and spans.sel(site="p9") == nl.fit(X, WIDE["p9"], span="gcv").span
    )


def test_a_group_too_small_to_choose_for_is_named():
    with pytest.warns(nl.SeriesWarning, match="group True.*No span has a score"):
        values, spans = nl.smooth(X, WIDE["p9"], by=X < 4, span="aicc", return_spans=True)
    assert list(values.isna()) == list(X < 4) and list(spans.isna()) == [False, True]


def test_a_series_without_rows_or_weights_is_named():
    weights = np.where([True, False, True], np.ones(WIDE.shape), 0)
    with pytest.warns(nl.SeriesWarning, match="2 of 3 fits failed"):
        found = nl.smooth(X, WIDE.assign(p50=np.nan), weights=weights, span="aicc", missing="drop")
    assert list(found.isna().all()) == [False, True, True]


def test_smooth_reports_progress_from_one_search_to_the_next():
    x, y = wave(30)
    seen = []
    nl.smooth(x, np.c_[y, -y], span="aicc", progress=seen.append)
    assert seen == sorted(seen) and seen[0] == 0 and seen[-1] == 1 and len(seen) > 20


@pytest.mark.parametrize("criterion", ["aicc", "gcv", "cv"])
@pytest.mark.parametrize(("n", "p"), [(70, 1), (1500, 1), (60, 2)])
@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
def test_series_that_share_a_search_get_the_spans_and_values_of_their_own(n, p, criterion):
    rng = np.random.default_rng(n)
    x, weights = rng.random((n, p)), rng.integers(1, 4, n)
    y = np.sin(x[:, :1] * [1, 4, 8, 8, 16, 16]) + 0.2 * rng.standard_normal((n, 6))
    y[5, [2, 4]] = np.nan
    options = {"span": criterion, "weights": weights, "missing": "drop"}
    values, spans = nl.smooth(x, y, return_spans=True, **options)
    alone = [nl.fit(x, column, **options) for column in y.T]
    assert spans.tolist() == [model.span for model in alone] and len(set(spans)) > 2
    close(values, np.transpose([model.fitted_values for model in alone]))
    points = x[6:9]
    close(
        nl.smooth(x, y, points=points, **options), np.transpose([m.predict(points) for m in alone])
    )


def test_series_with_one_x_share_each_span_s_operator(monkeypatch):
    fits, fit = [], choosing.loess
    monkeypatch.setattr(choosing, "loess", lambda lo, threads: fits.append(fit(lo)))
    x, y = wave(30)
    nl.smooth(x, y[:, None] * np.arange(1, 21), span="aicc")
    assert len(fits) == len(choosing._grid(4, 30))
