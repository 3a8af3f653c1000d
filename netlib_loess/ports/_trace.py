"""The stages of one fit, for finding the first at which a port differs."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from .._base.docstrings import documented
from .._base.json_values import plain
from .._base.messages import LoessWarning, silenced
from .._binding import stages
from .._binding.five_calls import loess
from .._binding.structs import LoessStruct, struct_of, unfitted_copy
from .._model.fitting import fit


def _after_rounds(lo: LoessStruct, iterations: int) -> LoessStruct:
    """Return the same model, fitted with only so many iterations."""
    partial = unfitted_copy(lo)
    partial.control.iterations = iterations
    partial.control.statistics = "approximate"
    partial.control.trace_hat = "approximate"
    with silenced(LoessWarning):
        loess(partial)
    return partial


def _stage(lo: LoessStruct, tree: stages.Tree) -> dict[str, Any]:
    """Return the local fit at each vertex and the fitted values, as the trace shows them."""
    vval = lo.kd_tree.vval.reshape(-1, lo.in_.p + 1)
    return {
        "vertices": [
            {"at": at, "radius": radius, "value": row[0], "slopes": row[1:]}
            for at, radius, row in zip(tree.vertices, tree.radius, vval)
        ],
        "fitted_values": lo.out.fitted_values,
    }


def _cells(tree: stages.Tree) -> list[dict[str, Any]]:
    """Return each cell's axis, its cut and the places of its children. A leaf has axis 0."""
    cells: list[dict[str, Any]] = []
    low_child = 1
    for axis, cut in zip(tree.a, tree.xi):
        children = []
        if axis:
            children = [low_child, low_child + 1]
            low_child += 2
        cells.append({"axis": axis, "cut": cut, "children": children})
    return cells


@documented
def trace(x: Any, y: Any = None, **options: Any) -> dict[str, Any]:
    """Fit as `netlib_loess.fit` does, and give the result of every stage.

    Compare the stages with those of your own port, to find the first at which it differs.

    Parameters
    ----------
    {x, y}
    **options : dict
        Any other arguments of `netlib_loess.fit`.

    Returns
    -------
    dict
        The stages in order, ready for JSON: the divisors, the size ``q`` of a neighbourhood, the
        tree's cells, the vertices, the fitted values, the statistics, and each robust round. Cells
        and vertices are in normalized units, and in the order of predictors that ``columns`` gives.

    Raises
    ------
    {LoessError}

    Examples
    --------
    >>> from netlib_loess import datasets, ports
    >>> gas = datasets.gas()
    >>> ports.trace(gas.x, gas.y, span=0.5)["q"]
    11
    """
    model = fit(x, y, **options)
    lo = struct_of(model)
    tree = stages.tree(lo)
    fits = []  # the first fit, and then the fit after each robust round
    if lo.model.family == "symmetric":
        first = 0
        if lo.control.edition == "r":  # R counts the first fit as an iteration
            first = 1
        fits = [_after_rounds(lo, done) for done in range(first, lo.control.iterations)]
    fits.append(lo)
    rounds = [
        {"robustness_weights": stages.robustness_weights(before), **_stage(now, tree)}
        for before, now in pairwise(fits)
    ]
    pseudovalues = None
    if rounds:
        pseudovalues = lo.out.pseudovalues
    return plain(
        {
            "n": model.n,
            "p": model.p,
            "names": model.names,
            "options": dict(model.options),
            "divisors": model.divisor,
            "columns": tree.columns,
            "q": tree.q,
            "cells": _cells(tree),
            **_stage(fits[0], tree),
            "diagonal": lo.out.diagonal,
            "trace": model.trace_hat,
            "one_delta": model.one_delta,
            "two_delta": model.two_delta,
            "enp": model.enp,
            "rounds": rounds,
            "pseudovalues": pseudovalues,
            "s": model.s,
        }
    )
