"""Loess as a scikit-learn regressor, for pipelines and searches. It needs the ``sklearn`` extra."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._base.choices import Edition, Family, SpanCriterion, Statistics, Surface, TraceHat
from ._base.docstrings import documented
from ._base.messages import require
from ._base.numbers import Floats, Whole, is_null
from ._inputs.axes import Axis, warn_if_unpaired
from ._inputs.reading import as_frame, read
from ._inputs.times import as_times
from ._inputs.units import in_unit
from ._inputs.values import Values
from ._inputs.variables import warn_if_floats_blur
from ._model.fitting import fit
from ._model.loess_fit import LoessFit

require("sklearn", "sklearn")

from sklearn.base import BaseEstimator, RegressorMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data  # noqa: E402

__all__ = ["LoessRegressor"]
_MAX_QUADRATIC = 4


def _features(X: Any) -> list[Values]:
    """Return the columns of X; none if it is no table, which scikit-learn then refuses."""
    if isinstance(X, Mapping):
        return []
    frame = as_frame(X)
    if frame is not None:
        return [read(frame.fetch(j), "X") for j in range(len(frame.names))]
    matrix = read(X, "X")
    if matrix.array.ndim != 2:
        return []
    return matrix.columns(["X"] * matrix.array.shape[1])


def _is_plain(feature: Values) -> bool:
    """Return whether scikit-learn's conversion would lose no unit, times, mask or names."""
    array = feature.array
    has_gaps = False
    if array.dtype.kind == "O":
        has_gaps = any(map(is_null, array))
    elif array.dtype.kind == "f":
        has_gaps = bool(np.isnan(array).any())
    return not (feature.unit or has_gaps or feature.library == "xarray" or as_times(array, "X"))


def _with_nan(values: Values) -> NDArray[Any]:
    """Return the array with NaN for None and pandas' NA.

    Some versions of scikit-learn fail on those marks for a missing value.
    """
    array = values.array
    if array.dtype.kind != "O":
        return array
    return np.where(np.vectorize(is_null, [bool])(array), np.nan, array)


def _read_beside(features: list[Values], y: Any, sample_weight: Any) -> tuple[Values, Values]:
    """Return y and the weights, with a warning if their labels do not pair with those of X.

    They go with the rows by position, as everywhere in scikit-learn.
    """
    target = read(y, "y")
    weights = read(sample_weight, "sample_weight")
    warn_if_unpaired((each.owner, each.axis()) for each in (*features[:1], target, weights))
    return target, weights


def _column_names(X: Any) -> list[str] | None:
    """Return the names of the columns of X, or None if it is no frame."""
    if isinstance(X, Mapping):  # it is no table to scikit-learn, and may be a sparse matrix
        return None
    frame = as_frame(X)
    if frame is None:
        return None
    return frame.names


