"""The one gather: the arguments of any fit are read, lined up by their labels, and checked."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._base.messages import Doubt, LoessError, check_choice, held_back, warn_of
from .._base.numbers import Floats
from .axes import BARE
from .data import Data
from .formula.terms import Factor, Part, parse_formula
from .frames import Frame
from .groups import Groups, groups_of, label_columns, names_in
from .labels import Labels
from .reading import as_frame, read, read_column
from .rows import ALL_ROWS, MISSING, incomplete_rows, rows_without
from .schema import Schema
from .series import Stack
from .values import Values
from .variables import Variable


class Regressors(NamedTuple):
    """The columns of z, as products of variables; the empty product is the intercept."""

    schema: Schema | None = None
    products: tuple[tuple[int, ...], ...] = ((),)

    @property
    def names(self) -> tuple[str, ...]:
        own: tuple[str, ...] = ()
        if self.schema is not None:
            own = self.schema.names
        return tuple(":".join(own[j] for j in product) or "Intercept" for product in self.products)

    def design(self, variables: Floats) -> Floats:
        """Return a column for each product, from the variables' values, (n, q)."""
        return np.column_stack([variables[:, list(product)].prod(1) for product in self.products])


class Gathered(NamedTuple):
    """The data, and what only some entries take, over the same rows."""

    data: Data
    stack: Stack
    groups: Groups | None
    regressors: Regressors
    z: Floats | None  # the variables of the regressors


def frame_of(data: Any) -> Frame:
    """Return the columns of ``data=``, or refuse an object that has none."""
    frame = as_frame(data)
    if frame is not None:
        return frame
    message = "Formulas and column names need data=, a frame or a mapping of columns."
    if data is not None:
        message += f" It is a {type(data).__name__}."
    if hasattr(data, "columns"):
        message += " Pass its .columns."
    raise LoessError(message)


def look_up(value: Any, data: Any) -> Any:
    """Return the column of ``data`` for a name, or a frame for several; else the value."""
    if isinstance(value, str):
        return read_column(frame_of(data), value, "data")
    if data is None:
        return value
    names = names_in(value)
    if not names:
        return value
    frame = frame_of(data)
    return Frame(names, lambda place: frame.column(names[place], "data"), frame.library)


def learn_predictors(x: Any, data: Any, owner: str = "x") -> tuple[Schema, Values]:
    """Return the schema and the (n, p) floats of x, which may be names of columns in ``data``."""
    if isinstance(x, str):
        x = look_up([x], frame_of(data))
    elif data is not None:
        x = look_up(x, data)
    return Schema.learn(x, owner)


class _Formula(NamedTuple):
    """What a formula says, given the names of the data's columns."""

    response: Factor
    predictors: list[Factor]
    has_bar: bool
    z: list[Factor]  # the variables to the left of a bar
    products: tuple[tuple[int, ...], ...]  # of those, as in Regressors
    doubts: list[Doubt]


class _Arguments(NamedTuple):
    """The parts of a model, from a formula or from separate arguments."""

    schema: Schema
    x: Values  # (n, p) floats
    y: Values
    regressors: Regressors = Regressors()
    z: Values | None = None


@lru_cache(maxsize=64)
def _formula_of(text: str, columns: tuple[str, ...], reserved: tuple[str, ...]) -> _Formula:
    """Parse a formula. That takes longer than a small fit, and programs repeat their formulas."""
    with held_back() as doubts:
        response, (*outer, inner) = parse_formula(text, columns, reserved)
    part = Part([], intercept=True)  # what stands to the left of a bar
    if outer:
        part = outer[0]
    products = [tuple(map(part.factors.index, term)) for term in part.terms]
    if part.intercept:
        products.insert(0, ())
    return _Formula(response, inner.factors, bool(outer), part.factors, tuple(products), doubts)


def _learn_factors(
    factors: list[Factor], data: Frame, owner: str, missing: str
) -> tuple[Schema, Values]:
    return Schema.of([Variable.learn_from(factor, data, missing) for factor in factors], owner)


def _as_response(column: Values, data: Frame) -> Values:
    """Return a column that was just made from the data, as messages call it."""
    column.owner = "y"
    column.library = data.library
    return column


def _from_formula(text: str, data: Frame, by: Any, takes_z: bool, missing: str) -> _Arguments:
    """Return the parts of the model that a formula describes, read from the data."""
    reserved = data.all_names[len(data.names) :]  # a dot does not stand for these
    if isinstance(by, str):
        reserved.append(by)
    elif by is not None:
        reserved += names_in(by)
    formula = _formula_of(text, tuple(data.all_names), tuple(reserved))
    if formula.doubts:
        warn_of(formula.doubts)
    if formula.has_bar and not takes_z:
        raise LoessError(
            "A formula with | is a varying-coefficient model. Use local.fit; or for a fit to each "
            "group, smooth with by=."
        )
    z_schema = None
    z = None
    if formula.z:
        z_schema, z = _learn_factors(formula.z, data, "z", missing)
    schema, x = _learn_factors(formula.predictors, data, "x", missing)
    if formula.response.term is None:
        y = read_column(data, formula.response.text, "data")
    else:
        _, y = Variable.learn_from(formula.response, data, missing)
    return _Arguments(schema, x, _as_response(y, data), Regressors(z_schema, formula.products), z)


