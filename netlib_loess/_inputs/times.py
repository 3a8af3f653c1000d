"""Dates, times of day and durations as predictors, to the nanosecond in any year."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.iso_dates import BILLION, nanoseconds_of, parse_iso
from .._base.messages import LoessError, check_choice
from .._base.numbers import Floats, is_null
from .._base.stored import require_that, typed
from .libraries import is_a

_DAY = 86400
SECONDS_IN = {
    "year": 31_557_600,  # 365.25 days
    "quarter": 7_889_400,
    "month": 2_629_800,
    "week": 7 * _DAY,
    "day": _DAY,
    "hour": 3600,
    "minute": 60,
    "second": 1,
}
KIND_NAMES = {"M": "dates", "m": "durations"}
_NANOSECONDS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": BILLION}


@dataclass(frozen=True, eq=False)
class Times:
    """Whole seconds, since 1970 for dates, and nanoseconds beyond them (NaN if missing)."""

    kind: str  # "M" for dates, "m" for durations
    seconds: NDArray[np.int64]
    nanoseconds: Floats


def _from_numpy(values: NDArray[Any]) -> Times:
    """Return an array of datetime64 or timedelta64, of any unit, as times."""
    kind = values.dtype.kind
    missing = np.isnat(values)
    whole = values.astype(f"{kind}8[s]")
    nanoseconds = np.zeros(values.shape)
    if np.datetime_data(values.dtype)[0] not in ("Y", "M", "generic"):
        nanoseconds = (values - whole) / np.timedelta64(1, "ns")
    seconds = np.where(missing, 0, whole.astype(np.int64))
    return Times(kind, seconds, np.where(missing, np.nan, nanoseconds))


def _is_missing(value: Any) -> bool:
    return is_null(value) or bool(np.all(value != value))


def _unwrapped(value: Any) -> Any:
    """Return a time of Arrow or pandas as one of Python or NumPy. A period is its start."""
    if is_a(value, "pyarrow", "Scalar"):
        value = value.as_py()
    if is_a(value, "pandas", "Period"):
        value = value.to_timestamp()
    if is_a(value, "pandas", "Timestamp", "Timedelta"):
        value = value.asm8
    return value


def _instant(value: Any) -> tuple[str, int] | None:
    """Return the kind and the nanoseconds of one time; None if it is something else."""
    if isinstance(value, (np.datetime64, np.timedelta64)):
        unit, count = np.datetime_data(value.dtype)
        if unit not in _NANOSECONDS:
            if unit in ("ps", "fs", "as"):
                unit = "ns"
            else:
                unit = "s"
            count = 1
            value = value.astype(f"{value.dtype.kind}8[{unit}]")
        return value.dtype.kind, int(value.view(np.int64)) * count * _NANOSECONDS[unit]
    if isinstance(value, dt.datetime):
        return "M", nanoseconds_of(value)
    if isinstance(value, dt.date):
        return "M", nanoseconds_of(dt.datetime.combine(value, dt.time()))
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value.replace(tzinfo=None)) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        return "m", value // dt.timedelta(microseconds=1) * 1000
    return None


def _from_text(text: str, name: str) -> tuple[str, int] | None:
    """Return what `_instant` does, for a date in ISO's form."""
    if text in ("now", "today"):
        return _instant(np.datetime64(text))
    try:
        return "M", parse_iso(text.strip())
    except ValueError:
        raise LoessError(f"{name} holds {text[:60]!r}. Write dates as 2024-01-31.") from None


def _from_objects(values: NDArray[Any], name: str, kind: str | None) -> Times | None:
    """Return an array of objects as times; None if its first value that is not missing is none.

    ``kind`` is the expected one, if there is any.
    """
    seconds = np.zeros(values.size, np.int64)
    nanoseconds = np.full(values.size, np.nan)
    reads_text = kind == "M"
    seen = False
    for row, value in enumerate(map(_unwrapped, values.flat)):
        is_text = reads_text and isinstance(value, str)
        if _is_missing(value) or (is_text and value.lower() in ("", "nat")):
            continue
        if is_text:
            instant = _from_text(str(value), name)
        else:
            instant = _instant(value)
        if instant is None and not seen:
            return None
        if instant is None or (seen and instant[0] != kind):
            raise LoessError(
                f"{name} mixes {KIND_NAMES[str(kind)]} with {value!r} in row {row} (counting from "
                "0). Use one kind."
            )
        kind = instant[0]
        seen = True
        seconds[row], nanoseconds[row] = divmod(instant[1], BILLION)
    if kind is None:
        return None
    return Times(kind, seconds.reshape(values.shape), nanoseconds.reshape(values.shape))


