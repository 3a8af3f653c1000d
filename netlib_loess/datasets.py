"""The data of the loess handbook and papers. Rows keep their published order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._base.files import PathLike, installed_file
from ._base.messages import LoessError
from ._base.numbers import Floats
from ._tables.reader import read_table

__all__ = ["Dataset", "air", "ethanol", "galaxy", "gas", "madeup", "rubber"]


@dataclass(frozen=True, eq=False)
class Dataset:
    """``columns`` maps names to values, and serves as ``data=`` or for ``pandas.DataFrame``."""

    columns: dict[str, Floats]
    predictors: tuple[str, ...]
    response: str
    credit: str

    @property
    def x(self) -> Floats:
        """(n, p)."""
        return np.column_stack([self.columns[name] for name in self.predictors])

    @property
    def y(self) -> Floats:
        return self.columns[self.response].copy()


def _shipped(name: str, credit: str, *columns: str) -> Dataset:
    table = read_table(installed_file("_data", f"{name}.csv"), columns).columns
    return Dataset(table, columns[:-1], columns[-1], credit)


def madeup() -> Dataset:
    """The handbook's 100 made-up rows, to six decimals."""
    return _shipped("madeup", "Cleveland, Grosse and Shyu (1992)", "one", "two", "response")


def gas() -> Dataset:
    """NOx in the exhaust of a petrol engine against the equivalence ratio E; 22 runs."""
    return _shipped("gas", "Brinkman (1981)", "E", "NOx")


def ethanol() -> Dataset:
    """NOx against the compression ratio C and the equivalence ratio E; 88 runs on ethanol."""
    return _shipped("ethanol", "Brinkman (1981)", "C", "E", "NOx")


def air() -> Dataset:
    """Ozone in New York on 111 days. The response is its cube root; ``ozone`` is a column too."""
    credit = "Bruntz, Cleveland, Kleiner and Warner (1974)"
    data = _shipped("air", credit, "radiation", "temperature", "wind", "ozone")
    columns = {**data.columns, "cbrt_ozone": np.cbrt(data.y)}
    return Dataset(columns, data.predictors, "cbrt_ozone", credit)


def rubber() -> Dataset:
    """Abrasion loss against hardness and tensile strength; 30 specimens."""
    return _shipped("rubber", "Davies (1957)", "hardness", "tensile_strength", "loss")


def galaxy(path: PathLike | None = None) -> Dataset:
    """Velocities in NGC 7531. They are not shipped: pass a table of the three columns."""
    columns = ("east_west", "north_south", "velocity")
    if path is None:
        raise LoessError(f"The galaxy data are not shipped. Pass a file of {', '.join(columns)}.")
    return Dataset(read_table(path, columns).columns, columns[:2], columns[2], "Buta (1987)")
