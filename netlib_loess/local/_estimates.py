"""The points at which a local model is asked for its coefficients, and the answer."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from .._base.numbers import Floats, read_only
from .._inputs.points import Points
from ._problem import Solved


@dataclass(frozen=True, eq=False)
class Estimates:
    """The coefficient functions of a local model at some points.

    Attributes
    ----------
    points : ndarray
        The points as numbers, with a column for each predictor.
    coefficients : ndarray
        A column for each coefficient function, in the order of the fit's ``names``.
    bandwidth : ndarray
        The bandwidth at each point, in the units of x over the scale. Times count in days or in
        seconds, as the fit's ``summary`` says of a radius; with a period it is a chord.
    rank_deficiency : ndarray
        How many terms the neighbourhood could not determine. Unless it is 0, the coefficients are
        NaN.
    """

    points: Floats
    coefficients: Floats
    bandwidth: Floats
    rank_deficiency: NDArray[np.int64]


@dataclass(eq=False)
class Request(Points):
    """Points with the least bandwidth of each in ``radii``, (m,).

    ``z`` is the whole design, (m, functions), if it is needed.
    """

    radii: Floats = field(kw_only=True)

    def only(self, is_kept: NDArray[np.bool_]) -> Points:
        return replace(super().only(is_kept), radii=self.radii[is_kept])  # type: ignore[call-arg]

    def part(self, piece: slice) -> Points:
        return replace(super().part(piece), radii=self.radii[piece])  # type: ignore[call-arg]


def quadratic(matrices: Floats, z: Floats) -> Floats:
    """Return z' M z at each point, (m,), for matrices (m, k, k) and z (m, k)."""
    return np.einsum("ij,ijk,ik->i", z, matrices, z)


def estimates_of(request: Request, solved: Solved) -> Estimates:
    """Return copies of the results, in the shape of the points."""
    return Estimates(
        points=read_only(request.restore(request.x.copy())),
        coefficients=read_only(request.restore(solved.coefficients.copy())),
        bandwidth=read_only(request.restore(solved.bandwidth.copy())),
        rank_deficiency=read_only(request.restore(solved.deficiency, 0).astype(np.int64)),
    )
