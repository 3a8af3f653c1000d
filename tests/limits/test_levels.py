"""Every public limit and test holds its level, in the simulations of simulations.py."""

import numpy as np
import pytest
from simulations import DESIGNS, ROWS, simulate

pytestmark = pytest.mark.slow


def assert_rate(results, row):
    """Within the row's bounds, but for three and a half standard errors of chance."""
    is_yes_or_no = np.isin(results, (0, 1)).all()
    spread = np.sqrt(row.low * (1 - row.low)) if is_yes_or_no else results.std()
    chance = 3.5 * spread / np.sqrt(results.size)
    assert row.low - chance < results.mean() < row.high + chance


@pytest.mark.parametrize("name", ROWS)
def test_the_level(name):
    row = ROWS[name]
    samples = max(30, 150 // len(row.kinds))
    found = [[simulate(row, kind, *design, samples) for design in DESIGNS] for kind in row.kinds]
    results, warned = np.moveaxis(found, 2, 0)  # each by kind, design and sample
    assert_rate(results, row)
    for of_one_kind in results:
        assert_rate(of_one_kind, row)
    for of_one_design in results.swapaxes(0, 1):
        assert_rate(of_one_design, row)
    assert warned.mean() <= row.warns
