"""The data of a fit: plain numbers, less the missing rows, and what says where they came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.numbers import Floats
from .._base.once import computed_once
from .labels import Labels, Layout, beside, frame_with, kind_of
from .rows import ALL_ROWS, Rows
from .schema import Schema

_STORED_AS_IS = ("response", "x", "y", "weights", "missing")


@dataclass(eq=False)
class Data:
    """The complete rows of a fit, as floats.

    x is (n, p), and y and any weights are (n,). For many series y is (series, n), with NaN for
    gaps, and the weights may be too.
    """

    schema: Schema
    response: str  # the name of y
    x: Floats
    y: Floats
    weights: Floats | None
    rows: Rows  # which of the caller's rows these are
    missing: str  # the caller's rule for missing values, which holds for new points too
    labels: Labels | None = None

    @computed_once
    def prior(self) -> Floats:
        """The weights, which are ones if none were given."""
        if self.weights is None:
            return np.ones(len(self.x))
        return self.weights

    @computed_once
    def y_range(self) -> tuple[float, float]:
        """The least and the greatest y among the rows that have weight."""
        y = self.y
        if self.weights is not None:
            y = y[self.weights > 0]
        return float(y.min()), float(y.max())

    @computed_once
    def layout_of_plain_points(self) -> Layout:
        """The layout of tables at points without labels: frames of the data's own library."""
        return Layout(kind_of(self.labels))

    def part(self, rows: NDArray[np.intp]) -> Data:
        """Return some of its rows, as if they were all that had been given."""
        x = self.x.take(rows, axis=0)
        y = self.y.take(rows, axis=-1)
        weights = self.weights
        if weights is not None:
            weights = weights.take(rows, axis=-1)
        return Data(self.schema, self.response, x, y, weights, ALL_ROWS, self.missing)

    def copy(self) -> Data:
        """Return data with arrays of their own, as these may be views of the caller's."""
        weights = self.weights
        if weights is not None:
            weights = weights.copy()
        return replace(self, x=self.x.copy(), y=self.y.copy(), weights=weights)

    def to_plain(self) -> dict[str, Any]:
        """Return what a pickle holds."""
        kept = {name: getattr(self, name) for name in _STORED_AS_IS}
        return {**kept, "schema": self.schema.to_plain(), "rows": {"used": self.rows.used}}

    @classmethod
    def from_plain(cls, plain: Any) -> Data:
        kept = {name: plain[name] for name in _STORED_AS_IS}
        return cls(Schema.from_plain(plain["schema"]), rows=Rows(plain["rows"]["used"]), **kept)

    def to_frame(self, fitted: Floats, **more: Floats) -> Any:
        """Return the data and a fit to them, with a row for each that was given."""
        x = self.rows.align(self.x)
        given = [(v.name, v.shown(column)) for v, column in zip(self.schema.variables, x.T)]
        given.append((self.response, self.rows.align(self.y)))
        found = {"fit": fitted, "residual": self.y - fitted, **more}
        found = {name: self.rows.align(values) for name, values in found.items()}
        return frame_with(self.labels, beside(given, found))
