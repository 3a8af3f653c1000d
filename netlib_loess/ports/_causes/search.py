"""Names a port's faults, by a search for those that make our engine give the port's answers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..._base.messages import LoessError
from ..._base.numbers import Floats
from ..._inputs.reading import as_floats
from .._cases import Answer, relative_error
from .._outcomes import Outcome
from . import faults as _faults
from .faults import SIZED_FAULTS, Fault, Method

Faults = tuple[Fault, ...]

_SAME = 1e-7  # closer than any two different methods come
_MAX_ROWS = 20_000  # of a case that is used at all
_MAX_PROBE_ROWS = 2_000  # of a failure on which every fault is tried
_MAX_PROBES = 14  # such failures that yield nothing, before the search gives up
_MAX_PASSES = 400  # passed cases that faults are held against
_MAX_SIZES = 14  # that the secant method tries
_FIELDS = ("fitted_values", "fit", "se_fit")


class _Witness:
    """One field of a port's answer, which a set of faults either repeats or does not."""

    def __init__(self, outcome: Outcome, edition: str, answer: Answer) -> None:
        self.outcome = outcome
        self.request = outcome.case.request(edition)
        self.expected = outcome.case.expected(edition) or {}
        given = [name for name in _FIELDS if answer.get(name) is not None]
        self.field = next((name for name in given if name in outcome.wrong), given[0])
        self.given = as_floats(answer[self.field], "the answer").ravel()
        self._points = None
        self._errors = dict[Method, float]()
        if self.field != "fitted_values":
            points = self.request["points"]
            known = np.isfinite(self.given.reshape(len(points)))
            self._points = points[known]
            self.given = self.given[known]
        self.limit = outcome.tolerance
        if outcome.wrong:  # a fault that changes nothing in this case explains nothing
            self.limit = min(max(outcome.tolerance, _SAME), self.error(()) / 100)
        self.is_telling = not outcome.wrong or self.error(()) > outcome.tolerance

    def values(self, faults: Faults) -> Floats:
        """Return the field as our engine computes it with these faults, or NaN if it cannot."""
        method = _faults.method_for(self.request, faults, self.field)
        try:
            if self.field != "se_fit":
                return _faults.values(self.request, method, self._points)
            if method.other_power and self._points is not None:
                return _faults.standard_errors(self.request, self.expected["s"], self._points)
        except (LoessError, KeyError):
            pass
        return np.full(len(self.given), np.nan)

    def error(self, faults: Faults) -> float:
        """Return the relative error between the port's values and those with these faults."""
        method = _faults.method_for(self.request, faults, self.field)
        if method not in self._errors:
            found = self.values(faults)
            if len(found) and np.isfinite(found).all():
                self._errors[method] = relative_error(found, self.given)
            else:
                self._errors[method] = np.inf
        return self._errors[method]

    def agrees(self, faults: Faults) -> bool:
        return self.error(faults) <= self.limit

    def ends_early(self, faults: Faults) -> bool:
        method = _faults.method_for(self.request, faults, self.field)
        return _faults.ends_early(self.request, method)


def _with(faults: Faults, *more: Fault) -> Faults:
    """Return the faults and some more, each of which replaces any fault in the same part."""
    replaced = {fault.part for fault in more}
    kept = [fault for fault in faults if fault.part not in replaced]
    return (*kept, *more)


def _sized(probe: _Witness, others: Faults, fault: Fault, low: float, high: float) -> Fault | None:
    """Return the fault at the size that repeats the probe, or None if no wrong size does.

    The size is fitted by least squares between ``low`` and ``high``, with the secant method. It is
    then rounded to as few digits as do as well.
    """

    def at_size(size: float) -> Faults:
        return _with(others, fault._replace(value=float(size)))

    sizes = [fault.value, fault.value * 1.001]
    found = [probe.values(at_size(size)) for size in sizes]
    while len(sizes) < _MAX_SIZES and found[0].shape == probe.given.shape:
        change = found[-1] - found[-2]
        if not change @ change > 0:
            break
        step = (probe.given - found[-1]) @ change / (change @ change) * (sizes[-1] - sizes[-2])
        if abs(step) < 1e-13:
            break
        if len(sizes) > 3 and abs(step) < 1e-3 * probe.error(at_size(sizes[-1])):
            break
        sizes.append(min(max(sizes[-1] + step, low), high))
        found.append(probe.values(at_size(sizes[-1])))

    best = sizes[-1]
    if not probe.agrees(at_size(best)):
        return None
    enough = min(probe.limit, max(10 * probe.error(at_size(best)), 1e-12))
    for digits in range(14):
        size = round(best, digits)
        if probe.error(at_size(size)) <= enough:
            if size == fault.value:  # the right size, which is no fault
                return None
            return fault._replace(value=float(size))
    return None


