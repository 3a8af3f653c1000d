"""The keywords of ``fit`` as types, for the calls that pass some of them on as **options."""

from __future__ import annotations

from typing import Any, TypedDict

from .._base.choices import Edition, Family, Outside, SpanCriterion, Statistics, Surface, TraceHat
from .._binding.context import Progress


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
    iterations: int
    edition: Edition
    outside: Outside | None
    threads: int | None


class UnsizedKeywords(MethodKeywords, total=False):
    """For calls that set the span themselves."""

    degree: int


class OptionKeywords(UnsizedKeywords, total=False):
    """All but those that give the data."""

    span: float | SpanCriterion | None
    enp_target: float | None
    neighbours: int | None
    progress: Progress | None
