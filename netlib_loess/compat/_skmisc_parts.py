"""The four parts of scikit-misc's ``loess``, as views of one struct."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from .._base.docstrings import documented
from .._base.messages import LoessError
from .._base.numbers import Floats, as_count
from .._binding import five_calls
from .._binding.fields import FLAGS, set_fields
from .._binding.structs import LoessStruct, options_of
from ._values import numbers, option


def listing(title: str, width: int, rows: dict[str, object]) -> str:
    return "\n".join([title, "-" * len(title), *(f"{k:{width}}: {v}" for k, v in rows.items())])


def _blank(p: int, n: int = 1) -> LoessStruct:
    n, p = as_count(n, "n"), as_count(p, "p")
    return five_calls.loess_setup(np.zeros((n, p)), np.zeros(n))


class _Options:
    """Reads and writes the fields named in ``_labels`` on a struct."""

    _labels: ClassVar[dict[str, str]]
    _lo: LoessStruct

    def _start(self, lo: LoessStruct, options: dict[str, Any]) -> None:
        object.__setattr__(self, "_lo", lo)
        for name, value in options.items():
            setattr(self, name, value)

    def __dir__(self) -> list[str]:
        return list(self._labels)

    def __getattr__(self, name: str) -> Any:
        if name not in self._labels:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}.")
        value = options_of(self._lo)[name]
        return np.array(value) if isinstance(value, tuple) else value

    def __setattr__(self, name: str, value: Any) -> None:
        getattr(self, name)
        value = self._lo._in_order(value) if name in FLAGS else value
        set_fields(self._lo._c, {name: option(value, name, self._lo.in_.p)})

    def _rows(self) -> dict[str, object]:
        return {label: getattr(self, name) for name, label in self._labels.items()}


@documented
class loess_model(_Options):
    """The options of a model. All but `p` are attributes that can be read and set.

    Parameters
    ----------
    p : int
        The number of predictors.
    {family, span, degree, normalize}
    parametric : bool or list of bool, default False
        For each predictor, whether to leave it out of distances.
    drop_square : bool or list of bool, default False
        For each predictor, whether to leave its square out of the local polynomial.
    """

    _labels: ClassVar[dict[str, str]] = {
        "family": "Family",
        "span": "Span",
        "degree": "Degree",
        "normalize": "Normalized",
        "parametric": "Parametric",
        "drop_square": "Drop_square",
    }

    def __init__(
        self,
        p: int,
        family: str = "gaussian",
        span: float = 0.75,
        degree: int = 2,
        normalize: bool = True,
        parametric: Any = False,
        drop_square: Any = False,
    ) -> None:
        values = family, span, degree, normalize, parametric, drop_square
        self._start(_blank(p), dict(zip(self._labels, values)))

    def __repr__(self) -> str:
        return "<loess object: model parameters>"

    def __str__(self) -> str:
        return listing("Model parameters", 16, self._rows())


@documented
class loess_control(_Options):
    """The options of the computation. Each is an attribute that can be read and set.

    Parameters
    ----------
    {surface, statistics, trace_hat, iterations, cell}
    """

    _labels: ClassVar[dict[str, str]] = {
        "surface": "Surface type",
        "statistics": "Statistics",
        "trace_hat": "Trace estimation",
        "cell": "Cell size",
        "iterations": "Nb iterations",
    }

    def __init__(
        self,
        surface: str = "interpolate",
        statistics: str = "approximate",
        trace_hat: str = "wait.to.decide",
        iterations: int = 4,
        cell: float = 0.2,
    ) -> None:
        values = surface, statistics, trace_hat, cell, iterations
        self._start(_blank(1), dict(zip(self._labels, values)))

    def __str__(self) -> str:
        return listing("Control", 17, self._rows())


class loess_inputs:
    """The data of a model.

    Parameters
    ----------
    x : array-like
        The predictors, of shape (n,) or (n, p).
    y : array-like
        The response, with a value for each row.
    weights : array-like, optional
        How much each row counts. By default all are 1.

    Attributes
    ----------
    n, p : int
        The numbers of rows and of predictors.
    allocated : bool
        Always true.
    """

    allocated = True
    _time_type: str | None = None

    def __init__(self, x: Any, y: Any, weights: Any = None) -> None:
        x, self._time_type = numbers(x, "x")
        self._lo = lo = five_calls.loess_setup(x, numbers(y, "y")[0])
        lo.control.edition = "2006"
        if weights is not None:
            lo.in_.weights = numbers(weights, "weights")[0].column(lo.in_.n)
        self.n, self.p = lo.in_.n, lo.in_.p

    @property
    def x(self) -> Floats:
        """A copy of the predictors."""
        return (self._lo.in_.x if self.p == 1 else self._lo._data.current.x).copy()

    @property
    def y(self) -> Floats:
        """A copy of the response."""
        return self._lo.in_.y.copy()

    @property
    def weights(self) -> Floats:
        """The weights themselves, which can be changed in place."""
        return self._lo.in_.weights


def _output(name: str, meaning: str) -> property:
    def read(self: loess_outputs) -> Any:
        value = getattr(self._lo.out, name)
        if isinstance(value, np.ndarray):
            return value.copy()
        return value if self.activated else 0.0

    return property(read, doc=meaning)


class loess_outputs:
    """The results of a model. Its arrays are copies, and its numbers are 0 until there is a fit.

    Parameters
    ----------
    n : int or LoessStruct, optional
        The number of rows of a blank result; or in place of `lo`, the struct.
    p : int, default 1
        The number of predictors of a blank result.
    family : {"gaussian", "symmetric"}, default "gaussian"
        The family of a blank result.
    lo : LoessStruct, optional
        The struct whose results these are.
    """

    fitted_values = _output("fitted_values", "The surface at each row.")
    fitted_residuals = _output("fitted_residuals", "The response less the fitted values.")
    diagonal = _output("diagonal", "The weight of each row in its own fitted value.")
    robust = _output("robust", "The weight of each row in the last robust round.")
    divisor = _output("divisor", "What each predictor was divided by.")
    enp = _output("enp", "The equivalent number of parameters.")
    residual_scale = _output("s", "The residual standard error.")
    one_delta = _output("one_delta", "The residual degrees of freedom.")
    two_delta = _output("two_delta", "With `one_delta`, it gives the df of intervals.")
    trace_hat = _output("trace_hat", "The trace of the operator.")

    def __init__(
        self, n: Any = None, p: int = 1, family: str = "gaussian", *, lo: LoessStruct | None = None
    ) -> None:
        lo = n if isinstance(n, LoessStruct) else lo
        if lo is None:
            lo = _blank(p, n)
            lo.model.family = option(family, "family", p)
        self._lo = lo
        self.n, self.p = lo.in_.n, lo.in_.p

    @property
    def activated(self) -> bool:
        """Whether the model has been fitted."""
        return self._lo._is_fitted

    @property
    def family(self) -> str:
        """The model's family, "gaussian" or "symmetric"."""
        return self._lo.model.family

    @property
    def pseudovalues(self) -> Floats:
        """The responses with outliers drawn in. It is an error unless the fit is robust."""
        if self.family != "symmetric":
            raise LoessError("Only a robust fit has pseudovalues. Use family='symmetric'.")
        return self._lo.out.pseudovalues.copy()

    def __str__(self) -> str:
        rows = {
            "Fitted values": f"{self.fitted_values}\n",
            "Fitted residuals": f"{self.fitted_residuals}\n",
            "Eqv. nb of parameters": self.enp,
            "Residual Scale": self.residual_scale,
            "Deltas": f"{self.one_delta} - {self.two_delta}",
            "Normalization factors": self.divisor,
        }
        return listing("Outputs", 22, rows)
