"""The one place that chooses the points at which a fit is drawn."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from .._base.messages import LoessWarning, silenced
from .._base.numbers import Floats, as_flag
from .._inputs.rows import Rows

_EVEN_PLACES = 200
_FEWEST_ROWS = 2000
_ROWS_A_PARAMETER = 20
_CLOSE_ENOUGH = 0.002  # of the curve's height
_MOST_ROUNDS = 10  # a direct fit to tied x can jump, and no line comes close to that


def places_for(
    x: Floats,
    evaluate: Callable[[Floats], Floats] | None = None,
    *,
    parameters: float = 0,
    even: int = _EVEN_PLACES,
    rows: int = _FEWEST_ROWS,
) -> Floats:
    """Return ascending places over the range of x, between which a curve may be drawn straight.

    They are some ``even`` steps and about so many of the ``rows``, or more for a fit of many
    ``parameters``. Rows crowd where a nearest-neighbour fit has its detail, on any scale of the
    axis. ``evaluate`` gives one or more curves along a last axis, and adds places where they bend.
    """
    wanted = max(rows, _ROWS_A_PARAMETER * np.nan_to_num(parameters))
    sample = x[:: max(1, int(len(x) / wanted))]
    places = np.unique(np.r_[sample, np.linspace(x.min(), x.max(), even)])
    if evaluate is None:
        return places

    # Halve each interval at whose middle a curve is too far from the chord.
    low = places[:-1]
    high = places[1:]
    height: float | None = None
    for _ in range(_MOST_ROUNDS):
        middle = low + (high - low) / 2
        with silenced(LoessWarning):  # drawing the curve gives them
            values = np.nan_to_num(evaluate(np.r_[low, middle, high]), nan=np.inf)
        with np.errstate(invalid="ignore"):  # where there is no value, there is no line to bend
            left, centre, right = np.split(np.atleast_2d(values), 3, axis=-1)
            bend = np.nan_to_num(np.abs(centre - (left + right) / 2), posinf=0).max(0)
        if height is None:
            known = values[np.isfinite(values)]
            height = 0.0
            if len(known):  # the floor keeps rounding in a flat curve from counting as bends
                height = max(np.ptp(known), 1e-9 * np.abs(known).max())
        bends = bend > _CLOSE_ENOUGH * height
        if not bends.any():
            break
        places = np.r_[places, middle[bends]]
        low = np.r_[low[bends], middle[bends]]
        high = np.r_[middle[bends], high[bends]]
    return np.unique(places)


def mesh_for(x: Floats, size: int, follows_rows: bool = True) -> tuple[Floats, Floats]:
    """Return the two coordinates of a mesh over x of shape (n, 2), with ``size`` even steps."""
    if follows_rows:
        axes = [places_for(column, even=size, rows=size // 2) for column in x.T]
    else:
        axes = [np.linspace(column.min(), column.max(), size) for column in x.T]
    first, second = np.meshgrid(*axes)
    return first, second


def _is_among(x: Floats, points: Floats) -> NDArray[np.bool_]:
    """Return a flag for each point (m, k) within the convex hull of the rows x (n, k).

    Rows that lie in a line or a plane have no inside, so then all points count as among them.
    """
    low = x.min(0)
    ranges = np.ptp(x, axis=0)
    try:
        faces = spatial.ConvexHull((x - low) / ranges).equations
    except spatial.QhullError:
        return np.ones(len(points), bool)
    normals = faces[:, :-1]  # of length 1, and pointing outward
    offsets = faces[:, -1]
    distances = (points - low) / ranges @ normals.T + offsets
    return (distances <= 1e-9).all(1)


def where_data_are(
    evaluate: Callable[[Floats], Floats],
    points: Floats,
    x: Floats,
    *,
    hull: bool = True,
    columns: Sequence[int] | slice = slice(None),
) -> Floats:
    """Return a row of ``evaluate`` for each point (m, p), and NaN outside the hull of x (n, p).

    The hull is that of the given ``columns``. Without ``hull``, every point is evaluated.
    """
    if not as_flag(hull, "hull"):
        return evaluate(points)
    is_drawn = _is_among(x[:, columns], points[:, columns])
    return Rows(is_drawn).align(evaluate(points[is_drawn]))
