"""The ``netlib-loess`` command. It exits 0, 1 if a check fails, or 2 on an error.

It may use every layer.
"""

from __future__ import annotations

import argparse
import errno
import os
import re
import sys
import warnings
from collections.abc import Sequence

import netlib_loess

from .._base.messages import LoessError, out_of_memory
from . import config, fitting, published, verify
from .reading import with_codes_attached

_CURES: dict[int | None, str] = {
    errno.EACCES: "Change its permissions, or choose another name",
    errno.ENOSPC: "Free some space",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="netlib-loess", description=netlib_loess.__doc__)
    parser.add_argument("--version", action="version", version=netlib_loess.__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (published, fitting, verify, config):
        module.add_commands(commands.add_parser)
    return parser


def _with_flags(message: object) -> str:
    """Advice that is written for Python, as the command line spells it."""
    return re.sub(
        r'\b(outside|surface|family|statistics|edition)="(\w+)"', r"--\1 \2", str(message)
    )


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"netlib-loess: warning: {_with_flags(message)}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(with_codes_attached(sys.argv[1:] if argv is None else argv))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            warnings.simplefilter("default", netlib_loess.LoessWarning)
            status = arguments.run(arguments)
        sys.stdout.flush()
        return int(status)
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("netlib-loess: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        if sys.platform == "win32" and os.path.isdir(error.filename or ""):  # "Permission denied"
            error.errno, error.strerror = errno.EISDIR, os.strerror(errno.EISDIR)
        cure = _CURES.get(error.errno, "Check the path")
        message = f"{error.filename}: {error.strerror}. {cure}." if error.filename else str(error)
    except (LoessError, ImportError) as error:
        message = str(error)
    except MemoryError as error:
        message = str(out_of_memory(error))
    print(f"netlib-loess: error: {_with_flags(message)}", file=sys.stderr)
    return 2
