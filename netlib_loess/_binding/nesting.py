"""When two fits may be compared by an analysis of variance (handbook 4.1)."""

from __future__ import annotations

import numpy as np

from .._base.messages import ComparisonWarning, warn
from .._base.monomials import monomials
from .structs import LoessStruct


def _fitting_variables(lo: LoessStruct, labels: list[int]) -> set[tuple[int, ...]]:
    """Return the terms of the local polynomial, each as the labels of its predictors."""
    dropped = {(label, label) for label, flag in zip(labels, lo.model.drop_square) if flag}
    return set(monomials(sorted(labels), lo.model.degree)) - dropped


def _neighbourhood_variables(lo: LoessStruct, labels: list[int]) -> set[int]:
    """Return the labels of the predictors that count in distances."""
    return {label for label, flag in zip(labels, lo.model.parametric) if not flag}


def warn_unless_nested(one: LoessStruct, two: LoessStruct) -> None:
    reason = _why_not_comparable(one, two)
    if reason is not None:
        warn(f"{reason} The test holds only for nested fits to the same data.", ComparisonWarning)


def _why_not_comparable(one: LoessStruct, two: LoessStruct) -> str | None:
    """Return, in words, why the fits are not nested ones to the same data; None if they are."""
    if not np.array_equal(one._data.current.y, two._data.current.y):
        return "The fits are not on the same data: their responses differ."
    if not np.array_equal(one._data.current.weights, two._data.current.weights):
        return "The fits are not on the same data: their weights differ."
    null, full = sorted((one, two), key=lambda lo: lo.out.enp)
    # A predictor is known by its values, whatever its place or name.
    columns = [*full._data.current.x.T, *null._data.current.x.T]
    labels = [next(i for i, c in enumerate(columns) if np.array_equal(c, own)) for own in columns]
    of_full = labels[: full.in_.p]
    of_null = labels[full.in_.p :]
    if not set(of_null) <= set(of_full):
        return (
            "The fits are not on the same data, or not nested: the smoother fit has a predictor "
            "that the other lacks."
        )
    if _neighbourhood_variables(null, of_null) != _neighbourhood_variables(full, of_full):
        return "The fits are not nested: different predictors define their neighbourhoods."
    if not _fitting_variables(null, of_null) <= _fitting_variables(full, of_full):
        return "The fits are not nested: the smoother fit has local terms that the other lacks."
    if null.model.span < full.model.span:
        return "The fits are not nested: the smoother fit has the smaller span."
    return None
