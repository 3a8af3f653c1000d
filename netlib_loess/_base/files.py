"""Reading users' text files, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import Path
from typing import BinaryIO

from .messages import BAD_FILE, OVER_LIMIT, LoessError

PathLike = str | os.PathLike[str]
MAX_TEXT_BYTES = 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or another zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed",
    b"PAR1": "a Parquet file",
}


def display_name(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def _read_bytes(path: PathLike) -> bytes:
    too_large = LoessError(
        f"{display_name(path)} is over the limit of 1 GiB. Read it in Python and call fit().",
        OVER_LIMIT,
    )
    if path != "-" and os.path.getsize(path) > MAX_TEXT_BYTES:
        raise too_large
    pieces: list[bytes] = []
    with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
        while piece := file.read(2**24):
            pieces.append(piece)
            if sum(map(len, pieces)) > MAX_TEXT_BYTES:
                raise too_large
    return b"".join(pieces)


def _likely_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = (data[start:4096:2].count(0) for start in (0, 1))
    if max(even, odd) > len(data[:4096]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def read_text(path: PathLike, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its code page was assumed.

    Code pages agree on digits and separators, so a wrong one can garble only names, which are then
    not found.
    """
    data, name = _read_bytes(path), display_name(path)
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise LoessError(f"{name} is {kind}, not text. Save the table as CSV.", BAD_FILE)
    chosen, assumed = encoding or _likely_encoding(data), False
    try:
        text = data.decode(chosen)
    except LookupError:
        raise LoessError(f"The encoding {chosen!r} is unknown. Use one such as cp1250.") from None
    except UnicodeError as error:
        if encoding or chosen != "utf-8":
            raise LoessError(
                f"{name} is not {chosen}: {error}. Set --encoding.", BAD_FILE
            ) from None
        text, assumed = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES), True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise LoessError(f"{name} is not a text file. Save the table as CSV.", BAD_FILE)
    return text, assumed


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` only once it is complete."""
    if Path(path).exists() and not Path(path).is_file():  # a device or a pipe
        with open(path, "wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def installed_file(*parts: str) -> Path:
    """Where a file of the package lies. In an editable install each may be somewhere else."""
    found = resources.files("netlib_loess")
    for part in parts:
        found = found / part
    return Path(str(found))
