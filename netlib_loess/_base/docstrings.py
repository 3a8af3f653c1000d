"""The text of the parameters that several public calls share, written once.

In the docstring of a ``documented`` function, a line such as ``{x, y}`` stands for those entries.
"""

from __future__ import annotations

import re
import textwrap
from typing import TypeVar

T = TypeVar("T")

# An entry's key is its first word. A suffix such as "@new" tells namesakes apart, and is not shown.
_DATA = """
x : array-like, frame or str
    The predictors, with a row for each observation: shape (n,) or (n, p). They may be numbers,
    dates, durations or quantities with a unit. With `data`, `x` may instead be a column name, a
    list of names, or a formula such as ``"NOx ~ C + E"``.
y : array-like or str, optional
    The response, with a value for each row, or its name in `data`. Leave it out with a formula.
data : frame or mapping, optional
    The table in which formulas and column names are looked up.
weights : array-like or str, optional
    How much each row counts, usually the inverse of its variance; or the name of such a column.
    By default all are 1. A row of weight 0 has no part in the local fits. But it still takes a
    place in neighbourhoods, and its residual counts in the median that a robust fit uses.
missing : {"raise", "drop"}, default "raise"
    What to do with rows that hold NaN, None, NaT or a masked value. With ``"drop"`` they are left
    out of the fit, and get NaN in results that have a value for each row.
"""

_MODEL = """
span : float or {"aicc", "gcv", "cv"}, default 0.75
    The share of the rows that each local fit uses. A larger span gives a smoother curve. Above 1,
    every row is used, and the weights grow more alike. A word has the span chosen from the data:
    by Akaike's corrected criterion, which suits most data, by generalized cross-validation, or by
    leaving out one row at a time. Intervals then take that span as given.
degree : {0, 1, 2}, default 2
    The degree of the local polynomial. Parabolas (2) follow peaks and valleys, lines (1) vary
    less, and 0 is a moving average.
normalize : bool, default True
    Whether to divide each of several predictors by its 10% trimmed standard deviation, so that
    all count alike in distances. Turn it off if they share a scale, as map coordinates do.
parametric : str, list or mapping, optional
    The predictors to leave out of distances, by name or as a flag for each. The surface is then
    a plain polynomial in those, whose coefficients vary with the others. By default, none.
drop_square : str, list or mapping, optional
    The predictors whose squares are left out of the local polynomial, given as for `parametric`.
    It needs degree 2 and several predictors. By default, none.
family : {"gaussian", "symmetric"}, default "gaussian"
    With ``"gaussian"`` the local fits are by least squares. With ``"symmetric"`` the fit is
    repeated with less weight for rows that it missed by far, so that outliers do not pull it.
surface : {"interpolate", "direct"}, default "interpolate"
    With ``"interpolate"`` local fits are made at the corners of a tree of cells, and joined by
    cubics, which is fast. With ``"direct"`` there is a local fit at every point.
statistics : {"approximate", "exact", "none"}, default "approximate"
    How the degrees of freedom behind `s`, `enp` and the intervals are found: by the authors'
    approximation, or exactly. With ``"none"`` they are skipped and those results are NaN. The
    fitted values are the same in each case.
cell : float, default 0.2
    A cell of the tree is cut if it holds more than ``n * span * cell`` rows. Smaller cells bring
    an interpolated surface closer to the direct one.
trace_hat : {"wait.to.decide", "exact", "approximate"}, default "wait.to.decide"
    How the trace of the operator is found, from which approximate statistics start. The default
    means exactly in edition r; in the others, exactly below 500 rows or for a direct surface.
iterations : int, default 4
    The number of robust rounds of a symmetric fit. Edition r counts the first fit as one of them.
edition : {"r", "2006", "1992"}, default "r"
    Whose numbers to give: those of R's ``loess``, of netlib's code since 2006, or of the code of
    1992. They differ mainly with ties, with weights and in robust fits.
**options : dict
    Any of the options of `netlib_loess.fit` that describe the model, such as `span`, `degree`
    and `family`.
**options@linear : dict
    Other options of `netlib_loess.fit`, such as `degree` and `surface`. The family must be
    Gaussian, because a robust fit is not linear in y.
"""

_RUNNING = """
threads : int, optional
    The most threads to use; the result is the same for any number. The default is the
    environment's ``NETLIB_LOESS_THREADS``, else its ``OMP_NUM_THREADS``, else every processor.
progress : callable, optional
    Called now and then with the fraction done, and with 1 at the end. An exception that it raises
    stops the call.
"""

