"""``loess_struct``: the C struct, and the Python objects that own its arrays."""

from __future__ import annotations

import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError
from .._base.numbers import Floats, Whole, address
from .._inputs.axes import BARE, Axis, warn_if_unpaired
from .._inputs.reading import as_vector, read
from .._inputs.records import by_name
from .._inputs.schema import Schema
from .._inputs.units import in_unit
from . import native, pointers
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
from .held_data import HeldData
from .native import library

SCALARS = ("enp", "s", "one_delta", "two_delta", "trace_hat")
_NO_FLAGS = bytes(native.CModel().parametric)
_BRIEF_WORK = 10**7  # pairs of rows, over all rounds


def _defaults(n: int, p: int) -> native.Loess:
    """Return a C struct with the default options, or refuse n and p as the engine does."""
    c = native.Loess()
    call = Call(1, brief=True)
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
        if 0 < n < 2**31 and 0 < p <= native.MAX_PREDICTORS:
            self._c = native.Loess.from_buffer_copy(DEFAULTS)
        else:  # the engine has the words for what is wrong
            self._c = _defaults(n, p)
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
        state = "not fitted"
        if self._is_fitted:
            state = f"enp={self.out.enp:.3g}"
        return f"<loess_struct n={self.in_.n} p={self.in_.p} {state}>"

    @property
    def _is_fitted(self) -> bool:
        return self._outputs is not None

    def _array(self, name: str) -> NDArray[Any]:
        """Return a field of ``in_``, ``kd_tree`` or ``out``, as a view if there is one."""
        if name in pointers.OUTPUTS:
            return self._output(name)
        if name in KdTree._fields:
            return self._tree_array(name)
        p = self._c.in_.p
        rows = self._data.writable().values  # (p + 2, n)
        if name == "x":
            return rows[:p].reshape(-1)
        if name == "y":
            return rows[p]
        return rows[p + 1]

    def _output(self, name: str) -> Floats:
        """Return an array of ``out``. One that was not computed is NaN, or for ``robust`` 1."""
        given = self._c.in_
        size = given.n
        if name == "divisor":
            size = given.p
        with self._lock:
            outputs = self._outputs
            is_computed = getattr(self._c.out, name) is not None
        if outputs is None:
            return np.full(size, np.nan)
        if not is_computed and name == "robust":
            return np.ones(size)
        if not is_computed:
            return np.full(size, np.nan)
        start = given.n * pointers.OUTPUTS.index(name)
        return outputs[start : start + size]

    def _numbers_for(self, name: str, value: object) -> Floats:
        """Return new values for a field of ``in_`` as floats; those of x column by column.

        A new x without column names also makes the struct forget the old ones.
        """
        given = read(value, f"in_.{name}")
        warn_if_unpaired([("x", self._rows), (given.owner, given.axis())])
        if name != "x":
            return given.floats()
        schema = schema_of(self)
        if given.array.shape == (self.in_.n, self.in_.p):
            numbers = schema.read(value, given.owner).T.ravel()
        else:
            numbers = in_unit(given.floats(), given.unit, schema.variables[0].unit, given.owner)
        has_names = given.array.ndim == 2 and given.axis(1).is_labelled
        will_be_set = numbers.shape == (self.in_.n * self.in_.p,)
        if will_be_set and not has_names:  # so the old names no longer hold
            unnamed = (replace(v, name=f"x{j}") for j, v in enumerate(schema.variables))
            self._schema = Schema(tuple(unnamed), named=False)
        return numbers

    def _in_order(self, flags: object) -> object:
        """Return flags in the order of x's columns, if they are labelled with those names."""
        named = by_name(flags)
        schema = schema_of(self)
        if named is not None and set(named) <= set(schema.names):
            return schema.flags(flags, "flags")
        return flags

    def _tree_array(self, name: str) -> NDArray[Any]:
        with self._lock:
            return pointers.tree_array(self._c, self._tree, name)

    def _brief_points(self) -> int:
        """Return the count of local fits below which a call is too brief to need Ctrl-C."""
        return _BRIEF_WORK // (self._work * (abs(self._c.control.iterations) + 2))

    def _check_flags(self) -> None:
        """Refuse a flag that is set for a predictor which x lacks."""
        p = self._c.in_.p
        model = self._c.model
        for name, flags in (("parametric", model.parametric), ("drop_square", model.drop_square)):
            if bytes(flags) != _NO_FLAGS and any(flags[p:]):
                raise LoessError(
                    f"model.{name} is set beyond the {p} column(s) of x. Indices count from 0."
                )

    def _fit(self, threads: Whole | None, progress: Progress | None) -> None:
        """Fit a copy of the C struct and then adopt it, so that a failure changes nothing."""
        self._check_flags()
        own = self._c
        call = Call(threads, progress, brief=own.in_.n < self._brief_points())
        c = native.Loess.from_buffer_copy(own)
        block = self._data.frozen()
        pointers.point_at_data(c, block)
        outputs = pointers.point_at_new_outputs(c)
        call.check(library.loess_try_fit(c, call.context))
        tree = pointers.take_tree(c)
        with self._lock:
            self._outputs = outputs
            self._tree = tree
            own.out = c.out
            own.kd_tree = c.kd_tree
            own.record = c.record
            # The engine settles "wait.to.decide".
            own.control.trace_hat = C_STRINGS[c.control.trace_hat.decode()]
        call.finish(0)

    def __getstate__(self) -> dict[str, Any]:
        """Return plain values and arrays by field name. Saved models store the same."""
        state: dict[str, Any] = {"version": 1, "current": is_current(self)}
        block = self._data.current
        state["in_"] = {
            "n": self.in_.n,
            "p": self.in_.p,
            "y": block.y,
            "x": block.x.T.ravel(),
            "weights": block.weights,
        }
        parts = ["model", "control"]
        if self._is_fitted:
            parts += ["kd_tree", "out"]
        for name in parts:
            state[name] = values_of(getattr(self, name))
        if self._schema is not None:
            state["predictors"] = self._schema.to_plain()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        given = state["in_"]
        x = np.reshape(given["x"], (given["p"], given["n"])).T
        y = as_vector(given["y"], "y", len(x))
        weights = as_vector(given["weights"], "weights", len(x))
        LoessStruct.__init__(self, x, y, weights)
        if "predictors" in state:
            self._schema = Schema.from_plain(state["predictors"])
        for part in (self.model, self.control):
            for field in part._fields:
                setattr(part, field, state[part._name][field])
        if "out" not in state:
            return
        self._outputs = pointers.point_at_new_outputs(self._c)
        for field in Out._fields:
            if field in SCALARS:
                setattr(self.out, field, state["out"][field])
            else:
                self._array(field)[:] = np.reshape(state["out"][field], self._array(field).shape)
        self._restore_tree(state["kd_tree"])
        if state["current"]:  # the engine must learn that these results are of these fields
            call = Call()
            pointers.point_at_data(self._c, self._data.current)
            call.check(library.loess_try_adopt(self._c, call.context))

    def _restore_tree(self, arrays: dict[str, NDArray[Any]]) -> None:
        parameter = arrays["parameter"].tolist()
        sizes = pointers.tree_sizes(parameter)
        has_sizes = all(arrays[name].shape == (size,) for name, size in sizes.items())
        if not has_sizes or parameter[0] != self.in_.p:
            raise LoessError("The arrays of kd_tree do not have the sizes it records.")
        self._tree = pointers.pack_tree(self._c, arrays)


