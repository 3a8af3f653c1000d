"""Runs cases through a port."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing

from .._base.files import PathLike
from .._base.messages import OVER_LIMIT, LoessError, check_choice
from .._base.numbers import as_count, as_real
from .._calls.context import Progress
from .._calls.fields import EDITIONS
from . import _builtin, _cases
from ._cases import Answer, Case
from ._causes import likely_causes
from ._channels import CommandChannel, FunctionChannel
from ._random import draw_cases
from ._report import Outcome, Report, features_of

_MAX_RANDOM, _MAX_TIMEOUT = 20_000, 86_400


def _choose_cases(cases: PathLike | None, random: int | None, seed: int, large: bool) -> list[Case]:
    if random is None:
        return list(_cases.recorded(large) if cases is None else _cases.from_file(cases))
    if cases is not None:
        raise LoessError("Both cases and random are given. Pass one.")
    if as_count(random, "random", 1) > _MAX_RANDOM:
        raise LoessError(
            f"random is {random}, over the limit of {_MAX_RANDOM}. Use several seeds.", OVER_LIMIT
        )
    return list(draw_cases(int(random), as_count(seed, "seed")))


def _judge(case: Case, expected: Answer, answer: Answer) -> tuple[dict[str, float], str]:
    if "failed" in answer:
        return {"no answer": math.inf}, str(answer["failed"])
    if "declined" in answer:
        return {}, str(answer["declined"])
    if not any(name in answer for name in (*_cases.NUMBERS, "error")):
        return {"no answer": math.inf}, f"none of its fields is known: {sorted(map(str, answer))}"
    stops = [str(answer[k]).strip() for k in ("error", "predict_error", "se_error") if k in answer]
    if "error" in expected and "error" not in answer:
        stops = [f"the reference stops here: {expected['error']}"]
    errors = _cases.differences(expected, answer, case.record.get("stride", 1))
    return errors, "".join(filter(str.isprintable, " ".join(" ".join(stops).split())))[:300]


def verify(
    port: _builtin.Port | str | None = None,
    *,
    command: str | Sequence[str] | None = None,
    edition: str | None = None,
    tolerance: float | None = None,
    cases: PathLike | None = None,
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
    ones, with ``large`` including those of up to a million rows; or those in the file ``cases``;
    or ``random`` new ones. A function runs in a child process unless ``isolate`` is false.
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

    chosen = [
        c for c in _choose_cases(cases, random, seed, large) if any(map(c.expected, editions))
    ]
    if not chosen:
        raise LoessError(f"No case has results for edition {' or '.join(editions)}. Try another.")
    outcomes: dict[str, list[Outcome]] = {}
    wrong_answers: dict[Case, Answer] = {}
    with closing(channel):
        for done, case in enumerate(chosen, 1):
            known = {e: expected for e in editions if (expected := case.expected(e))}
            # A saved failure has one edition, and is asked again in that one.
            asked = edition or (next(iter(known)) if cases and len(known) == 1 else None)
            answer, features = channel.ask(case.request(asked)), features_of(case)
            for each, expected in known.items():
                errors, note = _judge(case, expected, answer)
                limit = expected["tolerance"] if tolerance is None else tolerance
                outcomes.setdefault(each, []).append(
                    outcome := Outcome(case, features, errors, limit, note)
                )
                if outcome.wrong:
                    wrong_answers[case] = answer
            if progress is not None:
                progress(done / len(chosen))

    report = Report(name, outcomes)
    for o in outcomes[report.edition]:
        if o.wrong:
            o.causes.update(
                likely_causes(o.case, report.edition, wrong_answers[o.case], o.wrong, o.tolerance)
            )
    return report
