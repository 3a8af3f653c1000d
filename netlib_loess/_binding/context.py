"""One call into the engine: its threads, its progress callback, Ctrl-C, and its messages."""

from __future__ import annotations

import operator
from collections.abc import Callable, Generator
from types import GeneratorType

from .._base.messages import WARNINGS, LoessError, error_for, warn
from .._base.numbers import Whole
from . import native

Progress = Callable[[float], object]
# The engine passes `user` first. Making that a generator keeps Python frames out; see _watch.
_SEND = native.ProgressFunction(GeneratorType.send)


def check_running(threads: Whole | None = None, progress: Progress | None = None) -> None:
    """Check the two options that say how a call runs, and not what it computes."""
    if threads is not None and (not hasattr(threads, "__index__") or threads < 1):
        raise LoessError(f"threads is {threads!r}. Use a whole number, 1 or more.")
    if progress is not None and not callable(progress):
        raise LoessError(f"progress is {progress!r}. Pass a function of the fraction done.")


def _watch(progress: Progress | None, raised: list[BaseException]) -> Generator[int, float, None]:
    """Be what the engine calls back, through ``send``.

    Python runs a pending signal handler as soon as it next runs any code. In an ordinary callback
    that would be before its ``try`` began, and ctypes would swallow the KeyboardInterrupt. A
    generator resumes inside its ``try``.
    """
    try:
        while True:
            fraction = yield 0
            if progress is not None:
                progress(fraction)
    except GeneratorExit:
        raise
    except BaseException as error:
        raised.append(error)
    while True:
        yield 1


class Call:
    """One call of the engine. Pass it ``context``, and then pass its status to ``finish``.

    A ``brief`` call is one that cannot last long enough to need Ctrl-C.
    """

    __slots__ = ("_progress", "_raised", "context")

    def __init__(
        self, threads: Whole | None = None, progress: Progress | None = None, brief: bool = False
    ) -> None:
        self.context = native.Context()
        self._progress = progress
        self._raised: list[BaseException] = []
        if threads is not None or progress is not None:
            check_running(threads, progress)
        if threads is not None:
            self.context.threads = min(operator.index(threads), 2**16)
        if progress is not None or not brief:
            watcher = _watch(progress, self._raised)
            next(watcher)
            self.context.progress = _SEND
            self.context.user = watcher

    def check(self, status: int) -> None:
        """Raise what the callback raised, or else the call's error if it had one."""
        if self._raised:
            raise self._raised.pop()
        if status:
            raise error_for(status, self.context.error.text.decode(errors="replace"))

    def finish(self, status: int) -> None:
        """Raise the call's error, or give its warnings."""
        self.check(status)
        if self._progress is not None:
            self._progress(1.0)
        for index in range(self.context.warning_count):
            message = self.context.warnings[index]
            warn(message.text.decode(errors="replace"), WARNINGS[message.code - 1])
