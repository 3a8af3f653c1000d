"""Choosing the amount of smoothing: cross validation, Cp and the M statistic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, get_args

import numpy as np
from scipy import special

from .._base.choices import Criterion, Missing
from .._base.docstrings import documented
from .._base.messages import (
    OVER_LIMIT,
    Doubt,
    LoessError,
    LoessWarning,
    SpanError,
    check_choice,
    silenced,
    warn,
    warn_of,
)
from .._base.numbers import Floats
from .._binding.context import Progress, check_running
from .._binding.options import SIZES, SPAN_CRITERIA
from .._inputs.data import Data
from .._inputs.gathering import gather
from .._inputs.labels import Layout, Table, kind_of, laid_out
from .._inputs.reading import as_floats, as_vector
from .._linear.loess import LoessSmoother, smoother
from .._linear.smoother import Smoother
from .._model.algebra import check_order
from .._model.choosing import score_of, sorted_if_harmless
from .._model.coarseness import is_tiny
from .._model.fitting import fit_data
from .._model.keywords import Unpack, UnsizedKeywords
from .._model.limits.residuals import weighted_residuals
from ._inference import check_same_data
from ._two_moments import two_moments

CRITERIA = get_args(Criterion)
_DEFAULT_SPANS = np.arange(2, 21) / 20
_M_POINTS = (0.05, 0.1, 0.9, 0.95)
_MAX_SPANS = 10_000


class _Keywords(UnsizedKeywords, total=False):
    """The keywords of ``compare_spans``, which ``select_span`` passes on."""

    data: Any
    weights: Any
    missing: Missing
    progress: Progress | None


@dataclass(frozen=True, eq=False)
class Comparison(Table):
    """A table that scores fits to the same data, with a row for each.

    Its columns are attributes, and can be indexed by name. For each criterion, less is better.

    Attributes
    ----------
    label : tuple of str
        The name of each fit.
    span : ndarray
        Its span if it is a `netlib_loess.LoessFit`, and otherwise NaN.
    trace, enp : ndarray
        Two measures of its flexibility: tr L and tr L'L, for the operator L.
    rss : ndarray
        The weighted sum of the squared residuals.
    cv : ndarray
        Cross-validation: the mean of ``(residual / (1 - diagonal))**2``, weighted like `rss`. It
        estimates the squared error of predicting a row that was left out. It is NaN if the curve
        must pass through some row.
    gcv : ndarray
        Generalized cross-validation, ``n * rss / (n - trace)**2``.
    cp, m : ndarray
        Mallows' Cp, which Cleveland and Devlin call M: ``rss / sigma**2 - n + 2 * trace``, with
        sigma from the most flexible fit. Where it is near `enp`, the fit has little bias.
    aicc : ndarray
        Akaike's criterion, corrected: ``log(rss / n) + 1 + 2 * (trace + 1) / (n - trace - 2)``.
    m05, m10, m90, m95 : ndarray
        The 5%, 10%, 90% and 95% points of M if the fit has no bias.
    note : tuple of str
        Why a span could not be fitted, or what its fit warned of.
    """

    label: tuple[str, ...]
    span: Floats
    trace: Floats
    enp: Floats
    rss: Floats
    cv: Floats
    gcv: Floats
    cp: Floats
    aicc: Floats
    m: Floats
    m05: Floats
    m10: Floats
    m90: Floats
    m95: Floats
    note: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Give the columns by name.

        Returns
        -------
        dict
            Each attribute, in order.
        """
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __getitem__(self, name: str) -> Any:
        return self.to_dict()[name]

    def __len__(self) -> int:
        return len(self.label)

    def best(self, criterion: Criterion = "gcv") -> int:
        """Find the fit that a criterion prefers.

        Parameters
        ----------
        criterion : {"gcv", "cv", "cp", "aicc", "m"}, default "gcv"
            The column to minimise.

        Returns
        -------
        int
            The number of its row, from 0.

        Raises
        ------
        LoessError
            If the criterion is NaN in every row.
        """
        scores = self[check_choice("criterion", criterion, CRITERIA)]
        return _least(scores, criterion, self.note[-1])

    def __repr__(self) -> str:
        width = max(4, *map(len, self.label))
        lines = [" " * width + "".join(f"{name:>10}" for name in _SCORE_NAMES)]
        for row, label in enumerate(self.label):
            cells = "".join(f"{self[name][row]:10.4g}" for name in _SCORE_NAMES)
            first_line = self.note[row].partition("\n")[0]
            lines.append(f"{label:{width}}{cells}  {first_line}".rstrip())
        return "\n".join(lines)


_SCORE_NAMES = [field.name for field in fields(Comparison)][2:-1]  # from trace to m95


def _least(scores: Floats, criterion: str, note: str) -> int:
    """Return the place of the least score. If all are NaN, raise an error with the note."""
    if np.isnan(scores).all():
        raise LoessError(f"No fit has a {criterion}. Try larger spans. {note}".strip())
    return int(np.nanargmin(scores))


