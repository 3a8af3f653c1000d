"""``fit``, ``predict`` and ``trace``: the commands that read a table."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import as_coverage
from .._calls.context import Call
from .._calls.fields import CHOICES
from .._inputs.data import MISSING, data_of
from .._model.fitting import fit
from .._model.result import KINDS, OUTSIDE, LoessFit, evaluate_fit, load, t_interval
from .._tables.reader import Dialect, read_table
from . import output

Columns = dict[str, NDArray[Any]]
_NUMBERS = {
    "span": (float, "the share of the rows in a neighbourhood (0.75)"),
    "enp_target": (float, "in place of --span: the equivalent number of parameters to aim at"),
    "degree": (int, "0, 1 or 2 (2)"),
    "cell": (float, "the size of the tree's cells, as a share of a neighbourhood (0.2)"),
    "iterations": (int, "of a symmetric fit (4)"),
    "threads": (int, "(every processor)"),
}


def _name(text: str) -> str:
    """In an ASCII locale, Python leaves the bytes of a UTF-8 argument undecoded."""
    return text.encode(errors="surrogateescape").decode(errors="replace").strip()


def _names(text: str) -> list[str]:
    return [_name(name) for name in text.split(",") if name.strip()]


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table with a header; - for standard input")
    group = parser.add_argument_group("reading")
    group.add_argument("--missing", choices=MISSING, default="raise", help="rows with NA (raise)")
    group.add_argument("--encoding", help="such as cp1250, where the file does not show it")
    group.add_argument("--decimal", choices=(".", ","), help="where the file does not show it")
    group.add_argument("--names", type=_names, metavar="A,B", help="for a FILE without a header")


def _add_model(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("model")
    group.add_argument("--response", required=True, type=_name, metavar="Y")
    group.add_argument("--predictors", type=_names, metavar="A,B", help="(every other column)")
    group.add_argument("--weights", type=_name, metavar="W", help="the column of prior weights")
    for name, (kind, text) in _NUMBERS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, help=text)
    for name, choices in CHOICES.items():
        default = "r" if name == "edition" else choices[0]
        group.add_argument(f"--{name.replace('_', '-')}", choices=choices, help=f"({default})")
    group.add_argument("--normalize", action=argparse.BooleanOptionalAction, help="(on)")
    group.add_argument("--parametric", type=_names, metavar="A,B")
    group.add_argument("--drop-square", type=_names, metavar="A,B")


def _add_results(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("results")
    group.add_argument("--se", action="store_true", help="add standard errors")
    group.add_argument("--coverage", type=float, help="add limits, such as 0.95")
    group.add_argument("--kind", choices=KINDS, default="confidence", help="of limits (confidence)")
    group.add_argument("--outside", choices=OUTSIDE, help="what points beyond the data get")
    group.add_argument("-o", "--output", default="-", help="a .csv or .json file (standard output)")
    group.add_argument("--format", choices=output.FORMATS, help="(by the name of --output, or csv)")
    return group


def add_commands(add: output.AddParser) -> None:
    parser = add("fit", help="fit a table")
    _add_reading(parser)
    _add_model(parser)
    group = _add_results(parser)
    group.add_argument("--at", metavar="FILE", help="a table of points (the data)")
    group.add_argument("--save", metavar="MODEL", help="write the model, for predict")
    group.add_argument("--plot", metavar="FILE", help="draw the fit: .png, .pdf or .svg")
    parser.set_defaults(run=_fit)

    parser = add("predict", help="evaluate a saved model at a table of points")
    parser.add_argument("model", metavar="MODEL")
    _add_reading(parser)
    _add_results(parser)
    parser.set_defaults(run=_predict)

    parser = add("trace", help="write the stages of a fit as JSON")
    _add_reading(parser)
    _add_model(parser)
    parser.add_argument("-o", "--output", default="-", help="(standard output)")
    parser.set_defaults(run=_trace)


def _dialect(arguments: argparse.Namespace) -> Dialect:
    return Dialect(
        arguments.encoding, arguments.decimal, arguments.names, arguments.missing == "drop"
    )


def _read_call(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments for ``netlib_loess.fit``."""
    roles = [arguments.response, *filter(None, [arguments.weights])]
    named = [*(arguments.predictors or ()), *roles]
    if len(set(named)) < len(named):
        raise LoessError(
            "A column is named twice among the response, predictors and weights. Name each once."
        )
    table = read_table(arguments.file, named, _dialect(arguments), others=not arguments.predictors)
    predictors = [name for name in table if name not in roles]
    call = {"x": {name: table[name] for name in predictors}, "y": arguments.response, "data": table}
    for name in (*_NUMBERS, *CHOICES, "normalize", "weights", "missing"):
        if getattr(arguments, name) is not None:
            call[name] = getattr(arguments, name)
    by_case = {name.casefold(): name for name in predictors}
    for name in ("parametric", "drop_square"):
        chosen = getattr(arguments, name) or ()
        call[name] = [c if c in predictors else by_case.get(c.casefold(), c) for c in chosen]
    return call


