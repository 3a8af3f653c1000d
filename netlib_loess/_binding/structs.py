"""``loess_struct``: the C struct, and the Python objects that own its arrays."""

from __future__ import annotations

import ctypes
import sys
import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats, Whole, address, new_block
from .._inputs.axes import BARE, Axis, warn_if_unpaired
from .._inputs.reading import as_vector, read
from .._inputs.records import by_name
from .._inputs.schema import Schema
from .._inputs.units import in_unit
from . import native
from .context import Call, Progress
from .fields import (
    C_STRINGS,
    FLAGS,
    Control,
    In,
    KdTree,
    Model,
    Out,
    no_such_field,
    set_fields,
    values_of,
)
from .held_data import Block, HeldData
from .native import library

# In the order they are stored in, n values each; the p divisors follow.
ROW_FIELDS = ("fitted_values", "fitted_residuals", "robust", "pseudovalues", "diagonal")
SCALARS = ("enp", "s", "one_delta", "two_delta", "trace_hat")
_ALL_MEMORY = ctypes.c_char * sys.maxsize
_NO_FLAGS = bytes(native.CModel().parametric)
_PARAMETERS = ctypes.c_long * 7
_BRIEF_WORK = 10**7  # pairs of rows, over all rounds


def _tree_sizes(parameter: Any) -> dict[str, int]:
    p, cells, vertices = parameter[0], parameter[3], parameter[4]
    return {"parameter": 7, "a": cells, "xi": cells, "vert": 2 * p, "vval": vertices * (p + 1)}


def _tree_type(name: str) -> np.dtype[Any]:
    return np.dtype("l" if name in ("parameter", "a") else "d")


def _start_of(block: bytes) -> int:
    return ctypes.c_void_p.from_buffer(ctypes.c_char_p(block)).value or 0


def _point_at(c: native.Loess, block: Block) -> None:
    given = c.in_
    given.x, given.y = block.address, block.address + 8 * given.n * given.p
    given.weights = given.y + 8 * given.n if block.weighted else None


def _defaults(n: int, p: int) -> native.Loess:
    c, call = native.Loess(), Call(1, brief=True)
    call.check(library.loess_try_defaults(n, p, c, call.context))
    return c


DEFAULTS = _defaults(1, 1)


