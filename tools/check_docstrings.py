"""Validates the docstring of every public name with numpydoc, and prints each breach."""

from __future__ import annotations

import importlib
import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

from netlib_loess._base.once import computed_once

_ROOT = Path(__file__).parents[1]
# An extended summary, "See Also" and examples are optional, and a summary follows the quotes.
_OPTIONAL = {"ES01", "SA01", "EX01", "GL01"}
# Users call the constructors of these. Other classes are results, and list only attributes.
_CONSTRUCTED = re.compile(r"\.(skmisc\.\w+|LoessRegressor|LoessError)$")
# Private members, and those that scikit-learn adds to an estimator.
_NOT_OURS = re.compile(r"_|set_\w+_request$")
# A placeholder that was not filled in, or a file that the wheel lacks.
_FORBIDDEN = re.compile(r"^ *\{[\w.@*, ]+\}$|\w\.md\b", re.MULTILINE)


def public_modules() -> list[ModuleType]:
    files = (path.relative_to(_ROOT) for path in (_ROOT / "netlib_loess").rglob("*.py"))
    names = (".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files)
    modules = (importlib.import_module(name) for name in sorted(names) if "._" not in name)
    return [module for module in modules if hasattr(module, "__all__")]


def _members(kind: type) -> dict[str, Any]:
    """Those that this package defines. An annotation alone stands for a plain attribute."""
    members: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("netlib_loess"):
            members |= {**dict.fromkeys(inspect.get_annotations(base)), **vars(base)}
    return {name: member for name, member in members.items() if not _NOT_OURS.match(name)}


def _breaches_of(path: str, value: Any) -> Iterator[str]:
    text = value.__doc__ or ""
    if not text:
        yield f"{path} has no docstring"
        return
    found = _FORBIDDEN.search(text)
    if found:
        yield f"{path} shows {found[0].strip()!r}"
    if inspect.ismodule(value):
        return
    is_result = inspect.isclass(value) and not _CONSTRUCTED.search(path)
    for code, message in validate(path)["errors"]:
        is_layout = code == "GL02" and "\n" not in text  # one line keeps its closing quotes
        if not (code in _OPTIONAL or is_layout or (is_result and code == "PR01")):
            yield f"{path}: {code} {message}"


def _breaches_of_members(path: str, kind: type) -> Iterator[str]:
    listed = ", ".join(each.name for each in NumpyDocString(kind.__doc__ or "")["Attributes"])
    for name, member in _members(kind).items():
        if inspect.isfunction(member) or isinstance(member, (property, computed_once)):
            yield from _breaches_of(f"{path}.{name}", member)
        elif name not in listed.split(", "):
            yield f"{path} does not list the attribute {name}"


def breaches() -> Iterator[str]:
    for module in public_modules():
        yield from _breaches_of(module.__name__, module)
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield from _breaches_of(path, value)
            if inspect.isclass(value):
                yield from _breaches_of_members(path, value)


if __name__ == "__main__":
    found = list(breaches())
    print("\n".join(found) or "The docstrings hold.")
    sys.exit(bool(found))
