"""How series lie in the caller's y, and results that lie the same way."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.messages import LoessError
from .._base.numbers import Floats, as_whole
from .axes import BARE, Axis, common_axis, is_alike
from .labels import Labels
from .lining_up import alike_in_shape
from .rows import Mask, are_all_usable, gaps_in, incomplete_rows
from .values import Values


class Stack(NamedTuple):
    """The caller's y, and how its series lie in it."""

    y: Values
    axis: int = 0  # the one that runs along x
    many: bool = False  # else y is one column
    by_name: bool = False  # the caller named the axis

    @classmethod
    def of(cls, y: Values, axis: Any, n: int) -> Stack:
        """Return y as series of n rows along ``axis``, a number or a name; for None, as one."""
        if axis is None:
            return cls(y.column(n))
        names = [each.name for each in y.axes]
        shape = y.array.shape
        by_name = isinstance(axis, str)
        if by_name and axis not in names:
            known = ", ".join(repr(name) for name in names if name is not None) or "none"
            raise LoessError(
                f"axis is {axis!r}, but y's named dimensions are: {known}. Pass one, or a number."
            )
        if by_name:
            place = names.index(axis)
        else:
            place = as_whole(axis, "axis")
        if not -len(shape) <= place < len(shape) or shape[place] != n:
            raise LoessError(
                f"y has shape {shape}, and axis {axis!r} does not hold x's {n} rows. Pass the axis "
                "that runs along x."
            )
        if not y.array.size:
            raise LoessError(f"y has shape {shape}. Pass some data.")
        return cls(y, place % len(shape), many=True, by_name=by_name)

    @property
    def across(self) -> list[int]:
        """The other axes of y, along which the series follow each other."""
        return [place for place in range(self.y.array.ndim) if place != self.axis]

    def matching(self, weights: Values) -> Values:
        """Return the weights as a column, or with a value for each value of y."""
        n = self.y.array.shape[self.axis]
        if self.many and weights.array.ndim > 1 and self.across:
            return alike_in_shape([self.y, weights])[1]
        if self.many and weights.array.shape[:1] != (n,):
            raise LoessError(
                f"weights has shape {weights.array.shape}. Pass one per row, {n}, or one per y."
            )
        return weights.column(n)

    def rows_axis(self, beside: list[Values | None]) -> Axis:
        """Return what y and the other arguments say of the rows, if they agree."""
        owned = []
        for each in beside:
            if each is None or not each.axes:
                continue
            if self.many and each.array.shape == self.y.array.shape:
                owned.append((each.owner, each.axes[self.axis]))
            else:
                owned.append((each.owner, each.axes[0]))
        if self.y.axes:
            if self.many:
                self._check_none_runs_across(owned)
            # x keeps the first place, so that its labels count and messages compare with it.
            owned.insert(1, (self.y.owner, self.y.axes[self.axis]))
        return common_axis(owned)

    def _check_none_runs_across(self, owned: list[tuple[str, Axis]]) -> None:
        """Refuse an argument whose rows are like another axis of y than the one that was named."""
        own = self.y.axis(self.axis)
        for owner, axis in owned:
            for place in self.across:
                other = self.y.axis(place)
                if is_alike(axis, other) and not is_alike(axis, own):
                    evidence = "name" if axis.name else "labels"
                    raise LoessError(
                        f"{owner} runs along axis {place} of y, by its {evidence}, but axis is "
                        f"{self.axis}. Pass axis={other.name or place!r}, or .to_numpy() to pair "
                        "by position."
                    )

    def rows_last(self, values: Values) -> Floats:
        """Return a column as floats, (n,); or many series as a copy, (series, n)."""
        floats = values.floats()
        if not self.many or floats.ndim < self.y.array.ndim:
            return floats
        rows = np.array(np.moveaxis(floats, self.axis, -1), order="C")
        return rows.reshape(-1, rows.shape[-1])

    def incomplete_rows(self, values: Floats, missing: str, owner: str) -> Mask | None:
        """Return the gaps of a column. For many series it is None, as each keeps its own gaps."""
        if values.ndim == 1:
            return incomplete_rows(values, missing, owner)

        def name_of(series: int) -> str:
            if self.across:
                return f"{owner} ({self.name_of(series)})"
            return owner

        if not are_all_usable(values):
            gaps_in(values, missing, name_of)  # for what it refuses
        return None

    def name_of(self, series: int) -> str:
        """Return the name of a series, for messages; nothing if there is only one."""
        across = self.across
        if not across:
            return ""
        place = np.unravel_index(series, [self.y.array.shape[k] for k in across])
        words = []
        for axis, position in zip(across, place):
            labels = self.y.axis(axis).labels
            if labels is None:
                words.append(str(position))
            else:
                words.append(str(labels[position]))
        if len(words) == 1:
            return f"series {words[0]}"
        return f"series ({', '.join(words)})"

    def like_y(self, values: Floats, along: list[Axis] | None = None, groups: Any = None) -> Any:
        """Return the values in y's kind of container, with its labels.

        Values at points have the axes ``along`` in place of that of the rows, and a last axis for
        any ``groups``.
        """
        axes = list(self.y.axes) or [BARE] * self.y.array.ndim
        if along is not None:
            axes[self.axis : self.axis + 1] = along
            if groups:
                axes.append(Axis("group", groups))
        if self.by_name:
            return self._as_data_array(values, axes, is_at_data=along is None)
        if self.y.library in (None, "xarray") or (along is not None and len(along) > 1):
            return values
        labels = Labels(self.y.library, axes[0])
        if values.ndim == 1:
            return labels.series(self.y.name, values)
        names = axes[1].labels
        if values.ndim == 3:
            names = [(name, group) for name in names for group in groups]
        return labels.frame(names, values.reshape(len(values), len(names)).T)

    def _as_data_array(self, values: Floats, axes: list[Axis], is_at_data: bool) -> Any:
        """Return the values as a DataArray, with those of y's coordinates that still apply."""
        source = self.y.source
        if is_at_data:
            return source.copy(data=values).rename(self.y.name)
        rows = self.y.axis(self.axis).name
        dims = [axis.name or f"dim_{place}" for place, axis in enumerate(axes)]
        if len(set(dims)) < len(dims):
            raise LoessError(
                f"The result would have the dimensions {dims}, for y, the points and any groups. "
                "Rename one of the two that are alike."
            )
        coords = {name: each for name, each in source.coords.items() if rows not in each.dims}
        for dim, axis in zip(dims, axes):
            if dim in coords or axis.labels is None:
                continue
            if len(axis.labels) and isinstance(axis.labels[0], tuple):
                coords[dim] = np.fromiter(axis.labels, object)  # else they would make a matrix
            else:
                coords[dim] = axis.labels
        return type(source)(values, coords, dims, self.y.name, source.attrs)
