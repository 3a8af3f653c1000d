"""What the reader makes of one argument."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats, is_null
from .axes import BARE, Axis
from .units import Unit

_NOT_REAL = (str, bytes, complex, np.complexfloating, np.datetime64, np.timedelta64)
FLOAT = np.dtype(np.float64)


def _from_objects(array: NDArray[Any], owner: str) -> Floats:
    """Return an array of objects as floats, or refuse the first that is no real number."""
    out = np.empty(array.shape)
    for index, value in np.ndenumerate(array):
        try:
            if isinstance(value, _NOT_REAL):
                raise TypeError
            if is_null(value):
                out[index] = np.nan
            else:
                out[index] = float(value)
        except (TypeError, ValueError, OverflowError):
            if isinstance(value, np.generic):
                value = value.item()
            shown = repr(value)[:60]
            if index:
                shown += f" in row {index[0]} (counting from 0)"
            raise LoessError(
                f"{owner} holds {shown}, which is not a real number. Pass numbers."
            ) from None
    return out


@dataclass(slots=True, eq=False)
class Values:
    """A plain array, with NaN, NaT or None for what is missing, and what came with it."""

    owner: str  # what messages call it
    array: NDArray[Any]
    axes: tuple[Axis, ...] = ()  # one for each dimension, or none if nothing is known of them
    unit: Unit | None = None
    name: Any = None  # its own, as a series has one
    library: str | None = None  # of its container, such as "pandas" or "xarray"
    source: Any = None  # the DataArray, whose coordinates a result keeps
    levels: list[Any] | None = None  # of an ordered categorical
    is_categorical: bool = False
    zone: str | None = None  # the name of the zone that these times had; they are in UTC

    @property
    def unit_text(self) -> str | None:
        """The unit as a fit remembers it."""
        if self.unit is None:
            return None
        return self.unit.text

    def axis(self, place: int = 0) -> Axis:
        if self.axes:
            return self.axes[place]
        return BARE

    def holding(self, array: NDArray[Any]) -> Values:
        """Return other values in the same places."""
        if array is self.array:
            return self
        return replace(self, array=array)

    def at_least_1d(self) -> Values:
        return self.holding(np.atleast_1d(self.array))

    def floats(self) -> Floats:
        """Return the values as floats in their own unit, as a view if possible."""
        array = self.array
        if array.dtype is FLOAT and array.flags.aligned:
            return array
        if array.dtype.kind in "mM":
            raise LoessError(f"{self.owner} holds dates or times. Convert them to numbers.")
        if array.dtype.kind not in "biuf":
            return _from_objects(array, self.owner)
        with np.errstate(over="ignore"):
            return array.astype(np.float64)

    def column(self, length: int | None = None) -> Values:
        """Return the values as (n,), which a matrix of one column may be too."""
        shape = self.array.shape
        if len(shape) != 1 and shape[1:] != (1,):
            raise LoessError(f"{self.owner} has shape {shape}. Pass one value per row.")
        if length is not None:
            self.check_length(length)
        if len(shape) == 1:
            return self
        return self.columns([self.owner])[0]

    def check_length(self, length: int) -> None:
        if len(self.array) != length:
            raise LoessError(
                f"{self.owner} has {len(self.array)} values, but x has {length} rows. Pass one "
                "value per row."
            )

    def columns(self, owners: Sequence[str]) -> list[Values]:
        """Return the columns of a matrix."""
        array = self.array
        rows = self.axes[:1]
        return [
            Values(owner, array[:, j], rows, self.unit, None, self.library, zone=self.zone)
            for j, owner in enumerate(owners)
        ]

    def as_rows(self, p: int) -> Values:
        """Return (m, p) points.

        A vector is m points for one predictor, and one point for several.
        """
        array = self.array
        if array.ndim < 2 and p == 1:
            column = array.reshape(-1, 1)
            axes = (self.axis(), BARE)
            return Values(self.owner, column, axes, self.unit, None, self.library, zone=self.zone)
        if array.ndim < 2 and array.size in (0, p):
            return Values(self.owner, array.reshape(-1, p), (), self.unit)
        if array.ndim != 2 or array.shape[1] != p:
            raise LoessError(
                f"{self.owner} has shape {array.shape}, but the fit has {p} predictor(s). "
                f"Pass a row per point, with {p} column(s)."
            )
        return self

    def along(self, names: Sequence[Any]) -> Values:
        """Return the values with those dimensions, of size 1 along any that they lack."""
        own = {axis.name: place for place, axis in enumerate(self.axes)}
        array = self.array.transpose([own[name] for name in names if name in own])
        axes = []
        for place, name in enumerate(names):
            if name in own:
                axes.append(self.axes[own[name]])
            else:
                axes.append(BARE)
                array = np.expand_dims(array, place)
        return replace(self, array=array, axes=tuple(axes))

    @property
    def dimensions(self) -> list[Any]:
        """The names of the axes, if each has one; else none."""
        names = [axis.name for axis in self.axes]
        if None in names:
            return []
        return names
