"""Physical units. Their own libraries convert them; a fit remembers only their text."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .._base.messages import LoessError
from .._base.numbers import Floats
from .libraries import is_a


class Unit(NamedTuple):
    """The unit of some values, and their library's way to convert them."""

    text: str  # empty for a pure number
    convert: Callable[[Floats, str], Any] | None = None  # numbers to the unit of that text
    is_note: bool = False  # it is only an attribute, as in a netCDF file

    def to(self, text: str, numbers: Floats) -> Floats | None:
        """Return the numbers in the unit of that text, or None if they cannot be put in it."""
        if text == self.text:
            return numbers
        if self.convert is None:
            return None
        try:
            return np.asarray(self.convert(numbers, text), float)
        except Exception:  # each library has errors of its own, for its parser and its algebra
            return None


def _by_astropy(own: Any, numbers: Floats, text: str) -> Any:
    units = importlib.import_module("astropy.units")
    with importlib.import_module("astropy.units.imperial").enable():
        return own.to(text, numbers, units.temperature())


def split_unit(value: Any) -> tuple[Any, Unit | None] | None:
    """Return a quantity's bare values and its unit; None if the value is no quantity."""
    own: Any = getattr(value, "unit", None) or getattr(value, "units", None)
    note = noted_unit(getattr(value, "units", None))
    if is_a(value, "pint", "Quantity"):
        unit = Unit(format(own, "D"), lambda numbers, text: type(value)(numbers, own).m_as(text))
        bare = value.magnitude
    elif is_a(own, "astropy.units", "UnitBase", "FunctionUnitBase"):
        unit = Unit(str(own), partial(_by_astropy, own))
        bare = value.value
    elif is_a(value, "unyt", "unyt_array"):
        unit = Unit(str(own), lambda numbers, text: type(value)(numbers, own).to_value(text))
        bare = value.value
    elif own is not None and isinstance(value, np.ndarray):  # of a library that is not known here
        unit = Unit(str(own))
        bare = np.asarray(value)
    elif note is not None:
        unit = note
        bare = np.asanyarray(value)
    else:
        return None
    if unit.text == "dimensionless":
        unit = unit._replace(text="")
    return bare, unit


def noted_unit(text: object) -> Unit | None:
    """Return the unit that an attribute names; None if the attribute is no text."""
    if isinstance(text, str) and text:
        return Unit(text, is_note=True)
    return None


def in_unit(numbers: Floats, unit: Unit | None, wanted: str | None, owner: str) -> Floats:
    """Return numbers in the wanted unit. Those without a unit are taken to be in it."""
    if unit is None or (wanted is None and (unit.is_note or not unit.text)):
        return numbers
    if wanted is None:
        raise LoessError(
            f"{owner} has the unit {unit.text}, but there is no unit to convert it to. Pass plain "
            "numbers, on the scale of the fit's data."
        )
    converted = unit.to(wanted, numbers)
    if converted is None:
        source = " only as an attribute" if unit.is_note else ""
        raise LoessError(
            f"{owner} has the unit {unit.text or 1}{source}, which cannot be converted to the "
            f"fit's {wanted or 1}. Pass it in that unit."
        )
    return converted


def length_in_unit(lengths: Floats, unit: Unit | None, wanted: str | None, owner: str) -> Floats:
    """Return differences in the wanted unit. The zero of a scale of temperature does not apply."""
    if unit is not None and wanted:
        converted = unit.to(f"delta_{wanted}", lengths)  # pint has units of their own for them
        if converted is not None:
            return converted
    return in_unit(lengths, unit, wanted, owner) - in_unit(np.zeros(()), unit, wanted, owner)


def clash_of(units: Mapping[str, Unit | None]) -> str | None:
    """Return, in words, two columns that are of one quantity in different units; else None."""
    distinct = {unit.text: (name, unit) for name, unit in units.items() if unit}
    for (one, first), (two, second) in combinations(distinct.values(), 2):
        if first.to(second.text, np.ones(1)) is not None:
            return f"{one} is in {first.text or 1} but {two} in {second.text or 1}"
    return None
