"""Messages that were written for Python, in the terms of the command line and its files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .._base.messages import LoessError, LoessWarning, silenced, warn
from .._tables.table import Table

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COUNTED = r" \(counting from 0\)"


def printable(text: object) -> str:
    """Return text with its control characters escaped, so that no file steers the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def with_flags(message: object) -> str:
    """Return a message with the command's options in place of Python's keywords."""
    options = "outside|surface|family|statistics|edition|missing|variance|kind"
    text = re.sub(rf'\b({options})[= ]"(\w+)"', r"--\1 \2", str(message))
    text = re.sub("Call fit( and predict)? on one for", "Fit one by itself for", text)
    text = text.replace("Pass weights= to say how", "In Python, interval takes weights= to say how")
    text = re.sub(r"\b(neighbours|iterations)=(?=[0-9])", r"--\1 ", text)
    return printable(text.replace("turn normalize off", "use --no-normalize"))


def _in_terms_of(
    message: str, table: Table, predictors: Sequence[str], roles: dict[str, str | None]
) -> str:
    """Return a message with the table's columns and lines in place of x, y, weights and rows."""

    def column(name: object) -> str:
        return f"column {name!r}"

    def line(match: re.Match[str]) -> str:
        return f"on line {table.lines[int(match[1])]} of {table.name}"

    def role(match: re.Match[str]) -> str:
        if roles[match[1]]:
            return column(roles[match[1]])
        return match[1]

    message = re.sub(
        rf"\bx (is constant|spans[^.]*?) in column ([0-9]){_COUNTED}",
        lambda match: f"{column(predictors[int(match[2])])} {match[1]}",
        message,
    )
    message = re.sub(rf"in row ([0-9]+){_COUNTED}", line, message)
    message = re.sub(r"\b(?:x|points), (column '.*?'),", r"\1", message)
    message = re.sub(r"\b(y|weights)(?= is )", role, message)
    if len(predictors) == 1:
        shown = predictors[0]
        names = column(shown)
    else:
        shown = f"({', '.join(predictors)})"
        names = shown
    message = re.sub(r"\bx(?= has the value| is | spans )", lambda _: names, message)
    if "x" not in predictors:
        message = re.sub(r"\bx(?= = )", lambda _: shown, message)
    return re.sub(r"(?m)^column ", "Column ", message)


@contextmanager
def speaking_of(
    table: Table, predictors: Sequence[str], response: str = "", weights: str | None = None
) -> Iterator[None]:
    """Make the errors and warnings within the block name the table's columns and lines."""
    roles = {"y": response, "weights": weights}
    texts: list[str] = []
    try:
        with silenced(LoessWarning) as texts:
            yield
    except LoessError as error:
        raise LoessError(_in_terms_of(str(error), table, predictors, roles), error.code) from None
    finally:
        for text in texts:
            warn(_in_terms_of(text, table, predictors, roles), LoessWarning)
