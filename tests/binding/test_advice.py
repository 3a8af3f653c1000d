"""The engine's advice on hard data, and its choice of kernels."""

import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import close, cloud, wave

import netlib_loess as nl


def test_a_point_among_outliers_alone_is_named():
    x = np.r_[np.arange(50.0), 150 + np.arange(50)]
    is_wild = np.abs(x - 99.5) < 60  # ten rows on each side of the gap
    y = np.sin(x**2) + is_wild * 50 * (-1) ** np.arange(100)
    model = nl.fit(x, y, span=0.2, degree=0, family="symmetric", surface="direct")
    assert not model.robust[is_wild].any()
    with pytest.raises(nl.SpanError, match="of 99.5 has zero weight in the robust fit"):
        model.predict(99.5)


def test_the_advice_to_remove_a_row_holds_with_weights():
    x, y = wave(200)
    y[31], weights = -9999, 1 + np.arange(200) % 2
    options = {"span": 0.3, "family": "symmetric", "iterations": 2}
    with pytest.raises(nl.SpanError, match="(?s)y is -9999.*removing that row"):
        nl.fit(x, y, weights=weights, **options)
    x, y, weights = (np.delete(values, 31) for values in (x, y, weights))
    assert nl.fit(x, y, weights=weights, **options).s < 0.4


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
def test_a_poor_fit_is_found_behind_many_rows_of_weight_0():
    celsius = np.tile(np.linspace(-5, 35, 300), 2)
    x, y = np.c_[celsius, np.round(celsius * 1.8 + 32, 2)], np.tile(wave(300)[1], 2)
    with pytest.warns(nl.PoorFitWarning, match="far worse than a constant"):
        model = nl.fit(x, y, weights=np.repeat([0, 1], 300))
    assert model.residuals[300:].std() > y.std()


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
def test_a_negative_enp_is_named():
    x, y = cloud(30, 4)
    with pytest.warns(nl.PoorFitWarning, match="enp is negative"):
        assert nl.fit(x[:, :1] + 1e-4 * x, y, span=2).enp < 0


def test_points_that_normalizing_takes_beyond_the_limit():
    x, y = cloud(60, 2)
    model = nl.fit(x * 1e-20, y, surface="direct")
    with pytest.raises(nl.LoessError, match="once normalized, exceeds.*column 1") as caught:
        model.predict([[0, 1e99]])
    assert caught.value.code == 1006


def fit_with_kernel(name):
    code = "import netlib_loess as nl; g = nl.datasets.gas(); print(nl.fit(g.x, g.y).s)"
    variables = os.environ | {"NETLIB_LOESS_KERNEL": name}
    return subprocess.run(
        [sys.executable, "-c", code], env=variables, capture_output=True, text=True
    )


def test_an_unknown_kernel_is_named():
    assert 'NETLIB_LOESS_KERNEL is "fast". Use plain,' in fit_with_kernel("fast").stderr


def test_a_kernel_that_the_processor_lacks_gives_way_to_a_narrower_one():
    gas = nl.datasets.gas()
    for name in ("neon", "avx2"):  # no processor has both
        close(float(fit_with_kernel(name).stdout), nl.fit(gas.x, gas.y).s)
