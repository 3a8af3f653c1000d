"""Outliers, and fits whose numbers are the references' but should not be trusted."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, EDITIONS, close, cloud, wave

import netlib_loess as nl

ROW = np.arange(1, 201)
X, CLEAN = ROW / 200, np.sin(6 * ROW / 200) + 0.1 * np.sin(ROW**2.0)
SPOILED = np.where(ROW == 32, -9999, CLEAN)
PEAK = 5 + 10 * np.exp(-(((ROW - 101) / 15) ** 2)) + 0.01 * np.cos((ROW - 1.0) ** 2)


def test_edition_r_recovers_from_a_gross_outlier():
    with pytest.warns(nl.OutlierWarning, match="an outlier"):
        model = nl.fit(X, SPOILED, span=0.3, family="symmetric")
    assert round(model.s, 8) == 0.07703717
    with pytest.warns(nl.LoessWarning):  # here rounding decides if one row keeps some weight
        model = nl.fit(X, np.where(ROW == 31, -9999, CLEAN), span=0.3, family="symmetric")
    assert model.predict([0.31, 0.5]).round(7).tolist() == [0.9718947, 0.1377089]
    assert round(model.s, 8) == 0.07722352


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
def test_outliers_against_r():
    """data/make_outliers.R recorded these. Where R's last round leaves zeros, we stop."""
    stopped = 0
    for case in pd.read_csv(DATA / "outliers.csv").itertuples():
        y = np.where(case.row == ROW, case.value, CLEAN)
        try:
            model = nl.fit(X, y, span=case.span, family="symmetric", surface=case.surface)
        except nl.SpanError:
            stopped += 1
            assert case.zeros
            continue
        expected = [case.s, case.fit1, case.fit2, case.fit3, case.fit4, case.fit5]
        close([model.s, *model.fitted_values[[0, 30, 61, 99, 199]]], expected, 1e-8)
    assert stopped < 15


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
@pytest.mark.parametrize(
    ("y", "options", "blamed"),
    [
        (SPOILED, {"edition": "1992"}, "y is -9999, at x = 0.16"),
        (SPOILED, {"edition": "2006", "surface": "direct", "iterations": 1}, "y is -9999"),
        (SPOILED, {"iterations": 2}, "y is -9999"),
        (PEAK, {"degree": 1, "surface": "direct", "edition": "1992"}, "at x = 0.505"),
    ],
)
def test_a_stop_blames_the_row_and_all_its_advice_works(y, options, blamed):
    options = {"span": 0.3, "family": "symmetric"} | options
    with pytest.raises(nl.SpanError, match=f"(?s)outlier, or a feature.*{blamed}") as caught:
        nl.fit(X, y, **options)
    remedies = str(caught.value).partition("each gives a fit: ")[2].rstrip(".").split("; ")
    assert caught.value.code == 121 and len(remedies) >= 2
    assert ("removing that row" in remedies) == (y is SPOILED)
    for remedy in remedies:
        kept = ROW != 32 if remedy == "removing that row" else ROW > 0
        settings = re.findall(r'(family|edition|iterations|span) ("\w+"|[\d.]+)', remedy)
        changes = {name: text.strip('"') if '"' in text else float(text) for name, text in settings}
        assert np.isfinite(nl.fit(X[kept], y[kept], **options | changes).s)


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("level", [0, 1000])
def test_a_vanished_scale_is_reported(edition, level):
    x = np.arange(200.0)
    rounds = (9 if level else 3) + (edition == "r")
    y = level + ((x > 50) & (x % 4 == 0))
    with pytest.warns(nl.ZeroScaleWarning, match="residuals reach 1"):
        assert nl.fit(x, y, family="symmetric", edition=edition, iterations=rounds).s < 1e-10


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
@pytest.mark.parametrize("statistics", ["approximate", "exact"])
def test_interpolation_that_fails_points_to_a_direct_surface(statistics):
    celsius = np.linspace(-5, 35, 200)
    x = np.c_[celsius, np.round(celsius * 1.8 + 32, 2)]
    with pytest.warns(nl.PoorFitWarning, match='surface="direct"') as caught:
        poor = nl.fit(x, CLEAN, statistics=statistics)
    assert ("enp is negative" in str(caught[-1].message)) == (poor.enp < 0)
    assert poor.fitted_residuals.std() > 2 * CLEAN.std()
    assert nl.fit(x, CLEAN, surface="direct").s < 0.2


def test_sound_fits_get_no_such_warning(rng):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for y in (rng.standard_normal(600), np.full(600, 0.1), rng.standard_cauchy(600) + 1e9):
            for family in ("gaussian", "symmetric"):
                assert nl.fit(cloud(600, 2)[0], y, family=family, weights=rng.random(600)).enp > 0


def test_a_tiny_range_is_refused_for_its_true_cause():
    x, y = wave(50)
    close(nl.fit(x * 2e-30, y).fitted_values, nl.fit(x, y).fitted_values)
    for unit in (1e-31, 1e-60):
        with pytest.raises(nl.LoessError, match="less than the limit of 1e-30") as caught:
            nl.fit(x * unit, y)
        assert caught.value.code == 1006
        close(nl.fit(x * unit, y, surface="direct").s, nl.fit(x, y, surface="direct").s)
