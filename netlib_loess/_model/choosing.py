"""Choosing the span by a criterion. docs/analysis.md states the method."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._base.messages import Doubt, LoessWarning, SpanError, silenced, warn_of
from .._base.numbers import Floats
from .._calls.context import Progress, check_running
from .._calls.five_calls import loess, new_struct
from .._calls.options import Options
from .._calls.structs import LoessStruct
from .._inputs.data import Data
from .coarseness import doubt_of_surface, is_tiny

CRITERION_NAMES = {"aicc": "AICc", "gcv": "GCV", "cv": "cross-validation"}
_ROWS_TO_TRY_ALL = 1000
_GRID_RATIO = 1.75
_TOLERANCE = 0.001  # of a score
_PILOT_ROWS_A_TERM, _CUTOFF_MEDIANS = 10, 6
_ROUNDING = 64 * np.finfo(float).eps


def _penalty(criterion: str, n: int, trace: float) -> float:
    """What flexibility adds to the logarithm of the mean square; about so for cross-validation."""
    if criterion == "aicc":  # Hurvich, Simonoff and Tsai's
        return 1 + 2 * (trace + 1) / (n - trace - 2) if n - trace > 2 else math.nan
    return -2 * math.log(abs(1 - trace / n)) if abs(n - trace) > 1e-5 * n else math.nan


def score_of(
    criterion: str, misses: Floats, diagonal: Floats, n: int, cutoff: float = math.inf
) -> float:
    """AICc, or the logarithm of GCV or CV; NaN where the fit is too flexible to have one.

    ``misses`` are the residuals times the roots of the weights. None counts for over ``cutoff``.
    """
    if criterion == "cv":
        if not np.abs(1 - diagonal).min() > 1e-10:
            return math.nan
        misses = misses / (1 - diagonal)
    mean_square = np.square(np.clip(misses, -cutoff, cutoff)).sum() / n
    misfit = math.log(mean_square) if mean_square else -math.inf
    return misfit + (0 if criterion == "cv" else _penalty(criterion, n, float(diagonal.sum())))


def sorted_if_harmless(data: Data, edition: str) -> Data:
    """Sorting once spares every fit the work. Only edition 1992 depends on the order of rows."""
    if data.x.shape[1] > 1 or edition == "1992":
        return data
    return replace(data.part(np.argsort(data.x[:, 0])), labels=data.labels)


class _Trial(NamedTuple):
    score: float  # infinite if there is none
    trace: float


class _Search:
    def __init__(self, data: Data, options: Options, threads: int | None) -> None:
        assert options.criterion is not None
        self.data = data = sorted_if_harmless(data, options.edition)
        self.options, self.criterion, self.threads = options, options.criterion, threads
        self.n = int(np.count_nonzero(data.prior))
        if not self.n:
            raise SpanError("No row has any weight. Give some rows a positive one.", 121)
        self.root = np.sqrt(data.prior / data.prior.max())
        self.scale = self.root / (max(np.abs(data.y_range)) or 1)  # so that no square underflows
        self.struct = new_struct(data.x, data.y, data.weights)
        self.error: SpanError | None = None
        self.trials: dict[int, _Trial] = {}
        self.cutoff = self._pilot_cutoff() if options.is_robust else math.inf

    def _fit(self, neighbours: int) -> LoessStruct | None:
        self.options.with_neighbours(neighbours).give_to(self.struct)
        self.struct.control.statistics, self.struct.control.trace_hat = "approximate", "exact"
        try:
            with silenced(LoessWarning):
                loess(self.struct, threads=self.threads)
        except SpanError as error:
            self.error = error
            return None
        return self.struct

    def _misses(self, fit: LoessStruct) -> Floats:
        """Rounding is no reason to prefer a span, so none is smaller than that."""
        return np.maximum(np.abs(fit.out.fitted_residuals) * self.scale, _ROUNDING * self.root)

    def _pilot_cutoff(self) -> float:
        rows, neighbours = len(self.data.y), _PILOT_ROWS_A_TERM * self.options.terms
        while (fit := self._fit(min(neighbours, rows))) is None and neighbours < rows:
            neighbours *= 2
        if fit is None:
            return math.inf
        has_weight = self.root > 0
        usual = float(np.median(self._misses(fit)[has_weight]))
        # If y is rounded, the pilot can run through its ties and leave a median of 0. But rounding
        # alone makes errors whose median size is a quarter of its step.
        gaps = np.diff(np.unique(self.data.y[has_weight]))
        if 0 < len(gaps) < self.n / 2:
            usual = max(usual, float(gaps.min() / 4 * np.median(self.scale[has_weight])))
        return _CUTOFF_MEDIANS * usual

    def attempt(self, neighbours: int) -> None:
        score = trace = math.nan
        if (fit := self._fit(neighbours)) is not None:
            misses, trace = self._misses(fit), fit.out.trace_hat
            score = score_of(self.criterion, misses, fit.out.diagonal, self.n, self.cutoff)
        self.trials[neighbours] = _Trial(math.inf if math.isnan(score) else score, trace)

    def best(self) -> int:
        """Of equals, the smoothest."""
        return min(self.trials, key=lambda neighbours: (self.trials[neighbours].score, -neighbours))

    def doubt_of_surfaces(self) -> list[Doubt]:
        """Return a warning if the best fit is coarse, or some rival is and so scored unfairly."""
        if self.data.x.shape[1] == 1:
            return []
        best, rows = self.best(), len(self.data.y)
        for neighbours in (best, 3 * rows // 4, rows // 2, rows // 4):
            fit = self._fit(max(neighbours, 1))
            if fit is not None and (neighbours == best or not is_tiny(fit)):
                doubts = doubt_of_surface(fit, self.data)
                if doubts:
                    return doubts
        return []

    def _hope(self, low: int, high: int) -> float:
        """The least score to expect between two trials: the closer fit, with the less penalty."""
        ends = self.trials[low], self.trials[high]
        if math.isinf(ends[0].score) or math.isinf(ends[1].score):
            return math.inf if ends[0].score == ends[1].score else -math.inf
        penalties = [_penalty(self.criterion, self.n, end.trace) for end in ends]
        return min(end.score - own for end, own in zip(ends, penalties)) + min(penalties)

    def most_hopeful(self) -> int | None:
        """The middle of the gap that promises most, if any promises a real gain."""
        best = self.trials[self.best()]
        gaps = [(low, high) for low, high in pairwise(sorted(self.trials)) if high > low + 1]
        hope, low, high = min([(self._hope(*gap), *gap) for gap in gaps], default=(math.inf, 0, 0))
        # The scores of smooth fits to many rows differ little, so a parameter or so counts too.
        if not hope < best.score - min(_TOLERANCE, (2 + 0.05 * best.trace) / self.n):
            return None
        return max(low + 1, math.isqrt(low * high))


def _grid(fewest: int, rows: int) -> list[int]:
    if rows <= _ROWS_TO_TRY_ALL:
        return list(range(fewest, rows + 1))
    count = math.ceil(math.log(rows / fewest, _GRID_RATIO)) + 1
    return np.unique(np.geomspace(fewest, rows, count).round().astype(int)).tolist()


def choose_span(
    data: Data, options: Options, threads: int | None, progress: Progress | None = None
) -> Options:
    """The options, with the number of neighbours that their criterion prefers."""
    check_running(threads, progress)
    search, rows = _Search(data, options, threads), len(data.y)
    grid = _grid(min(options.terms + 1, rows), rows)
    for done, neighbours in enumerate(grid):
        if progress is not None:
            progress(done / len(grid))
        search.attempt(neighbours)
    while (between := search.most_hopeful()) is not None:
        search.attempt(between)
    if math.isfinite(search.trials[search.best()].score):
        warn_of(search.doubt_of_surfaces())
        return options.with_neighbours(search.best())
    if search.error is not None and math.isnan(search.trials[rows].trace):
        raise search.error
    raise SpanError(
        f"No span has a score by {CRITERION_NAMES[search.criterion]}: with {search.n} rows, each "
        "fit runs through some of them. Use more rows or a lower degree, or give a number as span.",
        104,
    )
