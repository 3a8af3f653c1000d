"""Local lines along one predictor, by plain sums, with the faults that the engine cannot have."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.numbers import Floats, pieces

Rows = NDArray[np.intp]


class Rules(NamedTuple):
    """The defaults are loess's. See docs/method.md for those of lowess."""

    delta: float = 0
    kernel_cut_offs: bool = False
    flattens: bool = False  # where x hardly varies, the value is the weighted mean
    slides: bool = False  # the window moves at most one row for each point
    stops_short: bool = False  # delta never reaches the last row
    needs_two: bool = False  # with fewer rows of any weight, the value is the row's own y
    gives_zero: bool = False  # with no row of any weight, the value is 0


def _anchors(x: Floats, rules: Rules) -> Rows:
    if rules.slides and not rules.delta:
        return np.arange(len(x))
    farthest = np.searchsorted(x, x + rules.delta, "right") - 1
    farthest = np.minimum(farthest, len(x) - 1 - rules.stops_short)
    following = np.maximum(farthest, np.searchsorted(x, x, "right"))
    rows = [0]
    while following[rows[-1]] < len(x):
        rows.append(following[rows[-1]])
    return np.array(rows)


def _first_rows(x: Floats, z: Floats, q: int, slides: bool) -> Rows:
    """Of the q rows in each window."""
    if not slides:
        return np.searchsorted((x[:-q] + x[q:]) / 2, z)
    first = np.zeros(len(z), np.intp)
    for at in range(1, len(z)):
        low = first[at - 1]
        first[at] = low + (low + q < len(x) and x[low + q] - z[at] < z[at] - x[low])
    return first


def _fit(
    x: Floats,
    y: Floats,
    weights: Floats,
    rows: Rows,
    first: Rows,
    q: int,
    stretch: float,
    rules: Rules,
) -> Floats:
    offsets = x - x[rows, None]
    radius = stretch * np.maximum(x[rows] - x[first], x[first + q - 1] - x[rows])[:, None]
    u = np.where(offsets == 0, 0, np.abs(offsets) / radius)
    if rules.kernel_cut_offs:
        u = np.where(u > 0.999, 1, np.where(u > 0.001, u, 0))
    w = weights * (1 - np.minimum(u, 1) ** 3) ** 3
    if rules.slides:
        places = np.arange(len(x)) - first[:, None]
        w = w * ((places >= 0) & (places < q))
    has_fit = np.count_nonzero(w > 1e-12 * rules.needs_two, 1) > rules.needs_two
    has_fit &= (radius[:, 0] > 0) | (not rules.needs_two)
    w = w / w.sum(1, keepdims=True)
    centre = (w * offsets).sum(1)
    mean = w @ y
    offsets = offsets - centre[:, None]
    variance = (w * offsets**2).sum(1)
    is_flat = np.sqrt(variance) <= (0.001 if rules.flattens else 1e-13) * (x[-1] - x[0])
    slope = np.where(is_flat, 0, (w * offsets * (y - mean[:, None])).sum(1) / variance)
    return np.where(has_fit, mean - slope * centre, 0 if rules.gives_zero else y[rows])


def curve(x: Floats, y: Floats, weights: Floats, q: int, stretch: float, rules: Rules) -> Floats:
    """The fitted values, in the order of the rows."""
    order = np.argsort(x, kind="stable")
    x, y, weights, q = x[order], y[order], weights[order], min(max(q, 2), len(x))
    rows = _anchors(x, rules)
    first = _first_rows(x, x[rows], q, rules.slides)
    values = np.concatenate(
        [
            _fit(x, y, weights, rows[p], first[p], q, stretch, rules)
            for p in pieces(len(rows), 16 * len(x))
        ]
    )
    fitted = np.empty(len(x))
    fitted[order] = values if len(rows) == len(x) else np.interp(x, x[rows], values)
    return fitted
