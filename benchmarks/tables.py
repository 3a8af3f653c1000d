"""``netlib-loess fit`` against a pandas script that reads, fits and writes the same columns."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from cases import Case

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
    start, on_linux = time.perf_counter(), sys.platform == "linux"
    code = (_PEAK if on_linux else "import sys") + script
    printed = subprocess.check_output([sys.executable, "-c", code, table, output])
    return time.perf_counter() - start, 1024 * int(printed.split()[-1]) if on_linux else np.nan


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
