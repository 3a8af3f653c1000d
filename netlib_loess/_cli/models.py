"""The options that describe a model, and the call of ``fit`` that they and a table make."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._base.messages import LoessError, LoessWarning, silenced
from .._binding.fields import CHOICES
from .._binding.native import MAX_PREDICTORS
from .._binding.options import SPAN_CRITERIA
from .._inputs.formula.nodes import columns_of
from .._inputs.formula.terms import Factor, parse_formula
from .._tables.dialect import Request
from .._tables.layout import position_in
from .._tables.sheets.source import Source
from .._tables.table import Table
from . import reading

_MAX_QUADRATIC = 4
_POSITION = re.compile(r"`[^`]*`|@[0-9]+")  # or a quoted name, which may hold an @


def _span(text: str) -> float | str:
    if text.lower() in SPAN_CRITERIA:
        return text.lower()
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number, nor aicc, gcv or cv") from None


_NUMBERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "span": (
        _span,
        "the share of the rows in each local fit; larger is smoother (0.75). With aicc, gcv or cv, "
        "that criterion chooses it",
    ),
    "enp_target": (float, "in place of --span: the equivalent number of parameters to aim at"),
    "neighbours": (int, "in place of --span: the rows in each local fit"),
    "degree": (int, "of the local polynomial: 2 follows peaks, 1 varies less, 0 averages (2)"),
    "cell": (float, "the size of the cells that are interpolated, as a share of the span (0.2)"),
    "iterations": (int, "the robust rounds of a symmetric fit (4)"),
    "threads": (int, "the most threads to use (OMP_NUM_THREADS, or every processor)"),
}
_WORDS = {
    "family": "symmetric is robust: outliers lose their weight (gaussian, which is least squares)",
    "surface": "direct fits at every point; the default joins a few fits, and is faster",
    "statistics": "how the degrees of freedom behind s and the limits are found (approximate)",
    "trace_hat": "how the trace behind approximate statistics is found (by the edition's rule)",
    "edition": "whose numbers to give: netlib's of 1992 or of 2006, or R's (r)",
}


def add_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Add the options of a model, and return the group of those that name columns."""
    columns = parser.add_argument_group("columns, by name or by position, as in @4")
    add = columns.add_argument
    add("--response", type=reading.name, metavar="Y", help="the column to smooth")
    add("--predictors", type=reading.names, metavar="A,B", help="what it depends on (all others)")
    add(
        "--formula",
        type=reading.name,
        metavar="TEXT",
        help='in place of those two, as in "log(y) ~ I(year + month / 12)"',
    )
    add("--weights", type=reading.name, metavar="W", help="how much each row counts (all alike)")
    add = parser.add_argument_group("model").add_argument
    for name, (kind, text) in _NUMBERS.items():
        flags = [_flag(name)]
        if name == "neighbours":
            flags.append("--neighbors")
        add(*flags, type=kind, metavar="N", help=text)
    for name, choices in CHOICES.items():
        add(_flag(name), choices=choices, help=_WORDS[name])
    add(
        "--normalize",
        action=argparse.BooleanOptionalAction,
        help="whether to divide each of several predictors by its spread (on)",
    )
    for flag, text in (
        ("--parametric", "predictors in which the surface is a plain polynomial"),
        ("--drop-square", "predictors whose squares the local polynomial lacks"),
    ):
        add(flag, type=reading.names, metavar="A,B", help=text)
    return columns


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


class ModelColumns(NamedTuple):
    """A table that was read for a model, and the names of its columns in each role."""

    call: dict[str, Any]  # the arguments of netlib_loess.fit
    table: Table
    response: str
    predictors: list[str]
    weights: str | None
    by: list[str]


def _columns_in(factors: Sequence[Factor]) -> list[str]:
    """Return the names of the columns that the factors use, each once."""
    names: list[str] = []
    for factor in factors:
        if factor.term:
            names += columns_of(factor.term)
        else:
            names.append(factor.text)
    return list(dict.fromkeys(names))


