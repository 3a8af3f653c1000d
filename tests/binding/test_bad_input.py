import subprocess
import sys

import numpy as np
import pytest
from helpers import cloud, fitted, set_up, wave

import netlib_loess as nl

X, Y = wave(30)


def spoiled(values, row, value):
    values = np.array(values, object if isinstance(value, str) else float)
    values[row] = value
    return values


NEARLY_CONSTANT = np.c_[X, spoiled(np.zeros(30), 0, 1)]
BAD_FITS = [
    (([], []), {}, 1004, "no rows"),
    ((X, Y[:-1]), {}, 1004, "y has 29 values, but x has 30 rows"),
    ((X.reshape(2, 3, 5), Y), {}, 1004, "x has shape"),
    ((spoiled(X, 3, np.nan), Y), {}, 1004, "x is NaN in row 3, column 0"),
    ((X, spoiled(Y, 29, -np.inf)), {}, 1004, "y is infinite in row 29"),
    ((X, spoiled(Y, 4, "4")), {}, 1004, "y holds '4' in row 4"),
    ((X, Y + 1j), {}, 1004, "not a real number"),
    ((np.ma.masked_greater(X, 0.99), Y), {}, 1004, "row 29"),
    ((X * 1e200, Y), {}, 1006, "Rescale"),
    ((X * 1e-200, Y), {}, 1006, "Rescale"),
    ((X, Y, spoiled(X, 8, -1)), {}, 1004, r"weights is negative \(-1\) in row 8"),
    ((X, Y, 0), {}, 121, "All weights are zero"),
    ((X, Y, X < 0.1), {"span": 0.3}, 121, "weight of zero"),
    ((X, Y), {"span": 0.01, "edition": "r"}, 104, "^span too small.*\n.*q = 0"),
    ((X, Y), {"span": 0}, 120, "^zero-width neighborhood"),
    ((X, Y), {"span": np.nan}, 1004, "span is nan"),
    ((X, Y), {"span": "big"}, 1004, "model.span is 'big'"),
    ((X, Y), {"degree": 3}, 195, "^only constant, linear, or quadratic"),
    ((X, Y), {"degree": 1.5}, 195, "degree is 1.5"),
    ((X, Y), {"cell": 0}, 1004, "cell is 0"),
    ((X, Y), {"iterations": -1}, 1004, "iterations is -1"),
    ((X, Y), {"parametric": [0, 1]}, 1004, "beyond the 1 column"),
    ((X, Y), {"degree": 0, "statistics": "exact"}, 196, "^degree must be at least 1"),
    (cloud(100, 5), {}, 105, "^k>d2MAX.*\n.*degree 1"),
    (cloud(100, 9), {"degree": 1}, 101, "^d>dMAX.*\n.*9 columns"),
    ((X * 0, Y), {}, 121, "constant in column 0"),
    ((np.c_[X, X * 0], Y), {"normalize": False}, 1004, "constant in column 1"),
    ((NEARLY_CONSTANT, Y), {}, 1004, "column 1.*normalize"),
    (wave(10_001), {"surface": "direct", "statistics": "exact"}, 1006, "limit is 10000"),
]


@pytest.mark.parametrize(("data", "options", "code", "words"), BAD_FITS)
def test_bad_fit(data, options, code, words):
    with pytest.raises(nl.LoessError, match=words) as caught:
        fitted(*data, **options)
    assert caught.value.code == code and isinstance(caught.value, ValueError)


def test_calls_before_a_fit():
    lo = set_up(X, Y)
    for call in (
        lambda: nl.predict(X, lo),
        lambda: nl.anova(fitted(X, Y), lo),
        lambda: nl.loess_summary(lo),
    ):
        with pytest.raises(nl.NotFittedError, match=r"Call loess\(\)"):
            call()


@pytest.mark.parametrize(
    ("part", "name", "value"),
    [
        ("model", "span", 0.5),
        ("model", "degree", 1),
        ("model", "normalize", False),
        ("model", "parametric", [1]),
        ("model", "drop_square", [1]),
        ("model", "family", "symmetric"),
        ("control", "edition", "r"),
        ("in_", "weights", np.full(60, 2)),
        ("in_", "y", np.zeros(60)),
    ],
)
def test_predict_after_a_change(part, name, value):
    lo = fitted(*cloud(60, 2))
    setattr(getattr(lo, part), name, value)
    with pytest.raises(nl.NotFittedError, match=name):
        nl.predict([[0.5, 0.5]], lo)
    nl.loess(lo)
    assert np.isfinite(nl.predict([[0.5, 0.5]], lo).fit).all()


def test_a_failed_refit_keeps_the_last_fit():
    lo = fitted(X, Y)
    lo.model.span = 0.01
    with pytest.raises(nl.SpanError):
        nl.loess(lo)
    lo.model.span = 0.75
    assert (nl.predict(X, lo).fit == lo.out.fitted_values).all()


def test_bad_points_and_limits():
    lo = fitted(*cloud(60, 2))
    for points, words in (
        ([[1, 2, 3]], "2 column"),
        ([1, 2, 3, 4], "2 column"),
        ([[0, np.nan]], "row 0, column 1"),
    ):
        with pytest.raises(nl.LoessError, match=words):
            nl.predict(points, lo)
    assert nl.predict([], lo, se=True).se_fit.shape == (0,)
    with pytest.raises(nl.LoessError, match="no standard errors"):
        nl.pointwise(nl.predict([0.5, 0.5], lo))
    for coverage in (0, 1, 95, np.nan):
        with pytest.raises(nl.LoessError, match="coverage"):
            nl.pointwise(nl.predict([0.5, 0.5], lo, se=True), coverage)


@pytest.mark.skipif(sys.platform != "linux", reason="uses /proc")
@pytest.mark.parametrize("megabytes", [20, 250])
def test_memory_running_out(megabytes):
    code = f"""
import resource, numpy as np, netlib_loess as nl
x = np.random.default_rng(0).random(5_000_000)
lo = nl.loess_setup(x, x)
lo.model.family = "symmetric"  # 20 MB fails in NumPy, and 250 MB in the engine
used = 4096 * int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 10**6,) * 2)
try:
    nl.loess(lo, threads=1)
except nl.LoessError as error:
    print(error.code, isinstance(error, MemoryError), error)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.startswith("1007 True Out of memory"), done.stderr
