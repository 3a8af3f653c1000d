"""Dates, times and durations as predictors."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats, is_null

_DAY = 86400


def _numpy_time(value: Any) -> Any:
    if is_null(value) or value != value:
        return None
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date.min, value.replace(tzinfo=None)) - dt.datetime.min
    if hasattr(value, "to_timestamp"):
        value = value.to_timestamp()
    if getattr(value, "tzinfo", None) is not None:
        value = value.astimezone(dt.timezone.utc).replace(tzinfo=None)
    return value


def as_times(values: NDArray[Any], name: str) -> NDArray[Any] | None:
    """A datetime64 or timedelta64 array, or None if the values are not times. Zones become UTC."""
    if values.dtype.kind != "O":
        return values if values.dtype.kind in "mM" else None
    first = next((v for v in map(_numpy_time, values.flat) if v is not None), None)
    if not isinstance(first, (dt.date, dt.timedelta, np.datetime64, np.timedelta64)):
        return None
    dated = isinstance(first, (dt.date, np.datetime64))
    kinds = (dt.date, np.datetime64) if dated else (dt.timedelta, np.timedelta64)
    converted = [_numpy_time(value) for value in values.flat]
    for row, value in enumerate(converted):
        if value is not None and not isinstance(value, kinds):
            raise LoessError(
                f"{name} mixes times with {value!r} in row {row} (counting from 0). Use one kind."
            )
    return np.array(converted, "M8[us]" if dated else "m8[us]").reshape(values.shape)


def _whole_seconds(times: NDArray[Any]) -> NDArray[Any]:
    return times.astype(f"{times.dtype.kind}8[s]")


@dataclass(frozen=True)
class TimeScale:
    """Counts ``unit`` seconds from ``origin``: days if all times are whole days, else seconds.

    The origin is the earliest time, so that small steps in a late year keep their digits.
    """

    kind: str  # "M" for dates, "m" for durations
    origin: int  # in seconds, since 1970 for dates
    unit: int

    @classmethod
    def of(cls, times: NDArray[Any]) -> TimeScale:
        known = times[~np.isnat(times)]
        seconds = _whole_seconds(known).astype(np.int64)
        seconds_scale = cls(times.dtype.kind, int(seconds.min()) if len(seconds) else 0, 1)
        in_days = not (seconds_scale.numbers(known) % _DAY).any()
        return cls(seconds_scale.kind, seconds_scale.origin, _DAY if in_days else 1)

    def numbers(self, times: NDArray[Any]) -> Floats:
        whole = _whole_seconds(times)
        seconds = whole.astype(np.int64).astype(float) - self.origin
        if np.datetime_data(times.dtype)[0] not in ("Y", "M", "generic"):
            seconds += (times - whole) / np.timedelta64(1, "s")
        return np.where(np.isnat(times), np.nan, seconds / self.unit)

    def times(self, numbers: Floats) -> NDArray[Any]:
        steps = np.round(np.asarray(numbers) * self.unit * 1e6).astype("m8[us]")
        return np.array(self.origin).astype(f"{self.kind}8[s]") + steps
