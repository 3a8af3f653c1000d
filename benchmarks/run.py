"""Speed and memory, as ratios within one run, and the targets. See docs/performance.md.

python benchmarks/run.py [SECTION ...] [--without-slow-peers]
"""

from __future__ import annotations

import argparse
import importlib.util
import os
import shutil
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from dataclasses import replace

import numpy as np
from cases import AGAINST_PEERS, BEYOND_PEERS, SHAPES, Case, Floats
from everyday import bootstrap_memory, bytes_a_row, races
from growth import tenfold
from models import comparisons
from runners import RRunner, Runner, in_turns
from tables import compare, with_idle_parts

Rows = Iterator[list[str]]
CLASSIC = ("1992", "2006")
AGREEMENT = 1e-8


def disagreement(ours: Floats, theirs: Floats) -> float:
    return float(np.abs(ours - theirs).max() / np.abs(ours).max())


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s"
    return f"{1e3 * seconds:.3g} ms"


def megabytes(count: int) -> str:
    return f"{count / 1e6:.0f} MB"


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def r_like_peer(case: Case, who: str, wanted: bool) -> str:
    """R and fastloess are checked against edition r, and timed only if they agree with it."""
    offered = who == "R" or (not case.se_points and set(case.options) <= {"span", "surface"})
    installed = shutil.which("Rscript") if who == "R" else importlib.util.find_spec(who)
    if not (wanted and offered and installed):
        return "-"
    try:
        peer = RRunner(case) if who == "R" else Runner(case, who)
    except (BrokenExecutor, ValueError):
        return "fails"
    trace = {}
    if case.n >= 500:  # as the classic editions decide, and as R is told to
        trace = {"trace_hat": "approximate"}
    reference = Runner(replace(case, options={**trace, **case.options}), "r")
    error = disagreement(reference.values, peer.values)
    if not error < AGREEMENT:
        return f"differs by {error:.0e}"
    return f"{duration(peer.seconds())}, {megabytes(peer.peak_bytes)}"


def peers(slow_peers: bool) -> Rows:
    yield ["case", "ours", "scikit-misc", "ratio 1992", "ratio 2006", "target", "R", "fastloess"]
    for case in AGAINST_PEERS:
        peer, ours = Runner(case, "scikit-misc"), [Runner(case, edition) for edition in CLASSIC]
        error = disagreement(ours[1].values, peer.values)
        if not error < AGREEMENT:
            raise SystemExit(f"{case.name}: scikit-misc and edition 2006 differ by {error:.1e}")
        theirs, *times = in_turns(peer, *ours)
        yield [
            case.name,
            f"{duration(times[1])}, {megabytes(ours[1].peak_bytes)}",
            f"{duration(theirs)}, {megabytes(peer.peak_bytes)}",
            *(f"{theirs / seconds:.1f}" for seconds in times),
            f"{case.target:g}, {verdict(theirs / max(times) >= case.target)}",
            *(r_like_peer(case, who, slow_peers) for who in ("R", "fastloess")),
        ]


def everyday(slow_peers: bool) -> Rows:
    yield ["case", "ours", "against", "its time", "ratio", "target"]
    for name, ours, peer, theirs, target in races():
        met = f"{target:g}, {verdict(theirs / ours >= target)}"
        yield [name, duration(ours), peer, duration(theirs), f"{theirs / ours:.3g}", met]


def memory(slow_peers: bool) -> Rows:
    yield ["n = 1e6", "peak bytes a row", "at most"]
    for name, size in bytes_a_row():
        yield [name, f"{size:.0f}", f"150, {verdict(size <= 150)}"]
    ratio = bootstrap_memory()
    yield [
        "bootstrap, n = 1e5",
        f"{ratio:.2f} times its replicates",
        f"1.5, {verdict(ratio < 1.5)}",
    ]


def beyond(slow_peers: bool) -> Rows:
    yield ["n = 1e6, p = 1", "time", "times the default fit", "at most", "peak bytes a row"]
    runners = [Runner(case, "1992") for case in BEYOND_PEERS]
    times = in_turns(*runners)
    base = times[0]
    for case, runner, seconds in zip(BEYOND_PEERS, runners, times):
        limit = f"{case.target:g}, {verdict(seconds / base <= case.target)}"
        per_row = f"{runner.peak_bytes / case.n:.0f}"
        yield [case.name, duration(seconds), f"{seconds / base:.2f}", limit, per_row]


def scaling(slow_peers: bool) -> Rows:
    yield ["x", "edition", "a row at 1e6", "a row at 1e7", "peak bytes a row"]
    for shape in SHAPES:
        for edition in CLASSIC:
            runner = Runner(Case(shape, 10**7, shape=shape), edition)
            small, large = in_turns(Runner(Case(shape, 10**6, shape=shape), edition), runner)
            per_row = f"{runner.peak_bytes / 1e7:.0f}"
            yield [shape, edition, f"{1e3 * small:.0f} ns", f"{100 * large:.0f} ns", per_row]


def growth(slow_peers: bool) -> Rows:
    yield ["case", "5,000 rows", "50,000 rows", "ratio", "below"]
    for name, few, many in tenfold():
        met = f"15, {verdict(many / few < 15)}"
        yield [name, duration(few), duration(many), f"{many / few:.1f}", met]


def threads(slow_peers: bool) -> Rows:
    yield ["case", "one thread", "two", "ratio (at least 1.6)"]
    case = Case("n = 5,000, p = 2, direct", 5000, p=2, options={"surface": "direct"})
    one, two = (Runner(case, "1992", count) for count in (1, 2))
    if not np.array_equal(one.values, two.values):
        raise SystemExit("The result depends on the number of threads.")
    alone, together = in_turns(one, two)
    ratio = f"{alone / together:.2f}, {verdict(alone / together >= 1.6)}"
    yield [case.name, duration(alone), duration(together), ratio]


def models(slow_peers: bool) -> Rows:
    yield ["case", "time", "against", "time", "ratio", "at most"]
    for name, ours, yardstick, theirs, limit in comparisons(slow_peers):
        met = f"{limit:g}, {verdict(ours / theirs <= limit)}"
        yield [name, duration(ours), yardstick, duration(theirs), f"{ours / theirs:.2g}", met]


def tables(slow_peers: bool) -> Rows:
    yield ["rows", "netlib-loess fit", "pandas script", "ratio (above 1)", "bytes a row (200)"]
    for n in (10**6, 10**7):
        (ours, peak), (theirs, _) = compare(n)
        ratio = f"{theirs / ours:.1f}, {verdict(theirs > ours)}"
        size = f"{peak / n:.0f}, {verdict(peak / n <= 200)}"
        yield [f"{n:,}", duration(ours), duration(theirs), ratio, size]


def idle(slow_peers: bool) -> Rows:
    yield ["file", "time", "without that", "ratio", "at most"]
    for name, padded, plain in with_idle_parts():
        met = f"2, {verdict(padded <= 2 * plain)}"
        yield [name, duration(padded), duration(plain), f"{padded / plain:.1f}", met]


def main() -> None:
    every = (everyday, peers, beyond, memory, scaling, growth, threads, models, tables, idle)
    sections = {section.__name__: section for section in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    parser.add_argument("--without-slow-peers", action="store_true", help="skip R and fastloess")
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    for name in arguments.sections or sections:
        print(f"\n## {name}\n")
        for index, row in enumerate(sections[name](not arguments.without_slow_peers)):
            print("| " + " | ".join(row) + " |", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
