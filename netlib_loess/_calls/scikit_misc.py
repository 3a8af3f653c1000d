"""Drives the netlib code that scikit-misc compiles. Run these only in a child process."""

from __future__ import annotations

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
    message = error.args[0] if error.args else ""
    text = message.decode(errors="replace") if isinstance(message, bytes) else str(error)
    return text if text.strip().isprintable() and text.isascii() else "a corrupted message"


def warning_kind(text: str) -> str | None:
    return next((kind for part, kind in _WARNINGS.items() if part in text.lower()), None)


def _note_warning(error: ValueError, notes: list[str]) -> None:
    if not warning_kind(text_of(error)):
        raise error
    notes.append(text_of(error))


def _as_it_reads(rows: Floats) -> Floats:
    """It takes an (n, p) array's memory to be column by column."""
    return rows.T.copy().reshape(rows.shape)


def fit(
    x: Floats, y: Floats, weights: Floats | None, options: dict[str, Any], notes: list[str]
) -> Any:
    """The fitted model. The texts of warnings are added to ``notes``."""
    given = {k: list(v) if isinstance(v, (tuple, list)) else v for k, v in options.items()}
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
    """By the names of ``out``, leaving out what was not computed and so holds stale memory."""
    out, control = model.outputs, model.control
    found = {name: np.array(getattr(out, name)) for name in _SAME_NAME.split()}
    found |= {"s": np.array(out.residual_scale), "divisor": np.array(out.divisor[: out.p])}
    if model.model.family == "symmetric" and control.iterations:
        found["pseudovalues"] = np.array(out.pseudovalues)
    exact = "exact" in (control.trace_hat, control.statistics)
    if control.surface == "interpolate" and not exact:
        del found["diagonal"]
    return found


def predict(model: Any, points: Floats, se: bool, notes: list[str]) -> Any:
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
