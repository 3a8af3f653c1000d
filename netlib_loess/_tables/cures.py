"""The one cure that a refusal offers. Each candidate is tried, by reading the table again."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace

from .._base.messages import BAD_FILE, LoessError, LoessWarning, silenced
from .account import Cure, Refusal, ranges_in_words
from .dialect import FIRST_FILE_ONLY, Dialect, Request

_CHARACTERS, _FEWEST_TRIALS, _MOST_TRIALS = 10**7, 2, 100  # to read again, over all the trials
_MOST_CODES = 3
_FEW_LINES, _SKIPPED_SHARE = 5, 0.25  # of the rows; to skip more than both is no cure
# It gives the columns that were not named, and the number of rows.
Read = Callable[[Request, Dialect], tuple[Sequence[str], int]]


def _applied(cures: list[Cure], request: Request, dialect: Dialect) -> tuple[Request, Dialect]:
    for option, value in cures:
        if option == "predictors":
            request = replace(request, left_out=(*request.left_out, value))
        elif option == "skip_lines":
            dialect = replace(dialect, skip_lines=[*dialect.skip_lines, value])
        elif option == "na":
            dialect = replace(dialect, na=[*dialect.na, value], keep_missing=True)
        elif option == "ignore_flags":
            dialect = replace(dialect, ignore_flags=True, keep_missing=True)
        else:
            dialect = replace(dialect, **{option: value})
    return request, dialect


def _quoted(word: str) -> str:
    """Double quotes serve in every shell, unless it would expand something between them."""
    if shlex.quote(word) == word or set(word) & set('"$`\\!'):
        return shlex.quote(word)
    return f'"{word}"'


def _in_words(cures: list[Cure], others: Sequence[str], dialect: Dialect) -> str:
    options = list(dict.fromkeys(cure.option for cure in cures))
    words: list[str] = []
    for option in options:
        values, flag = [c.value for c in cures if c.option == option], option.replace("_", "-")
        if option == "predictors":
            words += ["--predictors", ",".join(others)]
        elif option == "skip_lines":
            words += ["--skip-lines", ranges_in_words(n for lines in values for n in lines)]
        elif option == "na":
            words += [word for value in values for word in ("--na", value)]
        elif option == "names":
            words += ["--names", ",".join(values[-1])]
        elif option != "keep_missing":
            words += [f"--{flag}"] if values[-1] is True else [f"--{flag}", str(values[-1])]
    is_implied = dialect.keep_missing or "ignore_flags" in options
    if {"na", "keep_missing"} & set(options) and not is_implied:
        words += ["--missing", "drop"]
    return " ".join(map(_quoted, words))


class _Search:
    def __init__(self, read: Read, request: Request, dialect: Dialect, size: int) -> None:
        self.read, self.request, self.dialect = read, request, dialect
        self.trials = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _CHARACTERS // max(1, size)))

    def open_to(self, refusal: Refusal) -> list[Cure]:
        barred = FIRST_FILE_ONLY if self.request.is_second_file else ()
        return [cure for cure in refusal.cures if cure.option not in barred]

    def _next_for(self, refusal: Refusal, cures: list[Cure]) -> Cure | None:
        """More of an option that is in use already, if that may help."""
        used = [cure.option for cure in cures]
        fresh = [cure for cure in self.open_to(refusal) if cure not in cures]
        fresh = [c for c in fresh if c.option != "na" or used.count("na") < _MOST_CODES]
        return min(fresh, key=lambda cure: cure.option not in used, default=None)

    def follow(self, first: Cure) -> tuple[int, str] | None:
        """How many options it takes, from this one on, to read the whole table; and their text."""
        cures = [first]
        for _ in range(self.trials):
            try:
                with silenced(LoessWarning):
                    others, rows = self.read(*_applied(cures, self.request, self.dialect))
            except Refusal as refusal:
                if (cure := self._next_for(refusal, cures)) is None:
                    return None
                cures.append(cure)
            except LoessError:
                return None
            else:
                skipped = sum(len(cure.value) for cure in cures if cure.option == "skip_lines")
                if skipped > max(_FEW_LINES, _SKIPPED_SHARE * rows):
                    return None
                return len({c.option for c in cures}), _in_words(cures, others, self.dialect)
        return None


def with_cure(
    refusal: Refusal, read: Read, request: Request, dialect: Dialect, size: int
) -> LoessError:
    search, found = _Search(read, request, dialect, size), []
    for cure in search.open_to(refusal):
        if outcome := search.follow(cure):
            found.append(outcome)
            if outcome[0] == 1:
                break
    if not found:
        return LoessError(str(refusal), BAD_FILE)
    options = min(found, key=lambda outcome: outcome[0])[1]
    return LoessError(f"{refusal.finding} The table can be read with {options}", BAD_FILE)
