"""The comparison that most tests rest on can fail."""

import numpy as np
import pytest
from helpers import close


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ([5, np.inf], [1, np.inf]),
        ([1, np.inf], [1, -np.inf]),
        ([1, np.nan], [1, 2]),
        ([1, 2], [1, np.nan]),
        ([np.nan], [np.nan]),
        ([], []),
        ([1, 1], 1),
        ([1e-20], [2e-20]),
    ],
)
def test_close_refuses(found, expected):
    with pytest.raises(AssertionError):
        close(found, expected)


def test_close_accepts_rounding_beside_gaps():
    close([1 + 1e-12, np.inf, np.nan], [1, np.inf, np.nan])
