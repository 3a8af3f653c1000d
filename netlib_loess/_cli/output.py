"""Where the commands' results and progress go."""

from __future__ import annotations

import argparse
import contextlib
import csv
import gzip
import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.files import check_writable, descriptor_of, is_open_as, replacing
from .._base.messages import LoessError
from .._calls.context import Progress

AddParser = Callable[..., argparse.ArgumentParser]
FORMATS = ("csv", "json")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BAR_WIDTH, _BAR_DELAY = 30, 0.3
_ROWS_AT_A_TIME = 2**14


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """Drawn on a terminal, once a job has taken long enough to want one."""
    if not sys.stderr.isatty():
        yield None
        return
    start, shown = time.monotonic(), ""

    def draw(fraction: float) -> None:
        nonlocal shown
        line = f"{label} [{'#' * int(_BAR_WIDTH * fraction):{_BAR_WIDTH}}] {fraction:4.0%}"
        if line != shown and time.monotonic() - start > _BAR_DELAY:
            print(f"\r{line}", end="\n" if fraction == 1 else "", file=sys.stderr, flush=True)
            shown = line

    yield draw


def check_destinations(read: Sequence[str | None], written: Sequence[str | None]) -> None:
    """Before any work: no result may replace an input or another result."""
    if list(read).count("-") > 1:
        raise LoessError("Standard input can be read only once. Give the other table as a file.")
    taken = {os.path.realpath(path) for path in read if path and path != "-"}
    for path in (path for path in written if path and path not in ("-", *FORMATS)):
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
    return output in ("-", *FORMATS) or descriptor_of(output) == 1


def write_text(pieces: Iterable[str], path: str) -> None:
    if path == "-":
        sys.stdout.writelines(pieces)
        return
    with replacing(path) as file:
        packed = path.lower().endswith(".gz")
        with gzip.GzipFile("", "wb", 6, file, 0) if packed else contextlib.nullcontext(file) as out:
            out.writelines(piece.encode() for piece in pieces)


def _in_coarsest_unit(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "M":
        return values
    known = values[~np.isnat(values)]
    unit = next(u for u in ("D", "s", "us", "ns") if (known.astype(f"M8[{u}]") == known).all())
    return values.astype(f"M8[{unit}]")


def _cells(values: NDArray[Any], missing: str, quote: str = "") -> list[str]:
    if values.dtype.kind == "M":
        cells = [f"{quote}{text}{quote}" for text in values.astype(str).tolist()]
    else:
        cells = list(map(repr, values.tolist()))
    for row in np.flatnonzero(~np.isfinite(values)):
        cells[row] = missing
    return cells


def _csv_header(columns: Iterable[str]) -> str:
    text = io.StringIO()
    # An apostrophe keeps a spreadsheet from running a name as a formula. Quotes keep one that
    # splits at semicolons or tabs from finding a formula later in the name.
    names = [
        f"'{name}" if name.lstrip(" ").startswith(_FORMULA_STARTS) else name for name in columns
    ]
    quoting: Any = csv.QUOTE_ALL if set(";\t\r") & set("".join(names)) else csv.QUOTE_MINIMAL
    csv.writer(text, lineterminator="\n", quoting=quoting).writerow(names)
    return text.getvalue()


def _as_csv(columns: dict[str, NDArray[Any]], parts: list[slice]) -> Iterator[tuple[float, str]]:
    """Pieces of text, each with the fraction that is then done."""
    yield 0, _csv_header(columns)
    for done, rows in enumerate(parts, 1):
        cells = (_cells(values[rows], "NA") for values in columns.values())
        yield done / len(parts), "\n".join(map(",".join, zip(*cells))) + "\n"


def _as_json(columns: dict[str, NDArray[Any]], parts: list[slice]) -> Iterator[tuple[float, str]]:
    for place, (name, values) in enumerate(columns.items()):
        yield place / len(columns), f"{'], ' if place else '{'}{json.dumps(name)}: ["
        for done, rows in enumerate(parts):
            text = ", ".join(_cells(values[rows], "null", '"'))
            yield (place + done / len(parts)) / len(columns), f", {text}" if done else text
    yield 1, "]}\n"


def write_table(columns: dict[str, NDArray[Any]], output: str, form: str | None) -> None:
    """``output`` is a file, or "-", "csv" or "json" for standard output."""
    is_json = output == "json" or output.lower().endswith((".json", ".json.gz"))
    form = form or ("json" if is_json else "csv")
    columns = {name: _in_coarsest_unit(values) for name, values in columns.items()}
    count = len(next(iter(columns.values())))
    parts = [slice(start, start + _ROWS_AT_A_TIME) for start in range(0, count, _ROWS_AT_A_TIME)]
    on_screen = goes_to_stdout(output) and sys.stdout.isatty()  # a bar would cut into the table

    def pieces(progress: Progress | None) -> Iterator[str]:
        for done, text in (_as_json if form == "json" else _as_csv)(columns, parts):
            yield text
            if progress and not on_screen:
                progress(done)

    with progress_bar("write") as progress:
        write_text(pieces(progress), "-" if output in FORMATS else output)
