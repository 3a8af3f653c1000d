"""From text to a tree, by R's grammar with a few of Python's spellings added."""

from __future__ import annotations

import math
import re
from collections.abc import Container

from ..._base.messages import BAD_INPUT, OVER_LIMIT, LoessError
from .nodes import (
    COMPARISON,
    LEVEL,
    POWER,
    SIGN,
    Call,
    Name,
    Node,
    Number,
    Prefix,
    chain,
    level_of_prefix,
)

MAX_LENGTH = 100_000
MAX_DEPTH = 50
_LETTER = r"""[^\s`'"#~+\-*/^%:|&!<>=,(){}\[\]]"""
_DIGITS = r"[0-9](?:_?[0-9])*"
_TOKEN = re.compile(
    rf"""\s*(?:
    (?P<number>0[xX][0-9a-fA-F]+
        |(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?[0-9]+)?)L?(?!{_LETTER})
    |(?P<name>{_LETTER}+)
    |`(?P<quoted>[^`]+)`
    |(?P<symbol>%%|%/%|%in%|\*\*|//|[<>=!]=|\S))""",
    re.VERBOSE,
)
_CONSTANTS = {"TRUE": 1.0, "T": 1.0, "True": 1.0, "FALSE": 0.0, "F": 0.0, "False": 0.0}
_CONSTANTS |= {"pi": math.pi, "np.pi": math.pi, "np.e": math.e}
_CONSTANTS |= {"Inf": math.inf, "np.inf": math.inf, "NA": math.nan, "np.nan": math.nan}


def number(text: str) -> Number:
    """Return the node of a number as it was typed, with its text in one regular spelling."""
    text = text.replace("_", "")
    if text[:2].lower() == "0x":
        if len(text) < 200:
            text = str(int(text, 16))
        else:
            text = "1e999"
    value = float(text)
    if text.isdigit() or math.isinf(value):
        return Number(value, text.lstrip("0") or "0")
    return Number(value, repr(value))


class Parser:
    """Reads one text, token by token. ``pi`` and its like are constants unless in ``columns``."""

    def __init__(self, text: str, columns: Container[str] = ()) -> None:
        if len(text) > MAX_LENGTH:
            raise LoessError(
                f"The formula has {len(text):,} characters, over the limit of {MAX_LENGTH:,}. "
                "Compute its terms as columns first.",
                OVER_LIMIT,
            )
        self._text = text
        self._columns = columns
        self._depth = 0
        found = _TOKEN.finditer(text.rstrip())
        # The kind and the text of each. The next one is the last, so that it can be popped.
        self._tokens = [(str(m.lastgroup), m[m.lastgroup or 0]) for m in found][::-1]

    def fail(self, reason: str, code: int = BAD_INPUT) -> LoessError:
        return LoessError(f"The formula {self._text[:200]!r} cannot be read: {reason}.", code)

    def _symbol(self, ahead: int = 1) -> str | None:
        """Return the next token, or a later one, if it is a symbol; else None."""
        if len(self._tokens) < ahead:
            return None
        kind, text = self._tokens[-ahead]
        if kind != "symbol":
            return None
        return text

    def _next_level(self) -> int:
        """Return the level of the binary operator that follows; -1 if none does."""
        symbol = self._symbol()
        if symbol is None or symbol == "!":
            return -1
        return LEVEL.get(symbol, -1)

    def _unexpected(self, wanted: str) -> LoessError:
        if not self._tokens:
            return self.fail(f"it ends where {wanted} should follow. Complete it")
        found = self._tokens[-1][1]
        if found in "'\"[":
            return self.fail("a term has text or an index. Compute it as a column first")
        return self.fail(
            f"it has {found!r} where {wanted} should be. Put `backticks` around a name that has "
            "spaces or signs"
        )

    def take(self, symbol: str) -> bool:
        """Pass over the next token if it is that symbol, and return whether it was."""
        if self._symbol() != symbol:
            return False
        self._tokens.pop()
        return True

    def expect(self, symbol: str) -> None:
        if not self.take(symbol):
            raise self._unexpected(repr(symbol))

    def finish(self) -> None:
        if self._tokens:
            raise self._unexpected("an operator")

    def expression(self, least: int = 0) -> Node:
        """Return the next expression, as far as its operators have at least that level."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.fail(
                f"it is nested deeper than the limit of {MAX_DEPTH}. Compute parts as columns",
                OVER_LIMIT,
            )
        node = self._operand()
        while self._next_level() >= least:
            level = self._next_level()
            level_of_operands = level + 1
            if level == POWER:  # a^-b is allowed, and a^b^c is a^(b^c)
                level_of_operands = SIGN
            rest = []
            while self._next_level() == level:
                operator = self._tokens.pop()[1]
                rest.append((operator, self.expression(level_of_operands)))
            if level == COMPARISON and len(rest) > 1:
                raise self.fail("comparisons cannot be chained. Write (a < b) & (b < c)")
            node = chain(node, rest)
        self._depth -= 1
        return node

    def _operand(self) -> Node:
        """Return the next name, number, call, group in brackets, or operand with a sign."""
        for operator in "-+~!":
            if self.take(operator):
                return Prefix(operator, self.expression(level_of_prefix(operator)))
        if self.take("("):
            inside = self.expression()
            self.expect(")")
            return inside
        if self.take("{"):
            inside = self.expression()
            self.expect("}")
            return Call("{", ((None, inside),))
        if not self._tokens or self._symbol():
            raise self._unexpected("a name or a number")
        kind, text = self._tokens.pop()
        if kind == "number":
            return number(text)
        if kind == "quoted":
            return Name(text, quoted=True)
        if self.take("("):
            return Call(text, self._arguments())
        if text in _CONSTANTS and text not in self._columns:
            return Number(_CONSTANTS[text], text)
        return Name(text)

    def _arguments(self) -> tuple[tuple[str | None, Node], ...]:
        arguments = []
        while not self.take(")"):
            keyword = None
            if self._symbol(2) == "=":
                keyword = self._tokens.pop()[1]
                self._tokens.pop()  # the =
            arguments.append((keyword, self.expression()))
            if self._symbol() != ")" and not self.take(","):
                raise self._unexpected("')'")
        return tuple(arguments)


def parse_expression(text: str, columns: Container[str] = ()) -> Node:
    parser = Parser(text, columns)
    node = parser.expression()
    parser.finish()
    return node
