"""Physical units. Their own libraries convert them; a fit remembers only their text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base.messages import LoessError
from .._base.numbers import Floats
from .libraries import is_a


class Unit(NamedTuple):
    text: str
    convert: Callable[[Floats, str], Any] | None = None  # numbers to the unit of that text
    is_note: bool = False  # it is only an attribute, as in a netCDF file

    def to(self, text: str, numbers: Floats) -> Floats | None:
        """None if the numbers cannot be put in that unit."""
        if text == self.text:
            return numbers
        try:
            return None if self.convert is None else np.asarray(self.convert(numbers, text), float)
        except Exception:  # each library has errors of its own, for its parser and its algebra
            return None


def split_unit(value: Any) -> tuple[Any, Unit | None] | None:
    """A quantity's bare values and its unit; None if the value is no quantity."""
    own: Any = getattr(value, "unit", None) or getattr(value, "units", None)
    if is_a(value, "pint", "Quantity"):
        unit = Unit(format(own, "D"), lambda numbers, text: type(value)(numbers, own).m_as(text))
        bare = value.magnitude
    elif is_a(own, "astropy.units", "UnitBase", "FunctionUnitBase"):
        unit, bare = Unit(str(own), lambda numbers, text: own.to(text, numbers)), value.value
    elif is_a(value, "unyt", "unyt_array"):
        unit = Unit(str(own), lambda numbers, text: type(value)(numbers, own).to_value(text))
        bare = value.value
    elif own is not None and isinstance(value, np.ndarray):  # of a library that is not known here
        unit, bare = Unit(str(own)), np.asarray(value)
    else:
        return None
    return bare, None if unit.text in ("", "dimensionless") else unit


def noted_unit(text: object) -> Unit | None:
    return Unit(text, is_note=True) if isinstance(text, str) and text else None


def in_unit(numbers: Floats, unit: Unit | None, wanted: str | None, owner: str) -> Floats:
    """Numbers without a unit are taken to be in the one that is wanted."""
    if unit is None or (wanted is None and unit.is_note):
        return numbers
    if wanted is None:
        raise LoessError(
            f"{owner} has the unit {unit.text}, but there is no unit to convert it to. Pass plain "
            "numbers, on the scale of the fit's data."
        )
    if (converted := unit.to(wanted, numbers)) is None:
        raise LoessError(
            f"{owner} has the unit {unit.text}, which cannot be converted to the fit's {wanted}. "
            f"Pass it in {wanted}."
        )
    return converted
