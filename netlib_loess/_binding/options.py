"""The options of a loess fit. ``fields`` describes each, and one C struct holds them."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, get_args

from .._base.choices import SpanCriterion
from .._base.messages import LoessError, LoessWarning, warn
from .._base.numbers import as_count, as_real
from .._inputs.schema import Schema
from . import native
from .fields import FLAGS, set_fields
from .structs import DEFAULTS, LoessStruct

SIZES = ("span", "enp_target", "neighbours")
SPAN_CRITERIA = get_args(SpanCriterion)
# A whole span in this range may have been meant as a count of rows.
_LEAST_COUNT = 5
_MOST_COUNT = 2**31


class Options:
    """The options of ``fit``, checked, and never changed. The edition is "r" unless it is given.

    ``struct`` has them in its ``model`` and ``control``. Only ``neighbours`` and ``criterion``
    have no field there: the spans that they stand for depend on the data.
    """

    __slots__ = ("criterion", "neighbours", "struct")

    def __init__(self, p: int, /, **given: Any) -> None:
        self.struct = native.Loess.from_buffer_copy(DEFAULTS)
        self.struct.in_.p = p
        sizes = {}
        for name in SIZES:
            size = given.pop(name, None)
            if size is not None:
                sizes[name] = size
        set_fields(self.struct, {"edition": "r", **given})
        if len(sizes) > 1:
            first, second, *_ = sizes
            raise LoessError(
                f"Both {first} and {second} are given, and each sets the span. Pass one."
            )
        self.neighbours: int | None = None
        self.criterion: str | None = None
        span = sizes.get("span")
        if isinstance(span, str):
            if span not in SPAN_CRITERIA:
                raise LoessError(f"span is {span!r}. Use a number, or 'aicc', 'gcv' or 'cv'.")
            self.criterion = span
        elif "neighbours" in sizes:
            self.neighbours = as_count(sizes["neighbours"], "neighbours", 1)
        elif "enp_target" in sizes:
            set_fields(self.struct, {"span": self._span_for_enp(sizes["enp_target"])})
        else:
            set_fields(self.struct, sizes)

    def _span_for_enp(self, enp_target: object) -> float:
        """Return the span for that many parameters, by the handbook's section 4.1."""
        target = as_real(enp_target, "enp_target")
        if not target > 0:
            raise LoessError(f"enp_target is {enp_target}. Use a positive number.")
        return float(1.2 * (self.terms - sum(self.struct.model.drop_square)) / target)

    @property
    def terms(self) -> int:
        """The number of terms of the local polynomial, with any squares that are dropped."""
        p = self.struct.in_.p
        return {0: 1, 1: p + 1}.get(self.struct.model.degree, (p + 1) * (p + 2) // 2)

    @property
    def is_robust(self) -> bool:
        return self.struct.model.family == b"symmetric"

    @property
    def edition(self) -> str:
        return self.struct.control.edition.decode()

    def is_too_exact_for(self, n: int) -> bool:
        """Return whether the engine will refuse the statistics of a fit to n rows."""
        control = self.struct.control
        is_dense = control.surface == b"direct" and control.statistics == b"exact"
        return is_dense and n > native.MAX_DENSE_ROWS

    def with_neighbours(self, neighbours: int) -> Options:
        other = copy.copy(self)
        other.neighbours = neighbours
        return other

    def span_for(self, n: int) -> float:
        """Return the span of a fit to n rows."""
        q = self.neighbours
        if q is None:
            return self.struct.model.span
        if q > n:
            raise LoessError(f"neighbours is {q}, but there are {n} rows. Use fewer.")
        span = q / n
        if span * n < q:  # the engine would round that down to q - 1
            span = math.nextafter(span, 2)
        return span

    def give_to(self, lo: LoessStruct) -> None:
        """Set the ``model`` and ``control`` of a struct."""
        own = lo._c
        own.model = self.struct.model
        own.control = self.struct.control
        if self.neighbours is not None:
            own.model.span = self.span_for(own.in_.n)


# Checking them takes half as long as a small fit, and programs repeat their options.
_remembered = lru_cache(maxsize=64, typed=True)(Options)


def checked_options(schema: Schema, given: Mapping[str, Any]) -> Options:
    """Return the options, checked.

    ``parametric`` and ``drop_square`` may name the schema's variables.
    """
    fields = dict(given)
    for name in FLAGS:
        flags = fields.pop(name, None)
        if flags is not None:
            fields[name] = tuple(schema.flags(flags, name))
    if not fields.get("normalize", True):
        schema.warn_of_unit_clash("leave normalize on")
    try:
        options = _remembered(len(schema.variables), **fields)
    except TypeError:  # some value cannot be hashed
        options = Options(len(schema.variables), **fields)
    span = options.struct.model.span
    is_like_a_count = _LEAST_COUNT <= span <= _MOST_COUNT and span.is_integer()
    if is_like_a_count and fields.get("span") is not None:
        warn(
            f"span is {span:g}, but it is a share of the rows, and this one fits nearly one "
            f"polynomial to them all. For a count of rows, use neighbours={span:.0f}.",
            LoessWarning,
        )
    return options
