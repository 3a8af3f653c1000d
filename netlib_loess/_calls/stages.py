"""The engine's stages on plain arrays, through the f2py module. See loess_arrays.h."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import out_of_memory
from .._base.numbers import Floats, pieces
from . import _engine
from .context import Call
from .fields import EDITIONS
from .structs import LoessStruct, block_of, frozen_block, options_of


@dataclass(frozen=True)
class Tree:
    """In the engine's column order and scale."""

    q: int
    columns: NDArray[np.int64]
    a: NDArray[np.int64]
    xi: Floats
    vertices: Floats
    radius: Floats


def run(routine: Callable[..., Any], *arguments: object, call: Call | None = None) -> list[Any]:
    """The routine's outputs. Its warnings are dropped: they are those of the fit."""
    call = call or Call()
    try:
        status, *outputs = routine(np.frombuffer(memoryview(call.context), np.int8), *arguments)
    except MemoryError as error:
        raise out_of_memory(error) from None
    call.check(status)
    return outputs


def settings_of(options: Mapping[str, Any]) -> list[float]:
    """From the fields of ``model`` and ``control``."""

    def bits(name: str) -> int:
        return sum(2**j for j, flag in enumerate(options[name]) if flag)

    return [
        options["span"],
        options["degree"],
        options["normalize"],
        bits("parametric"),
        bits("drop_square"),
        options["surface"] == "direct",
        options["cell"],
        EDITIONS.index(options["edition"]),
    ]


def _problem(lo: LoessStruct, direct: bool | None = None) -> tuple[list[float], Floats, Floats]:
    options, block = options_of(lo), frozen_block(lo)
    if direct is not None:
        options["surface"] = "direct" if direct else "interpolate"
    return settings_of(options), block.x.T, block.weights


def surface(
    problem: tuple[list[float], Floats, Floats],
    q: int,
    stretch: float,
    y: Floats,
    points: Floats,
    call: Call | None = None,
) -> Floats:
    """One pass with q neighbours and stretched radii. ``problem`` is settings, x and weights."""
    settings, x, weights = problem
    arguments = (settings, x.T, weights, q, stretch, y, points.T)
    return run(_engine.loess_array_surface, *arguments, call=call or Call(1, brief=True))[0]


def tree(lo: LoessStruct, direct: bool | None = None) -> Tree:
    (q, cells, count), columns, a, xi, vertices, radius = run(
        _engine.loess_array_tree, *_problem(lo, direct)
    )
    return Tree(int(q), columns, a[:cells], xi[:cells], vertices[:count], radius[:count])


def local_fits(lo: LoessStruct, points: Floats) -> tuple[Floats, Floats]:
    """The value and slopes of a direct fit at each point, and the radii."""
    fits, radius = run(
        _engine.loess_array_local_fits, *_problem(lo), block_of(lo).y.copy(), points.T
    )
    return fits, radius


def operator_rows(lo: LoessStruct, points: Floats, direct: bool | None = None) -> Floats:
    """The rows of L, for the prior weights."""
    rows, problem = np.empty((len(points), lo.in_.n)), _problem(lo, direct)
    for piece in pieces(*rows.shape):
        columns = np.array(points[piece].T, order="C")
        rows[piece] = run(_engine.loess_array_operator_rows, *problem, columns)[0]
    return rows


def robustness_weights(lo: LoessStruct) -> Floats:
    """Those that the next round would use."""
    return run(
        _engine.loess_array_robustness_weights, lo.out.fitted_residuals, lo.out.fitted_values
    )[0]


def exact_deltas(lo: LoessStruct) -> Floats:
    """tr L, one_delta and two_delta."""
    return run(_engine.loess_array_exact_deltas, *_problem(lo))[0]


def approximate_deltas(n: int, p: int, tau: int, trace: float) -> Floats:
    """The trace, one_delta and two_delta."""
    return run(_engine.loess_array_approximate_deltas, n, p, tau, trace)[0]


def rank(lo: LoessStruct) -> int:
    """The inner dimension of L = H V for a fitted, interpolated struct."""
    return len(lo.kd_tree.vval)


def factors(lo: LoessStruct) -> tuple[Any, Any]:
    """H and V' as sparse matrices, n by the rank."""
    from scipy import sparse

    n, p, r = lo.in_.n, lo.in_.p, rank(lo)
    per_row = 12 if p == 2 else 2**p
    q = tree(lo, direct=True).q  # a direct surface has the same q, and no tree to grow
    h_vertex, h, v_row, v = run(
        _engine.loess_array_factors, *_problem(lo), r // (p + 1), per_row, q
    )
    h_columns = h_vertex[:, :, None] * (p + 1) + np.arange(p + 1)
    left = sparse.csr_array((h.ravel(), h_columns.ravel(), np.arange(n + 1) * h[0].size), (n, r))
    v_rows = np.repeat(v_row, p + 1, axis=0)
    right = sparse.csc_array((v.ravel(), v_rows.ravel(), np.arange(r + 1) * q), (n, r))
    left.eliminate_zeros()
    right.eliminate_zeros()
    return left, right.tocsr()


def factor_products(lo: LoessStruct, other: LoessStruct | None = None) -> Floats:
    """F'[F, G] for the standardized factors of two structs that differ in span alone."""
    extra = (0.0, 0) if other is None else (other.model.span, rank(other))
    return run(_engine.loess_array_factor_products, *_problem(lo), rank(lo), *extra)[0]


def local_model(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_local_model, *arguments, call=call)


def lowess(x: Floats, y: Floats, f: float, iterations: int, delta: float, call: Call) -> Floats:
    return run(_engine.loess_array_lowess, x, y, f, iterations, delta, call=call)[0]


def lines(x: Floats, y: Floats, weights: Floats, q: int, points: Floats) -> tuple[Floats, Floats]:
    """Local lines at ascending points, and the weighted standard deviation of x at each."""
    values, deviations = run(_engine.loess_array_lines, x, y, weights, q, points)
    return values, deviations


def smooth(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_smooth, *arguments, call=call)


def local_tree(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_local_tree, *arguments, call=call)


def local_blend(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_local_blend, *arguments, call=call)
