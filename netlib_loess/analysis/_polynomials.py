"""Least squares as a linear smoother."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.choices import Missing
from .._base.docstrings import documented
from .._base.messages import OVER_LIMIT, LoessError, PseudoinverseWarning, warn
from .._base.monomials import monomials
from .._base.numbers import Floats, Whole, as_count
from .._base.once import computed_once
from .._inputs.data import Data
from .._inputs.gathering import gather
from .._inputs.points import Points
from .._linear.smoother import Smoother
from .._model.algebra import Factors

_ROWS_AT_A_TIME = 2**14


class PolynomialFit(Smoother):
    """One polynomial through all the data, as `least_squares` returns it."""

    _TITLE = "Least-squares fit"
    _degree: int
    _transform: Floats

    def __init__(self, data: Data, degree: int) -> None:
        super().__init__(data)
        self._degree = degree
        self._factors = self._make_factors()

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data.to_plain(), "_degree": self._degree}

    def __setstate__(self, state: dict[str, Any]) -> None:
        PolynomialFit.__init__(self, Data.from_plain(state["_data"]), state["_degree"])

    @computed_once
    def _frame(self) -> tuple[Floats, Floats]:
        """The centre (p,) and the scale (p,) of the predictors."""
        spread = np.ptp(self._data.x, axis=0)
        return self._data.x.mean(0), np.where(spread > 0, spread, 1)

    def _design(self, x: Floats) -> Floats:
        """Return the monomials (m, terms) of x (m, p), after it is centred and scaled."""
        centre, scale = self._frame
        u = (x - centre) / scale
        terms = monomials(range(x.shape[1]), self._degree)
        return np.column_stack([u[:, list(term)].prod(1) for term in terms])

    def _basis(self, x: Floats) -> Floats:
        """Return at x (m, p) the polynomials (m, rank) that are orthonormal on the data."""
        out = np.empty((len(x), self._transform.shape[1]))
        for start in range(0, len(x), _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            out[rows] = self._design(x[rows]) @ self._transform
        return out

    def _make_factors(self) -> Factors:
        """Set ``_transform``, and return the factors of the weighted projection.

        Dependent columns, such as a flag and its square, are dropped.
        """
        data = self._data
        self._transform = np.eye(self._design(data.x[:1]).shape[1])
        for _ in range(2):  # the second round mends the rounding of the first
            triangle: Any = self._transform[:0]
            for start in range(0, len(data.y), _ROWS_AT_A_TIME):
                rows = slice(start, start + _ROWS_AT_A_TIME)
                weighted = self._basis(data.x[rows]) * np.sqrt(data.prior[rows, None])
                triangle = np.linalg.qr(np.vstack([triangle, weighted]), "r")
            _, singular_values, vt = np.linalg.svd(triangle, full_matrices=False)
            kept = singular_values > 1e-12 * singular_values[0]
            self._transform = self._transform @ (vt[kept].T / singular_values[kept])
        basis = self._basis(data.x)
        if (data.prior == 1).all():  # one array then serves as both factors
            return Factors(basis, basis)
        return Factors(basis, basis * data.prior[:, None])

    def _factors_at(self, at: Points) -> Factors:
        terms, rank = self._transform.shape
        count = 0
        if rank < terms:
            count = self._count_undetermined(at.x)
        if count:
            warn(
                f"The data determine only {rank} of the {terms} terms, so the fit is arbitrary at "
                f"{count} of the points. Remove a predictor that follows from the others, or use a "
                "lower degree.",
                PseudoinverseWarning,
            )
        return Factors(self._basis(at.x), self._factors.right)

    def _count_undetermined(self, x: Floats) -> int:
        """Return how many points (m, p) have terms that are no combination of the rows'."""
        design = self._design(x)
        known = np.linalg.qr(self._transform)[0]
        rest = design - design @ known @ known.T
        return int((abs(rest).max(1) > 1e-6 * abs(design).max(1)).sum())

    def _rank_at(self, at: Points) -> int:
        return self._transform.shape[1]

    def _settings(self) -> list[str]:
        return [f"degree {self._degree}"]

    @property
    def trace(self) -> float:
        """The number of independent terms, which is the trace of the operator."""
        return float(self._transform.shape[1])

    @property
    def enp(self) -> float:
        """The number of independent terms."""
        return self.trace

    @property
    def _square(self) -> float:
        return self.trace

    def _distance(self, other: Smoother) -> float:
        """Return tr (R - R_other)^2, from the other's residuals for each basis polynomial."""
        rss = 0.0
        for column in self._factors.left.T:
            residuals = other._apply(column)
            residuals -= column
            rss += np.einsum("i,i,i", self._data.prior, residuals, residuals)
            del residuals  # before the next are made
        return other.two_delta - 2 * other.one_delta + other.n - self.trace + 2 * rss


def projection(design: Floats, weights: Floats) -> Factors:
    """Return the factors of weighted least squares on a design (n, k), with weights (n,).

    Dependent columns, such as a flag and its square, do no harm.
    """
    root = np.sqrt(weights)[:, None]
    return Factors(design, root * np.linalg.pinv(root * design, 1e-12).T)


def polynomial(data: Data, degree: object) -> PolynomialFit:
    """Return the least-squares polynomial, after checking the degree that the user gave."""
    power = as_count(degree, "degree")
    if power > 10 or math.comb(data.x.shape[1] + power, power) > 1000:
        raise LoessError(
            f"degree is {degree}. Use at most 10, and at most 1,000 terms.", OVER_LIMIT
        )
    return PolynomialFit(data, power)


@documented
def least_squares(
    x: Any,
    y: Any = None,
    *,
    degree: Whole = 1,
    data: Any = None,
    weights: Any = None,
    missing: Missing = "raise",
) -> PolynomialFit:
    """Fit one polynomial to all the data, to compare a local fit with.

    Terms that follow from the others are left out. A prediction that depends on which ones those
    are gets a `netlib_loess.PseudoinverseWarning`.

    Parameters
    ----------
    {x, y}
    degree : int, default 1
        The degree, at most 10. All products of predictors up to that degree are terms.
    {data, weights, missing}

    Returns
    -------
    PolynomialFit
        The fit, with the members that every fit has.

    Raises
    ------
    {LoessError}
    """
    return polynomial(gather(x, y, weights, data, missing).data.copy(), degree)
