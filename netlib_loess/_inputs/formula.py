"""Model formulas, parsed and evaluated by formulaic.

A formula is saved with its model and evaluated again after loading, so it may hold only arithmetic
and known functions: opening someone's file must not run their code.
"""

from __future__ import annotations

import ast
import copy
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.messages import LoessError, require
from .._base.numbers import Floats, as_vector
from .frames import as_array, column_of

_NUMPY_FUNCTIONS = {
    name: getattr(np, name) for name in ("abs", "sqrt", "cbrt", "sin", "cos", "log1p")
}
_FUNCTIONS = {"I", "log", "log2", "log10", "exp", "center", "scale", *_NUMPY_FUNCTIONS}
_QUOTED = re.compile(r"`([^`]*)`")


@dataclass(frozen=True)
class Factor:
    text: str
    is_expression: bool


@dataclass(frozen=True)
class Part:
    """One side of a formula, or one of the pieces that ``|`` separates."""

    terms: list[tuple[Factor, ...]]
    intercept: bool

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(factor for term in self.terms for factor in term))


def _part(formula: Any) -> Part:
    terms = [
        tuple(Factor(f.expr, f.eval_method.value == "python") for f in term.factors)
        for term in formula
    ]
    constant = (Factor("1", False),)
    return Part([term for term in terms if term != constant], constant in terms)


def parse(text: str, columns: list[str]) -> tuple[Factor, list[Part]]:
    """The response, and the parts of the right side."""
    formulaic = require("formulaic", "formula")
    left, _, right = text.partition("~")
    if right.strip() == ".":
        used = set(re.findall(r"\w+", _QUOTED.sub(" ", left))) | set(_QUOTED.findall(left))
        right = " + ".join(f"`{name}`" for name in columns if name not in used)
    try:
        formula = formulaic.Formula(f"{left} ~ {right}", _ordering="none")
    except (formulaic.errors.FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise LoessError(f"The formula {text!r} cannot be read: {reason}") from None
    sides = getattr(formula, "lhs", None), getattr(formula, "rhs", None)
    if sides[0] is None or isinstance(sides[0], tuple) or len(_part(sides[0]).factors) != 1:
        raise LoessError(f"The formula {text!r} needs one response, as in 'y ~ a + b'.")
    parts = sides[1] if isinstance(sides[1], tuple) else (sides[1],)
    return _part(sides[0]).factors[0], [_part(part) for part in parts]


def _is_function(node: ast.expr) -> bool:
    if isinstance(node, ast.Attribute):
        in_numpy = isinstance(node.value, ast.Name) and node.value.id == "np"
        return in_numpy and isinstance(vars(np).get(node.attr), np.ufunc)
    return isinstance(node, ast.Name) and node.id in _FUNCTIONS


def _variables(node: ast.expr) -> set[str]:
    """Raises ValueError at anything but arithmetic on columns."""
    match node:
        case ast.Name(id=name):
            return {name}
        case ast.Constant(value=int() | float()):
            return set()
        case ast.UnaryOp(operand=operand):
            return _variables(operand)
        case ast.BinOp(left=left, op=operator, right=right):
            found = _variables(left) | _variables(right)
            if found or not isinstance(operator, (ast.Pow, ast.LShift)):  # no giant integers
                return found
        case ast.Compare(left=left, comparators=[right]):
            return _variables(left) | _variables(right)
        case ast.Call(func=function, args=arguments, keywords=[]) if _is_function(function):
            return set().union(*map(_variables, arguments))
    raise ValueError


def variables(expression: str) -> list[str]:
    """The columns that an expression reads."""
    quoted = {f"_quoted{i}": name for i, name in enumerate(_QUOTED.findall(expression))}
    stand_ins = iter(quoted)
    try:
        tree = ast.parse(_QUOTED.sub(lambda _: next(stand_ins), expression), mode="eval")
        if "`" not in _QUOTED.sub("", expression) and not set("#'\"\n") & set(expression):
            return sorted(quoted.get(name, name) for name in _variables(tree.body))
    except (ValueError, SyntaxError, RecursionError):
        pass
    raise LoessError(
        f"The term {expression!r} uses more than arithmetic, np's elementwise functions and "
        f"{', '.join(sorted(_FUNCTIONS))}. Compute it as a column first."
    )


def evaluate(
    expression: str, frame: dict[str, Any], owner: str, state: dict[str, Any] | None = None
) -> tuple[Floats, dict[str, Any]]:
    """The values, and what ``center`` and ``scale`` must remember for new data."""
    formulaic, pandas = require("formulaic", "formula"), require("pandas", "formula")
    columns = {
        name: as_vector(as_array(column_of(frame, name, owner), name), f"Column {name!r}")
        for name in variables(expression)
    }
    spec = formulaic.ModelSpec(
        formula=formulaic.Formula(f"0 + {{({expression}) + 0.0}}"),
        na_action="ignore",
        transform_state=copy.deepcopy(state or {}),
    )
    try:
        with np.errstate(all="ignore"):
            matrix = spec.get_model_matrix(pandas.DataFrame(columns), context=_NUMPY_FUNCTIONS)
    except (formulaic.errors.FormulaicError, ValueError) as error:
        raise LoessError(f"The term {expression!r} cannot be computed: {error}") from None
    learned = {
        call: {key: np.asarray(value).tolist() for key, value in values.items()}
        for call, values in matrix.model_spec.transform_state.items()
    }
    return as_vector(np.asarray(matrix), expression), learned
