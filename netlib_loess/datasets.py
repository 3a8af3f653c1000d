"""Small data sets from the loess handbook and papers, to try things on.

Rows keep their published order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._base.files import PathLike, installed_file
from ._base.messages import LoessError
from ._base.numbers import Floats
from ._tables.reader import read_table
from ._tables.sheets.text import read_bytes

__all__ = ["Dataset", "air", "ethanol", "galaxy", "gas", "madeup", "rubber"]


@dataclass(frozen=True, eq=False)
class Dataset:
    """A table, and which of its columns a published analysis fitted.

    Attributes
    ----------
    columns : dict of ndarray
        The values by name. Pass it as ``data=``, or to ``pandas.DataFrame``.
    predictors : tuple of str
        The names of the columns of `x`.
    response : str
        The name of `y`.
    credit : str
        Who published the data.
    """

    columns: dict[str, Floats]
    predictors: tuple[str, ...]
    response: str
    credit: str

    @property
    def x(self) -> Floats:
        """The predictors, with a column for each."""
        return np.column_stack([self.columns[name] for name in self.predictors])

    @property
    def y(self) -> Floats:
        """The response."""
        return self.columns[self.response].copy()


def _shipped(name: str, credit: str, *columns: str) -> Dataset:
    """Return a data set of the package's own. The last of the columns is the response."""
    table = read_table(installed_file("_data", f"{name}.csv"), columns).columns
    return Dataset(table, columns[:-1], columns[-1], credit)


def madeup() -> Dataset:
    """Give the 100 made-up rows of the handbook, to six decimals.

    Returns
    -------
    Dataset
        The predictors ``one`` and ``two``, and ``response``.
    """
    return _shipped("madeup", "Cleveland, Grosse and Shyu (1992)", "one", "two", "response")


def gas() -> Dataset:
    """Give 22 measurements of nitrogen oxides in the exhaust of a petrol engine.

    Returns
    -------
    Dataset
        The equivalence ratio ``E``, which says how rich the fuel mixture is, and the response
        ``NOx``.
    """
    return _shipped("gas", "Brinkman (1981)", "E", "NOx")


def ethanol() -> Dataset:
    """Give 88 measurements of nitrogen oxides in the exhaust of an engine that burned ethanol.

    Returns
    -------
    Dataset
        The compression ratio ``C``, the equivalence ratio ``E``, and the response ``NOx``.
    """
    return _shipped("ethanol", "Brinkman (1981)", "C", "E", "NOx")


def air() -> Dataset:
    """Give ozone and the weather in New York on 111 days.

    Returns
    -------
    Dataset
        The predictors ``radiation``, ``temperature`` and ``wind``; ``ozone``; and its cube root,
        ``cbrt_ozone``, which is the response.
    """
    credit = "Bruntz, Cleveland, Kleiner and Warner (1974)"
    data = _shipped("air", credit, "radiation", "temperature", "wind", "ozone")
    columns = {**data.columns, "cbrt_ozone": np.cbrt(data.y)}
    return Dataset(columns, data.predictors, "cbrt_ozone", credit)


def rubber() -> Dataset:
    """Give the abrasion loss of 30 specimens of rubber.

    Returns
    -------
    Dataset
        The predictors ``hardness`` and ``tensile_strength``, and the response ``loss``.
    """
    return _shipped("rubber", "Davies (1957)", "hardness", "tensile_strength", "loss")


def galaxy(path: PathLike | None = None) -> Dataset:
    """Read the velocities in the galaxy NGC 7531 from your own copy, as they are not shipped.

    Parameters
    ----------
    path : str or path-like
        A table with the columns ``east_west``, ``north_south`` and ``velocity``. The first two
        may be ``east.west`` and ``north.south``, as in the published file.

    Returns
    -------
    Dataset
        The two coordinates as predictors, and the velocity as the response.

    Raises
    ------
    LoessError
        If no path is given, or the file is not such a table.
    """
    columns = ("east_west", "north_south", "velocity")
    if path is None:
        raise LoessError(f"The galaxy data are not shipped. Pass a file of {', '.join(columns)}.")
    data = read_bytes(path)
    in_file = columns
    if b"east.west" in data:  # as S and R name them
        in_file = ("east.west", "north.south", "velocity")
    table = read_table(path, in_file, data=data).columns
    return Dataset(dict(zip(columns, table.values())), columns[:2], columns[2], "Buta (1987)")
