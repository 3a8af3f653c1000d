"""The engine from Python: the five calls on ctypes structs, and its stages through f2py.

It may use ``_inputs`` and the layers below it.
"""

# Pickles of release 1.0 look for these here.
from .five_calls import anova, loess, loess_setup, loess_summary, pointwise, predict

__all__ = ["anova", "loess", "loess_setup", "loess_summary", "pointwise", "predict"]
