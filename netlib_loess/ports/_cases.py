"""Cases, as vendor/README.md describes them, and the comparison of an answer with one."""

from __future__ import annotations

import gzip
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._base.files import installed_file
from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats
from .._base.once import computed_once
from .._inputs.reading import as_floats, as_vector, read
from .._inputs.schema import Schema

Answer = dict[str, Any]
"""Results by field name, or "error", or "declined". docs/ports.md lists the fields."""

Only = dict[str, list[Any]]
"""The values that each of some traits of a case may have."""

METHODS = ("loess", "lowess")
PER_ROW = ("fitted_values", "diagonal", "robust", "pseudovalues")
# Roughly in the order that a wrong result is best explained by.
NUMBERS = (
    *("fitted_values", "fit", "se_fit", "s", "enp", "one_delta", "two_delta", "trace_hat"),
    *("diagonal", "robust", "pseudovalues", "divisor", "a", "xi", "vert", "vval"),
)
WARNING_KINDS = (
    "span too small",
    "pseudoinverse",
    "limited by memory",
    "Chernobyl! trL<k",
    "Chernobyl! trL>n",
)
_FAR = "x: far from 0"
_SOME_0 = "weights: some of 0"
_OF_BOTH = ("robust: no", "robust: yes", "ties: no", "ties: yes", _FAR)
# The rows of a report, in order, by method.
FEATURES = {
    "loess": (
        *(f"predictors: {count}" for count in (1, 2, 3, 4, "5 to 8")),
        *(f"degree: {degree}" for degree in range(3)),
        *("weights: given", _SOME_0, "weights: none", "surface: direct", "surface: interpolate"),
        *_OF_BOTH,
        *("span: above 1", "parametric", "drop_square", "predictions", "standard errors"),
        *("statistics: approximate", "statistics: exact"),
    ),
    "lowess": (*_OF_BOTH, "delta: no", "delta: yes"),
}
_STOPS = {"predict_error": "fit", "se_error": "se_fit"}
_DEFAULTS = {
    "span": 0.75,
    "degree": 2,
    "normalize": True,
    "family": "gaussian",
    "surface": "interpolate",
    "statistics": "approximate",
    "cell": 0.2,
    "trace_hat": "wait.to.decide",
    "iterations": 4,
}


def _matrix(x: Any) -> Floats:
    return Schema.learn(as_floats(x, "x"))[1].array


def _is_far_from_0(x: Floats) -> bool:
    """Return whether sums of the powers of some column would lose six digits or more."""
    return bool((np.abs(x).min(0) > 1000 * np.ptp(x, axis=0)).any())


def _from_recipe(recipe: dict[str, Any]) -> tuple[Floats, Floats, Floats | None]:
    """Integer arithmetic, so that large cases have the same bits everywhere."""
    i = np.arange(1, recipe["n"] + 1, dtype=np.int64)
    prime = 2147483647

    def uniform(stream: int) -> Floats:
        return (
            ((i * i % prime) * (48271 + 1000 * (recipe["seed"] + stream)) + i * 16807)
            % prime
            / prime
        )

    x = np.column_stack([uniform(j) for j in range(recipe["p"])])
    if recipe.get("skewed"):
        x = x / (1.01 - x)
    if recipe.get("levels"):
        x = np.floor(x * recipe["levels"])
    if recipe.get("sorted"):
        x = x[np.argsort(x[:, 0], kind="stable")]
    t = x / x.max(0)
    noise = uniform(20) - 0.5
    y = (
        (8 * t * (1 - t) * (0.6 - t)).sum(1)
        + t[:, 0] * t[:, -1]
        + 0.1 * noise / (0.55 - abs(noise))
    )
    return x + recipe.get("offset", 0), y, 0.5 + uniform(21) if recipe.get("weighted") else None


