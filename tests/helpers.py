import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import netlib_loess as nl

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
SHARED_HANDBOOK = ROOT.parent / "shared" / "handbook"
RELEASES = ("release-1.0", "release-1.1", "release-1.2")  # folders of DATA
EDITIONS = ("1992", "2006", "r")
LOCFIT_KERNELS = {
    "tcub": "tricube",
    "rect": "rectangular",
    "tria": "triangular",
    "epan": "epanechnikov",
    "bisq": "bisquare",
    "triweight": "triweight",
    "gauss": "gaussian",
    "expl": "exponential",
}
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
needs_skmisc = pytest.mark.skipif(not find_spec("skmisc"), reason="scikit-misc is not installed")


def needs_r_package(name):
    ask = ["Rscript", "-e", f"find.package('{name}')"]
    lacks = not shutil.which("Rscript") or subprocess.run(ask, capture_output=True).returncode > 0
    return pytest.mark.skipif(lacks, reason=f"R's {name} package is not installed")


needs_gam = needs_r_package("gam")


def in_r(code):
    """The numbers that the last expression of the R code gives."""
    script = f'cat(sprintf("%.17g", {{ {code} }}))'
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return np.array(done.stdout.replace("NA", "nan").split(), float)


def r_vector(values):
    return "c(" + ",\n".join(map(repr, np.ravel(values).tolist())) + ")"


def wave(n):
    i = np.arange(1, n + 1)
    return i / n, np.sin(6 * i / n) + 0.3 * np.sin(i**2.0)


def counts(ones, twos, threes):
    """The logarithms of 1000 counts, many of them tied at 1, 2 or 3."""
    tied = [1] * ones + [2] * twos + [3] * threes
    x = np.log10(np.r_[tied, 4 + np.arange(1000 - len(tied))])
    return x, x + 0.1 * np.sin(np.arange(1, 1001) ** 2.0)


def cloud(n, p, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random((n, p))
    return x, np.sin(4 * x).sum(1) + 0.2 * rng.standard_normal(n)


def set_up(x, y, weights=None, calls=nl, **options):
    lo = calls.loess_setup(x, y)
    if weights is not None:
        lo.in_.weights[:] = weights
    for name, value in options.items():
        setattr(lo.model if hasattr(lo.model, name) else lo.control, name, value)
    return lo


def fitted(x, y, weights=None, calls=nl, **options):
    lo = set_up(x, y, weights, calls, **options)
    calls.loess(lo)
    return lo


def close(found, expected, tolerance=1e-10):
    """Relative to the largest finite expected magnitude, as the recorded cases are compared.

    NaN and infinity must stand in the same places, and there must be some number to compare.
    """
    assert np.shape(found) == np.shape(expected)
    sizes = np.abs(np.asarray(expected, float))
    assert np.isfinite(sizes).any(), "no finite value is expected, so nothing would be compared"
    scale = sizes[np.isfinite(sizes)].max()
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * scale)
