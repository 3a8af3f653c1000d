"""``fit``, ``predict`` and ``trace``: the commands that fit a table, or evaluate a fit at one."""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.messages import LoessError, LoessWarning, silenced
from .._base.numbers import as_coverage
from .._calls.context import Call
from .._inputs.data import data_of
from .._inputs.gathering import gather
from .._inputs.labels import beside
from .._inputs.points import gather_points
from .._model.fitting import fit
from .._model.limits.errors import VARIANCES, estimate_of
from .._model.limits.intervals import KINDS, check_recipe, limits_of
from .._model.outside import OUTSIDE
from .._model.result import LoessFit, load
from .._model.series.smooth import smooth
from .._reader.times import SECONDS_IN
from .._tables.dialect import Request
from .._tables.layout import position_in
from .._tables.sheets.source import Source
from .._tables.table import Columns, Table
from . import formats, models, output, reading
from .wording import printable, speaking_of

_EXAMPLES = """examples:
  netlib-loess fit gas.csv --response NOx --predictors E --span 0.5 -o fitted.csv
  netlib-loess fit co2.txt --response @4 --predictors @3 --span aicc --plot co2.png
  netlib-loess fit sales.xlsx --formula "log(sold) ~ day" --by shop --family symmetric
  netlib-loess show co2.txt      lists the columns, and the lines that are skipped"""
_NOT_BY_GROUP = ("se", "coverage", "slopes", "at", "save", "plot")


