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
    """Return the predictors of a record as an array of shape (n, p)."""
    return Schema.learn(as_floats(x, "x"))[1].array


def _is_far_from_0(x: Floats) -> bool:
    """Return whether sums of the powers of some column would lose six digits or more."""
    return bool((np.abs(x).min(0) > 1000 * np.ptp(x, axis=0)).any())


def _yes_or_no(flag: object) -> str:
    if flag:
        return "yes"
    return "no"


def _from_recipe(recipe: dict[str, Any]) -> tuple[Floats, Floats, Floats | None]:
    """Return x (n, p), y and any weights of a large case, which is stored as a recipe.

    The random numbers come from integer arithmetic, so that they have the same bits everywhere.
    """
    i = np.arange(1, recipe["n"] + 1, dtype=np.int64)
    prime = 2147483647

    def uniform(stream: int) -> Floats:
        multiplier = 48271 + 1000 * (recipe["seed"] + stream)
        return ((i * i % prime) * multiplier + i * 16807) % prime / prime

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
    weights = None
    if recipe.get("weighted"):
        weights = 0.5 + uniform(21)
    return x + recipe.get("offset", 0), y, weights


@dataclass(frozen=True, eq=False)
class Case:
    """A problem for a port of loess. Its record has the data, options and expected results."""

    record: dict[str, Any]
    method: ClassVar[str] = "loess"

    @property
    def id(self) -> str:
        return str(self.record["id"])

    @computed_once
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and of predictors."""
        recipe = self.record.get("recipe")
        if recipe:
            return recipe["n"], recipe["p"]
        return _matrix(self.record["x"]).shape

    @computed_once
    def options(self) -> dict[str, Any]:
        """Every option, with defaults filled in, so that a port need not know them."""
        options = {**_DEFAULTS, **self.record["options"]}
        for name in ("parametric", "drop_square"):
            flags = [*options.get(name, ()), *[0] * self.shape[1]]
            options[name] = [bool(flag) for flag in flags[: self.shape[1]]]
        return options

    @computed_once
    def traits(self) -> dict[str, Any]:
        """The options and the properties of the data, which ``only`` and the features go by."""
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
        predictors = "5 to 8"
        if self.shape[1] < 5:
            predictors = str(self.shape[1])
        weights = "none"
        if traits["weights"]:
            weights = "given"
        features = [
            f"predictors: {predictors}",
            f"degree: {traits['degree']}",
            f"weights: {weights}",
            f"robust: {_yes_or_no(traits['family'] == 'symmetric')}",
            f"surface: {traits['surface']}",
            f"ties: {_yes_or_no(traits['ties'])}",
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
        """Return what a port is given. The arrays are new each time, so it may change them."""
        record = self.record
        weights = self.record.get("weights")
        if "recipe" in record:
            x, y, weights = _from_recipe(record["recipe"])
        else:
            x = _matrix(record["x"]).copy()
            y = as_vector(record["y"], "y").copy()
        if weights is not None:
            weights = as_vector(weights, "weights").copy()
        options = json.loads(json.dumps(self.options))  # a deep copy
        p = self.shape[1]
        if len(record["points"]):
            points = read(record["points"], "points").as_rows(p).floats().copy()
        else:
            points = np.empty((0, p))
        return {
            "id": self.id,
            "x": x,
            "y": y,
            "weights": weights,
            "options": options,
            "points": points,
            "edition": edition,
        }

    def expected(self, edition: str) -> Answer | None:
        """Return the right answer in an edition, or None if the case has none."""
        found = self.record["expected"].get(edition)
        if isinstance(found, str):  # the name of an edition with the same results
            return self.record["expected"][found]
        return found


class LowessCase(Case):
    """A problem for a port of lowess. Its one edition is r."""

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
        features = [
            f"robust: {_yes_or_no(self.traits['iterations'])}",
            f"ties: {_yes_or_no(self.traits['ties'])}",
            f"delta: {_yes_or_no(self.traits['delta'])}",
        ]
        if self.traits["far"]:
            features.append(_FAR)
        return features

    def request(self, edition: str | None) -> dict[str, Any]:
        """Return what a port is given. x ascends, as some need that and others sort results."""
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
    """Return a case of the class that the record's method calls for."""
    method = check_choice("method", record.get("method", "loess"), METHODS)
    if method == "lowess":
        return LowessCase(record)
    return Case(record)


def recorded(large: bool, method: str = "loess") -> Iterator[Case]:
    """Yield the cases that are shipped with the package."""
    names = ["edges", "random", "narrow", "broad"]
    if large:
        names.append("large")
    if method != "loess":
        names = [method]
    for name in names:
        with gzip.open(installed_file("_data", f"{name}.jsonl.gz"), "rt") as lines:
            yield from (case_of(json.loads(line)) for line in lines)


def relative_error(expected: Any, found: Any, stride: int = 1) -> float:
    """Return the largest difference over the largest expected magnitude.

    It is infinite if the two cannot be compared. ``expected`` holds only every ``stride``-th value.
    """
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


def _all_or_nothing(agrees: bool) -> float:
    """Return the error of a result that is either right or wrong."""
    if agrees:
        return 0
    return math.inf


def differences(expected: Answer, answer: Answer, stride: int = 1) -> dict[str, float]:
    """Return the relative error of each field that both have.

    Errors and warnings count as 0 where they agree, and as infinite where they do not. A port need
    only stop where the reference stops, in any words.
    """
    if "error" in expected or "error" in answer:
        return {"error": _all_or_nothing("error" in expected and "error" in answer)}
    found = {}
    for name in NUMBERS:
        if not np.size(expected.get(name, ())) or answer.get(name) is None:
            continue
        if name in PER_ROW:
            found[name] = relative_error(expected[name], answer[name], stride)
        else:
            found[name] = relative_error(expected[name], answer[name])
    for stop, field in _STOPS.items():
        if stop in expected and (stop in answer or field in answer):
            found[field] = _all_or_nothing(stop in answer)
        elif stop in answer and field in expected:
            found[field] = math.inf
    if "warnings" in expected and isinstance(answer.get("warnings"), list):
        kinds = {k for k in WARNING_KINDS if any(k in str(text) for text in answer["warnings"])}
        found["warnings"] = _all_or_nothing(kinds == set(expected["warnings"]))
    return found
