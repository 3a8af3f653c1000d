"""The ``netlib-loess`` command. It exits 0, 1 if a check fails, or 2 on an error.

It may use every layer.
"""

from __future__ import annotations

import argparse
import errno
import os
import sys
import warnings
from collections.abc import Iterator, Sequence

import netlib_loess

from .._base.messages import LoessError, out_of_memory
from . import config, fitting, published, show, verify
from .wording import with_flags

_CURES: dict[int | None, str] = {
    errno.EACCES: "Change its permissions, or choose another name",
    errno.EDQUOT: "Free some space",
    errno.EFBIG: "Raise the limit on the size of files, or write to another disk",
    errno.EIO: "Check the disk",
    errno.ENOSPC: "Free some space",
    errno.EROFS: "Write to another disk",
}


# The shortest forms of options that newer ones would make ambiguous.
_ABBREVIATED = {"--format": "--fo", "--kind": "--k", "--neighbours": "--ne", "--iterations": "--i"}
_EXAMPLES = """examples:
  netlib-loess show data.csv
  netlib-loess fit data.csv --response y --predictors x --span 0.5 -o fitted.csv
  netlib-loess fit --help"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="netlib-loess",
        description="Loess: smooth curves and surfaces through scattered data.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=netlib_loess.__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # The help lists the commands in this order, with show between fit and predict.
    fitting.add_fit(commands.add_parser)
    for module in (show, fitting, published, verify, config):
        module.add_commands(commands.add_parser)
    return parser


def _unambiguous(words: Sequence[str]) -> Iterator[str]:
    """Yield the words with the _ABBREVIATED options spelt out, and --na joined to its value.

    argparse would take a code such as -9.9e9 or -99,9 for an option.
    """
    rest = iter(words)
    for word in rest:
        flag, equals, value = word.partition("=")
        for full, shortest in _ABBREVIATED.items():
            if full.startswith(flag) and flag.startswith(shortest):
                word = full + equals + value
        if word == "--na":
            word = f"--na={next(rest, '')}"
        yield word


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"netlib-loess: warning: {with_flags(message)}", file=sys.stderr)


def _drop_standard_output() -> None:
    """Let go of what could not be written, or Python would try again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _describe(error: OSError) -> str:
    """Return the file, the cause and the cure. Only standard output fails without a name."""
    if error.strerror is None:
        return str(error)
    if sys.platform == "win32" and os.path.isdir(error.filename or ""):  # "Permission denied"
        error.errno = errno.EISDIR
        error.strerror = os.strerror(errno.EISDIR)
    cure = _CURES.get(error.errno, "Check the path")
    return f"{error.filename or 'standard output'}: {error.strerror}. {cure}."


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that the words ask for, and return its exit status."""
    if argv is None:
        argv = sys.argv[1:]
    arguments = _parser().parse_args(list(_unambiguous(argv)))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if sys.stdout is None:
            raise LoessError("Standard output is closed. Send it to a file, or to /dev/null.")
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            warnings.simplefilter("default", netlib_loess.LoessWarning)
            status = arguments.run(arguments)
        sys.stdout.flush()
        return int(status)
    except BrokenPipeError:  # the reader, such as head, has had enough
        _drop_standard_output()
        return 141  # as a shell reports SIGPIPE
    except KeyboardInterrupt:
        print("netlib-loess: interrupted", file=sys.stderr)
        return 130  # as a shell reports SIGINT
    except OSError as error:
        message = _describe(error)
        try:
            sys.stdout.flush()
        except OSError:
            _drop_standard_output()
    except (LoessError, ImportError) as error:
        message = str(error)
    except MemoryError as error:
        message = str(out_of_memory(error))
    print(f"netlib-loess: error: {with_flags(message)}", file=sys.stderr)
    return 2
