"""The members of a loess fit that are read from its struct."""

from __future__ import annotations

from functools import cached_property
from types import MappingProxyType
from typing import Any

from .._base.numbers import Floats, read_only
from .._calls.fields import KdTree
from .._calls.structs import (
    LoessStruct,
    block_of,
    options_of,
    output_of,
    x_of,
)
from .._inputs.data import Data
from .._inputs.labels import Labels
from .._inputs.rows import Rows
from .._inputs.schema import Schema
from .contract import Fit


class StructView(Fit):
    """A fitted struct, with what says how its rows and columns came from the caller's data."""

    response: str
    _lo: LoessStruct
    _schema: Schema
    _rows: Rows
    _missing: str
    _outside: str | None
    _labels: Labels | None

    def __init__(
        self,
        lo: LoessStruct,
        schema: Schema,
        response: str,
        rows: Rows,
        missing: str,
        outside: str | None,
        labels: Labels | None = None,
    ) -> None:
        vars(self).update(
            response=response,
            _lo=lo,
            _schema=schema,
            _rows=rows,
            _missing=missing,
            _outside=outside,
            _labels=labels,
        )

    def __loess_struct__(self) -> LoessStruct:
        return self._lo

    @cached_property
    def _data(self) -> Data:
        """The struct holds the one copy of the numbers."""
        given = block_of(self._lo)
        numbers = given.x, given.y, given.weights if given.weighted else None
        return Data(self._schema, self.response, *numbers, self._rows, self._missing, self._labels)

    @property
    def _fitted(self) -> Floats:
        return output_of(self._lo, "fitted_values")

    def _by_row(self, values: Floats) -> Floats:
        return read_only(self._rows.align(values))

    @property
    def fitted_values(self) -> Floats:
        return self._by_row(self._fitted)

    @property
    def fitted_residuals(self) -> Floats:
        """The struct's name for ``residuals``."""
        return self._by_row(output_of(self._lo, "fitted_residuals"))

    @property
    def enp(self) -> float:
        """The equivalent number of parameters."""
        return self._lo.out.enp

    @property
    def s(self) -> float:
        """The residual standard error, or for a robust fit its estimate of that scale."""
        return self._lo.out.s

    @property
    def one_delta(self) -> float:
        return self._lo.out.one_delta

    @property
    def two_delta(self) -> float:
        return self._lo.out.two_delta

    @property
    def trace(self) -> float:
        """tr L, which the struct calls ``trace_hat``."""
        return self._lo.out.trace_hat

    trace_hat = trace

    @property
    def names(self) -> tuple[str, ...]:
        """Of the predictors."""
        return self._schema.names

    @property
    def pseudovalues(self) -> Floats:
        return self._by_row(output_of(self._lo, "pseudovalues"))

    @property
    def diagonal(self) -> Floats:
        return self._by_row(output_of(self._lo, "diagonal"))

    @property
    def robust(self) -> Floats:
        return self._by_row(output_of(self._lo, "robust"))

    @property
    def divisor(self) -> Floats:
        return read_only(self._lo.out.divisor)

    @property
    def kd_tree(self) -> KdTree:
        return self._lo.kd_tree

    @property
    def x(self) -> Floats:
        """(rows, p), as numbers."""
        return self._by_row(x_of(self._lo))

    @property
    def y(self) -> Floats:
        return self._by_row(block_of(self._lo).y)

    @property
    def weights(self) -> Floats:
        return self._by_row(block_of(self._lo).weights)

    @property
    def n(self) -> int:
        """The number of rows used."""
        return self._lo.in_.n

    @property
    def p(self) -> int:
        return self._lo.in_.p

    @property
    def span(self) -> float:
        return self._lo.model.span

    @property
    def degree(self) -> int:
        return self._lo.model.degree

    @property
    def edition(self) -> str:
        return self._lo.control.edition

    @property
    def options(self) -> MappingProxyType[str, Any]:
        """The model and control fields, as keywords for ``fit``."""
        return MappingProxyType(options_of(self._lo))
