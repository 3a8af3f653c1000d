"""The interface of ``skmisc.loess`` 0.5, in edition 2006.

Two things differ on purpose: the rows of an (n, p) array are observations, and warnings are not
raised as errors. docs/migration.md lists the rest.
"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from .._base.messages import LoessError, LoessWarning, warn
from .._base.numbers import Floats, as_count, as_real
from .._calls import five_calls
from .._calls.fields import FLAGS
from .._calls.structs import LoessStruct, flags_in_order, is_fitted, options_of, set_option, x_of
from ._values import numbers, option

__all__ = [
    "loess",
    "loess_anova",
    "loess_confidence_intervals",
    "loess_control",
    "loess_inputs",
    "loess_model",
    "loess_outputs",
    "loess_prediction",
]


def _listing(title: str, width: int, rows: dict[str, object]) -> str:
    return "\n".join([title, "-" * len(title), *(f"{k:{width}}: {v}" for k, v in rows.items())])


def _blank(p: int, n: int = 1) -> LoessStruct:
    n, p = as_count(n, "n"), as_count(p, "p")
    return five_calls.loess_setup(np.zeros((n, p)), np.zeros(n))


class _Copied:
    """An array that is handed out as a copy."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: object = None) -> Any:
        if instance is None:
            return self
        if self._name not in vars(instance):
            raise AttributeError(f"{self._name} is not set yet. Call __init__ first.")
        return np.array(vars(instance)[self._name])

    def __set__(self, instance: object, value: Floats) -> None:
        vars(instance)[self._name] = value


class _Options:
    """Reads and writes the fields named in ``_labels`` on a struct."""

    _labels: ClassVar[dict[str, str]]
    _lo: LoessStruct

    def _start(self, lo: LoessStruct, options: dict[str, Any]) -> None:
        vars(self)["_lo"] = lo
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
        value = flags_in_order(self._lo, value) if name in FLAGS else value
        set_option(self._lo, name, option(value, name, self._lo.in_.p))

    def _rows(self) -> dict[str, object]:
        return {label: getattr(self, name) for name, label in self._labels.items()}


class loess_model(_Options):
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
        return _listing("Model parameters", 16, self._rows())


class loess_control(_Options):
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
        return _listing("Control", 17, self._rows())


class loess_inputs:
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
        return (self._lo.in_.x if self.p == 1 else x_of(self._lo)).copy()

    @property
    def y(self) -> Floats:
        return self._lo.in_.y.copy()

    @property
    def weights(self) -> Floats:
        return self._lo.in_.weights


def _output(name: str) -> property:
    def read(self: loess_outputs) -> Any:
        value = getattr(self._lo.out, name)
        if isinstance(value, np.ndarray):
            return value.copy()
        return value if self.activated else 0.0

    return property(read)


class loess_outputs:
    fitted_values = _output("fitted_values")
    fitted_residuals = _output("fitted_residuals")
    diagonal = _output("diagonal")
    robust = _output("robust")
    divisor = _output("divisor")
    enp = _output("enp")
    residual_scale = _output("s")
    one_delta = _output("one_delta")
    two_delta = _output("two_delta")
    trace_hat = _output("trace_hat")

    def __init__(
        self, n: Any = None, p: int = 1, family: str = "gaussian", *, lo: LoessStruct | None = None
    ) -> None:
        """``lo``, which may stand first, is the struct whose outputs these are."""
        lo = n if isinstance(n, LoessStruct) else lo
        if lo is None:
            lo = _blank(p, n)
            lo.model.family = option(family, "family", p)
        self._lo = lo
        self.n, self.p = lo.in_.n, lo.in_.p

    @property
    def activated(self) -> bool:
        return is_fitted(self._lo)

    @property
    def family(self) -> str:
        return self._lo.model.family

    @property
    def pseudovalues(self) -> Floats:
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
        return _listing("Outputs", 22, rows)


