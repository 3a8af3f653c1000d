"""The names that pickles hold: public ones now, and private modules in those of release 1.0."""

from __future__ import annotations

import copyreg
import importlib
import pkgutil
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
    "local._result": {"LocalFit": "local.LocalFit", "Estimates": "local.Estimates"},
    "local._model": {"Model": None, "Regressors": None, "Solved": None},
}


def _find(names: dict[str, str | None], name: str) -> object:
    if name not in names:
        raise AttributeError(name)
    home = names[name]
    if home is None:
        return _Record
    module, _, member = f"{_PACKAGE}.{home}".rpartition(".")
    return getattr(importlib.import_module(module), member)


def register_old_modules() -> None:
    for old, names in _MOVED.items():
        module = sys.modules.setdefault(f"{_PACKAGE}.{old}", ModuleType(f"{_PACKAGE}.{old}"))
        vars(module)["__getattr__"] = partial(_find, names)


class _ByName:
    """Stands in a pickle for a class or its ``__new__``, which are then found by a public name."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (self._name,)

    def __call__(self, kind: object) -> object:
        """Make a blank instance, for ``copy``, which uses the parts of a pickle as they are."""
        return object.__new__(pkgutil.resolve_name(self._name.removesuffix(".__new__")))


def _reduce_by_name(name: str, instance: object) -> tuple[Any, ...]:
    state = instance.__reduce_ex__(2)[2]
    return _ByName(f"{name}.__new__"), (_ByName(name),), state


def publish_as(member: Any, module: str) -> None:
    """Make pickles name a public module for a class or a function.

    Functions, errors and warnings take it as their ``__module__``, so tracebacks show it too.
    Other classes keep their own, since that is how ``inspect`` finds their source.
    """
    if not isinstance(member, type) or issubclass(member, Exception):
        member.__module__ = module
    elif member.__module__ != module:
        copyreg.pickle(member, partial(_reduce_by_name, f"{module}:{member.__name__}"))


def publish(module: str) -> None:
    """Publish all that a module exports."""
    members = vars(sys.modules[module])
    for name in members["__all__"]:
        publish_as(members[name], module)
