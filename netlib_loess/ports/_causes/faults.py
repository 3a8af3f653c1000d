"""The faults that ports are known to have, and a loess that has any of them on demand."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._base.numbers import Floats
from ..._binding import stages
from .._builtin import struct_for
from .._builtin.lowess import is_asked
from . import lines

_MAX_LINES_ROWS = 2000  # as they take time n²
_Surface = Callable[[Floats, Floats | None], Floats]


class Fault(NamedTuple):
    """A wrong value for one part of a ``Method``. A name may hold {} for that value."""

    name: str
    part: str
    value: Any

    def __str__(self) -> str:
        return self.name.format(self.value)


class Method(NamedTuple):
    """How one case is computed. The defaults are right."""

    q: Any = None  # a fault names a rule of rounding; ``method_for`` puts the count here
    more_rows: int = 0  # added to q, however that was rounded
    stretch: float = 1
    growth: float = 0.5  # the power of a span above 1 in the radius
    centred: bool = False
    constant: float = 6
    upper_median: bool = False
    cut_offs: bool = True
    rounds: Any = 0  # a fault gives a number to add, or as text a fixed count
    tie_rule: str | None = None
    surface: str | None = None
    normalize: bool = True
    transposed: int = 0
    other_power: bool = False
    # The parts from here on end in ``rules``, which is None unless the fit is by ``lines``.
    as_lowess: float | None = None  # with this share of the range for delta
    delta: float | None = None  # likewise, whatever was asked for
    kernel_cut_offs: bool = True
    flattens: bool = True
    slides: bool = False
    stops_short: bool = False
    needs_two: bool = False
    gives_zero: bool = False
    may_end_early: bool = False  # as the rounds of lowess do
    rules: lines.Rules | None = None


# The likelier come first, where a case cannot tell two apart.
_OF_BOTH = (
    Fault("q rounded up", "q", "up"),
    Fault("q rounded to nearest", "q", "nearest"),
    Fault("q one too large", "more_rows", 1),
    Fault("q one too small", "more_rows", -1),
    Fault("the robust scale about the median", "centred", True),
    Fault("the upper middle residual for the median", "upper_median", True),
    Fault("no cut-offs at 0.001 and 0.999 in robustness weights", "cut_offs", False),
    Fault("one robust round more", "rounds", 1),
    Fault("one robust round fewer", "rounds", -1),
    *(Fault("always {} robust rounds", "rounds", str(count)) for count in (2, 3, 4)),
    Fault("the window moves at most one row for each point", "slides", True),
)
_IS_LOWESS = "it computes lowess, and not loess: verify it with --method lowess"
_OF_LOESS = (
    Fault("span for its square root in the radius", "growth", 1),
    Fault("a span above 1 taken as 1", "growth", 0),
    Fault("the 1992 tie rule", "tie_rule", "1992"),
    Fault("the 2006 tie rule", "tie_rule", "2006"),
    Fault("direct for interpolated", "surface", "direct"),
    Fault("interpolated for direct", "surface", "interpolate"),
    Fault("no normalization", "normalize", False),
    Fault("transposed x", "transposed", 1),
    Fault("transposed x", "transposed", -1),
    Fault(_IS_LOWESS, "as_lowess", 0.0),
    Fault(_IS_LOWESS, "as_lowess", 0.01),
)
_OF_LOWESS = (
    Fault("delta ignored", "delta", 0.0),
    Fault("always the default delta", "delta", 0.01),
    Fault("no cut-offs at 0.001 and 0.999 in the tricube", "kernel_cut_offs", False),
    Fault("a line even where x hardly varies", "flattens", False),
    Fault("delta never reaches the last row", "stops_short", True),
    Fault("a row's own y where only one row has weight", "needs_two", True),
    Fault("0 for the row's own y where no row has weight", "gives_zero", True),
    Fault("no 1e-7 added to f n for q", "q", "bare"),
)
# Rounding noise then decides the port's answer, so no search can repeat it.
NEVER_ENDS_EARLY = "the rounds do not end early where most residuals are 0"
# Each with the right size, and the bounds of the sizes to look for.
SIZED_FAULTS = (
    (Fault("the radius stretched by a factor of {:.10g}", "stretch", 1.0), 0.8, 1.25),
    (Fault("the robust scale with {:.10g} for 6", "constant", 6.0), 2.0, 15.0),
)


def faults_for(request: dict[str, Any]) -> tuple[Fault, ...]:
    """Return the faults of no particular size that a port could show on this request."""
    if is_asked(request):
        return (*_OF_BOTH, *_OF_LOWESS)
    if request["edition"] == "r":
        of_q = Fault("no 1e-5 added to n span for q", "q", "bare")
        power = "a² for a"
    else:
        of_q = Fault("1e-5 added to n span for q, as in R", "q", "padded")
        power = "a for a²"
    return (of_q, *_OF_BOTH, *_OF_LOESS, Fault(f"{power} in standard errors", "other_power", True))


def _count(given: Method, n: int, span: float, slack: float) -> int:
    """Return q by the port's rule, which in the right one adds ``slack`` and rounds down."""
    size = n * span
    if given.q == "up":
        count = math.ceil(size)
    elif given.q == "nearest":
        count = math.floor(size + 0.5)
    elif given.q == "padded":
        count = math.floor(size + 1e-5)
    elif given.q == "bare":
        count = math.floor(size)
    else:
        count = math.floor(size + slack)
    return min(n, min(n, count) + given.more_rows)


