"""``config``: compiler flags for C and Fortran programs."""

from __future__ import annotations

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from .._base.files import installed_file
from .._binding.fields import EDITIONS
from .._binding.native import LIBRARY_FILE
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


def _compiling_flags(edition: str | None) -> list[str]:
    flags = [f"-I{installed_file('include', 'loess.h').parent.as_posix()}", _OLD_HEADER_FAILS]
    if edition:
        flags.append(f"-DLOESS_EDITION={edition}")
    return flags


def _import_library(folder: Path) -> Path:
    """Return the file that links a program to the DLL, as clang-cl or else MinGW has named it."""
    of_clang_cl = folder / "libnetlib_loess.lib"
    if of_clang_cl.exists():
        return of_clang_cl
    return folder / "libnetlib_loess.dll.a"


def _linking_flags(edition: str | None, lowess: str | None) -> list[str]:
    """Return the flags that link a program, for an edition and for a precision of lowess."""
    folder = installed_file(LIBRARY_FILE).parent
    names = []
    if lowess:
        names.append(f"netlib_loess_lowess_{lowess}")
    if edition:
        names.append(f"netlib_loess_{edition}")
    archives = [installed_file(f"lib{name}.a") for name in names]
    if sys.platform == "win32":
        # MinGW takes -lx for libx.a, and Clang for the MSVC target for x.lib, but both take a
        # path. The C library has the mathematical functions, so there is no m.lib.
        return [each.as_posix() for each in (*archives, _import_library(folder))]
    flags = [f"-L{folder}", f"-Wl,-rpath,{folder}"]
    # The archives lie beside the library, except in an editable install.
    flags += [f"-L{each.parent}" for each in archives if each.parent != folder]
    flags += [f"-l{name}" for name in names]
    return [*flags, "-lnetlib_loess", "-lm"]


def _config(arguments: argparse.Namespace) -> int:
    """Run the command config, and return its exit status."""
    if arguments.library_dir:
        print(installed_file(LIBRARY_FILE).parent)
        return 0
    if arguments.cmake_dir:
        print(installed_file("cmake", "netlib-loess-config.cmake").parent.as_posix())
        return 0
    flags = []
    if arguments.cflags or not arguments.libs:
        flags += _compiling_flags(arguments.edition)
    if arguments.libs or not arguments.cflags:
        flags += _linking_flags(arguments.edition, arguments.lowess)
    if sys.platform == "win32":
        print(subprocess.list2cmdline(flags))
    else:
        print(shlex.join(flags))
    return 0
