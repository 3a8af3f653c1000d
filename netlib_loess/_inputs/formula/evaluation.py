"""The values of a term."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.messages import LoessError
from ..._base.numbers import Floats
from ..._base.stored import require_that, typed
from .functions import FUNCTIONS, OPERATORS, PREFIXES, function_named
from .nodes import Call, Chain, Name, Node, Number, Prefix, columns_of, text_of, walk

State = dict[str, dict[str, Any]]
"""By the text of a call of ``center`` or ``scale``: the center and scale that it learned."""

_LEARNING = ("center", "scale")
_OF_ANGLES = ("sin", "cos", "tan")
_SWITCHES = ("TRUE", "T", "True", "FALSE", "F", "False")


def _refuse(term: Node, reason: str) -> LoessError:
    return LoessError(f"The term {text_of(term)[:200]!r} {reason}. Compute it as a column first.")


def _bound(call: Call, term: Node) -> dict[str, Node]:
    """Return the arguments by parameter, in the parameters' order.

    As in R, keywords are placed first.
    """
    function = function_named(call.function)
    if function is None:
        known = ", ".join(sorted(set(FUNCTIONS) - {"{"}))
        raise _refuse(
            term,
            f"calls {call.function}, which is not one of {known} or np's elementwise functions",
        )
    named = {keyword: argument for keyword, argument in call.arguments if keyword}
    positional = [argument for keyword, argument in call.arguments if not keyword]
    free = [parameter for parameter in function.parameters if parameter not in named]
    bound = dict(zip(free, positional)) | named
    needed = set(function.parameters[: function.required])
    if len(bound) < len(call.arguments) or not needed <= set(bound) <= set(function.parameters):
        raise _refuse(term, f"does not fit {call.function}({', '.join(function.parameters)})")
    return {name: bound[name] for name in function.parameters if name in bound}


def learning_calls(term: Node) -> list[Call]:
    """Return the term's calls of ``center`` and ``scale``."""
    return [node for node in walk(term) if isinstance(node, Call) and node.function in _LEARNING]


def _columns_passed_to(call: Call) -> list[str]:
    """Return the columns that are whole arguments of a call."""
    return [argument.name for _, argument in call.arguments if isinstance(argument, Name)]


def counted_columns(term: Node) -> set[str]:
    """Return the columns that stand only directly inside ``as.numeric``, and so may hold times."""
    uses = Counter(node.name for node in walk(term) if isinstance(node, Name))
    for node in walk(term):
        if isinstance(node, Call) and node.function == "as.numeric":
            uses.subtract(_columns_passed_to(node))
    return {name for name, count in uses.items() if not count}


def angle_columns(term: Node) -> set[str]:
    """Return the columns that are the whole argument of a sine, a cosine or a tangent."""
    columns: set[str] = set()
    for node in walk(term):
        if isinstance(node, Call) and node.function.removeprefix("np.") in _OF_ANGLES:
            columns.update(_columns_passed_to(node))
    return columns


def check(term: Node) -> None:
    """Refuse a term that cannot be evaluated, whatever its columns hold."""
    for node in walk(term):
        if isinstance(node, Call):
            _bound(node, term)
        elif isinstance(node, Chain):
            unknown = {operator for operator, _ in node.rest} - set(OPERATORS)
            if unknown:
                raise _refuse(term, f"has {min(unknown)} inside arithmetic")
        elif node == Name("."):
            raise _refuse(term, "has . inside arithmetic")
    if not columns_of(term):
        raise LoessError(f"The term {text_of(term)[:200]!r} uses no column. Leave it out.")


class _Evaluation:
    """One evaluation of a term on some columns."""

    def __init__(self, term: Node, columns: Mapping[str, Floats], state: State) -> None:
        self.term = term
        self.columns = columns
        self.state = state

    def values(self, node: Node) -> Floats:
        """Return a node's values: an array over the rows, or one number if it uses no column."""
        match node:
            case Number():
                found: Any = node.value
            case Name():
                found = self.columns[node.name]
            case Prefix():
                found = PREFIXES[node.operator](self.values(node.operand))
            case Chain():
                found = self.values(node.first)
                for operator, operand in node.rest:
                    found = OPERATORS[operator](found, self.values(operand))
            case Call() if node.function in _LEARNING:
                found = self._standardized(node)
            case Call():
                function = function_named(node.function)
                assert function is not None
                found = function.operation(*map(self.values, _bound(node, self.term).values()))
        return np.asarray(found, float)

    def _setting(self, node: Node | None) -> float | bool:
        """Return an argument of ``scale``: a number, or a switch, which is on if left out."""
        if node is None:
            return True
        if isinstance(node, Number) and node.text in _SWITCHES:
            return bool(node.value)
        if columns_of(node):
            raise _refuse(self.term, "gives scale a column where it takes a number, TRUE or FALSE")
        return float(self.values(node))

    def _learn(self, call: Call, x: Floats, given: dict[str, Node]) -> dict[str, Any]:
        """Return what a function keeps of the values that are not missing, as R's scale does."""
        known = x[~np.isnan(x)]
        center = self._setting(given.get("center"))
        scale: float | bool = False
        if call.function == "scale":
            scale = self._setting(given.get("scale"))
        ddof = float(self._setting(given.get("ddof")))
        if center is True:
            center = float(known.sum() / len(known))
        if scale is True:
            scale = float(np.sqrt(np.sum((known - center) ** 2) / max(1, len(known) - ddof)))
        divides_by_zero = scale is not False and scale == 0
        if len(known) and (divides_by_zero or not np.isfinite(center + scale)):
            what = "constant" if scale == 0 else "not finite"
            raise LoessError(f"{text_of(call)[:200]} is of values that are {what}. Mend them.")
        learned = {"ddof": ddof, "center": center, "scale": scale or None}
        if center is False:
            learned["center"] = None
        return learned

    def _standardized(self, call: Call) -> Floats:
        """Return the values of a call of ``center`` or ``scale``, which learns at its first use."""
        given = _bound(call, self.term)
        x = self.values(given["x"])
        key = text_of(call)
        if key not in self.state:
            self.state[key] = self._learn(call, np.atleast_1d(x), given)
        return (x - (self.state[key]["center"] or 0)) / (self.state[key]["scale"] or 1)


def evaluate(term: Node, columns: Mapping[str, Floats], state: State) -> Floats:
    """Return a term's values.

    What ``state`` lacks is learned from these columns, and added to it.
    """
    with np.errstate(all="ignore"):
        return _Evaluation(term, columns, state).values(term)


def check_state(term: Node | None, state: State) -> None:
    """Refuse a stored state that lacks some of what the term learned; it would learn anew."""
    calls = {}
    if term is not None:
        calls = {text_of(call): call for call in learning_calls(term)}
    require_that(set(state) == set(calls), "state")
    for key, call in calls.items():
        given = _bound(call, call)
        for name in ("center", "scale"):
            setting = given.get(name)
            is_off = isinstance(setting, Number) and not setting.value
            if (name, call.function) == ("scale", "center") or (is_off and not state[key][name]):
                require_that(not state[key][name], "state")
            else:
                value = typed(state[key][name], "state", int, float)
                require_that(abs(value) < 1e308 and (name == "center" or value), "state")
