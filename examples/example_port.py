"""A small port for the referee: direct Gaussian fits in NumPy, over JSON lines.

netlib-loess verify --command "python examples/example_port.py"
"""

from __future__ import annotations

import json
import math
import sys
from itertools import combinations_with_replacement
from typing import Any

import numpy as np


def local_fit(x: Any, y: Any, prior: Any, z: Any, span: float, degree: int) -> float:
    offset = x - z
    squared = (offset**2).sum(axis=1)
    rho = np.sort(squared)[min(len(y), math.floor(len(y) * span)) - 1] * max(1, span)
    if rho == 0:
        raise ValueError("zero-width neighborhood")
    root = np.sqrt(prior * np.maximum(0, 1 - (squared / rho) ** 1.5) ** 3)
    terms = [
        offset[:, list(columns)].prod(axis=1)
        for power in range(degree + 1)
        for columns in combinations_with_replacement(range(x.shape[1]), power)
    ]
    design = np.column_stack(terms) * root[:, None]
    length = np.linalg.norm(design, axis=0)
    length[length == 0] = 1
    return float(np.linalg.lstsq(design / length, y * root, rcond=100 * 2.0**-52)[0][0] / length[0])


def answer(case: dict[str, Any]) -> dict[str, Any]:
    options, x, y = case["options"], np.array(case["x"]), np.array(case["y"])
    if options["surface"] != "direct" or options["family"] != "gaussian":
        return {"declined": "only direct Gaussian fits"}
    if any(options["parametric"] + options["drop_square"]):
        return {"declined": "parametric and drop_square"}
    trim, divisor = math.ceil(0.1 * len(y)), 1
    if options["normalize"] and x.shape[1] > 1:
        divisor = np.sort(x, axis=0)[trim:-trim].std(axis=0, ddof=1)
    model = x / divisor, y, np.array(case["weights"] or 1)

    def surface(points: Any) -> list[float]:
        return [local_fit(*model, z, options["span"], options["degree"]) for z in points / divisor]

    try:
        return {"fitted_values": surface(x), "fit": surface(np.array(case["points"]))}
    except ValueError as error:
        return {"error": str(error)}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