def _cp(fit: Smoother, reference: Smoother | None) -> float:
    """Return Mallows' Cp with the sigma of ``reference``, or NaN without one."""
    if reference is None:
        return np.nan
    return fit.rss / reference.s**2 - fit.n + 2 * float(fit._diagonal.sum())


def _scores(fit: Smoother, reference: Smoother | None) -> list[float]:
    """Return a fit's columns from trace to m95. ``reference`` gives the sigma of Cp and M."""
    m_points = [np.nan] * len(_M_POINTS)
    if reference is not None:
        # M is centre + v1 F, where F is the statistic of the fit's test against the reference.
        if fit is reference:
            v1, dfn, dfd = 0.0, 1.0, 1.0  # M is then a constant, whatever the degrees of freedom
        else:
            v1, dfn, dfd = two_moments(fit, reference)
        centre = reference.one_delta - fit.n + 2 * fit.trace
        if v1 >= 0:
            m_points = list(v1 * special.fdtri(dfn, dfd, _M_POINTS) + centre)
    residuals = weighted_residuals(fit)
    diagonal = fit._diagonal
    cv, gcv, aicc = (score_of(name, residuals, diagonal, fit.n) for name in ("cv", "gcv", "aicc"))
    cp = _cp(fit, reference)
    return [fit.trace, fit.enp, fit.rss, np.exp(cv), np.exp(gcv), cp, aicc, cp, *m_points]


def _table(
    labels: Iterable[str], spans: Floats, scores: Floats, notes: Iterable[str], data: Data
) -> Comparison:
    """Return the comparison for scores that have a row for each fit, as ``_scores`` gives it."""
    columns = dict(zip(_SCORE_NAMES, scores.T))
    table = Comparison(label=tuple(labels), span=spans, **columns, note=tuple(notes))
    return laid_out(table, Layout(kind_of(data.labels)))


def compare_smoothers(models: Mapping[str, Any], reference: Any = None) -> Comparison:
    """Score any fits to the same data, as `compare_spans` does for loess fits.

    Parameters
    ----------
    models : mapping
        The fits, each under its label.
    reference : fit, optional
        The fit whose residual standard error is the sigma of Cp and M. The default is the most
        flexible of `models`.

    Returns
    -------
    Comparison
        A row for each fit.

    Raises
    ------
    LoessError
        If a fit is robust, the data differ, or the reference leaves no residuals.
    """
    if not isinstance(models, Mapping) or not models:
        raise LoessError("models must map a label to each fit. Pass a dict.")
    fits = [smoother(model) for model in models.values()]
    if reference is None:
        base = min(fits, key=lambda fit: fit.one_delta)
    else:
        # ``_scores`` knows the reference by identity, so one of the models keeps its smoother.
        same = (fit for fit, model in zip(fits, models.values()) if model is reference)
        base = next(same, None) or smoother(reference)
    for fit in fits:
        check_same_data(fit, base)
    warn_of(doubt for fit in [*fits, base] for doubt in fit._doubts_of_surface)
    if not base.s > 0:
        raise LoessError("The reference leaves no residuals. Pass a smoother one as reference.")
    spans = np.array([getattr(model, "span", np.nan) for model in models.values()])
    scores = np.array([_scores(fit, base) for fit in fits])
    return _table(map(str, models), spans, scores, notes=[""] * len(fits), data=base._data)


def _checked_spans(spans: Any) -> Floats:
    """Return the spans to try, as a new vector."""
    if spans is None:
        return _DEFAULT_SPANS.copy()
    spans = as_vector(np.array(as_floats(spans, "spans"), ndmin=1), "spans")
    if len(spans) > _MAX_SPANS:
        raise LoessError(
            f"spans has {len(spans):,} values. Use at most {_MAX_SPANS:,}.", OVER_LIMIT
        )
    if not len(spans) or not np.isfinite(spans).all():
        raise LoessError(f"spans must be 1 to {_MAX_SPANS:,} finite numbers, such as [0.3, 0.5].")
    return spans


