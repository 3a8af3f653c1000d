"""Simulations with a known truth, of the level that each limit and each test really has.

The truth is a plane, which every fit here follows without bias. tests/limits/test_levels.py runs
a few samples of each row, and benchmarks/levels.py many.
"""

import warnings
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import signal

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess._model.limits.intervals import limits_of

SIZES = (40, 200)
DESIGNS = [(n, weighted) for n in SIZES for weighted in (False, True)]
POINTS = np.linspace(0.1, 0.9, 5)
WHOLE_RANGE = np.linspace(0, 1, 101)
SLOPE = 2


# ---- Errors of a row of weight 1, at ascending x.


def normal(rng, x):
    return rng.standard_normal(len(x))


def skewed(rng, x):
    return rng.standard_exponential(len(x)) - 1


def long_tailed(rng, x):
    return rng.standard_t(3, len(x))


def fanning(rng, x):
    return (0.3 + 1.5 * x) * rng.standard_normal(len(x))


def correlated(rng, x, rho=0.6):
    shocks = rng.standard_normal(len(x))
    shocks[0] /= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], shocks)


@dataclass
class Sample:
    """Rows on a plane that does not depend on `other` or on `level`."""

    rng: Any
    errors: Any
    n: int
    weighted: bool

    def __post_init__(self):
        rng, n = self.rng, self.n
        self.x = np.r_[0, np.sort(rng.random(n - 2)), 1]
        if self.errors is correlated:
            self.x = np.linspace(0, 1, n)
        self.other = rng.random(n)
        self.level = np.arange(n) % 2
        self.weights = 0.01 * np.exp(rng.uniform(0, np.log(16), n)) if self.weighted else None
        self.y = self.draw()

    def draw(self):
        """Responses at the same rows, with new errors."""
        weights = 1 if self.weights is None else self.weights
        return truth(self.x) + self.errors(self.rng, self.x) / np.sqrt(weights)

    @property
    def both(self):
        return np.c_[self.x, self.other]


def truth(x):
    return 1 + SLOPE * x


# ---- Kinds of fit.


def curve(make, **options):
    return lambda s: make(s.x, s.y, weights=s.weights, **options)


def surface(make, **options):
    return lambda s: make(s.both, s.y, weights=s.weights, **options)


FITS = {
    "loess": curve(nl.fit),
    "direct": curve(nl.fit, surface="direct"),
    "least squares": curve(analysis.least_squares, degree=2),
    "local": curve(local.fit),
    "tree": curve(local.fit, surface="tree"),
    "by level": lambda s: analysis.by_level(
        s.x, s.y, s.level, weights=s.weights, outside="direct", degree=1
    ),
    "surface": surface(nl.fit, outside="direct"),
    "additive": surface(analysis.additive, outside="direct"),
    "varying": lambda s: local.fit(s.x, s.y, s.other, weights=s.weights, degree=1),
    "robust": curve(nl.fit, family="symmetric"),
}
CURVES = ("loess", "direct", "least squares", "local", "tree", "by level")
LINEAR = (*CURVES, "surface", "additive", "varying")


def points_for(kind):
    """The arguments that ask a fit of this kind for POINTS."""
    if kind in ("surface", "additive"):
        return {"points": np.c_[POINTS, POINTS[[2, 0, 4, 1, 3]]]}
    if kind == "varying":
        return {"points": POINTS, "z": POINTS[::-1]}
    return {"points": POINTS}


# ---- Trials. Each returns the share of its statements that were true.


def share_inside(limits, values):
    return np.mean((limits.lower <= values) & (values <= limits.upper))


def confidence(**how):
    def trial(s, kind):
        return share_inside(FITS[kind](s).interval(**points_for(kind), **how), truth(POINTS))

    return trial


def prediction(**how):
    return lambda s, kind: share_inside(FITS[kind](s).interval(kind="prediction", **how), s.draw())


def whole_curve(s, kind):
    limits = FITS[kind](s).interval(WHOLE_RANGE, simultaneous=True)
    return share_inside(limits, truth(WHOLE_RANGE)) == 1


def slope_band(**how):
    """The band that plots.slope draws."""

    def trial(s, kind):
        model, is_whole = FITS[kind](s), how.get("simultaneous")
        at = replace(model._points(WHOLE_RANGE if is_whole else POINTS), slope=1)
        share = share_inside(limits_of(model, at, coverage=0.95, **how)[1], SLOPE)
        return share == 1 if is_whole else share

    return trial


