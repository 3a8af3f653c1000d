"""``verify``: the referee for other ports."""

from __future__ import annotations

import argparse
import json
import sys
from typing import Any

from .._base.messages import LoessError
from .._binding.fields import EDITIONS
from .._inputs.gathering import gather
from .._tables.dialect import Dialect, Request
from . import reading
from .output import AddParser, check_destinations, progress_bar

_PASSED_ON = ("command", "method", "edition", "tolerance", "random", "seed", "large", "timeout")


def add_commands(add: AddParser) -> None:
    parser = add("verify", help="check a port of loess against the recorded references")
    parser.add_argument(
        "port",
        metavar="PORT",
        nargs="?",
        help="self, scikit-misc, R, gam, fastloess, statsmodels or commons-math",
    )
    parser.add_argument("--command", metavar="CMD", help="a program that answers in JSON lines")
    parser.add_argument(
        "--method",
        choices=("loess", "lowess"),
        default="loess",
        help="what the port computes (loess)",
    )
    parser.add_argument("--edition", choices=EDITIONS, help="(all three)")
    parser.add_argument("--tolerance", type=float, help="relative error (each case's own, 1e-9)")
    parser.add_argument(
        "--cases", metavar="FILE", dest="file", help="a saved failure, requests, or a table"
    )
    parser.add_argument(
        "--only",
        metavar="FIELD=VALUE,...",
        action="append",
        help="narrow by predictors, degree, surface, family, iterations, weights or ties; "
        "for lowess, by iterations, ties or delta",
    )
    parser.add_argument("--random", type=int, metavar="N", help="draw N new cases")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="for --random (0)")
    parser.add_argument("--large", action="store_true", help="add the cases of up to 10^6 rows")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each case (60)")
    parser.add_argument("--json", action="store_true", help="report as JSON")
    parser.add_argument(
        "--save-failure",
        metavar="FILE",
        help="where the smallest failing case goes (verify-failure.jsonl, except with --cases)",
    )
    add_column = parser.add_argument_group("for a table of --cases").add_argument
    add_column("--response", type=reading.name, metavar="Y", help="(y, or else the last column)")
    add_column("--predictors", type=reading.names, metavar="A,B", help="(every other column)")
    add_column("--weights", type=reading.name, metavar="W", help="(a column named weights)")
    reading.add_options(parser, with_file=False)
    parser.set_defaults(run=_verify, default_of=parser.get_default)


def _cases(arguments: argparse.Namespace) -> Any:
    """Return the name of the file of --cases; or its data, if any option says how to read it."""
    table_options = {"response", "predictors", "weights", "missing", *vars(Dialect())}
    names = table_options & set(vars(arguments))
    if all(getattr(arguments, name) == arguments.default_of(name) for name in names):
        return arguments.file
    if not (arguments.file and arguments.response):
        raise LoessError("The options for tables need --cases and --response. Give both.")
    roles = [arguments.response, *filter(None, [arguments.weights])]
    source = reading.open_table(arguments)
    named = [*reading.rejoined(arguments.predictors or [], source), *roles]
    table = reading.read(source, Request(named, roles, others=not arguments.predictors))
    response = table.name_for(arguments.response)
    weights = None
    if arguments.weights:
        weights = table.name_for(arguments.weights)
    x = [name for name in table.columns if name not in (response, weights)]
    data = gather(x, response, weights, table.columns, reading.missing_rule(arguments)).data
    return data.x, data.y, data.weights


def _verify(arguments: argparse.Namespace) -> int:
    """Run the command verify, and return its exit status."""
    from ..ports import verify

    path = arguments.save_failure or None
    if not (path or arguments.file):
        path = "verify-failure.jsonl"
    check_destinations([arguments.file], [path])
    options = {name: getattr(arguments, name) for name in _PASSED_ON}
    options["cases"] = _cases(arguments)
    if arguments.only:
        options["only"] = ",".join(arguments.only)
    port = arguments.port
    if arguments.command:  # PORT then only names it
        port = None
    with progress_bar("verify") as progress:
        report = verify(port, progress=progress, **options)
    report.port = arguments.port or report.port
    saved = None
    try:
        if path and report.save_failure(path):
            saved = path
    except OSError as error:
        print(f"The failing case was not saved: {error}. Use --save-failure.", file=sys.stderr)
    if arguments.json:
        print(json.dumps({**report.to_dict(), "saved_failure": saved}, indent=1))
    else:
        print(report)
        if saved:
            print(f"The smallest failing case is saved; run it again with --cases {saved}")
    return int(not report.ok)
