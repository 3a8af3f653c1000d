"""The verdict on one answer."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.messages import LoessError
from .._inputs.reading import as_floats
from ._cases import NUMBERS, PER_ROW, Answer, Case, differences

_STOPS = ("error", "predict_error", "se_error")
_RESULTS = (*NUMBERS, "warnings", "fitted_residuals", "parameter")
_KEYS = (*_RESULTS, *_STOPS, "id", "declined", "failed")


@dataclass(frozen=True, eq=False)
class Outcome:
    """One case against one edition."""

    case: Case
    features: list[str]
    errors: dict[str, float]  # by the fields that were compared
    tolerance: float
    note: str = ""  # the port's own words, or how it broke
    causes: set[str] = field(default_factory=set)
    worst: dict[str, Any] | None = None  # the worst place in the first wrong field
    unknown: tuple[str, ...] = ()  # keys of the answer that the protocol lacks
    unchecked: tuple[str, ...] = ()  # results that the port sent, and the case does not have

    @property
    def wrong(self) -> list[str]:
        return [name for name, error in self.errors.items() if not error <= self.tolerance]

    @property
    def only_stopped(self) -> bool:
        """Whether the port rightly stopped, which shows nothing of how it computes."""
        return self.errors == {"error": 0}

    @property
    def status(self) -> str:
        return "declined" if not self.errors else "failed" if self.wrong else "passed"


def one_line(text: object) -> str:
    return "".join(filter(str.isprintable, " ".join(str(text).split())))[:300]


def _worst_place(case: Case, name: str, expected: Answer, answer: Answer) -> dict[str, Any] | None:
    if name not in NUMBERS or name not in expected or answer.get(name) is None:
        return None
    stride = case.record.get("stride", 1) if name in PER_ROW else 1
    want = np.array(expected[name], float).ravel()
    try:
        have = as_floats(answer[name], "the answer").ravel()[::stride]
    except LoessError:
        return None
    if want.shape != have.shape:
        return {"field": name, "expected_length": len(want), "given_length": len(have)}
    with np.errstate(all="ignore"):
        gaps = np.where(np.isnan(want) & np.isnan(have), 0, abs(want - have))
    place = int(np.argmax(np.nan_to_num(gaps, nan=np.inf)))
    found = {"field": name, "row": place * stride, "expected": want[place], "given": have[place]}
    if name in (*PER_ROW, "fit", "se_fit"):
        found["x"] = np.atleast_1d(
            case.request(None)["x" if name in PER_ROW else "points"][place * stride]
        )
    return found


def judge(case: Case, expected: Answer, answer: Answer, limit: float) -> Outcome:
    unknown = tuple(one_line(key) for key in answer if key not in _KEYS)

    def verdict(errors: dict[str, float], note: object, worst: Any = None) -> Outcome:
        sent = [name for name in _RESULTS if answer.get(name) is not None]
        return Outcome(
            case,
            case.features,
            errors,
            limit,
            note=one_line(note),
            worst=worst,
            unknown=unknown,
            unchecked=tuple(name for name in sent if name not in errors),
        )

    if "failed" in answer:
        return verdict({"no answer": math.inf}, answer["failed"])
    if "declined" in answer:
        return verdict({}, answer["declined"])
    if not any(name in answer for name in (*NUMBERS, *_STOPS)):
        known = f"none of its fields is known: {sorted(map(str, answer))}"
        return verdict({"no answer": math.inf}, known)
    errors = differences(expected, answer, case.record.get("stride", 1))
    wrong = [name for name, error in errors.items() if not error <= limit]
    has_numbers = "fit" in errors and np.isfinite(np.array(expected.get("fit", ()), float)).any()
    if not (wrong or has_numbers or errors.keys() & {"fitted_values", "error"}):
        return verdict({}, "it gave no fitted values or predictions to compare")
    note = " ".join(str(answer[stop]) for stop in _STOPS if stop in answer)
    if "error" in expected and "error" not in answer:
        note = f"the reference stops here: {expected['error']}"
    if wrong == ["warnings"]:
        note = f"expected {expected['warnings']}, given {answer['warnings']}"
    return verdict(errors, note, _worst_place(case, wrong[0], expected, answer) if wrong else None)
