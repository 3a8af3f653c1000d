"""The cures that a refusal offers. Each is tried, and offered only if the table is then sound."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.messages import BAD_FILE, LoessError, LoessWarning, silenced
from .account import Cure, Refusal, plural, ranges_in_words
from .dialect import FIRST_FILE_ONLY, Dialect, Request
from .table import Table

_CHARACTERS = 10**7  # to read again, for each first cure
_FEWEST_TRIALS = 2
_MOST_TRIALS = 100
_MOST_CODES = 3
_FEW_LINES = 5
_SKIPPED_SHARE = 0.25  # of the rows; to skip more than both is no cure
_MOST_STRAYS_ALIKE = 2  # more lines of values that have one shape are rows of some kind
_FAR_LESS_EVEN = 10
_FEWEST_TO_FIT = 5
_READINGS = ("date_format", "decimal", "table")  # of these, several values may be sound
Read = Callable[[Request, Dialect], Table]


class _Offer(NamedTuple):
    """Some cures that together make a table readable."""

    cures: list[Cure]
    table: Table  # that they give
    warns: bool

    @property
    def options(self) -> set[str]:
        return {cure.option for cure in self.cures}


def _applied(cures: list[Cure], request: Request, dialect: Dialect) -> tuple[Request, Dialect]:
    """Return the request and the dialect as the cures change them."""
    for option, value, _ in cures:
        if option == "predictors":
            request = replace(request, left_out=(*request.left_out, value))
        elif option in ("skip_lines", "table"):
            dialect = replace(dialect, skip_lines=[*dialect.skip_lines, *value])
        elif option == "na":
            dialect = replace(dialect, na=[*dialect.na, value], keep_missing=True)
        elif option == "ignore_flags":
            dialect = replace(dialect, ignore_flags=True, keep_missing=True)
        else:
            dialect = replace(dialect, **{option: value})
    return request, dialect


def _complete_rows(table: Table) -> NDArray[np.intp]:
    """Return the indices of the rows that lack neither a value nor the label of their group."""
    is_missing = [np.isnan(values) for values in table.columns.values()]
    is_missing += [np.array([label is None for label in table.kept[name]]) for name in table.by]
    return np.flatnonzero(~np.any(is_missing, axis=0))


def _steps(values: NDArray[Any]) -> NDArray[np.float64]:
    """Return the steps from each value that is not missing to the next."""
    return np.diff(values[~np.isnan(values)]).astype(float)


def _is_in_order(values: NDArray[Any]) -> bool:
    """Return whether the values never fall, or never rise."""
    steps = _steps(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_sound(cures: list[Cure], table: Table) -> bool:
    """Return whether a table has no doubtful values, and has lost no good rows to its cures."""
    if table.doubts or not len(_complete_rows(table)):
        return False
    strays = [cure.stray for cure in cures if cure.option == "skip_lines"]
    if len(strays) > max(_FEW_LINES, _SKIPPED_SHARE * len(table.lines)):
        return False
    shapes = Counter(stray for stray in strays if isinstance(stray, int))
    if max(shapes.values(), default=0) > _MOST_STRAYS_ALIKE:
        return False
    # Unless the first column runs on across a line of words, that line starts another table.
    return "header" not in strays or _is_in_order(next(iter(table.columns.values())))


def _unevenness(offer: _Offer) -> float:
    """Return the longest step of its dates over the usual one; infinity if they are in no order."""
    dates = next(v for v in offer.table.columns.values() if v.dtype.kind in "mM")
    if not _is_in_order(dates):
        return np.inf
    steps = np.abs(_steps(dates))
    steps = steps[steps > 0]
    if not len(steps):
        return 1
    return float(steps.max() / np.median(steps))


def _likely(offers: list[_Offer], has_doubtful_rival: bool) -> list[_Offer]:
    """Return the offers, with the longest table first.

    Left out are a table too short to fit, and a format that scrambles or squeezes dates which
    another format runs along, or might do if the cells told their year.
    """
    offers = sorted(offers, key=lambda offer: -len(offer.table.lines))
    offers = [offer for offer in offers if len(offer.table.lines) >= _FEWEST_TO_FIT] or offers
    if not all("date_format" in offer.options for offer in offers):
        return offers
    least = min(map(_unevenness, offers), default=0)
    if least == np.inf and has_doubtful_rival:
        return []
    return [offer for offer in offers if _unevenness(offer) <= _FAR_LESS_EVEN * least]


class _Search:
    """Tries cures by reading the table again. The larger its ``size``, the fewer are tried."""

    def __init__(self, read: Read, request: Request, dialect: Dialect, size: int) -> None:
        self._read = read
        self._request = request
        self._dialect = dialect
        self._trials = min(_MOST_TRIALS, max(_FEWEST_TRIALS, _CHARACTERS // max(1, size)))
        self._trials_left = self._trials
        self.doubts: list[str] = []  # of the tables that were found unsound

    def _open_to(self, refusal: Refusal, taken: list[Cure]) -> list[Cure]:
        """Return the cures that may still be tried. More of an option in use comes first."""
        used = [cure.option for cure in taken]
        barred = {option for option in used if option in _READINGS}
        if self._request.is_second_file:
            barred |= {*FIRST_FILE_ONLY, "table"}
        if used.count("na") >= _MOST_CODES:
            barred.add("na")
        fresh = [cure for cure in refusal.cures if cure.option not in barred and cure not in taken]
        return sorted(fresh, key=lambda cure: cure.option not in used)

    def _follow(self, cures: list[Cure]) -> list[_Offer]:
        """Return the sound offers that start with these cures."""
        try:
            with silenced(LoessWarning) as warnings:
                table = self._read(*_applied(cures, self._request, self._dialect))
        except Refusal as refusal:
            return self.offers(refusal, cures)
        except LoessError:
            return []
        self.doubts += table.doubts
        if not _is_sound(cures, table):
            return []
        return [_Offer(cures, table, warns=bool(warnings))]

    def _of_rivals(self, rivals: list[Cure], taken: list[Cure]) -> list[_Offer]:
        """Return the offers of all values of one option. One alone would pass for the only one."""
        is_choice_of_table = rivals[0].option == "table"
        if is_choice_of_table:
            taken = []  # they may have been for another table
        doubts_before = len(self.doubts)
        each = [self._follow([*taken, cure]) for cure in rivals]
        if is_choice_of_table and not each[0]:
            return []  # another table is no cure for the one that was being read
        found = [offer for offers in each for offer in offers]
        return _likely(found, has_doubtful_rival=len(self.doubts) > doubts_before)

    def offers(self, refusal: Refusal, taken: list[Cure]) -> list[_Offer]:
        """Return the sound offers that need the fewest options beyond those that are taken."""
        best: list[_Offer] = []
        cures = self._open_to(refusal, taken)
        for option in dict.fromkeys(cure.option for cure in cures):
            if len(taken) == 0 or taken[-1].option in _READINGS:
                self._trials_left = self._trials
            if not self._trials_left:
                break
            self._trials_left -= 1
            found = self._of_rivals([cure for cure in cures if cure.option == option], taken)
            if found and (not best or len(found[0].options) < len(best[0].options)):
                best = found
            if best and (taken or len(best[0].options) == 1):
                break
        return best


def _quoted(word: str) -> str:
    """Return a word as it must be typed in a shell."""
    # Double quotes serve in every shell, unless it would expand something between them.
    if shlex.quote(word) == word or set(word) & set('"$`\\!'):
        return shlex.quote(word)
    return f'"{word}"'


def _flags(option: str, values: list[Any], others: Sequence[str]) -> list[str]:
    """Return the command's words for the values of one option."""
    if option == "predictors":
        return ["--predictors", ",".join(others)]
    if option == "skip_lines":
        ranges = chain.from_iterable(values)
        return ["--skip-lines", ranges_in_words(chain.from_iterable(ranges))]
    if option == "na":
        return [word for value in values for word in ("--na", value)]
    if option == "names":
        return ["--names", ",".join(values[-1])]
    if option == "keep_missing":
        return []
    flag = f"--{option.replace('_', '-')}"
    if values[-1] is True:
        return [flag]
    return [flag, str(values[-1])]


