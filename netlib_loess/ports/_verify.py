"""Runs cases through a port."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from .._base.files import PathLike
from .._base.messages import LoessError, check_choice
from .._base.numbers import as_real
from .._calls.context import Progress
from .._calls.fields import EDITIONS
from . import _builtin
from ._cases import Answer
from ._causes import name_causes
from ._channels import CommandChannel, FunctionChannel
from ._choosing import choose, read_only
from ._outcomes import Outcome, judge
from ._report import Report

_MAX_TIMEOUT = 86_400


def verify(
    port: _builtin.Port | str | None = None,
    *,
    command: str | Sequence[str] | None = None,
    edition: str | None = None,
    tolerance: float | None = None,
    cases: PathLike | tuple[Any, ...] | None = None,
    only: str | Mapping[str, Any] | None = None,
    random: int | None = None,
    seed: int = 0,
    large: bool = False,
    timeout: float = 60,
    isolate: bool = True,
    progress: Progress | None = None,
) -> Report:
    """Compare a port with the references, in ``edition`` or else in all three.

    ``port`` is a function from a request to an answer (see docs/ports.md), or a built-in port's
    name; ``command`` is a program that does the same in JSON lines. The cases are the recorded
    ones, with ``large`` including those of up to a million rows; or ``cases``, a file of cases,
    requests or data, or the tuple (x, y) or (x, y, weights); or ``random`` new ones. ``only``
    narrows them, as in "degree=1,surface=direct". A function runs in a child process unless
    ``isolate`` is false.
    """
    if (port is None) == (command is None) or not (callable(port) or isinstance(port, str | None)):
        raise LoessError("Pass one port: a function, a built-in port's name, or a command.")
    editions = EDITIONS if edition is None else (check_choice("edition", edition, EDITIONS),)
    if tolerance is not None and not as_real(tolerance, "tolerance") >= 0:
        raise LoessError(f"tolerance is {tolerance}. Use a relative error, such as 1e-6.")
    if not 0 < as_real(timeout, "timeout") <= _MAX_TIMEOUT:
        raise LoessError(f"timeout is {timeout}. Use a number of seconds, up to {_MAX_TIMEOUT}.")
    channel: CommandChannel | FunctionChannel
    if port is None:
        name = command if isinstance(command, str) else " ".join(command or ())
        channel = CommandChannel(command or (), timeout)
    else:
        name = port if isinstance(port, str) else getattr(port, "__name__", "port")
        function = _builtin.by_name(port) if isinstance(port, str) else port
        channel = FunctionChannel(function, timeout, isolate)

    found = choose(cases, random, seed, large, read_only(only))
    if not (chosen := [case for case in found if any(map(case.expected, editions))]):
        raise LoessError(f"No case has results for edition {' or '.join(editions)}. Try another.")
    judged: dict[str, list[tuple[Outcome, Answer]]] = {}
    with closing(channel):
        for done, case in enumerate(chosen, 1):
            known = {e: expected for e in editions if (expected := case.expected(e))}
            # A saved failure has one edition, and is asked again in that one.
            asked = edition or (next(iter(known)) if cases and len(known) == 1 else None)
            answer = channel.ask(case.request(asked))
            for each, expected in known.items():
                limit = expected["tolerance"] if tolerance is None else tolerance
                judged.setdefault(each, []).append((judge(case, expected, answer, limit), answer))
            if progress is not None:
                progress(done / len(chosen))

    report = Report(name, {e: [o for o, _ in judged[e]] for e in EDITIONS if e in judged})
    name_causes(judged[report.edition], report.edition)
    return report