class LoessStruct:
    """The data, the options and the results of one fit, laid out as in the 1992 C library.

    Make one with `loess_setup`. Its arrays are NumPy's, and stay valid after the struct is gone.
    Each fit writes its results to new arrays.
    """

    __slots__ = (
        "__weakref__",
        "_c",
        "_data",
        "_lock",
        "_outputs",
        "_rows",
        "_schema",
        "_tree",
        "_work",
    )
    _PARTS = ("in_", "model", "control", "kd_tree", "out")

    def __init__(self, x: Floats, y: Floats, weights: Floats | None = None) -> None:
        n, p = x.shape
        is_usual = 0 < n < 2**31 and 0 < p <= native.MAX_PREDICTORS
        self._c = native.Loess.from_buffer_copy(DEFAULTS) if is_usual else _defaults(n, p)
        self._c.in_ = n, p
        self._work = n * p**2  # of one local fit, at most
        self._data = HeldData(x, y, weights)
        self._lock = threading.RLock()  # the C struct and the arrays that it points to go together
        self._outputs: Floats | None = None
        self._tree = b""
        self._schema: Schema | None = None  # these two are of the x that loess_setup was given
        self._rows: Axis = BARE

    @property
    def in_(self) -> In:
        """The data: ``n``, ``p``, ``y``, ``weights``, and ``x`` with one column after another."""
        return In(self)

    @property
    def model(self) -> Model:
        """The model, whose fields mean what the options of `fit` with the same names do.

        They are ``span``, ``degree``, ``normalize``, ``parametric``, ``drop_square`` and
        ``family``.
        """
        return Model(self)

    @property
    def control(self) -> Control:
        """How the fit is computed, with fields that mean what the same options of `fit` do.

        They are ``surface``, ``statistics``, ``cell``, ``trace_hat``, ``iterations`` and
        ``edition``.
        """
        return Control(self)

    @property
    def kd_tree(self) -> KdTree:
        """The tree of cells of an interpolated surface, in normalized units.

        For each cell, ``a`` has the axis that is cut, from 1, and ``xi`` the place of the cut.
        ``vert`` has the two far corners of the root, ``vval`` the value and the slopes at each
        vertex, and ``parameter`` the sizes.
        """
        return KdTree(self)

    @property
    def out(self) -> Out:
        """The results, whose fields mean what the members of `LoessFit` with the same names do.

        They are ``fitted_values``, ``fitted_residuals``, ``enp``, ``s``, ``one_delta``,
        ``two_delta``, ``pseudovalues``, ``trace_hat``, ``diagonal``, ``robust`` and ``divisor``.
        """
        return Out(self)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name == "in":
                return In(self)
            raise no_such_field("loess_struct", name, self._PARTS)

    def __repr__(self) -> str:
        state = "not fitted" if self._outputs is None else f"enp={self.out.enp:.3g}"
        return f"<loess_struct n={self.in_.n} p={self.in_.p} {state}>"

    @property
    def _is_fitted(self) -> bool:
        return self._outputs is not None

    def _array(self, name: str) -> NDArray[Any]:
        n, p = (given := self._c.in_).n, given.p
        if name in In._fields:
            rows = self._data.writable().values
            return rows[{"x": slice(p), "y": p, "weights": p + 1}[name]].reshape(-1)
        if name in KdTree._fields:
            return self._tree_array(name)
        size = p if name == "divisor" else n
        with self._lock:
            outputs, is_computed = self._outputs, getattr(self._c.out, name)
        if outputs is None or not is_computed:
            return np.full(size, 1.0 if name == "robust" and outputs is not None else np.nan)
        start = n * (*ROW_FIELDS, "divisor").index(name)
        return outputs[start : start + size]

    def _numbers_for(self, name: str, value: object) -> Floats:
        """New values for a field of ``in_``."""
        given = read(value, f"in_.{name}")
        warn_if_unpaired([("x", self._rows), (given.owner, given.axis())])
        if name != "x":
            return given.floats()
        schema = schema_of(self)
        if given.array.shape == (self.in_.n, self.in_.p):
            numbers = schema.read(value, given.owner).T.ravel()
        else:
            numbers = in_unit(given.floats(), given.unit, schema.variables[0].unit, given.owner)
        if not (given.array.ndim == 2 and given.axis(1).is_labelled):  # the names no longer hold
            unnamed = (replace(v, name=f"x{j}") for j, v in enumerate(schema.variables))
            self._schema = Schema(tuple(unnamed), named=False)
        return numbers

    def _in_order(self, flags: object) -> object:
        """Flags that are labelled with the names of x's columns are matched to them."""
        named, schema = by_name(flags), schema_of(self)
        is_matched = named is not None and set(named) <= set(schema.names)
        return schema.flags(flags, "flags") if is_matched else flags

    def _tree_array(self, name: str) -> NDArray[Any]:
        c, (_, tree) = self._now()
        if not tree:
            return np.zeros(7 if name == "parameter" else 0, _tree_type(name))
        size = _tree_sizes(_PARAMETERS.from_buffer_copy(tree))[name]
        offset = getattr(c.kd_tree, name) - c.kd_tree.parameter
        return np.frombuffer(tree, _tree_type(name), size, offset)

    def _now(self) -> tuple[native.Loess, tuple[Floats | None, bytes]]:
        """A copy of the C struct, and the arrays that it points to. Keep them while it is used."""
        with self._lock:
            return native.Loess.from_buffer_copy(self._c), (self._outputs, self._tree)

    def _new_outputs(self, c: native.Loess) -> Floats:
        n, p = c.in_.n, c.in_.p
        outputs = new_block(len(ROW_FIELDS) * n + p)
        out, start = c.out, address(outputs)
        out.fitted_values, out.fitted_residuals, out.robust = start, start + 8 * n, start + 16 * n
        out.pseudovalues, out.diagonal, out.divisor = start + 24 * n, start + 32 * n, start + 40 * n
        return outputs

    def _brief_points(self) -> int:
        """Return the count of local fits below which a call is too brief to need Ctrl-C."""
        return _BRIEF_WORK // (self._work * (abs(self._c.control.iterations) + 2))

    def _check_flags(self) -> None:
        p, model = self._c.in_.p, self._c.model
        for name, flags in (("parametric", model.parametric), ("drop_square", model.drop_square)):
            if bytes(flags) != _NO_FLAGS and any(flags[p:]):
                raise LoessError(
                    f"model.{name} is set beyond the {p} column(s) of x. Indices count from 0."
                )

    def _fit(self, threads: Whole | None, progress: Progress | None) -> None:
        """Works on a copy of the C struct, so that a fit that fails changes nothing."""
        self._check_flags()
        call = Call(threads, progress, self._c.in_.n < self._brief_points())
        c, block = native.Loess.from_buffer_copy(self._c), self._data.frozen()
        _point_at(c, block)
        outputs = self._new_outputs(c)
        call.check(library.loess_try_fit(c, call.context))
        tree = c.kd_tree
        start, a, xi, vert, vval = tree.parameter, tree.a, tree.xi, tree.vert, tree.vval
        try:
            parameter = _PARAMETERS.from_address(start)
            end = vval + 8 * parameter[4] * (parameter[0] + 1)
            packed: Any = _ALL_MEMORY.from_address(start)[: end - start]
        finally:
            library.loess_free_tree(c)
        moved = _start_of(packed) - start
        c.kd_tree = (start + moved, a + moved, xi + moved, vert + moved, vval + moved)
        with self._lock:
            own, self._outputs, self._tree = self._c, outputs, packed
            own.out, own.kd_tree, own.record = c.out, c.kd_tree, c.record
            own.control.trace_hat = C_STRINGS[c.control.trace_hat.decode()]
        call.finish(0)

    def __getstate__(self) -> dict[str, Any]:
        """Plain values and arrays by field name. Saved models store the same."""
        state: dict[str, Any] = {"version": 1, "current": is_current(self)}
        n, p, block = self.in_.n, self.in_.p, self._data.current
        state["in_"] = {
            "n": n,
            "p": p,
            "y": block.y,
            "x": block.x.T.ravel(),
            "weights": block.weights,
        }
        for name in self._PARTS[1:] if self._outputs is not None else self._PARTS[1:3]:
            state[name] = values_of(getattr(self, name))
        if self._schema is not None:
            state["predictors"] = self._schema.to_plain()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        given = state["in_"]
        x = np.reshape(given["x"], (given["p"], given["n"])).T
        y, weights = (as_vector(given[name], name, len(x)) for name in ("y", "weights"))
        LoessStruct.__init__(self, x, y, weights)
        if "predictors" in state:
            self._schema = Schema.from_plain(state["predictors"])
        for part in (self.model, self.control):
            for field in part._fields:
                setattr(part, field, state[part._name][field])
        if "out" not in state:
            return
        self._outputs = self._new_outputs(self._c)
        for field in Out._fields:
            if field in SCALARS:
                setattr(self.out, field, state["out"][field])
            else:
                self._array(field)[:] = np.reshape(state["out"][field], self._array(field).shape)
        self._restore_tree(state["kd_tree"])
        if state["current"]:
            call = Call()
            _point_at(self._c, self._data.current)
            call.check(library.loess_try_adopt(self._c, call.context))

    def _restore_tree(self, arrays: dict[str, NDArray[Any]]) -> None:
        sizes = _tree_sizes(arrays["parameter"].tolist())
        if any(arrays[name].shape != (size,) for name, size in sizes.items()) or (
            arrays["parameter"][0] != self.in_.p
        ):
            raise LoessError("The arrays of kd_tree do not have the sizes it records.")
        pieces = [arrays[name].astype(_tree_type(name)).tobytes() for name in sizes]
        pieces = [piece + bytes(-len(piece) % 8) for piece in pieces]
        self._tree = b"".join(pieces)
        start = _start_of(self._tree)
        for name, piece in zip(sizes, pieces):
            setattr(self._c.kd_tree, name, start)
            start += len(piece)


