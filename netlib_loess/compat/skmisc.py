"""A drop-in for ``skmisc.loess`` 0.5, with its classes and its numbers, which are edition 2006.

Two things differ on purpose. The rows of an (n, p) array are observations, and warnings are not
raised as errors unless `raise_warnings` asks for that. The edition cannot be changed here, so what
the options say of others does not apply.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, ClassVar

import numpy as np

from .._base.docstrings import documented
from .._base.messages import (
    ChernobylWarning,
    LoessError,
    LoessWarning,
    PseudoinverseWarning,
    TreeLimitWarning,
    silenced,
    warn,
)
from .._base.numbers import Floats, Whole, as_count, as_flag, as_real
from .._binding import five_calls
from .._binding.fields import FLAGS, set_fields
from .._binding.structs import LoessStruct, options_of, schema_of
from ._values import numbers, option, points_like

__all__ = [
    "loess",
    "loess_anova",
    "loess_confidence_intervals",
    "loess_control",
    "loess_inputs",
    "loess_model",
    "loess_outputs",
    "loess_prediction",
    "raise_warnings",
]

# The warnings of the 1992 library. Those that this package adds stop nothing in scikit-misc.
_OF_1992 = (PseudoinverseWarning, ChernobylWarning, TreeLimitWarning)
_raised: tuple[type[LoessWarning], ...] = ()


def raise_warnings(on: bool = True) -> None:
    """Raise ``ValueError`` wherever scikit-misc does, in every thread of this process.

    scikit-misc stops at each warning of the 1992 library, such as that of a singular local fit.
    Some programs rely on that, and widen the span until the fit succeeds.

    Parameters
    ----------
    on : bool, default True
        Whether to raise. With False, those warnings are warnings again.
    """
    global _raised
    if as_flag(on, "on"):
        _raised = _OF_1992
    else:
        _raised = ()


@contextmanager
def _raising_warnings() -> Iterator[None]:
    with silenced(*_raised) as texts:
        yield
    if texts:
        raise LoessError(texts[0])


def _raising() -> AbstractContextManager[None]:
    """Return a context in which warnings become errors, if `raise_warnings` has asked for that."""
    if _raised:
        return _raising_warnings()
    return nullcontext()


def _listing(title: str, width: int, rows: dict[str, object]) -> str:
    return "\n".join([title, "-" * len(title), *(f"{k:{width}}: {v}" for k, v in rows.items())])


def _blank(p: Whole, n: Whole = 1) -> LoessStruct:
    n = as_count(n, "n")
    p = as_count(p, "p")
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

    def _check_is_field(self, name: str) -> None:
        if name not in self._labels:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}.")

    def __getattr__(self, name: str) -> Any:
        self._check_is_field(name)
        value = options_of(self._lo)[name]
        if name in FLAGS:
            return np.array(value)
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        self._check_is_field(name)
        if name in FLAGS:
            value = self._lo._in_order(value)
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
        p: Whole,
        family: str = "gaussian",
        span: float = 0.75,
        degree: Whole = 2,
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
        iterations: Whole = 4,
        cell: float = 0.2,
    ) -> None:
        values = surface, statistics, trace_hat, cell, iterations
        self._start(_blank(1), dict(zip(self._labels, values)))

    def __str__(self) -> str:
        return _listing("Control", 17, self._rows())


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
        lo = five_calls.loess_setup(x, numbers(y, "y")[0])
        self._lo = lo
        lo.control.edition = "2006"
        if weights is not None:
            lo.in_.weights = numbers(weights, "weights")[0].column(lo.in_.n)
        self.n = lo.in_.n
        self.p = lo.in_.p

    @property
    def x(self) -> Floats:
        """A copy of the predictors."""
        x = self._lo._data.current.x
        if self.p == 1:
            return x[:, 0].copy()
        return x.copy()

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
        if not self.activated:
            return 0.0
        return value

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
        self,
        n: Any = None,
        p: Whole = 1,
        family: str = "gaussian",
        *,
        lo: LoessStruct | None = None,
    ) -> None:
        if isinstance(n, LoessStruct):
            lo = n
        if lo is None:
            lo = _blank(p, n)
            lo.model.family = option(family, "family", p)
        self._lo = lo
        self.n = lo.in_.n
        self.p = lo.in_.p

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
        return _listing("Outputs", 22, rows)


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


class loess:
    """A loess model with the interface of scikit-misc.

    Parameters
    ----------
    x : array-like
        The predictors, of shape (n,) or (n, p), with a row for each observation.
    y : array-like
        The response, with a value for each row.
    weights : array-like, optional
        How much each row counts. By default all are 1.
    **options : dict
        Any of the parameters of `loess_model` and of `loess_control`.

    Attributes
    ----------
    inputs : loess_inputs
        The data.
    model : loess_model
        The options of the model.
    control : loess_control
        The options of the computation.
    outputs : loess_outputs
        The results, once `fit` has been called.

    Examples
    --------
    >>> from netlib_loess import datasets
    >>> from netlib_loess.compat.skmisc import loess
    >>> gas = datasets.gas()
    >>> model = loess(gas.x, gas.y, span=2 / 3)
    >>> model.fit()
    >>> round(model.outputs.residual_scale, 4)
    0.3404
    """

    def __init__(self, x: Any, y: Any, weights: Any = None, **options: Any) -> None:
        self.inputs = loess_inputs(x, y, weights)
        lo = self.inputs._lo
        self._lo = lo
        # These two are views of the one struct, so they skip the constructors that make blank ones.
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
        """The tree of cells; see `netlib_loess.LoessStruct.kd_tree`."""
        return self._lo.kd_tree

    @documented
    def fit(self) -> None:
        """Fit the model, which fills `outputs`.

        Raises
        ------
        {SpanError, LoessError}
        """
        with _raising():
            five_calls.loess(self._lo)

    def predict(self, newdata: Any, stderror: bool = False) -> loess_prediction:
        """Evaluate the surface. The model is fitted first if it has no fit.

        Parameters
        ----------
        newdata : array-like
            The points, of shape (m,) or (m, p).
        stderror : bool, default False
            Whether to compute standard errors too.

        Returns
        -------
        loess_prediction
            The values, and a method for confidence limits.

        Raises
        ------
        ExtrapolationError
            If a point lies beyond an interpolated surface.
        """
        return loess_prediction(newdata, self, stderror)

    def input_summary(self) -> str:
        """List the options.

        Returns
        -------
        str
            Several lines, to print.
        """
        return f"{self.model}\n\n{self.control}"

    def output_summary(self) -> str:
        """List the number of rows and the main statistics.

        Returns
        -------
        str
            Several lines, to print.
        """
        name_of_s = "Residual Standard Error"
        if self.model.family == "symmetric":
            name_of_s = "Residual Scale Estimate"
        rows: dict[str, object] = {
            "Number of Observations": self.inputs.n,
            "Fit flag": int(self.outputs.activated),
            "Equivalent Number of Parameters": f"{self.outputs.enp:.1f}",
            name_of_s: f"{self.outputs.residual_scale:.4f}",
        }
        return _listing("Output Summary", 31, rows)


class loess_prediction:
    """The surface of a model at some points, as `loess.predict` returns it.

    Parameters
    ----------
    newdata : array-like
        The points, of shape (m,) or (m, p).
    loess : loess
        The model.
    stderror : bool, default False
        Whether to compute standard errors too.

    Attributes
    ----------
    values : ndarray
        The surface at each point.
    m : int
        The number of points.
    residual_scale : float
        The model's residual standard error.
    df : float
        The degrees of freedom for limits from Student's t.
    allocated : bool
        Always true.
    """

    allocated = True
    values = _Copied()

    def __init__(self, newdata: Any, loess: loess, stderror: bool = False) -> None:
        unit = schema_of(loess._lo).variables[0].unit
        points = points_like(newdata, "newdata", loess.inputs._time_type, unit)
        if not points.array.size:
            raise LoessError("newdata is empty. Pass the points to predict at.")
        if not loess.outputs.activated:
            loess.fit()
        with _raising():
            pre = five_calls.predict(points, loess._lo, se=bool(stderror))
        self._pre = pre
        self.values = pre.fit
        self.m = len(pre.fit)
        self.residual_scale = pre.residual_scale
        self.df = pre.df

    @property
    def stderr(self) -> Floats:
        """The standard errors of `values`. It is an error if they were not asked for."""
        if not self._pre._has_se:
            raise LoessError("No standard errors were computed. Predict with stderror=True.")
        return self._pre.se_fit.copy()

    def confidence(self, alpha: float = 0.05) -> loess_confidence_intervals:
        """Give confidence limits at each point. The prediction must have standard errors.

        Parameters
        ----------
        alpha : float, default 0.05
            The share of intervals that may miss the true value.

        Returns
        -------
        loess_confidence_intervals
            The limits.
        """
        return loess_confidence_intervals(self, alpha)

    def __str__(self) -> str:
        rows: dict[str, object] = {"Predicted values": f"{self.values}\n\n"}
        if self._pre._has_se:
            rows["Predicted values"] = f"{self.values}\n"
            rows["Predicted std error"] = f"{self.stderr}\n"
        rows |= {"Residual scale": self.residual_scale, "Degrees of freedom": self.df}
        return _listing("Outputs", 22, rows)


class loess_confidence_intervals:
    """Confidence limits at the points of a prediction.

    Parameters
    ----------
    pred : loess_prediction
        A prediction with standard errors.
    alpha : float
        The share of intervals that may miss the true value. As in scikit-misc, 0.05 and 0.95 both
        give 95% limits.

    Attributes
    ----------
    fit, lower, upper : ndarray
        The surface and its limits.
    m : int
        The number of points.
    """

    fit = _Copied()
    lower = _Copied()
    upper = _Copied()

    def __init__(self, pred: loess_prediction, alpha: float) -> None:
        if not 0 < as_real(alpha, "alpha") < 1:
            raise LoessError(f"alpha is {alpha}. Use a value between 0 and 1, such as 0.05.")
        ci = five_calls.pointwise(pred._pre, max(alpha, 1 - alpha))
        self.fit = ci.fit
        self.lower = ci.lower
        self.upper = ci.upper
        self.m = pred.m


class loess_anova:
    """The F test of one of two nested fits against the other.

    Parameters
    ----------
    loess_one, loess_two : loess
        The fitted models, in either order.

    Attributes
    ----------
    dfn, dfd, F_value, Pr_F : float
        As in `netlib_loess.AnovaStruct`.
    """

    def __init__(self, loess_one: loess, loess_two: loess) -> None:
        test = five_calls.anova(loess_one._lo, loess_two._lo)
        self.dfn = test.dfn
        self.dfd = test.dfd
        self.F_value = test.F_value
        self.Pr_F = test.Pr_F
