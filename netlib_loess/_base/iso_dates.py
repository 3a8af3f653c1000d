"""Times as files store them: in ISO 8601, to the nanosecond, or as counts of pandas' periods."""

from __future__ import annotations

import datetime as dt
import json
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .messages import require

_ISO_DATE = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)"
    r"(?:[T ](\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)
_OTHER_SPELLINGS = (
    (re.compile(r"(\d{4})(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)(.*)"), r"\1-\2-\3T\4:\5:\6\7"),
    (re.compile(r"(\d{4})(\d\d)(\d\d)"), r"\1-\2-\3"),
    (re.compile(r"(\d{4}-\d\d)"), r"\1-01"),
    (re.compile(r"(\d{4})"), r"\1-01-01"),
)
_EPOCH = dt.datetime(1970, 1, 1)
BILLION = 10**9
NO_COUNT = -(2**63)  # stands for a missing period


def nanoseconds_of(moment: dt.datetime) -> int:
    """Return the nanoseconds since 1970 in UTC. A moment without a zone is taken as UTC."""
    since = moment.replace(tzinfo=None) - _EPOCH - (moment.utcoffset() or dt.timedelta())
    return since // dt.timedelta(microseconds=1) * 1000


def parse_iso(text: str) -> int:
    """Return the nanoseconds since 1970 of an ISO date, or raise ValueError."""
    match = _ISO_DATE.fullmatch(text)
    if not match:
        for pattern, full in _OTHER_SPELLINGS:
            short = pattern.fullmatch(text)
            if short:
                return parse_iso(short.expand(full))
        raise ValueError(text)
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    decimals, offset = match.groups()[6:]
    zone = None
    if offset not in (None, "Z", "UTC"):
        offset = offset.replace(":", "").ljust(5, "0")  # as +hhmm
        zone = dt.datetime.strptime(offset, "%z").tzinfo
    moment = dt.datetime(year, month, day, hour, minute, second, tzinfo=zone)
    nanoseconds = int((decimals or "")[:9].ljust(9, "0"))
    return nanoseconds_of(moment) + nanoseconds


def starts_of_periods(counts: NDArray[np.int64], description: str | bytes) -> NDArray[Any]:
    """Return the first moment of each of pandas' periods, given Arrow's JSON about their type."""
    pandas = require("pandas", "frames")
    frequency = json.loads(description)["freq"]
    if frequency == "B":  # pandas warns that it will drop these; they count from a Thursday too
        is_known = counts != NO_COUNT
        days = np.busday_offset(np.zeros(1, "M8[D]"), np.where(is_known, counts, 0))
        return np.where(is_known, days, np.datetime64("NaT", "D")).astype("M8[us]")
    kind = pandas.PeriodDtype(frequency)
    return np.asarray(pandas.arrays.PeriodArray(counts, dtype=kind).to_timestamp())


def with_periods_as_dates(column: Any, field: Any) -> Any:
    """Return a column of Arrow as it is, or as dates if its field says that it counts periods.

    Arrow knows that type only once pandas has written some periods. Until then it is a mere note.
    """
    notes = field.metadata or {}
    if getattr(field.type, "extension_name", None) == "pandas.period":
        description = field.type.__arrow_ext_serialize__()
    elif notes.get(b"ARROW:extension:name") == b"pandas.period":
        description = notes[b"ARROW:extension:metadata"]
    else:
        return column
    counts = column.cast("int64").fill_null(NO_COUNT).to_numpy()
    return require("pyarrow", "parquet").chunked_array([starts_of_periods(counts, description)])


def duration_text(microseconds: int) -> str:
    """Return a duration as hours, minutes and seconds, such as 24:15:00."""
    seconds, fraction = divmod(abs(microseconds), 10**6)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    sign = ""
    if microseconds < 0:
        sign = "-"
    decimals = f".{fraction:06}".rstrip("0").rstrip(".")
    return f"{sign}{hours:02}:{minutes:02}:{seconds:02}{decimals}"


def in_coarsest_unit(values: NDArray[Any]) -> NDArray[Any]:
    """Return dates in the largest unit that holds them all, and other values as they are."""
    if values.dtype.kind != "M":
        return values
    known = values[~np.isnat(values)]
    unit = next(u for u in ("D", "s", "us", "ns") if (known.astype(f"M8[{u}]") == known).all())
    return values.astype(f"M8[{unit}]")


def times_as_text(values: NDArray[Any]) -> list[str]:
    """Return dates or durations as a table writes them, with NA for those that are missing."""
    if values.dtype.kind == "M":
        cells = values.astype(str).tolist()
    else:
        cells = list(map(duration_text, values.astype("m8[us]").view(np.int64).tolist()))
    for row in np.flatnonzero(np.isnat(values)):
        cells[row] = "NA"
    return cells
