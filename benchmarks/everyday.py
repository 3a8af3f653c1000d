"""Small fits, direct fits, lowess and many series: whole calls on one thread, against peers."""

from __future__ import annotations

import importlib.util
import shutil
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import skmisc.loess
from cases import Case, Floats
from runners import fastloess_call, median_seconds, peak_of, rscript, seconds_by_turns

import netlib_loess as nl
from netlib_loess import analysis
from netlib_loess.compat import skmisc as drop_in

AGREEMENT = 1e-8
Call = Callable[[], Any]


class Race(NamedTuple):
    name: str
    ours: float
    peer: str
    theirs: float
    target: float  # of their time over ours


def check(name: str, ours: Floats, theirs: Floats, limit: float = AGREEMENT) -> None:
    error = np.abs(ours - theirs).max() / np.abs(ours).max()
    if not error < limit:
        raise SystemExit(f"{name}: the results differ by {error:.1e}")


def _race(name: str, ours: Call, peer: str, theirs: Call, target: float, same: bool = True) -> Race:
    if same:
        check(name, ours(), theirs())
    mine, other = seconds_by_turns(ours, theirs)
    return Race(name, mine, peer, other, target)


def _by_columns(x: Floats) -> Floats:
    """Return a matrix as scikit-misc takes it, since it reads the memory column by column."""
    return x.T.copy().reshape(x.shape)


def _skmisc(x: Any, y: Any, loess: Any = skmisc.loess.loess, **options: Any) -> Floats:
    model = loess(x, y, **options)
    model.fit()
    return model.outputs.fitted_values.copy()


def _skmisc_at(model: Any, points: Floats) -> Floats:
    return model.predict(points).values


def _fit(x: Floats, y: Floats, **options: Any) -> Floats:
    return nl.fit(x, y, threads=1, **options).fitted_values


def _fits_of_frames() -> Iterator[Race]:
    import pandas as pd
    import polars as pl

    def table(n: int) -> dict[str, Floats]:
        x, y, _ = Case("", n).data()
        return {"x": x[:, 0], "y": y}

    def by_formula(frame: Any) -> Floats:
        return nl.fit("y ~ x", data=frame, threads=1).fitted_values

    small, large, polars = (
        pd.DataFrame(table(100)),
        pd.DataFrame(table(1000)),
        pl.DataFrame(table(100)),
    )

    def on_small() -> Floats:
        return _skmisc(small.x, small.y)

    def on_polars() -> Floats:
        return _skmisc(polars["x"].to_numpy(writable=True), polars["y"].to_numpy(writable=True))

    for name, ours, theirs, target in (
        ("fit(d.x, d.y), pandas, n = 100", lambda: _fit(small.x, small.y), on_small, 1.5),
        ('fit("y ~ x", data=d), pandas', lambda: by_formula(small), on_small, 1.2),
        ("the same, polars", lambda: by_formula(polars), on_polars, 1.2),
        (
            "the same, pandas, n = 1,000",
            lambda: by_formula(large),
            lambda: _skmisc(large.x, large.y),
            2,
        ),
        (
            "the drop-in on Series, n = 100",
            lambda: _skmisc(small.x, small.y, drop_in.loess),
            on_small,
            1,
        ),
    ):
        yield _race(name, ours, "scikit-misc", theirs, target)


def _predictions() -> Iterator[Race]:
    x, y, _ = Case("", 100).data()
    model, same, peer = nl.fit(x, y), drop_in.loess(x, y), skmisc.loess.loess(x, y)
    points = np.linspace(x.min(), x.max(), 80)
    for name, ours, target in (
        ("predict at 80 points", lambda: model.predict(points), 0.4),
        ("the drop-in's", lambda: same.predict(points).values, 0.3),
    ):
        yield _race(name, ours, "scikit-misc", partial(_skmisc_at, peer, points), target)

    x, y, _ = Case("", 1000, p=2).data()
    model, peer = nl.fit(x, y, edition="2006"), skmisc.loess.loess(_by_columns(x), y)
    grid = np.meshgrid(*np.linspace(x.min(0), x.max(0), 500).T)
    points = np.column_stack([each.ravel() for each in grid])
    ours = partial(model.predict, points, threads=1)
    theirs = partial(_skmisc_at, peer, _by_columns(points))
    yield _race("predict at 250,000 points, p = 2", ours, "scikit-misc", theirs, 5)


