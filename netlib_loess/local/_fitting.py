"""``local.fit``: reads and checks a local model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeVar

import numpy as np

from .._base.choices import Kernel, Missing
from .._base.docstrings import documented
from .._base.messages import LoessError, SpanError, check_choice
from .._base.numbers import Floats, Whole, as_count, as_flag, as_real
from .._binding.context import Call, Progress
from .._inputs.data import Data
from .._inputs.gathering import Regressors, gather
from .._inputs.reading import read
from .._inputs.records import by_name
from .._inputs.values import Values
from ._local_fit import LocalFit
from ._problem import KERNELS, Problem, term_table

T = TypeVar("T")
_DEFAULT_FRACTION = 0.7
_DEFAULT_CUT = 0.8
_MAX_DEGREE = 3
_MAX_CIRCULAR_DEGREE = 2
_MAX_PREDICTORS = 8


def _each(
    value: Any, name: str, names: tuple[str, ...], default: T, check: Callable[[Any, str], T]
) -> list[T]:
    """Return a value for each coefficient function: from one for all, a sequence, or a mapping."""
    value = by_name(value) or value
    if isinstance(value, Mapping) and set(value) <= set(names):
        value = [value.get(function, default) for function in names]
    if np.iterable(value) and not isinstance(value, str):
        values = list(value)
    else:
        values = [value] * len(names)
    if len(values) != len(names) or isinstance(value, Mapping):
        raise LoessError(
            f"{name} is {value!r}. Pass one value, or one for each of {', '.join(names)}."
        )
    return [check(item, name) for item in values]


def _scales(scale: Any, rows: Data) -> Floats:
    """Return what each predictor is divided by before distances are taken, (p,)."""
    x = rows.x
    if x.shape[1] > _MAX_PREDICTORS:
        raise LoessError(f"x has {x.shape[1]} columns. Use at most {_MAX_PREDICTORS}.", 101)
    is_constant = np.ptp(x, axis=0) == 0
    if is_constant.any():
        name = rows.schema.names[is_constant.argmax()]
        raise LoessError(f"x is constant in column {name!r}. Remove that column.")
    if scale is None or isinstance(scale, str):
        if check_choice("scale", scale or "none", ("none", "sd")) == "sd":
            return x.std(0, ddof=1)
        rows.schema.warn_of_unit_clash("pass scale")
        return np.ones(x.shape[1])
    variables = rows.schema.variables
    named = by_name(scale)
    if named:
        each = [read(named.get(v.name, np.nan), "scale") for v in variables]
    elif isinstance(scale, (list, tuple)):  # its items may differ in unit
        each = [read(item, "scale") for item in scale]
    else:
        whole = read(scale, "scale")
        if whole.array.ndim:
            each = [Values("scale", np.asarray(item), unit=whole.unit) for item in whole.array]
        else:
            each = [whole] * len(variables)
    given = np.array([variable.lengths(item) for variable, item in zip(variables, each)])
    is_one_each = len(each) == x.shape[1] and given.ndim == 1
    if not is_one_each or not ((given > 0) & np.isfinite(given)).all():
        raise LoessError(f"scale is {scale!r}. Use None, 'sd', or a positive number per predictor.")
    return given


def _positive(value: object, name: str) -> float | None:
    """Return a positive number as a float, and None as it is."""
    if value is None:
        return None
    number = as_real(value, name)
    if not 0 < number <= 1e50:
        raise LoessError(f"{name} is {value}. Use a positive number.")
    return number


def _tree_cut(
    surface: str, cut: object, regressors: Regressors, period: float | None, radius: Any
) -> float | None:
    """Return the tree's cut, or None for a direct surface. Refuse what a tree cannot serve."""
    checked = _positive(as_real(cut, "cut"), "cut")
    if check_choice("surface", surface, ("direct", "tree")) == "direct":
        if checked != _DEFAULT_CUT:
            raise LoessError("cut is for the tree. Pass surface='tree', or leave cut out.")
        return None
    unserved = {
        "z": regressors.schema is not None,
        "period": period is not None,
        "a radius per point": radius is not None and read(radius, "radius").array.ndim > 0,
    }
    for option, is_given in unserved.items():
        if is_given:
            raise LoessError(f"The tree cannot serve {option}. Use surface='direct'.")
    return checked


