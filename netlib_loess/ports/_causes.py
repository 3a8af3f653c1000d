"""Names a port's fault by planting each known one in our engine, and seeing if the answers meet."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.messages import LoessError
from .._calls import stages
from ._builtin import own_engine, struct_for
from ._cases import NUMBERS, Answer, Case, relative_error

_SAME = 1e-7  # closer than any two different methods come
_MAX_ROWS = 20_000


def _with(request: dict[str, Any], **options: Any) -> dict[str, Any]:
    return {**request, "options": {**request["options"], **options}}


def _faulty_requests(request: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    options, x, edition = request["options"], request["x"], request["edition"]
    if options["surface"] == "interpolate":
        other = "2006" if edition == "1992" else "1992"
        rounds = max(0, options["iterations"] - (edition == "r"))
        if edition == "r":  # keep R's own neighbourhood size, trace and number of rounds
            exact = options["trace_hat"].replace("wait.to.decide", "exact")
            request_as_classic = _with(request, iterations=rounds, trace_hat=exact)
        else:
            request_as_classic = request
        yield f"the {other} tie rule", {**request_as_classic, "edition": other}
        yield "direct for interpolated", _with(request, surface="direct")
    else:
        yield "interpolated for direct", _with(request, surface="interpolate")
    if options["family"] == "symmetric":
        yield "one robust round more", _with(request, iterations=options["iterations"] + 1)
        yield "one robust round fewer", _with(request, iterations=options["iterations"] - 1)
    if x.shape[1] > 1:
        if options["normalize"]:
            yield "no normalization", _with(request, normalize=False)
        yield "transposed x", {**request, "x": x.reshape(x.shape[::-1]).T}
        yield "transposed x", {**request, "x": x.T.reshape(x.shape)}


def _other_power_of_weights(
    request: dict[str, Any], expected: Answer
) -> Iterator[tuple[str, Answer]]:
    if request["weights"] is None or "se_fit" not in expected:
        return
    is_r, right = request["edition"] == "r", np.array(expected["se_fit"], float)
    known, used = np.isfinite(right), request["weights"] > 0
    try:
        rows = stages.operator_rows(struct_for(request), request["points"][known])
    except LoessError:
        return
    right[known] = expected["s"] * np.sqrt(
        rows[:, used] ** 2 @ request["weights"][used] ** (-2.0 if is_r else -1.0)
    )
    yield ("a² for a" if is_r else "a for a²") + " in standard errors", {"se_fit": right}


def likely_causes(
    case: Case, edition: str, answer: Answer, wrong: list[str], tolerance: float
) -> set[str]:
    """The known faults that give the port's values in the first field that is wrong."""
    field = next((name for name in NUMBERS if name in wrong and name in answer), None)
    expected = case.expected(edition)
    if field is None or expected is None or case.shape[0] > _MAX_ROWS:
        return set()
    request = case.request(edition)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        right = own_engine(request).get(field)
        planted = [(name, own_engine(faulty)) for name, faulty in _faulty_requests(request)]
        planted += _other_power_of_weights(request, expected)
    if right is None:
        return set()
    # A fault that changes nothing in this case explains nothing.
    limit = min(max(tolerance, _SAME), relative_error(right, answer[field]) / 100)
    return {
        name
        for name, faulty in planted
        if field in faulty and relative_error(faulty[field], answer[field]) <= limit
    }
