"""The names that pickles hold: public ones now, and private modules in those of release 1.0."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterable
from functools import partial
from types import ModuleType
from typing import Any

_PACKAGE = "netlib_loess"


class _Record:
    """Stands in for a private dataclass, and reads like the dict now stored in its place."""

    def keys(self) -> Iterable[str]:
        return vars(self).keys()

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


# By old module and name: where it is now, or None for a record.
_MOVED: dict[str, dict[str, str | None]] = {
    "_fitting": {"fit": "_model.fitting.fit"},
    "_calls": {
        name: name
        for name in ["anova", "loess", "loess_setup", "loess_summary", "pointwise", "predict"]
    },
    "_result": {"load": "_model.loess_fit.load"},
    "_parts": {n: f"_binding.fields.{n}" for n in ("In", "Model", "Control", "KdTree", "Out")},
    "_model_data": {"Data": None, "Rows": None},
    "_schema": {"Schema": None, "Variable": None},
    "_times": {"TimeScale": None},
    "analysis._algebra": {"Factors": None, "Form": None},
    "analysis._smoothers": {
        "LoessSmoother": "_linear.loess.LoessSmoother",
        "Polynomial": "analysis.PolynomialFit",
        **{name: f"analysis.{name}" for name in ("Smoother", "least_squares", "smoother")},
    },
    "local._model": {"Model": None, "Regressors": None, "Solved": None},
}


def _find(names: dict[str, str | None], name: str) -> object:
    if name not in names:
        raise AttributeError(name)
    if (home := names[name]) is None:
        return _Record
    module, _, member = f"{_PACKAGE}.{home}".rpartition(".")
    return getattr(importlib.import_module(module), member)


def register_old_modules() -> None:
    for old, names in _MOVED.items():
        module = sys.modules.setdefault(f"{_PACKAGE}.{old}", ModuleType(f"{_PACKAGE}.{old}"))
        vars(module)["__getattr__"] = partial(_find, names)


def publish(module: str) -> None:
    """Makes pickles and tracebacks name ``module`` for all that it exports."""
    members = vars(sys.modules[module])
    for name in members["__all__"]:
        members[name].__module__ = module
