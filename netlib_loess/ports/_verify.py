"""Runs cases through a port."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any, Literal

from .._base.choices import Edition
from .._base.docstrings import documented
from .._base.files import PathLike
from .._base.messages import LoessError, check_choice
from .._base.numbers import Whole, as_real
from .._binding.context import Progress, check_running
from .._binding.fields import EDITIONS
from . import _builtin
from ._cases import METHODS, Answer, Case
from ._causes.search import name_causes
from ._channels import CommandChannel, FunctionChannel
from ._choosing import choose, read_only
from ._outcomes import Outcome, judge
from ._report import Report

_MAX_TIMEOUT = 86_400
_MOST_FAILURES_IN_VAIN = 8  # with no answer at all among them, the port itself is broken


def _open_channel(
    port: _builtin.Port | str | None,
    command: str | Sequence[str] | None,
    *,
    method: str,
    timeout: float,
    isolate: bool,
) -> tuple[str, CommandChannel | FunctionChannel]:
    """Return the port's name for the report, and the channel that puts cases to it."""
    if isinstance(port, str):
        return port, FunctionChannel(_builtin.by_name(port, method), timeout, isolate)
    if port is not None:
        return getattr(port, "__name__", "port"), FunctionChannel(port, timeout, isolate)
    if isinstance(command, str):
        return command, CommandChannel(command or (), timeout)
    words = command or ()
    return " ".join(map(str, words)), CommandChannel(words, timeout)


def _expected_by_edition(case: Case, editions: Sequence[str]) -> dict[str, Answer]:
    """Return the right answer for each of these editions for which the case has one."""
    known = {}
    for edition in editions:
        expected = case.expected(edition)
        if expected:
            known[edition] = expected
    return known


@documented
def verify(
    port: _builtin.Port | str | None = None,
    *,
    command: str | Sequence[str] | None = None,
    method: Literal["loess", "lowess"] = "loess",
    edition: Edition | None = None,
    tolerance: float | None = None,
    cases: PathLike | tuple[Any, ...] | None = None,
    only: str | Mapping[str, Any] | None = None,
    random: Whole | None = None,
    seed: Whole = 0,
    large: bool = False,
    timeout: float = 60,
    isolate: bool = True,
    progress: Progress | None = None,
) -> Report:
    """Run test cases through another implementation of loess, and compare its answers.

    Parameters
    ----------
    port : callable or str, optional
        A function that fits one case, or the name of a built-in port, such as ``"R"`` or
        ``"scikit-misc"``. The function gets a dict of ``x``, ``y``, ``weights``, ``options``,
        ``points`` and ``edition``. It returns the fitted values, or a dict of whichever results it
        has, under the names of the structs' fields. It raises ``ValueError`` where it would stop,
        and ``NotImplementedError`` to decline the case.
    command : str or list of str, optional
        In place of `port`, a program that reads each case as a line of JSON and answers with one.
    method : {"loess", "lowess"}, default "loess"
        What the port computes. For ``"lowess"`` it gets only ``x``, which ascends, ``y``, and the
        ``options`` ``f``, ``iterations`` and ``delta``; R's ``lowess`` is then the one edition.
    edition : {"1992", "2006", "r"}, optional
        The edition to compare with. By default it is all three, and the report picks the closest.
    tolerance : float, optional
        The largest error that passes, relative to a field's largest value. By default each case has
        its own, which is 1e-9.
    cases : str, path-like or tuple, optional
        Your own cases in place of the recorded ones: a file of cases or of data, or the tuple
        ``(x, y)`` or ``(x, y, weights)``. Our engine is then the reference.
    only : str or mapping, optional
        Narrows the cases, as in ``"degree=1,surface=direct"``.
    random : int, optional
        A number of new random cases to use in place of the recorded ones.
    seed : int, default 0
        The seed of the random cases.
    large : bool, default False
        Whether to add the recorded cases of up to a million rows.
    timeout : float, default 60
        The seconds that one case may take. A time-out or a crash fails that case only; but after
        eight of those with no answer, the other cases are not run.
    isolate : bool, default True
        Whether a function runs in a child process. Turn it off to debug the function.
    {progress}

    Returns
    -------
    Report
        What passed and failed, and the likely causes.

    Raises
    ------
    LoessError
        If the port cannot be started, or an argument cannot be used.

    Examples
    --------
    >>> from netlib_loess import ports
    >>> ports.verify("self", edition="r", random=5).ok
    True
    """
    if (port is None) == (command is None) or not (callable(port) or isinstance(port, str | None)):
        raise LoessError("Pass one port: a function, a built-in port's name, or a command.")
    check_choice("method", method, METHODS)
    editions: Sequence[str] = EDITIONS
    if edition is not None:
        editions = [check_choice("edition", edition, EDITIONS)]
    if tolerance is not None and not as_real(tolerance, "tolerance") >= 0:
        raise LoessError(f"tolerance is {tolerance}. Use a relative error, such as 1e-6.")
    if not 0 < as_real(timeout, "timeout") <= _MAX_TIMEOUT:
        raise LoessError(f"timeout is {timeout}. Use a number of seconds, up to {_MAX_TIMEOUT}.")
    name, channel = _open_channel(port, command, method=method, timeout=timeout, isolate=isolate)

    check_running(progress=progress)
    found = choose(
        cases, random=random, seed=seed, large=large, only=read_only(only, method), method=method
    )
    chosen = [case for case in found if _expected_by_edition(case, editions)]
    if not chosen:
        if method == "loess":
            cure = "Try another"
        else:
            cure = "lowess has no editions, so name none"
        raise LoessError(f"No case has results for edition {' or '.join(editions)}. {cure}.")
    judged: dict[str, list[tuple[Outcome, Answer]]] = {}
    unanswered = 0
    has_answered = False
    with closing(channel):
        for done, case in enumerate(chosen, 1):
            known = _expected_by_edition(case, editions)
            asked: str | None = edition
            # A saved failure has one edition, and is asked again in that one.
            if edition is None and cases and len(known) == 1:
                [asked] = known
            answer = channel.ask(case.request(asked))
            for each, expected in known.items():
                limit = tolerance
                if limit is None:
                    limit = expected["tolerance"]
                outcome = judge(case, expected, answer, limit)
                judged.setdefault(each, []).append((outcome, answer))
            if "failed" in answer:
                unanswered += 1
            elif "declined" not in answer:
                has_answered = True
            if unanswered == _MOST_FAILURES_IN_VAIN and not has_answered:
                if progress is not None:
                    progress(1)
                break
            if progress is not None:
                progress(done / len(chosen))

    outcomes = {}
    for each in EDITIONS:
        if each in judged:
            outcomes[each] = [outcome for outcome, _ in judged[each]]
    report = Report(name, outcomes)
    report._not_run = len(chosen) - done
    name_causes(judged[report.edition], report.edition)
    return report
