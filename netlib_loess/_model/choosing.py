"""Choosing the span by a criterion. docs/analysis.md states the method."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._base.messages import Doubt, LoessWarning, SpanError, silenced, warn_of
from .._base.numbers import Floats, Whole
from .._binding import stages
from .._binding.context import Call, Progress, check_running
from .._binding.five_calls import loess, new_struct
from .._binding.options import Options
from .._binding.structs import LoessStruct
from .._inputs.data import Data
from .coarseness import doubt_of_surface, is_tiny

CRITERION_NAMES = {"aicc": "AICc", "gcv": "GCV", "cv": "cross-validation"}
_ROWS_TO_TRY_ALL = 1000
_GRID_RATIO = 1.75
_TOLERANCE = 0.001  # of a score
_SAME_SCORE = 1e-12  # with tied x, several spans give one fit, apart from rounding
_PILOT_ROWS_A_TERM = 10
_CUTOFF_MEDIANS = 6  # as for the robustness weights
_ROUNDING = 64 * np.finfo(float).eps


def _penalty(criterion: str, n: int, trace: float) -> float:
    """Return what flexibility adds to the log of the mean square; roughly so for CV."""
    if criterion == "aicc":  # Hurvich, Simonoff and Tsai's
        if not n - trace > 2:
            return math.nan
        return 1 + 2 * (trace + 1) / (n - trace - 2)
    if not abs(n - trace) > 1e-5 * n:
        return math.nan
    return -2 * math.log(abs(1 - trace / n))


def scores_of(
    criterion: str, residuals: Floats, diagonal: Floats, n: int, cutoff: float = math.inf
) -> Floats:
    """Return AICc, or the logarithm of GCV or CV; NaN if the fit is too flexible to have one.

    ``residuals`` are (series, rows), times the roots of the weights, and the scores are (series,).
    No residual counts for more than ``cutoff``.
    """
    penalty = 0.0
    if criterion != "cv":
        penalty = _penalty(criterion, n, float(diagonal.sum()))
    elif np.abs(1 - diagonal).min() > 1e-10:
        residuals = residuals / (1 - diagonal)
    else:
        return np.full(len(residuals), np.nan)
    if cutoff < math.inf:
        residuals = np.clip(residuals, -cutoff, cutoff)
    with np.errstate(divide="ignore"):  # an exact fit scores minus infinity
        return np.log(np.einsum("ij,ij->i", residuals, residuals) / n) + penalty


def score_of(criterion: str, residuals: Floats, diagonal: Floats, n: int) -> float:
    """Return the score of one series, as `scores_of` does."""
    return float(scores_of(criterion, residuals[None], diagonal, n)[0])


def sorted_if_harmless(data: Data, edition: str) -> Data:
    """Return the data sorted by their one predictor, where that changes no result.

    Sorting once spares every fit the work. Only edition 1992 depends on the order of rows.
    """
    if data.x.shape[1] > 1 or edition == "1992":
        return data
    return replace(data.part(np.argsort(data.x[:, 0])), labels=data.labels)


class _Judge:
    """Scores spans for series that share x and their weights; ``data.y`` is (series, rows).

    A robust fit's weights are its own, so it must be the only series.
    """

    def __init__(self, data: Data, options: Options, threads: Whole | None) -> None:
        assert options.criterion is not None
        assert len(data.y) == 1 or not options.is_robust
        self.data = data
        self.options = options
        self.criterion = options.criterion
        self.threads = threads
        self.rows = len(data.x)
        self.n = int(np.count_nonzero(data.prior))
        if not self.n:
            raise SpanError("No row has any weight. Give some rows a positive one.", 121)
        self.root = np.sqrt(data.prior / data.prior.max())
        sizes = np.abs(data.y[:, data.prior > 0]).max(1, keepdims=True)
        self.scale = self.root / np.where(sizes > 0, sizes, 1)  # so that no square underflows
        self.struct = new_struct(data.x, data.y[0], data.weights)
        self.error: SpanError | None = None
        self.cutoff = math.inf
        if options.is_robust:
            self.cutoff = self._pilot_cutoff()

    def alone(self, series: int) -> _Judge:
        """Return a judge of one of the series."""
        if len(self.data.y) == 1:
            return self
        return _Judge(replace(self.data, y=self.data.y[[series]]), self.options, self.threads)

    def _fit(self, neighbours: int) -> LoessStruct | None:
        """Return the fit to the first series, or None if there is none at that span."""
        self.options.with_neighbours(neighbours).give_to(self.struct)
        self.struct.control.statistics = "approximate"
        self.struct.control.trace_hat = "exact"
        try:
            with silenced(LoessWarning):
                loess(self.struct, threads=self.threads)
        except SpanError as error:
            self.error = error
            return None
        return self.struct

    def _residuals(self, first: LoessStruct, neighbours: int) -> Floats:
        """Return the scaled sizes of every series' residuals, given the fit to the first."""
        if len(self.data.y) == 1:
            residuals = first.out.fitted_residuals[None].copy()
        else:
            options = self.options.with_neighbours(neighbours)
            all_rows = np.array([0, self.rows])
            fitted = stages.fit_many(options, self.data, all_rows, None, 0, Call(self.threads))[0]
            residuals = np.subtract(self.data.y, fitted, out=fitted)
        sizes = np.abs(residuals, out=residuals)
        sizes *= self.scale
        # Rounding is no reason to prefer a span, so no residual is smaller than that.
        return np.maximum(sizes, _ROUNDING * self.root, out=sizes)

    def _pilot_cutoff(self) -> float:
        """Return the size beyond which a residual is an outlier's, from a fit at a small span."""
        neighbours = min(_PILOT_ROWS_A_TERM * self.options.terms, self.rows)
        fit = self._fit(neighbours)
        while fit is None and neighbours < self.rows:
            neighbours = min(2 * neighbours, self.rows)
            fit = self._fit(neighbours)
        if fit is None:
            return math.inf
        has_weight = self.root > 0
        usual = float(np.median(self._residuals(fit, neighbours)[0, has_weight]))
        # If y is rounded, the pilot can run through its ties and leave a median of 0. But rounding
        # alone makes errors whose median size is a quarter of its step.
        gaps = np.diff(np.unique(self.data.y[0, has_weight]))
        if 0 < len(gaps) < self.n / 2:
            usual = max(usual, float(gaps.min() / 4 * np.median(self.scale[0, has_weight])))
        return _CUTOFF_MEDIANS * usual

    def attempt(self, neighbours: int) -> tuple[Floats, float]:
        """Return each series' score, which is infinite if it has none, and the operator's trace."""
        fit = self._fit(neighbours)
        if fit is None:
            return np.full(len(self.data.y), np.inf), math.nan
        residuals = self._residuals(fit, neighbours)
        scores = scores_of(self.criterion, residuals, fit.out.diagonal, self.n, self.cutoff)
        return np.where(np.isnan(scores), np.inf, scores), fit.out.trace_hat

    def doubt_of_surfaces(self, best: int) -> list[Doubt]:
        """Return a warning if the best fit is coarse, or some rival is and so scored unfairly."""
        first = replace(self.data, y=self.data.y[0])
        for neighbours in (best, 3 * self.rows // 4, self.rows // 2, self.rows // 4):
            fit = self._fit(max(neighbours, 1))
            if fit is not None and (neighbours == best or not is_tiny(fit)):
                doubts = doubt_of_surface(fit, first)
                if doubts:
                    return doubts
        return []


class _Trial(NamedTuple):
    score: float  # infinite if there is none
    trace: float


class _Trials(dict[int, _Trial]):
    """The trials of one series, by the number of neighbours."""

    def best(self) -> int:
        """Return the neighbours of the least score; of equals, the smoothest."""
        least = min(trial.score for trial in self.values())
        return max(each for each, trial in self.items() if trial.score <= least + _SAME_SCORE)

    def _hope(self, low: int, high: int, judge: _Judge) -> float:
        """Return the best to hope for between two trials: the closer fit, with the less penalty."""
        ends = self[low], self[high]
        if math.isinf(ends[0].score) and ends[0].score == ends[1].score:
            return math.inf
        if math.isinf(ends[0].score) or math.isinf(ends[1].score):
            return -math.inf  # scores begin somewhere in this gap, and may be of any size
        penalties = [_penalty(judge.criterion, judge.n, end.trace) for end in ends]
        return min(end.score - own for end, own in zip(ends, penalties)) + min(penalties)

    def most_hopeful(self, judge: _Judge) -> int | None:
        """Return the middle of the gap that promises most, if any promises a real gain."""
        gaps = [(low, high) for low, high in pairwise(sorted(self)) if high > low + 1]
        if not gaps:
            return None
        hope, low, high = min((self._hope(low, high, judge), low, high) for low, high in gaps)
        best = self[self.best()]
        # The scores of smooth fits to many rows differ little, so a parameter or so counts too.
        if not hope < best.score - min(_TOLERANCE, (2 + 0.05 * best.trace) / judge.n):
            return None
        return max(low + 1, math.isqrt(low * high))


def _grid(fewest: int, rows: int) -> list[int]:
    """Return the numbers of neighbours to try first: all, or a geometric series."""
    if rows <= _ROWS_TO_TRY_ALL:
        return list(range(fewest, rows + 1))
    count = math.ceil(math.log(rows / fewest, _GRID_RATIO)) + 1
    return np.unique(np.geomspace(fewest, rows, count).round().astype(int)).tolist()


class Choice(NamedTuple):
    neighbours: int
    doubts: list[Doubt]


def _choice(judge: _Judge, series: int, trials: _Trials) -> Choice:
    """Return one series' choice, after trying the hopeful gaps between its trials so far."""
    between = trials.most_hopeful(judge)
    has_one_predictor = judge.data.x.shape[1] == 1
    if between is not None or not has_one_predictor:
        judge = judge.alone(series)
    while between is not None:
        scores, trace = judge.attempt(between)
        trials[between] = _Trial(scores[0], trace)
        between = trials.most_hopeful(judge)
    best = trials.best()
    if math.isfinite(trials[best].score):
        if has_one_predictor:
            return Choice(best, doubts=[])
        return Choice(best, judge.doubt_of_surfaces(best))
    if judge.error is not None and math.isnan(trials[judge.rows].trace):
        raise judge.error
    raise SpanError(
        f"No span has a score by {CRITERION_NAMES[judge.criterion]}: with {judge.n} rows, each "
        "fit runs through some of them. Use more rows or a lower degree, or give a number as span.",
        104,
    )


def choose_spans(
    data: Data, options: Options, threads: Whole | None, progress: Progress | None = None
) -> list[Choice]:
    """Return what the criterion prefers for each of some series, as `_Judge` takes them.

    Whether any span has a score depends on x and the weights, so an error holds for all series.
    """
    check_running(threads, progress)
    judge = _Judge(sorted_if_harmless(data, options.edition), options, threads)
    grid = _grid(min(options.terms + 1, judge.rows), judge.rows)
    scores = np.empty((len(data.y), len(grid)))
    traces = []
    for done, neighbours in enumerate(grid):
        if progress is not None:
            progress(done / len(grid))
        scores[:, done], trace = judge.attempt(neighbours)
        traces.append(trace)
    choices = []
    for series, own in enumerate(scores):
        trials = _Trials(zip(grid, map(_Trial, own.tolist(), traces)))
        choices.append(_choice(judge, series, trials))
    return choices


def choose_span(
    data: Data, options: Options, threads: Whole | None, progress: Progress | None = None
) -> Options:
    """Return the options, with the number of neighbours that their criterion prefers."""
    if options.is_too_exact_for(len(data.y)):
        return options.with_neighbours(len(data.y))  # the fit refuses any span, and says why
    (choice,) = choose_spans(replace(data, y=data.y[None]), options, threads, progress)
    warn_of(choice.doubts)
    return options.with_neighbours(choice.neighbours)
