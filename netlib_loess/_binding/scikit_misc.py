"""Drives the netlib code that scikit-misc compiles. Run these only in a child process."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.messages import require
from .._base.numbers import Floats

# What scikit-misc raises although the result is stored, and the warning that each stands for.
_WARNINGS = {
    "near singularities": "pseudoinverse",
    "pseudoinverse": "pseudoinverse",
    "condition number": "pseudoinverse",
    "limited by memory": "limited by memory",
    "trl<k": "Chernobyl! trL<k",
    "trl>n": "Chernobyl! trL>n",
}
_SAME_NAME = "enp one_delta two_delta trace_hat fitted_values fitted_residuals diagonal robust"


def module() -> Any:
    return require("skmisc.loess", "original")


def text_of(error: Exception) -> str:
    """Return an error's message, which may be bytes, and may hold stale memory."""
    text = str(error)
    if error.args and isinstance(error.args[0], bytes):
        text = error.args[0].decode(errors="replace")
    if text.strip().isprintable() and text.isascii():
        return text
    return "a corrupted message"


def warning_kind(text: str) -> str | None:
    """Return the warning that a message stands for; None if it is a true error."""
    return next((kind for part, kind in _WARNINGS.items() if part in text.lower()), None)


def _note_warning(error: ValueError, notes: list[str]) -> None:
    if not warning_kind(text_of(error)):
        raise error
    notes.append(text_of(error))


def _as_it_reads(rows: Floats) -> Floats:
    """Return (n, p) rows as scikit-misc takes them, with the memory column by column."""
    return rows.T.copy().reshape(rows.shape)


def fit(
    x: Floats, y: Floats, weights: Floats | None, options: dict[str, Any], notes: list[str]
) -> Any:
    """Return the fitted model. The texts of warnings are added to ``notes``."""
    given = dict(options)
    for name, value in options.items():
        if isinstance(value, (tuple, list)):
            given[name] = list(value)
    given.pop("edition", None)
    if given.get("trace_hat") == "wait.to.decide":
        del given["trace_hat"]
    model = module().loess(_as_it_reads(x), np.array(y), weights, **given)
    try:
        model.fit()
    except ValueError as error:
        _note_warning(error, notes)
    return model


def outputs(model: Any) -> dict[str, Any]:
    """Return a model's results by the names of ``out``, less those that hold stale memory."""
    out = model.outputs
    control = model.control
    found = {name: np.array(getattr(out, name)) for name in _SAME_NAME.split()}
    found |= {"s": np.array(out.residual_scale), "divisor": np.array(out.divisor[: out.p])}
    if model.model.family == "symmetric" and control.iterations:
        found["pseudovalues"] = np.array(out.pseudovalues)
    exact = "exact" in (control.trace_hat, control.statistics)
    if control.surface == "interpolate" and not exact:
        del found["diagonal"]
    return found


def predict(model: Any, points: Floats, se: bool, notes: list[str]) -> Any:
    """Return the prediction at (m, p) points. The texts of warnings are added to ``notes``."""
    kept = []

    # A warning is raised from the constructor, after the results are stored in the object.
    class Prediction(module().loess_prediction):  # type: ignore[misc]
        def __del__(self) -> None:
            kept.append(self)

    try:
        return Prediction(_as_it_reads(points), model, se)
    except ValueError as error:
        _note_warning(error, notes)
    return kept[0]


@dataclass(frozen=True, eq=False)
class Problem:
    """A fit to repeat, and the surface to evaluate afterwards."""

    x: Floats
    y: Floats
    weights: Floats
    options: dict[str, Any]
    surface: str


def _model_of(problem: Problem, notes: list[str]) -> Any:
    model = fit(problem.x, problem.y, problem.weights, problem.options, notes)
    model.control.surface = problem.surface
    return model


def _model_with(problem: Problem, statistics: dict[str, float]) -> Any:
    """Return the fitted model.

    It refuses ``statistics`` other than its own, which cannot be set.
    """
    model = _model_of(problem, [])
    found = outputs(model)
    for name, value in statistics.items():
        if np.isfinite(value) and value != found[name]:
            raise ValueError(f"it does not take an out.{name} that was set by hand")
    return model


# The jobs of ``netlib_loess.original``. They, their arguments and their results can be pickled.


def run_job(request: tuple[Callable[..., Any], tuple[Any, ...]]) -> tuple[Any, list[str], str]:
    """Return the job's result, the warnings that it noted, and why it failed if it did."""
    job, arguments = request
    notes: list[str] = []
    try:
        return job(notes, *arguments), notes, ""
    except Exception as error:
        return None, notes, f"stopped with: {text_of(error)}"


def fit_job(notes: list[str], problem: Problem) -> dict[str, Any]:
    return outputs(_model_of(problem, notes))


def predict_job(
    notes: list[str],
    problem: Problem,
    deltas: dict[str, float],
    robust: Floats,
    points: Floats,
    se: bool,
) -> tuple[Floats, Floats, float, float]:
    """Return the fit, its standard errors, the residual scale and the degrees of freedom."""
    model = _model_with(problem, deltas)
    # A direct fit should be weighted by robust, which holds the prior weights already. This code
    # multiplies them in again, and neither array can be set. But for a Gaussian model both are
    # the given weights, so one with the square roots of robust comes out right.
    is_wrong = problem.surface == "direct" and not np.array_equal(
        model.outputs.robust * problem.weights, robust
    )
    if not is_wrong:
        pre = predict(model, points, se, notes)
        values = pre.values
    else:
        pre = predict(model, points, se, [])
        plain = {"family": "gaussian", "statistics": "approximate"}
        roots = replace(problem, weights=np.sqrt(robust), options=problem.options | plain)
        values = predict(_model_of(roots, []), points, False, notes).values
    errors = np.full(len(points), np.nan)
    if se:
        errors = np.array(pre.stderr)
    return np.array(values), errors, pre.residual_scale, pre.df


def quantile_job(_: list[str], problem: Problem, point: Floats, coverage: float) -> float:
    """Return the t quantile, read off the limits at a point with a positive standard error."""
    pre = predict(_model_of(problem, []), point, True, [])
    ci = pre.confidence(coverage)
    if not pre.stderr[0]:
        return 0.0
    return float((ci.upper[0] - ci.lower[0]) / (2 * pre.stderr[0]))


def anova_job(_: list[str], *fits: tuple[Problem, dict[str, float]]) -> tuple[float, ...]:
    test = module().loess_anova(*(_model_with(*each) for each in fits))
    return test.dfn, test.dfd, test.F_value, test.Pr_F
