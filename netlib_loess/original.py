"""The five calls, computed by the AT&T code as scikit-misc compiles it, to compare against.

That code is edition 2006, and needs the ``original`` extra. Our engine checks the input first.
The original then runs in a child process, afresh for each call, so that a crash is only an error.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._base.children import call_once
from ._base.docstrings import documented
from ._base.messages import (
    ORIGINAL_FAILED,
    ChernobylWarning,
    LoessError,
    LoessWarning,
    PseudoinverseWarning,
    TreeLimitWarning,
    silenced,
    warn,
)
from ._base.numbers import Floats, Whole
from ._base.processes import ChildFailed
from ._binding import five_calls, scikit_misc
from ._binding.five_calls import AnovaStruct, CiStruct, PredStruct, loess_summary
from ._binding.structs import (
    LoessStruct,
    is_current,
    options_of,
    take_results,
    unfitted_copy,
)

__all__ = ["anova", "loess", "loess_setup", "loess_summary", "pointwise", "predict"]
_CATEGORIES = {"pseudoinverse": PseudoinverseWarning, "limited by memory": TreeLimitWarning}
# The original gives these warnings itself, so those of our engine's check are silenced.
_REPEATED = (PseudoinverseWarning, TreeLimitWarning, ChernobylWarning)


class _NotExposed(LoessError, AttributeError):
    """The error for what the original can do, but scikit-misc gives no access to."""

    def __reduce__(self) -> tuple[Any, ...]:
        return LoessError, (str(self), self.code)


class _OriginalStruct(LoessStruct):
    """A struct for the original code. It hides its tree, which is our engine's."""

    __slots__ = ()

    def _tree_array(self, name: str) -> NoReturn:
        raise _NotExposed(
            f"scikit-misc does not expose kd_tree.{name}. Use netlib_loess.loess with edition "
            '"2006" to see the tree.'
        )

    def __reduce__(self) -> NoReturn:
        raise _NotExposed(
            "scikit-misc does not expose a fit's tree, so it cannot be copied. Refit."
        )


@dataclass(slots=True, eq=False)
class _OriginalPrediction(PredStruct):
    """A prediction that keeps what ``pointwise`` needs to ask the original for a quantile."""

    # The fit, the point with the largest standard error, and the degrees of freedom.
    _source: tuple[scikit_misc.Problem, Floats, float] | None = None


def _own(lo: object, name: str) -> _OriginalStruct:
    """Return the argument called ``name``, if it is a struct that the original code can take."""
    if not isinstance(lo, _OriginalStruct):
        raise LoessError(f"{name} is not from original.loess_setup(). Set it up with that.")
    if lo.control.edition != "2006":
        raise LoessError(
            f"control.edition is {lo.control.edition!r}, but the original code in scikit-misc is "
            "edition '2006'. Leave it so, or use netlib_loess.loess."
        )
    return lo


def _problem(lo: LoessStruct) -> scikit_misc.Problem:
    """Return the fit for the child to repeat, and the surface that the struct asks for now."""
    has_tree = len(LoessStruct._tree_array(lo, "a")) > 0  # ours, which this struct does not show
    if has_tree:
        fitted_surface = "interpolate"
    else:
        fitted_surface = "direct"
    return scikit_misc.Problem(
        x=lo._data.current.x.copy(),
        y=lo.in_.y.copy(),
        weights=lo.in_.weights.copy(),
        options=options_of(lo) | {"surface": fitted_surface},
        surface=lo.control.surface,
    )


def _statistics(lo: LoessStruct, *names: str) -> dict[str, float]:
    return {name: getattr(lo.out, name) for name in names}


def _run(job: Callable[..., Any], *arguments: object) -> tuple[Any, list[str]]:
    """Run a job in a child process, and return its result and the warnings that it noted."""
    scikit_misc.module()
    try:
        result, notes, failure = call_once(scikit_misc.run_job, (job, arguments))
    except ChildFailed as error:
        failure = str(error)
    if failure:
        raise LoessError(
            f"The original code in scikit-misc {failure.rstrip('.')}. netlib_loess.loess with "
            'edition "2006" handles this input.',
            ORIGINAL_FAILED,
        )
    return result, notes


def _give_warnings(notes: list[str]) -> None:
    if notes:
        text = notes[0]  # scikit-misc keeps only the last message of a call
        category: type[LoessWarning] = _CATEGORIES.get(
            scikit_misc.warning_kind(text) or "", ChernobylWarning
        )
        warn(text, category)


def loess_setup(
    x: ArrayLike, y: ArrayLike, n: Whole | None = None, p: Whole | None = None
) -> LoessStruct:
    """Copy data into a struct for the original code, as `netlib_loess.loess_setup` does.

    Parameters
    ----------
    x : array-like or frame
        The predictors, of shape (n,) or (n, p); or with `n` and `p`, one column after another.
    y : array-like
        The response, with a value for each row.
    n, p : int, optional
        The numbers of rows and of predictors. Only a flat `x` needs them.

    Returns
    -------
    LoessStruct
        A struct of edition "2006". It has no ``kd_tree``, and cannot be pickled.

    Raises
    ------
    ImportError
        If scikit-misc is not installed.
    """
    scikit_misc.module()
    lo = five_calls.set_up(_OriginalStruct, x, y, n, p)
    lo.control.edition = "2006"
    return lo


