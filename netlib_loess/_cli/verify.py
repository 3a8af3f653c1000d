"""``verify``: the referee for other ports."""

from __future__ import annotations

import argparse
import json
import sys

from .._calls.fields import EDITIONS
from .output import AddParser, check_destinations, progress_bar

_PASSED_ON = ("command", "edition", "tolerance", "cases", "random", "seed", "large", "timeout")


def add_commands(add: AddParser) -> None:
    parser = add("verify", help="check a port of loess against the recorded references")
    parser.add_argument(
        "port", metavar="PORT", nargs="?", help="self, scikit-misc, R, gam or fastloess"
    )
    parser.add_argument("--command", metavar="CMD", help="a program that answers in JSON lines")
    parser.add_argument("--edition", choices=EDITIONS, help="(all three)")
    parser.add_argument("--tolerance", type=float, help="relative error (each case's own, 1e-9)")
    parser.add_argument("--cases", metavar="FILE", help="run these, such as a saved failure")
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
    parser.set_defaults(run=_verify)


def _verify(arguments: argparse.Namespace) -> int:
    from ..ports import verify

    path = arguments.save_failure or (None if arguments.cases else "verify-failure.jsonl")
    check_destinations([arguments.cases], [path])
    options = {name: getattr(arguments, name) for name in _PASSED_ON}
    with progress_bar("verify") as progress:
        # Beside --command, PORT only names it.
        report = verify(None if arguments.command else arguments.port, progress=progress, **options)
    report.port = arguments.port or report.port
    try:
        saved = path if path and report.save_failure(path) else None
    except OSError as error:
        saved = None
        print(f"The failing case was not saved: {error}. Use --save-failure.", file=sys.stderr)
    if arguments.json:
        print(json.dumps({**report.to_dict(), "saved_failure": saved}, indent=1))
    else:
        print(report)
        if saved:
            print(f"The smallest failing case is saved; run it again with --cases {saved}")
    return int(not report.ok)
