"""The smooths that guide the eye through a scatter of points."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.messages import LoessError, LoessWarning, SpanError, silenced
from .._base.numbers import Floats, Whole, as_real
from .._model.choosing import score_of
from .._model.fitting import fit
from .._model.loess_fit import LoessFit
from .places import places_for
from .style import draw_curve

# For a guide whose span is chosen: the most rows that the choice looks at, and the spans it tries.
_ROWS_TO_CHOOSE_BY = 10_000
_FEWEST_NEIGHBOURS = 12
_SPANS = np.geomspace(1, 0.01, 10)


def _guide(x: Floats, y: Floats, span: float, degree: Whole) -> LoessFit | None:
    """Return a smooth, or None where the points are too few or too tied to have one."""
    try:
        with silenced(LoessWarning):
            return fit(x, y, span=span, degree=degree, trace_hat="approximate")
    except SpanError:
        return None


def _span_by_aicc(x: Floats, y: Floats, degree: Whole) -> float:
    """Return the best of a few spans. A guide needs no finer search, which would be slow."""
    step = math.ceil(len(x) / _ROWS_TO_CHOOSE_BY)
    x = x[::step]
    y = y[::step]
    scores = {1.0: np.inf}  # the span to use if none can be scored
    for span in _SPANS[len(x) * _SPANS >= _FEWEST_NEIGHBOURS].tolist():
        with contextlib.suppress(SpanError), silenced(LoessWarning):
            model = fit(x, y, span=span, degree=degree)
            score = score_of("aicc", model.residuals, model.diagonal, len(x))
            if not np.isnan(score):
                scores[span] = score
    return min(scores, key=scores.__getitem__)


def add_smooth(
    ax: Axes,
    on_axis: Callable[[Floats], Any],
    x: Floats,
    y: Floats,
    span: float | str | None,
    degree: Whole = 1,
) -> None:
    """Draw a guide for the eye. With the span "aicc" it follows any pattern beyond chance."""
    if span is not None and span != "aicc" and not as_real(span, "span") > 0:
        raise LoessError(f"span is {span}. Use a positive number, or None for no smooth.")
    known = np.isfinite(x) & np.isfinite(y)
    if span is None or known.sum() <= 2 * (degree + 1):
        return
    x = x[known]
    y = y[known]
    if span == "aicc":
        span = _span_by_aicc(x, y, degree)
    smooth = _guide(x, y, float(span), degree)
    if smooth is None:
        return
    places = places_for(x, smooth.predict)
    with silenced(LoessWarning):
        draw_curve(ax, on_axis(places), smooth.predict(places))