def _from_arguments(x: Any, y: Any, z: Any, data: Any) -> _Arguments:
    """Return the parts of a model that is given as arrays, or as names of columns."""
    schema, predictors = learn_predictors(x, data)
    if y is None:
        raise LoessError("y is missing. Pass the response, or a formula such as 'y ~ a + b'.")
    response = read(look_up(y, data), "y")
    if isinstance(y, str):
        response = _as_response(response, data)
    if z is None:
        return _Arguments(schema, predictors, response)
    z_schema, variables = learn_predictors(z, data, "z")
    each_alone = [(j,) for j in range(len(z_schema.variables))]
    return _Arguments(
        schema, predictors, response, Regressors(z_schema, ((), *each_alone)), variables
    )


def _check_weights(weights: Floats) -> None:
    is_negative = weights < 0
    if is_negative.any():
        place = tuple(np.argwhere(is_negative)[0])
        raise LoessError(
            f"weights is negative ({weights[place]:g}) in row {place[-1]} (counting from 0). Use 0 "
            "to leave a row out."
        )


def _check_has_rows(data: Data, given_rows: int, has_many_series: bool) -> None:
    if not given_rows:
        raise LoessError("x and y have no rows. Pass some data.")
    if not len(data.x):
        raise LoessError("Every row has a missing value. Pass some data.")
    if not has_many_series and data.weights is not None and not data.weights.any():
        raise LoessError("All weights are zero. Give some rows a positive weight.", 121)


def gather(
    x: Any,
    y: Any,
    weights: Any = None,
    data: Any = None,
    missing: str = "raise",
    *,
    axis: Any = None,
    by: Any = None,
    by_name: str = "by",
    z: Any = None,
    takes_z: bool = False,
    keeps_gaps: bool = False,
) -> Gathered:
    """Read the arguments of any fit, line them up, and return their complete rows as floats.

    With an ``axis``, y holds many series, and that axis of it runs along x. Each keeps its gaps,
    and with ``keeps_gaps`` so do weights that they share.
    """
    check_choice("missing", missing, MISSING)
    if data is not None:
        data = as_frame(data) or data

    # Read each argument.
    if not (isinstance(x, str) and "~" in x):
        model = _from_arguments(x, y, z, data)
    elif y is not None:
        raise LoessError("A formula names the response itself. Leave y out and pass data=frame.")
    elif z is not None:
        raise LoessError("A formula names z itself, as in 'y ~ z | x'. Leave z out.")
    else:
        model = _from_formula(x, frame_of(data), by, takes_z, missing)
    schema, predictors, response, regressors, z = model
    n = len(predictors.array)
    if weights is not None:
        weights = read(look_up(weights, data), "weights")
    keys = []
    if by is not None:
        keys = label_columns(by, data, n, by_name)

    # Line them up, and keep the labels of their rows.
    stack = Stack.of(response, axis, n)
    if weights is not None:
        weights = stack.matching(weights)
        schema.weight_unit = weights.unit_text
    if z is not None:
        z.check_length(n)
    rows_axis = stack.rows_axis([predictors, z, weights, *keys])
    library = predictors.library or response.library
    labels = None
    if library or rows_axis is not BARE:
        labels = Labels(library or "pandas", rows_axis)

    # Check the values before any row is dropped, so that messages give the caller's row numbers.
    x = predictors.array
    y = stack.rows_last(stack.y)
    gaps = [incomplete_rows(x, missing, "x", schema), stack.incomplete_rows(y, missing, "y")]
    if z is not None:
        z = z.array
        gaps.append(incomplete_rows(z, missing, "z", regressors.schema))
    groups = None
    if keys:
        groups = groups_of(keys)
        gaps.append(incomplete_rows(np.where(groups.number < 0, np.nan, 0), missing, by_name))
    if weights is not None:
        weights = stack.rows_last(weights)
        _check_weights(weights)
        unweighted = stack.incomplete_rows(weights, missing, "weights")
        if not keeps_gaps:
            gaps.append(unweighted)

    # Drop the rows that have a gap.
    rows = rows_without(gaps)
    if rows is not ALL_ROWS:
        x = rows.take(x)
        y = rows.take(y, -1)
        if weights is not None:
            weights = rows.take(weights, -1)
        if z is not None:
            z = rows.take(z)
        if groups is not None:
            groups = groups._replace(number=rows.take(groups.number))
    name = "y"
    if response.name is not None:
        name = str(response.name)
    found = Data(schema, name, x, y, weights, rows, missing, labels)
    _check_has_rows(found, n, has_many_series=stack.many)
    return Gathered(found, stack, groups, regressors, z)
