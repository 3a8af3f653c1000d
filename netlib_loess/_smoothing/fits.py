"""The fits of ``smooth``: one to each series, in each group."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.messages import LoessError, LoessMemoryError, PoorFitWarning, bit_of
from .._base.numbers import Floats, Whole
from .._binding import stages
from .._binding.context import Call, Progress
from .._binding.options import Options
from .._inputs.data import Data
from .._inputs.gathering import Gathered
from .._inputs.points import Points
from .._model.choosing import choose_spans
from .._model.overshoot import overshoot_limits, overshoots


def one_of(given: Gathered, series: int, rows: NDArray[np.intp]) -> Data:
    """Return some rows of one series, with its gaps."""
    data = given.data
    weights = np.atleast_2d(data.prior)  # a row for each series, or one for all
    return replace(data, y=data.y[series], weights=weights[series % len(weights)]).part(rows)


def complete(data: Data) -> Data:
    """Return the rows of one series that have a y."""
    return data.part(np.flatnonzero(~np.isnan(data.y)))


def members_of(given: Gathered) -> list[NDArray[np.intp]]:
    """Return the rows of each group."""
    if not given.groups:
        return [np.arange(len(given.data.x))]
    order, start = given.groups.order()
    return np.split(order, start[1:-1])


class Fits(NamedTuple):
    """The results of all the fits. A status is 0, or the code of the fit's error."""

    values: Floats  # (series, rows) at the data, or else (series, groups, points)
    status: NDArray[np.int32]  # (series, groups), as are the rest
    kinds: NDArray[np.int32]  # of warning, as bits
    spans: Floats


def fit_all(given: Gathered, options: Options, at: Points, flags: int, call: Call) -> Fits:
    """Return the fits of all series in all groups, with one set of options for all."""
    data = given.data
    order = None
    start = np.array([0, len(given.data.x)])
    if given.groups:
        order, start = given.groups.order()
        data = data.part(order)
    points = None
    if not at.are_data:
        points = at.x
    values, status, kinds = stages.fit_many(options, data, start, points, flags, call)
    if not at.are_data:
        values = values.reshape(*status.shape, len(at.x))
    elif order is not None:  # put the rows back in the order of y
        in_groups = values
        values = np.empty(values.shape)
        values[:, order] = in_groups
    return Fits(values, status, kinds, np.full(status.shape, options.struct.model.span))


def _sharing_an_operator(
    given: Gathered, rows: NDArray[np.intp], options: Options
) -> list[NDArray[np.intp]]:
    """Return the series in sets, each of which has the same gaps and weights in those rows."""
    data = given.data
    if options.is_robust:  # its weights depend on y, so each series is a set by itself
        return list(np.arange(len(data.y))[:, None])
    # No weight is negative, so -1 can mark a gap.
    weights = np.where(np.isnan(data.y[:, rows]), -1, data.prior[..., rows])
    sets: dict[bytes, list[int]] = {}
    for series, own in enumerate(weights):
        sets.setdefault(own.tobytes(), []).append(series)
    return [np.array(each) for each in sets.values()]


def fit_each(
    given: Gathered,
    options: Options,
    at: Points,
    flags: int,
    threads: Whole | None,
    progress: Progress | None,
) -> Fits:
    """Return the fits with the span that the criterion chooses for each series in each group."""
    members = members_of(given)
    shape = len(given.data.y), len(members)
    if at.are_data:
        values = np.full(given.data.y.shape, np.nan)
    else:
        values = np.full((*shape, len(at.x)), np.nan)
    status = np.zeros(shape, np.int32)
    kinds = np.zeros(shape, np.int32)
    spans = np.full(shape, np.nan)
    done = 0
    for group, rows in enumerate(members):
        for alike in _sharing_an_operator(given, rows, options):
            data = replace(one_of(given, alike[0], rows), y=given.data.y[np.ix_(alike, rows)])
            known = data.part(np.flatnonzero(~np.isnan(data.y[0])))
            share = _share_of(progress, done / status.size, len(alike) / status.size)
            done += len(alike)
            try:
                choices = choose_spans(known, options, threads, share)
            except LoessMemoryError:
                raise
            except LoessError as error:
                status[alike, group] = error.code
                continue

            # Series that chose one span are fitted together.
            chosen = np.array([choice.neighbours for choice in choices])
            for neighbours in np.unique(chosen).tolist():
                is_theirs = chosen == neighbours
                series = alike[is_theirs]
                theirs = given._replace(data=replace(data, y=data.y[is_theirs]), groups=None)
                own_options = options.with_neighbours(neighbours)
                own = fit_all(theirs, own_options, at, flags, Call(threads))
                if at.are_data:
                    values[np.ix_(series, rows)] = own.values
                else:
                    values[series, group] = own.values[:, 0]
                status[series, group] = own.status[:, 0]
                kinds[series, group] = own.kinds[:, 0]
                spans[series, group] = own_options.span_for(len(known.x))
            doubted = [series for series, choice in zip(alike, choices) if choice.doubts]
            kinds[doubted, group] |= bit_of(PoorFitWarning)
    return Fits(values, status, kinds, spans)


def _share_of(progress: Progress | None, start: float, size: float) -> Progress | None:
    """Return the progress of a step that is that share of the whole."""
    if progress is None:
        return None
    return lambda fraction: progress(start + size * fraction)


def by_fit(given: Gathered, reduce: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    """Return values of shape (series, rows) reduced to (series, groups)."""
    if not given.groups:
        return reduce.reduce(values, 1, keepdims=True)
    order, start = given.groups.order()
    filled = np.flatnonzero(np.diff(start))  # a group may have lost all its rows
    reduced = reduce.reduceat(values[:, order], start[filled], 1)
    out = np.zeros((len(values), len(start) - 1), reduced.dtype)
    out[:, filled] = reduced
    return out


def check_predictions(given: Gathered, fits: Fits, at: Points) -> NDArray[np.bool_]:
    """Return which fits lack some value, (series, groups), and mark overshoots in ``kinds``."""
    y = given.data.y
    values = fits.values
    if given.data.weights is not None:
        y = np.where(given.data.weights > 0, y, np.nan)
    if at.are_data:
        least = by_fit(given, np.fmin, values)
        most = by_fit(given, np.fmax, values)
        has_gap = by_fit(given, np.logical_or, np.isnan(values))
    else:
        least = np.fmin.reduce(values, 2, initial=np.inf)
        most = np.fmax.reduce(values, 2, initial=-np.inf)
        has_gap = np.logical_or.reduce(np.isnan(values), 2)
    low, high = overshoot_limits(by_fit(given, np.fmin, y), by_fit(given, np.fmax, y))
    suspects = np.argwhere(((least < low) | (most > high)) & (fits.status == 0))
    if len(suspects):
        _mark_overshoots(given, fits, at, suspects)
    return has_gap & (fits.status == 0)


def _mark_overshoots(given: Gathered, fits: Fits, at: Points, suspects: NDArray[np.intp]) -> None:
    """Mark in ``kinds`` each suspect, a pair of series and group, that does overshoot."""
    members = members_of(given)
    for series, group in suspects:
        data = one_of(given, series, members[group])
        if at.are_data:
            x = data.x
            values = fits.values[series, members[group]]
        else:
            x = at.x
            values = fits.values[series, group]
        if len(overshoots(complete(data), x, values)):
            fits.kinds[series, group] |= bit_of(PoorFitWarning)