def _add_results(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("results")
    add = group.add_argument
    add("--keep", type=reading.names, metavar="A,B", help="other columns to copy, as text")
    add("--se", action="store_true", help="add standard errors")
    add("--slopes", action="store_true", help="add the surface's slopes")
    add("--per", choices=tuple(SECONDS_IN), help="for dates, the time that slopes are over (day)")
    add("--coverage", type=float, metavar="P", help="add limits with this coverage, such as 0.95")
    add(
        "--kind",
        choices=KINDS,
        default="confidence",
        help="whether the limits are for the curve, or for a new row (confidence)",
    )
    add(
        "--variance",
        choices=VARIANCES,
        default="constant",
        help="whether the errors have one spread, a spread that changes along x, or are correlated "
        "along x (constant)",
    )
    add("--simultaneous", action="store_true", help="make the limits hold the whole curve at once")
    add("--outside", choices=OUTSIDE, help="what points beyond the data get; direct extrapolates")
    add(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="a .csv, .tsv, .json, .xlsx or .parquet file, which may end in .gz, .bz2 or .xz "
        "(standard output)",
    )
    add("--format", choices=formats.FORMATS, help="of the output (by its name, or else csv)")
    return group


def add_fit(add: output.AddParser) -> None:
    parser = add(
        "fit",
        help="smooth a column of a table",
        usage="netlib-loess fit FILE (--response Y [--predictors A,B] | --formula TEXT) [options]",
        description="Fit a loess curve or surface to a table, and write the table back with the\n"
        "fitted values. Defaults are in brackets.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    models.add_options(parser).add_argument(
        "--by", type=reading.names, metavar="A,B", help="labels of groups, each fitted by itself"
    )
    group = _add_results(parser)
    group.add_argument("--at", metavar="FILE", help="a table of points to evaluate at (the data)")
    group.add_argument("--save", metavar="MODEL", help="write the model, for predict")
    group.add_argument("--plot", metavar="FILE", help="draw the fit: .png, .pdf or .svg")
    reading.add_options(parser)
    parser.set_defaults(run=_fit)


def add_commands(add: output.AddParser) -> None:
    parser = add("predict", help="evaluate a saved model at a table of points")
    parser.add_argument("model", metavar="MODEL", help="a file that fit --save wrote")
    parser.add_argument(
        "--predictors",
        type=reading.names,
        metavar="A,B",
        help="the columns that stand for the model's, by name or as in @4 (those of its names)",
    )
    _add_results(parser)
    reading.add_options(parser)
    parser.set_defaults(run=_predict)

    parser = add("trace", help="write the stages of a fit as JSON")
    models.add_options(parser)
    parser.add_argument("-o", "--output", default="-", help="a file for the JSON (standard output)")
    reading.add_options(parser)
    parser.set_defaults(run=_trace)


def _results(model: LoessFit, points: Columns | None, arguments: argparse.Namespace) -> Columns:
    """Return the columns that the options ask for, at the points or else at the data."""
    at = gather_points(data_of(model), points, reading.missing_rule(arguments))
    at = replace(at, outside=arguments.outside)
    threads = getattr(arguments, "threads", None)
    with output.progress_bar("predict") as progress:
        call = Call(threads, progress)
        if arguments.coverage is not None:
            estimate, limits = limits_of(
                model, at, kind=arguments.kind, call=call, **_band(arguments)
            )
            values = estimate.values
        elif arguments.se:
            estimate = estimate_of(model, at, arguments.variance, call)
            values = estimate.values
        else:
            values = model._estimate(at, False, call)[0]
    found = {"fit": at.restore(values)}
    if points is None:
        found["residual"] = model.fitted_residuals
    if arguments.se:
        found["se_fit"] = at.restore(estimate.errors)
    if arguments.coverage is not None:
        found |= {"lower": limits.lower, "upper": limits.upper}
    slopes = {}
    with silenced(LoessWarning):  # the values gave the same
        if arguments.slopes:
            slopes["slope"] = model._slopes(at, arguments.per, Call(threads))
        if arguments.slopes and arguments.se:
            slopes["se_slope"] = model._slopes(at, arguments.per, Call(threads), arguments.variance)
    for stem, columns in slopes.items():
        found |= {f"{stem}_{name}": column for name, column in zip(model.names, columns.T)}
    return found


def _band(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords that choose the limits, for the table and for the picture alike."""
    return {
        "coverage": arguments.coverage or 0.95,
        "variance": arguments.variance,
        "simultaneous": arguments.simultaneous,
    }


def _check_limits(arguments: argparse.Namespace) -> None:
    """Refuse options for limits that do not go together, or that nothing would use."""
    has_limits = arguments.coverage is not None or getattr(arguments, "plot", None)
    if arguments.coverage is not None:
        as_coverage(arguments.coverage)
    check_recipe(arguments.kind, arguments.variance, arguments.simultaneous)
    if arguments.per and not arguments.slopes:
        raise LoessError("--per is for slopes. Add --slopes.")
    if arguments.simultaneous and not has_limits:
        raise LoessError("--simultaneous is for limits. Add --coverage, such as --coverage 0.95.")
    if arguments.variance != "constant" and not (has_limits or arguments.se):
        raise LoessError("--variance is for standard errors and limits. Add --se or --coverage.")


def _draw(model: LoessFit, arguments: argparse.Namespace) -> None:
    from .._drawing import style

    band = {}  # contours have none
    if model.p == 1:
        band = _band(arguments)
    elif arguments.simultaneous or arguments.variance != "constant":
        model._check_one_predictor("--variance or --simultaneous")
    elif model.p > 2 and arguments.coverage:
        band = {"coverage": arguments.coverage}
    style.save(model.plot(fig=style.blank_figure(), **band), arguments.plot)


def _write(table: Table, found: Columns, arguments: argparse.Namespace) -> None:
    kept = [(name, cells) for name, cells in table.kept.items() if name not in table.columns]
    columns = beside([*kept, *table.columns.items()], found)
    formats.write_table(columns, arguments.output, arguments.format)


def _read_points(
    source: Source, model: LoessFit, arguments: argparse.Namespace, given: list[str]
) -> tuple[Table, Columns]:
    """The table, and its columns under the model's names."""
    schema = data_of(model).schema
    names = schema.source_columns
    is_by_position = not given and all(map(position_in, arguments.predictors or [""]))
    lacks_names = all(map(position_in, names)) or (
        is_by_position and all(map(position_in, source.header))
    )
    if not given and lacks_names and len(source.header) == len(names):
        given = [f"@{j + 1}" for j in range(len(names))]  # it has only these, and no names to go by
    if len(asked := reading.rejoined(given, source) or names) != len(names):
        raise LoessError(f"--predictors must stand for the model's {', '.join(names)}. Give each.")
    dated = {each.name for v in schema.variables for each in (v, *v.sources) if each.time}
    numeric = [own for own, name in zip(asked, names) if name not in dated]
    keep = reading.rejoined(arguments.keep or [], source)
    table = reading.read(source, Request(asked, numeric, keep, is_second_file="at" in arguments))
    reading.tell(table)
    return table, {name: table.columns[table.name_for(own)] for own, name in zip(asked, names)}


def _speaking(given: models.Model) -> AbstractContextManager[None]:
    return speaking_of(given.table, given.predictors, given.response, given.weights)


def _tell(table: Table, summary: str, destinations: list[str | None]) -> None:
    taken = any(map(output.goes_to_stdout, filter(None, destinations)))
    text = "\n".join(filter(None, [table.account, table.row_in_words(0), summary]))
    print(printable(text), file=sys.stderr if taken else sys.stdout)


def _fit_groups(given: models.Model, arguments: argparse.Namespace) -> None:
    call, by = given.call, {name: given.table.kept[name] for name in given.by}
    with _speaking(given), output.progress_bar("fit") as progress:
        values, spans = smooth(
            **call, by=by, outside=arguments.outside, progress=progress, return_spans=True
        )
        if np.isnan(spans).all():
            raise LoessError("No group could be fitted. The warning above says why.")
    with silenced(LoessWarning):  # smooth gave them
        rows, _, groups, *_ = gather(
            call["x"], call.get("y"), call["weights"], call["data"], call["missing"], axis=0, by=by
        )
    assert groups is not None
    found = {"fit": np.asarray(values), "residual": rows.rows.align(rows.y[0]) - values}
    if isinstance(arguments.span, str):
        found["span"] = rows.rows.align(np.asarray(spans)[groups.number])
    summary = [
        f"Loess fits of {given.response} on {', '.join(given.predictors)}, by {', '.join(by)}",
        f"Groups fitted: {np.isfinite(spans).sum():,} of {len(spans):,}",
        f"Rows fitted: {np.isfinite(values).sum():,} of {len(values):,}",
    ]
    _tell(given.table, "\n".join(summary), [arguments.output])
    _write(given.table, found, arguments)


def _check_before_reading(arguments: argparse.Namespace, destinations: list[str | None]) -> None:
    if "-" in (arguments.save, arguments.plot):
        raise LoessError("Only the table can go to standard output. Give --save or --plot a file.")
    for name in _NOT_BY_GROUP if arguments.by else ():
        if getattr(arguments, name) not in (None, False):
            raise LoessError(
                f"--by gives only fitted values and residuals, and cannot serve --{name}. Leave "
                "one of the two out."
            )
    output.check_destinations([arguments.file, arguments.at], destinations)
    formats.format_of(arguments.output, arguments.format)
    if arguments.plot:
        from .._drawing import style

        style.format_of(arguments.plot)
    _check_limits(arguments)


def _fit(arguments: argparse.Namespace) -> int:
    _check_before_reading(
        arguments, destinations := [arguments.output, arguments.save, arguments.plot]
    )
    given = models.read_model(arguments, [] if arguments.at else arguments.keep or [])
    if given.by:
        _fit_groups(given, arguments)
        return 0
    with _speaking(given), output.progress_bar("fit") as progress:
        model = fit(**given.call, outside=arguments.outside, progress=progress)
    table, points = given.table, None
    if arguments.at:
        table, points = _read_points(
            reading.open_table(arguments, points=True), model, arguments, []
        )
    _tell(given.table, model.summary(), destinations)
    if arguments.save:
        model.save(arguments.save)
    if arguments.plot:
        _draw(model, arguments)
    with speaking_of(table, model.names):
        found = _results(model, points, arguments)
    _write(table, found, arguments)
    return 0


def _predict(arguments: argparse.Namespace) -> int:
    output.check_destinations([arguments.model, arguments.file], [arguments.output])
    formats.format_of(arguments.output, arguments.format)
    _check_limits(arguments)
    model, given = load(arguments.model), arguments.predictors or []
    table, points = _read_points(reading.open_table(arguments), model, arguments, given)
    with speaking_of(table, model.names):
        found = _results(model, points, arguments)
    _write(table, found, arguments)
    return 0


def _trace(arguments: argparse.Namespace) -> int:
    from ..ports import trace

    output.check_destinations([arguments.file], [arguments.output])
    reading.tell((given := models.read_model(arguments)).table)
    with _speaking(given):
        text = json.dumps(trace(**given.call), indent=1) + "\n"
    output.write_bytes([text.encode()], arguments.output)
    return 0