def _spelt_out(formula: str, name_for: Callable[[str], str]) -> str:
    """Return the formula with each position replaced by a name, quoted unless it is plain."""

    def quoted(match: re.Match[str]) -> str:
        if position_in(match[0].strip("`")) is None:
            return match[0]
        name = name_for(match[0].strip("`"))
        if re.fullmatch(r"[a-z]\w+", name) and name != "pi":
            return name
        return f"`{name}`"

    return _POSITION.sub(quoted, formula)


def _parsed(
    formula: str, header: Sequence[str], reserved: list[str]
) -> tuple[Factor, list[Factor]]:
    """Return the response and the predictors of a formula."""
    with silenced(LoessWarning):  # the fit gives them
        response, parts = parse_formula(formula, header, reserved)
    if len(parts) > 1:
        raise LoessError("A formula with | is for Python. For a fit to each group, use --by.")
    return response, parts[0].factors


def _request(
    arguments: argparse.Namespace, source: Source, by: list[str], keep: list[str]
) -> Request:
    """Return the request for the columns that the model and the options name."""
    weights = []
    if arguments.weights:
        weights.append(arguments.weights)
    if arguments.formula:
        formula = _spelt_out(arguments.formula, lambda position: position)
        response, factors = _parsed(formula, source.header, [*weights, *by, *keep])
        numeric = [*_columns_in([response]), *weights]
        named = list(dict.fromkeys([*_columns_in(factors), *numeric]))
    else:
        numeric = [arguments.response, *weights]
        named = [*reading.rejoined(arguments.predictors or [], source), *numeric]
    most = MAX_PREDICTORS
    if arguments.degree in (None, 2):
        most = _MAX_QUADRATIC
    return Request(
        named,
        numeric=numeric,
        kept=list(dict.fromkeys(by + keep)),
        by=by,
        others=not (arguments.formula or arguments.predictors),
        most_others=most,
    )


def _among_predictors(
    chosen: list[str], source: Source, table: Table, predictors: list[str]
) -> list[str]:
    """Return the chosen names or positions as the predictors are spelt."""
    by_case = {name.casefold(): name for name in predictors}
    names = []
    for each in reading.rejoined(chosen, source):
        name = table.name_for(each)
        if name not in predictors:
            name = by_case.get(name.casefold(), name)
        names.append(name)
    return names


def read_model(arguments: argparse.Namespace, keep: Sequence[str] = ()) -> ModelColumns:
    """Read the model's columns and those to ``keep``, and return them with the call of fit."""
    if bool(arguments.formula) == bool(arguments.response) or (
        arguments.formula and arguments.predictors
    ):
        raise LoessError("Give either --response, with or without --predictors, or --formula.")
    source = reading.open_table(arguments)
    by = reading.rejoined(getattr(arguments, "by", None) or [], source)  # trace has no --by
    keep = reading.rejoined(keep, source)
    request = _request(arguments, source, by, keep)
    table = reading.read(source, request)
    call: dict[str, Any] = {"missing": reading.missing_rule(arguments), "weights": None}
    weights = None
    if arguments.weights:
        weights = table.name_for(arguments.weights)
        call["weights"] = table.columns[weights]
    if arguments.formula:
        formula = _spelt_out(arguments.formula, table.name_for)
        reserved = [*table.kept, *filter(None, [weights])]
        left, factors = _parsed(formula, list(table.columns), reserved)
        response = left.text
        predictors = [factor.text for factor in factors]
        call |= {"x": formula, "data": {n: table.columns[n] for n in _columns_in([left, *factors])}}
    else:
        if len({table.place_of(name) for name in request.columns}) < len(request.columns):
            raise LoessError(
                "A column is named twice as response, predictor or weights. Name each once."
            )
        response = table.name_for(arguments.response)
        predictors = [name for name in table.columns if name not in (response, weights)]
        call |= {"x": predictors, "y": response, "data": table.columns}
    for name in (*_NUMBERS, *CHOICES, "normalize"):
        if getattr(arguments, name) is not None:
            call[name] = getattr(arguments, name)
    for name in ("parametric", "drop_square"):
        call[name] = _among_predictors(getattr(arguments, name) or [], source, table, predictors)
    return ModelColumns(
        call=call,
        table=table,
        response=response,
        predictors=predictors,
        weights=weights,
        by=list(map(table.name_for, by)),
    )
