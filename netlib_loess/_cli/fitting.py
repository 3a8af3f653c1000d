"""``fit``, ``predict`` and ``trace``: the commands that fit a table, or evaluate a fit at one."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import as_coverage
from .._inputs.labels import beside
from .._inputs.points import gather_points
from .._inputs.schema import Schema
from .._inputs.times import SECONDS_IN, TimeScale
from .._model.fitting import fit
from .._model.limits.errors import VARIANCES
from .._model.limits.intervals import KINDS, check_recipe
from .._model.loess_fit import LoessFit, load
from .._model.outside import OUTSIDE
from .._tables.dialect import Request
from .._tables.layout import places_of, position_in
from .._tables.sheets.source import Source
from .._tables.table import Columns, Table
from .._tables.values.date_formats import COMMON_YEAR
from . import formats, models, output, reading
from .results import GroupFits, band_of, results_at
from .wording import printable, speaking_of

_EXAMPLES = """examples:
  netlib-loess fit gas.csv --response NOx --predictors E --span 0.5 -o fitted.csv
  netlib-loess fit co2.txt --response @4 --predictors @3 --span aicc --plot co2.png
  netlib-loess fit sales.xlsx --formula "log(sold) ~ day" --by shop --family symmetric
  netlib-loess show co2.txt      lists the columns, and the lines that are skipped"""
_NOT_BY_GROUP = ("save", "plot")


def _add_results(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Add the options that choose the results, and return their group."""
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
    at = gather_points(model._data, points, reading.missing_rule(arguments))
    with output.progress_bar("predict") as progress:
        return results_at(model, at, arguments, progress)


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
    """Save the picture of --plot, with the limits that the options ask for."""
    from .._drawing import style

    band = {}  # contours have none
    if model.p == 1:
        band = band_of(arguments)
    elif arguments.simultaneous or arguments.variance != "constant":
        model._check_one_predictor("--variance or --simultaneous")
    elif model.p > 2 and arguments.coverage:
        band = {"coverage": arguments.coverage}
    style.save(model.plot(fig=style.blank_figure(), **band), arguments.plot)


def _write(table: Table, found: Columns, arguments: argparse.Namespace) -> None:
    """Write the columns that were ``found`` beside those that were read."""
    kept = [(name, cells) for name, cells in table.kept.items() if name not in table.columns]
    columns = beside([*kept, *table.columns.items()], found)
    formats.write_table(columns, arguments.output, arguments.format)


def _lacks_names(source: Source, names: Sequence[str], arguments: argparse.Namespace) -> bool:
    """Return whether a table of points cannot be matched to the model's columns by their names."""
    if all(map(position_in, names)):
        return True
    is_by_position = bool(arguments.predictors) and all(map(position_in, arguments.predictors))
    return is_by_position and all(map(position_in, source.header))


def _as_in_the_fit(values: NDArray[Any], scale: TimeScale | None) -> NDArray[Any]:
    """Return times of day as the kind that the fit's were, and other values as they are.

    A format such as %H:%M gives times on one made-up day, but durations if the hours run on. So
    the data and the points can differ in kind.
    """
    if scale is None:
        return values
    midnight = np.datetime64(str(COMMON_YEAR), "D")
    if scale.kind == "m" and values.dtype.kind == "M":
        if (values[~np.isnat(values)].astype("M8[D]") == midnight).all():
            return values - midnight
    elif scale.kind == "M" and values.dtype.kind == "m":
        first_day = np.datetime64(scale.origin, "s").astype("M8[D]")
        if first_day == midnight and scale.per_day > 1:  # true dates from 1900 count in days
            return midnight + values
    return values


def _read_points(
    source: Source,
    schema: Schema,
    arguments: argparse.Namespace,
    given: Sequence[str] = (),
    labels: Sequence[str] = (),
) -> tuple[Table, Columns]:
    """Return the table, and its columns under the model's names.

    ``given`` are the names that the table has for those, and ``labels`` the columns of its groups.
    """
    names = schema.source_columns
    if not given and _lacks_names(source, names, arguments) and len(source.header) == len(names):
        given = [f"@{j + 1}" for j in range(len(names))]  # it has only these, and no names to go by
    asked = reading.rejoined(given, source) or names
    if len(asked) != len(names):
        raise LoessError(f"--predictors must stand for the model's {', '.join(names)}. Give each.")
    scales = {each.name: each.time for v in schema.variables for each in (v, *v.sources)}
    numeric = [own for own, name in zip(asked, names) if not scales.get(name)]
    keep = list(dict.fromkeys([*labels, *reading.rejoined(arguments.keep or [], source)]))
    request = Request(
        asked, numeric=numeric, kept=keep, by=labels, is_second_file="at" in arguments
    )
    table = reading.read(source, request)
    reading.tell(table)
    columns = {}
    for own, name in zip(asked, names):
        columns[name] = _as_in_the_fit(table.columns[table.name_for(own)], scales.get(name))
    return table, columns


