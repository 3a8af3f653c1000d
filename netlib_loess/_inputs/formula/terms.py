"""The algebra of a formula's right side (Wilkinson and Rogers 1973), which lists its terms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ..._base.messages import OVER_LIMIT, LoessError, LoessWarning, warn
from .evaluation import check
from .nodes import LEVEL, Call, Chain, Name, Node, Number, Prefix, columns_of, text_of
from .parser import Parser

MAX_TERMS = 10_000
_MAX_WORK = 10**6
_OPERATORS = {"+", "-", "*", "/", ":", "%in%", "^", "**"}


@dataclass(frozen=True)
class Factor:
    """A column, or with a ``term`` something computed. Two spellings of one are equal."""

    key: str
    text: str = field(compare=False)
    term: Node | None = field(compare=False)

    @classmethod
    def of(cls, node: Node) -> Factor:
        while isinstance(node, Call) and node.function == "{":
            node = node.arguments[0][1]
        if isinstance(node, Name):
            return cls(text_of(node, exact=True), node.name, None)
        check(node)
        return cls(text_of(node, exact=True), text_of(node), node)


Term = tuple[Factor, ...]


@dataclass(frozen=True)
class Part:
    """The right side of a formula, or one of the pieces that ``|`` separates."""

    terms: list[Term]
    intercept: bool

    @property
    def factors(self) -> list[Factor]:
        return list(_joined(*self.terms))


def _joined(*terms: Term) -> Term:
    """Return the product of some terms: their factors, each once."""
    return tuple(dict.fromkeys(factor for term in terms for factor in term))


class _Expansion:
    """Expands one side of a formula into its terms. ``others`` are those that a dot stands for."""

    def __init__(self, parser: Parser, others: list[Term]) -> None:
        self.parser = parser
        self.others = others
        self.intercept = True
        self.work = 0

    def _spend(self, work: int, terms: int = 0) -> None:
        """Count work done, and refuse a formula that takes too much or has too many terms."""
        self.work += work
        if terms > MAX_TERMS or self.work > _MAX_WORK:
            raise self.parser.fail(
                f"it expands past the limit of {MAX_TERMS:,} terms. Join the predictors with +",
                OVER_LIMIT,
            )

    def _distinct(self, terms: Iterable[Term]) -> list[Term]:
        found: dict[frozenset[Factor], Term] = {}
        for term in terms:
            found.setdefault(frozenset(term), term)
            self._spend(len(term), len(found))
        return list(found.values())

    def _products(self, left: list[Term], right: list[Term]) -> list[Term]:
        return self._distinct(_joined(a, b) for a in left for b in right)

    def _power(self, base: list[Term], exponent: Node) -> list[Term]:
        if not (isinstance(exponent, Number) and exponent.value >= 1):
            raise self._arithmetic(exponent)
        power = base
        order = 2
        while order <= exponent.value:
            higher = self._products(power, base)
            if len(higher) == len(power):  # no higher power adds a term
                break
            power = higher
            order += 1
        return power

    def _arithmetic(self, node: Node) -> LoessError:
        """Return the error for a node that stands among the terms and cannot be one."""
        text = text_of(node)[:60]
        if text.isalpha():
            return LoessError(f"data has no column {text!r}. Check the formula's spelling.")
        return self.parser.fail(
            f"{text} cannot stand among its terms. Put arithmetic inside I(), as in I(a / 10), "
            "and `backticks` around a name that is a number"
        )

    def _combined(self, left: list[Term], operator: str, node: Node, adding: bool) -> list[Term]:
        """Return the terms that an operator makes of those to its left and the node after it."""
        if operator in ("^", "**"):
            return self._power(left, node)
        if operator not in "+-" and isinstance(node, Number) and (operator, node.value) != (":", 1):
            raise self._arithmetic(node)
        if operator == "-":
            adding = not adding
        right = self.terms(node, adding)
        if operator == "+":
            return left + right
        if operator == "-":
            removed = set(map(frozenset, right))
            return [term for term in left if frozenset(term) not in removed]
        if operator == ":":
            return self._products(left, right or [()])
        if operator == "*":
            return self._distinct(left + right + self._products(left, right))
        if operator == "/":
            return self._distinct(left + self._products([_joined(*left)], right))
        return self._products([_joined(*right)], left)  # %in%

    def terms(self, node: Node, adding: bool = True) -> list[Term]:
        """Return the terms that a node expands to.

        ``adding`` is false for what is being taken away, where 1 removes the intercept.
        """
        if node == Name("."):
            return self.others
        if isinstance(node, Number):
            if node.text not in ("0", "1"):
                raise self._arithmetic(node)
            self.intercept = adding == bool(node.value)
            return []
        if isinstance(node, Prefix) and node.operator in "+-":
            return self._combined([], node.operator, node.operand, adding)
        if not isinstance(node, Chain):
            return [(Factor.of(node),)]
        operators = {operator for operator, _ in node.rest}
        if not operators & _OPERATORS:  # such as a comparison, which is one factor
            return [(Factor.of(node),)]
        odd = operators - _OPERATORS
        if odd:
            raise self.parser.fail(f"{min(odd)} is arithmetic. Put it inside I()")
        terms = self.terms(node.first, adding)
        for operator, operand in node.rest:
            self._spend(len(terms))
            terms = self._combined(terms, operator, operand, adding)
        return self._distinct(terms)


def parse_formula(
    text: str, columns: Sequence[str], reserved: Sequence[str] = ()
) -> tuple[Factor, list[Part]]:
    """Return the response, which is plain arithmetic, and the parts of the right side.

    The ``reserved`` columns may be named, but a dot does not stand for them.
    """
    parser = Parser(text, set(columns))
    if parser.take("~"):
        raise LoessError(f"The formula {text[:200]!r} needs one response, as in 'y ~ a + b'.")
    left = parser.expression()
    parser.expect("~")
    sides = [parser.expression(LEVEL["|"] + 1)]
    if parser.take("|"):
        sides.append(parser.expression(LEVEL["|"] + 1))
    if parser.take("|"):
        raise LoessError(f"The formula {text[:200]!r} has more than one |. Write 'y ~ z | x'.")
    parser.finish()
    response = Factor.of(left)
    parts = []
    for place, side in enumerate(sides):
        elsewhere = [left, *sides[:place], *sides[place + 1 :]]
        taken = {name for node in elsewhere for name in columns_of(node)} | {*reserved}
        others: list[Term] = [
            (Factor.of(Name(name, True)),) for name in columns if name not in taken
        ]
        expansion = _Expansion(parser, others)
        terms = expansion.terms(side)
        if response in _joined(*terms):
            warn(
                f"The response {response.text} is on the right side of the formula too, and is "
                "left out there.",
                LoessWarning,
            )
            terms = [tuple(factor for factor in term if factor != response) for term in terms]
            terms = list(dict.fromkeys(filter(None, terms)))
        parts.append(Part(terms, expansion.intercept))
    return response, parts