def _with_rounds(method: Method, given: Method, asked: int) -> Method:
    """Return the method with the port's count of robust rounds, and its way to weight rows."""
    if isinstance(given.rounds, str):
        rounds = int(given.rounds)
    else:
        rounds = asked + given.rounds
    if not rounds > 0:
        return method._replace(rounds=rounds)
    return method._replace(
        rounds=rounds,
        centred=given.centred,
        constant=given.constant,
        upper_median=given.upper_median,
        cut_offs=given.cut_offs,
    )


def _of_lowess(given: Method, x: Floats, f: float, delta: float, rounds: int) -> Method:
    """Return the method of lowess with these options, and with the faults of ``given``."""
    if given.delta is not None:
        delta = given.delta * float(np.ptp(x))
    rules = lines.Rules(
        delta=delta,
        kernel_cut_offs=given.kernel_cut_offs,
        flattens=given.flattens,
        slides=given.slides,
        stops_short=given.stops_short and delta > 0,
        needs_two=given.needs_two,
        gives_zero=given.gives_zero,
    )
    q = _count(given, len(x), f, slack=1e-7)
    method = Method(q=q, stretch=given.stretch, may_end_early=True, rules=rules)
    return _with_rounds(method, given, rounds)


def method_for(request: dict[str, Any], faults: Iterable[Fault], field: str) -> Method:
    """Return how a port with these faults computes one field of a request.

    Faults that cannot touch this field of this case leave no mark on the method, so that sets of
    faults that differ only in those share one computation.
    """
    options = request["options"]
    x = request["x"]
    given = Method(**{fault.part: fault.value for fault in faults})
    if is_asked(request):
        return _of_lowess(given, x, options["f"], options["delta"], options["iterations"])
    n, p = x.shape
    edition = request["edition"]
    is_robust = options["family"] == "symmetric"
    rounds = 0
    if is_robust:
        rounds = options["iterations"]
        if edition == "r":  # R counts the first fit among its iterations
            rounds -= 1
    is_curve = p == 1 and field == "fitted_values"
    if is_curve and given.as_lowess is not None:
        return _of_lowess(given, x, options["span"], given.as_lowess * float(np.ptp(x)), rounds)
    surface = given.surface or options["surface"]
    slack = 0.0
    right_tie_rule = edition
    if edition == "r":
        slack = 1e-5
        right_tie_rule = "2006"
    method = Method(
        q=_count(given, n, options["span"], slack),
        stretch=given.stretch * max(1, options["span"]) ** (given.growth - 0.5),
        surface=surface,
        normalize=options["normalize"] and (given.normalize or p == 1),
        other_power=given.other_power and field == "se_fit" and request["weights"] is not None,
    )
    if p > 1:
        method = method._replace(transposed=given.transposed)
    if surface != "direct" and given.tie_rule not in (None, right_tie_rule):
        method = method._replace(tie_rule=given.tie_rule)
    if given.slides and is_curve and surface == "direct" and options["degree"] == 1:
        method = method._replace(rules=lines.Rules(slides=True))
    if is_robust:
        method = _with_rounds(method, given, rounds)
    return method


