"""What is known of an array's dimensions, and when two of them cannot be the same one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError, LoessWarning, warn


class Axis(NamedTuple):
    """The name and the labels of one dimension. Either may be None."""

    name: Any = None  # of a dimension in xarray
    labels: Any = None  # an index of pandas or its like, or a list of column names

    @property
    def is_labelled(self) -> bool:
        """Whether it has labels that are more than its positions."""
        return self.labels is not None and type(self.labels).__name__ != "RangeIndex"


BARE = Axis()


def _are_equal(first: Any, second: Any) -> bool:
    """Return whether two sets of labels are the same, in the same order."""
    if isinstance(first, list) or isinstance(second, list):
        return list(map(str, first)) == list(map(str, second))
    return first is second or bool(first.equals(second))


def _is_among(labels: Any, labelled: list[tuple[str, Any]]) -> bool:
    for _, seen in labelled:  # noqa: SIM110  (a generator would take as long as the comparison)
        if _are_equal(labels, seen):
            return True
    return False


def _codes(first: Any, second: Any) -> list[NDArray[np.intp]]:
    """Return the labels of two indexes of one length as integers. Equal labels get the same."""
    if first.dtype != second.dtype or first.nlevels + second.nlevels > 2:
        first = first.to_flat_index().astype(object)
        second = second.to_flat_index().astype(object)
    return np.split(first.append(second).factorize()[0], 2)


def _is_reordered(first: Any, second: Any) -> bool:
    """Return whether two sets of labels are the same, but in another order."""
    if len(first) != len(second) or _are_equal(first, second):
        return False
    if isinstance(first, list) or isinstance(second, list):
        return set(map(str, first)) == set(map(str, second))
    one, two = _codes(first, second)
    if (one == two).all():
        return False
    return bool(np.isin(two, one).all() or np.isin(one, two).all())


def _are_out_of_step(first: Any, second: Any) -> bool:
    """Return whether two indexes share only some labels, and not as a series and its own lag do."""
    # Column names may share labels with an index by chance.
    if len(first) != len(second) or isinstance(first, list) or isinstance(second, list):
        return False
    one, two = _codes(first, second)
    places = np.flatnonzero(np.isin(one, two))
    others = np.flatnonzero(np.isin(two, one))
    if not len(places) or (one == two).all():
        return False
    is_in_order = np.array_equal(one[places], two[others])
    is_lag = is_in_order and places[0] != others[0] and np.ptp(places - others) == 0
    return not is_lag


def is_alike(one: Axis, two: Axis) -> bool:
    """Return whether two axes share their name, or their labels in any order."""
    if one.name is not None and two.name is not None:
        return bool(one.name == two.name)
    if not (one.is_labelled and two.is_labelled):
        return False
    return _are_equal(one.labels, two.labels) or _is_reordered(one.labels, two.labels)


def common_axis(owned: Iterable[tuple[str, Axis]], of: str = "row") -> Axis:
    """Return the axis along which some arguments are paired, each given with what messages call it.

    Values are paired by position. That is surely wrong along dimensions of different names, and for
    the same labels in another order. It is doubtful if they share only some of their labels.
    """
    common_name = None
    first_named = ""
    labelled: list[tuple[str, Any]] = []  # each distinct set of labels, with its first owner
    for owner, (name, labels) in owned:
        if name is not None and common_name is None:
            common_name = name
            first_named = owner
        elif name is not None and name != common_name:
            raise LoessError(
                f"{owner} runs along the dimension {name!r}, but {first_named} along "
                f"{common_name!r}. Give them one dimension, as .stack() does for a grid, or pass "
                f".to_numpy() to pair the {of}s by position."
            )
        if labels is None or _is_among(labels, labelled):
            continue
        for earlier, seen in labelled:
            if _is_reordered(seen, labels):
                raise LoessError(
                    f"{owner} has the {of} labels of {earlier} in another order. Reindex it, or "
                    f"pass its .to_numpy() to pair the {of}s by position."
                )
        if labelled and _are_out_of_step(labelled[0][1], labels):
            warn(
                f"{owner} has only some of the {of} labels of {labelled[0][0]} but is paired with "
                "it by position. Align them first, or pass .to_numpy() if that is meant.",
                LoessWarning,
            )
        labelled.append((owner, labels))
    if labelled:
        return Axis(common_name, labels=labelled[0][1])
    if common_name is not None:
        return Axis(common_name)
    return BARE


def warn_if_unpaired(owned: Iterable[tuple[str, Axis]], of: str = "row") -> None:
    """Warn where `common_axis` would refuse, for interfaces that always pair rows by position."""
    try:
        common_axis(owned, of)
    except LoessError as error:
        warn(f"The {of}s are paired by position, but {error}", LoessWarning)
