"""docs/ports.md: the stages that ``trace`` writes."""

import numpy as np
from helpers import close, cloud, wave

import netlib_loess as nl
from netlib_loess import ports


def test_columns_and_statistics():
    x, y = cloud(100, 2)
    stages, model = (call(x, y, parametric=[True, False]) for call in (ports.trace, nl.fit))
    assert stages["columns"] == [1, 0] and stages["rounds"] == []
    for name in ("fitted_values", "diagonal", "one_delta", "two_delta", "enp", "s"):
        close(stages[name], getattr(model, name))
    close(stages["trace"], model.trace_hat)
    close(stages["divisors"], model.divisor)


def test_cells_are_breadth_first():
    cells = ports.trace(*wave(64), span=1, cell=0.49)["cells"]
    assert [cell["axis"] for cell in cells] == [1, 1, 1, 0, 0, 0, 0]
    assert [cell["children"] for cell in cells[:3]] == [[1, 2], [3, 4], [5, 6]]


def test_each_round_is_a_fit_with_its_robustness_weights():
    x, y = wave(60)
    stages = ports.trace(x, y, family="symmetric")
    close(stages["fitted_values"], nl.fit(x, y).fitted_values)
    close(stages["pseudovalues"], nl.fit(x, y, family="symmetric").pseudovalues)
    assert len(stages["rounds"]) == 3
    for step in stages["rounds"]:
        model = nl.fit(x, y, weights=step["robustness_weights"])
        close(step["fitted_values"], model.fitted_values)
        close(np.ravel([[v["value"], *v["slopes"]] for v in step["vertices"]]), model.kd_tree.vval)