def _score_spans(
    score: Callable[[LoessSmoother, LoessSmoother | None], list[float]],
    columns: int,
    needs_reference: bool,
    x: Any,
    y: Any,
    spans: Floats,
    /,
    *,
    data: Any = None,
    weights: Any = None,
    missing: Missing = "raise",
    progress: Progress | None = None,
    **options: Any,
) -> tuple[Floats, list[str], Data]:
    """Return the scores (len(spans), columns), a note for each span, and the data.

    ``score`` gives a row from a fit and the reference. With ``needs_reference``, that is the fit of
    the smallest span that leaves residuals, so the spans are fitted in ascending order. A span that
    cannot be fitted has a row of NaN.
    """
    check_running(progress=progress)
    if options.keys() & set(SIZES):
        raise LoessError("The spans are given by spans. Leave span, enp_target and neighbours out.")
    rows = gather(x, y, weights, data, missing).data
    rows = sorted_if_harmless(rows, options.get("edition", "r"))
    options |= {"statistics": "approximate", "trace_hat": "exact"}  # a smoother has exact deltas
    scores = np.full((len(spans), columns), np.nan)
    notes = [""] * len(spans)
    if needs_reference and options.get("surface") == "direct":
        try:
            check_order(len(rows.y))
        except LoessError as error:  # no span could be scored
            return scores, [str(error)] * len(spans), rows
    reference = None
    doubts: list[Doubt] = []  # one is enough, as the notes have them all
    for done, row in enumerate(np.argsort(spans), 1):
        fit = None
        try:
            with silenced(LoessWarning) as warned:
                fit = LoessSmoother(fit_data(rows, span=float(spans[row]), **options))
                warn_of(fit._doubts_of_surface)
            # A tiny span is expected to give a coarse surface, so it warns only as the largest.
            if fit._doubts_of_surface and (done == len(spans) or not is_tiny(fit._model._lo)):
                doubts = fit._doubts_of_surface
            if needs_reference and reference is None and fit.s > 0:
                reference = fit
            scores[row] = score(fit, reference)
            notes[row] = "\n".join(warned)
        except SpanError as error:
            notes[row] = str(error)
        except LoessError as error:
            is_too_large_to_score = fit is not None and error.code == OVER_LIMIT
            if not is_too_large_to_score:
                raise
            notes[row] = str(error)
        if progress is not None:
            progress(done / len(spans))
    warn_of(doubts)
    return scores, notes, rows


@documented
def compare_spans(
    x: Any,
    y: Any = None,
    spans: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    missing: Missing = "raise",
    progress: Progress | None = None,
    **options: Unpack[UnsizedKeywords],
) -> Comparison:
    """Fit with several spans, and score each fit, to see how much smoothing the data want.

    Parameters
    ----------
    {x, y}
    spans : array-like, optional
        The spans to try. The default is 0.1 to 1 in steps of 0.05. The smallest that leaves
        residuals gives the sigma of Cp and M.
    {data, weights, missing, progress, **options@linear}

    Returns
    -------
    Comparison
        A row for each span. One that cannot be fitted has NaN, and a note that says why.

    Raises
    ------
    {LoessError}

    See Also
    --------
    select_span : Only the best span.
    netlib_loess.plots.m_plot : A picture of the table.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> ethanol = nl.datasets.ethanol().columns
    >>> table = nl.analysis.compare_spans("NOx ~ E", data=ethanol, spans=[0.3, 0.5, 0.75])
    >>> table.gcv.round(3), table.best("gcv")
    (array([0.107, 0.122, 0.166]), 0)
    """
    spans = _checked_spans(spans)
    given = {"data": data, "weights": weights, "missing": missing, "progress": progress}
    scores, notes, rows = _score_spans(
        _scores, len(_SCORE_NAMES), True, x, y, spans, **given, **options
    )
    return _table((f"{span:.4g}" for span in spans), spans, scores, notes, rows)


@documented
def select_span(
    x: Any,
    y: Any = None,
    spans: Any = None,
    *,
    criterion: Criterion = "gcv",
    **options: Unpack[_Keywords],
) -> float:
    """Choose the span that a criterion prefers, among some that you list.

    To search all spans, pass ``span="aicc"`` to `netlib_loess.fit` instead.

    Parameters
    ----------
    {x, y}
    spans : array-like, optional
        The spans to try. The default is 0.1 to 1 in steps of 0.05.
    criterion : {"gcv", "cv", "cp", "aicc", "m"}, default "gcv"
        The column of `Comparison` to minimise.
    **options : dict
        Any other arguments of `compare_spans`, such as `data` and `degree`.

    Returns
    -------
    float
        The best of `spans`.

    Raises
    ------
    LoessError
        If no span can be fitted, or the data or an option cannot be used.

    Warns
    -----
    LoessWarning
        If the best of three or more spans is the smallest or the largest.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> nl.analysis.select_span("NOx ~ E", data=nl.datasets.ethanol().columns)
    0.35
    """
    check_choice("criterion", criterion, CRITERIA)
    spans = _checked_spans(spans)
    is_cp = criterion not in SPAN_CRITERIA

    def score(fit: LoessSmoother, reference: Smoother | None) -> list[float]:
        if is_cp:
            return [_cp(fit, reference)]
        return [score_of(criterion, weighted_residuals(fit), fit._diagonal, fit.n)]

    scores, notes, _ = _score_spans(score, 1, is_cp, x, y, spans, **options)
    best = float(spans[_least(scores[:, 0], criterion, notes[-1])])
    if len(set(spans)) > 2 and best in (spans.min(), spans.max()):
        if best == spans.min():
            extreme = "smallest"
        else:
            extreme = "largest"
        warn(
            f"The best span, {best:.4g}, is the {extreme} "
            "that was tried, so a better one may lie outside these. Pass other spans, or search "
            'them all with fit(span="aicc").',
            LoessWarning,
        )
    return best
