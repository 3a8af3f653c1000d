"""The ``outside`` option: what points beyond the data get. The engine finds those points."""

from __future__ import annotations

from typing import get_args

import numpy as np

from .._base.choices import Outside
from .._base.messages import ExtrapolationError, ExtrapolationWarning, check_choice, warn
from .._base.numbers import Floats
from .._binding import native
from .._inputs.points import Points

OUTSIDE = get_args(Outside)


def checked_outside(outside: object) -> str | None:
    if outside is None:
        return None
    return check_choice("outside", outside, OUTSIDE)


def outside_flags(outside: str | None) -> int:
    """Return the flags that make the engine give NaN, silently, where there is no value."""
    if outside is None:
        return native.OUTSIDE_NAN
    if outside == "direct":
        return native.OUTSIDE_DIRECT
    return native.INSIDE_ONLY


def finding_of(at: Points, values: Floats) -> str:
    """Return, in words, which points got no value; nothing if all got one."""
    far = np.flatnonzero(np.isnan(values))
    if not len(far):
        return ""
    return (
        f"{len(far)} of {len(values)} points lie outside the range of the data, the first in "
        f"row {at.row_number(far[0])} (counting from 0)"
    )


def report_outside(
    outside: str | None, edition: str, finding: str, can_extrapolate: bool = True
) -> None:
    """Give the error or the warning, if any, for the points that ``finding`` tells of."""
    cure = 'outside="nan" to accept NaN there'
    if can_extrapolate:
        cure = f'outside="direct" to extrapolate, or {cure}'
    text = f"{finding}. Pass {cure}."
    if outside == "raise" or (outside is None and edition != "r"):
        raise ExtrapolationError(f"extrapolation not allowed with blending\n{text}", 122)
    if outside is None:
        warn(text, ExtrapolationWarning)
