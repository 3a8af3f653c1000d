"""Date formats. One reads a cell only if the value, written in that format, is the cell again.

``strptime`` takes some fields and then ignores them, and parts a run of digits wherever it can.
So the cell is parted here, and each field of the result is compared with the cell's own.
"""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator
from functools import lru_cache

from .date_cells import FIRST_YEAR, MONTHS, WEEKDAYS, full_year

_DIGITS = {"Y": 4, "G": 4, "j": 3, "u": 1, "w": 1, **dict.fromkeys("ymdHIMSUVW", 2)}
_PATTERNS = {
    **dict.fromkeys("ab", "[a-z]{3}"),
    **dict.fromkeys("ABZ", "[a-z]+"),
    "p": "[ap]m",
    "f": "[0-9]{1,6}",
    "z": r"Z|[-+][0-9]{2}:?[0-9]{2}(?::?[0-9]{2})?",
}
_SHORTHANDS = {"%c": "%a %b %d %H:%M:%S %Y", "%x": "%m/%d/%y", "%X": "%H:%M:%S"}
_TOKEN = re.compile(rf"(?:%[{''.join(_DIGITS)}])+|%.?|\s+|.", re.DOTALL)
_UTC = ("utc", "gmt")
# For the field that leads a time without a date: its unit, and the count at which a clock turns.
_CLOCKS = {"%H:": (dt.timedelta(hours=1), 24), "%M:": (dt.timedelta(minutes=1), 60)}
# The years for a format that has none.
COMMON_YEAR = 1900
LEAP_YEAR = 1904


class DateFormat:
    """A format as for ``strptime``.

    Years of two digits lie in the hundred from ``first_year``. A format without a year takes
    ``year``. In one of a time alone, the leading field may run on, as in 24:15.
    """

    def __init__(self, text: str, first_year: int | None = None, year: int = COMMON_YEAR) -> None:
        text = re.sub("%.", lambda match: _SHORTHANDS.get(match[0], match[0]), text)
        self._first_year = first_year or FIRST_YEAR
        self._year = year
        self.codes = {code for code in re.findall("%(.)", text) if code != "%"}
        self.clock = None
        if self.codes <= set("HMSf"):
            self.clock = _CLOCKS.get(text[:3])
        self._runs: list[str] = []  # the codes of each group of the pattern
        pattern = ""
        for token in _TOKEN.findall(text):
            pattern += self._pattern_of(token, after_point=pattern.endswith(r"\."))
        self._pattern = re.compile(pattern, re.IGNORECASE)
        # Some cell must match this: numbers that all lack two zeros or more could be anything.
        self.long_enough = ".+"
        is_one_number = re.fullmatch(rf"(%[{''.join(_DIGITS)}]){{2,}}", text)
        if is_one_number:
            self.long_enough = f".{{{_width(self._runs[0]) - 1},}}"

    def _pattern_of(self, token: str, after_point: bool) -> str:
        """Return the pattern for a run of fields of digits, for another field, or for a sign."""
        if token.isspace():
            return r"\s+"
        if token == "%%" or not token.startswith("%"):
            return re.escape(token[0])
        run = token[1::2]
        self._runs.append(run)
        if run[:1] not in _DIGITS:
            return f"({_PATTERNS.get(run, '(?!)')})"
        if self.clock and len(self._runs) == 1:
            return "([0-9]{1,6})"
        # A year starts with no zero, and decimals lose theirs at the other end.
        if run[0] in "YG" or (after_point and len(run) > 1):
            return f" ?([0-9]{{{_width(run)}}})"
        return f" ?([0-9]{{1,{_width(run)}}})"

    @property
    def is_partial(self) -> bool:
        """Whether different moments are written alike: it lacks the year, or AM and PM."""
        return not self.codes & set("YGy") or ("I" in self.codes and "p" not in self.codes)

    def _fields(self, cell: str) -> dict[str, str] | None:
        """Return the text of each field by its code, with lost zeros put back."""
        match = self._pattern.fullmatch(cell)
        if match is None:
            return None
        fields = {}
        for run, text in zip(self._runs, match.groups()):
            if len(run) == 1:
                fields[run] = text
                continue
            text = text.zfill(_width(run))
            for code in run:
                fields[code] = text[: _DIGITS[code]]
                text = text[_DIGITS[code] :]
        if "y" in fields:
            fields["Y"] = str(full_year(int(fields.pop("y")), self._first_year))
        if not fields.keys() & set("YG"):
            fields["Y"] = str(self._year)
        return fields

    def _readings(self, fields: dict[str, str]) -> Iterator[dt.datetime]:
        """Yield what ``strptime`` makes of the fields. A week without a day is its first day."""
        known = {code: text for code, text in fields.items() if code != "Z"}
        completions = [known]
        if known.keys() & set("UVW") and not known.keys() & set("aAuwdj"):
            # Week 0 starts with the year, and not on that day of the week.
            first_day = "1"  # Monday
            if "U" in known:
                first_day = "0"  # Sunday
            completions.insert(0, known | {"w": first_day})
        for each in completions:
            try:
                yield dt.datetime.strptime("|".join(each.values()), _format_of(each))
            except ValueError:
                continue

    def has_shape(self, cell: str) -> bool:
        """Return whether the cell has the format's fields, each with a value that it may have."""
        fields = self._fields(cell)
        if fields is None:
            return False
        fields, _ = self._within_the_clock(fields)
        if not self.codes & set("YGy"):
            fields["Y"] = str(LEAP_YEAR)
        return any(self._readings(fields))

    def _within_the_clock(self, fields: dict[str, str]) -> tuple[dict[str, str], dt.timedelta]:
        """Return the fields of a time that a clock can show, and the time that is left over."""
        if self.clock is None:
            return fields, dt.timedelta()
        unit, turn = self.clock
        lead = self._runs[0]
        turns, rest = divmod(int(fields[lead]), turn)
        return fields | {lead: str(rest)}, turns * turn * unit

    def read(self, cell: str) -> dt.datetime | None:
        """Return the moment that gives the cell back, or None if there is none."""
        fields = self._fields(cell)
        if fields is None:
            return None
        # The name of a zone does not tell its offset, as several share EST or IST.
        if "z" not in fields and fields.get("Z", _UTC[0]).lower() not in _UTC:
            return None
        fields, left_over = self._within_the_clock(fields)
        compared = {code: text for code, text in fields.items() if code not in "fzZ"}
        for moment in self._readings(fields):
            written = moment.strftime(_format_of(compared)).split("|")
            if list(map(_plain, written)) == list(map(_plain, compared.values())):
                return moment + left_over
        return None


