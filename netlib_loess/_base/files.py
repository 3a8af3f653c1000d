"""Reading users' text files, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import errno
import io
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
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


def descriptor_of(path: PathLike) -> int | None:
    """For /dev/stdout and its like: the open file that it stands for, perhaps opened to append."""
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", os.path.abspath(path)):
        return int(match[1])
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            own = os.fstat(descriptor)
            if own.st_ino and os.path.samestat(os.stat(path), own):
                return descriptor
    return None


def check_writable(path: PathLike) -> None:
    """Replacing a file needs no right to write to it, so its owner's wish is checked here."""
    if os.path.isfile(path) and not (os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))


class _Stream(io.BufferedWriter):
    """Writers that would go back to patch a file must not: it may be open to append."""

    def seekable(self) -> bool:
        return False

    def seek(self, *_: int) -> int:
        raise io.UnsupportedOperation("seek")

    def tell(self) -> int:
        raise io.UnsupportedOperation("tell")


def _take_rights(draft: Path, old: os.stat_result) -> None:
    mode = stat.S_IMODE(old.st_mode)
    if sys.platform != "win32":
        for owner in (old.st_uid, -1):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, old.st_gid)
        if draft.stat().st_gid != old.st_gid:  # another group must not gain the old one's rights
            mode &= ~0o070 | (mode & 0o007) << 3
    draft.chmod(mode)


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` only once it is complete. Streams are written to."""
    descriptor = descriptor_of(path)
    if descriptor is not None or (os.path.exists(path) and not os.path.isfile(path)):
        sys.stdout.flush()
        with _Stream(io.FileIO(path if descriptor is None else os.dup(descriptor), "w")) as stream:
            yield stream
        return
    check_writable(path)
    target = Path(os.path.realpath(path))
    old = target.stat() if target.exists() else None
    draft = target.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        opener = partial(os.open, mode=0o600 if old else 0o666)
        with open(draft, "xb", opener=opener) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _take_rights(draft, old)
        os.replace(draft, target)
    except OSError as error:
        error.filename = os.fspath(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def installed_file(*parts: str) -> Path:
    """Where a file of the package lies. In an editable install each may be somewhere else."""
    found = resources.files("netlib_loess")
    for part in parts:
        found = found / part
    return Path(str(found))
