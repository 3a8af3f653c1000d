"""The analyses around a fit: choosing the span, testing one fit against another, and more.

They follow Cleveland and Devlin (1988) and Loader (1999), and work for any fit whose fitted values
are linear in y. That is every fit of this package except a robust one.
"""

from .._linear.loess import smoother
from .._linear.resampling import Bands
from .._linear.smoother import Smoother
from .._stored_names import publish
from ._additive import AdditiveFit, additive
from ._inference import (
    Simulation,
    bootstrap,
    f_test,
    field_simulation,
    nonlinearity_test,
)
from ._levels import LevelFits, by_level
from ._polynomials import PolynomialFit, least_squares
from ._spans import Comparison, compare_smoothers, compare_spans, select_span
from ._two_moments import FTest

__all__ = [
    "AdditiveFit",
    "Bands",
    "Comparison",
    "FTest",
    "LevelFits",
    "PolynomialFit",
    "Simulation",
    "Smoother",
    "additive",
    "bootstrap",
    "by_level",
    "compare_smoothers",
    "compare_spans",
    "f_test",
    "field_simulation",
    "least_squares",
    "nonlinearity_test",
    "select_span",
    "smoother",
]
publish(__name__)
