"""The keywords of ``fit`` as types, for the calls that pass some of them on as **options."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any, TypedDict

from .._base.choices import Edition, Family, Outside, SpanCriterion, Statistics, Surface, TraceHat
from .._base.numbers import Whole
from .._binding.context import Progress

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack
else:
    from typing import Optional as Unpack  # any generic will do where hints are only read

__all__ = ["MethodKeywords", "OptionKeywords", "Unpack", "UnsizedKeywords"]


class MethodKeywords(TypedDict, total=False):
    """Those that no caller treats in a way of its own."""

    normalize: bool
    parametric: Any
    drop_square: Any
    family: Family
    surface: Surface
    statistics: Statistics
    cell: float
    trace_hat: TraceHat
    iterations: Whole
    edition: Edition
    outside: Outside | None
    threads: Whole | None


class UnsizedKeywords(MethodKeywords, total=False):
    """For calls that set the span themselves."""

    degree: Whole


class OptionKeywords(UnsizedKeywords, total=False):
    """All but those that give the data."""

    span: float | SpanCriterion | None
    enp_target: float | None
    neighbours: Whole | None
    progress: Progress | None