def struct_of(value: object, name: str = "lo") -> LoessStruct:
    """A struct itself, or the one inside a result that has ``__loess_struct__``."""
    if isinstance(value, LoessStruct):
        return value
    if hasattr(value, "__loess_struct__"):
        return value.__loess_struct__()
    other = ", or use analysis.f_test" * hasattr(value, "__loess_data__")
    raise LoessError(
        f"{name} is a {type(value).__name__}. Pass what loess_setup() returned{other}."
    )


def schema_of(lo: LoessStruct) -> Schema:
    """The names and units of its predictors."""
    return lo._schema or Schema.learn(np.empty((0, lo.in_.p)))[0]


def options_of(lo: LoessStruct) -> dict[str, Any]:
    """The fields of ``model`` and ``control``, with p flags as a tuple."""
    options = values_of(lo.model) | values_of(lo.control)
    for name in FLAGS:
        options[name] = tuple(bool(flag) for flag in options[name][: lo.in_.p])
    return options


def unfitted_copy(lo: LoessStruct) -> LoessStruct:
    lo._check_flags()
    block = lo._data.current
    copy = LoessStruct(block.x, block.y, block.weights)
    copy._c.model, copy._c.control = lo._c.model, lo._c.control
    return copy


class Surface:
    """A fitted struct as it is now, ready for any number of predictions.

    No thread can change what the engine relies on. An interpolated value rests on the tree alone,
    so the data are frozen only if the predictions ``may_refit``, as standard errors and direct fits
    do. With ``direct`` all values are of direct fits.
    """

    __slots__ = ("_alive", "_c", "gram")

    def __init__(self, lo: LoessStruct, may_refit: bool, direct: bool = False) -> None:
        c, arrays = lo._now()
        if direct:
            set_fields(c, {"surface": "direct"})
        block = lo._data.current
        robust = None
        if may_refit or c.control.surface == b"direct":
            block = lo._data.frozen()
            robust = _repoint_robust(c)
        _point_at(c, block)
        self._c = c
        self._alive = arrays, block, robust
        self.gram: Floats | None = None

    def keep_gram(self, order: int, call: Call) -> None:
        """Work out what standard errors need of the data, so that later ones do not read them."""
        gram = np.empty((order, order))
        call.check(library.loess_try_gram(self._c, address(gram), call.context))
        self.gram = gram

    def predict(
        self, points: Floats, flags: int, call: Call
    ) -> tuple[Floats, Floats | None, native.Pred, int]:
        """Return the values at (m, p) points, any errors, the C result, and the call's status."""
        columns = points.T.copy()
        fit = np.empty(len(points))
        pre = native.Pred(address(fit))
        errors = None
        gram = self.gram  # held here, as another thread may put its own in that place
        gram_address = None
        if flags & native.WITH_SE:
            errors = np.empty(len(points))
            pre.se_fit = address(errors)
            gram_address = None if gram is None else address(gram)
        status = library.loess_try_predict_from_gram(
            address(columns), len(fit), self._c, gram_address, pre, flags, call.context
        )
        return fit, errors, pre, status


