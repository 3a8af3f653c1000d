"""What ``verify`` found, by edition and by feature."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.files import PathLike, replacing
from .._base.json_values import plain
from ._cases import FEATURES, case_of
from ._outcomes import Outcome
from ._wording import describe

_FIELDS_WITH_A_ROW = {"fit": "predictions", "se_fit": "standard errors"}


def _smallest_failure(outcomes: list[Outcome]) -> Outcome | None:
    """Return the failure with the fewest rows, or None if no case failed."""
    return min((o for o in outcomes if o.wrong), key=lambda o: o.case.shape, default=None)


def _tally(outcomes: list[Outcome]) -> dict[str, Any]:
    """Return the counts by status, the worst error and the id of the smallest failing case."""
    counts = Counter(o.status for o in outcomes)
    smallest = _smallest_failure(outcomes)
    smallest_id = None
    if smallest is not None:
        smallest_id = smallest.case.id
    errors = [error for o in outcomes for error in o.errors.values()]
    return {
        **{status: counts[status] for status in ("passed", "failed", "declined")},
        "worst_error": max((error for error in errors if np.isfinite(error)), default=0.0),
        "not_comparable": sum(not np.isfinite(list(o.errors.values())).all() for o in outcomes),
        "smallest_failing_case": smallest_id,
    }


def _by_feature(outcomes: list[Outcome]) -> dict[str, dict[str, Any]]:
    """Return a tally for each feature. A case that rightly stops counts for none."""
    groups: dict[str, list[Outcome]] = {name: [] for name in FEATURES[outcomes[0].case.method]}
    for outcome in outcomes:
        if outcome.only_stopped:
            continue
        for feature in outcome.features:
            groups.setdefault(feature, []).append(outcome)
        for field, feature in _FIELDS_WITH_A_ROW.items():
            if feature in groups:
                alone = {name: error for name, error in outcome.errors.items() if name == field}
                groups[feature].append(replace(outcome, errors=alone))
    return {name: _tally(found) for name, found in groups.items()}


def _restored(stored: Outcome | dict[str, Any]) -> Outcome:
    """Return the outcome that a pickle holds: as a dict, or in release 1.0 as itself."""
    if isinstance(stored, Outcome):
        return stored
    return Outcome(**{**stored, "case": case_of(stored["case"])})


class Report:
    """What `verify` found. Print it to read the whole of it.

    Attributes
    ----------
    port : str
        The name of the port.
    edition : str
        The edition that the port comes closest to. The other attributes are for that one.
    passed, failed, declined : int
        The numbers of cases.
    """

    _not_run = 0  # the cases that were left when the port had failed to answer any

    def __init__(self, port: str, outcomes: dict[str, list[Outcome]]) -> None:
        self.port = port
        self._outcomes = outcomes
        tallies = {edition: _tally(found) for edition, found in outcomes.items()}

        def distance(edition: str) -> tuple[float, int]:
            """Return a key that orders editions by the share failed, then by the most passed."""
            passed = tallies[edition]["passed"]
            failed = tallies[edition]["failed"]
            if not passed:
                return 1, 0
            return failed / (passed + failed), -passed

        self.edition = min(tallies, key=distance)
        self.passed: int = tallies[self.edition]["passed"]
        self.failed: int = tallies[self.edition]["failed"]
        self.declined: int = tallies[self.edition]["declined"]

    def __getstate__(self) -> dict[str, Any]:
        outcomes = {
            edition: [{**vars(o), "case": o.case.record} for o in found]
            for edition, found in self._outcomes.items()
        }
        return {**vars(self), "_outcomes": outcomes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._outcomes = {
            edition: [_restored(stored) for stored in found]
            for edition, found in state["_outcomes"].items()
        }

    @property
    def ok(self) -> bool:
        """Whether no case failed and some passed.

        A port cannot pass by raising errors alone, unless an error is the right answer to every
        case.
        """
        outcomes = self._outcomes[self.edition]
        fits = [o for o in outcomes if "error" not in (o.case.expected(self.edition) or ())]
        return not self.failed and any(o.status == "passed" for o in fits or outcomes)

    def _cause_counts(self) -> list[tuple[str, int]]:
        """Return each cause with the number of failures that it explains, the commonest first."""
        outcomes = self._outcomes[self.edition]
        return Counter(cause for o in outcomes for cause in sorted(o.causes)).most_common()

    @property
    def causes(self) -> list[str]:
        """Known faults that reproduce the port's wrong answers, the commonest first."""
        return [cause for cause, _ in self._cause_counts()]

    def save_failure(self, path: PathLike) -> bool:
        """Write the smallest failing case to a file, so that ``verify(cases=path)`` can repeat it.

        Parameters
        ----------
        path : str or path-like
            The file.

        Returns
        -------
        bool
            False if no case failed, and so nothing was written.
        """
        smallest = _smallest_failure(self._outcomes[self.edition])
        if smallest is None:
            return False
        # Other editions are left out, or a port that follows one of them would pass the re-run.
        expected = {self.edition: smallest.case.expected(self.edition)}
        with replacing(path) as file:
            file.write(json.dumps({**smallest.case.record, "expected": expected}).encode() + b"\n")
        return True

    def to_dict(self) -> dict[str, Any]:
        """Give the whole report as plain values.

        Returns
        -------
        dict
            It is ready for JSON. An error that cannot be measured, as when the port stops, is None.
        """
        outcomes = self._outcomes[self.edition]
        failures = [o for o in outcomes if o.wrong]
        compared = Counter(name for o in outcomes for name in o.errors if name != "no answer")
        editions = {
            edition: {**_tally(found), "features": _by_feature(found)}
            for edition, found in self._outcomes.items()
        }
        features = editions[self.edition]["features"]
        return {
            "port": self.port,
            "ok": self.ok,
            "method": outcomes[0].case.method,
            "edition": self.edition,
            "editions": editions,
            "not_covered": [name for name, t in features.items() if not t["passed"] + t["failed"]],
            "not_run": self._not_run,
            "compared": dict(compared),
            "sent_not_compared": dict(Counter(name for o in outcomes for name in o.unchecked)),
            "unknown_fields": sorted({key for o in outcomes for key in o.unknown}),
            "declined": dict(Counter(o.note for o in outcomes if not o.errors).most_common()),
            "unexplained": sum(not o.causes for o in failures),
            "causes": [{"cause": cause, "cases": count} for cause, count in self._cause_counts()],
            "failures": [
                {
                    "id": o.case.id,
                    "n": o.case.shape[0],
                    "p": o.case.shape[1],
                    "errors": plain({name: o.errors[name] for name in o.wrong}),
                    "note": o.note,
                    "worst": plain(o.worst),
                    "causes": sorted(o.causes),
                }
                for o in sorted(failures, key=lambda o: o.case.shape)
            ],
        }

    def __repr__(self) -> str:
        counts = f"{self.passed} passed, {self.failed} failed"
        return f"<Report {self.port}, edition {self.edition}: {counts}>"

    def __str__(self) -> str:
        return describe(self.to_dict())
