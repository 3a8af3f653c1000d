"""The engine's stages on plain arrays, through the f2py module. See loess_arrays.h."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import out_of_memory
from .._base.numbers import Floats, pieces
from .._inputs.data import Data
from . import _engine, native
from .context import Call
from .fields import set_fields
from .options import Options
from .structs import LoessStruct


@dataclass(frozen=True)
class Tree:
    """A k-d tree, in the engine's order of columns and on its scale."""

    q: int  # the rows in a neighbourhood
    columns: NDArray[np.int64]  # the caller's column for each of the engine's
    a: NDArray[np.int64]  # for each cell, the axis that is cut, from 1; 0 for a leaf
    xi: Floats  # for each cell, the place of the cut
    vertices: Floats
    radius: Floats  # of each vertex's neighbourhood


def _bytes_of(struct: Any) -> NDArray[np.int8]:
    return np.frombuffer(memoryview(struct), np.int8)


def run(routine: Callable[..., Any], *arguments: object, call: Call | None = None) -> list[Any]:
    """Return the routine's outputs. Its warnings are dropped: they are those of the fit."""
    call = call or Call()
    try:
        status, *outputs = routine(_bytes_of(call.context), *arguments)
    except MemoryError as error:
        raise out_of_memory(error) from None
    call.check(status)
    return outputs


def _settings(lo: LoessStruct, direct: bool | None = None) -> Floats:
    """Return a struct's options as the stages take them, which only the engine reads or writes."""
    struct = native.Loess.from_buffer_copy(lo._c)
    if direct is not None:
        set_fields(struct, {"surface": "direct" if direct else "interpolate"})
    return run(_engine.loess_array_settings, _bytes_of(struct), call=Call(1, brief=True))[0]


def _problem(lo: LoessStruct, direct: bool | None = None) -> tuple[Floats, Floats, Floats]:
    """Return the first three arguments of most stages: the settings, x as (p, n), the weights."""
    block = lo._data.frozen()
    return _settings(lo, direct), block.x.T, block.weights


def surface(
    lo: LoessStruct,
    weights: Floats,
    q: int,
    y: Floats,
    points: Floats,
    *,
    stretch: float = 1,
    direct: bool | None = None,
    call: Call | None = None,
) -> Floats:
    """Return the values of one pass over the struct's x, with q neighbours and stretched radii."""
    arguments = (_settings(lo, direct), lo._data.frozen().x.T, weights, q, stretch, y, points.T)
    return run(_engine.loess_array_surface, *arguments, call=call)[0]


def tree(lo: LoessStruct, direct: bool | None = None) -> Tree:
    (q, cells, count), columns, a, xi, vertices, radius = run(
        _engine.loess_array_tree, *_problem(lo, direct)
    )
    return Tree(int(q), columns, a[:cells], xi[:cells], vertices[:count], radius[:count])


def operator_rows(
    lo: LoessStruct, points: Floats, direct: bool | None = None, slope: int = 0
) -> Floats:
    """Return the rows of L, (m, n), for the prior weights. Slopes are counted from 1."""
    rows = np.empty((len(points), lo.in_.n))
    problem = _problem(lo, direct)
    for piece in pieces(*rows.shape):
        columns = np.array(points[piece].T, order="C")
        rows[piece] = run(_engine.loess_array_slope_rows, *problem, slope, columns)[0]
    return rows


def variances(
    lo: LoessStruct, points: Floats, scale: Floats, direct: bool | None = None, slope: int = 0
) -> Floats:
    """Return the sum of l^2 scale / weights for each such row l, (m,), without forming it."""
    if not len(points):
        return np.empty(0)
    columns = np.array(points.T, order="C")
    return run(_engine.loess_array_variances, *_problem(lo, direct), slope, scale, columns)[0]


def robustness_weights(lo: LoessStruct) -> Floats:
    """Return the weights that the next robust round would use, (n,)."""
    return run(
        _engine.loess_array_robustness_weights, lo.out.fitted_residuals, lo.out.fitted_values
    )[0]


def rank(lo: LoessStruct) -> int:
    """Return the inner dimension of L = H V for a fitted, interpolated struct."""
    return len(lo.kd_tree.vval)


