"""F tests, their field simulation, and the residual bootstrap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats
from .._inputs.data import data_of
from .._linear.loess import smoother
from .._linear.resampling import Bands, bands_of, draw_errors
from .._linear.smoother import Smoother, distance, factors_at, factors_of
from .._model.contract import points_for
from ._polynomials import polynomial


@dataclass(frozen=True)
class FTest:
    """``s`` is the alternative's residual standard error."""

    F_value: float
    dfn: float
    dfd: float
    Pr_F: float
    s: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """``Pr_F`` is the simulated significance level of ``test``, from the F values in ``values``."""

    Pr_F: float
    test: FTest
    values: Floats


def check_same_data(one: Smoother, two: Smoother) -> None:
    a, b = data_of(one), data_of(two)
    if not (np.array_equal(a.y, b.y) and np.array_equal(a.prior, b.prior)):
        raise LoessError("The fits are not on the same responses and weights. Fit the same rows.")


def two_moments(null: Smoother, alternative: Smoother) -> tuple[float, float, float]:
    """The numerator's divisor v1, then dfn and dfd (Cleveland and Devlin 1988, 4.2)."""
    v2 = distance(null, alternative)
    v1 = null.one_delta - alternative.one_delta
    return v1, v1**2 / v2 if v2 > 0 else np.nan, alternative.one_delta**2 / alternative.two_delta


def f_test(null: Any, alternative: Any) -> FTest:
    """The two-moment F test of one linear smoother against a more flexible one."""
    null, alternative = smoother(null), smoother(alternative)
    check_same_data(null, alternative)
    if not alternative.s > 0:
        raise LoessError("The alternative leaves no residuals to test against. Make it smoother.")
    v1, dfn, dfd = two_moments(null, alternative)
    if not v1 > 1e-8:
        raise LoessError(
            f"The null has {null.one_delta:.4g} residual degrees of freedom and the alternative "
            f"{alternative.one_delta:.4g}. The null must have more: pass the smoother fit first."
        )
    value = (null.rss - alternative.rss) / v1 / alternative.s**2
    return FTest(value, dfn, dfd, float(special.fdtrc(dfn, dfd, max(value, 0))), alternative.s)


def nonlinearity_test(model: Any, degree: int = 1) -> FTest:
    """Test the least-squares polynomial of a degree, in the same predictors, against the fit."""
    alternative = smoother(model)
    return f_test(polynomial(data_of(alternative), degree), alternative)


def field_simulation(
    null: Any, alternative: Any, *, replicates: int = 1200, errors: str = "normal", seed: Any = 0
) -> Simulation:
    """The F statistic's distribution on this design when neither fit is biased (1988, 9.4).

    ``errors`` is "normal", or "residuals" to draw from those of the alternative.
    """
    fits = smoother(null), smoother(alternative)
    test, parts = f_test(*fits), []
    for batch in draw_errors(
        fits[1], check_choice("errors", errors, ("normal", "residuals")), replicates, seed
    ):
        rss = [data_of(fit).prior @ (batch - factors_of(fit).apply(batch)) ** 2 for fit in fits]
        parts.append(
            (rss[0] / rss[1] - 1) * fits[1].one_delta / (fits[0].one_delta - fits[1].one_delta)
        )
    values = np.concatenate(parts)
    return Simulation((1 + int(np.sum(values >= test.F_value))) / (1 + len(values)), test, values)


def bootstrap(
    model: Any, points: Any = None, *, replicates: int = 200, coverage: float = 0.95, seed: Any = 0
) -> Bands:
    """Bands at the points, by default the data, from refits to the fit plus resampled residuals."""
    at = points_for(fit := smoother(model), points)
    return at.table(bands_of(fit, at, factors_at(fit, at).apply, replicates, coverage, seed))
