"""Bands for a whole curve."""

import numpy as np
import pytest
from helpers import close, in_r, needs_r_package, r_vector, wave

import netlib_loess as nl
from netlib_loess import analysis, local

ETHANOL, GAS = nl.datasets.ethanol().columns, nl.datasets.gas()


def multiplier(model, coverage=0.95):
    limits = model.interval(coverage=coverage, simultaneous=True)
    return np.mean((limits.upper - limits.fit) / model.standard_errors())


@pytest.mark.parametrize(
    ("model", "kappa", "c"),
    [
        (nl.fit("NOx ~ E", data=ETHANOL, span=0.5), 10.45328, 3.00183),
        (nl.fit(GAS.x, GAS.y, span=2 / 3), 8.94018, 3.30226),
        (local.fit("NOx ~ E", data=ETHANOL, radius=0.25), 9.55577, 2.97073),
    ],
)
def test_values_from_r_and_locfit(model, kappa, c):
    close([model._path_length(0), multiplier(model)], [kappa, c], 3e-6)


@needs_r_package("locfit")
def test_the_multiplier_is_locfit_s():
    x, y = wave(70)
    model = local.fit(x, y, radius=0.3, degree=1)
    found = in_r(
        f"suppressMessages(library(locfit)); x <- {r_vector(x)}; y <- {r_vector(y)}\n"
        "k <- kappa0(y ~ x, alpha=c(0, 0.3), deg=1, ev=lfgrid(200))\n"
        f"crit(const=k$const, d=1, cov=0.9, rdf={model.df})$crit.val"
    )
    close(multiplier(model, 0.9), found[0], 1e-3)


def test_a_line_s_path_is_an_arc():
    """Its row at x points along (1, t), for t the standardized x."""
    x, y = wave(50)
    angles = np.arctan((x[[0, -1]] - x.mean()) / x.std())
    close(analysis.least_squares(x, y)._path_length(0), angles[1] - angles[0], 1e-8)


def test_a_small_robust_fit_says_that_its_band_is_too_narrow():
    with pytest.warns(nl.LoessWarning, match="less often than it should"):
        nl.fit(GAS.x, GAS.y, family="symmetric").interval(simultaneous=True)
