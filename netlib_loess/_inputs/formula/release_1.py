"""A stored term that has only its name is in the dialect of release 1.0, which was Python's.

It must go on meaning what its model was fitted with. There, ``+`` and ``^`` of two comparisons were
"or" and "either", ``-`` of one was "not", and a function ignored one argument too many.
"""

from __future__ import annotations

import ast
import re
from typing import Any

from ..._base.messages import LoessError
from .evaluation import State, check, learning_calls
from .functions import function_named
from .nodes import Call, Name, Node, Number, Prefix, chain, text_of
from .parser import MAX_LENGTH, number

_QUOTED = re.compile(r"`([^`]*)`")
_SYMBOLS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.Mod: "%"},
    **{ast.FloorDiv: "//", ast.BitAnd: "&", ast.BitOr: "|", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
    **{ast.UAdd: "+", ast.USub: "-", ast.Invert: "~", ast.Not: "!"},
}
_OF_TRUTHS: dict[type, str] = {ast.Add: "|", ast.BitXor: "!=", ast.USub: "~"}
_KEEPING_TRUTH = (ast.Add, ast.Mult, ast.BitAnd, ast.BitOr, ast.BitXor)
_TESTS = re.compile(r"np\.(is|logical_|greater|less|equal|not_equal|signbit)")


class _Translation:
    """Turns Python's tree of a term into ours.

    Each step returns a node, and whether Python took its values for truths.
    """

    def __init__(self, text: str) -> None:
        self.quoted = {f"_quoted{i}": name for i, name in enumerate(_QUOTED.findall(text))}
        stand_ins = iter(self.quoted)
        self.tree = ast.parse(_QUOTED.sub(lambda _: next(stand_ins), text), mode="eval").body

    @staticmethod
    def _symbol(operator: ast.AST, of_truths: bool) -> str:
        if of_truths and type(operator) in _OF_TRUTHS:
            return _OF_TRUTHS[type(operator)]
        return _SYMBOLS[type(operator)]

    def _call(self, name: str, given: list[ast.expr]) -> tuple[Node, bool]:
        function = function_named(name)
        if function is None:
            raise KeyError(name)
        if name != "scale":
            given = given[: function.required]
        kept = [self.node(argument) for argument in given]
        truths = all(is_truth for _, is_truth in kept)
        if truths and name == "np.add":
            name = "np.logical_or"
        keeps = name in ("I", "abs", "np.multiply", "np.maximum", "np.minimum") or "bitwise" in name
        gives_truths = bool(_TESTS.match(name)) or (truths and keeps)
        return Call(name, tuple((None, node) for node, _ in kept)), gives_truths

    def node(self, given: ast.expr) -> tuple[Node, bool]:
        match given:
            case ast.Name(id=name):
                return Name(self.quoted.get(name, name), name in self.quoted), False
            case ast.Constant(value=bool() as value):
                return Number(float(value), str(value)), True
            case ast.Constant(value=int() | float() as value):
                return number(repr(value)), False
            case ast.UnaryOp(op=sign, operand=operand):
                inner, is_truth = self.node(operand)
                return Prefix(self._symbol(sign, is_truth), inner), is_truth
            case ast.BinOp(left=left, op=operator, right=right):
                a, first = self.node(left)
                b, second = self.node(right)
                node = chain(a, [(self._symbol(operator, first and second), b)])
                return node, first and second and isinstance(operator, _KEEPING_TRUTH)
            case ast.Compare(left=left, ops=[test], comparators=[right]):
                a, _ = self.node(left)
                b, _ = self.node(right)
                return chain(a, [(_SYMBOLS[type(test)], b)]), True
            case ast.Call(func=function, args=arguments, keywords=[]):
                return self._call(ast.unparse(function), arguments)
        raise KeyError(given)


def _old_key(key: str) -> re.Pattern[str]:
    """Return the pattern of a key as release 1.0 stored it.

    Quoted names were made into identifiers, with ten random letters added if that was taken.
    """
    pieces = _QUOTED.split(key)
    pieces[::2] = map(re.escape, pieces[::2])
    pieces[1::2] = ("_?" + re.sub(r"\W", "_", name) + "(_[a-z]{10})?" for name in pieces[1::2])
    return re.compile("".join(pieces))


def translate(name: str, state: dict[str, Any]) -> tuple[Node, State]:
    """Return the term, and its state under the keys of today."""
    try:
        if len(name) > MAX_LENGTH or set("#'\"\n") & set(name):
            raise ValueError
        translation = _Translation(name)
        term = translation.node(translation.tree)[0]
        check(term)
        keys = [text_of(call) for call in learning_calls(term)]
    except (KeyError, MemoryError, RecursionError, SyntaxError, ValueError):
        raise LoessError(
            f"The term {name[:200]!r} is more than arithmetic on the values of one row. Compute it "
            "as a column first."
        ) from None
    found = {key: state[key] for key in keys if key in state}
    for key in set(keys) - set(found):
        matches = [old for old in state if old not in found and _old_key(key).fullmatch(old)]
        if matches:
            found[key] = state[matches[0]]
    if len(found) < len(state):  # it has a key that the term lacks, for which it is refused later
        return term, state
    return term, found
