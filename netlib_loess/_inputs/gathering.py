"""The one gather: the arguments of any fit are read, lined up by their labels, and checked."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats
from .axes import BARE
from .data import Data
from .formula.terms import Factor, Part, parse_formula
from .frames import Frame
from .groups import Groups, groups_of, label_columns, names_in
from .labels import Labels
from .reading import as_frame, read, read_column
from .rows import MISSING, incomplete_rows, rows_without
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
        own = self.schema.names if self.schema else ()
        return tuple(":".join(own[j] for j in product) or "Intercept" for product in self.products)

    def design(self, variables: Floats) -> Floats:
        return np.column_stack([variables[:, list(product)].prod(1) for product in self.products])


class Gathered(NamedTuple):
    """Beside the data is what only some entries take, over the same rows."""

    data: Data
    stack: Stack
    groups: Groups | None
    regressors: Regressors
    z: Floats | None  # the variables of the regressors


_INTERCEPT_ALONE = Regressors()


def frame_of(data: Any) -> Frame:
    if (frame := as_frame(data)) is None:
        given = "" if data is None else f" It is a {type(data).__name__}."
        hint = " Pass its .columns." if hasattr(data, "columns") else ""
        raise LoessError(
            f"Formulas and column names need data=, a frame or a mapping of columns.{given}{hint}"
        )
    return frame


def look_up(value: Any, data: Any) -> Any:
    """A column name stands for that column of ``data``, and several for a frame of them."""
    if isinstance(value, str):
        return read_column(frame_of(data), value, "data")
    if data is None or not (names := names_in(value)):
        return value
    frame = frame_of(data)
    return Frame(names, lambda place: frame.column(names[place], "data"), frame.library)


def learn_predictors(x: Any, data: Any, owner: str = "x") -> tuple[Schema, Values]:
    is_column = isinstance(x, str)
    return Schema.learn(look_up([x], frame_of(data)) if is_column else look_up(x, data), owner)


def _learn_factors(part: Part, data: Frame, owner: str, missing: str) -> tuple[Schema, Values]:
    return Schema.of([Variable.learn_from(factor, data, missing) for factor in part.factors], owner)


def _read_response(y: Any, data: Any, missing: str) -> Values:
    if y is None:
        raise LoessError("y is missing. Pass the response, or a formula such as 'y ~ a + b'.")
    if isinstance(y, Factor) and y.term is not None:
        found = Variable.learn_from(y, data, missing)[1]
    elif isinstance(y, (Factor, str)):
        found = look_up(y if isinstance(y, str) else y.text, data)
    else:
        return read(look_up(y, data), "y")
    return replace(found, owner="y", library=data.library)


def _from_formula(
    text: str, data: Frame, by: Any, takes_z: bool, missing: str
) -> tuple[Factor, tuple[Schema, Values], Regressors, Values | None]:
    reserved = [*data.all_names[len(data.names) :], *names_in([by] if isinstance(by, str) else by)]
    response, (*outer, inner) = parse_formula(text, data.all_names, reserved)
    if outer and not takes_z:
        raise LoessError(
            "A formula with | is a varying-coefficient model. Use local.fit; or for a fit to each "
            "group, smooth with by=."
        )
    part = outer[0] if outer else Part([], True)
    products = [()] * part.intercept + [tuple(map(part.factors.index, t)) for t in part.terms]
    schema, z = _learn_factors(part, data, "z", missing) if part.terms else (None, None)
    return (
        response,
        _learn_factors(inner, data, "x", missing),
        Regressors(schema, tuple(products)),
        z,
    )


def _read_model(
    x: Any, y: Any, z: Any, data: Any, by: Any, takes_z: bool, missing: str
) -> tuple[Any, tuple[Schema, Values], Regressors, Values | None]:
    """The response, still unread; the predictors; and the regressors with their variables."""
    if isinstance(x, str) and "~" in x:
        if y is not None:
            raise LoessError(
                "A formula names the response itself. Leave y out and pass data=frame."
            )
        if z is not None:
            raise LoessError("A formula names z itself, as in 'y ~ z | x'. Leave z out.")
        return _from_formula(x, frame_of(data), by, takes_z, missing)
    predictors = learn_predictors(x, data)
    if z is None:
        return y, predictors, _INTERCEPT_ALONE, None
    schema, z = learn_predictors(z, data, "z")
    return y, predictors, Regressors(schema, ((), *((j,) for j in range(len(schema.names))))), z


def _check_weights(weights: Floats) -> None:
    for place in np.argwhere(weights < 0)[:1]:
        raise LoessError(
            f"weights is negative ({weights[tuple(place)]:g}) in row {place[-1]} (counting from "
            "0). Use 0 to leave a row out."
        )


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
    """With an ``axis``, y holds many series, and that axis of it runs along x. Each keeps its gaps,
    and with ``keeps_gaps`` so do weights that they share.

    Values are checked before any row is dropped, so that messages give the caller's row numbers.
    """
    check_choice("missing", missing, MISSING)
    data = None if data is None else as_frame(data) or data
    y, (schema, predictors), regressors, z = _read_model(x, y, z, data, by, takes_z, missing)
    response, n = _read_response(y, data, missing), len(predictors.array)
    weights = None if weights is None else read(look_up(weights, data), "weights")
    keys = [] if by is None else label_columns(by, data, n, by_name)

    stack = Stack.of(response, axis, n)
    if weights is not None:
        weights = stack.matching(weights)
        schema.weight_unit = weights.unit and weights.unit.text
    if z is not None:
        z.check_length(n)
    rows_axis = stack.rows_axis([predictors, z, weights, *keys])
    library = predictors.library or response.library
    labels = Labels(library or "pandas", rows_axis) if library or rows_axis is not BARE else None

    x, y = predictors.array, stack.rows_last(stack.y)
    gaps = [incomplete_rows(x, missing, "x", schema), stack.incomplete_rows(y, missing, "y")]
    if z is not None:
        gaps.append(incomplete_rows(z.array, missing, "z", regressors.schema))
    if groups := groups_of(keys) if keys else None:
        gaps.append(incomplete_rows(np.where(groups.number < 0, np.nan, 0), missing, by_name))
    if weights is not None:
        _check_weights(weights := stack.rows_last(weights))
        unweighted = stack.incomplete_rows(weights, missing, "weights")
        gaps.append(None if keeps_gaps else unweighted)
    rows = rows_without(gaps)

    name = "y" if response.name is None else str(response.name)
    weights = None if weights is None else rows.take(weights, -1)
    found = Data(schema, name, rows.take(x), rows.take(y, -1), weights, rows, missing, labels)
    if not len(found.x):
        cause = "Every row has a missing value" if n else "x and y have no rows"
        raise LoessError(f"{cause}. Pass some data.")
    if axis is None and weights is not None and not weights.any():
        raise LoessError("All weights are zero. Give some rows a positive weight.", 121)
    groups = groups and groups._replace(number=rows.take(groups.number))
    return Gathered(found, stack, groups, regressors, z and rows.take(z.array))