def _single_fits() -> Iterator[Race]:
    for case, edition in (
        (Case("fit of arrays, n = 100", 100, 2), "r"),
        (Case("fit of arrays, n = 1,000", 1000, 3), "r"),
        (Case("fit, edition 2006, n = 1e6", 10**6, 20), "2006"),
        (Case("fit, edition 2006, n = 1e4, p = 3, span 0.1", 10**4, 8, 3, {"span": 0.1}), "2006"),
        (
            Case("the same, p = 4, linear, span 0.2", 10**4, 8, 4, {"span": 0.2, "degree": 1}),
            "2006",
        ),
        (Case("direct, n = 5,000", 5000, 400, options={"surface": "direct"}), "r"),
    ):
        x, y, _ = case.data()
        ours = partial(_fit, x, y, edition=edition, **case.options)
        theirs = partial(_skmisc, _by_columns(x), y, **case.options)
        yield _race(case.name, ours, "scikit-misc", theirs, case.target)


def _against_fastloess() -> Iterator[Race]:
    if not importlib.util.find_spec("fastloess"):
        return
    for case in (
        Case("fit, n = 1e5, p = 2", 10**5, 10, p=2),
        Case("fit, n = 1e4, p = 3, span 0.1", 10**4, 6, p=3, options={"span": 0.1}),
    ):
        x, y, _ = case.data()
        ours = partial(_fit, x, y, **case.options)
        yield _race(case.name, ours, "fastloess", fastloess_call(case), case.target)


def _large_direct_fits() -> Iterator[Race]:
    for shape, target in (("uniform", 1 / 3), ("lognormal", 0.1)):
        x, y, _ = Case(shape, 10**6, shape=shape).data()
        direct, rows = (
            partial(_fit, x, y, surface="direct"),
            np.argsort(x[:, 0])[[0, 9999, -99, -1]],
        )
        # So few points are summed row by row.
        check(shape, direct()[rows], nl.fit(x, y, surface="direct").predict(x[rows]))
        name = f"direct, n = 1e6, {shape}"
        yield _race(name, direct, "our interpolated fit", partial(_fit, x, y), target, same=False)


def _choosing() -> Iterator[Race]:
    x, y, _ = Case("", 10**5).data()
    for surface in ("interpolate", "direct"):
        choose = partial(_fit, x, y, span="aicc", surface=surface)
        name = f'span="aicc", n = 1e5, {surface}'
        yield _race(name, choose, "our default fit", partial(_fit, x, y), 1 / 150, same=False)


def _fastlowess(x: Floats, y: Floats, fraction: float) -> Floats:
    import fastlowess

    options = {"scaling_method": "mar", "boundary_policy": "noboundary", "parallel": False}
    model = fastlowess.Lowess(fraction=fraction, iterations=3, delta=0.0, **options)
    return np.asarray(model.fit(x, y).y)


