"""The private modules that pickles of release 1.0 name, and where their contents are now."""

from __future__ import annotations

import importlib
import sys
from functools import partial
from types import ModuleType

_PACKAGE = "netlib_loess"
_MOVED = {
    "_fitting": "_model.fitting",
    "_model_data": "_inputs.data",
    "_parts": "_calls.fields",
    "_result": "_model.result",
    "_schema": "_inputs.schema",
    "_times": "_inputs.times",
    "analysis._algebra": "_linear.algebra",
    "analysis._smoothers": "analysis._loess analysis._polynomials",
    "local._model": "local._problem",
}


def _find(homes: str, name: str) -> object:
    for home in () if name.startswith("_") else homes.split():
        if hasattr(module := importlib.import_module(f"{_PACKAGE}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(name)


def register() -> None:
    for old, homes in _MOVED.items():
        module = sys.modules[f"{_PACKAGE}.{old}"] = ModuleType(f"{_PACKAGE}.{old}")
        vars(module)["__getattr__"] = partial(_find, homes)
