"""Drop-in replacements for the interfaces of other packages: `skmisc` and `statsmodels`."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if not TYPE_CHECKING:  # a type checker that saw this would accept any name

    def __getattr__(name: str) -> Any:
        """Answer as the package skmisc, since docs/migration.md registers this one as that."""
        if name == "loess":
            return importlib.import_module(f"{__name__}.skmisc")
        if name == "__version__":
            return "0.5.3"
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