def _speaking(given: models.ModelColumns) -> AbstractContextManager[None]:
    """Return a context in which messages name the columns and lines of the model's table."""
    return speaking_of(given.table, given.predictors, given.response, given.weights)


def _tell(table: Table, summary: str, destinations: list[str | None]) -> None:
    """Print how the table was read and the summary; on standard error, if a result takes stdout."""
    stream = sys.stdout
    if any(output.goes_to_stdout(path) for path in destinations if path):
        stream = sys.stderr
    text = "\n".join(filter(None, [table.account, table.row_in_words(0), summary]))
    print(printable(text), file=stream)


def _labels_of_points(source: Source, by: list[str]) -> list[str]:
    """Return the columns of --by if the points have them all, and nothing if they have none."""
    present = [name for name in by if places_of(source.header, name)]
    if present and present != by:
        absent = ", ".join(name for name in by if name not in present)
        raise LoessError(f"{source.name} has only some columns of --by. Add {absent}.")
    return present


def _for_each_group(table: Table, by: list[str], labels: list[tuple[str, ...]]) -> Table:
    """Return a table of points again for each group, with that group's labels before it."""
    count = len(table.lines)
    kept = {name: np.array(cells, object).repeat(count) for name, cells in zip(by, zip(*labels))}
    kept |= {name: np.tile(cells, len(labels)) for name, cells in table.kept.items()}
    columns = {name: np.tile(values, len(labels)) for name, values in table.columns.items()}
    return replace(table, columns=columns, kept=kept)


def _fit_groups(given: models.ModelColumns, arguments: argparse.Namespace) -> None:
    """Fit each group of --by, and write the results as one table."""
    with _speaking(given):
        groups = GroupFits(
            given.call, {name: given.table.kept[name] for name in given.by}, arguments
        )
    table = given.table
    points = None
    labels = {}
    if arguments.at:
        source = reading.open_table(arguments, points=True)
        present = _labels_of_points(source, given.by)
        table, points = _read_points(source, groups.data.schema, arguments, labels=present)
        labels = {name: table.kept[table.name_for(name)] for name in present}
    speaking = speaking_of(table, given.predictors, given.response, given.weights)
    with speaking, output.progress_bar("fit") as progress:
        found = groups.results(points, labels, progress)
    if arguments.at and not labels:
        table = _for_each_group(table, given.by, groups.labels)
    model = f"{given.response} on {', '.join(given.predictors)}"
    summary = [
        f"Loess fits of {model}, by {', '.join(given.by)}",
        f"Groups fitted: {groups.fitted_groups:,} of {len(groups.labels):,}",
        f"Rows fitted: {groups.fitted_rows:,} of {len(given.table.lines):,}",
    ]
    _tell(given.table, "\n".join(summary), [arguments.output])
    _write(table, found, arguments)


def _check_before_reading(arguments: argparse.Namespace, destinations: list[str | None]) -> None:
    """Refuse the options of fit that cannot work, before any time is spent on the table."""
    if "-" in (arguments.save, arguments.plot):
        raise LoessError("Only the table can go to standard output. Give --save or --plot a file.")
    for name in _NOT_BY_GROUP:
        if arguments.by and getattr(arguments, name) is not None:
            raise LoessError(
                f"--by makes many fits, and cannot serve --{name}. Leave one of the two out."
            )
    output.check_destinations([arguments.file, arguments.at], destinations)
    formats.format_of(arguments.output, arguments.format)
    if arguments.plot:
        from .._drawing import style

        style.format_of(arguments.plot)
    _check_limits(arguments)


def _fit(arguments: argparse.Namespace) -> int:
    """Run the command fit, and return its exit status."""
    destinations = [arguments.output, arguments.save, arguments.plot]
    _check_before_reading(arguments, destinations)
    keep = []
    if arguments.keep and not arguments.at:  # with --at, they are columns of the points
        keep = arguments.keep
    given = models.read_model(arguments, keep)
    if given.by:
        _fit_groups(given, arguments)
        return 0
    with _speaking(given), output.progress_bar("fit") as progress:
        model = fit(**given.call, outside=arguments.outside, progress=progress)
    table = given.table
    points = None
    if arguments.at:
        source = reading.open_table(arguments, points=True)
        table, points = _read_points(source, model._data.schema, arguments)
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
    """Run the command predict, and return its exit status."""
    output.check_destinations([arguments.model, arguments.file], [arguments.output])
    formats.format_of(arguments.output, arguments.format)
    _check_limits(arguments)
    model = load(arguments.model)
    given = arguments.predictors or []
    table, points = _read_points(
        reading.open_table(arguments), model._data.schema, arguments, given
    )
    with speaking_of(table, model.names):
        found = _results(model, points, arguments)
    _write(table, found, arguments)
    return 0


def _trace(arguments: argparse.Namespace) -> int:
    from ..ports import trace

    output.check_destinations([arguments.file], [arguments.output])
    given = models.read_model(arguments)
    reading.tell(given.table)
    with _speaking(given):
        text = json.dumps(trace(**given.call), indent=1) + "\n"
    output.write_bytes([text.encode()], arguments.output)
    return 0
