"""A report as text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ._cases import NUMBERS

_MAX_REASONS = 8


def _table(found: dict[str, Any]) -> Iterator[str]:
    """Yield the lines of the table, which has a row per feature and a column per edition."""
    tables = {e: {**t["features"], "all": t} for e, t in found["editions"].items()}
    yield f"{found['port']}: cases passed, of those answered."
    if found["method"] == "loess":
        yield f"The last three columns are for edition {found['edition']}."
    yield ""
    yield f"{'':25}{''.join(f'{e:>9}' for e in tables)}  declined  worst error  smallest failure"
    for feature, own in tables[found["edition"]].items():
        tallies = [table.get(feature, {"passed": 0, "failed": 0}) for table in tables.values()]
        if feature != "all" and not any(t["passed"] + t["failed"] for t in tallies):
            continue
        cells = "".join(f"{t['passed']}/{t['passed'] + t['failed']}".rjust(9) for t in tallies)
        mark = " "
        if own["not_comparable"]:
            mark = "*"
        worst = f"{own['worst_error']:.0e}{mark}"
        failing = own["smallest_failing_case"] or ""
        yield f"{feature:25}{cells}{own['declined']:10}{worst:>14} {failing}".rstrip()
    if found["editions"][found["edition"]]["not_comparable"]:
        yield "* and answers that cannot be compared: a stop, a crash, NaN or another length"
    yield ""


def _coverage(found: dict[str, Any]) -> Iterator[str]:
    """Yield the lines that say what was compared, and what was not."""
    compared = []
    for name, count in found["compared"].items():
        if name == "error":
            name = "stops"
        compared.append(f"{name} ({count})")
    yield f"Compared (cases): {', '.join(compared) or 'nothing'}"
    left = [name for name in NUMBERS if name not in found["compared"]]
    if left and found["method"] == "loess":
        yield f"Not compared: {', '.join(left)}"
    if found["sent_not_compared"]:
        sent = ", ".join(f"{name} ({n})" for name, n in found["sent_not_compared"].items())
        yield f"Sent, but with no recorded value to compare (cases): {sent}"
    if found["not_covered"] and found["compared"]:
        yield f"The verdict does not cover: {'; '.join(found['not_covered'])}"
    unknown = found["unknown_fields"]
    if unknown:
        yield f"Ignored, as the protocol has no such field: {', '.join(unknown[:20])}"
    reasons = list(found["declined"].items())
    for reason, count in reasons[:_MAX_REASONS]:
        yield f"Declined {count}: {reason or 'no reason given'}"
    rest = reasons[_MAX_REASONS:]
    if rest:
        yield f"Declined {sum(count for _, count in rest)}: {len(rest)} other reasons"


def _number_or_nan(value: float | None) -> str:
    """Return a number as text. The dict of a report has None where it is not finite."""
    if value is None:
        return "NaN"
    return str(value)


def _failure(failure: dict[str, Any]) -> Iterator[str]:
    """Yield the lines about the smallest failing case, and its worst value."""
    errors = []
    for name, error in failure["errors"].items():
        if error:
            errors.append(f"{name} {error:.0e}")
        else:
            errors.append(name)
    what = "; ".join(filter(None, [", ".join(errors), failure["note"]]))
    yield f"Smallest failing case: {failure['id']} (n = {failure['n']}, p = {failure['p']}): {what}"
    worst = failure["worst"] or {}
    if "given_length" in worst:
        yield "  {field} has {given_length} values, and {expected_length} are expected".format(
            **worst
        )
    elif worst:
        place = f"{worst['field']}, row {worst['row']} (counting from 0)"
        if "x" in worst:
            place += ", at x = " + ", ".join(f"{x:.10g}" for x in worst["x"])
        want = _number_or_nan(worst["expected"])
        have = _number_or_nan(worst["given"])
        yield f"  Worst: {place}: expected {want}, given {have}"


def _may_be_lowess(found: dict[str, Any]) -> bool:
    """Return whether the port only stopped, or only missed the options that lowess has."""
    if not found["failures"]:
        return False
    if found["compared"]:
        return set(found["compared"]) == {"error"}
    return any(name in found["failures"][0]["note"] for name in ("'f'", "'delta'"))


def describe(found: dict[str, Any]) -> str:
    """Return the text of a report, given its ``to_dict()``."""
    lines = [*_table(found), *_coverage(found)]
    tally = found["editions"][found["edition"]]
    for cause in found["causes"]:
        share = f"{cause['cases']} of {tally['failed']}"
        lines.append(f"Likely cause: {cause['cause']} (explains {share} failures)")
    if found["unexplained"]:
        lines.append(f"No known cause explains {found['unexplained']} of the failures")
    if found["failures"]:
        lines += _failure(found["failures"][0])
    if found["not_run"]:
        lines.append(f"The port answered no case, so the other {found['not_run']} were not run")
    if found["method"] == "loess" and _may_be_lowess(found):
        lines.append("No values came back. For a port of lowess, pass --method lowess")
    if not found["ok"] and not tally["failed"]:
        lines.append("No fitted values or predictions were compared, so this is no pass")
    counts = "{passed} passed, {failed} failed, {declined} declined".format(**tally)
    if found["method"] == "loess":
        reference = f"Edition {found['edition']}"
    else:
        reference = "R's lowess"
    return "\n".join([*lines, f"{reference}: {counts}"])
