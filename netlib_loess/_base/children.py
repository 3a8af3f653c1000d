"""Runs other people's code in a child process, so that a crash or a hang costs one answer."""

from __future__ import annotations

import contextlib
import faulthandler
import os
import signal
import sys
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn


class ChildFailed(Exception):
    """The child crashed or ran out of time."""


def describe_exit(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    return f"crashed ({signal.strsignal(-code) or f'signal {-code}'})"


def _serve(function: Callable[[Any], Any], connection: Connection, quiet: bool) -> NoReturn:
    try:
        os.setpgid(0, 0)
        faulthandler.disable()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        # The parent's standard output may be data for another program.
        os.dup2(os.open(os.devnull, os.O_WRONLY) if quiet else 2, 1)
        os.dup2(1, 2)
        while True:
            connection.send(function(connection.recv()))
    finally:
        os._exit(1)


class Isolated:
    """Calls ``function`` in a forked child, which is kept between calls and replaced if it dies."""

    def __init__(self, function: Callable[[Any], Any], quiet: bool = False) -> None:
        self._function, self._quiet = function, quiet
        self._child: tuple[int, Connection] | None = None

    def _start(self) -> Connection:
        ours, theirs = Pipe()
        sys.stdout.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about BLAS's idle threads
            pid = os.fork()
        if pid == 0:
            ours.close()
            _serve(self._function, theirs, self._quiet)
        theirs.close()
        self._child = pid, ours
        return ours

    def call(self, argument: Any, timeout: float | None = None) -> Any:
        connection = self._child[1] if self._child else self._start()
        try:
            connection.send(argument)
            if connection.poll(timeout):
                return connection.recv()
        except (EOFError, OSError):
            raise ChildFailed(describe_exit(self.close())) from None
        self.close()
        raise ChildFailed(f"timed out after {timeout:g} s")

    def close(self) -> int:
        """Ends the child and whatever it started; returns its exit code."""
        if self._child is None:
            return 0
        (pid, connection), self._child = self._child, None
        for kill in (os.killpg, os.kill):
            with contextlib.suppress(OSError):
                kill(pid, signal.SIGKILL)
        connection.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def call_once(function: Callable[[Any], Any], argument: Any) -> Any:
    with contextlib.closing(Isolated(function, quiet=True)) as child:
        return child.call(argument)