def _lowess() -> Iterator[Race]:
    from statsmodels.nonparametric.smoothers_lowess import lowess

    has_fastlowess = importlib.util.find_spec("fastlowess")
    if has_fastlowess:
        x, y, _ = Case("", 100).data()
        ours = partial(nl.lowess, x, y, delta=0, threads=1)
        yield _race(
            "lowess, n = 100, delta 0",
            ours,
            "fastlowess",
            partial(_fastlowess, x[:, 0], y, 2 / 3),
            1.5,
        )
    x, y, _ = Case("", 10**4).data()
    ours = partial(nl.lowess, x, y, delta=0, threads=1)
    theirs = partial(lowess, y, x[:, 0], return_sorted=False)
    yield _race("lowess, n = 1e4, delta 0", ours, "statsmodels", theirs, 550)
    if has_fastlowess:
        ours, theirs = partial(ours, f=0.3), partial(_fastlowess, x[:, 0], y, 0.3)
        yield _race("lowess, n = 1e4, f 0.3, delta 0", ours, "fastlowess", theirs, 225)
    if shutil.which("Rscript"):
        x, y, _ = Case("", 10**6).data()
        ours, script = (
            partial(nl.lowess, x, y, threads=1),
            "call <- function() lowess(given[[1]], given[[2]])\n",
        )
        found = rscript(script + "result <- c(timed(call), call()$y)", x, y)
        check("lowess", ours()[np.argsort(x[:, 0])], found[1:])
        yield Race("lowess, n = 1e6", median_seconds(ours), "R", found[0], 15)


def _many() -> Iterator[Race]:
    x, y, _ = Case("", 1000).data()
    matrix = y[:, None] + np.random.default_rng(0).standard_normal((1000, 1000))
    rows = matrix.T.copy()
    yield _race(
        "smooth, 1,000 series of 1,000 rows",
        partial(nl.smooth, x, matrix, threads=1),
        "a scikit-misc loop",
        lambda: np.array([_skmisc(x, row) for row in rows]).T,
        25,
    )
    x, matrix = x[:200], matrix[:200]
    yield _race(
        'smooth(span="aicc"), 1,000 series of 200 rows',
        partial(nl.smooth, x, matrix, span="aicc", threads=1),
        "ours at a fixed span",
        partial(nl.smooth, x, matrix, threads=1),
        1 / 500,
        same=False,
    )
    at, values, _ = Case("", 200_000).data()
    groups = list(zip(np.split(at, 2000), np.split(values, 2000)))
    yield _race(
        "smooth, 2,000 groups of 100 rows",
        partial(nl.smooth, at, values, by=np.arange(200_000) // 100, threads=1),
        "a scikit-misc loop",
        lambda: np.concatenate([_skmisc(*group) for group in groups]),
        6,
    )


def races() -> Iterator[Race]:
    warnings.simplefilter("ignore")
    kinds = (_fits_of_frames, _single_fits, _predictions, _against_fastloess, _large_direct_fits)
    for each in (*kinds, _choosing, _lowess, _many):
        yield from each()


def _large_call(name: str) -> Call:
    x, y, _ = Case("", 10**6, p=1 + name.endswith("p = 2")).data()
    if name.startswith("nonlinearity_test"):
        return partial(analysis.nonlinearity_test, nl.fit(x, y))
    robust = partial(nl.fit, x, y, surface="direct", family="symmetric")
    calls: dict[str, Call] = {
        "direct fit": partial(nl.fit, x, y, surface="direct"),
        "direct robust fit": robust,
        "lowess, delta 0": partial(nl.lowess, x, y, delta=0),
        "smooth, groups of 100": partial(nl.smooth, x, y, by=np.arange(len(y)) // 100),
    }
    return calls[name]


def bytes_a_row() -> Iterator[tuple[str, float]]:
    """At a million rows."""
    names = ("direct fit", "direct robust fit", "lowess, delta 0", "smooth, groups of 100")
    for name in (*names, "nonlinearity_test, p = 2"):
        yield name, peak_of(partial(_large_call, name)) / 10**6


def _bootstrap(n: int, replicates: int) -> Call:
    x, y, _ = Case("", n).data()
    analysis.bootstrap(nl.fit(x[:100], y[:100]))  # so that SciPy's import is not counted
    return partial(analysis.bootstrap, nl.fit(x, y), replicates=replicates)


def bootstrap_memory(n: int = 10**5, replicates: int = 200) -> float:
    """Return the peak memory of a bootstrap at the data, over that of its replicates."""
    return peak_of(partial(_bootstrap, n, replicates)) / (8 * n * replicates)
