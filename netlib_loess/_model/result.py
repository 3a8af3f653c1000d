"""``LoessFit``: a finished fit."""

from __future__ import annotations

from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._base.files import PathLike
from .._base.messages import (
    ExtrapolationError,
    ExtrapolationWarning,
    LoessError,
    LoessWarning,
    check_choice,
    silenced,
    warn,
)
from .._base.numbers import Floats, check_matrix_size
from .._base.stored import array_of, require_that, typed
from .._calls import native, stages
from .._calls.context import Call, Progress
from .._calls.fields import KdTree
from .._calls.five_calls import PredStruct, summary_text
from .._calls.structs import (
    LoessStruct,
    block_of,
    options_of,
    output_of,
    predict_rows,
    scalars_of,
    x_of,
)
from .._inputs.data import MISSING, Data, Rows, aligned_matrix, framed, read_points
from .._inputs.frames import check_row_labels
from .._inputs.grids import takes_points
from .._inputs.labels import Labels
from .._inputs.schema import Schema
from . import storage
from .intervals import Interval, t_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

OUTSIDE = ("nan", "raise", "direct")
_DAY = np.timedelta64(1, "D")


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


class Immutable:
    """A result. Subclasses fill ``vars(self)`` once."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Fit again instead.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)


class LoessFit(Immutable):
    """What ``fit`` and ``load`` return. Arrays over rows line up with the input rows."""

    enp: float
    s: float
    one_delta: float
    two_delta: float
    trace_hat: float
    names: tuple[str, ...]
    response: str
    _lo: LoessStruct
    _schema: Schema
    _rows: Rows
    _missing: str
    _outside: str | None
    _labels: Labels | None

    def __init__(
        self,
        lo: LoessStruct,
        schema: Schema,
        response: str,
        rows: Rows,
        missing: str,
        outside: str | None,
        labels: Labels | None = None,
    ) -> None:
        vars(self).update(
            scalars_of(lo),
            names=schema.names,
            response=response,
            _lo=lo,
            _schema=schema,
            _rows=rows,
            _missing=missing,
            _outside=outside,
            _labels=labels,
        )

    def __loess_struct__(self) -> LoessStruct:
        return self._lo

    def __loess_data__(self) -> Data:
        given = block_of(self._lo)
        return Data(
            self._schema,
            self.response,
            x_of(self._lo),
            given.y,
            given.weights,
            self._rows,
            self._missing,
            self._labels,
        )

    def _by_row(self, values: Floats) -> Floats:
        return read_only(self._rows.align(values))

    @property
    def fitted_values(self) -> Floats:
        return self._by_row(output_of(self._lo, "fitted_values"))

    @property
    def fitted_residuals(self) -> Floats:
        return self._by_row(output_of(self._lo, "fitted_residuals"))

    @property
    def pseudovalues(self) -> Floats:
        return self._by_row(output_of(self._lo, "pseudovalues"))

    @property
    def diagonal(self) -> Floats:
        return self._by_row(output_of(self._lo, "diagonal"))

    @property
    def robust(self) -> Floats:
        return self._by_row(output_of(self._lo, "robust"))

    @property
    def divisor(self) -> Floats:
        return read_only(self._lo.out.divisor)

    @property
    def kd_tree(self) -> KdTree:
        return self._lo.kd_tree

    @property
    def x(self) -> Floats:
        """(rows, p), as numbers."""
        return self._by_row(x_of(self._lo))

    @property
    def y(self) -> Floats:
        return self._by_row(block_of(self._lo).y)

    @property
    def weights(self) -> Floats:
        return self._by_row(block_of(self._lo).weights)

    @property
    def n(self) -> int:
        """The number of rows used."""
        return self._lo.in_.n

    @property
    def p(self) -> int:
        return self._lo.in_.p

    @property
    def span(self) -> float:
        return self._lo.model.span

    @property
    def degree(self) -> int:
        return self._lo.model.degree

    @property
    def edition(self) -> str:
        return self._lo.control.edition

    @property
    def df(self) -> float:
        """The degrees of freedom of its t intervals."""
        return self.one_delta**2 / self.two_delta if self.two_delta else np.nan

    @property
    def options(self) -> MappingProxyType[str, Any]:
        """The model and control fields, as keywords for ``fit``."""
        return MappingProxyType(options_of(self._lo))

    def summary(self) -> str:
        """The model, then the three lines of ``loess_summary``."""
        options = self.options
        head = [f"{name} {options[name]}" for name in ("degree", "family", "surface", "edition")]
        lines = [f"Loess fit of {self.response} on {', '.join(self.names)}"]
        lines.append(", ".join([f"span {self.span:.4g}", *head]))
        for name in ("parametric", "drop_square"):
            if chosen := [column for column, flag in zip(self.names, options[name]) if flag]:
                lines.append(f"{name}: {', '.join(chosen)}")
        if self._rows.used is not None:
            lines.append(f"Rows dropped as missing: {len(self._rows.used) - self.n}")
        return "\n".join([*lines, summary_text(self._lo).rstrip()])

    def __repr__(self) -> str:
        return (
            f"<LoessFit {self.response} ~ {' + '.join(self.names)}: n={self.n}, "
            f"span={self.span:.4g}, degree={self.degree}, edition={self.edition!r}, "
            f"enp={self.enp:.3g}, s={self.s:.4g}>"
        )

    def _points(self, points: Any, missing: str | None = None) -> tuple[Floats, Rows]:
        if points is None:
            return x_of(self._lo), self._rows
        return read_points(self._schema, points, missing or self._missing)

    def _beyond(
        self, z: Floats, fit: Floats, rows: Rows, outside: str | None
    ) -> tuple[NDArray[np.intp], str]:
        """The points that ``outside`` applies to, and what it says to do with them."""
        chosen = self._outside if outside is None else check_choice("outside", outside, OUTSIDE)
        beyond, x = np.isnan(fit), x_of(self._lo)
        if self._lo.control.surface == "direct":
            if chosen in (None, "direct"):
                return np.empty(0, np.intp), "direct"
            beyond = ((z < x.min(0)) | (z > x.max(0))).any(1)
        action = chosen or ("nan" if self.edition == "r" else "raise")
        places = np.flatnonzero(beyond)
        if len(places) and (action == "raise" or chosen is None):
            row = places[0] if rows.used is None else np.flatnonzero(rows.used)[places[0]]
            text = (
                f"{len(places)} of {len(z)} points lie outside the range of the data, the first in "
                f'row {row} (counting from 0). Pass outside="direct" to extrapolate, or '
                'outside="nan" to accept NaN there.'
            )
            if action == "raise":
                raise ExtrapolationError(f"extrapolation not allowed with blending\n{text}", 122)
            warn(text, ExtrapolationWarning)
        return places, action

    def _evaluate(
        self, z: Floats, rows: Rows, se: bool, outside: str | None, call: Call, slope: int = 0
    ) -> PredStruct:
        flags = native.OUTSIDE_NAN | native.TRUST_DATA | native.WITH_SE * se | native.SLOPE * slope
        fit, errors, pre, status = predict_rows(self._lo, z, flags, call)
        call.check(status)
        places, action = self._beyond(z, fit, rows, outside)
        far_fit: Any = np.nan
        far_errors: Any = np.nan
        if len(places) and action == "direct":
            far_fit, far_errors, _, status = predict_rows(
                self._lo, z[places], flags, call, b"direct"
            )
        fit[places] = far_fit
        if errors is not None:
            errors[places] = far_errors
        call.finish(status)
        errors = np.empty(0) if errors is None else rows.align(errors)
        return PredStruct(rows.align(fit), errors, pre.residual_scale, pre.df, se)

    @takes_points
    def predict(
        self,
        points: Any = None,
        *,
        outside: str | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """The surface at the points, by default the data. Frames are matched by column name."""
        return self._evaluate(*self._points(points), False, outside, Call(threads, progress)).fit

    @takes_points
    def standard_errors(
        self,
        points: Any = None,
        *,
        outside: str | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Floats:
        """Of the surface at the points."""
        return self._evaluate(*self._points(points), True, outside, Call(threads, progress)).se_fit

    @takes_points
    def interval(
        self,
        points: Any = None,
        coverage: float = 0.95,
        kind: str = "confidence",
        *,
        weights: Any = 1,
        outside: str | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Interval:
        """Limits for the surface or, with ``kind="prediction"``, for new rows of given weights."""
        points = framed(points)
        pre = self._evaluate(*self._points(points), True, outside, Call(threads, progress))
        check_row_labels(points=points, weights=weights)
        return t_interval(pre, coverage, kind, weights)

    def _slopes(
        self, z: Floats, rows: Rows, se: bool, per: Any, outside: str | None, call: Call
    ) -> Floats:
        scales = [variable.time for variable in self._schema.variables]
        if per is not None and not any(scales):
            raise LoessError("per is for a predictor of dates or durations. Leave it out.")
        units = [t.length(_DAY if per is None else per, "per") if t else 1 for t in scales]
        if not min(units) > 0:
            raise LoessError(f"per is {per!r}. Use a positive duration.")
        columns = []
        for column in range(1, self.p + 1):
            with silenced(*[LoessWarning] * (column > 1)):  # the first gave the warnings
                pre = self._evaluate(z, rows, se, outside, call, column)
            columns.append(pre.se_fit if se else pre.fit)
        return np.column_stack(columns) * units

    @takes_points
    def slopes(
        self,
        points: Any = None,
        *,
        per: Any = None,
        outside: str | None = None,
        threads: int | None = None,
    ) -> Floats:
        """(m, p): the gradient of ``predict``, or a direct fit's linear terms.

        For a predictor of dates or durations a slope is per day, or ``per`` another duration.
        """
        return self._slopes(*self._points(points), False, per, outside, Call(threads))

    @takes_points
    def slope_errors(
        self,
        points: Any = None,
        *,
        per: Any = None,
        outside: str | None = None,
        threads: int | None = None,
    ) -> Floats:
        """The standard errors of ``slopes``."""
        return self._slopes(*self._points(points), True, per, outside, Call(threads))

    @takes_points
    def operator(self, points: Any = None, *, outside: str | None = None) -> Floats:
        """The rows of L at the points, for the prior weights: the Gaussian fit there is L y."""
        z, rows = self._points(points)
        check_matrix_size(len(z), self.n)
        flags, call = native.OUTSIDE_NAN | native.TRUST_DATA, Call()
        fit, _, _, status = predict_rows(self._lo, z, flags, call)
        call.check(status)
        places, action = self._beyond(z, fit, rows, outside)
        far = np.isin(np.arange(len(z)), places)

        def rows_at(piece: slice) -> Floats:
            at, is_far = z[piece], far[piece]
            out = stages.operator_rows(self._lo, np.where(is_far[:, None], x_of(self._lo)[0], at))
            direct = action == "direct"
            out[is_far] = stages.operator_rows(self._lo, at[is_far], True) if direct else np.nan
            return out

        return aligned_matrix(rows_at, (len(z), self.n), rows, self._rows)

    def to_frame(self) -> Any:
        """The predictors, the response, ``fit`` and ``residual``; and ``robust``, if it is."""
        more = {"robust": self._lo.out.robust} if self._lo.model.family == "symmetric" else {}
        return self.__loess_data__().to_frame(self._lo.out.fitted_values, **more)

    def plot(self, ax: Axes | None = None, *, fig: Figure | None = None, **options: Any) -> Any:
        """A curve for one predictor, contours for two, and a coplot for more. See ``plots``."""
        from .. import plots

        return plots.show_fit(self, ax=ax, fig=fig, **options)

    def save(self, path: PathLike) -> None:
        """Write the fit and its data, for ``load``. The file is replaced only when complete."""
        storage.write(path, self.__getstate__())

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": storage.VERSION,
            "struct": self._lo.__getstate__(),
            "predictors": self._schema.to_plain(),
            "response": self.response,
            "used": self._rows.used,
            "missing": self._missing,
            "outside": self._outside,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        storage.check_struct(state["struct"])
        lo = LoessStruct.__new__(LoessStruct)
        lo.__setstate__(state["struct"])
        schema, used, outside = (
            Schema.from_plain(state["predictors"]),
            state["used"],
            state["outside"],
        )
        require_that(len(schema.variables) == lo.in_.p, "predictors")
        if used is not None:
            require_that(array_of(used, "used", "b", len(used)).sum() == lo.in_.n, "used")
        if outside is not None:
            check_choice("outside", outside, OUTSIDE)
        missing = check_choice("missing", state["missing"], MISSING)
        response = typed(state["response"], "response", str)
        LoessFit.__init__(self, lo, schema, response, Rows(used), missing, outside)


def evaluate_fit(
    model: LoessFit, points: Any, se: bool, outside: str | None, missing: str, call: Call
) -> PredStruct:
    """The surface and its standard errors in one pass, with another rule for missing points."""
    return model._evaluate(*model._points(points, missing), se, outside, call)


def evaluate_slopes(
    model: LoessFit, points: Any, se: bool, outside: str | None, missing: str, call: Call
) -> Floats:
    return model._slopes(*model._points(points, missing), se, None, outside, call)


def load(path: PathLike) -> LoessFit:
    """Read what ``LoessFit.save`` wrote. Nothing is refitted, and no code in the file is run."""
    model = LoessFit.__new__(LoessFit)
    with storage.reading(path) as state:
        model.__setstate__(state)
    return model
