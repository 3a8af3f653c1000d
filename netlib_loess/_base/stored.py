"""Checks on values that come from a saved model or a pickle."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .messages import BAD_FILE, LoessError


def require_that(holds: object, what: str) -> None:
    """Refuse the file, naming ``what``, unless the condition holds."""
    if not holds:
        raise LoessError(f"{what} is not valid", BAD_FILE)


def typed(value: Any, what: str, *kinds: type) -> Any:
    """Return a stored value, if it has one of the types.

    True and False do not pass for numbers, nor infinity and NaN.
    """
    is_finite = not isinstance(value, float) or math.isfinite(value)
    is_posing = isinstance(value, bool) and bool not in kinds
    require_that(isinstance(value, kinds) and is_finite and not is_posing, what)
    return value


def array_of(value: Any, what: str, kind: str, size: int, finite: bool = True) -> NDArray[Any]:
    """Return a stored array, if it has that kind and size.

    ``kind`` is "f" for doubles, "i" or "b".
    """
    require_that(isinstance(value, np.ndarray) and value.shape == (size,), what)
    require_that(value.dtype.kind == kind and (kind != "f" or value.itemsize == 8), what)
    require_that(not finite or np.isfinite(value).all(), what)
    return value
