"""The five parts of a loess struct, as checked views of its C fields."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray

from .._base.choices import Edition, Family, Statistics, Surface, TraceHat
from .._base.messages import BAD_DEGREE, LoessError, check_choice
from .._base.numbers import Floats, as_flag, as_real, as_whole
from .._base.r_words import CURES, error_for_r_word
from .._inputs.reading import as_vector
from .native import MAX_PREDICTORS, Loess

T = TypeVar("T")
EDITIONS = get_args(Edition)
FLAGS = ("parametric", "drop_square")
CHOICES = {
    "family": get_args(Family),
    "surface": get_args(Surface),
    "statistics": get_args(Statistics),
    "trace_hat": get_args(TraceHat),
    "edition": EDITIONS,
}
# Copies of a C struct point at these, so they must live for good.
C_STRINGS = {text: text.encode() for texts in CHOICES.values() for text in texts}


def no_such_field(owner: str, name: str, fields: tuple[str, ...]) -> AttributeError:
    close = difflib.get_close_matches(name, fields, n=1)
    if close:
        hint = f"Did you mean {close[0]!r}?"
    else:
        hint = f"Its fields are {', '.join(fields)}."
    return AttributeError(f"{owner} has no field {name!r}. {hint}")


class Owner(Protocol):
    """The struct that a part is a view of."""

    _c: Loess

    def _array(self, name: str) -> NDArray[Any]: ...

    def _numbers_for(self, name: str, value: object) -> Floats: ...

    def _in_order(self, flags: object) -> object: ...


class Part:
    """A view of one part of a struct. Its public attributes are the fields."""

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
    """A field that the C struct itself holds.

    ``read`` converts the C value, and ``check`` a new one. Without ``check`` it cannot be set.
    """

    def __init__(
        self, read: Callable[[Any], T], check: Callable[[object, str], object] | None = None
    ) -> None:
        self.read = read
        self.check = check

    def __set_name__(self, owner: type[Part], name: str) -> None:
        self.part = owner._name
        self.name = name
        self.label = f"{owner._name}.{name}"

    def __get__(self, part: Part, owner: object = None) -> T:
        if part is None:
            return self
        return self.read(getattr(getattr(part._lo._c, self.part), self.name))

    def __set__(self, part: Part, value: object) -> None:
        if self.check is None:
            raise AttributeError(f"{self.label} cannot be set. Call loess_setup again.")
        if self.name in FLAGS:
            value = part._lo._in_order(value)
        setattr(getattr(part._lo._c, self.part), self.name, self.check(value, self.label))


def _choice(field: str) -> _Field[str]:
    """Return a field that holds one of a few words."""
    choices = CHOICES[field]

    def check(value: object, name: str) -> bytes:
        return C_STRINGS[check_choice(name, value, choices)]

    return _Field(bytes.decode, check)


def _degree(value: object, name: str) -> int:
    if type(value) is not int and not as_real(value, name).is_integer():
        raise LoessError(
            "only constant, linear, or quadratic local models allowed\n"
            f"degree is {value}. Use 0, 1 or 2.",
            BAD_DEGREE,
        )
    return as_whole(value, name)


def _flags() -> _Field[NDArray[np.int_]]:
    """Return a field with one flag per predictor, as a view that can be written."""

    def check(value: object, name: str) -> tuple[bool, ...]:
        flags = [as_flag(flag, name) for flag in as_vector(value, name).tolist()]
        if len(flags) > MAX_PREDICTORS:
            raise LoessError(f"{name} has {len(flags)} flags. Pass one per predictor.")
        return (*flags, *[False] * (MAX_PREDICTORS - len(flags)))

    return _Field(lambda raw: np.frombuffer(raw, "l"), check)


class _Array(Generic[T]):
    """A view of one of the struct's arrays. Setting the field copies into it."""

    def __set_name__(self, owner: type[Part], name: str) -> None:
        self.part = owner._name
        self.name = name

    def __get__(self, part: Part, owner: object = None) -> T:
        if part is None:
            return self
        return part._lo._array(self.name)  # type: ignore[return-value]

    def __set__(self, part: Part, value: object) -> None:
        name = f"{self.part}.{self.name}"
        if self.part != "in_":
            raise AttributeError(f"{name} cannot be set: loess() computes it.")
        target = part._lo._array(self.name)
        values = part._lo._numbers_for(self.name, value)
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
    parametric = _flags()
    drop_square = _flags()
    family = _choice("family")


class Control(Part):
    __slots__ = ()
    _name = "control"
    surface = _choice("surface")
    statistics = _choice("statistics")
    cell = _Field(float, as_real)
    trace_hat = _choice("trace_hat")
    iterations = _Field(int, as_whole)
    edition = _choice("edition")


_OPTIONS = {name: vars(part)[name] for part in (Model, Control) for name in part._fields}


def set_fields(struct: Loess, options: Mapping[str, object]) -> None:
    """Check and store fields of ``model`` and ``control``."""
    parts = {"model": struct.model, "control": struct.control}
    for name, value in options.items():
        field = _OPTIONS.get(name)
        if field is None:
            if name in CURES:
                raise error_for_r_word(name)
            raise LoessError(str(no_such_field("loess", name, tuple(_OPTIONS))))
        setattr(parts[field.part], name, field.check(value, name))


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
