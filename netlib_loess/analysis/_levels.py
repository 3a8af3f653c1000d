"""Separate fits per level of a category (Cleveland and Devlin 1988, section 8)."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._base.choices import Missing
from .._base.docstrings import documented
from .._base.messages import OVER_LIMIT, Doubt, LoessError, each_warning_once
from .._base.numbers import Floats
from .._base.once import computed_once
from .._binding.context import Call
from .._inputs.data import Data
from .._inputs.gathering import gather
from .._inputs.points import Points
from .._linear.loess import LoessSmoother
from .._linear.smoother import Smoother
from .._model.algebra import Factors
from .._model.fitting import fit_data
from .._model.keywords import OptionKeywords, Unpack
from .._model.limits.errors import Estimate
from .._model.loess_fit import LoessFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_LEVELS = 1000


@dataclass(eq=False)
class _InEachLevel(Points):
    """Points at which every level answers. Results hold one level's rows, then the next's."""

    def take(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.tile(super().take(values), len(self.layout.parts))

    def restore(self, values: NDArray[Any], fill: float = np.nan) -> Floats:
        each = np.split(values, len(self.layout.parts))
        return np.array([Points.restore(self, rows, fill) for rows in each])


def _key(label: Any) -> Any:
    """Return NumPy's times as Python's if that loses nothing, and other labels as they are."""
    if not isinstance(label, (np.datetime64, np.timedelta64)):
        return label
    if not isinstance(label.item(), int):
        return label.item()
    # NumPy gives an integer for a time that Python's types cannot hold, such as nanoseconds.
    rounded = label.astype(f"{label.dtype.kind}8[us]")
    if rounded == label:
        return rounded.item()
    return label


def _along_a_diagonal(blocks: list[Any]) -> Any:
    """Return a sparse block-diagonal matrix, from blocks that are dense or sparse."""
    return sparse.csr_array(sparse.block_diag([sparse.coo_array(block) for block in blocks]))


class _ByLevel(dict[Any, LoessFit]):
    """The fits by label.

    A label that is a time is also found in NumPy's form, or as nanoseconds, which releases up to
    1.2 used.
    """

    def _own(self, key: Any) -> Any:
        """Return the key as it is stored, if it stands for one."""
        forms = [_key(key)]
        if isinstance(key, (int, np.integer)) and abs(int(key)) < 2**63:
            forms += [_key(np.datetime64(int(key), "ns")), _key(np.timedelta64(int(key), "ns"))]
        return next((form for form in forms if dict.__contains__(self, form)), key)

    def __getitem__(self, key: Any) -> LoessFit:
        return super().__getitem__(self._own(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._own(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._own(key), default)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)


class LevelFits(Smoother):
    """A loess fit for each level of a category, taken together as one fit; see `by_level`.

    At given points, results have a first axis along the levels. Intervals use one `s`, pooled over
    all levels; with ``variance="local"`` or ``"ar1"``, each level has its own errors. A
    simultaneous band holds the curves of all levels at once.
    """

    _TITLE = "Loess fits by level"
    _members: list[NDArray[np.intp]]
    _parts: list[LoessSmoother]

    def __init__(
        self, data: Data, fits: dict[Any, LoessFit], members: list[NDArray[np.intp]]
    ) -> None:
        super().__init__(data)
        parts = [LoessSmoother(fit) for fit in fits.values()]
        self._fits = _ByLevel(fits)
        self._members = members
        self._parts = parts

    @property
    def fits(self) -> dict[Any, LoessFit]:
        """The fit of each level by itself, with its own `s`."""
        return self._fits

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data.to_plain(), "fits": self.fits, "_members": self._members}

    def __setstate__(self, state: dict[str, Any]) -> None:
        LevelFits.__init__(self, Data.from_plain(state["_data"]), state["fits"], state["_members"])

    def _points(self, points: Any) -> Points:
        at = super()._points(points)
        if at.are_data:
            return at
        layout = replace(at.layout, parts=tuple(map(str, self.fits)), parts_first=True)
        return _InEachLevel(**vars(replace(at, layout=layout)))

    def _factors_at(self, at: Points) -> Factors:
        """Return the levels' factors along a diagonal, with L's columns in the data's order."""
        each = [part._factors_anywhere(at) for part in self._parts]
        left = _along_a_diagonal([factors.left for factors in each])
        right = _along_a_diagonal([factors.right for factors in each])
        if at.are_data:
            left = self._in_row_order(left)
        return Factors(left, self._in_row_order(right))

    def _in_row_order(self, level_by_level: Any) -> Any:
        """Return rows that come one level after another, in the order of the data."""
        return level_by_level[np.argsort(np.concatenate(self._members))]

    def _make_factors(self) -> Factors:
        return self._factors_at(self._points(None))

    def _values_at(self, at: Points) -> Floats:
        with each_warning_once():
            return np.concatenate([part._estimate(at, se=False)[0] for part in self._parts])

    def _variances(self, at: Points, scale: Floats | None = None) -> Floats:
        assert scale is None  # each level has a spread of its own
        found = np.concatenate([part._variances(self._in_level(part, at)) for part in self._parts])
        if at.are_data:
            return self._in_row_order(found)
        return found

    def _apply(self, y: Floats) -> Floats:
        each = [part._apply(y[rows]) for part, rows in zip(self._parts, self._members)]
        return self._in_row_order(np.concatenate(each))

    @computed_once
    def _fitted(self) -> Floats:
        return self._in_row_order(np.concatenate([part._fitted for part in self._parts]))

    @computed_once
    def _diagonal(self) -> Floats:
        return self._in_row_order(np.concatenate([part._diagonal for part in self._parts]))

    @property
    def _doubts_of_surface(self) -> list[Doubt]:
        """The doubt of the first level that has one, with that level's name."""
        for level, fit in self.fits.items():
            if fit._doubts_of_surface:
                [(text, category)] = fit._doubts_of_surface
                return [(f"{text} This is in level {level!r}.", category)]
        return []

    @staticmethod
    def _in_level(part: LoessSmoother, at: Points) -> Points:
        """Return the points at which one level answers: its own rows, or else all the points."""
        if at.are_data:
            return part._points(None)
        return at

    @property
    def _curves(self) -> list[LoessSmoother]:
        return self._parts

    def _estimate_by_variance(self, at: Points, variance: str, call: Call | None) -> Estimate:
        """Return each level's own estimate, so that none borrows another's errors."""
        each = [
            part._estimate_by_variance(self._in_level(part, at), variance, call)
            for part in self._parts
        ]
        joined = Estimate.joined(each)
        if at.are_data:
            return Estimate(*map(self._in_row_order, vars(joined).values()))
        return joined

    @property
    def _knows_its_reach(self) -> bool:
        return True

    def _settings(self) -> list[str]:
        return [f"{level}: {fit.n} rows, span {fit.span:.4g}" for level, fit in self.fits.items()]

    @documented
    def plot(self, ax: Axes | None = None, *, fig: Figure | None = None, **options: Any) -> Figure:
        """Draw each level's fit in a panel of its own.

        Parameters
        ----------
        ax : None
            Axes are refused, because the picture needs several.
        {fig, **options@plot}

        Returns
        -------
        {matplotlib.figure.Figure}
        """
        from .. import plots

        if ax is not None:
            raise LoessError("Fits by level need a panel each. Pass fig=.")
        return plots.levels(self, fig, **options)