def _repoint_robust(c: native.Loess) -> Floats | None:
    """Point ``out.robust`` at a copy that no thread can write to, and return that."""
    if not c.out.robust:
        return None
    copy = np.empty(c.in_.n)
    ctypes.memmove(address(copy), c.out.robust, copy.nbytes)
    c.out.robust = address(copy)
    return copy


def is_current(lo: LoessStruct) -> bool:
    """Return whether the fields still describe the last fit."""
    if lo._outputs is None:
        return False
    *_, status = Surface(lo, may_refit=False).predict(np.empty((0, lo.in_.p)), 0, Call())
    return not status


def take_results(lo: LoessStruct, trial: LoessStruct, out: dict[str, Any]) -> None:
    """Gives ``lo`` the fields of ``out`` that other code computed, over our tree from ``trial``."""
    with lo._lock:
        lo._c.control, lo._c.kd_tree = trial._c.control, trial._c.kd_tree
        lo._c.record, lo._tree, lo._outputs = trial._c.record, trial._tree, lo._new_outputs(lo._c)
    lo._outputs[:] = np.nan
    for name, value in out.items():
        if name in SCALARS:
            setattr(
                lo._c.out, name, value if np.isfinite(getattr(trial.out, name) * value) else np.nan
            )
        else:
            lo._array(name)[:] = value
