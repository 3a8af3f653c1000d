"""One whole call of each implementation, set-up included, in a process of its own."""

from __future__ import annotations

import multiprocessing
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from cases import Case, Floats

import netlib_loess as nl

SECONDS_PER_TIMING = 0.5
ROUNDS = 5
FEWEST_TURNS = 3
SECONDS_PER_TURN = 0.02
SECONDS_FOR_ALL_TURNS = 2


def median_seconds(call: Callable[[], object], seconds: float = SECONDS_PER_TIMING) -> float:
    """Return the median of the calls that fit in that time; at least three unless they are slow."""
    times: list[float] = []
    total = 0.0
    while total < seconds or (len(times) < 3 and total < 1):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
        total += times[-1]
    return statistics.median(times)


def seconds_by_turns(one: Callable[[], object], two: Callable[[], object]) -> tuple[float, float]:
    """Return the times of two calls in this process.

    The machine's speed drifts, so they take short turns, and the turn of median ratio counts.
    """
    turns: list[tuple[float, float]] = []
    end = time.perf_counter() + SECONDS_FOR_ALL_TURNS
    while len(turns) < FEWEST_TURNS or time.perf_counter() < end:
        turns.append((median_seconds(one, SECONDS_PER_TURN), median_seconds(two, SECONDS_PER_TURN)))
    turns.sort(key=lambda turn: turn[1] / turn[0])
    return turns[len(turns) // 2]


def _ours(case: Case, edition: str, threads: int) -> Callable[[], Floats]:
    x, y, points = case.data()

    def call() -> Floats:
        lo = nl.loess_setup(x, y)
        lo.control.edition = edition
        for name, value in case.options.items():
            if name in ("span", "family"):
                setattr(lo.model, name, value)
            else:
                setattr(lo.control, name, value)
        nl.loess(lo, threads=threads)
        if case.se_points:
            return nl.predict(points, lo, se=True, threads=threads).se_fit
        return lo.out.fitted_values

    return call


def _skmisc(case: Case) -> Callable[[], Floats]:
    from skmisc.loess import loess

    x, y, points = case.data()
    x = x.T.copy().reshape(x.shape)  # it reads the memory column by column

    def call() -> Floats:
        model = loess(x, y, **case.options)
        model.fit()
        if case.se_points:
            prediction = model.predict(points, stderror=True)
            return prediction.stderr.copy()
        return model.outputs.fitted_values.copy()

    return call


def fastloess_call(case: Case) -> Callable[[], Floats]:
    import fastloess

    x, y, _ = case.data()
    direct = case.options.get("surface") == "direct"

    def call() -> Floats:
        model = fastloess.Loess(
            case.options.get("span", 0.75),
            iterations=0,
            degree="quadratic",
            dimensions=case.p,
            boundary_policy="noboundary",
            boundary_degree_fallback=False,
            surface_mode="direct" if direct else "interpolation",
            parallel=False,
        )
        return np.asarray(model.fit(x.ravel(), y).y)

    return call


def _call(case: Case, who: str, threads: int) -> Callable[[], Floats]:
    warnings.simplefilter("ignore")
    if who == "scikit-misc":
        return _skmisc(case)
    if who == "fastloess":
        return fastloess_call(case)
    return _ours(case, who, threads)


def _peak_bytes(restart: bool) -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if restart:
        Path("/proc/self/clear_refs").write_text("5")
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def _first_call(case: Case, who: str, threads: int) -> tuple[Floats, int]:
    call = _call(case, who, threads)
    before = _peak_bytes(restart=True)
    values = call()
    return values, _peak_bytes(restart=False) - before


def _peak_of(make: Callable[[], Callable[[], object]]) -> int:
    call = make()
    before = _peak_bytes(restart=True)
    call()
    return _peak_bytes(restart=False) - before


def peak_of(make: Callable[[], Callable[[], object]]) -> int:
    """The memory of the call that ``make`` returns, in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_peak_of, make).result()


def _timing(case: Case, who: str, threads: int) -> float:
    return median_seconds(_call(case, who, threads))


class Runner:
    """``who`` is an edition of ours, "scikit-misc" or "fastloess"."""

    def __init__(self, case: Case, who: str, threads: int = 1) -> None:
        self._arguments = case, who, threads
        self._process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        self.values, self.peak_bytes = self._process.submit(_first_call, *self._arguments).result()

    def seconds(self) -> float:
        return self._process.submit(_timing, *self._arguments).result()


def in_turns(*runners: Runner) -> list[float]:
    """Each one's median over rounds in which they take turns, so that a shared machine's changing
    speed falls on all alike."""
    return np.median([[r.seconds() for r in runners] for _ in range(ROUNDS)], axis=0).tolist()


def rscript(script: str, *arrays: Floats) -> Floats:
    """Runs R code with the arrays in ``given``, and returns the numbers it leaves in ``result``."""
    with tempfile.TemporaryDirectory() as folder:
        for index, array in enumerate(arrays):
            array.ravel(order="F").tofile(f"{folder}/{index + 1}")
        program = f"""
            given <- lapply(seq_len({len(arrays)}), function(i)
                readBin(as.character(i), "double", file.size(as.character(i)) / 8))
            timed <- function(call) {{
                times <- c()
                while (sum(times) < 1) {{
                    start <- Sys.time(); call()
                    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
                }}
                median(times)
            }}
            {script}
            writeBin(as.double(result), "result")"""
        Path(folder, "run.R").write_text(program)
        subprocess.run(["Rscript", "run.R"], cwd=folder, check=True, capture_output=True)
        return np.fromfile(f"{folder}/result")


class RRunner:
    """stats::loess, with the approximate trace that the others use from 500 rows on."""

    def __init__(self, case: Case) -> None:
        options = {"trace_hat": "approximate" if case.n >= 500 else "exact", **case.options}
        listed = ", ".join(f"{key.replace('_', '.')} = {value!r}" for key, value in options.items())
        self._arrays = case.data()
        self._script = f"""
            x <- matrix(given[[1]], ncol = {case.p}); y <- given[[2]]
            call <- function() {{
                fit <- suppressWarnings(loess(y ~ x, {listed}))
                if ({case.se_points}) predict(fit, given[[3]], se = TRUE)$se.fit else fit$fitted
            }}
        """
        peak = """
            peak <- function() {
                status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
                1024 * sum(as.numeric(gsub("[^0-9]", "", grep("VmHWM", status, value = TRUE))))
            }
            before <- peak(); values <- call(); result <- c(peak() - before, values)
        """
        result = rscript(self._script + peak, *self._arrays)
        self.peak_bytes, self.values = int(result[0]), result[1:]

    def seconds(self) -> float:
        return float(rscript(self._script + "result <- timed(call)", *self._arrays)[0])