def vertices_per_row(p: int) -> int:
    """Return the most vertices that the surface at one point is blended from."""
    if p == 2:  # the corners, and two more on each edge, where the neighbours' cells end
        return 12
    return 2**p


def _sparse_h(h_vertex: NDArray[np.int64], h: Floats, columns: int) -> Any:
    """Return H as a sparse matrix, from each row's vertices and their weights."""
    from scipy import sparse

    rows, per_row, width = h.shape
    places = h_vertex[:, :, None] * width + np.arange(width)
    starts = np.arange(rows + 1) * per_row * width
    left = sparse.csr_array((h.ravel(), places.ravel(), starts), (rows, columns))
    left.eliminate_zeros()
    return left


def factors(lo: LoessStruct) -> tuple[Any, Any]:
    """Return H and V', n by the rank. They are sparse matrices, unless V is mostly full."""
    from scipy import sparse

    n = lo.in_.n
    p = lo.in_.p
    r = rank(lo)
    q = tree(lo, direct=True).q  # a direct surface has the same q, and no tree to grow
    h_vertex, h, v_row, v = run(
        _engine.loess_array_factors, *_problem(lo), r // (p + 1), vertices_per_row(p), q
    )
    v_rows = np.repeat(v_row, p + 1, axis=0)
    right = sparse.csc_array((v.ravel(), v_rows.ravel(), np.arange(r + 1) * q), (n, r))
    left = _sparse_h(h_vertex, h, r)
    if 3 * q > 2 * n:  # a place beside each value would take more room than the zeros
        return left, right.toarray()
    right.eliminate_zeros()
    return left, right.tocsr()


def basis(lo: LoessStruct, points: Floats, slope: int = 0) -> Any:
    """Return the rows of H at one or more points, as a sparse matrix of m by the rank."""
    per_row = vertices_per_row(lo.in_.p)
    columns = np.array(points.T, order="C")
    h_vertex, h = run(_engine.loess_array_basis, *_problem(lo), slope, per_row, columns)
    return _sparse_h(h_vertex, h, rank(lo))


def factor_products(lo: LoessStruct, other: LoessStruct | None = None) -> Floats:
    """Return F'[F, G] for the standardized factors of two structs that differ in span alone."""
    other_span = 0.0
    other_rank = 0
    if other is not None:
        other_span = other.model.span
        other_rank = rank(other)
    arguments = (*_problem(lo), rank(lo), other_span, other_rank)
    return run(_engine.loess_array_factor_products, *arguments)[0]


def local_model(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_local_model, *arguments, call=call)


def lowess(x: Floats, y: Floats, f: float, iterations: int, delta: float, call: Call) -> Floats:
    return run(_engine.loess_array_lowess, x, y, f, iterations, delta, call=call)[0]


def lines(x: Floats, y: Floats, weights: Floats, q: int, points: Floats) -> tuple[Floats, Floats]:
    """Return local lines at ascending points, and the weighted standard deviation of x at each."""
    values, deviations = run(_engine.loess_array_lines, x, y, weights, q, points)
    return values, deviations


def fit_many(
    options: Options,
    data: Data,
    start: NDArray[np.int64],
    points: Floats | None,
    flags: int,
    call: Call,
) -> list[Any]:
    """Return the values, statuses and warnings of a fit to each series and each group of rows.

    Group g has the rows from ``start[g]`` to ``start[g + 1]``. Without ``points``, the values are
    at the rows. ``data.y`` must be a copy that no other thread has.
    """
    has_points = points is not None
    if points is None:
        points = data.x[:0]
    return run(
        _engine.loess_array_fit_many,
        _bytes_of(options.struct),
        options.neighbours or 0,
        np.array(data.x.T, order="C"),
        data.y,
        np.array(data.prior, ndmin=2),
        start,
        has_points,
        np.array(points.T, order="C"),
        flags,
        call=call,
    )


def local_tree(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_local_tree, *arguments, call=call)


def local_blend(*arguments: object, call: Call) -> list[Any]:
    return run(_engine.loess_array_local_blend, *arguments, call=call)