def _in_words(offer: _Offer, request: Request, dialect: Dialect) -> str:
    """Return an offer's options, and on a second line what they give."""
    table = offer.table
    asked = {table.name_for(name) for name in request.columns}
    others = [name for name in table.columns if name not in asked]
    values: dict[str, list[Any]] = {}
    for cure in offer.cures:
        values.setdefault(cure.option.replace("table", "skip_lines"), []).append(cure.value)
    words = [word for option, own in values.items() for word in _flags(option, own, others)]
    is_implied = dialect.keep_missing or "ignore_flags" in values
    if values.keys() & {"na", "keep_missing"} and not is_implied:
        words += ["--missing", "drop"]

    rows = _complete_rows(table)
    count = f"{len(rows):,} {plural('row', len(rows))}"
    if offer.warns:
        count += " and a warning"
    first = table.row_in_words(rows[0])
    last = table.row_in_words(rows[-1])
    return f"{' '.join(map(_quoted, words))}\n  That gives {count}, from {first} to {last}."


def with_cures(
    refusal: Refusal, read: Read, request: Request, dialect: Dialect, size: int
) -> LoessError:
    """Return the error that offers each sound way to read a table of ``size`` characters."""
    search = _Search(read, request, dialect, size)
    offers = [_in_words(offer, request, dialect) for offer in search.offers(refusal, [])]
    if not offers:
        return LoessError("\n".join([str(refusal), *search.doubts[:1]]), BAD_FILE)
    listed = "\nOr it can be read with ".join(offers)
    return LoessError(f"{refusal.finding} The table can be read with {listed}", BAD_FILE)