def _robustness(method: Method, residuals: Floats) -> Floats:
    """Return the bisquare robustness weights (n,) of the residuals (n,)."""

    def median(values: Floats) -> float:
        ordered = np.sort(values)
        n = len(values)
        if method.upper_median:
            return ordered[n // 2]
        return (ordered[n // 2] + ordered[(n - 1) // 2]) / 2

    deviations = residuals
    if method.centred:
        deviations = residuals - median(residuals)
    cutoff = method.constant * median(abs(deviations))
    if cutoff < np.finfo(float).tiny:
        return np.ones(len(residuals))
    size = np.minimum(abs(residuals), cutoff) / cutoff
    if method.cut_offs:
        size = np.where(size > 0.999, 1, np.where(size > 0.001, size, 0))
    return (1 - size**2) ** 2


def _surface_for(request: dict[str, Any], method: Method) -> _Surface:
    """Return a function of weights (n,) and points (m, p) that gives one pass of the fit.

    With None for the points, it gives the values at the data.
    """
    options = request["options"]
    x = request["x"]
    y = request["y"]
    rules = method.rules
    if rules is not None:
        return lambda weights, _: lines.curve(
            x.ravel(), y, weights, method.q, method.stretch, rules
        )
    if method.transposed > 0:  # stored by rows, and read by columns
        x = x.reshape(x.shape[::-1]).T
    elif method.transposed < 0:  # stored by columns, and read by rows
        x = x.T.reshape(x.shape)
    changed: dict[str, Any] = {"surface": method.surface, "normalize": method.normalize}
    # The span now decides the tree alone, and must not be refused for its own q.
    changed |= {"span": max(1, options["span"]), "cell": options["cell"] * min(1, options["span"])}
    edition = method.tie_rule or request["edition"]
    lo = struct_for(request | {"x": x, "options": options | changed, "edition": edition})

    def surface(weights: Floats, points: Floats | None) -> Floats:
        if points is None:
            points = x
        return stages.surface(lo, weights, method.q, y, points, stretch=method.stretch)

    return surface


def _rounds(request: dict[str, Any], method: Method, surface: _Surface) -> tuple[Floats, bool]:
    """Return the weights (n,) for the last pass, and whether the rounds ended early."""
    y = request["y"]
    prior = request.get("weights")
    if prior is None:
        prior = np.ones(len(y))
    weights = prior
    for _ in range(method.rounds):
        residuals = y - surface(weights, None)
        if method.may_end_early and 6 * np.median(abs(residuals)) < 1e-7 * np.mean(abs(residuals)):
            return weights, True
        weights = prior * _robustness(method, residuals)
    return weights, False


def values(request: dict[str, Any], method: Method, points: Floats | None) -> Floats:
    """Return the surface by this method at the points (m, p), or for None at the data."""
    y = request["y"]
    surface = _surface_for(request, method)
    if method.rules and len(y) > _MAX_LINES_ROWS:
        return np.full(len(y), np.nan)
    weights, _ = _rounds(request, method, surface)
    return surface(weights, points)


def ends_early(request: dict[str, Any], method: Method) -> bool:
    """Return whether the robust rounds of lowess stop early, as most residuals are 0."""
    if not method.may_end_early or len(request["y"]) > _MAX_LINES_ROWS:
        return False
    return _rounds(request, method, _surface_for(request, method))[1]


def standard_errors(request: dict[str, Any], s: float, points: Floats) -> Floats:
    """Return standard errors (m,) with the power of the prior weights of the other editions."""
    rows = stages.operator_rows(struct_for(request), points)
    used = request["weights"] > 0
    if request["edition"] == "r":
        power = -2.0
    else:
        power = -1.0
    return s * np.sqrt(rows[:, used] ** 2 @ request["weights"][used] ** power)
