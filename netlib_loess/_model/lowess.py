"""``lowess``: Cleveland's smoother of 1979."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.messages import LoessError
from .._base.numbers import as_real, as_whole
from .._calls import stages
from .._calls.context import Call, Progress
from .._inputs.data import gather
from .._inputs.labels import labels_of


def lowess(
    x: Any,
    y: Any,
    f: float = 2 / 3,
    iterations: int = 3,
    delta: Any = None,
    *,
    missing: str = "raise",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Any:
    """The fitted values of R's ``lowess``, in the order of the rows. A series keeps its labels.

    Robust local lines use the nearest share ``f`` of the rows, and ``iterations`` robust rounds
    follow the first fit. Lines are fitted about ``delta`` apart and joined straight; by default
    that is 1% of the range of x, and 0 fits at every x.
    """
    data = gather(x, y, missing=missing)
    if data.x.shape[1] != 1:
        raise LoessError(f"x has {data.x.shape[1]} columns, and lowess takes one. Use fit.")
    column, time = np.array(data.x[:, 0]), data.schema.variables[0].time
    if delta is None:
        delta = 0.01 * (column.max() - column.min())
    elif time is not None and not (isinstance(delta, int | float) and delta == 0):
        delta = time.length(delta, "delta")
    sizes = as_real(f, "f"), as_whole(iterations, "iterations"), as_real(delta, "delta")
    call = Call(threads, progress)
    fitted = data.rows.align(stages.lowess(column, np.array(data.y), *sizes, call))
    call.finish(0)
    labels = labels_of(y)
    return labels.series(getattr(y, "name", None), fitted) if labels else fitted
