"""The Fortran level, against the dloess that is compiled into R's gam package."""

import ctypes
import gzip
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from fortran_calls import Workspace, every_routine
from helpers import DATA, close, fitted, needs_gam

from netlib_loess._base.files import installed_file
from netlib_loess._binding.native import LIBRARY_FILE
from netlib_loess.ports import verify

LIBRARY = ctypes.CDLL(str(installed_file(LIBRARY_FILE)))
CASES = list(map(json.loads, gzip.decompress((DATA / "gam.jsonl.gz").read_bytes()).splitlines()))


@pytest.mark.parametrize("case", CASES, ids=range(len(CASES)))
def test_every_routine_gives_what_gam_does(case):
    found = every_routine(LIBRARY, case)
    assert found.keys() == case["expected"].keys()
    for name, expected in case["expected"].items():
        close(found[name], expected, 1e-9)


def test_it_is_edition_1992_and_workspaces_are_independent(ethanol):
    x, w = np.asfortranarray(ethanol.x), np.ones(88)
    works = {s: Workspace(LIBRARY, 88, 2, s, 2, settings=[("v", 2, 0.2 * s)]) for s in (0.5, 0.9)}
    for work in works.values():
        work.call("lowesb", (x, ethanol.y, w, 0.0, 0), ())
    for span, work in works.items():
        expected = fitted(x, ethanol.y, span=span, normalize=False, edition="1992")
        close(work.evaluate(x), expected.out.fitted_values)


BEFORE = """
import ctypes, sys, numpy as np
from fortran_calls import *
library, x = ctypes.CDLL(sys.argv[1]), np.linspace(0, 1, 30)
y, w, out = np.sin(9 * x), np.ones(30), np.empty(900)
work = Workspace(library, 30, 1, 0.5, 1)
def lowesd(version=106, liv=len(work.iv), lv=len(work.v), degree=1):
    call(library, "lowesd", version, work.iv, liv, lv, work.v, 1, 30, 0.5, degree, 200, 0)
def build(): work.call("lowesb", (x, y, w, out, 0), ())
def direct(m=30, mode=0): work.call("lowesf", (x, y, w), (m, x, out, mode, out.copy()))
"""
ERRORS = {
    "lowesd(version=105)": 100,
    "lowesd(liv=100)": 102,
    "lowesd(lv=100)": 103,
    "lowesd(degree=3)": 195,
    "build(); work.evaluate(x + 1)": 122,
    "direct(3, 1)": 123,
    "work.iv[:] = 0; build()": 171,
    "direct(); work.evaluate(x)": 172,
    "work.evaluate(x)": 173,
    "build(); build()": 174,
    "build(); work.call('lowesl', (), (30, x, out))": 175,
    "build(); work.call('lowesr', (y,), ())": 175,
    "work.iv[19] = 0; build()": 1004,
    "work.v[2] = 0.1; build()": 1004,
    "y[3] = np.nan; build()": 1004,
}


@pytest.mark.parametrize("calls", ERRORS)
@pytest.mark.slow
def test_an_error_prints_its_code_and_exits_1(calls):
    words = [sys.executable, "-c", BEFORE + calls, installed_file(LIBRARY_FILE)]
    done = subprocess.run(words, cwd=DATA.parent, capture_output=True, text=True)
    assert done.returncode == 1 and f"loess stops with error {ERRORS[calls]}." in done.stderr
    assert ("a direct surface is lowesf" in done.stderr) == (ERRORS[calls] == 122)


MODELS = """
suppressMessages(library(gam))
air <- na.omit(airquality)
for (fit in list(
  gam(Ozone ~ lo(Solar.R, Wind) + lo(Temp), data = air),
  gam(Ozone ~ lo(Solar.R, Wind, degree = 2) + lo(Temp, span = 0.3), weights = Month, data = air),
  gam(Kyphosis ~ lo(Age, Start) + lo(Number, span = 0.9), binomial, get(data(kyphosis)))
)) cat(sprintf("%.17g", c(fitted(fit), fit$nl.df, predict(fit, fit$data[3:9, ]))), "\\n")
"""


@needs_gam
@pytest.mark.skipif(sys.platform != "linux", reason="uses LD_PRELOAD")
@pytest.mark.slow
def test_gam_runs_on_our_routines(tmp_path):
    def fits(**variables):
        words, variables = ["Rscript", "--vanilla", "-e", MODELS], os.environ | variables
        text = subprocess.check_output(words, env=variables, text=True)
        return [np.array(line.split(), float) for line in text.splitlines()]

    log = {"LD_DEBUG": "bindings", "LD_DEBUG_OUTPUT": str(tmp_path / "log")}
    ours, theirs = fits(LD_PRELOAD=str(installed_file(LIBRARY_FILE)), **log), fits()
    lines = [line for file in tmp_path.iterdir() for line in file.read_text().splitlines()]
    bound = [line for line in lines if "gam.so" in line and "`lowesb_'" in line]
    assert bound and all(LIBRARY_FILE in line for line in bound) and len(theirs) == 3
    for found, expected in zip(ours, theirs, strict=True):
        close(found, expected, 1e-9)


@needs_gam
@pytest.mark.slow
def test_gam_is_a_witness_of_edition_1992():
    report = verify("gam", random=16, seed=2)
    assert report.ok and report.edition == "1992" and report.passed >= 12
    assert report.to_dict()["editions"]["2006"]["failed"] > 0
