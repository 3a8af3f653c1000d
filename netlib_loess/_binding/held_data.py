"""A struct's data, held so that no thread can change them while the engine reads them."""

from __future__ import annotations

import threading

import numpy as np

from .._base.numbers import Floats, address, new_block


class Block:
    """The data in one array, ``values``: a row for each column of x, then y, then any weights."""

    __slots__ = ("_p", "address", "values", "weighted")

    def __init__(self, x: Floats, y: Floats, weights: Floats | None, frozen: bool = True) -> None:
        n, p = x.shape
        self.weighted = weights is not None
        count = p + 1
        if self.weighted:
            count += 1
        values = new_block(count * n)
        self.address = address(values)
        rows = values.reshape(count, n)
        rows[:p] = x.T
        rows[p] = y
        if weights is not None:
            rows[p + 1] = weights
        if frozen:  # a view can be made writable again only if the array that owns it is
            rows.setflags(write=False)
            rows.base.setflags(write=False)  # type: ignore[union-attr]
        self.values = rows
        self._p = p

    @property
    def x(self) -> Floats:
        return self.values[: self._p].T

    @property
    def y(self) -> Floats:
        return self.values[self._p]

    @property
    def weights(self) -> Floats:
        if self.weighted:
            return self.values[self._p + 1]
        return np.ones(len(self.y))


class HeldData:
    """The block of a struct.

    The engine checks its input once, and relies on it from then on. So it gets a frozen block.
    Most callers never ask for the data again, and their block stays frozen. One who does gets a
    writable copy for good, and each call of the engine then freezes a copy of that.
    """

    __slots__ = ("_lock", "current")

    def __init__(self, x: Floats, y: Floats, weights: Floats | None) -> None:
        self.current = Block(x, y, weights)
        self._lock = threading.RLock()

    def writable(self) -> Block:
        """Return the block that the struct's fields are views of."""
        with self._lock:
            block = self.current
            if not block.values.flags.writeable:
                self.current = Block(block.x, block.y, block.weights, frozen=False)
            return self.current

    def frozen(self) -> Block:
        """Return the data as they are now, in a block that nothing can change."""
        block = self.current
        if block.values.flags.writeable:
            return Block(block.x, block.y, block.weights)
        return block
