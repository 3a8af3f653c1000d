"""Reading a curve of one predictor: where it has a value, and where it turns."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError, LoessWarning, check_choice, silenced, warn
from .._base.numbers import Floats, as_real
from .._base.roots import crossing_between, distances_from_zero, narrowed
from .._inputs.points import Points
from .limits.bands import places_along

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

    from .loess_fit import LoessFit

_FEWEST_PLACES = 2000
_PLACES_A_NEIGHBOURHOOD = 20
_ROUNDING = 1e-11  # of the responses that a value is made from
_SAME_PLACE = 1e-7  # of the range of x
_JUMP = 1e-6  # of the range of the curve


def _turns(values: Floats, noise: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Return the places of the peaks and valleys in a sequence, and 1 or -1 for each.

    A step that is within the noise of the values at its ends counts as level.
    """
    steps = np.diff(values)
    moving = np.flatnonzero(np.abs(steps) > np.maximum(noise[:-1], noise[1:]))
    signs = np.sign(steps[moving])
    turns = np.flatnonzero(np.diff(signs))
    places = []
    for turn in turns:
        # The curve is level between a step up and the next down, or the reverse. Take its extreme.
        start = moving[turn] + 1
        stop = moving[turn + 1] + 1
        places.append(start + (signs[turn] * values[start:stop]).argmax())
    return np.array(places, np.intp), signs[turns]


def _prominences(values: Floats, turns: NDArray[np.intp], signs: Floats) -> Floats:
    """Return how far each peak stands out, and how deep each valley lies."""
    from scipy.signal import peak_prominences

    found = np.empty(len(turns))
    for sign in (1, -1):
        found[signs == sign] = peak_prominences(sign * values, turns[signs == sign])[0]
    return found


