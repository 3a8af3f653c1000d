"""The two ways to put a case to a port. A port that breaks gives {"failed": why} for that case."""

from __future__ import annotations

import json
import shlex
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from .._base.children import CannotIsolate, Isolated
from .._base.json_values import plain
from .._base.messages import LoessError, LoessWarning, warn
from .._base.processes import ChildFailed, Pipe, Process, describe_exit
from ._builtin import Port
from ._cases import Answer

_MAX_ANSWER_BYTES = 2**29


def _guarded(port: Port, request: dict[str, Any]) -> Answer:
    """Return the port's answer, or one that says what the port raised.

    ValueError is how a Python port stops on purpose; other exceptions are faults.
    """
    try:
        answer = port(request)
    except NotImplementedError as error:
        return {"declined": str(error) or "not implemented"}
    except ValueError as error:
        return {"error": str(error)}
    except ChildFailed as error:
        return {"failed": str(error)}
    except Exception as error:
        return {"failed": f"raised {type(error).__name__}: {error}"}
    if answer is None:
        return {"declined": "no answer"}
    if isinstance(answer, Mapping):
        return dict(answer)
    return {"fitted_values": answer}


class FunctionChannel:
    """Puts cases to a Python function, which with ``isolate`` runs in a child process."""

    def __init__(self, port: Port, timeout: float, isolate: bool) -> None:
        self._port = port
        self._timeout = timeout
        self._child: Isolated | None = None
        if isolate:
            self._child = Isolated(partial(_guarded, port))

    def ask(self, request: dict[str, Any]) -> Answer:
        if self._child is None:
            return _guarded(self._port, request)
        try:
            return self._child.call(request, self._timeout)
        except ChildFailed as error:
            return {"failed": str(error)}
        except CannotIsolate:
            warn(
                "The port runs in this process, with no time limit, as there is no safe fork here "
                "and it cannot be sent to a new one. Install cloudpickle, define the port in a "
                "module, or pass isolate=False.",
                LoessWarning,
            )
            self._child = None
            return self.ask(request)

    def close(self) -> None:
        if self._child is not None:
            self._child.close()


def _read_line(pipe: Pipe) -> bytes:
    """Return the first line that is not blank, or raise EOFError if the pipe closes before."""
    received = bytearray()
    while len(received) < _MAX_ANSWER_BYTES:
        piece = pipe.read(2**16)
        if not piece:
            raise EOFError
        received += piece
        if b"\n" in piece and b"\n" in received.lstrip():
            break
    return bytes(received.lstrip().partition(b"\n")[0])


class CommandChannel:
    """Puts cases to a program: one JSON line out, one back. It is restarted after it fails."""

    def __init__(self, command: str | Sequence[str], timeout: float) -> None:
        self._command: str | list[str]
        if not isinstance(command, str):
            self._command = list(map(str, command))
        elif sys.platform == "win32":  # a program splits its own line there, and \ is no escape
            self._command = command
        else:
            try:
                self._command = shlex.split(command)
            except ValueError as error:
                raise LoessError(
                    f"The command cannot be read: {error}. Check its quotes."
                ) from None
        self._timeout = timeout
        self._process: Process | None = None
        self._has_answered = False
        self._has_failed = False

    def _start(self) -> Process:
        try:
            # A program that fails before its first answer would say the same each time.
            is_quiet = self._has_failed and not self._has_answered
            return Process(self._command or [""], quiet=is_quiet)
        except OSError as error:
            raise LoessError(
                f"The command {self._command!r} cannot be started: {error.strerror}. "
                "Give a program and its arguments."
            ) from None

    def ask(self, request: dict[str, Any]) -> Answer:
        answer = self._exchange(request)
        if "failed" in answer:
            self._has_failed = True
        elif "declined" not in answer and not self._has_answered:
            self._has_answered = True
            if self._has_failed:  # start it again, so that what it says is shown from now on
                self.close()
        return answer

    def _exchange(self, request: dict[str, Any]) -> Answer:
        """Send one request and return the answer, starting the program if it is not running."""
        is_new = self._process is None
        if self._process is None:
            self._process = self._start()
        line = b""
        try:
            question = json.dumps(plain(request)).encode() + b"\n"
            line = self._process.exchange(question, _read_line, self._timeout)
            answer = json.loads(line)
            if not isinstance(answer, dict) or answer.get("id", request["id"]) != request["id"]:
                raise ValueError
            return answer
        except EOFError:
            code = self.close()
            if code == 0 and not is_new:  # a port may exit after each answer
                return self._exchange(request)
            return {"failed": describe_exit(code)}
        except TimeoutError:
            why = f"timed out after {self._timeout:g} s (is its output flushed?)"
        except (ValueError, RecursionError):
            why = f"did not answer this case with a JSON object: {line[:80]!r}"
        self.close()
        return {"failed": why}

    def close(self) -> int:
        """End the program and return its exit code, or 0 if it was not running."""
        process = self._process
        self._process = None
        if process is None:
            return 0
        return process.close()
