"""Python started in a checkout finds these sources first, and they lack the compiled engine."""

from __future__ import annotations

import importlib.util
import sys
from importlib import machinery, resources
from pathlib import Path

_PACKAGE = "netlib_loess"


def is_unbuilt() -> bool:
    """Return whether these are bare sources. Every install, editable too, adds the headers."""
    return not (resources.files(_PACKAGE) / "include").is_dir()


def import_installed_copy() -> None:
    """Put the installed package in the sources' place, as they may not suit its engine."""
    checkout = Path(__file__).resolve().parent.parent
    elsewhere = [entry for entry in sys.path if Path(entry).resolve() != checkout]
    spec = machinery.PathFinder.find_spec(_PACKAGE, elsewhere)
    if spec is None or spec.loader is None:
        raise ImportError(
            f"netlib_loess is not built for {sys.executable}: run `pip install .` in {checkout}, "
            "or run `make dev` there and use the Python in .venv."
        )
    sys.modules[_PACKAGE] = installed = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(installed)
