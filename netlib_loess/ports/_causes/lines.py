"""Local lines along one predictor, by plain sums, with the faults that the engine cannot have."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.numbers import Floats, pieces

Rows = NDArray[np.intp]


class Rules(NamedTuple):
    """The details of a fit by lines. The defaults are loess's; docs/method.md has lowess's."""

    delta: float = 0
    kernel_cut_offs: bool = False
    flattens: bool = False  # where x hardly varies, the value is the weighted mean
    slides: bool = False  # the window moves at most one row for each point
    stops_short: bool = False  # delta never reaches the last row
    needs_two: bool = False  # with fewer rows of any weight, the value is the row's own y
    gives_zero: bool = False  # with no row of any weight, the value is 0


def _anchors(x: Floats, rules: Rules) -> Rows:
    """Return the rows of ascending x (n,) at which a line is fitted. Others are interpolated."""
    if rules.slides and not rules.delta:
        return np.arange(len(x))
    farthest = np.searchsorted(x, x + rules.delta, "right") - 1
    if rules.stops_short:
        farthest = np.minimum(farthest, len(x) - 2)
    following = np.maximum(farthest, np.searchsorted(x, x, "right"))
    rows = [0]
    while following[rows[-1]] < len(x):
        rows.append(following[rows[-1]])
    return np.array(rows)


def _first_rows(x: Floats, z: Floats, q: int, slides: bool) -> Rows:
    """Return the first of the q rows of x (n,) in the window of each z (m,). Both ascend."""
    if not slides:
        return np.searchsorted((x[:-q] + x[q:]) / 2, z)
    first = np.zeros(len(z), np.intp)
    for at in range(1, len(z)):
        low = first[at - 1]
        if low + q < len(x) and x[low + q] - z[at] < z[at] - x[low]:
            low += 1
        first[at] = low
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
    """Return the value of the local line at each of the ``rows`` (m,).

    x, y and the weights have shape (n,), and x ascends. ``first`` (m,) has each window's first row.
    """
    offsets = x - x[rows, None]
    radius = stretch * np.maximum(x[rows] - x[first], x[first + q - 1] - x[rows])[:, None]
    u = np.where(offsets == 0, 0, np.abs(offsets) / radius)
    if rules.kernel_cut_offs:
        u = np.where(u > 0.999, 1, np.where(u > 0.001, u, 0))
    w = weights * (1 - np.minimum(u, 1) ** 3) ** 3
    if rules.slides:
        places = np.arange(len(x)) - first[:, None]
        w = w * ((places >= 0) & (places < q))
    if rules.needs_two:
        has_fit = (np.count_nonzero(w > 1e-12, axis=1) >= 2) & (radius[:, 0] > 0)
    else:
        has_fit = (w > 0).any(axis=1)
    w = w / w.sum(1, keepdims=True)
    centre = (w * offsets).sum(1)
    mean = w @ y
    offsets = offsets - centre[:, None]
    variance = (w * offsets**2).sum(1)
    if rules.flattens:
        least_share = 0.001
    else:
        least_share = 1e-13
    is_flat = np.sqrt(variance) <= least_share * (x[-1] - x[0])
    slope = np.where(is_flat, 0, (w * offsets * (y - mean[:, None])).sum(1) / variance)
    values = mean - slope * centre
    if rules.gives_zero:
        return np.where(has_fit, values, 0)
    return np.where(has_fit, values, y[rows])


def curve(x: Floats, y: Floats, weights: Floats, q: int, stretch: float, rules: Rules) -> Floats:
    """Return the fitted values (n,), in the order of the rows. x need not ascend."""
    order = np.argsort(x, kind="stable")
    x = x[order]
    y = y[order]
    weights = weights[order]
    q = min(max(q, 2), len(x))
    rows = _anchors(x, rules)
    first = _first_rows(x, x[rows], q, rules.slides)
    values = np.empty(len(rows))
    for piece in pieces(len(rows), 16 * len(x)):
        values[piece] = _fit(
            x, y, weights, rows=rows[piece], first=first[piece], q=q, stretch=stretch, rules=rules
        )
    if len(rows) < len(x):
        values = np.interp(x, x[rows], values)
    fitted = np.empty(len(x))
    fitted[order] = values
    return fitted
