"""Other people's code in a child process, which cannot outlive this one."""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from typing import IO, Any

_NOTICE = 0.05  # seconds; on Windows, Ctrl-C does not end a wait
Pipe = IO[bytes]


class ChildFailed(Exception):
    """The child crashed or ran out of time."""


def describe_exit(code: int) -> str:
    """Return how a child ended, in words. A negative code is that of a signal."""
    if code >= 0xC0000000:  # an exception on Windows
        return f"crashed (0x{code:X})"
    if code >= 0:
        return f"exited with status {code}"
    return f"crashed ({signal.strsignal(-code) or f'signal {-code}'})"


def may_fork() -> bool:
    """Return whether a fork is safe.

    The libraries of macOS do not survive one, and another thread may hold a lock.
    """
    return sys.platform == "linux" and hasattr(os, "fork") and threading.active_count() == 1


if sys.platform == "win32":

    class _Leash:
        """A job, whose processes Windows ends when its handle closes: at the latest, as we die."""

        def __init__(self, pid: int) -> None:
            system = ctypes.WinDLL("kernel32")
            system.CreateJobObjectW.restype = ctypes.c_void_p
            system.OpenProcess.restype = ctypes.c_void_p
            self._system = system
            self._job = ctypes.c_void_p(system.CreateJobObjectW(None, None))
            # The size of the extended limits in words, which depends on that of a pointer.
            if sys.maxsize > 2**32:
                words = 36
            else:
                words = 28
            limits = (ctypes.c_uint32 * words)()
            limits[4] = 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, in the extended limits (9)
            system.SetInformationJobObject(self._job, 9, limits, ctypes.sizeof(limits))
            process = ctypes.c_void_p(system.OpenProcess(0x101, False, pid))  # set quota, terminate
            system.AssignProcessToJobObject(self._job, process)
            system.CloseHandle(process)

        def pull(self) -> None:
            self._system.CloseHandle(self._job)

else:

    class _Leash:
        """A shell that kills the child's process group if our pipe to it closes, as when we die."""

        def __init__(self, pid: int) -> None:
            self._pid = pid
            self._watcher = subprocess.Popen(
                ["/bin/sh", "-c", f"read line; kill -s KILL -- -{pid}"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )

        def pull(self) -> None:
            with contextlib.suppress(OSError):
                os.killpg(self._pid, signal.SIGKILL)
            self._watcher.kill()
            self._watcher.communicate()


class _Fork:
    """A forked child, with as much of the interface of ``Popen`` as ``Process`` uses."""

    def __init__(self, serve: Callable[[int, int], object]) -> None:
        theirs_in, ours_out = os.pipe()
        ours_in, theirs_out = os.pipe()
        sys.stdout.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about BLAS's idle threads
            self.pid = os.fork()
        if self.pid == 0:
            try:
                os.setpgid(0, 0)
                os.close(ours_in)
                os.close(ours_out)
                serve(theirs_in, theirs_out)
            finally:
                os._exit(1)
        with contextlib.suppress(OSError):  # whichever of the two comes first
            os.setpgid(self.pid, self.pid)
        os.close(theirs_in)
        os.close(theirs_out)
        self.stdin = os.fdopen(ours_out, "wb", 0)
        self.stdout = os.fdopen(ours_in, "rb", 0)
        self._code: int | None = None

    def poll(self) -> int | None:
        """Return the exit code, or None while the child runs."""
        if self._code is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            if pid:
                self._code = os.waitstatus_to_exitcode(status)
        return self._code

    def kill(self) -> None:
        """Do nothing, as the leash has killed the child already."""


def _wait_for(is_done: Callable[[float], object], seconds: float | None) -> bool:
    """Return whether something was done in time.

    ``is_done`` may block for the time that it is given.
    """
    if seconds is None:
        seconds = float("inf")
    end = time.monotonic() + seconds
    pause = 2e-4
    while not is_done(pause):
        if time.monotonic() > end:
            return False
        pause = min(2 * pause, _NOTICE)
    return True


def write_all(pipe: Pipe, data: bytes) -> None:
    """Write all the data to an unbuffered pipe, which may take only part of it at a time."""
    unsent = memoryview(data)
    while unsent:
        written = pipe.write(unsent[: 2**20])
        unsent = unsent[written:]


class Process:
    """A program, or a fork that runs ``serve`` on its two descriptors; and whatever it starts."""

    def __init__(
        self, start: str | Sequence[str] | Callable[[int, int], object], quiet: bool = False
    ) -> None:
        """Start the child. With ``quiet``, a program's standard error is dropped."""
        self._child: Any
        if callable(start):
            self._child = _Fork(start)
        else:
            stderr = None
            if quiet:
                stderr = subprocess.DEVNULL
            own_group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
            self._child = subprocess.Popen(
                start,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=stderr,
                start_new_session=True,
                creationflags=own_group,
            )
        self._leash = _Leash(self._child.pid)
        self._threads: list[threading.Thread] = []

    def _in_thread(self, job: Callable[[], object]) -> None:
        """Start a read or a write in a thread, which ends quietly if the pipe breaks."""

        def guarded() -> None:
            with contextlib.suppress(OSError, EOFError, ValueError):
                job()

        self._threads.append(threading.Thread(target=guarded, daemon=True))
        self._threads[-1].start()

    def _is_idle(self, seconds: float) -> bool:
        """Return whether all reads and writes have ended, after waiting so long for each."""
        for thread in self._threads:
            thread.join(seconds)
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        return not self._threads

    def exchange(
        self, request: bytes, read: Callable[[Pipe], bytes], timeout: float | None
    ) -> bytes:
        """Send a request and return the answer.

        It raises TimeoutError, or EOFError if the child ends first. Close the child after either.
        """
        if not self._is_idle(_NOTICE):  # it answered before without reading
            raise EOFError
        answers: list[bytes] = []
        self._in_thread(lambda: write_all(self._child.stdin, request))
        self._in_thread(lambda: answers.append(read(self._child.stdout)))
        reader = self._threads[-1]

        def has_read(seconds: float) -> bool:
            reader.join(seconds)
            return not reader.is_alive()

        if not _wait_for(has_read, timeout):
            raise TimeoutError
        if not answers:
            self._wait(1)  # for its own exit code
            raise EOFError
        return answers[0]

    def _wait(self, seconds: float | None) -> None:
        """Wait until the child has ended, or for so long at most."""

        def has_ended(pause: float) -> bool:
            if self._child.poll() is None:
                time.sleep(pause)
            return self._child.poll() is not None

        _wait_for(has_ended, seconds)

    def close(self) -> int:
        """End the child and whatever it started, and return its exit code."""
        self._leash.pull()
        self._child.kill()
        self._wait(None)
        if self._is_idle(1):  # else something that left the group still holds the pipes
            self._child.stdin.close()
            self._child.stdout.close()
        return int(self._child.poll())
