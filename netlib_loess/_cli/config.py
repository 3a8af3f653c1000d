"""``config``: compiler flags for C and Fortran programs."""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys

from .._base.files import installed_file
from .._calls.fields import EDITIONS
from .._calls.native import LIBRARY_FILE
from .output import AddParser

# Our header takes this back. With the one of 1992 in its place, the linker names the cure.
_OLD_HEADER_FAILS = "-Dloess_setup=delete_the_old_loess_h_beside_your_source_and_build_again"


def add_commands(add: AddParser) -> None:
    parser = add(
        "config", help="print the flags that build a C or Fortran program against this installation"
    )
    parser.add_argument("--cflags", action="store_true", help="for compiling")
    parser.add_argument("--libs", action="store_true", help="for linking (with neither: both)")
    parser.add_argument("--edition", choices=EDITIONS, help="what the program computes (1992)")
    parser.add_argument(
        "--library-dir", action="store_true", help="the folder that Windows needs on the PATH"
    )
    parser.add_argument(
        "--lowess",
        choices=("single", "double"),
        help="also link the Fortran routine lowess, for reals of this precision",
    )
    parser.add_argument("--cmake-dir", action="store_true", help="the folder for netlib-loess_DIR")
    parser.set_defaults(run=_config)


def _config(arguments: argparse.Namespace) -> int:
    folder, flags = installed_file(LIBRARY_FILE).parent, []
    if arguments.library_dir:
        print(folder)
        return 0
    if arguments.cmake_dir:
        print(installed_file("cmake", "netlib-loess-config.cmake").parent.as_posix())
        return 0
    on_windows, edition = sys.platform == "win32", arguments.edition
    if arguments.cflags or not arguments.libs:
        flags += [f"-I{installed_file('include', 'loess.h').parent.as_posix()}", _OLD_HEADER_FAILS]
        flags += [f"-DLOESS_EDITION={edition}"] * bool(edition)
    if arguments.libs or not arguments.cflags:
        names = [arguments.lowess and f"lowess_{arguments.lowess}", edition]
        archives = [installed_file(f"libnetlib_loess_{name}.a") for name in names if name]
        # They lie beside the library, except in an editable install.
        chosen = [f"-L{each.parent.as_posix()}" for each in archives if each.parent != folder]
        chosen += [f"-lnetlib_loess_{name}" for name in names if name]
        at_run_time = [] if on_windows else [f"-Wl,-rpath,{folder}"]
        flags += [f"-L{folder.as_posix()}", *at_run_time, *chosen, "-lnetlib_loess", "-lm"]
    print((subprocess.list2cmdline if on_windows else shlex.join)(flags))
    return 0
