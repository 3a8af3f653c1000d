"""The options that take one of a few words, as types that a user's checker can hold a call to."""

from typing import Literal

Family = Literal["gaussian", "symmetric"]
Surface = Literal["interpolate", "direct"]
Statistics = Literal["approximate", "exact", "none"]
TraceHat = Literal["wait.to.decide", "exact", "approximate"]
Edition = Literal["1992", "2006", "r"]
Missing = Literal["raise", "drop"]
SeriesMissing = Literal["raise", "drop", "fill"]
Outside = Literal["nan", "raise", "direct"]
Kind = Literal["confidence", "prediction"]
Variance = Literal["constant", "local", "ar1"]
Criterion = Literal["cv", "gcv", "cp", "aicc", "m"]
SpanCriterion = Literal["aicc", "gcv", "cv"]
# In the order of enum loess_kernel.
Kernel = Literal[
    "tricube",
    "rectangular",
    "triangular",
    "epanechnikov",
    "bisquare",
    "triweight",
    "gaussian",
    "standard_gaussian",
    "exponential",
]
