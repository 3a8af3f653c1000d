"""A struct's data, held so that no thread can change them while the engine reads them."""

from __future__ import annotations

import threading

import numpy as np

from .._base.numbers import Floats, address, new_block


class Block:
    """A row for each column of x, then y, then the weights if there are any."""

    __slots__ = ("address", "values", "weighted")

    def __init__(self, x: Floats, y: Floats, weights: Floats | None, frozen: bool = True) -> None:
        n, p = x.shape
        self.weighted = weights is not None
        values = new_block((p + 1 + self.weighted) * n)
        self.address, rows = address(values), values.reshape(p + 1 + self.weighted, n)
        rows[:p] = x.T
        rows[p] = y
        if weights is not None:
            rows[p + 1] = weights
        if frozen:  # a view can be made writable again only if the array that owns it is
            rows.setflags(write=False)
            (values if values.base is None else values.base).setflags(write=False)
        self.values = rows

    @property
    def x(self) -> Floats:
        return self.values[: -1 - self.weighted].T

    @property
    def y(self) -> Floats:
        return self.values[-1 - self.weighted]

    @property
    def weights(self) -> Floats:
        return self.values[-1] if self.weighted else np.ones(len(self.y))


class HeldData:
    """The engine checks its input once, and relies on it from then on. So it gets a frozen block.

    Most callers never ask for the data again, and their block stays frozen. One who does gets a
    writable copy for good, and each call of the engine then freezes a copy of that.
    """

    __slots__ = ("_lock", "current")

    def __init__(self, x: Floats, y: Floats, weights: Floats | None) -> None:
        self.current = Block(x, y, weights)
        self._lock = threading.RLock()

    def writable(self) -> Block:
        with self._lock:
            if not self.current.values.flags.writeable:
                self.current = Block(self.current.x, self.current.y, self.current.weights, False)
            return self.current

    def frozen(self) -> Block:
        block = self.current
        return Block(block.x, block.y, block.weights) if block.values.flags.writeable else block
