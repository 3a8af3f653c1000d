"""Records vendor/conformance/narrow.jsonl.gz from R, the original code and gam.

These are direct, unweighted fits with one predictor, which is all that many ports offer.
"""

from __future__ import annotations

import functools
import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np

from netlib_loess import original
from netlib_loess._base.json_values import plain
from netlib_loess.ports._builtin import TOLERANCE, by_name
from netlib_loess.ports._cases import Case
from netlib_loess.ports._random import settled_answer

_port = functools.cache(by_name)
KINDS = {"linear": (1, "gaussian"), "robust": (1, "symmetric"), "quadratic": (2, "gaussian")}
EACH = 48  # and then two with a span above 1
OUT = ("fitted_values", "enp", "s", "one_delta", "two_delta", "trace_hat", "robust")


def draw(rng: np.random.Generator, kind: str, number: int) -> dict[str, Any]:
    """Even numbers have a whole n times span. Every sixth has ties, and every fifth is unsorted."""
    n = int(rng.integers(8, 21) if number < 40 or number >= EACH else rng.integers(40, 120))
    span = float(rng.choice([0.25, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1]))
    whole = n * span == round(n * span)
    is_close = abs(n * span - round(n * span)) < 1e-6
    if whole != (number % 2 == 0) or whole != is_close or n * span < 6:
        return draw(rng, kind, number)
    if number >= EACH:
        span += 1
    x = np.cumsum(rng.integers(int(number % 6 != 5), 5, n)).astype(float)
    if number % 5 == 4:
        x = rng.permutation(x)
    y = (10 * np.sin(5 * x / x.max()) + rng.standard_t(3, n)).round(1)
    degree, family = KINDS[kind]
    options = {"span": span, "degree": degree, "family": family, "surface": "direct"}
    if family == "symmetric":
        options["iterations"] = (2, 3, 4, 1)[number // 2 % 4]
    points = np.quantile(x, [0.1, 0.5, 0.8]).round()[:, None] + 0.25
    record = {"x": x[:, None], "y": y, "weights": None, "options": options, "points": points}
    return {"id": f"narrow-{kind}-{number}", **record}


def from_original(request: dict[str, Any]) -> dict[str, Any]:
    lo = original.loess_setup(request["x"], request["y"])
    if request["weights"] is not None:
        lo.in_.weights = request["weights"]
    for name, value in {**request["options"], "edition": "2006"}.items():
        setattr(lo.model if hasattr(lo.model, name) else lo.control, name, value)
    original.loess(lo)
    pre = original.predict(request["points"], lo, se=True)
    return {name: getattr(lo.out, name) for name in OUT} | {"fit": pre.fit, "se_fit": pre.se_fit}


def from_r(port: str, request: dict[str, Any]) -> dict[str, Any]:
    return {name: v if len(v) > 1 else v[0] for name, v in _port(port)(request).items()}


def record(rng: np.random.Generator, kind: str, number: int) -> dict[str, Any]:
    case = Case(draw(rng, kind, number))
    settled = [settled_answer(rng, case, edition) for edition in ("2006", "r")]
    if any(answer is None or answer["warnings"] for answer in settled):  # rounding decides it
        return record(rng, kind, number)
    request = case.request(None)
    # The original code, as scikit-misc offers it, refuses a span above 1.
    classic = from_r("gam", request) if number >= EACH else from_original(request)
    found = {"2006": classic, "r": from_r("R", request)}
    expected = {edition: {**values, "tolerance": TOLERANCE} for edition, values in found.items()}
    # The changes of 2006 were to the tree, which a direct fit lacks.
    return plain({**case.record, "expected": {"1992": "2006", **expected}})


if __name__ == "__main__":
    generator = np.random.default_rng(1979)
    cases = [record(generator, kind, number) for kind in KINDS for number in range(EACH)]
    generator = np.random.default_rng(1988)
    cases += [record(generator, kind, number) for kind in KINDS for number in (EACH, EACH + 1)]
    text = "".join(json.dumps(case) + "\n" for case in cases)
    path = Path(__file__).parent.parent / "vendor" / "conformance" / "narrow.jsonl.gz"
    path.write_bytes(gzip.compress(text.encode(), mtime=0))
