"""Local models with gaps, no residuals, or no room for a cut."""

import numpy as np
import pytest
from helpers import close, wave

import netlib_loess as nl
from netlib_loess import analysis, local

X, Y = wave(60)


def test_a_tree_cannot_cut_between_adjacent_floats():
    with pytest.raises(nl.LoessError, match="bandwidth shrinks to nothing"):
        local.fit(2.0**52 + np.arange(60), Y, surface="tree", fraction=0.1, cut=0.1, degree=0)


def test_a_local_fit_with_gaps_is_no_smoother():
    with pytest.warns(nl.RankWarning):
        model = local.fit(np.r_[X, 5], np.r_[Y, 0], radius=0.3)
    with pytest.raises(nl.LoessError, match="NaN at some rows"):
        analysis.nonlinearity_test(model)


@pytest.mark.filterwarnings("ignore::netlib_loess.RankWarning")
def test_bands_need_residuals():
    with pytest.raises(nl.LoessError, match="no residuals to learn from"):
        local.fit(X, Y, radius=0.001).coefficient_bands([0.5])


def test_the_bootstrap_of_a_local_fit_at_points():
    model = local.fit(X, Y)
    at_points, at_data = analysis.bootstrap(model, X[[5, 30]]), analysis.bootstrap(model)
    close(at_points.fit, model.fitted_values[[5, 30]])
    close(at_points.replicates, at_data.replicates[:, [5, 30]])
