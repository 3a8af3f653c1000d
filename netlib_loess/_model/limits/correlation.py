"""``variance="ar1"``: errors whose correlation is rho to the power of the steps between them.

Rows are in the order of x here, and are multiplied by the roots of their weights. The errors then
have the covariance sigma^2 R, where R_ij = rho^(steps from i to j). With the operator as M = U W',
the residuals have sigma^2 C, where C = (I - M) R (I - M)'.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse

from ..._base.messages import OVER_LIMIT, CorrelationWarning, Doubt, LoessError
from ..._base.numbers import MAX_MATRIX_ELEMENTS, Floats, pieces
from ..._inputs.points import Points
from ..algebra import Matrix, check_order, dense, diagonal_matrix, dot, inner, product
from .residuals import rows_along_x, weighted_residuals

if TYPE_CHECKING:
    from ..base import Fit

_LEAST_RHO = -0.9
_MOST_RHO = 0.99
_STEP = 0.7  # of the search, as a factor on 1 - rho
_CLOSE_ENOUGH = 1e-8  # of the residuals' correlation to the one that rho leads one to expect
# How far a gap may be from a whole number of steps: months and quarters differ in length.
_SLACK = 0.1
_SLACK_PER_STEP = 0.01

_MOST_TIES = 0.1  # as a share of the rows

_NO_GRID = (
    'The values of {0} are tied or lie on no even grid, so variance="ar1" takes the rows, in the '
    "order of {0}, to be one step apart. If the correlation depends on the distance, average the "
    "rows onto a grid first."
)
_MANY_TIES = (
    'variance="ar1" is for one series, but {} rows repeat a value of {}. Average the rows at each '
    "value, or fit each series by itself with analysis.by_level."
)
_TREND_OR_NOISE = (
    f"No correlation of the errors below {_MOST_RHO} explains the residuals. Trend and noise "
    "cannot be told apart, so these limits may be far too wide or too narrow. Use a longer series, "
    "or another span: a larger one if the fit follows the noise, as one chosen from the data does."
)


def _steps_between(x: Floats) -> Floats | None:
    """Return each gap of ascending x as a whole number of steps, or None if x lies on no grid."""
    gaps = np.diff(x)
    if not gaps.min() > 0:
        return None
    # The shortest gap is about one step. Its like are averaged, since they need not be equal.
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    counts = np.round(gaps / step)
    is_on_grid = np.abs(gaps / step - counts) <= _SLACK + _SLACK_PER_STEP * counts
    # With a step far below the usual gap, any x would pass.
    if is_on_grid.all() and np.mean(counts == 1) >= 0.1:
        return counts
    return None


def _check_size(n: int, rank: int) -> None:
    """Refuse a fit whose dense factors, each (n, rank), would be too large."""
    check_order(rank)
    values = 3 * n * rank  # of U, W and R W
    if values > MAX_MATRIX_ELEMENTS:
        raise LoessError(
            f'variance="ar1" would hold {values:,} values for this fit, over the limit of '
            f"{MAX_MATRIX_ELEMENTS:,} (8 GB). Use a larger span, or fewer rows.",
            OVER_LIMIT,
        )


def _correlate(links: Floats, columns: Matrix) -> Floats:
    """Return R times columns of shape (n, k), given the n - 1 correlations of neighbours.

    The inverse of R is tridiagonal, so this takes linear time.
    """
    n, count = columns.shape
    gains = 1 / (1 - links**2)
    inverse = np.zeros((2, n))  # its superdiagonal, and then its diagonal
    inverse[0, 1:] = -links * gains
    inverse[1] = np.r_[1, gains] + np.r_[gains - 1, 0]
    out = np.array(dense(columns), order="F")
    for piece in pieces(count, n):
        out[:, piece] = linalg.solveh_banded(
            inverse, out[:, piece], overwrite_b=True, check_finite=False
        )
    return out


class _Expected(NamedTuple):
    """What the residuals are expected to give at one rho, over sigma^2."""

    squares: float  # tr C
    neighbours: float  # the sum of the first off-diagonal of C
    gram: Floats  # W' R W


class _Residuals:
    """The sums over the residuals' covariance C, worked out without forming it."""

    def __init__(self, u: Floats, w: Matrix, steps: Floats) -> None:
        self._u = u
        self._w = w
        self._steps = steps
        self._same_row = inner(u, u)
        self._next_row = inner(u[:-1], u[1:])
        self._known: dict[float, _Expected] = {}

    def expected(self, rho: float) -> _Expected:
        """Return the sums at this rho, which are kept, since the search asks again."""
        if rho not in self._known:
            self._known[rho] = self._expected(rho)
        return self._known[rho]

    def _expected(self, rho: float) -> _Expected:
        """Return the sums over C = R - U (R W)' - (R W) U' + U (W' R W) U'."""
        u = self._u
        links = rho**self._steps
        rw = _correlate(links, self._w)
        squares, gram = self.squares(rw)
        crossed = dot(u[:-1], rw[1:]) + dot(u[1:], rw[:-1])
        return _Expected(squares, links.sum() - crossed + dot(self._next_row, gram), gram)

    def squares(self, rw: Matrix) -> tuple[float, Floats]:
        """Return tr C and W' R W, given R W."""
        gram = inner(self._w, rw)
        return len(self._u) - 2 * dot(self._u, dense(rw)) + dot(self._same_row, gram), gram

    def solve(self, seen: float) -> float:
        """Return the rho at which C has the lag-1 correlation that was seen, or else a bound."""

        def excess(rho: float) -> float:
            expected = self.expected(rho)
            return expected.neighbours / expected.squares - seen

        def bounded(rho: float) -> float:
            return min(max(rho, _LEAST_RHO), _MOST_RHO)

        # A fit takes little of the correlation out of a long series, so one correction will do.
        guess = bounded(seen - excess(bounded(seen)))
        if abs(excess(guess)) < _CLOSE_ENOUGH:
            return guess
        # With uneven weights the expected correlation falls again as rho nears 1. So the search
        # goes outwards in steps, and takes the nearest solution.
        if excess(guess) < 0:
            factor = _STEP
        else:
            factor = 1 / _STEP
        while True:
            further = bounded(1 - (1 - guess) * factor)
            if further == guess:
                return guess
            if excess(guess) * excess(further) <= 0:
                return float(optimize.brentq(excess, guess, further, xtol=1e-11))
            guess = further


