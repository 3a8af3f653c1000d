"""Calls a function in a child process, so that a crash or a hang costs one answer."""

from __future__ import annotations

import contextlib
import faulthandler
import json
import os
import pickle
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from .processes import ChildFailed, Pipe, Process, describe_exit, may_fork, write_all

Function = Callable[[Any], Any]
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from netlib_loess._base.children import serve_as_a_program as serve; serve()"
)


class CannotIsolate(Exception):
    """There is no fork, and the function cannot be sent to a new process."""


def _framed(value: Any) -> bytes:
    """Return the pickle of a value, after 8 bytes that give its length."""
    data = pickle.dumps(value)
    return len(data).to_bytes(8, "little") + data


def _read_exactly(pipe: Pipe, count: int) -> bytes:
    """Return so many bytes, or raise EOFError if the pipe closes first."""
    data = bytearray()
    while len(data) < count:
        piece = pipe.read(min(count - len(data), 2**20))
        if not piece:
            raise EOFError
        data += piece
    return bytes(data)


def _read_frame(pipe: Pipe) -> bytes:
    """Return the next pickle that `_framed` made."""
    length = int.from_bytes(_read_exactly(pipe, 8), "little")
    return _read_exactly(pipe, length)


def _serve(function: Function | None, quiet: bool, incoming: int, outgoing: int) -> None:
    """Answer requests until the pipe closes.

    Without a function, the first request holds it.
    """
    faulthandler.disable()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # The parent's standard output may be data for another program.
    if quiet:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    else:
        os.dup2(2, 1)
    os.dup2(1, 2)
    requests = os.fdopen(incoming, "rb", 0)
    answers = os.fdopen(outgoing, "wb", 0)
    with contextlib.suppress(EOFError):
        if function is None:
            # Every request is pickled, and this one was a pickle already.
            function = pickle.loads(pickle.loads(_read_frame(requests)))
            write_all(answers, _framed(None))
        while True:
            write_all(answers, _framed(function(pickle.loads(_read_frame(requests)))))


def serve_as_a_program() -> None:
    """Serve on the standard streams. A new process starts here, by way of ``_START``."""
    _serve(None, quiet=sys.argv[2] == "quiet", incoming=os.dup(0), outgoing=os.dup(1))


def _for_a_new_process(function: Function) -> bytes:
    """Return the function as bytes that another process can load.

    cloudpickle also sends lambdas, and the functions of a script or a notebook.
    """
    with contextlib.suppress(Exception):
        import cloudpickle

        return cloudpickle.dumps(function)
    with contextlib.suppress(Exception):
        data = pickle.dumps(function)
        if b"__main__" not in data:  # the new process has another __main__
            return data
    raise CannotIsolate


class Isolated:
    """A function that runs in a child, which is kept between calls and replaced if it dies.

    A fork starts sooner than a new process, but hangs if the function needs native threads that
    were running, such as those of polars or OpenMP. So only this package's ``own`` functions
    prefer it. They also run quietly.
    """

    def __init__(self, function: Function, own: bool = False) -> None:
        self._function = function
        self._quiet = own
        self._prefers_fork = own
        self._child: Process | None = None

    def _ask(self, argument: Any, timeout: float | None) -> Any:
        """Return the child's answer, or close it and raise `ChildFailed`."""
        assert self._child
        try:
            return pickle.loads(self._child.exchange(_framed(argument), _read_frame, timeout))
        except EOFError:
            how = describe_exit(self.close())
            if "crashed" not in how:
                how = f"crashed ({how})"
            raise ChildFailed(how) from None
        except TimeoutError:
            self.close()
            raise ChildFailed(f"timed out after {timeout:g} s") from None

    def _start(self) -> None:
        """Start the child in the preferred way if that is possible, and else in the other."""
        if not (self._prefers_fork and may_fork()):
            try:
                self._start_anew()
                return
            except CannotIsolate:
                if not may_fork():
                    raise
                self._prefers_fork = True
        self._child = Process(partial(_serve, self._function, self._quiet))

    def _start_anew(self) -> None:
        """Start a new Python, and send it the function."""
        function = _for_a_new_process(self._function)
        path = json.dumps(list(map(str, sys.path)))
        mode = ""
        if self._quiet:
            mode = "quiet"
        self._child = Process([sys.executable, "-c", _START, path, mode])
        try:
            self._ask(function, None)  # starting up does not count towards the first call's time
        except ChildFailed:
            raise CannotIsolate from None

    def call(self, argument: Any, timeout: float | None = None) -> Any:
        """Return the function's result. A crash or a timeout raises `ChildFailed`."""
        if self._child is None:
            self._start()
        return self._ask(argument, timeout)

    def close(self) -> int:
        """End the child and return its exit code, which is 0 if there was none."""
        child = self._child
        if child is None:
            return 0
        self._child = None
        return child.close()


def call_once(function: Function, argument: Any) -> Any:
    """Return what a function of this package gives for one argument, in a child."""
    with contextlib.closing(Isolated(function, own=True)) as child:
        try:
            return child.call(argument)
        except CannotIsolate:
            raise ChildFailed(f"could not be started with {sys.executable}") from None
