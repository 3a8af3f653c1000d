"""The tree of an expression, and its text."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

# R's precedence, loosest first. Python's spellings keep the place that they have in Python.
_LEVELS = (
    ("|",),
    ("&",),
    ("!",),
    ("<", "<=", ">", ">=", "==", "!="),
    ("+", "-"),
    ("*", "/", "//", "%"),
    ("%%", "%/%", "%in%"),
    (":",),
    (),  # signs
    ("^", "**"),
)
LEVEL = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
NOT = LEVEL["!"]
COMPARISON = LEVEL["<"]
POWER = LEVEL["^"]
SIGN = POWER - 1
ATOM = POWER + 1


@dataclass(frozen=True)
class Number:
    value: float
    text: str


@dataclass(frozen=True)
class Name:
    name: str
    quoted: bool = False


@dataclass(frozen=True)
class Call:
    """A call of a function. Each argument has its keyword, or None."""

    function: str
    arguments: tuple[tuple[str | None, Node], ...]


@dataclass(frozen=True)
class Prefix:
    operator: str
    operand: Node


@dataclass(frozen=True)
class Chain:
    """Operators of one level, applied from the left. A long sum thus makes no deep tree."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


Node = Number | Name | Call | Prefix | Chain


def level_of(node: Node) -> int:
    """Return how tightly a node's outermost operator binds."""
    if isinstance(node, Chain):
        return LEVEL[node.rest[0][0]]
    if isinstance(node, Prefix):
        return level_of_prefix(node.operator)
    return ATOM


def level_of_prefix(operator: str) -> int:
    if operator == "!":
        return NOT
    return SIGN


def chain(first: Node, rest: list[tuple[str, Node]]) -> Chain:
    """Return a chain. If ``first`` is one that the rest can go on from, they make one."""
    level = LEVEL[rest[0][0]]
    if isinstance(first, Chain) and level_of(first) == level and level not in (COMPARISON, POWER):
        return Chain(first.first, (*first.rest, *rest))
    return Chain(first, tuple(rest))


def walk(node: Node) -> Iterator[Node]:
    """Yield a node and all those below it."""
    yield node
    match node:
        case Call():
            children = [argument for _, argument in node.arguments]
        case Prefix():
            children = [node.operand]
        case Chain():
            children = [node.first, *(operand for _, operand in node.rest)]
        case _:
            children = []
    for child in children:
        yield from walk(child)


def columns_of(node: Node) -> list[str]:
    return list(dict.fromkeys(each.name for each in walk(node) if isinstance(each, Name)))


def _exact_number(value: float) -> str:
    """Return a text that no column's name can change the meaning of, as one could that of Inf."""
    if math.isinf(value):
        return "1e999"
    if math.isnan(value):
        return "np.nan"
    return repr(value)


def text_of(node: Node, exact: bool = False) -> str:
    """Return a node as it was typed, with regular spacing.

    The ``exact`` text is one for all spellings, and means the same whatever columns there are.
    """
    match node:
        case Number() if exact:
            return _exact_number(node.value)
        case Number():
            return node.text
        case Name() if exact or node.quoted:
            return f"`{node.name}`"
        case Name():
            return node.name
        case Prefix():
            return node.operator + _text_of_operand(node.operand, SIGN, exact)
        case Call(function="{"):
            return "{" + text_of(node.arguments[0][1], exact) + "}"
        case Call():
            return _text_of_call(node, exact)
    return _text_of_chain(node, exact)


def _text_of_operand(node: Node, least: int, exact: bool) -> str:
    """Return a node's text, in parentheses if it binds less tightly than the level ``least``."""
    text = text_of(node, exact)
    if level_of(node) < least:
        return f"({text})"
    return text


def _text_of_call(call: Call, exact: bool) -> str:
    shown = []
    for keyword, argument in call.arguments:
        text = text_of(argument, exact)
        if keyword:
            text = f"{keyword} = {text}"
        shown.append(text)
    return f"{call.function}({', '.join(shown)})"


def _text_of_chain(node: Chain, exact: bool) -> str:
    """Return the text of a chain, with parentheses only where they are needed."""
    # The least levels that need no parentheses, to the left and to the right of an operator.
    level = level_of(node)
    left = level
    right = level + 1
    if level == COMPARISON:
        left = level + 1
    elif level == POWER:  # it is applied from the right
        left = ATOM
        right = POWER

    def operand(child: Node, least: int) -> str:
        if level < NOT and level_of(child) == COMPARISON:  # Python's & and | bind more tightly
            least = ATOM
        return _text_of_operand(child, least, exact)

    parts = [operand(node.first, left)]
    for operator, child in node.rest:
        if exact and operator == "^":
            operator = "**"
        if operator not in ("^", ":"):
            operator = f" {operator} "
        parts += [operator, operand(child, right)]
    return "".join(parts)
