"""The five calls, computed by the AT&T code as compiled in scikit-misc. That is edition 2006.

Needs the ``original`` extra. Inputs are checked first, by a fit with our engine whose numbers are
then discarded. The original code runs in a child process, afresh for each call.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._base.children import ChildFailed, call_once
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
from ._base.numbers import Floats, as_points, from_columns
from ._calls import five_calls, scikit_misc
from ._calls.five_calls import AnovaStruct, CiStruct, PredStruct, loess_summary
from ._calls.structs import (
    LoessStruct,
    has_tree,
    is_current,
    options_of,
    take_results,
    unfitted_copy,
    x_of,
)

__all__ = ["anova", "loess", "loess_setup", "loess_summary", "pointwise", "predict"]
_CATEGORIES = {"pseudoinverse": PseudoinverseWarning, "limited by memory": TreeLimitWarning}
_REPEATED = (PseudoinverseWarning, TreeLimitWarning, ChernobylWarning)


class _NotExposed(LoessError, AttributeError):
    def __reduce__(self) -> tuple[Any, ...]:
        return LoessError, (str(self), self.code)


class _OriginalStruct(LoessStruct):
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
    _quantile: Callable[[float], Floats] | None = None


def _own(lo: object, name: str) -> _OriginalStruct:
    if not isinstance(lo, _OriginalStruct):
        raise LoessError(f"{name} is not from original.loess_setup(). Set it up with that.")
    if lo.control.edition != "2006":
        raise LoessError(
            f"control.edition is {lo.control.edition!r}, but the original code in scikit-misc is "
            "edition '2006'. Leave it so, or use netlib_loess.loess."
        )
    return lo


def _refit(lo: LoessStruct) -> Callable[[list[str]], Any]:
    """Fits the struct as it was last fitted, then sets the surface that it has now."""
    data = x_of(lo).copy(), lo.in_.y.copy(), lo.in_.weights.copy()
    options = options_of(lo)
    fitted_as = "interpolate" if has_tree(lo) else "direct"

    def refit(notes: list[str]) -> Any:
        model = scikit_misc.fit(*data, {**options, "surface": fitted_as}, notes)
        model.control.surface = options["surface"]
        # Its predict multiplies robust by the prior weights, which robust holds already.
        np.divide(model.outputs.robust, data[2], out=model.outputs.robust, where=data[2] > 0)
        return model

    return refit


def _run(job: Callable[[list[str]], Any]) -> tuple[Any, list[str]]:
    """The job's result, and the warnings that it noted."""

    def in_child(_: None) -> tuple[Any, list[str], str | None]:
        notes: list[str] = []
        try:
            return job(notes), notes, None
        except Exception as error:
            return None, notes, f"stopped with: {scikit_misc.text_of(error)}"

    scikit_misc.module()
    try:
        result, notes, failure = call_once(in_child, None)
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
    for text in notes[:1]:  # scikit-misc keeps only the last message of a call
        category: type[LoessWarning] = _CATEGORIES.get(
            scikit_misc.warning_kind(text) or "", ChernobylWarning
        )
        warn(text, category)


def loess_setup(
    x: ArrayLike, y: ArrayLike, n: int | None = None, p: int | None = None
) -> LoessStruct:
    """As ``netlib_loess.loess_setup``, with edition "2006"."""
    scikit_misc.module()
    given = five_calls.loess_setup(x, y, n, p)
    lo = _OriginalStruct(x_of(given), given.in_.y)
    lo.control.edition = "2006"
    return lo


def loess(lo: LoessStruct) -> None:
    """As ``netlib_loess.loess``."""
    trial = unfitted_copy(_own(lo, "lo"))
    with silenced(*_REPEATED):
        five_calls.loess(trial)
    refit = _refit(trial)
    out, notes = _run(lambda notes: scikit_misc.outputs(refit(notes)))
    # Our tree stays, hidden, so that predict can check its points.
    take_results(lo, trial, out)
    _give_warnings(notes)


def predict(
    points: ArrayLike, lo: LoessStruct, se: bool = False, *, m: int | None = None
) -> PredStruct:
    """As ``netlib_loess.predict``."""
    with silenced(*_REPEATED):
        checked = five_calls.predict(points, _own(lo, "lo"), se, m=m)
    if not len(checked.fit):
        return checked
    p = lo.in_.p
    z = (as_points(points, p) if m is None else from_columns(points, m, p, "points")).copy()
    refit = _refit(lo)

    def evaluate(notes: list[str]) -> tuple[Floats, Floats, float, float]:
        pre = scikit_misc.predict(refit([]), z, bool(se), notes)
        errors = np.array(pre.stderr) if se else np.full(len(z), np.nan)
        return np.array(pre.values), errors, pre.residual_scale, pre.df

    def quantile(coverage: float) -> Floats:
        def limits(_: list[str]) -> Floats:
            pre = scikit_misc.predict(refit([]), z[:1], True, [])
            ci = pre.confidence(coverage)
            return (ci.upper - ci.lower) / (2 * pre.stderr) if pre.stderr[0] else np.zeros(1)

        return _run(limits)[0]

    (fit, errors, scale, df), notes = _run(evaluate)
    _give_warnings(notes if lo.control.surface == "direct" else [])
    if lo.out.s != scale:  # set by hand, which scikit-misc does not allow
        errors = errors * (lo.out.s / scale if scale else np.nan)
    return _OriginalPrediction(fit, errors, lo.out.s, df, bool(se), quantile)


def pointwise(pre: PredStruct, coverage: float = 0.95) -> CiStruct:
    """As ``netlib_loess.pointwise``, with the original code's t quantile."""
    checked = five_calls.pointwise(pre, coverage)
    if np.isnan(checked.upper).all():  # without degrees of freedom the original can hang
        return checked
    if not isinstance(pre, _OriginalPrediction) or pre._quantile is None:
        raise LoessError("pre is not from original.predict(). Make it with that.")
    if coverage < 0.5:
        raise _NotExposed("scikit-misc offers no coverage below 0.5. Use netlib_loess.pointwise.")
    half_width = pre._quantile(coverage) * pre.se_fit
    return CiStruct(pre.fit.copy(), pre.fit + half_width, pre.fit - half_width)


def anova(one: LoessStruct, two: LoessStruct) -> AnovaStruct:
    """As ``netlib_loess.anova``."""
    checked = five_calls.anova(_own(one, "one"), _own(two, "two"))
    if np.isnan(checked.Pr_F):
        return checked
    if not (is_current(one) and is_current(two)):
        raise LoessError("A struct was changed after its fit. Call loess() again, then anova.")
    refits, scales = (_refit(one), _refit(two)), [one.out.s, two.out.s]

    def compare(_: list[str]) -> AnovaStruct:
        models = [refit([]) for refit in refits]
        if [model.outputs.residual_scale for model in models] != scales:
            raise ValueError("it does not take an out.s that was set by hand")
        test = scikit_misc.module().loess_anova(*models)
        return AnovaStruct(test.dfn, test.dfd, test.F_value, test.Pr_F)

    return _run(compare)[0]