def _width(run: str) -> int:
    """Return the number of digits in a run of codes, such as 8 for "Ymd"."""
    return sum(_DIGITS[code] for code in run)


def _format_of(fields: dict[str, str]) -> str:
    """Return the format of the fields' texts, when those are joined by bars."""
    return "%" + "|%".join(fields)


def _plain(field: str) -> str:
    """Return a field as it is compared: in lower case, and without leading zeros."""
    return field.lstrip("0").lower()


date_format = lru_cache(64)(DateFormat)

# ---- The formats that a cell could have. The likelier come first.

_WHOLE_DATES = ("Ymd", "dmY", "mdY", "dmy", "mdy", "ymd", "Yj")
_OTHER_DATES = ("Ym", "mY", "YW", "GV", "WY", "VG", "GVu", "md", "dm", "my", "ym", "m")
TIMES = ("HM", "HMS", "HMSf")
_ORDERS = (
    *_WHOLE_DATES,
    *_OTHER_DATES,
    *(date + time for date in _WHOLE_DATES for time in ("H", *TIMES)),
    *(date + time for date in ("", "md", "dm") for time in TIMES),
    "MS",
    "MSf",
)
_PIECE = re.compile(r"(?:(?<=:[0-9]{2}) ?|(?<=GMT|UTC))[-+][0-9]{2}:?[0-9]{2}$|[0-9]+|[A-Za-z]+|.")
_SEPARATORS = (*"-/.:_,' tzhw", "wk", "week", *_UTC)
_OFFSET = re.compile("[-+][0-9]{2}:?[0-9]{2}$")
_UNLIKELY = re.compile(
    r"""%[mdy][:,h]%[mdy]$  # a colon, a comma or an h within a date
    | %[YG]:%[jWV]
    | %[HIM][^%:.h_-]+%[MS]  # a space or a slash within a time
    | ^%[HM][^:h]  # a time alone, without its colon
    | %S[^.,]*%f
    | [Ww][EeKk]*\W?%[md]  # a month or a day that is called a week
    | ^\W*%m\W*$  # a mere number""",
    re.VERBOSE,
)


def _fields_in(digits: str, order: str, is_first: bool) -> str | None:
    """Return the codes at the start of ``order`` that a run of digits can stand for."""
    if order[:1] == "f":
        return "f"
    for count in range(1, len(order.rstrip("f")) + 1):
        run = order[:count]
        may_lack_its_zero = run in set("mdHWV") or (run == "M" and is_first)
        if len(digits) == _width(run) or (len(digits) == 1 and may_lack_its_zero):
            return run
    return None


def format_for(cell: str, order: str) -> str | None:
    """Return the format that puts fields with these codes on the cell's digits and names."""
    text = ""
    for piece in _PIECE.findall(cell):
        word = piece.lower()
        if piece.isdigit():
            run = _fields_in(piece, order, is_first=not text)
            if run is None:
                return None
            text += "%" + "%".join(run)
            order = order[len(run) :]
        elif word in MONTHS and order.startswith("m"):
            if len(word) == 3:
                text += "%b"
            else:
                text += "%B"
            order = order[1:]
        elif word in WEEKDAYS:
            if len(word) == 3:
                text += "%a"
            else:
                text += "%A"
        elif word in ("am", "pm"):
            text = text.replace("%H", "%I") + "%p"
        elif _OFFSET.search(piece):
            text += _OFFSET.sub("%z", piece)
        elif word in _SEPARATORS:
            text += piece
        else:
            return None  # it may be a unit, a bound or a zone
    if order or _UNLIKELY.search(text):
        return None
    return text


def formats_of(cell: str) -> list[str]:
    """Return the formats that give the cell back."""
    found = filter(None, (format_for(cell, order) for order in _ORDERS))
    return [text for text in found if date_format(text, year=LEAP_YEAR).read(cell)]