def struct_of(value: object, name: str = "lo") -> LoessStruct:
    """Return a struct itself, or the one inside a result that has ``__loess_struct__``."""
    if isinstance(value, LoessStruct):
        return value
    if hasattr(value, "__loess_struct__"):
        return value.__loess_struct__()
    cure = "Pass what loess_setup() returned"
    if hasattr(value, "__loess_data__"):
        cure += ", or use analysis.f_test"
    raise LoessError(f"{name} is a {type(value).__name__}. {cure}.")


def schema_of(lo: LoessStruct) -> Schema:
    """Return the names and units of a struct's predictors; made-up ones if it has none."""
    return lo._schema or Schema.learn(np.empty((0, lo.in_.p)))[0]


def options_of(lo: LoessStruct) -> dict[str, Any]:
    """Return the fields of ``model`` and ``control``, with p flags as a tuple."""
    options = values_of(lo.model) | values_of(lo.control)
    for name in FLAGS:
        options[name] = tuple(bool(flag) for flag in options[name][: lo.in_.p])
    return options


def unfitted_copy(lo: LoessStruct) -> LoessStruct:
    """Return a new struct with the same data and options."""
    lo._check_flags()
    block = lo._data.current
    copy = LoessStruct(block.x, block.y, block.weights)
    copy._c.model = lo._c.model
    copy._c.control = lo._c.control
    return copy


class Surface:
    """A fitted struct as it is now, ready for any number of predictions.

    No thread can change what the engine relies on. An interpolated value rests on the tree alone,
    so the data are frozen only if the predictions ``may_refit``, as standard errors and direct fits
    do. With ``direct`` all values are of direct fits.
    """

    __slots__ = ("_alive", "_c", "gram")

    def __init__(self, lo: LoessStruct, may_refit: bool, direct: bool = False) -> None:
        with lo._lock:
            c = native.Loess.from_buffer_copy(lo._c)
            results = lo._outputs, lo._tree
        if direct:
            set_fields(c, {"surface": "direct"})
        block = lo._data.current
        robust = None
        if may_refit or c.control.surface == b"direct":
            block = lo._data.frozen()
            robust = pointers.point_at_copy_of_robust(c)
        pointers.point_at_data(c, block)
        self._c = c
        self._alive = results, block, robust  # all that c points at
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
            if gram is not None:
                gram_address = address(gram)
        status = library.loess_try_predict_from_gram(
            address(columns), len(fit), self._c, gram_address, pre, flags, call.context
        )
        return fit, errors, pre, status


def is_current(lo: LoessStruct) -> bool:
    """Return whether the fields still describe the last fit."""
    if lo._outputs is None:
        return False
    # The engine compares them with its record before any prediction, even one at no points.
    *_, status = Surface(lo, may_refit=False).predict(np.empty((0, lo.in_.p)), 0, Call())
    return not status


def take_results(lo: LoessStruct, trial: LoessStruct, out: dict[str, Any]) -> None:
    """Give ``lo`` the fields of ``out`` that other code computed, over our tree from ``trial``."""
    with lo._lock:
        lo._c.control = trial._c.control
        lo._c.kd_tree = trial._c.kd_tree
        lo._c.record = trial._c.record
        lo._tree = trial._tree
        lo._outputs = pointers.point_at_new_outputs(lo._c)
    lo._outputs[:] = np.nan
    for name, value in out.items():
        if name not in SCALARS:
            lo._array(name)[:] = value
        elif np.isfinite(value) and np.isfinite(getattr(trial.out, name)):
            setattr(lo._c.out, name, value)
        else:  # where our own fit has no such statistic, the other code's is noise
            setattr(lo._c.out, name, np.nan)
