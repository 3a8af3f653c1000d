"""``config``: compiler flags for C programs."""

from __future__ import annotations

import argparse
import shlex

from .._base.files import installed_file
from .._calls.native import LIBRARY_FILE
from .output import AddParser


def add_commands(add: AddParser) -> None:
    parser = add("config", help="print the flags that build a C program against this installation")
    parser.add_argument("--cflags", action="store_true", help="for compiling")
    parser.add_argument("--libs", action="store_true", help="for linking (with neither: both)")
    parser.set_defaults(run=_config)


def _config(arguments: argparse.Namespace) -> int:
    folder, flags = installed_file(LIBRARY_FILE).parent, []
    if arguments.cflags or not arguments.libs:
        flags += [f"-I{installed_file('include', 'loess.h').parent}"]
    if arguments.libs or not arguments.cflags:
        flags += [f"-L{folder}", f"-Wl,-rpath,{folder}", "-lnetlib_loess", "-lm"]
    print(shlex.join(flags))
    return 0
