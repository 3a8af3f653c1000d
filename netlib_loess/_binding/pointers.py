"""Points the C struct at memory that Python owns. Whoever uses the struct must keep that alive."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.numbers import Floats, address, new_block
from . import native
from .held_data import Block

# The arrays of ``out``, in the order of their block. Each has n values, but the last has p.
OUTPUTS = ("fitted_values", "fitted_residuals", "robust", "pseudovalues", "diagonal", "divisor")
_DOUBLE = 8  # bytes
_ALL_MEMORY = ctypes.c_char * sys.maxsize  # a slice of it copies bytes from any address
_PARAMETERS = ctypes.c_long * 7


def point_at_data(c: native.Loess, block: Block) -> None:
    """Point ``in_`` at a block. Null weights tell the engine that all are 1."""
    given = c.in_
    given.x = block.address
    given.y = block.address + _DOUBLE * given.n * given.p
    if block.weighted:
        given.weights = given.y + _DOUBLE * given.n
    else:
        given.weights = None


def point_at_new_outputs(c: native.Loess) -> Floats:
    """Return a new block for the arrays of ``out``."""
    given = c.in_
    outputs = new_block((len(OUTPUTS) - 1) * given.n + given.p)
    out = c.out
    start = address(outputs)
    step = _DOUBLE * given.n
    for place, name in enumerate(OUTPUTS):
        setattr(out, name, start + place * step)
    return outputs


def point_at_copy_of_robust(c: native.Loess) -> Floats | None:
    """Return a copy of ``out.robust`` that no thread can write to; None if the fit has none."""
    if not c.out.robust:
        return None
    copy = np.empty(c.in_.n)
    ctypes.memmove(address(copy), c.out.robust, copy.nbytes)
    c.out.robust = address(copy)
    return copy


# ---- The arrays of kd_tree lie one after another in a bytes object, so they cannot be changed.


def tree_sizes(parameter: Sequence[int]) -> dict[str, int]:
    """Return the length of each array, in their order."""
    p = parameter[0]
    cells = parameter[3]
    vertices = parameter[4]
    return {"parameter": 7, "a": cells, "xi": cells, "vert": 2 * p, "vval": vertices * (p + 1)}


def _tree_type(name: str) -> np.dtype[Any]:
    if name in ("parameter", "a"):
        return np.dtype("l")  # C's long, which has 32 bits on Windows
    return np.dtype("d")


def _start_of(block: bytes) -> int:
    """Return the address of the first byte."""
    return ctypes.c_void_p.from_buffer(ctypes.c_char_p(block)).value or 0


def take_tree(c: native.Loess) -> bytes:
    """Copy the block that the engine has allocated for a tree, point at the copy, and return it."""
    tree = c.kd_tree
    starts = tree.parameter, tree.a, tree.xi, tree.vert, tree.vval
    try:
        parameter = _PARAMETERS.from_address(tree.parameter)
        p = parameter[0]
        vertices = parameter[4]
        end = tree.vval + _DOUBLE * vertices * (p + 1)  # vval is the last array
        packed: Any = _ALL_MEMORY.from_address(tree.parameter)[: end - tree.parameter]
    finally:
        native.library.loess_free_tree(c)
    shift = _start_of(packed) - starts[0]
    c.kd_tree = tuple([start + shift for start in starts])
    return packed


def pack_tree(c: native.Loess, arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """Return such a block, made from arrays that have the right sizes."""
    pieces = {}
    for name in tree_sizes(arrays["parameter"].tolist()):
        piece = arrays[name].astype(_tree_type(name)).tobytes()
        pieces[name] = piece + bytes(-len(piece) % _DOUBLE)  # so that the next is aligned
    packed = b"".join(pieces.values())
    start = _start_of(packed)
    for name, piece in pieces.items():
        setattr(c.kd_tree, name, start)
        start += len(piece)
    return packed


def tree_array(c: native.Loess, packed: bytes, name: str) -> NDArray[Any]:
    """Return a view of one array of the block; before any fit, an array that says nothing."""
    if not packed and name == "parameter":
        return np.zeros(7, _tree_type(name))
    if not packed:
        return np.zeros(0, _tree_type(name))
    size = tree_sizes(list(_PARAMETERS.from_buffer_copy(packed)))[name]
    offset = getattr(c.kd_tree, name) - c.kd_tree.parameter
    return np.frombuffer(packed, _tree_type(name), size, offset)