@documented
class LoessRegressor(RegressorMixin, BaseEstimator):
    """A scikit-learn regressor that fits a loess surface.

    It takes up to 8 features, which may be numbers or times. Beyond the range of the training
    data it predicts by a direct local fit.

    Parameters
    ----------
    {span}
    degree : {0, 1, 2}, optional
        The degree of the local polynomial. The default is 2 for up to four features, and 1 for
        more, where a quadratic has too many terms.
    {normalize, parametric, drop_square, family, surface, statistics, cell, trace_hat, iterations}
    {edition, threads}

    Attributes
    ----------
    model_ : LoessFit
        The fit, with its statistics, intervals and plots.

    Examples
    --------
    >>> from netlib_loess import datasets
    >>> from netlib_loess.sklearn import LoessRegressor
    >>> gas = datasets.gas()
    >>> round(LoessRegressor(span=2 / 3).fit(gas.x, gas.y).score(gas.x, gas.y), 3)
    0.965
    """

    model_: LoessFit
    _columns: list[str] | None = None
    _target_unit: str | None = None

    def __init__(
        self,
        span: float | SpanCriterion = 0.75,
        degree: Whole | None = None,
        *,
        normalize: bool = True,
        parametric: Any = None,
        drop_square: Any = None,
        family: Family = "gaussian",
        surface: Surface = "interpolate",
        statistics: Statistics = "approximate",
        cell: float = 0.2,
        trace_hat: TraceHat = "wait.to.decide",
        iterations: Whole = 4,
        edition: Edition = "r",
        threads: Whole | None = None,
    ) -> None:
        self.span = span
        self.degree = degree
        self.normalize = normalize
        self.parametric = parametric
        self.drop_square = drop_square
        self.family = family
        self.surface = surface
        self.statistics = statistics
        self.cell = cell
        self.trace_hat = trace_hat
        self.iterations = iterations
        self.edition = edition
        self.threads = threads

    @documented
    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> LoessRegressor:
        """Fit the surface.

        Parameters
        ----------
        X : array-like or frame
            The features, of shape (n, p).
        y : array-like
            The target, with a value for each row.
        sample_weight : array-like, optional
            How much each row counts; by default all are 1. A weight of 2 is not a repeated row,
            because neighbourhoods count rows.

        Returns
        -------
        LoessRegressor
            This regressor, now fitted.

        Raises
        ------
        {SpanError}
        ValueError
            If the data or an option cannot be used.
        """
        if hasattr(self, "model_"):
            del self.model_  # so that a fit that fails leaves none
        features = _features(X)
        target, weights = _read_beside(features, y, sample_weight)
        if y is not None:
            y = _with_nan(target)
        self._columns = _column_names(X)
        self._target_unit = target.unit_text
        if all(map(_is_plain, features)):
            X, y = validate_data(self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=2)
            if self._columns is not None:  # so that model_ too matches columns by their labels
                X = dict(zip(map(str, self._columns), X.T))
            else:
                for place, column in enumerate(X.T):
                    warn_if_floats_blur(column, f"Feature {place}")
        else:
            validate_data(self, X, y, skip_check_array=True)
            y = column_or_1d(y, warn=True)
        options = self.get_params()
        if self.degree is None:
            if getattr(self, "n_features_in_", len(features)) <= _MAX_QUADRATIC:
                options["degree"] = 2
            else:
                options["degree"] = 1
        if sample_weight is not None:
            if weights.array.ndim:
                options["weights"] = weights.array
            else:
                options["weights"] = np.full(len(y), weights.array)
        self.model_ = fit(X, y, outside="direct", **options)
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    @documented
    def predict(self, X: Any) -> Floats:
        """Evaluate the fitted surface.

        Parameters
        ----------
        X : array-like or frame
            The features of the points, of shape (m, p).

        Returns
        -------
        {ndarray@values}
        """
        check_is_fitted(self)
        columns = _column_names(X)
        if all(map(_is_plain, _features(X))):
            X = validate_data(self, X, dtype=np.float64, reset=False)
        else:
            validate_data(self, X, reset=False, skip_check_array=True)
        if as_frame(X) is None or self.model_.names != tuple(self._columns or ()):
            # scikit-learn checks only names that are text.
            owned = ("the training data", Axis(None, self._columns)), ("X", Axis(None, columns))
            warn_if_unpaired(owned, "column")
        return self.model_.predict(X, threads=self.threads)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Give the share of the variance of y that the predictions explain.

        Parameters
        ----------
        X : array-like or frame
            The features, of shape (m, p).
        y : array-like
            The true values. Masked ones are an error, and a quantity is converted to the unit of
            the training values.
        sample_weight : array-like, optional
            How much each row counts; by default all are 1.

        Returns
        -------
        float
            R squared, as scikit-learn defines it.
        """
        target, weights = _read_beside(_features(X), y, sample_weight)
        if target.unit and self._target_unit is not None:
            target = target.holding(in_unit(target.floats(), target.unit, self._target_unit, "y"))
        if sample_weight is not None:
            sample_weight = weights.array
        return float(super().score(X, _with_nan(target), sample_weight))