_EVALUATING = """
points : array-like, frame or mapping, optional
    Where to evaluate, with a row for each point; by default, at the data. Frames and mappings
    are matched to the predictors by name. The arrays of a mapping may broadcast to a grid, and
    the result then has the grid's shape.
outside : {"nan", "raise", "direct"}, optional
    What a point beyond the range of the data gets: NaN, an error, or a direct local fit. The
    default is what was given to `netlib_loess.fit`. Failing that, a direct surface extrapolates,
    and an interpolated one gives NaN and a warning in edition r, or an error in the others.
outside@any : {"nan", "raise", "direct"}, optional
    What a point beyond the range of the data gets: NaN, an error, or an extrapolation. By default
    the parts that are loess fits do as `netlib_loess.LoessFit.predict`, and others extrapolate.
coverage : float, default 0.95
    The share of samples in which each interval is meant to hold the true value, between 0 and 1.
kind : {"confidence", "prediction"}, default "confidence"
    Whether the limits are for the true surface, or for a new observation, which varies more.
weights@new : float or array-like, optional
    For prediction limits, the weight of the new observation at each point. At the data, the
    default is each row's own, and a weight of 0 gives infinite limits. At other points it is 1,
    with a warning if the fit has other weights.
variance : {"constant", "local", "ar1"}, default "constant"
    What is assumed of the errors: that they are independent with one variance; that their variance
    changes smoothly along x; or that each is correlated with the one before it, as in most dated
    series. The last two are for one predictor, and not for a robust fit.
simultaneous : bool, default False
    Whether the coverage is for the whole curve at once, over the range of the data, and not for
    each point by itself. It needs one predictor, confidence limits and a constant variance.
per : duration or str, default one day
    For a predictor of dates or durations, the time that a slope is taken over: a duration, or
    "year" (365.25 days), "quarter", "month", "week", "day", "hour", "minute" or "second".
direct : bool, default False
    Whether to give the slopes of the local polynomials, as a direct surface does.
z@points : array-like or frame, optional
    The values of z at the points, if the model has z and `points` does not hold it.
radius@points : float or array-like, optional
    The bandwidth at the points. It is needed if the model was given one for each fitting point,
    and otherwise takes the place of the model's own radius.
replicates : int, default 200
    The number of resampled data sets. More give steadier limits. Use at least
    ``2 / (1 - coverage)``, or the limits are only the most extreme replicates.
seed : int or numpy.random.Generator, default 0
    The source of random numbers. One seed always gives one result.
"""

_DRAWING = """
model : fit
    A result of `netlib_loess.fit`, of `netlib_loess.local.fit` or of a fit in
    `netlib_loess.analysis`.
model@surface : fit
    A fit of any kind that has one surface over its predictors. That leaves out fits by level,
    which `levels` draws, and local models with z, which `coefficients` draws.
table : Comparison
    A result of `netlib_loess.analysis.compare_spans` or `netlib_loess.analysis.compare_smoothers`.
ax : matplotlib.axes.Axes, optional
    The axes to draw on. By default they are made, in a new figure.
fig : matplotlib.figure.Figure, optional
    The figure to draw in. By default a new one is made.
coverage@band : float or None, default 0.95
    The coverage of the confidence band, or None for no band.
hull : bool, default True
    Whether to leave blank what lies outside the convex hull of the data, where the surface is a
    guess.
**line : dict
    Keywords for matplotlib's ``plot``, such as ``color`` and ``label``. The band and the data take
    the line's colour.
data@shown : bool, default True
    Whether to draw the observations too.
span@guide : float, "aicc" or None, default 2/3
    The span of the smooth that guides the eye, or None for no smooth. With ``"aicc"`` it is
    chosen from the points, and so follows finer patterns if there are any.
**options@plot : dict
    Passed on to the function of `netlib_loess.plots` that draws the picture.
"""

_RESULTS = """
ndarray@values
    The fitted surface, with a value for each point.
ndarray@errors
    The standard error at each point, in the unit of y.
Interval
    The surface in ``fit``, and the limits in ``lower`` and ``upper``.
ndarray@operator
    A row for each point and a column for each row of the data. Unless the fit is robust, its
    product with y is the surface. Rows that were dropped have columns of 0; put 0 for their y too.
matplotlib.axes.Axes
    The axes that were drawn on.
matplotlib.figure.Figure
    The figure that was drawn in.
LoessError
    If the data or an option cannot be used. The message names the cause and the cure.
SpanError
    If a neighbourhood is empty or is filled by ties; in editions 1992 and 2006, also if it has no
    more rows than the polynomial has terms, counting dropped squares. Use a larger span.
ExtrapolationError
    If a point lies beyond the data, and `outside` or the edition asks for an error.
ExtrapolationWarning
    If points beyond the data got NaN, and `outside` did not ask for that.
CorrelationWarning
    If x holds dates and the residuals are plainly correlated, unless `variance` is "ar1".
RankWarning
    If a neighbourhood is empty or cannot determine the polynomial. The result there is NaN.
"""

# An entry starts at each line that is not indented.
_ENTRIES = {
    entry.split()[0]: re.sub(r"^(\S+)@\w+", r"\1", entry)
    for group in (_DATA, _MODEL, _RUNNING, _EVALUATING, _DRAWING, _RESULTS)
    for entry in re.split(r"\n(?! )", group.strip())
}
_PLACEHOLDER = re.compile(r"^( *)\{([\w.@*, ]+)\}$", re.MULTILINE)


def _entries_for(line: re.Match[str]) -> str:
    """Return the entries that a placeholder names, indented as it was."""
    indent, keys = line.groups()
    entries = [_ENTRIES[key] for key in keys.split(", ")]
    return textwrap.indent("\n".join(entries), indent)


def documented(target: T) -> T:
    """Fill in the shared entries of a function's or a class's docstring."""
    if target.__doc__:  # python -OO leaves none
        target.__doc__ = _PLACEHOLDER.sub(_entries_for, target.__doc__)
    return target
