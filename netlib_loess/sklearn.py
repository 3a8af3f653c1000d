"""A scikit-learn regressor. Needs the ``sklearn`` extra."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._base.messages import require
from ._base.numbers import Floats
from ._base.row_labels import warn_if_reordered
from ._inputs.columns import columns_with_times
from ._inputs.frames import Frame
from ._model.fitting import fit

require("sklearn", "sklearn")

from sklearn.base import BaseEstimator, RegressorMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data  # noqa: E402

__all__ = ["LoessRegressor"]
_MAX_QUADRATIC = 4


class LoessRegressor(RegressorMixin, BaseEstimator):
    """Loess, with the options of ``netlib_loess.fit``.

    ``degree=None`` means 2 for up to four features and 1 for more, where a quadratic has too many
    terms. Points beyond the training range get a direct fit. ``model_`` is the ``LoessFit``.
    """

    def __init__(
        self,
        span: float = 0.75,
        degree: int | None = None,
        *,
        normalize: bool = True,
        parametric: Any = None,
        drop_square: Any = None,
        family: str = "gaussian",
        surface: str = "interpolate",
        statistics: str = "approximate",
        cell: float = 0.2,
        trace_hat: str = "wait.to.decide",
        iterations: int = 4,
        edition: str = "r",
        threads: int | None = None,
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

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> LoessRegressor:
        warn_if_reordered(X=X, y=y, sample_weight=sample_weight)
        if (columns := columns_with_times(X)) is None:
            X, y = validate_data(self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=2)
            columns = list(X.T)
        else:
            validate_data(self, X, y, skip_check_array=True)
            y = column_or_1d(y, warn=True)
        options = self.get_params()
        if self.degree is None:
            options["degree"] = 2 if len(columns) <= _MAX_QUADRATIC else 1
        weights = sample_weight
        if weights is not None:  # by position, as everywhere in scikit-learn
            weights = np.full(len(y), weights) if np.isscalar(weights) else np.asarray(weights)
        self.model_ = fit(self._as_x(columns), y, weights=weights, outside="direct", **options)
        return self

    def predict(self, X: Any) -> Floats:
        check_is_fitted(self)
        if (columns := columns_with_times(X)) is None:
            columns = list(validate_data(self, X, dtype=np.float64, reset=False).T)
        else:
            validate_data(self, X, reset=False, skip_check_array=True)
        return self.model_.predict(dict(zip(self.model_.names, columns)), threads=self.threads)

    def _as_x(self, columns: list[NDArray[Any]]) -> Any:
        if hasattr(self, "feature_names_in_"):
            return Frame.of(self.feature_names_in_, columns)
        return Frame.unnamed(columns)
