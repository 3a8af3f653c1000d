"""What a local model is, and its fit at given points by the engine."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from .._base.choices import Kernel
from .._base.messages import OVER_LIMIT, LoessError, LoessWarning, warn
from .._base.monomials import monomials
from .._base.numbers import Floats, check_matrix_size, pieces
from .._binding import stages
from .._binding.context import Call
from .._inputs.data import Data
from .._inputs.gathering import Regressors
from .._inputs.schema import Schema
from .._inputs.times import as_times
from .._inputs.values import Values

KERNELS = get_args(Kernel)
_SPHERICAL, _PRODUCT, _CIRCULAR = range(3)  # as in enum loess_geometry
_MAX_TERMS = 100  # as in the engine


def term_table(
    p: int, degrees: list[int], cross_products: list[bool], circular: bool
) -> NDArray[np.int64]:
    """Return each term as an earlier one and the variable to multiply it by, (terms, 2).

    The first terms are the columns of z, which have (-1, -1). See loess_arrays.h.
    """
    table = [(-1, -1)] * len(degrees)
    for function, (degree, cross) in enumerate(zip(degrees, cross_products)):
        if circular:
            table += [(function, variable) for variable in range(degree)]
            continue
        place: dict[tuple[int, ...], int] = {(): function}
        for monomial in monomials(range(p), degree)[1:]:
            if cross or len(set(monomial)) == 1:
                place[monomial] = len(table)
                table.append((place[monomial[:-1]], monomial[-1]))
    if len(table) > _MAX_TERMS:  # before room is made for the results
        raise LoessError(
            f"The local model has {len(table)} terms, over the limit of {_MAX_TERMS}. Use lower "
            "degrees, fewer variables, or no cross products.",
            OVER_LIMIT,
        )
    return np.array(table, np.int64)


@dataclass(frozen=True, eq=False)
class Solved:
    """The local fits at m points."""

    coefficients: Floats  # (m, functions)
    bandwidth: Floats  # (m,)
    deficiency: NDArray[np.int64]  # (m,): the number of terms less the rank
    inverse: Floats  # (m, functions, functions): their part of the inverse of X'WX
    covariance: Floats  # (m, functions, functions): that of the coefficients, over sigma^2
    rows: Floats  # of the operator, (m, n); or (0, n) if they were not asked for


@dataclass(frozen=True, eq=False)
class Problem:
    """A local model with its data, already checked."""

    data: Data
    regressors: Regressors
    z: Floats  # the design, (n, functions)
    kernel: str
    product: bool
    period: float | None
    fraction: float | None
    scale: Floats  # (p,)
    terms: NDArray[np.int64]  # from term_table
    cut: float | None = None  # of the tree; None for direct fits

    def to_plain(self) -> dict[str, Any]:
        """Return the fields without the package's classes, as a pickle stores them."""
        schema = None
        if self.regressors.schema is not None:
            schema = self.regressors.schema.to_plain()
        regressors = {"schema": schema, "products": self.regressors.products}
        return {**vars(self), "data": self.data.to_plain(), "regressors": regressors}

    @classmethod
    def from_plain(cls, plain: Any) -> Problem:
        schema = plain["regressors"]["schema"]
        if schema is not None:
            schema = Schema.from_plain(schema)
        regressors = Regressors(schema, plain["regressors"]["products"])
        return cls(**{**plain, "data": Data.from_plain(plain["data"]), "regressors": regressors})

    def coordinates(self, x: Floats) -> Floats:
        """Return (m, p) points scaled or on a circle, with a row for each coordinate."""
        if self.period is None:
            return (x / self.scale).T
        angle = 2 * np.pi * (x[:, 0] % self.period) / self.period
        return np.array([np.cos(angle), np.sin(angle)])

    @property
    def neighbours(self) -> int:
        """The number of rows within the bandwidth; 0 if only a radius sets that."""
        if self.fraction is None:
            return 0
        n = len(self.data.y)
        # The product may fall just short of a whole number, as 100 * 0.29 does.
        return min(n, math.floor(n * self.fraction + 1e-12))

    @property
    def settings(self) -> tuple[Any, ...]:
        """The engine's leading arguments."""
        if self.period:
            geometry = _CIRCULAR
        elif self.product:
            geometry = _PRODUCT
        else:
            geometry = _SPHERICAL
        # A fraction above 1 multiplies the volume of the neighbourhood that holds all rows.
        stretch = max(1, self.fraction or 1) ** (1 / len(self.scale))
        return KERNELS.index(self.kernel), geometry, self.neighbours, stretch, self.terms

    @property
    def unit_of_radius(self) -> str:
        """The words that follow a radius, where it is not in the caller's own numbers."""
        first = self.data.schema.variables[0]
        if self.period:
            return " (a chord of the unit circle)"
        if not first.time or list(self.scale) != [1]:
            return ""
        if first.per_day == 1:
            return " days"
        return " seconds"

    def _chords(self, lengths: Floats) -> Floats:
        """Return the chords of the unit circle that reach so far along x, each way."""
        assert self.period is not None
        if (lengths > self.period / 2).any():
            raise LoessError("radius is over half the period, which is as far as x goes. Use less.")
        return 2 * np.sin(np.pi * lengths / self.period)

    def warn_of_bare_radius(self, radius: Values) -> None:
        """Say what a plain number amounts to, where it is not a length in the unit of x."""
        if radius.unit or as_times(radius.array.ravel(), "radius") or not radius.array.size:
            return
        first = self.data.schema.variables[0]
        if not self.period:
            if len(self.scale) == 1 and self.scale[0] == 1:
                first.warn_if_in_seconds("radius is a bare number", "Pass a duration")
            return
        chord = float(np.nanmax(radius.floats()))
        reach = self.period / np.pi * np.arcsin(min(chord / 2, 1))
        unit = f"units of {first.name}"
        cure = "For a reach of r, pass 2 * sin(pi * r / period)"
        if first.time:
            reach /= first.per_day
            unit = "days"
            cure = "Pass a duration to go that far along the circle"
        warn(
            f"With a period, a bare radius is a chord of the unit circle: {chord:.4g} reaches "
            f"{reach:.4g} {unit} each way. {cure}.",
            LoessWarning,
        )

    def radii(self, radius: Values) -> Floats:
        """Return radii in scaled units, from numbers, quantities or durations."""
        first, *others = self.data.schema.variables
        times = as_times(radius.array.ravel(), "radius")
        is_one_unit = all(not other.time and other.unit == first.unit for other in others)
        is_one_scale = not np.ptp(self.scale)
        suits_times = times is None or (first.time and not others)
        if radius.unit is None and times is None:
            radii = radius.floats()
        elif not (is_one_unit and is_one_scale and suits_times):
            raise LoessError(
                "radius holds times or has a unit. A duration needs one predictor of dates or "
                "durations, and a quantity needs predictors of one unit and one scale. Pass a "
                "number, in the units of x over scale."
            )
        elif self.period:
            radii = self._chords(first.lengths(radius))
        else:
            radii = first.lengths(radius) / self.scale[0]
        if not ((radii > 0) & np.isfinite(radii)).all():
            raise LoessError(
                "radius must be positive and finite. Give it in the units of x over scale."
            )
        return radii

    def solve(
        self, points: Floats, radii: Floats, call: Call, combination: Floats | None = None
    ) -> Solved:
        """Return the fits at points (m, p), whose least bandwidths are ``radii``, (m,).

        With ``combination``, (m, functions), the result also has the operator's rows for that
        combination of the coefficients.
        """
        m = len(points)
        n, functions = self.z.shape
        if combination is not None:
            check_matrix_size(m, n)
        if not m:
            return Solved(
                coefficients=np.empty((0, functions)),
                bandwidth=np.empty(0),
                deficiency=np.empty(0, np.int64),
                inverse=np.empty((0, functions, functions)),
                covariance=np.empty((0, functions, functions)),
                rows=np.empty((0, n)),
            )
        data = self.coordinates(self.data.x), self.z.T, self.data.y, self.data.prior
        settings = self.settings

        def solve_at(piece: slice, row_count: int, mix: Floats) -> list[Any]:
            """Return the fields of `Solved` for some of the points."""
            coordinates = np.array(self.coordinates(points[piece]), order="C")
            return stages.local_model(
                *settings, *data, coordinates, radii[piece], row_count, mix, call=call
            )

        if combination is None:
            return Solved(*solve_at(slice(m), row_count=0, mix=np.zeros((m, functions))))
        parts = []
        rows = np.empty((m, n))
        for piece in pieces(m, n):
            *part, rows[piece] = solve_at(piece, piece.stop - piece.start, combination[piece])
            parts.append(part)
        coefficients, bandwidth, deficiency, inverse, covariance = map(np.concatenate, zip(*parts))
        return Solved(coefficients, bandwidth, deficiency, inverse, covariance, rows)