class loess:
    """``options`` are the fields of ``model`` and ``control``."""

    def __init__(self, x: Any, y: Any, weights: Any = None, **options: Any) -> None:
        self.inputs = loess_inputs(x, y, weights)
        self._lo = lo = self.inputs._lo
        self.model = loess_model.__new__(loess_model)
        self.control = loess_control.__new__(loess_control)
        self.outputs = loess_outputs(lo)
        options.pop("p", None)
        self.model._start(lo, {k: options.pop(k) for k in loess_model._labels if k in options})
        self.control._start(lo, {k: options.pop(k) for k in loess_control._labels if k in options})
        if options:
            warn(
                f"Unknown options are ignored: {', '.join(options)}. Check the spelling.",
                LoessWarning,
            )

    def __loess_struct__(self) -> LoessStruct:
        return self._lo

    @property
    def kd_tree(self) -> Any:
        return self._lo.kd_tree

    def fit(self) -> None:
        five_calls.loess(self._lo)

    def predict(self, newdata: Any, stderror: bool = False) -> loess_prediction:
        return loess_prediction(newdata, self, stderror)

    def input_summary(self) -> str:
        return f"{self.model}\n\n{self.control}"

    def output_summary(self) -> str:
        scale = "Scale Estimate" if self.model.family == "symmetric" else "Standard Error"
        rows: dict[str, object] = {
            "Number of Observations": self.inputs.n,
            "Fit flag": int(self.outputs.activated),
            "Equivalent Number of Parameters": f"{self.outputs.enp:.1f}",
            f"Residual {scale}": f"{self.outputs.residual_scale:.4f}",
        }
        return _listing("Output Summary", 31, rows)


class loess_prediction:
    allocated = True
    values = _Copied()

    def __init__(self, newdata: Any, loess: loess, stderror: bool = False) -> None:
        points = numbers(newdata, "newdata", loess.inputs._time_type)[0]
        if not points.array.size:
            raise LoessError("newdata is empty. Pass the points to predict at.")
        if not loess.outputs.activated:
            loess.fit()
        self._pre = pre = five_calls.predict(points, loess._lo, se=bool(stderror))
        self.values, self.m = pre.fit, len(pre.fit)
        self.residual_scale, self.df = pre.residual_scale, pre.df

    @property
    def stderr(self) -> Floats:
        if not five_calls.has_errors(self._pre):
            raise LoessError("No standard errors were computed. Predict with stderror=True.")
        return self._pre.se_fit.copy()

    def confidence(self, alpha: float = 0.05) -> loess_confidence_intervals:
        return loess_confidence_intervals(self, alpha)

    def __str__(self) -> str:
        rows: dict[str, object] = {"Predicted values": f"{self.values}\n\n"}
        if five_calls.has_errors(self._pre):
            rows["Predicted values"] = f"{self.values}\n"
            rows["Predicted std error"] = f"{self.stderr}\n"
        rows |= {"Residual scale": self.residual_scale, "Degrees of freedom": self.df}
        return _listing("Outputs", 22, rows)


class loess_confidence_intervals:
    """As in scikit-misc, an ``alpha`` of 0.05 and one of 0.95 both give 95% limits."""

    fit = _Copied()
    lower = _Copied()
    upper = _Copied()

    def __init__(self, pred: loess_prediction, alpha: float) -> None:
        if not 0 < as_real(alpha, "alpha") < 1:
            raise LoessError(f"alpha is {alpha}. Use a value between 0 and 1, such as 0.05.")
        ci = five_calls.pointwise(pred._pre, max(alpha, 1 - alpha))
        self.fit, self.lower, self.upper, self.m = ci.fit, ci.lower, ci.upper, pred.m


class loess_anova:
    def __init__(self, loess_one: loess, loess_two: loess) -> None:
        test = five_calls.anova(loess_one._lo, loess_two._lo)
        self.dfn, self.dfd, self.F_value, self.Pr_F = test.dfn, test.dfd, test.F_value, test.Pr_F