def bootstrap(s, kind):
    bands = analysis.bootstrap(FITS[kind](s), **points_for(kind), replicates=99, seed=s.rng)
    return share_inside(bands, truth(POINTS))


def coefficient_bands(s, kind):
    bands = FITS[kind](s).coefficient_bands(POINTS, replicates=99, seed=s.rng)
    return share_inside(bands, np.c_[truth(POINTS), 0 * POINTS][:, : bands.fit.shape[1]])


def nonlinearity(s, kind):
    model = FITS[kind](s)
    if kind == "varying":  # the null must have its z
        return analysis.f_test(surface(analysis.least_squares)(s), model).Pr_F > 0.05
    return analysis.nonlinearity_test(model).Pr_F > 0.05


def two_spans(s, kind):
    model = FITS[kind](s)
    return nl.fit(model.x, s.y, weights=s.weights, **{**model.options, "span": 1.5}), model


def f_test(s, kind):
    if kind == "by level":
        return analysis.f_test(curve(nl.fit, degree=1)(s), FITS[kind](s)).Pr_F > 0.05
    return analysis.f_test(*two_spans(s, kind)).Pr_F > 0.05


def anova(s, kind):
    return nl.anova(*two_spans(s, kind)).Pr_F > 0.05


def field_simulation(s, kind):
    fits = two_spans(s, kind)
    return (
        analysis.field_simulation(*fits, replicates=99, errors="residuals", seed=s.rng).Pr_F > 0.05
    )


def m_points(s, kind):
    x = s.both if kind == "surface" else s.x
    table = analysis.compare_spans(x, s.y, [0.5, 1], weights=s.weights)
    return table.m[1] < table.m95[1]


class Row(NamedTuple):
    """`low` and `high` bound the true rate in each design, to which a test adds its own chance."""

    trial: Any
    errors: Any
    kinds: tuple
    low: float = 0.93
    high: float = 0.97
    warns: float = 0.01  # the largest share of its samples that may get a warning


LOESS = ("loess", "direct")
ROWS = {
    "interval": Row(confidence(), normal, LINEAR),
    "interval, robust": Row(confidence(), long_tailed, ("robust",), 0.90),
    "prediction": Row(prediction(), normal, LINEAR),
    "prediction, robust": Row(prediction(), long_tailed, ("robust",), high=0.98),
    "local variance": Row(confidence(variance="local"), fanning, CURVES, high=0.98),
    "local variance, prediction": Row(prediction(variance="local"), fanning, CURVES, high=0.98),
    "ar1": Row(confidence(variance="ar1"), correlated, CURVES, 0.91, 0.98, warns=0.15),
    "simultaneous": Row(whole_curve, normal, CURVES, high=0.98),
    "simultaneous, robust": Row(whole_curve, long_tailed, ("robust",), 0.85, warns=0.5),
    "slope": Row(slope_band(), normal, LOESS),
    "slope, local variance": Row(slope_band(variance="local"), fanning, LOESS, high=0.98),
    "slope, ar1": Row(slope_band(variance="ar1"), correlated, LOESS, 0.92, 0.98, warns=0.15),
    "slope, simultaneous": Row(slope_band(simultaneous=True), normal, LOESS, high=0.98),
    "bootstrap": Row(bootstrap, skewed, LINEAR[:-1]),
    "bootstrap, robust": Row(bootstrap, long_tailed, ("robust",), 0.92),
    "coefficient_bands": Row(coefficient_bands, skewed, ("local", "tree", "varying")),
    "nonlinearity_test": Row(nonlinearity, normal, LINEAR),
    "f_test": Row(f_test, normal, (*LOESS, "surface", "by level"), warns=0.015),
    "f_test, robust": Row(f_test, long_tailed, ("robust",), 0.88),
    "field_simulation": Row(field_simulation, skewed, (*LOESS, "surface")),
    "anova": Row(anova, normal, (*LOESS, "surface"), high=1),
    "m95": Row(m_points, normal, ("loess", "surface"), high=0.98),
}


def simulate(row, kind, n, weighted, samples):
    """Each sample's result, and whether it got a warning."""
    rng = np.random.default_rng([list(FITS).index(kind), n, weighted])
    results, warned = [], []
    for _ in range(samples):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", nl.LoessWarning)
            results.append(row.trial(Sample(rng, row.errors, n, weighted), kind))
        warned.append(bool(caught))
    return np.array(results, float), np.array(warned)
