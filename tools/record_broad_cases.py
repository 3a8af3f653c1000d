"""Records vendor/conformance/broad.jsonl.gz from R, the original code and gam.

Every shape of port, by its predictors, surface, degree and family, meets every habit of data.
"""

from __future__ import annotations

import gzip
import json
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from record_narrow_cases import from_original, from_r

from netlib_loess import WeightsWarning
from netlib_loess._base.json_values import plain
from netlib_loess.ports import _habits as habits
from netlib_loess.ports._builtin import TOLERANCE
from netlib_loess.ports._cases import Case
from netlib_loess.ports._random import settled_answer

Rng = np.random.Generator
Record = dict[str, Any]
MOST_TRIES = 1000


def ties(rng: Rng, case: Record) -> None:
    case["x"][:, 0] = np.round(case["x"][:, 0] * 2) / 2


def with_options(**options: Any) -> habits.Habit:
    return lambda _, case: case["options"].update(options)


def second_column(*names: str) -> habits.Habit:
    def habit(rng: Rng, case: Record) -> None:
        flags = [column == 1 for column in range(case["x"].shape[1])]
        case["options"].update(dict.fromkeys(names, flags))

    return habit


# By name: the habits, the number of rows with one predictor, and the numbers of predictors.
KINDS: dict[str, tuple[list[habits.Habit], int, tuple[int, ...]]] = {
    "plain": ([habits.beyond_the_data, habits.unequal_scales], 31, (1, 2, 3)),
    "whole-q": ([with_options(span=0.5), habits.outliers], 40, (1, 2)),
    "nearly-whole-q": ([with_options(span=0.58)], 50, (1,)),  # n times span is just under 29
    "weights": ([habits.weighted], 30, (1, 2, 3)),
    "weights-0": ([habits.some_weights_0, habits.outliers], 41, (1, 2)),
    "ties": ([ties], 40, (1, 2)),
    "weights-ties": ([ties, habits.weighted], 41, (1,)),
    "far": ([habits.far_from_0], 30, (1, 2)),
    "tiny": ([habits.tiny, with_options(normalize=False)], 30, (1, 2)),
    "huge": ([habits.huge_and_negative], 31, (1,)),
    "uneven": ([habits.uneven, with_options(span=0.37)], 51, (1,)),
    "wide": ([with_options(span=1.7)], 24, (1, 2, 3)),
    "long": ([with_options(span=0.123, cell=0.5)], 270, (1, 2)),
    "as-given": ([habits.unequal_scales, with_options(normalize=False, cell=0.4)], 30, (2,)),
    "parametric": ([second_column("parametric")], 30, (2,)),
    "drop-square": ([second_column("drop_square")], 30, (2,)),
    "few-1": ([partial(habits.few_neighbours, spare=1)], 14, (1, 2)),
    "few-2": ([partial(habits.few_neighbours, spare=2)], 14, (1, 2)),
    "few-3": ([partial(habits.few_neighbours, spare=3)], 14, (1, 2)),
}


def draw(rng: Rng, kind: str, p: int, options: Record) -> Case:
    changes, rows, _ = KINDS[kind]
    n = rows + 10 * (p - 1)
    x = np.round(10 * rng.random((n, p)), 4)
    case = {
        "x": x,
        "y": np.round(np.sin(x / 2).sum(1) + 0.3 * rng.standard_t(4, n), 3),
        "weights": None,
        "points": (x[:4] + x[4:8]) / 2,
        "options": {"span": float(rng.choice([0.61, 0.69, 0.83])), **options},
    }
    if options["family"] == "symmetric":
        case["options"]["iterations"] = int(rng.integers(2, 6))
    for change in changes:
        change(rng, case)
    return Case(
        {"id": "broad-p{}-{surface}-degree{degree}-{family}-{}".format(p, kind, **options), **case}
    )


def recorded_by(case: Case) -> Iterator[tuple[str, Record]]:
    """Yield the answer of each edition's reference, where it can give one."""
    request, options = case.request(None), case.options
    has_tree = options["surface"] != "direct"
    yield "r", from_r("R", request)
    if not (has_tree and options["degree"] == 0):
        yield "1992", from_r("gam", request)
    elif not case.traits["ties"] and not case.id.endswith("nearly-whole-q"):
        # There gam varies from run to run. R's surface is the same, with its first fit as a round.
        one_more = options | {"iterations": options["iterations"] + 1}
        found = from_r("R", request | {"options": one_more})
        # Where the two classic editions differ, R follows that of 2006.
        edition = "1992" if case.shape[1] < 3 else "2006"
        yield edition, {name: found[name] for name in ("fitted_values", "fit")}
    # As scikit-misc offers it, the original code refuses these, and it rounds q as R does.
    if case.id.endswith("nearly-whole-q"):
        return
    has_zeros = request["weights"] is not None and not request["weights"].all()
    if options["span"] <= 1 and not has_zeros and options["degree"] > 0:
        yield "2006", from_original(request)


def record(rng: Rng, kind: str, p: int, options: Record) -> Record | None:
    """Return a recorded case, or None if rounding decides every one that is drawn."""
    for _ in range(MOST_TRIES):
        case = draw(rng, kind, p, options)
        settled = [settled_answer(rng, case, edition) or {} for edition in ("1992", "2006", "r")]
        if all(answer and "pseudoinverse" not in answer.get("warnings", ()) for answer in settled):
            break
    else:
        return None
    has_statistics = all("s" in answer for answer in settled)
    expected: Record = {}
    for edition, answer in recorded_by(case):
        if not has_statistics:
            answer = {name: answer[name] for name in ("fitted_values", "fit")}
        # R's standard errors are NaN if a weight is 0, which is no result to hold a port to.
        sound = {name: values for name, values in answer.items() if np.isfinite(values).all()}
        expected[edition] = {**sound, "tolerance": TOLERANCE}
    # The changes of 2006 were to cuts among ties, and to the cell that a point on a cut is in. That
    # matters from three predictors on, where the surface can jump.
    is_unchanged = options["surface"] == "direct" or (p < 3 and not case.traits["ties"])
    if "1992" in expected and is_unchanged:
        expected.setdefault("2006", "1992")
    return plain({**case.record, "expected": expected})


def shapes(kind: str) -> Iterator[tuple[int, Record]]:
    degrees = (2,) if kind == "drop-square" else (0, 1, 2)
    for p, surface, degree, family in product(
        KINDS[kind][2], ("direct", "interpolate"), degrees, ("gaussian", "symmetric")
    ):
        yield p, {"surface": surface, "degree": degree, "family": family}


if __name__ == "__main__":
    warnings.simplefilter("ignore", WeightsWarning)  # of the defects that are being recorded
    generator = np.random.default_rng(1991)
    cases = [record(generator, kind, *shape) for kind in KINDS for shape in shapes(kind)]
    text = "".join(json.dumps(case) + "\n" for case in cases if case)
    path = Path(__file__).parent.parent / "vendor" / "conformance" / "broad.jsonl.gz"
    path.write_bytes(gzip.compress(text.encode(), mtime=0))
