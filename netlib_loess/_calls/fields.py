"""The five parts of a loess struct, as checked views of its C fields."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.messages import BAD_DEGREE, LoessError, check_choice
from .._base.numbers import Floats, as_flag, as_floats, as_real, as_vector, as_whole
from .native import MAX_PREDICTORS, Loess

T = TypeVar("T")
EDITIONS = ("1992", "2006", "r")
CHOICES = {
    "family": ("gaussian", "symmetric"),
    "surface": ("interpolate", "direct"),
    "statistics": ("approximate", "exact", "none"),
    "trace_hat": ("wait.to.decide", "exact", "approximate"),
    "edition": EDITIONS,
}
# Copies of a C struct point at these, so they must live for good.
C_STRINGS = {text: text.encode() for texts in CHOICES.values() for text in texts}


def no_such_field(owner: str, name: str, fields: tuple[str, ...]) -> AttributeError:
    close = difflib.get_close_matches(name, fields, n=1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Its fields are {', '.join(fields)}."
    return AttributeError(f"{owner} has no field {name!r}. {hint}")


class Owner(Protocol):
    """The struct that a part is a view of."""

    _c: Loess

    def _array(self, name: str) -> NDArray[Any]: ...


class Part:
    __slots__ = ("_lo",)
    _name: ClassVar[str]
    _fields: ClassVar[tuple[str, ...]]
    _lo: Owner

    def __init_subclass__(cls) -> None:
        cls._fields = tuple(name for name in vars(cls) if not name.startswith("_"))

    def __init__(self, lo: Owner) -> None:
        object.__setattr__(self, "_lo", lo)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._lo, self._name)

    def __repr__(self) -> str:
        with np.printoptions(threshold=8, precision=5):
            shown = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._fields)
        return f"{self._name}({shown})"

    if not TYPE_CHECKING:  # type checkers then report misspelt fields too

        def __getattr__(self, name: str) -> Any:
            if name in self._fields:  # the field raised an AttributeError of its own
                return object.__getattribute__(self, name)
            raise no_such_field(self._name, name, self._fields)

        def __setattr__(self, name: str, value: object) -> None:
            if name not in self._fields:
                raise no_such_field(self._name, name, self._fields)
            object.__setattr__(self, name, value)


def values_of(part: Part) -> dict[str, Any]:
    return {name: getattr(part, name) for name in part._fields}


class _Field(Generic[T]):
    """``read`` converts the C value; ``check`` converts a new one, and without it there is none."""

    def __init__(
        self, read: Callable[[Any], T], check: Callable[[object, str], object] | None = None
    ) -> None:
        self.read, self.check = read, check

    def __set_name__(self, owner: type[Part], name: str) -> None:
        self.part, self.name = owner._name, name

    def raw(self, part: Part) -> Any:
        return getattr(getattr(part._lo._c, self.part), self.name)

    def __get__(self, part: Part, owner: object = None) -> T:
        return self if part is None else self.read(self.raw(part))

    def __set__(self, part: Part, value: object) -> None:
        if self.check is None:
            raise AttributeError(f"{self.part}.{self.name} cannot be set. Call loess_setup again.")
        checked = self.check(value, f"{self.part}.{self.name}")
        setattr(getattr(part._lo._c, self.part), self.name, checked)


def _choice(value: object, name: str) -> bytes:
    return C_STRINGS[check_choice(name, value, CHOICES[name.split(".")[1]])]


def _degree(value: object, name: str) -> int:
    if not as_real(value, name).is_integer():
        raise LoessError(
            "only constant, linear, or quadratic local models allowed\n"
            f"degree is {value}. Use 0, 1 or 2.",
            BAD_DEGREE,
        )
    return as_whole(value, name)


class _Flags(_Field[NDArray[np.int_]]):
    """One flag per predictor, as a view that can be written."""

    def __init__(self) -> None:
        super().__init__(lambda raw: np.frombuffer(raw, "l"))

    def __set__(self, part: Part, value: object) -> None:
        name = f"{self.part}.{self.name}"
        flags = [as_flag(flag, name) for flag in as_vector(value, name).tolist()]
        if len(flags) > MAX_PREDICTORS:
            raise LoessError(f"{name} has {len(flags)} flags. Pass one per predictor.")
        self.raw(part)[:] = flags + [False] * (MAX_PREDICTORS - len(flags))


class _Array(Generic[T]):
    """A view of one of the struct's arrays. Setting the field copies into it."""

    def __set_name__(self, owner: type[Part], name: str) -> None:
        self.part, self.name = owner._name, name

    def __get__(self, part: Part, owner: object = None) -> T:
        return self if part is None else part._lo._array(self.name)  # type: ignore[return-value]

    def __set__(self, part: Part, value: object) -> None:
        name = f"{self.part}.{self.name}"
        if self.part != "in_":
            raise AttributeError(f"{name} cannot be set: loess() computes it.")
        target, values = part._lo._array(self.name), as_floats(value, name)
        if self.name == "x" and values.shape == (part._lo._c.in_.n, part._lo._c.in_.p):
            values = values.T.ravel()
        if values.shape != target.shape:
            raise LoessError(f"{name} has shape {values.shape}. Pass {len(target)} values.")
        target[:] = values


class In(Part):
    __slots__ = ()
    _name = "in_"
    n = _Field(int)
    p = _Field(int)
    y = _Array[Floats]()
    x = _Array[Floats]()
    weights = _Array[Floats]()


class Model(Part):
    __slots__ = ()
    _name = "model"
    span = _Field(float, as_real)
    degree = _Field(int, _degree)
    normalize = _Field(bool, as_flag)
    parametric = _Flags()
    drop_square = _Flags()
    family = _Field(bytes.decode, _choice)


class Control(Part):
    __slots__ = ()
    _name = "control"
    surface = _Field(bytes.decode, _choice)
    statistics = _Field(bytes.decode, _choice)
    cell = _Field(float, as_real)
    trace_hat = _Field(bytes.decode, _choice)
    iterations = _Field(int, as_whole)
    edition = _Field(bytes.decode, _choice)


class KdTree(Part):
    __slots__ = ()
    _name = "kd_tree"
    parameter = _Array[NDArray[np.int_]]()
    a = _Array[NDArray[np.int_]]()
    xi = _Array[Floats]()
    vert = _Array[Floats]()
    vval = _Array[Floats]()


def _scale(value: object, name: str) -> float:
    scale = as_real(value, name)
    if scale < 0:
        raise LoessError(f"{name} is {scale:g}. A scale cannot be negative.")
    return scale


class Out(Part):
    __slots__ = ()
    _name = "out"
    fitted_values = _Array[Floats]()
    fitted_residuals = _Array[Floats]()
    enp = _Field(float, as_real)
    s = _Field(float, _scale)
    one_delta = _Field(float, as_real)
    two_delta = _Field(float, as_real)
    pseudovalues = _Array[Floats]()
    trace_hat = _Field(float, as_real)
    diagonal = _Array[Floats]()
    robust = _Array[Floats]()
    divisor = _Array[Floats]()
