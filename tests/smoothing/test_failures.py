"""What smooth and lowess say of data that they cannot fit."""

import numpy as np
import pytest
from helpers import wave

import netlib_loess as nl

X, Y = wave(60)


def test_smooth_gives_the_cause_if_only_the_points_fail():
    with pytest.warns(nl.SeriesWarning, match="Error 121 in y.*predict nearer to the data"):
        assert np.isnan(nl.smooth(X, Y, points=[1e30], outside="direct")).all()


def test_lowess_refuses_a_tiny_range():
    with pytest.raises(nl.LoessError, match="x spans less than the limit") as caught:
        nl.lowess(X * 1e-110, Y)
    assert caught.value.code == 1006
