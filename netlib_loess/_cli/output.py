"""Where the commands' results and progress go."""

from __future__ import annotations

import argparse
import csv
import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.files import check_writable, descriptor_of, replacing
from .._base.json_values import plain
from .._base.messages import LoessError
from .._calls.context import Progress

AddParser = Callable[..., argparse.ArgumentParser]
FORMATS = ("csv", "json")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BAR_WIDTH, _BAR_DELAY = 30, 0.3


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
        if os.path.realpath(path) in taken:
            raise LoessError(
                f"{path} is in use as an input or another output. Choose another name."
            )
        if not Path(path).absolute().parent.is_dir():
            raise LoessError(f"The folder of {path} does not exist. Create it first.")
        taken.add(os.path.realpath(path))


def write_text(text: str, path: str) -> None:
    if path == "-":
        sys.stdout.write(text)
        return
    with replacing(path) as file:
        file.write(text.encode())


def _cells(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind != "M":
        return plain(values)
    known = values[~np.isnat(values)]
    unit = next(u for u in ("D", "s", "us", "ns") if (known.astype(f"M8[{u}]") == known).all())
    return [
        None if text == "NaT" else str(text) for text in values.astype(f"M8[{unit}]").astype(str)
    ]


def _as_csv(columns: dict[str, list[Any]]) -> str:
    text = io.StringIO()
    # An apostrophe keeps a spreadsheet from running a name as a formula. Quotes keep one that
    # splits at semicolons or tabs from finding a formula later in the name.
    names = [
        f"'{name}" if name.lstrip(" ").startswith(_FORMULA_STARTS) else name for name in columns
    ]
    quoting: Any = csv.QUOTE_ALL if set(";\t\r") & set("".join(names)) else csv.QUOTE_MINIMAL
    csv.writer(text, lineterminator="\n", quoting=quoting).writerow(names)
    rows = (["NA" if cell is None else cell for cell in row] for row in zip(*columns.values()))
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def goes_to_stdout(output: str) -> bool:
    return output in ("-", *FORMATS) or descriptor_of(output) == 1


def write_table(columns: dict[str, NDArray[Any]], output: str, form: str | None) -> None:
    """``output`` is a file, or "-", "csv" or "json" for standard output."""
    form = form or ("json" if output == "json" or output.lower().endswith(".json") else "csv")
    cells = {name: _cells(values) for name, values in columns.items()}
    text = json.dumps(cells) + "\n" if form == "json" else _as_csv(cells)
    write_text(text, "-" if output in FORMATS else output)
