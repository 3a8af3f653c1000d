"""The original code, on fits that leave nothing to measure errors by."""

import pickle

import numpy as np
import pytest
from helpers import fitted, needs_skmisc, wave

import netlib_loess as nl

X, Y = wave(60)


@needs_skmisc
class TestOriginal:
    def test_no_points_give_no_values(self):
        assert nl.original.predict([], fitted(X, Y, calls=nl.original)).fit.shape == (0,)

    def test_a_scale_of_0_cannot_be_rescaled_and_the_error_can_be_pickled(self):
        lo = fitted(X, 0 * Y, calls=nl.original)
        lo.out.s = 1
        with pytest.raises(nl.LoessError, match="from its own out.s of 0") as caught:
            nl.original.predict([0.5], lo, se=True)
        twin = pickle.loads(pickle.dumps(caught.value))
        assert (type(twin), str(twin), twin.code) == (nl.LoessError, str(caught.value), 1004)

    def test_without_degrees_of_freedom_the_limits_are_nan(self):
        options = {"span": 0.2, "surface": "direct", "statistics": "exact"}
        with pytest.warns(nl.DegreesOfFreedomWarning):
            lo = fitted(*wave(20), calls=nl.original, **options)
            limits = nl.original.pointwise(nl.original.predict([0.5], lo, se=True))
        assert np.isnan(limits.upper).all() and np.isfinite(limits.fit).all()

    def test_anova_needs_two_different_fits_that_are_unchanged(self):
        one, two = (fitted(X, Y, calls=nl.original, span=span) for span in (0.75, 0.4))
        with pytest.warns(nl.LoessWarning, match="Pr_F is NaN"):
            assert np.isnan(nl.original.anova(one, one).Pr_F)
        two.model.span = 0.5
        with pytest.raises(nl.LoessError, match="changed after its fit"):
            nl.original.anova(one, two)
