"""From a file, perhaps compressed, to its text."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ..._base.files import PathLike, naming
from ..._base.messages import BAD_FILE, OVER_LIMIT, LoessError

MAX_BYTES = 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh[1-9]1AY": bz2, b"\xfd7zXZ": lzma}
_ZIP = b"PK\x03\x04"
_NOT_A_TABLE = re.compile(r"__MACOSX/|(.*/)?(\.|readme|licen[cs]e|thumbs\.db)", re.IGNORECASE)
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")
# How the files of other programs start.
_PROGRAMS = {
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
    "SPSS": rb"\$FL[23]@",
}


def display_name(path: PathLike) -> str:
    if path == "-":
        return "standard input"
    return os.fspath(path)


def too_large(name: str, limit: str = "1 GiB") -> LoessError:
    return LoessError(
        f"{name} holds more than the limit of {limit}. Read it in Python and call fit().",
        OVER_LIMIT,
    )


@contextmanager
def naming_damage(name: str, kind: str) -> Iterator[None]:
    """Turn the errors of the library that reads a file of this kind into one of ours."""
    try:
        yield
    except (LoessError, MemoryError, ImportError):
        raise
    except Exception as error:  # zipfile, the XML parser and the libraries each have their own
        raise LoessError(
            f"{name} is a damaged {kind} ({str(error)[:200]}). Save the table as CSV.", BAD_FILE
        ) from None


def _read_all(file: IO[bytes], name: str) -> bytes:
    """Return a file's bytes. They are read in pieces, so as to stop at the limit."""
    whole = io.BytesIO()
    for piece in iter(lambda: file.read(2**22), b""):
        whole.write(piece)
        if whole.tell() > MAX_BYTES:
            raise too_large(name)
    return whole.getvalue()


def _unzipped(data: bytes, name: str) -> bytes:
    """Return the one table in an archive; or the archive itself, if it is a workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = [each for each in archive.namelist() if not each.endswith("/")]
        if any(each.startswith("xl/workbook") for each in files):
            return data
        if "mimetype" in files or "[Content_Types].xml" in files:
            raise LoessError(f"{name} is a document that is not read. Save it as CSV.", BAD_FILE)
        tables = [each for each in files if not _NOT_A_TABLE.match(each)]
        if len(tables) != 1:
            raise LoessError(
                f"{name} is an archive of {len(files)} files: {', '.join(files)[:300]}. Unpack it, "
                "and give the table.",
                BAD_FILE,
            )
        with archive.open(tables[0]) as member:
            return _read_all(member, name)


def read_bytes(path: PathLike) -> bytes:
    """Return the bytes of a file, or for "-" of standard input, decompressed."""
    name = display_name(path)
    source: PathLike | int = path
    if path == "-":
        source = sys.stdin.fileno()
    elif os.path.getsize(path) > MAX_BYTES:
        raise too_large(name)
    with naming(name), open(source, "rb", closefd=path != "-") as file:
        data = _read_all(file, name)
    try:
        for start, module in _COMPRESSED.items():
            if re.match(start, data):
                return _read_all(module.open(io.BytesIO(data)), name)
        if data.startswith(_ZIP):
            return _unzipped(data, name)
        return data
    except (
        EOFError,
        OSError,
        RuntimeError,
        lzma.LZMAError,
        zlib.error,
        zipfile.BadZipFile,
    ) as error:
        kind = "cannot be decompressed"
        if b"xl/" in data[:2000]:
            kind = "is a damaged workbook"
        raise LoessError(f"{name} {kind} ({error}). Use another copy.", BAD_FILE) from None


def _not_text(name: str, kind: str = "not a text file") -> LoessError:
    return LoessError(f"{name} is {kind}. Save the table as CSV.", BAD_FILE)


def _likely_encoding(data: bytes) -> str:
    """Return the encoding that a byte order mark or the zero bytes show, or else UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of ASCII text is zero.
    even = data[0:4096:2].count(0)
    odd = data[1:4096:2].count(0)
    if max(even, odd) <= len(data[:4096]) / 4:
        return "utf-8"
    if even > odd:
        return "utf-16-be"
    return "utf-16-le"


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """Return the text with plain line ends, and whether its code page was assumed.

    Code pages agree on digits and separators, so a wrong one can garble only names, which are then
    not found.
    """
    for program, start in _PROGRAMS.items():
        if re.match(start, data):
            raise _not_text(name, f"a binary file of {program}")
    chosen = encoding or _likely_encoding(data)
    assumed = False
    # Binary files have zeros too.
    is_told_by_zeros = not encoding and chosen.endswith(("-le", "-be"))
    try:
        text = data.decode(chosen)
    except LookupError:
        raise LoessError(f"The encoding {chosen!r} is unknown. Use one such as cp1250.") from None
    except UnicodeError as error:
        if is_told_by_zeros:
            raise _not_text(name) from None
        if encoding or chosen != "utf-8":
            raise LoessError(
                f"{name} is not {chosen}: {error}. Set --encoding.", BAD_FILE
            ) from None
        text = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        assumed = True
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # joined files have a mark each
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        if _BINARY.search(text, 0, 4096) or (is_told_by_zeros and "\0\0" in text[:4096]):
            raise _not_text(name)
        # Instruments pad lines with them. Within a line they spoil their cell.
        text = "\n".join(line.strip("\0") for line in text.split("\n")).replace("\0", "\ufffd")
    return text, assumed
