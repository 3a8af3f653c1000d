"""The two ways to put a case to a port. A port that breaks gives {"failed": why} for that case."""

from __future__ import annotations

import contextlib
import json
import os
import selectors
import shlex
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from typing import Any

from .._base.children import ChildFailed, Isolated, describe_exit
from .._base.json_values import plain
from .._base.messages import LoessError
from ._builtin import Port
from ._cases import Answer

_MAX_ANSWER_BYTES = 2**29


def _guarded(port: Port, request: dict[str, Any]) -> Answer:
    """ValueError is how a Python port stops on purpose; other exceptions are faults."""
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
    return dict(answer) if isinstance(answer, Mapping) else {"fitted_values": answer}


class FunctionChannel:
    def __init__(self, port: Port, timeout: float, isolate: bool) -> None:
        self._port, self._timeout = port, timeout
        self._child = Isolated(lambda request: _guarded(port, request)) if isolate else None

    def ask(self, request: dict[str, Any]) -> Answer:
        if self._child is None:
            return _guarded(self._port, request)
        try:
            return self._child.call(request, self._timeout)
        except ChildFailed as error:
            return {"failed": str(error)}

    def close(self) -> None:
        if self._child is not None:
            self._child.close()


class CommandChannel:
    """One JSON line out, one back. The program is started again after it fails."""

    def __init__(self, command: str | Sequence[str], timeout: float) -> None:
        try:
            self._words = shlex.split(command) if isinstance(command, str) else list(command)
        except ValueError as error:
            raise LoessError(f"The command cannot be read: {error}. Check its quotes.") from None
        self._timeout = timeout
        self._process: subprocess.Popen[bytes] | None = None

    def _start(self) -> subprocess.Popen[bytes]:
        try:
            pipe = subprocess.PIPE
            return subprocess.Popen(
                self._words or [""], 0, stdin=pipe, stdout=pipe, start_new_session=True
            )
        except OSError as error:
            raise LoessError(
                f"The command {shlex.join(self._words)!r} cannot be started: {error.strerror}. "
                "Give a program and its arguments."
            ) from None

    def _exchange(self, process: subprocess.Popen[bytes], line: bytes) -> bytes:
        """Writes and reads at once: a port that does neither must not block us."""
        assert process.stdin and process.stdout
        unsent, received = memoryview(line), bytearray()
        deadline = time.monotonic() + self._timeout
        os.set_blocking(process.stdin.fileno(), False)
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdin, selectors.EVENT_WRITE)
            selector.register(process.stdout, selectors.EVENT_READ)
            while (left := deadline - time.monotonic()) > 0 and len(received) < _MAX_ANSWER_BYTES:
                for key, _ in selector.select(left):
                    if key.fileobj is process.stdin:
                        unsent = unsent[os.write(key.fd, unsent[: 2**16]) :]
                        if not unsent:
                            selector.unregister(process.stdin)
                        continue
                    if not (piece := os.read(key.fd, 2**16)):
                        raise BrokenPipeError
                    received += piece
                    if b"\n" in piece and b"\n" in received.lstrip():
                        return bytes(received.lstrip().partition(b"\n")[0])
        raise ChildFailed(f"timed out after {self._timeout:g} s (is its output flushed?)")

    def ask(self, request: dict[str, Any]) -> Answer:
        is_new = self._process is None
        self._process = process = self._process or self._start()
        line = b""
        try:
            line = self._exchange(process, json.dumps(plain(request)).encode() + b"\n")
            answer = json.loads(line)
            if not isinstance(answer, dict) or answer.get("id", request["id"]) != request["id"]:
                raise ValueError
            return answer
        except BrokenPipeError:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
            code = self.close()
            if code == 0 and not is_new:  # a port may exit after each answer
                return self.ask(request)
            return {"failed": describe_exit(code)}
        except ChildFailed as error:
            why = str(error)
        except (ValueError, RecursionError):
            why = f"did not answer this case with a JSON object: {line[:80]!r}"
        self.close()
        return {"failed": why}

    def close(self) -> int:
        if self._process is None:
            return 0
        process, self._process = self._process, None
        with process, contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
        return process.returncode