class Curve:
    """A loess fit of one predictor, as a function to be searched."""

    def __init__(self, fit: LoessFit) -> None:
        self._fit = fit
        self._data = fit._data
        self._is_direct = fit.options["surface"] == "direct"

    def _at(self, x: Floats, slope: int = 0) -> Floats:
        at = replace(Points.plain(x[:, None]), outside="direct", slope=slope)
        return self._fit._estimate(at, False)[0]

    def _quietly_at(self, x: Floats) -> Floats:
        """Return the curve at x, for refining, after a first look has given any warnings."""
        with silenced(LoessWarning):
            return self._at(x)

    def _size_of_y(self, x: Floats) -> Floats:
        """Return about the size of the responses that the curve is made from at each x."""
        data = self._data
        y = np.where(data.prior > 0, data.y, 0)
        if self._fit._is_robust:
            y = np.where(self._fit._lo.out.robust > 0, y, 0)
        largest = np.abs(y).max()
        if not largest:
            return np.zeros(len(x))
        # This is the sum of (l y)^2 along the operator's row l, whose q elements are about 1 / q.
        heaviest = data.prior.max()
        scale = data.prior / heaviest * (y / largest) ** 2
        at = replace(Points.plain(x[:, None]), outside="direct")
        squares = self._fit._variances(at, scale / scale.max()) * scale.max() * heaviest
        return largest * np.sqrt(squares * min(self._fit.span, 1) * self._fit.n)

    def _noise(self, x: Floats, values: Floats) -> Floats:
        """Return the difference that is mere rounding at each x, given the curve's outline."""
        overall = _ROUNDING * np.ptp(values) + 64 * np.finfo(float).eps * np.abs(values).max()
        return np.minimum(overall, _ROUNDING * self._size_of_y(x))

    def _places_of_direct(self) -> Floats:
        """Return a fine grid, and the turns of a direct surface that it shows, narrowed down."""
        count = max(_FEWEST_PLACES, int(_PLACES_A_NEIGHBOURHOOD / self._fit.span))
        grid = places_along(self._data.x[:, 0], count)
        on_grid = self._quietly_at(grid)
        turns, signs = _turns(on_grid, self._noise(grid, on_grid))

        def choose(values: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
            best = (signs[:, None] * values).argmax(1)
            return best - 1, best + 1

        return np.r_[grid, narrowed(self._quietly_at, grid[turns - 1], grid[turns + 1], choose)]

    def _outline(self) -> tuple[Floats, Floats]:
        """Return ascending places between which the curve does not turn, and its values there."""
        if self._is_direct:
            places = self._places_of_direct()
        else:
            with silenced(LoessWarning):
                spline = self.spline()
            places = np.r_[spline.x, spline.derivative().roots(discontinuity=False)]
        x = self._data.x[:, 0]
        places = np.unique(places[~np.isnan(places)].clip(x.min(), x.max()))
        return places, self._at(places)

    def _is_jump(self, roots: Floats, level: float, values: Floats) -> NDArray[np.bool_]:
        """Return a flag for each root at which, with tied x, a direct surface jumps the level."""
        if not self._is_direct or not len(roots):
            return np.zeros(len(roots), bool)
        allowed = _JUMP * np.minimum(np.ptp(values), self._size_of_y(roots))
        distances = distances_from_zero(lambda x: self._quietly_at(x) - level, roots)
        return distances > allowed + self._noise(roots, values)

    def _in_column(self, places: Floats) -> NDArray[Any]:
        x = self._data.x[:, 0]
        return np.sort(self._data.schema.variables[0].in_column(places, x.min(), x.max()))

    def spline(self) -> PPoly:
        """Return an interpolated curve as the cubic pieces that it is."""
        from scipy.interpolate import CubicHermiteSpline

        if self._is_direct:
            raise LoessError('A direct surface is no spline. Fit with surface="interpolate".')
        x = self._data.x[:, 0]
        tree = self._fit.kd_tree
        cuts = tree.xi[tree.a > 0] * self._fit.divisor[0]
        knots = np.unique(np.r_[x.min(), cuts.clip(x.min(), x.max()), x.max()])
        return CubicHermiteSpline(knots, self._at(knots), self._at(knots, 1), extrapolate=False)

    def solve(self, level: float) -> NDArray[Any]:
        """Return each x at which the curve has that value, in the caller's type."""
        level = as_real(level, "level")
        if not np.isfinite(level):
            raise LoessError(f"level is {level}. Use a finite number.")
        places, values = self._outline()
        sides = np.sign(values - level)
        sides[np.abs(values - level) <= self._noise(places, values)] = 0
        before = np.flatnonzero(sides[:-1] * sides[1:] < 0)
        roots = crossing_between(
            lambda x: self._quietly_at(x) - level, places[before], places[before + 1]
        )
        roots = roots[~self._is_jump(roots, level, values)]

        # Runs of places that are at the level already.
        edges = np.flatnonzero(np.diff(np.r_[False, sides == 0, False]))
        starts = places[edges[::2]]
        ends = places[edges[1::2] - 1]
        is_stretch = ends - starts > _SAME_PLACE * np.ptp(places)
        if is_stretch.any():
            first, last = self._in_column(np.r_[starts[is_stretch][0], ends[is_stretch][0]])
            warn(
                f"The curve stays at {level:g} from {first} to {last}. The result has only the two "
                "ends of each such stretch.",
                LoessWarning,
            )
        return self._in_column(np.r_[roots, starts, ends[is_stretch]])

    def turning_points(self, kind: str, prominence: float) -> NDArray[Any]:
        """Return the x of the peaks and valleys of that kind, in the caller's type."""
        if not as_real(prominence, "prominence") >= 0:
            raise LoessError(f"prominence is {prominence}. Use a height of 0 or more.")
        wanted = {"both": (1, -1), "max": (1,), "min": (-1,)}
        kinds = wanted[check_choice("kind", kind, tuple(wanted))]
        places, values = self._outline()
        turns, signs = _turns(values, self._noise(places, values))
        is_wanted = np.isin(signs, kinds)
        if prominence:
            is_wanted &= _prominences(values, turns, signs) >= prominence
        return self._in_column(places[turns[is_wanted]])
