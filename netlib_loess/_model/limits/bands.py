"""``simultaneous=True``: a band for a whole curve, by the tube formula (Sun and Loader 1994)."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..._base.messages import LoessWarning, silenced, warn
from ..._base.numbers import Floats, pieces
from ..._inputs.points import Points

if TYPE_CHECKING:
    from ..base import Fit

_FEWEST_PLACES = 2000
_PLACES_A_PARAMETER = 20
_FEWEST_ROBUST_DF = 60


def places_along(x: Floats, count: int) -> Floats:
    """Return ascending places over the range of x: so many even in x, and as many in its rank."""
    by_rank = np.interp(np.linspace(0, len(x) - 1, count), np.arange(len(x)), np.sort(x))
    return np.unique(np.r_[by_rank, np.linspace(x.min(), x.max(), count)])


def path_length(curve: Fit, slope: int, direct: bool) -> float:
    """Return kappa: how far the operator's row, scaled to length 1, travels over the range of x.

    It is the sum of the angles between the rows at neighbouring places.
    """
    from ..algebra import Independent, diagonal_matrix, inverse_root

    count = max(_FEWEST_PLACES, int(_PLACES_A_PARAMETER * curve.trace))
    places = places_along(curve._data.x[:, 0], count)[:, None]
    length = 0.0
    along = replace(curve._plain_points(places), slope=slope, direct=direct)
    for piece in pieces(len(places) - 1, curve._rank_at(along)):
        at = along.part(slice(piece.start, piece.stop + 1))
        with silenced(LoessWarning):  # these places are not the caller's
            rows = curve._factors_at(at)
            unit = diagonal_matrix(inverse_root(curve._variances(at))) @ rows.left
        moves = replace(rows, left=unit[1:] - unit[:-1])
        chords = np.sqrt(moves.variances(Independent(curve._data.prior)))
        # A chord c of the unit sphere spans the angle 2 arcsin(c / 2).
        length += np.nansum(2 * np.arcsin(np.minimum(chords / 2, 1)))
    return float(length)


def band_multiplier(fit: Fit, at: Points, coverage: float) -> float:
    """Return the c for which the fit plus and minus c standard errors holds all its curves."""
    from scipy import optimize, special

    curves = fit._curves
    df = fit.df
    if fit._is_robust and df < _FEWEST_ROBUST_DF:
        warn(
            f"A robust s is less sure than its {df:.0f} degrees of freedom say, so this band holds "
            "the curve less often than it should: at 40 rows, about 90% of the time for 95%. Use a "
            'higher coverage, or family="gaussian".',
            LoessWarning,
        )
    kappa = sum(curve._path_length(at.slope, at.direct) for curve in curves)

    def excess(c: float) -> float:
        """Return the chance that a curve starts outside or leaves the band, less that allowed."""
        at_start = len(curves) * 2 * special.stdtr(df, -c)
        # The tube formula: kappa / pi * (1 + c^2 / df)^(-df / 2).
        later = kappa / np.pi * np.exp(-df / 2 * np.log1p(c**2 / df))
        return float(at_start + later - (1 - coverage))

    wide = 4.0
    while excess(wide) > 0:
        wide *= 2
    return float(optimize.brentq(excess, 0, wide))
