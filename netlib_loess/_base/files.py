"""Writing files whole or not at all, and finding the package's own."""

from __future__ import annotations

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

PathLike = str | os.PathLike[str]


def is_open_as(path: PathLike, descriptor: int) -> bool:
    """Return whether the path names the file that is open as this descriptor."""
    with contextlib.suppress(OSError):
        own = os.fstat(descriptor)
        return bool(own.st_ino) and os.path.samestat(os.stat(path), own)
    return False


def descriptor_of(path: PathLike) -> int | None:
    """Return the open file that /dev/stdout or its like stands for; None for other paths."""
    match = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", os.path.abspath(path))
    if match:
        return int(match[1])
    for descriptor in (1, 2):
        if is_open_as(path, descriptor):
            return descriptor
    return None


def check_writable(path: PathLike) -> None:
    """Refuse a file that is there and is not to be written.

    Replacing a file needs no right to write to it, so its owner's wish is checked here.
    """
    if os.path.isfile(path) and not (os.stat(path).st_mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "The file is read-only", os.fspath(path))


class _Stream(io.BufferedWriter):
    """An output that refuses to seek.

    Writers that would go back to patch a file must not, as it may be open to append.
    """

    def seekable(self) -> bool:
        return False

    def seek(self, *_: int) -> int:
        raise io.UnsupportedOperation("seek")

    def tell(self) -> int:
        raise io.UnsupportedOperation("tell")


def _take_rights(draft: Path, old: os.stat_result) -> None:
    """Give the draft the old file's permissions and, where allowed, its owner and group."""
    mode = stat.S_IMODE(old.st_mode)
    if sys.platform != "win32":
        for owner in (old.st_uid, -1):  # -1 sets the group alone, which needs fewer rights
            with contextlib.suppress(OSError):
                os.chown(draft, owner, old.st_gid)
        if draft.stat().st_gid != old.st_gid:  # another group must not gain the old one's rights
            rights_of_all = mode & 0o007
            mode &= ~0o070 | (rights_of_all << 3)
    draft.chmod(mode)


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Make the system's errors name this file, and not a draft or nothing."""
    try:
        yield
    except OSError as error:
        if error.errno is not None:
            error.filename = os.fspath(path)
        raise


def _open_draft(draft: Path, is_private: bool) -> BinaryIO:
    """Create the draft. A private one is for its owner alone, until it takes other rights."""
    mode = 0o666
    if is_private:
        mode = 0o600
    try:
        return open(draft, "xb", opener=partial(os.open, mode=mode))
    except PermissionError as error:
        error.strerror = "No file can be made in its folder"
        raise


@contextmanager
def _drafting(target: Path) -> Iterator[BinaryIO]:
    """Yield a file beside the target, which takes its place if all goes well."""
    old = None
    if target.exists():
        old = target.stat()
    draft = target.with_name(f".{secrets.token_hex(6)}.draft")
    try:
        with _open_draft(draft, is_private=old is not None) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _take_rights(draft, old)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of ``path`` once it is complete; or a stream itself."""
    descriptor = descriptor_of(path)
    is_stream = descriptor is not None or (os.path.exists(path) and not os.path.isfile(path))
    if is_stream:
        sys.stdout.flush()
        target: PathLike | int = path
        if descriptor is not None:
            target = os.dup(descriptor)
        with naming(path), _Stream(io.FileIO(target, "w")) as stream:
            yield stream
        return
    check_writable(path)
    with naming(path), _drafting(Path(os.path.realpath(path))) as file:
        yield file


def installed_file(*parts: str) -> Path:
    """Return where a file of the package lies. In an editable install each may be elsewhere."""
    found = resources.files("netlib_loess")
    for part in parts:
        found = found / part
    return Path(str(found))