@documented
def by_level(
    x: Any,
    y: Any = None,
    levels: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    missing: Missing = "raise",
    **options: Unpack[OptionKeywords],
) -> LevelFits:
    """Fit each level of a category by itself.

    The result counts as one fit to all the rows. So `f_test` can tell whether the levels need
    separate curves (Cleveland and Devlin 1988, section 8).

    Parameters
    ----------
    {x, y}
    levels : array-like or str
        A label for each row, or the name of such a column in `data`. There may be 1,000 levels.
    {data, weights, missing, **options@linear}

    Returns
    -------
    LevelFits
        The fits, together and in `fits` one by one.

    Raises
    ------
    LoessError
        If a level cannot be fitted. The message names it.

    See Also
    --------
    netlib_loess.smooth : The values alone, for any number of groups.

    Examples
    --------
    >>> import netlib_loess as nl
    >>> ethanol = nl.datasets.ethanol().columns
    >>> model = nl.analysis.by_level("NOx ~ E", levels="C", data=ethanol, span=0.85)
    >>> list(model.fits)
    [7.5, 9.0, 12.0, 15.0, 18.0]
    """
    if levels is None:
        raise LoessError("levels is missing. Pass a label per row, or the name of a column.")
    gathered = gather(x, y, weights, data, missing, by=levels, by_name="levels")
    rows = gathered.data
    groups = gathered.groups
    assert groups is not None
    if len(groups.labels) > _MAX_LEVELS:
        raise LoessError(
            f"levels has {len(groups.labels)} values. Use a category, of at most {_MAX_LEVELS}.",
            OVER_LIMIT,
        )
    order, start = groups.order()
    members = dict(zip(map(_key, groups.labels), np.split(order, start[1:-1])))
    present = [label for label, own in members.items() if len(own)]
    with contextlib.suppress(TypeError):  # labels of mixed types have no order
        present = sorted(present)
    fits = {}
    with each_warning_once():
        for label in present:
            try:
                fits[label] = fit_data(rows.part(members[label]), **options)
            except LoessError as error:
                raise type(error)(f"{error} This is in level {label!r}.", error.code) from None
    return LevelFits(rows.copy(), fits, [members[label] for label in fits])
