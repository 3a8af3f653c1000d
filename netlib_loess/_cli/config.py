"""``config``: compiler flags for C programs."""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys

from .._base.files import installed_file
from .._calls.native import LIBRARY_FILE
from .output import AddParser


def add_commands(add: AddParser) -> None:
    parser = add("config", help="print the flags that build a C program against this installation")
    parser.add_argument("--cflags", action="store_true", help="for compiling")
    parser.add_argument("--libs", action="store_true", help="for linking (with neither: both)")
    parser.add_argument(
        "--library-dir", action="store_true", help="the folder that Windows needs on the PATH"
    )
    parser.set_defaults(run=_config)


def _config(arguments: argparse.Namespace) -> int:
    folder, flags = installed_file(LIBRARY_FILE).parent, []
    if arguments.library_dir:
        print(folder)
        return 0
    on_windows = sys.platform == "win32"
    if arguments.cflags or not arguments.libs:
        flags += [f"-I{installed_file('include', 'loess.h').parent.as_posix()}"]
    if arguments.libs or not arguments.cflags:
        at_run_time = [] if on_windows else [f"-Wl,-rpath,{folder}"]
        flags += [f"-L{folder.as_posix()}", *at_run_time, "-lnetlib_loess", "-lm"]
    print((subprocess.list2cmdline if on_windows else shlex.join)(flags))
    return 0
