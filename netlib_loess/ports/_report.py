"""What ``verify`` found, by edition and by feature."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.files import PathLike, replacing
from .._base.json_values import plain
from ._cases import Case

_FEATURES = (
    "predictors",
    "degree",
    "weights",
    "robust",
    "surface",
    "ties",
    "standard errors",
    "statistics",
)


def features_of(case: Case) -> list[str]:
    options, request = case.options, case.request(None)
    tied = any(len(np.unique(column)) < len(column) for column in request["x"].T)
    return [
        f"predictors: {case.shape[1] if case.shape[1] < 5 else '5 to 8'}",
        f"degree: {options['degree']}",
        f"weights: {'none' if request['weights'] is None else 'given'}",
        f"robust: {'yes' if options['family'] == 'symmetric' else 'no'}",
        f"surface: {options['surface']}",
        f"ties: {'yes' if tied else 'no'}",
        f"statistics: {options['statistics']}",
    ]


@dataclass(frozen=True, eq=False)
class Outcome:
    """One case against one edition."""

    case: Case
    features: list[str]
    errors: dict[str, float]
    tolerance: float
    note: str = ""  # the port's own words, or how it broke
    causes: set[str] = field(default_factory=set)

    @property
    def wrong(self) -> list[str]:
        return [name for name, error in self.errors.items() if not error <= self.tolerance]

    @property
    def status(self) -> str:
        return "declined" if not self.errors else "failed" if self.wrong else "passed"


def _smallest_failure(outcomes: list[Outcome]) -> Outcome | None:
    return min((o for o in outcomes if o.wrong), key=lambda o: o.case.shape, default=None)


def _tally(outcomes: list[Outcome]) -> dict[str, Any]:
    counts, smallest = Counter(o.status for o in outcomes), _smallest_failure(outcomes)
    errors = [error for o in outcomes for error in o.errors.values()]
    return {
        **{status: counts[status] for status in ("passed", "failed", "declined")},
        "worst_error": max((error for error in errors if np.isfinite(error)), default=0.0),
        "not_comparable": sum(not np.isfinite(list(o.errors.values())).all() for o in outcomes),
        "smallest_failing_case": smallest and smallest.case.id,
    }


def _by_feature(outcomes: list[Outcome]) -> dict[str, dict[str, Any]]:
    groups: dict[str, list[Outcome]] = {"standard errors": []}
    for outcome in outcomes:
        for feature in outcome.features:
            groups.setdefault(feature, []).append(outcome)
        alone = {name: error for name, error in outcome.errors.items() if name == "se_fit"}
        groups["standard errors"].append(replace(outcome, errors=alone))
    order = sorted(groups, key=lambda name: (_FEATURES.index(name.split(":")[0]), name))
    return {name: _tally(groups[name]) for name in order}


class Report:
    """``print`` it, test ``ok``, or take ``to_dict()``."""

    def __init__(self, port: str, outcomes: dict[str, list[Outcome]]) -> None:
        self.port, self._outcomes = port, outcomes
        tallies = {edition: _tally(found) for edition, found in outcomes.items()}

        def distance(edition: str) -> tuple[float, int]:
            passed, failed = tallies[edition]["passed"], tallies[edition]["failed"]
            return failed / (passed + failed) if passed else 1, -passed

        #: The edition that the port comes closest to; the other attributes are for that one.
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
        """Release 1.0 stored the outcomes themselves."""
        vars(self).update(state)
        self._outcomes = {
            edition: [
                o if isinstance(o, Outcome) else Outcome(**{**o, "case": Case(o["case"])})
                for o in found
            ]
            for edition, found in state["_outcomes"].items()
        }

    @property
    def ok(self) -> bool:
        """Whether some case passed and none failed."""
        return self.passed > 0 and not self.failed

    def _cause_counts(self) -> list[tuple[str, int]]:
        """Two faults can agree on a case, so each gets only the cases still unexplained."""
        left, counts = [o for o in self._outcomes[self.edition] if o.causes], []
        while left:
            counts += Counter(cause for o in left for cause in sorted(o.causes)).most_common(1)
            left = [o for o in left if counts[-1][0] not in o.causes]
        return counts

    @property
    def causes(self) -> list[str]:
        """Known faults that reproduce the port's wrong answers, the commonest first."""
        return [cause for cause, _ in self._cause_counts()]

    def save_failure(self, path: PathLike) -> bool:
        """Write the smallest failing case, for ``verify(cases=path)``. False if there is none."""
        smallest = _smallest_failure(self._outcomes[self.edition])
        if smallest is None:
            return False
        # Other editions are left out, or a port that follows one of them would pass the re-run.
        expected = {self.edition: smallest.case.expected(self.edition)}
        with replacing(path) as file:
            file.write(json.dumps({**smallest.case.record, "expected": expected}).encode() + b"\n")
        return True

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON. An error that cannot be measured, such as a stop, is None."""
        failures = [o for o in self._outcomes[self.edition] if o.wrong]
        return {
            "port": self.port,
            "ok": self.ok,
            "edition": self.edition,
            "editions": {
                edition: {**_tally(found), "features": _by_feature(found)}
                for edition, found in self._outcomes.items()
            },
            "causes": [{"cause": cause, "cases": count} for cause, count in self._cause_counts()],
            "failures": [
                {
                    "id": o.case.id,
                    "n": o.case.shape[0],
                    "p": o.case.shape[1],
                    "errors": plain({name: o.errors[name] for name in o.wrong}),
                    "note": o.note,
                    "causes": sorted(o.causes),
                }
                for o in sorted(failures, key=lambda o: o.case.shape)
            ],
        }

    def __repr__(self) -> str:
        counts = f"{self.passed} passed, {self.failed} failed"
        return f"<Report {self.port}, edition {self.edition}: {counts}>"

    def __str__(self) -> str:
        found = self.to_dict()
        tables = {e: {**t["features"], "all": t} for e, t in found["editions"].items()}
        lines = [
            f"{self.port}: cases passed, of those answered.",
            f"The last three columns are for edition {self.edition}.",
            "",
            f"{'':25}{''.join(f'{e:>9}' for e in tables)}  declined  worst error  smallest failure",
        ]
        for feature, own in tables[self.edition].items():
            tallies = [table.get(feature, _tally([])) for table in tables.values()]
            cells = "".join(f"{t['passed']}/{t['passed'] + t['failed']}".rjust(9) for t in tallies)
            worst = f"{own['worst_error']:.0e}" + ("*" if own["not_comparable"] else " ")
            failing = own["smallest_failing_case"] or ""
            lines.append(f"{feature:25}{cells}{own['declined']:10}{worst:>14} {failing}".rstrip())
        if found["editions"][self.edition]["not_comparable"]:
            lines.append(
                "* and answers that cannot be compared: a stop, a crash, NaN or another length"
            )
        lines.append("")
        for cause, count in self._cause_counts():
            lines.append(f"Likely cause: {cause} (explains {count} of {self.failed} failures)")
        for failure in found["failures"][:1]:
            errors = (name + (f" {e:.0e}" if e else "") for name, e in failure["errors"].items())
            lines.append(
                f"Smallest failing case: {failure['id']} (n = {failure['n']}, p = {failure['p']}): "
                + "; ".join(filter(None, [", ".join(errors), failure["note"]]))
            )
        lines.append(
            f"Edition {self.edition}: {self.passed} passed, {self.failed} failed, "
            f"{self.declined} declined"
        )
        return "\n".join(lines)
