"""Where the commands' results and progress go."""

from __future__ import annotations

import argparse
import bz2
import contextlib
import gzip
import lzma
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from .._base.files import check_writable, descriptor_of, is_open_as, replacing
from .._base.messages import LoessError
from .._binding.context import Progress

AddParser = Callable[..., argparse.ArgumentParser]
STDOUT_NAMES = ("csv", "json")  # as --output, they mean standard output in that format
COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
}
_BAR_WIDTH = 30
_BAR_DELAY = 0.3  # seconds


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """Yield a function that draws a bar once a job has taken a while; None without a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    start = time.monotonic()
    shown = ""

    def draw(fraction: float) -> None:
        nonlocal shown
        line = f"{label} [{'#' * int(_BAR_WIDTH * fraction):{_BAR_WIDTH}}] {fraction:4.0%}"
        if line != shown and time.monotonic() - start > _BAR_DELAY:
            end = ""
            if fraction == 1:
                end = "\n"
            print(f"\r{line}", end=end, file=sys.stderr, flush=True)
            shown = line

    yield draw


def check_destinations(read: Sequence[str | None], written: Sequence[str | None]) -> None:
    """Refuse a destination that cannot be written, or is an input or another result."""
    if list(read).count("-") > 1:
        raise LoessError("Standard input can be read only once. Give the other table as a file.")
    taken = {os.path.realpath(path) for path in read if path and path != "-"}
    for path in written:
        if not path or path in ("-", *STDOUT_NAMES):
            continue
        if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
            continue  # a terminal or a device can serve twice
        if descriptor_of(path) is None:
            check_writable(path)
        if os.path.realpath(path) in taken or ("-" in read and is_open_as(path, 0)):
            raise LoessError(
                f"{path} is in use as an input or another output. Choose another name."
            )
        if not Path(path).absolute().parent.is_dir():
            raise LoessError(f"The folder of {path} does not exist. Create it first.")
        taken.add(os.path.realpath(path))


def goes_to_stdout(output: str) -> bool:
    return output in ("-", *STDOUT_NAMES) or descriptor_of(output) == 1


def write_bytes(pieces: Iterable[bytes], path: str) -> None:
    """Write to a file, compressed if its name says so; or for "-" to standard output."""
    if path == "-" and (sys.stdout.isatty() or not hasattr(sys.stdout, "buffer")):
        sys.stdout.writelines(piece.decode() for piece in pieces)
    elif path == "-":  # a pipe gets UTF-8 as a file does, whatever the locale
        sys.stdout.flush()
        sys.stdout.buffer.writelines(pieces)
    else:
        compressor = COMPRESSORS.get(Path(path).suffix.lower(), contextlib.nullcontext)
        with replacing(path) as file, compressor(file) as out:
            out.writelines(pieces)
