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
    """The verdict on the answer to one case, against one edition."""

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
        """The fields whose error is above the tolerance, or NaN."""
        return [name for name, error in self.errors.items() if not error <= self.tolerance]

    @property
    def only_stopped(self) -> bool:
        """Whether the port rightly stopped, which shows nothing of how it computes."""
        return self.errors == {"error": 0}

    @property
    def status(self) -> str:
        if not self.errors:
            return "declined"
        if self.wrong:
            return "failed"
        return "passed"


def _one_line(text: object) -> str:
    """Return a port's own words as one printable line, of at most 300 characters."""
    return "".join(filter(str.isprintable, " ".join(str(text).split())))[:300]


def _worst_place(case: Case, name: str, expected: Answer, answer: Answer) -> dict[str, Any] | None:
    """Return where the field ``name`` differs most, or the two lengths if those differ.

    It is None if the expected results or the answer have no numbers in that field.
    """
    if name not in NUMBERS or name not in expected or answer.get(name) is None:
        return None
    stride = 1
    if name in PER_ROW:
        stride = case.record.get("stride", 1)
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
    row = place * stride
    found = {"field": name, "row": row, "expected": want[place], "given": have[place]}
    if name in PER_ROW:
        found["x"] = np.atleast_1d(case.request(None)["x"][row])
    elif name in ("fit", "se_fit"):
        found["x"] = np.atleast_1d(case.request(None)["points"][row])
    return found


def judge(case: Case, expected: Answer, answer: Answer, limit: float) -> Outcome:
    """Return the verdict on an answer, which passes with relative errors up to ``limit``."""
    unknown = tuple(_one_line(key) for key in answer if key not in _KEYS)

    def verdict(errors: dict[str, float], note: object, worst: Any = None) -> Outcome:
        sent = [name for name in _RESULTS if answer.get(name) is not None]
        return Outcome(
            case=case,
            features=case.features,
            errors=errors,
            tolerance=limit,
            note=_one_line(note),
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
    has_predictions = False
    if "fit" in errors:
        has_predictions = bool(np.isfinite(np.array(expected.get("fit", ()), float)).any())
    if not (wrong or has_predictions or "fitted_values" in errors or "error" in errors):
        return verdict({}, "it gave no fitted values or predictions to compare")
    note = " ".join(str(answer[stop]) for stop in _STOPS if stop in answer)
    if "error" in expected and "error" not in answer:
        note = f"the reference stops here: {expected['error']}"
    if wrong == ["warnings"]:
        note = f"expected {expected['warnings']}, given {answer['warnings']}"
    if not wrong:
        return verdict(errors, note)
    return verdict(errors, note, _worst_place(case, wrong[0], expected, answer))