@documented
def fit(
    x: Any,
    y: Any = None,
    z: Any = None,
    *,
    data: Any = None,
    weights: Any = None,
    intercept: bool = True,
    fraction: float | None = None,
    radius: Any = None,
    kernel: Kernel = "tricube",
    product: bool = False,
    period: float | None = None,
    scale: Any = None,
    degree: Any = 2,
    cross_products: Any = True,
    surface: Literal["direct", "tree"] = "direct",
    cut: float = _DEFAULT_CUT,
    points: Any = None,
    missing: Missing = "raise",
    threads: Whole | None = None,
    progress: Progress | None = None,
) -> LocalFit:
    """Fit a local regression with a choice of kernel and bandwidth, or with varying coefficients.

    Without `z` the model is a smooth function of `x`, as in Loader's LOCFIT. With `z` it is linear
    in z, and each coefficient is a smooth function of `x`, as in Nielsen's LFLM. In a formula that
    is written ``"y ~ z1 + z2 | x"``.

    Parameters
    ----------
    {x, y}
    z : array-like, frame, str or list of str, optional
        The columns whose coefficients vary with `x`. By default there are none.
    {data, weights}
    intercept : bool, default True
        Whether the model has a function of `x` alone, beside the terms of `z`.
    fraction : float, optional
        The share of the rows within the bandwidth at each point. A larger share gives a smoother
        fit. The default is 0.7, unless `radius` is given.
    radius : float, duration, quantity or array-like, optional
        A fixed bandwidth, or one for each fitting point. With `fraction` too, the larger holds. A
        number is in the units of `x` over `scale`; a duration or a quantity is a length of `x`.
        With `period`, a number is a chord of the unit circle, and gets a warning that says so.
    kernel : str, default "tricube"
        How a row's weight falls with its distance. "tricube", "rectangular", "triangular",
        "epanechnikov", "bisquare" and "triweight" end at the bandwidth. "gaussian",
        "standard_gaussian" and "exponential" never do.
    product : bool, default False
        Whether a row's weight is a product of one for each predictor, in place of one for its
        distance. Neighbours are then ranked by their largest offset.
    period : float, duration or quantity, optional
        The period of a circular predictor, such as 24 for the hour of the day. Distance is then the
        chord on the unit circle. Degree 1 adds the sine of the angle, and degree 2 its cosine.
    scale : {None, "sd"}, array-like or mapping, default None
        What to divide each predictor by before distances are taken: nothing, its standard
        deviation, or a given length. A mapping must name every predictor.
    degree : int, list or mapping, default 2
        The degree of the local polynomial, from 0 to 3; or one for each coefficient function.
    cross_products : bool, list or mapping, default True
        Whether products of different predictors are terms; or a flag for each coefficient function.
    surface : {"direct", "tree"}, default "direct"
        With ``"direct"`` there is a local fit at every point. With ``"tree"`` there are a few, and
        the rest is interpolated as LOCFIT does. The tree takes no `z` and no `period`.
    cut : float, default 0.8
        The widest that a cell of the tree may be, in bandwidths. Less is closer to the direct fit.
    points : array-like, frame or mapping, optional
        The fitting points, which ``estimates`` is for; by default, the data. On large data, a few
        points save the time of a fit at every row.
    {missing, threads, progress}

    Returns
    -------
    LocalFit
        The fit, with its coefficient functions in ``estimates``.

    Raises
    ------
    {LoessError}

    Warns
    -----
    {RankWarning}
    PoorFitWarning
        If a tree's surface swings far beyond every y.

    References
    ----------
    C. Loader (1999), *Local Regression and Likelihood*.

    H. A. Nielsen (1997), *LFLM*, IMM technical report 22.

    Examples
    --------
    >>> from netlib_loess import datasets, local
    >>> ethanol = datasets.ethanol().columns
    >>> local.fit("NOx ~ E", data=ethanol, fraction=0.5).predict([0.6, 0.8, 1.0]).round(4)
    array([0.7231, 2.758 , 3.0868])

    The slope of NOx in C, at two values of E:

    >>> model = local.fit("NOx ~ C | E", data=ethanol, fraction=0.5)
    >>> model.at([0.7, 1.1]).coefficients[:, 1].round(3)
    array([0.098, 0.012])
    """
    given = gather(x, y, weights=weights, data=data, missing=missing, z=z, takes_z=True)
    rows = given.data.copy()
    keeps_intercept = as_flag(intercept, "intercept")
    products = tuple(each for each in given.regressors.products if each or keeps_intercept)
    if not products:
        raise LoessError("The model has neither an intercept nor z. Keep one of them.")
    regressors = Regressors(given.regressors.schema, products)
    variables_of_z = given.z
    if variables_of_z is None:
        variables_of_z = np.empty((len(rows.x), 0))
    design = regressors.design(variables_of_z)
    if regressors.schema:
        for variable in regressors.schema.variables:
            variable.warn_if_in_seconds(
                "A coefficient is per unit of z", "Pass z as a number of days"
            )
    degrees = _each(degree, "degree", regressors.names, 2, as_count)
    crosses = _each(cross_products, "cross_products", regressors.names, True, as_flag)
    if period is not None:
        period = _positive(rows.schema.variables[0].lengths(read(period, "period")), "period")
    if max(degrees) > _MAX_DEGREE or (period and max(degrees) > _MAX_CIRCULAR_DEGREE):
        raise LoessError(f"degree is {max(degrees)}. Use at most 3, or 2 with a period.")
    if period and (rows.x.shape[1] > 1 or scale is not None):
        raise LoessError("period is for one predictor, without scale. Leave one of them out.")
    scales = _scales(scale, rows)
    if fraction is None and radius is None:
        fraction = _DEFAULT_FRACTION
    model = Problem(
        data=rows,
        regressors=regressors,
        z=design,
        kernel=check_choice("kernel", kernel, KERNELS),
        product=as_flag(product, "product"),
        period=period,
        fraction=_positive(fraction, "fraction"),
        scale=scales,
        terms=term_table(len(scales), degrees, crosses, circular=period is not None),
        cut=_tree_cut(surface, cut, regressors, period, radius),
    )
    if radius is None and not model.neighbours:
        raise SpanError(
            f"A fraction of {model.fraction:g} of {len(rows.y)} rows is no row. Use a larger one.",
            104,
        )
    return LocalFit(model, points, radius, Call(threads, progress))
