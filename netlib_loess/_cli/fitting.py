"""``fit``, ``predict`` and ``trace``: the commands that read a table."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable
from typing import Any

from .._base.messages import LoessError, LoessWarning, silenced
from .._base.numbers import as_coverage
from .._calls.context import Call
from .._calls.fields import CHOICES
from .._calls.options import SPAN_CRITERIA
from .._inputs.data import data_of
from .._inputs.labels import beside
from .._inputs.points import gather_points
from .._model.fitting import fit
from .._model.intervals import KINDS, t_limits
from .._model.outside import OUTSIDE
from .._model.result import LoessFit, estimates_at, load, slopes_at
from .._tables.reader import Columns, Table
from . import output, reading


def _span(text: str) -> float | str:
    try:
        return text.lower() if text.lower() in SPAN_CRITERIA else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number, nor aicc, gcv or cv") from None


_NUMBERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "span": (
        _span,
        "the share of the rows in a neighbourhood (0.75); or aicc, gcv or cv to choose",
    ),
    "enp_target": (float, "in place of --span: the equivalent number of parameters to aim at"),
    "neighbours": (int, "in place of --span: the rows in a neighbourhood"),
    "degree": (int, "0, 1 or 2 (2)"),
    "cell": (float, "the size of the tree's cells, as a share of a neighbourhood (0.2)"),
    "iterations": (int, "of a symmetric fit (4)"),
    "threads": (int, "(OMP_NUM_THREADS, or every processor)"),
}


def _add_model(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("model")
    group.add_argument("--response", required=True, type=reading.name, metavar="Y")
    group.add_argument(
        "--predictors", type=reading.names, metavar="A,B", help="(every other column)"
    )
    group.add_argument(
        "--weights", type=reading.name, metavar="W", help="the column of prior weights"
    )
    for name, (kind, text) in _NUMBERS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, help=text)
    for name, choices in CHOICES.items():
        default = "r" if name == "edition" else choices[0]
        group.add_argument(f"--{name.replace('_', '-')}", choices=choices, help=f"({default})")
    group.add_argument("--normalize", action=argparse.BooleanOptionalAction, help="(on)")
    group.add_argument("--parametric", type=reading.names, metavar="A,B")
    group.add_argument("--drop-square", type=reading.names, metavar="A,B")


def _add_results(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("results")
    group.add_argument("--se", action="store_true", help="add standard errors")
    group.add_argument("--slopes", action="store_true", help="add slopes, per day for dates")
    group.add_argument("--coverage", type=float, help="add limits, such as 0.95")
    group.add_argument("--kind", choices=KINDS, default="confidence", help="of limits (confidence)")
    group.add_argument("--outside", choices=OUTSIDE, help="what points beyond the data get")
    group.add_argument("-o", "--output", default="-", help="a .csv or .json file (standard output)")
    group.add_argument("--format", choices=output.FORMATS, help="(by the name of --output, or csv)")
    return group


def add_commands(add: output.AddParser) -> None:
    parser = add("fit", help="fit a table")
    reading.add_options(parser)
    _add_model(parser)
    group = _add_results(parser)
    group.add_argument("--at", metavar="FILE", help="a table of points (the data)")
    group.add_argument("--save", metavar="MODEL", help="write the model, for predict")
    group.add_argument("--plot", metavar="FILE", help="draw the fit: .png, .pdf or .svg")
    parser.set_defaults(run=_fit)

    parser = add("predict", help="evaluate a saved model at a table of points")
    parser.add_argument("model", metavar="MODEL")
    reading.add_options(parser)
    _add_results(parser)
    parser.set_defaults(run=_predict)

    parser = add("trace", help="write the stages of a fit as JSON")
    reading.add_options(parser)
    _add_model(parser)
    parser.add_argument("-o", "--output", default="-", help="(standard output)")
    parser.set_defaults(run=_trace)


def _read_call(arguments: argparse.Namespace) -> tuple[dict[str, Any], Table]:
    """The arguments for ``netlib_loess.fit``, and the table that they come from."""
    roles = [arguments.response, *filter(None, [arguments.weights])]
    named = [*(arguments.predictors or ()), *roles]
    if len(set(named)) < len(named):
        raise LoessError(
            "A column is named twice among the response, predictors and weights. Name each once."
        )
    found = reading.read(arguments, named, others=not arguments.predictors, numeric=roles)
    table = found.columns
    predictors = [name for name in table if name not in roles]
    call = {"x": {name: table[name] for name in predictors}, "y": arguments.response, "data": table}
    for name in (*_NUMBERS, *CHOICES, "normalize", "weights", "missing"):
        if getattr(arguments, name) is not None:
            call[name] = getattr(arguments, name)
    by_case = {name.casefold(): name for name in predictors}
    for name in ("parametric", "drop_square"):
        chosen = getattr(arguments, name) or ()
        call[name] = [c if c in predictors else by_case.get(c.casefold(), c) for c in chosen]
    return call, found


def _results(model: LoessFit, points: Columns | None, arguments: argparse.Namespace) -> Columns:
    limits = arguments.coverage is not None
    at = gather_points(data_of(model), points, arguments.missing)
    with output.progress_bar("predict") as progress:
        call = Call(getattr(arguments, "threads", None), progress)
        values, errors = estimates_at(model, at, arguments.se or limits, arguments.outside, call)
    found = {"fit": at.restore(values)}
    if points is None:
        found["residual"] = model.fitted_residuals
    if arguments.se:
        found["se_fit"] = at.restore(errors)
    if limits:
        ends = t_limits(values, errors, model.s, model.df, arguments.coverage, arguments.kind)
        found["lower"], found["upper"] = map(at.restore, ends)
    for stem in ["slope", "se_slope"][: arguments.slopes * (1 + arguments.se)]:
        with silenced(LoessWarning):  # the values gave the same
            call = Call(getattr(arguments, "threads", None))
            columns = slopes_at(model, at, stem == "se_slope", arguments.outside, call).T
        found |= {f"{stem}_{name}": column for name, column in zip(model.names, columns)}
    return found


def _write(given: Columns, found: Columns, arguments: argparse.Namespace) -> None:
    output.write_table(beside(given.items(), found), arguments.output, arguments.format)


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
    (call, table), points = _read_call(arguments), None
    if arguments.at:
        dated = [name for name, values in call["x"].items() if values.dtype.kind == "M"]
        at = reading.read(arguments, list(call["x"]), True, numeric=set(call["x"]) - set(dated))
        reading.tell(at, arguments.at)
        points = at.columns
    with output.progress_bar("fit") as progress:
        model = fit(**call, outside=arguments.outside, progress=progress)
    taken = any(map(output.goes_to_stdout, filter(None, destinations)))
    summary = "\n".join(filter(None, [table.account, model.summary()]))
    print(summary, file=sys.stderr if taken else sys.stdout)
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
    schema = data_of(model).schema
    numeric = set(schema.source_columns) - {v.name for v in schema.variables if v.time}
    table = reading.read(arguments, schema.source_columns, numeric=numeric)
    reading.tell(table, arguments.file)
    _write(table.columns, _results(model, table.columns, arguments), arguments)
    return 0


def _trace(arguments: argparse.Namespace) -> int:
    from ..ports import trace

    output.check_destinations([arguments.file], [arguments.output])
    call, table = _read_call(arguments)
    reading.tell(table, arguments.file)
    output.write_text([json.dumps(trace(**call), indent=1) + "\n"], arguments.output)
    return 0
