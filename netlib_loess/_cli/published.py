"""``handbook`` and ``papers``: published figures beside ours."""

from __future__ import annotations

import argparse

from .. import datasets
from .._binding.fields import EDITIONS
from .._published.figures import report
from .._published.handbook import handbook_figures
from .output import AddParser


def add_commands(add: AddParser) -> None:
    parser = add("handbook", help="recompute every number of the 1992 handbook")
    parser.add_argument("--edition", choices=EDITIONS, default="1992", help="(1992)")
    parser.add_argument(
        "--galaxy", metavar="FILE", help="a table of east_west, north_south, velocity"
    )
    parser.add_argument(
        "--figures", metavar="DIR", help="also redraw its figures, into this folder"
    )
    parser.set_defaults(run=_handbook)

    parser = add("papers", help="recompute what the loess papers and other manuals print")
    parser.set_defaults(run=_papers)


def _papers(_: argparse.Namespace) -> int:
    from .._published.papers import paper_figures

    found = paper_figures()
    print(report(found))
    return int(not all(figure.matches for figure in found))


def _handbook(arguments: argparse.Namespace) -> int:
    """Run the command handbook, and return its exit status."""
    galaxy = None
    if arguments.galaxy:
        galaxy = datasets.galaxy(arguments.galaxy)
    found = handbook_figures(arguments.edition, galaxy)
    print(f"The handbook of Cleveland, Grosse and Shyu (1992), in edition {arguments.edition}\n")
    print(report(found))
    if galaxy is None:
        print("galaxy: skipped, as its data are not shipped. Pass --galaxy FILE.")
    if arguments.figures:
        from .._published.drawings import draw_handbook

        paths = draw_handbook(arguments.figures, arguments.edition, galaxy)
        print(f"{len(paths)} pictures are in {arguments.figures}")
    # The later editions are known to part from the handbook.
    return int(arguments.edition == "1992" and not all(figure.matches for figure in found))
