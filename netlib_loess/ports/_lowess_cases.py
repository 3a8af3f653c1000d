"""New cases for ports of lowess, with our ``lowess`` as the reference."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from .._base.json_values import plain
from .._base.messages import LoessError
from .._base.numbers import Floats
from ._builtin import TOLERANCE, reference
from ._cases import LowessCase, Only, relative_error
from ._random import STRETCH, draw_habits, draw_x

_LAYOUTS = ("uniform", "normal", "skewed", "levels", "clusters", "gap")
_MAX_TRIES = 200


def with_reference(record: dict[str, Any]) -> LowessCase:
    """Return the case for a request, with the answer of our ``lowess`` as the expected one."""
    case = LowessCase(record | {"method": "lowess"})
    expected = reference(case.request("r"))
    if "error" in expected:
        raise LoessError(expected["error"])
    return LowessCase(plain(case.record | {"expected": {"r": expected}}))


def from_data(name: str, x: Floats, y: Floats, only: Only) -> Iterator[LowessCase]:
    """Yield a case of x (n,) and y (n,) for each combination of some usual options."""
    for f, iterations, share in product(
        (0.2, 0.5, 2 / 3), only.get("iterations", (0, 3)), (0, 0.01, 0.1)
    ):
        options = {"f": f, "iterations": iterations, "delta": share * float(np.ptp(x))}
        label = f"{name}-f{f:.2g}-iterations{iterations}-delta{share}"
        yield with_reference({"id": label, "x": x, "y": y, "options": options})


def _draw(rng: np.random.Generator, name: str, only: Only) -> dict[str, Any]:
    """Return the record of a random case, without its expected results.

    The order of the draws decides which cases a seed gives.
    """
    fixed = {field: rng.choice(values).item() for field, values in only.items()}
    layouts = [each for each in _LAYOUTS if fixed.get("ties") in (None, each == "levels")]
    layout = str(rng.choice(layouts))
    if rng.random() < 0.5:
        n = int(rng.integers(10, 40))
    else:
        n = int(rng.integers(40, 250))
    x = np.sort(draw_x(rng, layout, n, 1)[:, 0])
    if layout == "gap":
        x[n // 3 :] += 10
    y = np.sin(6 * np.arange(n) / n) + 0.3 * rng.standard_t(3, n)
    case: dict[str, Any] = {"id": f"{name}-{layout}", "x": x[:, None], "y": y, "options": {}}
    case["points"] = case["x"][:0]
    draw_habits(rng, case)
    x = case["x"][:, 0]
    delta = 0.0
    if fixed.get("delta", rng.random() < 0.6):
        delta = float(rng.choice([0.01, 0.01, 0.13]) * np.ptp(x))
    options = {
        "f": float(rng.choice([0.1, 0.25, 0.4, 0.58, 2 / 3, 1])),
        "iterations": fixed.get("iterations", int(rng.choice([0, 0, 1, 2, 3, 3]))),
        "delta": delta,
    }
    return {"id": case["id"], "x": x, "y": case["y"], "options": options}


def _is_settled(rng: np.random.Generator, case: LowessCase) -> bool:
    """Return whether rounding neither moves the curve nor decides its robustness weights."""
    request = case.request("r")
    y = request["y"]
    options = request["options"]
    for rounds in range(options["iterations"]):
        before = reference(request | {"options": options | {"iterations": rounds}})
        if np.median(np.abs(y - before["fitted_values"])) < 1e-6 * np.std(y):
            return False
    moved = {
        "x": request["x"] * STRETCH,
        "y": y * (1 + 1e-15 * rng.standard_normal(len(y))),
        "options": options | {"delta": options["delta"] * STRETCH},
    }
    curve = reference(request)["fitted_values"]
    moved_curve = reference(request | moved)["fitted_values"]
    return relative_error(curve, moved_curve) <= TOLERANCE / 100


def draw_cases(count: int, seed: int, only: Only) -> Iterator[LowessCase]:
    """Yield random cases within ``only`` whose answers are settled."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        drawn = (
            with_reference(_draw(rng, f"seed{seed}-{number}", only)) for _ in range(_MAX_TRIES)
        )
        yield next(case for case in drawn if case.is_within(only) and _is_settled(rng, case))
