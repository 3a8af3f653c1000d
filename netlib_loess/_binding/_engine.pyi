"""The f2py module. Its routines are listed in _engine.pyf."""

from collections.abc import Callable
from typing import Any

def __getattr__(name: str) -> Callable[..., tuple[Any, ...]]: ...
