"""Loess: smooth curves and surfaces through scattered data, by local regression.

This is a reimplementation of the 1992 netlib library of Cleveland, Grosse and Shyu. Start with
`fit`, which gives a curve with its statistics, intervals and plots. `smooth` fits many series at
once, and `lowess` is the older smoother of 1979. `loess_setup`, `loess`, `predict`, `pointwise`
and `anova` are the five calls of the original library.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from . import _checkout, _stored_names

__all__ = [
    "AnovaStruct",
    "AnovaTable",
    "ChernobylWarning",
    "CiStruct",
    "ComparisonWarning",
    "CorrelationWarning",
    "DegreesOfFreedomWarning",
    "ExtrapolationError",
    "ExtrapolationWarning",
    "Fit",
    "Interval",
    "LoessError",
    "LoessFit",
    "LoessMemoryError",
    "LoessStruct",
    "LoessWarning",
    "NotFittedError",
    "OutlierWarning",
    "PoorFitWarning",
    "PredStruct",
    "PseudoinverseWarning",
    "RankWarning",
    "SeriesWarning",
    "SmallSpanWarning",
    "SpanError",
    "TreeLimitWarning",
    "WeightsWarning",
    "ZeroScaleWarning",
    "anova",
    "fit",
    "load",
    "loess",
    "loess_setup",
    "loess_summary",
    "lowess",
    "pointwise",
    "predict",
    "smooth",
]
_SUBMODULES = ("analysis", "compat", "datasets", "local", "original", "plots", "ports", "sklearn")

if _checkout.is_unbuilt():
    _checkout.import_installed_copy()
else:
    from ._base.messages import (
        ChernobylWarning,
        ComparisonWarning,
        CorrelationWarning,
        DegreesOfFreedomWarning,
        ExtrapolationError,
        ExtrapolationWarning,
        LoessError,
        LoessMemoryError,
        LoessWarning,
        NotFittedError,
        OutlierWarning,
        PoorFitWarning,
        PseudoinverseWarning,
        RankWarning,
        SeriesWarning,
        SmallSpanWarning,
        SpanError,
        TreeLimitWarning,
        WeightsWarning,
        ZeroScaleWarning,
    )
    from ._binding.five_calls import (
        AnovaStruct,
        CiStruct,
        PredStruct,
        loess,
        loess_setup,
        loess_summary,
        pointwise,
        predict,
    )
    from ._binding.structs import LoessStruct
    from ._model.anova import AnovaTable, anova
    from ._model.base import Fit
    from ._model.fitting import fit
    from ._model.limits.intervals import Interval
    from ._model.loess_fit import LoessFit, load
    from ._smoothing.lowess import lowess
    from ._smoothing.smooth import smooth

    _stored_names.register_old_modules()
    _stored_names.publish(__name__)


if TYPE_CHECKING:
    from . import analysis as analysis
    from . import compat as compat
    from . import datasets as datasets
    from . import local as local
    from . import original as original
    from . import plots as plots
    from . import ports as ports
    from . import sklearn as sklearn

    __version__: str
else:  # a type checker that saw this would accept any name

    def __getattr__(name: str) -> Any:
        if name in _SUBMODULES:
            return importlib.import_module(f"{__name__}.{name}")
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("netlib-loess")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*__all__, *_SUBMODULES, "__version__"])
