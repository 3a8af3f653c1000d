"""A loess fit as a linear smoother."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.docstrings import documented
from .._base.messages import Doubt, LoessError
from .._base.numbers import Floats
from .._base.once import computed_once
from .._binding import stages
from .._binding.context import Call
from .._binding.options import Options
from .._binding.structs import struct_of
from .._inputs.points import Points
from .._model.algebra import Factors, Form, check_order
from .._model.loess_fit import LoessFit
from .smoother import Smoother, exact_of


class LoessSmoother(Smoother):
    """A Gaussian loess fit, with exact statistics.

    An interpolated fit's traces come from the engine, which does not form the factors.
    """

    _TITLE = "Loess smoother"
    _model: LoessFit

    def __init__(self, model: LoessFit) -> None:
        if struct_of(model).model.family != "gaussian":
            raise LoessError(
                "A symmetric fit is not linear in y. Use family='gaussian', for instance on the "
                "robust fit's pseudovalues."
            )
        super().__init__(model._data)
        self._model = model
        self._fitted = struct_of(model).out.fitted_values

    def __reduce__(self) -> tuple[Any, ...]:
        return smoother, (self._model,)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle of release 1.0."""
        LoessSmoother.__init__(self, state["_model"])

    @property
    def _is_low_rank(self) -> bool:
        """Whether the fit is interpolated, and its two factors have under n columns in all."""
        return 0 < 2 * stages.rank(struct_of(self._model)) < self._model.n

    def _make_factors(self) -> Factors:
        return self._model._factors

    def _factors_at(self, at: Points) -> Factors:
        return self._model._factors_at(at)

    @property
    def _rank(self) -> int:
        return self._model._rank

    def _rank_at(self, at: Points) -> int:
        return self._model._rank_at(at)

    def _variances(self, at: Points, scale: Floats | None = None) -> Floats:
        return self._model._variances(at, scale)

    def _apply(self, y: Floats) -> Floats:
        """Return L y by more fits, which take far less memory than the factors."""
        model = self._model
        data = self._data
        if y.ndim == 1:  # one pass needs no copies of the data
            neighbours = stages.tree(model._lo, direct=True).q
            return stages.surface(model._lo, data.prior, neighbours, y, data.x)
        many = replace(data, y=np.array(y.T, order="C"))
        options = Options(model.p, **model.options)
        one_group = np.array([0, len(y)])
        values = stages.fit_many(options, many, one_group, points=None, flags=0, call=Call())[0]
        return values.T.reshape(y.shape)

    @property
    def _doubts_of_surface(self) -> list[Doubt]:
        return self._model._doubts_of_surface

    @property
    def _knows_its_reach(self) -> bool:
        return True

    def _settings(self) -> list[str]:
        return self._model._settings()

    def _operator_rows(self, at: Points) -> Floats:
        return self._model._operator_rows(at)

    def _values_at(self, at: Points) -> Floats:
        return self._model._estimate(at, se=False)[0]

    @computed_once
    def _diagonal(self) -> Floats:
        """The diagonal of L, (n,).

        The fit's own serves if it adds up to the exact trace, which spares forming the factors.
        """
        own = struct_of(self._model).out.diagonal
        if self._model.p > 1 and abs(own.sum() - self.trace) < 1e-10 * self.trace:
            return own
        return self._model._diagonal

    def _products(self, other: LoessSmoother | None) -> Floats:
        """Return F'G for the factors of this fit and another.

        The same pass sets this fit's form.
        """
        lo = struct_of(self._model)
        order = 2 * stages.rank(lo)
        check_order(order)
        other_lo = None
        if other is not None:
            other_lo = struct_of(other._model)
        products = stages.factor_products(lo, other_lo)
        self._form = Form.from_gram(products[:, :order])
        return products[:, order:]

    @computed_once
    def _form(self) -> Form:
        if not self._is_low_rank:
            return super()._form
        self._products(None)
        return self._form  # which that has just set

    def _shares_a_pass_with(self, other: LoessSmoother) -> bool:
        """Return whether both have low rank and differ in span alone."""
        if not (self._is_low_rank and other._is_low_rank):
            return False
        free = {"span": 0, "statistics": 0, "trace_hat": 0}
        same = {**self._model.options, **free} == {**other._model.options, **free}
        return same and np.array_equal(self._data.x, other._data.x)

    def _distance(self, other: Smoother) -> float:
        if not (isinstance(other, LoessSmoother) and self._shares_a_pass_with(other)):
            return super()._distance(other)
        form = other._form
        between = self._products(other)
        return self._form.distance(form, between)


@documented
def smoother(model: Any) -> Smoother:
    """View a fit as a linear smoother, whose statistics are exact.

    The analyses do this themselves. Call it to get the exact `enp`, `s` or operator of a fit whose
    own are approximate.

    Parameters
    ----------
    {model}

    Returns
    -------
    Smoother
        The same surface, with exact statistics.

    Raises
    ------
    LoessError
        If the fit is robust, and so not linear in y.
    """
    if isinstance(model, LoessFit):
        return LoessSmoother(model)
    if isinstance(model, Smoother):
        return exact_of(model)
    raise LoessError(
        f"A {type(model).__name__} is not a linear smoother. Pass a result of fit, least_squares, "
        "additive, by_level or local.fit."
    )


smoother.__module__ = "netlib_loess.analysis"  # its public place, even if only local is imported