def _explanations(probe: _Witness, known: Faults) -> Iterator[list[Faults]]:
    """Yield lists of candidates: the known faults with one more, and then with two more.

    Each list is made only when it is asked for, as the later ones cost far more.
    """
    listed = [fault for fault in _faults.faults_for(probe.request) if fault not in known]

    def with_a_size(others: Faults) -> list[Faults]:
        """Return ``others`` with each fault whose size can be fitted to the probe."""
        if len(probe.given) < 5 or probe.field == "se_fit":  # too few values to fit a size to
            return []
        found = (_sized(probe, others, *sized) for sized in SIZED_FAULTS)
        return [_with(others, fault) for fault in found if fault]

    yield [_with(known, fault) for fault in listed]
    yield with_a_size(known)
    yield [_with(known, a, b) for a, b in combinations(listed, 2) if a.part != b.part]

    # Faults that come to the same method in this case share one search for a size.
    method_of = {
        fault: _faults.method_for(probe.request, _with(known, fault), probe.field)
        for fault in listed
    }
    one_of_each = {method: fault for fault, method in method_of.items()}
    sized = {method: with_a_size(_with(known, fault)) for method, fault in one_of_each.items()}
    pairs = []
    for fault in listed:
        for found in sized[method_of[fault]]:
            pairs.append(_with(known, fault, found[-1]))
    yield pairs


def _probes(failures: list[_Witness]) -> list[_Witness]:
    """Return the failures in the order to try them: the smallest of each kind, then the next.

    Within each such round, the plain kinds come first.
    """
    kinds: dict[tuple[object, ...], list[_Witness]] = {}
    for each in sorted(failures, key=lambda w: w.outcome.case.shape):
        n, p = each.outcome.case.shape
        options = each.request["options"]
        kind: tuple[object, ...]
        if each.outcome.case.method == "lowess":
            kind = (options["iterations"] > 0, options["delta"] > 0)
        else:
            kind = (options["family"], p > 1, options["surface"], options["span"] > 1, each.field)
        if n <= _MAX_PROBE_ROWS:
            kinds.setdefault(kind, []).append(each)
    ranked = []
    for kind, found in kinds.items():
        for rank, witness in enumerate(found):
            ranked.append((rank, kind, witness))
    ranked.sort(key=lambda entry: entry[:2])
    return [witness for _, _, witness in ranked]


def _search(failures: list[_Witness], passes: list[_Witness]) -> Faults:
    """Return the faults with which our engine repeats most of the answers, right or wrong."""

    def score(faults: Faults) -> int:
        return sum(witness.agrees(faults) for witness in (*failures, *passes))

    known: Faults = ()
    in_vain = 0
    for probe in _probes(failures):
        if probe.agrees(known):
            continue
        for candidates in _explanations(probe, known):
            # ``known`` is first, so that it wins a tie.
            best = max([known, *filter(probe.agrees, candidates)], key=score)
            if best is not known:
                known = best
                break
        else:
            in_vain += 1
            if in_vain == _MAX_PROBES:
                break
    return known


def name_causes(answers: list[tuple[Outcome, Answer]], edition: str) -> None:
    """Add to each failure's causes the faults without which our engine would not repeat it."""

    def witnesses(status: str) -> Iterator[_Witness]:
        for outcome, answer in answers:
            if outcome.status == status and outcome.case.shape[0] <= _MAX_ROWS:
                try:
                    witness = _Witness(outcome, edition, answer)
                except (IndexError, ValueError):  # no values, or not as many as were asked for
                    continue
                if witness.is_telling:
                    yield witness

    with np.errstate(all="ignore"):
        failures = list(witnesses("failed"))
        if not failures:
            return
        faults = _search(failures, list(witnesses("passed"))[-_MAX_PASSES:])
        for failure in failures:
            if faults and failure.agrees(faults):
                for fault in faults:
                    if not failure.agrees(tuple(f for f in faults if f != fault)):
                        failure.outcome.causes.add(str(fault))
        left = [failure for failure in failures if not failure.outcome.causes]
        if all(failure.ends_early(faults) for failure in left):
            for failure in left:
                failure.outcome.causes.add(_faults.NEVER_ENDS_EARLY)
