"""Separate fits per level of a category (Cleveland and Devlin 1988, section 8)."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base.messages import OVER_LIMIT, LoessError
from .._base.numbers import Floats, is_null
from .._inputs.columns import as_labels
from .._inputs.data import Data, Rows, gather, look_up
from .._inputs.grids import takes_points
from .._linear.algebra import Factors
from .._linear.loess import LoessSmoother
from .._linear.smoother import Evaluator, Smoother, evaluator_at, factors_of
from .._model.fitting import fit_data
from .._model.result import LoessFit

_MAX_LEVELS = 1000


class LevelFits(Smoother):
    """One smoother made of a loess fit per level, which ``fits`` holds.

    At given points, results have a first axis along the levels; no column of levels is read.
    """

    fits: dict[Any, LoessFit]
    _members: list[NDArray[np.intp]]
    _parts: list[LoessSmoother]

    def __init__(
        self, data: Data, fits: dict[Any, LoessFit], members: list[NDArray[np.intp]]
    ) -> None:
        super().__init__(data)
        parts = [LoessSmoother(fit) for fit in fits.values()]
        vars(self).update(fits=fits, _members=members, _parts=parts)

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data.to_plain(), "fits": self.fits, "_members": self._members}

    def __setstate__(self, state: dict[str, Any]) -> None:
        LevelFits.__init__(self, Data.from_plain(state["_data"]), state["fits"], state["_members"])

    def __loess_points__(self) -> tuple[Any, ...]:
        return (), 1, tuple(self.fits)

    def _make_factors(self) -> Factors:
        place = np.argsort(np.concatenate(self._members))
        blocks = (
            [sparse.coo_array(getattr(factors_of(part), side)) for part in self._parts]
            for side in ("left", "right")
        )
        left, right = (sparse.csr_array(sparse.block_diag(side))[place] for side in blocks)
        return Factors(left, right)

    @takes_points
    def predict(self, points: Any = None) -> Floats:
        return (
            self.fitted_values
            if points is None
            else np.array([fit.predict(points) for fit in self.fits.values()])
        )

    def _evaluator(self, points: Any) -> Evaluator:
        each = [evaluator_at(part, points) for part in self._parts]
        return lambda y: np.array(
            [evaluate(y[rows]) for evaluate, rows in zip(each, self._members)]
        )


def _is_missing(level: Any) -> bool:
    return is_null(level) or level != level


def by_level(
    x: Any,
    y: Any = None,
    levels: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    missing: str = "raise",
    **options: Any,
) -> LevelFits:
    """Fit each level on its own. ``levels`` has a label per row, or names a column of ``data``."""
    if levels is None:
        raise LoessError("levels is missing. Pass a label per row, or the name of a column.")
    given = look_up(levels, data) if isinstance(levels, str) else levels
    labels = as_labels(given)
    distinct = list(dict.fromkeys(label for label in labels if not _is_missing(label)))
    if len(distinct) > _MAX_LEVELS:
        raise LoessError(
            f"levels has {len(distinct)} values. Use a category, of at most {_MAX_LEVELS}.",
            OVER_LIMIT,
        )
    with contextlib.suppress(TypeError):
        distinct = sorted(distinct)
    number = {label: code for code, label in enumerate(distinct)}
    codes = np.array([np.nan if _is_missing(label) else number[label] for label in labels])
    rows = gather(x, y, weights, data, missing, [("levels", codes)], levels=given).copy()
    fits, members = {}, []
    for label, code in number.items():
        own = np.flatnonzero(rows.rows.take(codes) == code)
        if not len(own):
            continue
        part = replace(rows, x=rows.x[own], y=rows.y[own], weights=rows.prior[own], rows=Rows(None))
        try:
            fits[label] = fit_data(part, **options)
        except LoessError as error:
            raise type(error)(f"{error} This is in level {label!r}.", error.code) from None
        members.append(own)
    return LevelFits(rows, fits, members)
