"""``lowess``: Cleveland's smoother of 1979."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.messages import LoessError
from .._base.numbers import as_real, as_whole
from .._calls import stages
from .._calls.context import Call, Progress
from .._inputs.gathering import gather
from .._reader.reading import read


def lowess(
    x: Any,
    y: Any = None,
    f: float = 2 / 3,
    iterations: int = 3,
    delta: Any = None,
    *,
    data: Any = None,
    missing: str = "raise",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Any:
    """The fitted values of R's ``lowess``, in the order of the rows. A series keeps its labels.

    Robust local lines use the nearest share ``f`` of the rows, and ``iterations`` robust rounds
    follow the first fit. Lines are fitted about ``delta`` apart and joined straight; by default
    that is 1% of the range of x, and 0 fits at every x. Data are given as to ``fit``.
    """
    rows, stack, *_ = gather(x, y, data=data, missing=missing)
    if rows.x.shape[1] != 1:
        raise LoessError(f"x has {rows.x.shape[1]} columns, and lowess takes one. Use fit.")
    column, variable = np.array(rows.x[:, 0]), rows.schema.variables[0]
    if delta is None:
        delta = 0.01 * (column.max() - column.min())
    elif variable.time is not None and not (isinstance(delta, int | float) and delta == 0):
        delta = variable.time.length(delta, "delta")
    else:
        delta = variable.lengths(read(delta, "delta"))
    sizes = as_real(f, "f"), as_whole(iterations, "iterations"), as_real(delta, "delta")
    call = Call(threads, progress)
    fitted = stages.lowess(column, np.array(rows.y), *sizes, call)
    call.finish(0)
    return stack.like_y(rows.rows.align(fitted))