def loess(lo: LoessStruct) -> None:
    """Fit a struct with the original code, which fills its ``out``.

    Parameters
    ----------
    lo : LoessStruct
        What this module's `loess_setup` returned.

    Raises
    ------
    LoessError
        If our engine refuses the input, or with code 1010 if the original stops or crashes.
    """
    trial = unfitted_copy(_own(lo, "lo"))
    with silenced(*_REPEATED):
        five_calls.loess(trial)
    out, notes = _run(scikit_misc.fit_job, _problem(trial))
    # Our tree stays, hidden, so that predict can check its points.
    take_results(lo, trial, out)
    _give_warnings(notes)


def predict(
    points: ArrayLike, lo: LoessStruct, se: bool = False, *, m: Whole | None = None
) -> PredStruct:
    """Evaluate the surface with the original code.

    Parameters
    ----------
    points : array-like or frame
        Where to evaluate, with a row for each point; or with `m`, one column after another.
    lo : LoessStruct
        A struct that this module's `loess` has fitted.
    se : bool, default False
        Whether to compute standard errors too.
    m : int, optional
        The number of points. Only flat `points` need it.

    Returns
    -------
    PredStruct
        The surface in ``fit``, and its standard errors in ``se_fit``.

    Raises
    ------
    LoessError
        If the original gives no number, as for standard errors when a weight is zero.
    """
    with silenced(*_REPEATED):
        checked = five_calls.predict(points, _own(lo, "lo"), se, m=m)
    if not len(checked.fit):
        return checked
    if se and not lo.in_.weights.all():
        raise LoessError(
            "The original code in scikit-misc has no standard errors if a weight is zero. Predict "
            "without se, remove those rows, or use netlib_loess.loess.",
            ORIGINAL_FAILED,
        )
    z = five_calls.points_of(points, lo, m).copy()
    problem = _problem(lo)
    deltas = _statistics(lo, "one_delta", "two_delta")
    (fit, errors, scale, df), notes = _run(
        scikit_misc.predict_job, problem, deltas, lo.out.robust, z, bool(se)
    )
    if lo.control.surface == "direct":
        _give_warnings(notes)
    widest = z[[np.nan_to_num(errors).argmax()]]
    if se and lo.out.s != scale:  # set by hand, which scikit-misc does not allow
        if np.isfinite(lo.out.s) and not 0 < scale < np.inf:
            raise _NotExposed(
                f"scikit-misc cannot rescale standard errors from its own out.s of {scale:g}. "
                "Use netlib_loess.loess."
            )
        ratio = np.nan
        if scale:
            ratio = lo.out.s / scale
        errors = errors * ratio
    if (np.isfinite([checked.fit, checked.se_fit]) & ~np.isfinite([fit, errors])).any():
        raise LoessError(
            "The original code in scikit-misc gives no number here. Use netlib_loess.loess.",
            ORIGINAL_FAILED,
        )
    return _OriginalPrediction(
        fit=fit,
        se_fit=errors,
        residual_scale=lo.out.s,
        df=df,
        _has_se=bool(se),
        _source=(problem, widest, df),
    )


@documented
def pointwise(pre: PredStruct, coverage: float = 0.95) -> CiStruct:
    """Give confidence limits, with the original code's quantile of Student's t.

    Parameters
    ----------
    pre : PredStruct
        What this module's `predict` returned with ``se=True``.
    {coverage}

    Returns
    -------
    CiStruct
        The surface and its limits.

    Raises
    ------
    LoessError
        If the coverage is below 0.5, which scikit-misc does not offer.
    """
    checked = five_calls.pointwise(pre, coverage)
    if np.isnan(checked.upper).all():  # without degrees of freedom the original can hang
        return checked
    if not isinstance(pre, _OriginalPrediction) or pre._source is None:
        raise LoessError("pre is not from original.predict(). Make it with that.")
    if coverage < 0.5:
        raise _NotExposed("scikit-misc offers no coverage below 0.5. Use netlib_loess.pointwise.")
    problem, point, df = pre._source
    if pre.df != df:
        raise _NotExposed("scikit-misc takes no pre.df set by hand. Use netlib_loess.pointwise.")
    quantile, _ = _run(scikit_misc.quantile_job, problem, point, coverage)
    half_width = quantile * pre.se_fit
    return CiStruct(pre.fit.copy(), pre.fit + half_width, pre.fit - half_width)


def anova(one: LoessStruct, two: LoessStruct) -> AnovaStruct:
    """Test one of two nested fits against the other with the original code.

    Parameters
    ----------
    one, two : LoessStruct
        Structs that this module's `loess` has fitted, in either order.

    Returns
    -------
    AnovaStruct
        The F statistic, its degrees of freedom and its p value.

    Raises
    ------
    LoessError
        If a struct was changed after its fit.
    """
    checked = five_calls.anova(_own(one, "one"), _own(two, "two"))
    if np.isnan(checked.Pr_F):
        return checked
    if not (is_current(one) and is_current(two)):
        raise LoessError("A struct was changed after its fit. Call loess() again, then anova.")
    fits = [
        (_problem(lo), _statistics(lo, "s", "enp", "one_delta", "two_delta")) for lo in (one, two)
    ]
    return AnovaStruct(*_run(scikit_misc.anova_job, *fits)[0])
