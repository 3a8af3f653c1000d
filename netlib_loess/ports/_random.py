"""New cases, with our engine as the reference."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.json_values import plain
from .._base.messages import LoessError
from .._base.numbers import Floats
from .._binding.fields import EDITIONS
from . import _habits
from ._builtin import TOLERANCE, own_engine, reference
from ._cases import Answer, Case, Only, differences, relative_error

_MAX_TRIES = 200
_CHANCE_OF_A_HABIT = 0.2
STRETCH = 1 + 2.0**-20  # changes how every distance rounds, and keeps ties
_OF_THE_SURFACE = ("fitted_values", "fit", "tolerance")
_LAYOUTS = ("uniform", "normal", "skewed", "levels", "clusters")


def draw_x(rng: np.random.Generator, layout: str, n: int, p: int) -> Floats:
    """Return random predictors of shape (n, p). Only the layout "levels" has ties."""
    if layout == "uniform":
        return rng.random((n, p))
    x = rng.standard_normal((n, p))
    if layout == "levels":
        x[:, 0] = rng.integers(0, rng.integers(8, 25), n)
    elif layout == "clusters":
        x = 0.3 * x + rng.integers(0, 3, (n, 1))
    elif layout == "skewed":
        x = np.exp(x)
    return x


def _draw(rng: np.random.Generator, name: str, only: Only) -> dict[str, Any]:
    """Return the record of a random case, without its expected results.

    The order of the draws decides which cases a seed gives.
    """
    fixed = {field: rng.choice(values).item() for field, values in only.items()}
    layouts = [each for each in _LAYOUTS if fixed.get("ties") in (None, each == "levels")]
    p = fixed.get("predictors", int(rng.choice([1, 1, 1, 2, 2, 3, 4])))
    layout = str(rng.choice(layouts))
    if rng.random() < 0.9:
        n = int(rng.integers(25 * p, 250))
    else:
        n = int(rng.integers(480, 620))
    # Rounding decides many such cases, so more are drawn. Ties would fill their neighbourhoods.
    has_few_neighbours = rng.random() < 2 * _CHANCE_OF_A_HABIT and layout != "levels"
    if has_few_neighbours:
        n = int(rng.integers(10, 20)) * p
    x = draw_x(rng, layout, n, p)
    options: dict[str, Any] = {
        "span": float(rng.choice([0.3, 0.5, 0.58, 2 / 3, 0.75, 1, 1.5])),
        "degree": fixed.get("degree", int(rng.choice([0, 1, 1, 1, 2, 2, 2, 2]))),
    }
    chance_of_drop_square = 0.0
    if options["degree"] == 2:
        chance_of_drop_square = 0.2
    for option, value, chance in (
        ("family", "symmetric", 0.3),
        ("iterations", int(rng.integers(2, 7)), 0.2),
        ("surface", "direct", 0.3),
        ("statistics", "exact", 0.2),
        ("normalize", False, 0.2),
        ("cell", float(rng.choice([0.1, 0.5])), 0.2),
        ("parametric", [j == 1 for j in range(p)], 0.2),
        ("drop_square", [j == 1 for j in range(p)], chance_of_drop_square),
    ):
        if rng.random() < chance:
            options[option] = value
    options |= {name: fixed[name] for name in ("family", "iterations", "surface") if name in fixed}
    case = {
        "id": f"{name}-{layout}-p{p}",
        "x": x,
        "y": np.sin(2 * x / x.std(0)).sum(1) + 0.3 * rng.standard_t(4, n),
        "weights": None,
        "options": options,
        "points": (x[rng.integers(0, n, 8)] + x[rng.integers(0, n, 8)]) / 2,
    }
    if fixed.get("weights", rng.random() < 0.3):
        if rng.random() < 0.3:
            _habits.some_weights_0(rng, case)
        else:
            _habits.weighted(rng, case)
    if has_few_neighbours:
        _habits.few_neighbours(rng, case)
        case["id"] += "-few_neighbours"
    draw_habits(rng, case)
    return case


def draw_habits(rng: np.random.Generator, case: dict[str, Any]) -> None:
    """Give a case some of the habits of real data, and name them in its id."""
    for habit in _habits.OF_DATA:
        if rng.random() < _CHANCE_OF_A_HABIT:
            habit(rng, case)
            case["id"] += f"-{habit.__name__}"


def settled_answer(rng: np.random.Generator, case: Case, edition: str) -> Answer | None:
    """Return our answer, or None if changes of the size of rounding move it."""
    request = case.request(edition)
    answer = reference(request)
    if "error" in answer:
        return None
    if relative_error(request["y"], answer["fitted_values"]) < TOLERANCE:
        # The fit runs through the data, so its statistics and any robust weights are rounding.
        if case.options["family"] == "symmetric":
            return None
        answer = {name: answer[name] for name in _OF_THE_SURFACE if name in answer}
    elif not np.isfinite(answer["s"]):
        return None
    n = len(request["y"])
    weights = request["weights"]
    if weights is None:
        weights = 1
    elif not weights.all():
        answer.pop("se_fit", None)  # the references divide by each weight, and so have no number
    request["weights"] = weights * (1 + 1e-15 * rng.standard_normal(n))
    request["y"] *= 1 + 1e-15 * rng.standard_normal(n)
    request["x"] *= STRETCH
    request["points"] *= STRETCH
    unscaled = {k: v for k, v in answer.items() if k not in ("divisor", "xi", "vert", "vval")}
    errors = differences(unscaled, own_engine(request))
    if max(errors.values()) <= TOLERANCE / 100:
        return answer
    return None


def _draw_case(rng: np.random.Generator, name: str, only: Only) -> Case:
    """Return a random case within ``only`` whose answer is settled in every edition."""
    for _ in range(_MAX_TRIES):
        record = _draw(rng, name, only)
        if not Case(record).is_within(only):  # a habit has rounded x into ties
            continue
        expected = {e: settled_answer(rng, Case(record), e) for e in EDITIONS}
        if None not in expected.values():
            return Case(plain({**record, "expected": expected}))
    raise LoessError(
        "'only' leaves no case that loess can fit. Degree 2 takes at most 4 predictors."
    )


def draw_cases(count: int, seed: int, only: Only) -> Iterator[Case]:
    rng = np.random.default_rng(seed)
    return (_draw_case(rng, f"seed{seed}-{number}", only) for number in range(count))