@dataclass(frozen=True, eq=False)
class Case:
    record: dict[str, Any]
    method: ClassVar[str] = "loess"

    @property
    def id(self) -> str:
        return str(self.record["id"])

    @computed_once
    def shape(self) -> tuple[int, ...]:
        recipe = self.record.get("recipe")
        return (recipe["n"], recipe["p"]) if recipe else _matrix(self.record["x"]).shape

    @computed_once
    def options(self) -> dict[str, Any]:
        """All of them, so that a port need not know the defaults."""
        options = {**_DEFAULTS, **self.record["options"]}
        for name in ("parametric", "drop_square"):
            flags = [*options.get(name, ()), *[0] * self.shape[1]]
            options[name] = [bool(flag) for flag in flags[: self.shape[1]]]
        return options

    @computed_once
    def traits(self) -> dict[str, Any]:
        request = self.request(None)
        return self.options | {
            "predictors": self.shape[1],
            "weights": request["weights"] is not None,
            "zeros": request["weights"] is not None and not request["weights"].all(),
            "ties": any(len(np.unique(column)) < len(column) for column in request["x"].T),
            "far": _is_far_from_0(request["x"]),
        }

    def is_within(self, only: Only) -> bool:
        return all(self.traits[name] in allowed for name, allowed in only.items())

    @property
    def features(self) -> list[str]:
        """The rows of the report that it counts in."""
        traits = self.traits
        features = [
            f"predictors: {self.shape[1] if self.shape[1] < 5 else '5 to 8'}",
            f"degree: {traits['degree']}",
            f"weights: {'given' if traits['weights'] else 'none'}",
            f"robust: {'yes' if traits['family'] == 'symmetric' else 'no'}",
            f"surface: {traits['surface']}",
            f"ties: {'yes' if traits['ties'] else 'no'}",
            f"statistics: {traits['statistics']}",
        ]
        rare = {
            _FAR: traits["far"],
            _SOME_0: traits["zeros"],
            "span: above 1": traits["span"] > 1,
            "parametric": any(traits["parametric"]),
            "drop_square": any(traits["drop_square"]),
        }
        return features + [name for name, is_present in rare.items() if is_present]

    def request(self, edition: str | None) -> dict[str, Any]:
        """What a port is given. The arrays are new each time."""
        record = self.record
        weights = self.record.get("weights")
        if "recipe" in record:
            x, y, weights = _from_recipe(record["recipe"])
        else:
            x = _matrix(record["x"]).copy()
            y = as_vector(record["y"], "y").copy()
        points = record["points"]
        p = self.shape[1]
        return {
            "id": self.id,
            "x": x,
            "y": y,
            "weights": None if weights is None else as_vector(weights, "weights").copy(),
            "options": json.loads(json.dumps(self.options)),
            "points": read(points, "points").as_rows(p).floats().copy()
            if len(points)
            else np.empty((0, p)),
            "edition": edition,
        }

    def expected(self, edition: str) -> Answer | None:
        found = self.record["expected"].get(edition)
        return self.record["expected"][found] if isinstance(found, str) else found


class LowessCase(Case):
    """Its one edition is r."""

    method = "lowess"

    @computed_once
    def options(self) -> dict[str, Any]:
        given = self.record["options"]
        for name in given:
            check_choice("an option of lowess", name, ("f", "iterations", "delta"))
        return {
            "f": 2 / 3,
            "iterations": 3,
            "delta": 0.01 * float(np.ptp(self.record["x"])),
            **given,
        }

    @computed_once
    def traits(self) -> dict[str, Any]:
        return {
            "iterations": self.options["iterations"],
            "delta": self.options["delta"] > 0,
            "ties": len(np.unique(self.record["x"])) < self.shape[0],
            "far": _is_far_from_0(_matrix(self.record["x"])),
        }

    def is_within(self, only: Only) -> bool:
        return only.keys() <= self.traits.keys() and super().is_within(only)

    @property
    def features(self) -> list[str]:
        flags = {
            "robust": self.traits["iterations"],
            **{n: self.traits[n] for n in ("ties", "delta")},
        }
        features = [f"{name}: {'yes' if flag else 'no'}" for name, flag in flags.items()]
        if self.traits["far"]:
            features.append(_FAR)
        return features

    def request(self, edition: str | None) -> dict[str, Any]:
        """x ascends, as some ports need it to and others sort their results."""
        x = as_vector(self.record["x"], "x")
        y = as_vector(self.record["y"], "y", len(x))
        order = np.argsort(x, kind="stable")
        return {
            "id": self.id,
            "method": self.method,
            "x": x[order],
            "y": y[order],
            "options": dict(self.options),
        }


def case_of(record: dict[str, Any]) -> Case:
    method = check_choice("method", record.get("method", "loess"), METHODS)
    return LowessCase(record) if method == "lowess" else Case(record)


def recorded(large: bool, method: str = "loess") -> Iterator[Case]:
    names = ["edges", "random", "narrow", "broad"]
    if large:
        names.append("large")
    if method != "loess":
        names = [method]
    for name in names:
        with gzip.open(installed_file("_data", f"{name}.jsonl.gz"), "rt") as lines:
            yield from (case_of(json.loads(line)) for line in lines)


def relative_error(expected: Any, found: Any, stride: int = 1) -> float:
    """The largest difference over the largest expected magnitude; infinite if not comparable."""
    want = np.array(expected, float).ravel()
    try:
        have = as_floats(found, "the answer").ravel()[::stride]
    except LoessError:
        return math.inf
    known = np.isfinite(want)
    if want.shape != have.shape or (known != np.isfinite(have)).any():
        return math.inf
    with np.errstate(over="ignore"):
        size = np.abs(want[known]).max(initial=1e-300)
        return float(np.abs(want[known] - have[known]).max(initial=0) / size)


def differences(expected: Answer, answer: Answer, stride: int = 1) -> dict[str, float]:
    """By field, for the fields that both have. A port need only stop where the reference stops."""
    if "error" in expected or "error" in answer:
        return {"error": 0 if "error" in expected and "error" in answer else math.inf}
    found = {
        name: relative_error(expected[name], answer[name], stride if name in PER_ROW else 1)
        for name in NUMBERS
        if np.size(expected.get(name, ())) and answer.get(name) is not None
    }
    for stop, field in _STOPS.items():
        if stop in expected and (stop in answer or field in answer):
            found[field] = 0 if stop in answer else math.inf
        elif stop in answer and field in expected:
            found[field] = math.inf
    if "warnings" in expected and isinstance(answer.get("warnings"), list):
        kinds = {k for k in WARNING_KINDS if any(k in str(text) for text in answer["warnings"])}
        found["warnings"] = 0 if kinds == set(expected["warnings"]) else math.inf
    return found