class Correlation:
    """The rho and sigma under which the residuals are expected to look as they do.

    It is also the `Covariance` of y, over sigma^2.
    """

    def __init__(self, fit: Fit) -> None:
        self.doubts: list[Doubt] = []
        rows = rows_along_x(fit)
        self._rows = rows
        self._root = np.sqrt(fit._data.prior[rows])
        self._steps = self._count_steps(fit)
        _check_size(len(rows), fit._rank)
        residuals = weighted_residuals(fit)[rows] / fit.s
        squares = float(residuals @ residuals)
        seen = float(residuals[:-1] @ residuals[1:]) / squares

        factors = fit._factors
        u = self._along_x(factors.left, self._root)
        if sparse.issparse(u):
            u = u.toarray(order="F")
        if factors.core is not None:
            u = product(u, factors.core)
        w = self._along_x(factors.right, 1 / self._root)
        sums = _Residuals(u, w, self._steps)
        self.rho = sums.solve(seen)
        if self.rho == _MOST_RHO:
            self.doubts.append((_TREND_OR_NOISE, CorrelationWarning))

        expected = sums.expected(self.rho)
        self._right = factors.right
        self._gram = expected.gram
        self.sigma = fit.s * (squares / expected.squares) ** 0.5
        one_delta, _ = sums.squares(w)  # as R is the identity for independent errors
        df = one_delta * (1 - self.rho) / (2 * (1 + self.rho))
        self.df = min(max(df, 1), one_delta)

    def _count_steps(self, fit: Fit) -> Floats:
        """Return the n - 1 numbers of steps from each row to the next."""
        x = fit._data.x[self._rows, 0]
        name = fit._data.schema.names[0]
        ties = np.count_nonzero(x[1:] == x[:-1])
        if ties > _MOST_TIES * len(x):
            raise LoessError(_MANY_TIES.format(ties, name))
        steps = _steps_between(x)
        if steps is not None:
            return steps
        self.doubts.append((_NO_GRID.format(name), CorrelationWarning))
        return np.ones(len(self._rows) - 1)

    def _along_x(self, matrix: Matrix, factors: Floats) -> Matrix:
        """Return the rows that count, in the order of x, each times its factor."""
        if sparse.issparse(matrix):
            return diagonal_matrix(factors) @ matrix[self._rows]
        columns = matrix.T.take(self._rows, axis=1)  # LAPACK wants each column in one piece
        columns *= factors
        return columns.T

    def between(self, columns: Matrix) -> Floats:
        """Return the covariance matrix of the columns' products with y, (k, k), over sigma^2."""
        if columns is self._right:
            return self._gram
        w = self._along_x(columns, 1 / self._root)
        return inner(w, _correlate(self.rho**self._steps, w))

    def of_each(self, columns: Floats) -> Floats:
        """Return the variance of each column's product with y, (k,), over sigma^2."""
        w = self._along_x(columns, 1 / self._root)
        return np.einsum("ij,ij->j", w, _correlate(self.rho**self._steps, w))

    def at(self, fit: Fit, at: Points) -> tuple[Floats, float, float]:
        """Return the standard errors (m,), their degrees of freedom, and sigma."""
        return self.sigma * np.sqrt(fit._variances_under(self, at)), self.df, self.sigma