def _results(model: LoessFit, points: Columns | None, arguments: argparse.Namespace) -> Columns:
    limits = arguments.coverage is not None
    with output.progress_bar("predict") as progress:
        call = Call(getattr(arguments, "threads", None), progress)
        se = arguments.se or limits
        pre = evaluate_fit(model, points, se, arguments.outside, arguments.missing, call)
    found = {"fit": pre.fit}
    if points is None:
        found["residual"] = model.fitted_residuals
    if arguments.se:
        found["se_fit"] = pre.se_fit
    if limits:
        interval = t_interval(pre, arguments.coverage, arguments.kind)
        found |= {"lower": interval.lower, "upper": interval.upper}
    return found


def _write(given: Columns, found: Columns, arguments: argparse.Namespace) -> None:
    columns = {}
    for name, values in given.items():
        while name in found or name in columns:  # the results keep their names
            name += "_input"
        columns[name] = values
    output.write_table(columns | found, arguments.output, arguments.format)


def _fit(arguments: argparse.Namespace) -> int:
    if "-" in (arguments.save, arguments.plot):
        raise LoessError("Only the table can go to standard output. Give --save or --plot a file.")
    destinations = [arguments.output, arguments.save, arguments.plot]
    output.check_destinations([arguments.file, arguments.at], destinations)
    if arguments.plot:
        from .._drawing import style

        style.format_of(arguments.plot)
    if arguments.coverage is not None:
        as_coverage(arguments.coverage)
    call, points = _read_call(arguments), None
    if arguments.at:
        points = read_table(arguments.at, list(call["x"]), replace(_dialect(arguments), names=None))
    with output.progress_bar("fit") as progress:
        model = fit(**call, outside=arguments.outside, progress=progress)
    taken = any(map(output.goes_to_stdout, filter(None, destinations)))
    print(model.summary(), file=sys.stderr if taken else sys.stdout)
    if arguments.save:
        model.save(arguments.save)
    if arguments.plot:
        band = {"coverage": arguments.coverage} if arguments.coverage and model.p != 2 else {}
        style.save(model.plot(fig=style.blank_figure(), **band), arguments.plot)
    _write(points or call["data"], _results(model, points, arguments), arguments)
    return 0


def _predict(arguments: argparse.Namespace) -> int:
    output.check_destinations([arguments.model, arguments.file], [arguments.output])
    model = load(arguments.model)
    points = read_table(arguments.file, data_of(model).schema.source_columns, _dialect(arguments))
    _write(points, _results(model, points, arguments), arguments)
    return 0


def _trace(arguments: argparse.Namespace) -> int:
    from ..ports import trace

    output.check_destinations([arguments.file], [arguments.output])
    output.write_text(json.dumps(trace(**_read_call(arguments)), indent=1) + "\n", arguments.output)
    return 0
