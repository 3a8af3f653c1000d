"""``netlib-loess fit`` against a pandas script, and on files with much that it does not need."""

from __future__ import annotations

import contextlib
import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from cases import Case
from runners import seconds_by_turns

from netlib_loess._cli import main

_PEAK = """
import atexit, re, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
"""
_OURS = """
from netlib_loess._cli import main
main(["fit", sys.argv[1], "--response", "y", "--threads", "1", "--output", sys.argv[2]])
"""
_PANDAS = """
import pandas as pd, netlib_loess as nl
frame = pd.read_csv(sys.argv[1])
model = nl.fit(frame.x, frame.y, threads=1)
frame = frame.assign(fit=model.fitted_values, residual=model.fitted_residuals)
frame.to_csv(sys.argv[2], index=False)
"""


def _run(script: str, table: Path, output: Path) -> tuple[float, float]:
    """Seconds, and the process's peak bytes where Linux tells them."""
    on_linux = sys.platform == "linux"
    preamble = "import sys"
    if on_linux:
        preamble = _PEAK
    start = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", preamble + script, table, output])
    seconds = time.perf_counter() - start
    if not on_linux:
        return seconds, np.nan
    return seconds, 1024 * int(printed.split()[-1])


def compare(n: int) -> tuple[tuple[float, float], tuple[float, float]]:
    """Ours, then the script's."""
    x, y, _ = Case("table", n).data()
    with tempfile.TemporaryDirectory() as name:
        table, ours, theirs = (Path(name, f"{stem}.csv") for stem in ("table", "ours", "theirs"))
        np.savetxt(table, np.c_[x, y], "%.6f", ",", header="x,y", comments="")
        found = _run(_OURS, table, ours), _run(_PANDAS, table, theirs)
        if not np.allclose(pd.read_csv(ours), pd.read_csv(theirs), rtol=0, atol=1e-8):
            raise SystemExit("The command and the pandas script differ.")
    return found


def _fit(table: Path) -> None:
    """Run the command in this process, so that starting Python hides nothing."""
    with contextlib.redirect_stdout(io.StringIO()):
        main(["fit", str(table), "--formula", "y ~ x", "--threads", "1", "-o", f"{table}.csv"])


def with_idle_parts() -> Iterator[tuple[str, float, float]]:
    """Yield a file's description, its time, and that of the same file without its idle part."""
    with tempfile.TemporaryDirectory() as name:
        plain = Path(name, "plain")
        padded = Path(name, "padded")
        calls = partial(_fit, padded), partial(_fit, plain)
        x, y, _ = Case("table", 1000).data()
        book = openpyxl.Workbook()
        for row in [("x", "y"), *zip(x[:, 0], y)]:
            book.active.append(row)
        book.save(plain)
        book.active.cell(10**6, 1).number_format = "0.0"
        book.save(padded)
        yield "1,000 rows, and a formatted cell in row 1,000,000", *seconds_by_turns(*calls)

        x, y, _ = Case("table", 10**5).data()
        frame = pd.DataFrame({"x": x[:, 0], "y": y})
        frame.to_parquet(plain)
        unused = pd.DataFrame(np.random.default_rng(0).random((len(y), 100))).add_prefix("c")
        pd.concat([unused, frame], axis=1).to_parquet(padded)
        yield "Parquet, 100,000 rows, and 100 unused columns", *seconds_by_turns(*calls)
