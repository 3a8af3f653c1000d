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
NOT, COMPARISON, SIGN, POWER, ATOM = 2, 3, 8, 9, 10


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
    """Each argument has its keyword, or None."""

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
    if isinstance(node, Chain):
        return LEVEL[node.rest[0][0]]
    if isinstance(node, Prefix):
        return NOT if node.operator == "!" else SIGN
    return ATOM


def chain(first: Node, rest: list[tuple[str, Node]]) -> Chain:
    level = LEVEL[rest[0][0]]
    if isinstance(first, Chain) and level_of(first) == level and level not in (COMPARISON, POWER):
        return Chain(first.first, (*first.rest, *rest))
    return Chain(first, tuple(rest))


def walk(node: Node) -> Iterator[Node]:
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


def _number(value: float) -> str:
    return "1e999" if math.isinf(value) else "np.nan" if math.isnan(value) else repr(value)


def text_of(node: Node, exact: bool = False) -> str:
    """As typed, with regular spacing. The ``exact`` text is the same for every spelling, and means
    the same whatever columns there are."""

    def inner(child: Node, least: int) -> str:
        text = text_of(child, exact)
        return f"({text})" if level_of(child) < least else text

    match node:
        case Number():
            return _number(node.value) if exact else node.text
        case Name():
            return f"`{node.name}`" if exact or node.quoted else node.name
        case Prefix():
            return node.operator + inner(node.operand, SIGN)
        case Call(function="{"):
            return f"{{{text_of(node.arguments[0][1], exact)}}}"
        case Call():
            shown = [(f"{k} = " if k else "") + text_of(a, exact) for k, a in node.arguments]
            return f"{node.function}({', '.join(shown)})"
    level = level_of(node)
    left, right = {COMPARISON: (level + 1,) * 2, POWER: (ATOM, POWER)}.get(
        level, (level, level + 1)
    )

    def operand(child: Node, least: int) -> str:
        in_logic = level < NOT and level_of(child) == COMPARISON  # as Python needs it
        return inner(child, ATOM if in_logic else least)

    parts = [operand(node.first, left)]
    for operator, child in node.rest:
        spelled = "**" if exact and operator == "^" else operator
        parts += [spelled if spelled in "^:" else f" {spelled} ", operand(child, right)]
    return "".join(parts)
