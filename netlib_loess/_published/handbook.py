"""Every example of the 1992 handbook, through the five calls."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import astuple, replace

from .. import datasets
from .._binding.five_calls import anova, loess, loess_setup, pointwise, predict
from .._binding.structs import LoessStruct
from .figures import Figure, figures

_LINEAR_IN_FIRST = {"parametric": [True], "drop_square": [True]}
_GAS_POINTS = [0.665, 0.7581667, 0.8513333, 0.9445, 1.0376667, 1.1308333, 1.224]


def _fit(data: datasets.Dataset, edition: str, **model: object) -> LoessStruct:
    """Return a struct that is fitted to the data with these fields of its ``model``."""
    lo = loess_setup(data.x, data.y)
    lo.control.edition = edition
    for name, value in model.items():
        setattr(lo.model, name, value)
    loess(lo)
    return lo


def _summary(example: str, lo: LoessStruct, printed: str) -> Iterator[Figure]:
    return figures(example, "n, enp, s", printed, (lo.in_.n, lo.out.enp, lo.out.s))


def _anova(example: str, one: LoessStruct, two: LoessStruct, printed: str) -> Iterator[Figure]:
    return figures(example, "dfn, dfd, F_value, Pr_F", printed, astuple(anova(one, two)))


def _madeup(data: datasets.Dataset, edition: str) -> Iterator[Figure]:
    lo = _fit(data, edition, span=0.5)
    yield from _summary("madeup, span 0.5", lo, "100 14.9 0.9693")
    at = predict([[-2.5, 0], [0.0, 0], [2.5, 0]], lo).fit
    yield from figures("madeup at three points", "fit", "8.15678 14.4936 14.8541", at)
    pre = predict([[-0.5, 0], [0.5, 0]], lo, se=True)
    ci = pointwise(pre, 0.99)
    example = "madeup at two points, with 99% limits"
    yield from figures(example, "fit", "14.4918 14.3897", pre.fit)
    yield from figures(example, "se_fit", "0.276746 0.278009", pre.se_fit)
    scale = (pre.residual_scale, pre.df)
    yield from figures(example, "residual_scale, df", "0.969302 81.23189", scale)
    yield from figures(example, "upper", "15.2218 15.1230", ci.upper)
    yield from figures(example, "lower", "13.7618 13.6564", ci.lower)
    null = _fit(data, edition, span=0.75)
    *first, last = _anova(
        "madeup, span 0.75 against 0.5", null, lo, "6.45034 81.2319 2.85933 0.0121449"
    )
    yield from (*first, replace(last, slack=1))  # the shipped data have six decimals
    for family, printed in (("gaussian", "100 6.9 1.4804"), ("symmetric", "100 6.9 1.0868")):
        new = _fit(data, edition, span=0.8, family=family, **_LINEAR_IN_FIRST)
        yield from _summary(f"madeup_new, {family}", new, printed)


def _gas(data: datasets.Dataset, edition: str) -> Iterator[Figure]:
    lo = _fit(data, edition, span=2 / 3)
    null = _fit(data, edition, span=1)
    yield from _summary("gas, span 2/3", lo, "22 5.5 0.3404")
    at = predict([0.665, 0.949, 1.224], lo).fit
    yield from figures("gas at three points", "fit", "1.19641 5.06875 0.523682", at)
    ci = pointwise(predict(_GAS_POINTS, lo, se=True), 0.99)
    for name, printed in (
        ("upper", "1.98562 4.10981 5.48023 5.56651 3.52761 1.71062 1.47205"),
        ("fit", "1.19641 3.67950 5.05571 5.13526 3.14366 1.19693 0.523682"),
        ("lower", "0.407208 3.24919 4.63119 4.70401 2.75970 0.683247 -0.424684"),
    ):
        yield from figures("gas at seven points, with 99% limits", name, printed, getattr(ci, name))
    yield from _summary("gas_null, span 1", null, "22 3.5 0.5197")
    yield from _anova("gas_null against gas", null, lo, "2.5531 15.663 10.1397 0.000860102")


def _numbers_after(label: str, count: int, text: str) -> list[float]:
    """Return the ``count`` numbers that follow a label in the text, or NaN if there are none."""
    match = re.search(re.escape(label) + r" (\S+)" * count, text)
    if match is None:
        return [math.nan] * count
    return [float(number) for number in match.groups()]


def _ethanol(data: datasets.Dataset, edition: str) -> Iterator[Figure]:
    yield from _summary("ethanol, span 0.5", _fit(data, edition, span=0.5), "88 13.0 0.2599")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lo = _fit(data, edition, span=0.25)
    yield from _summary("ethanol, span 0.25", lo, "88 21.6 0.1761")
    text = "\n".join(str(warning.message) for warning in caught)
    for label, printed in (
        ("pseudoinverse used at", "2.1375 5.7452"),
        ("neighborhood radius", "1.0379"),
        ("singularities as well.", "2.893"),
    ):
        found = _numbers_after(label, len(printed.split()), text)
        yield from figures("ethanol, span 0.25: its warning", label, printed, found)
    for span, printed in ((0.25, "88 18.2 0.1808"), (0.5, "88 9.2 0.1842")):
        lo = _fit(data, edition, span=span, **_LINEAR_IN_FIRST)
        yield from _summary(f"ethanol_cp, span {span}", lo, printed)
    at = predict([[7.5, 0.6], [9, 0.8], [12, 1.0], [15, 0.8], [18, 0.6]], lo).fit
    printed = "0.281582 2.59714 3.06672 3.25558 1.06378"
    yield from figures("ethanol_cp at five points", "fit", printed, at)


def handbook_figures(edition: str = "1992", galaxy: datasets.Dataset | None = None) -> list[Figure]:
    """Return the figures of every example. That of the galaxy needs its data."""
    found = [
        *_madeup(datasets.madeup(), edition),
        *_gas(datasets.gas(), edition),
        *_ethanol(datasets.ethanol(), edition),
        *_summary("air, span 0.8", _fit(datasets.air(), edition, span=0.8), "111 15.6 0.4329"),
    ]
    if galaxy is not None:
        lo = _fit(galaxy, edition, span=0.35, normalize=False, family="symmetric")
        found += _summary("galaxy, span 0.35, symmetric", lo, "323 19.6 12.1139")
    return found
