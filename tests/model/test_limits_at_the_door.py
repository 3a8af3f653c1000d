"""A limit is refused before the work. Each call here would need gigabytes or minutes to get far."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and fork")

CALLS = [
    "additive(X[:10_000], y[:10_000], surface='direct')",
    "additive(X, y, span=0.001)",
    "nl.fit(X[:, :2], y, span='aicc', surface='direct', statistics='exact')",
    "nl.fit(x, y, span='aicc', family='symmetric', iterations=20_000)",
    "nl.smooth(x[:100], np.ones((100, 30_000)), span='aicc', points=many)",
    "nl.lowess(x, y, iterations=20_000)",
    "select_span(X[:, :2], y, criterion='cp', surface='direct')",
    "compare_spans(x, y, np.linspace(0.1, 1, 20_000))",
    "compare_smoothers({'a': curve, 'b': direct})",
    "f_test(curve, direct)",
    "nonlinearity_test(direct)",
    "by_level(x, y, np.arange(len(x)) % 2, surface='direct').s",
    "bootstrap(curve, replicates=100_000)",
    "bootstrap(direct, points=many)",
    "least_squares(X, y, degree=10)",
    "direct.interval(variance='ar1')",
    "large.interval([0.5], variance='ar1')",
    "curve.operator(many)",
    "nl.fit(X[:, :2], y).predict({'x0': many[:, None], 'x1': many[None]})",
    "local.fit(x, y).operator(many)",
    "local.fit(x, y, z=np.tile(X, 15))",
    "local.fit(x, y, z=X[:, 0], points=[0.5]).coefficient_bands(many, replicates=100_000)",
]

PROGRAM = """
import os, resource, sys, warnings
import numpy as np, scipy.optimize
import netlib_loess as nl
from netlib_loess import local
from netlib_loess.analysis import *
warnings.simplefilter("ignore")
rng = np.random.default_rng(0)
X, many = rng.random((30_000, 4)), np.linspace(0.1, 0.9, 40_000)
x, y = X[:, 3], rng.random(30_000)
curve, direct = nl.fit(x, y), nl.fit(x, y, surface="direct")
large = nl.fit(*rng.random((2, 10**6)), span=0.02)
used = os.sysconf("SC_PAGE_SIZE") * int(open("/proc/self/statm").read().split()[0])
for call in sys.argv[1:]:
    if os.fork():
        os.wait()
        continue
    resource.setrlimit(resource.RLIMIT_AS, (used + 400 * 10**6,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    try:
        eval(call)
    except Exception as error:
        if "over the limit" in str(error) or getattr(error, "code", 0) == 1006:
            print(call, flush=True)
    os._exit(0)
"""


def test_each_limit_is_refused_under_a_cap_on_memory_and_time(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    done = subprocess.run([sys.executable, "-c", PROGRAM, *CALLS], capture_output=True, text=True)
    assert done.stdout.splitlines() == CALLS, done.stderr