def as_times(values: NDArray[Any], name: str, expected: str | None = None) -> Times | None:
    """Return the values as times, or None if they are none.

    With the ``expected`` kind, ISO text serves for dates, and values that are all missing are of
    that kind.
    """
    if values.dtype.kind in "mM":
        return _from_numpy(values)
    if values.dtype.kind == "O" or expected:
        return _from_objects(values, name, expected)
    return None


def are_daily(seconds: NDArray[Any]) -> bool:
    """Return whether times of several days fall at one time of day, give or take summer time."""
    if not len(seconds) or np.ptp(seconds) < _DAY:
        return False
    from_the_first = (seconds - seconds[0] + _DAY / 2) % _DAY
    return bool(np.ptp(from_the_first) <= SECONDS_IN["hour"])


def duration_of(per: Any) -> Any:
    """Return the duration that a rate is taken over: one given, one named, or else a day."""
    if per is None:
        per = "day"
    if isinstance(per, str):
        return np.timedelta64(SECONDS_IN[check_choice("per", per, tuple(SECONDS_IN))], "s")
    return per


@dataclass(frozen=True)
class TimeScale:
    """Counts ``unit`` seconds from ``origin``: days if all times are whole days, else seconds.

    The origin is the earliest time, so that small steps in a late year keep their digits.
    """

    kind: str
    origin: int  # in seconds, since 1970 for dates
    unit: int
    nanoseconds: int = 0  # of the origin, beyond its seconds

    @classmethod
    def of(cls, times: Times) -> TimeScale:
        """Return the scale that counts from the earliest of the times."""
        known = ~np.isnan(times.nanoseconds)
        if not known.any():
            return cls(times.kind, 0, _DAY)
        origin = int(times.seconds[known].min())
        beyond = int(times.nanoseconds[known & (times.seconds == origin)].min())
        in_seconds = cls(times.kind, origin, unit=1, nanoseconds=beyond)
        if (in_seconds.numbers(times)[known] % _DAY).any():
            return in_seconds
        return cls(times.kind, origin, unit=_DAY, nanoseconds=beyond)

    @classmethod
    def as_in_r(cls, columns: Sequence[Times]) -> list[TimeScale]:
        """Return the scales of R's ``as.numeric``: days or else seconds, counted from 1970."""
        unit = _DAY
        if any(np.nansum(column.seconds % _DAY + column.nanoseconds) for column in columns):
            unit = 1
        return [cls(column.kind, origin=0, unit=unit) for column in columns]

    def to_plain(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value or key == "origin"}

    @classmethod
    def from_plain(cls, plain: Any) -> TimeScale:
        scale = cls(**plain)
        origin = typed(scale.origin, "time", int)
        unit = typed(scale.unit, "time", int)
        nanoseconds = typed(scale.nanoseconds, "time", int)
        in_range = abs(origin) < 2**63 and unit in (1, _DAY) and 0 <= nanoseconds < BILLION
        require_that(scale.kind in ("M", "m") and in_range, "time")
        return scale

    def numbers(self, times: Times) -> Floats:
        """Return how many of its units each time lies after its origin."""
        rest = times.nanoseconds - self.nanoseconds
        borrowed = np.where(rest < 0, 1, 0)  # seconds, which keep the rest positive
        seconds = times.seconds.astype(float) - self.origin - borrowed
        return (seconds + (rest + BILLION * borrowed) / BILLION) / self.unit

    @property
    def per_day(self) -> float:
        """How many of its units make a day."""
        return _DAY / self.unit

    def length(self, duration: object, name: str) -> float:
        """Return a duration as a number of this scale's days or seconds."""
        kind, nanoseconds = _instant(_unwrapped(duration)) or ("", 0)
        lacks_unit = str(getattr(duration, "dtype", "")) == "timedelta64"
        if kind != "m" or lacks_unit or _is_missing(duration):
            raise LoessError(
                f"{name} is {duration!r}, but x holds {KIND_NAMES[self.kind]}. Pass a duration, "
                "such as datetime.timedelta(days=7)."
            )
        return nanoseconds / (BILLION * self.unit)

    def times(self, numbers: Floats) -> NDArray[Any]:
        """Return numbers as times: in microseconds, or in nanoseconds if they are that close."""
        seconds = np.asarray(numbers) * self.unit + self.nanoseconds / BILLION
        # NumPy's nanoseconds reach 9.2e9 seconds either side of 1970.
        fine = np.nanmax(np.abs(seconds), initial=0) < 1000 and abs(self.origin) < 9 * BILLION
        unit = "us"
        if fine and (np.round(seconds * 1e9) % 1000 > 0).any():
            unit = "ns"
        with np.errstate(invalid="ignore"):  # NaN becomes NaT
            steps = np.round(seconds * (BILLION // _NANOSECONDS[unit])).astype(f"m8[{unit}]")
        return np.array(self.origin).astype(f"{self.kind}8[s]") + steps
