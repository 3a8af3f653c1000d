"""What other programs' manuals print for loess and lowess."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .. import analysis, datasets
from .._base.files import installed_file
from .._base.numbers import Floats
from .._model.fitting import fit
from .._smoothing.lowess import lowess
from .._tables.reader import read_table
from .figures import Figure, figures

_AS_SAS: dict[str, Any] = {"surface": "direct", "statistics": "exact"}
_NIST = (
    "20.59302 107.1603 139.7674 174.2630 207.2334 216.6616 220.5445 229.8607 229.8347 229.4301 "
    "226.6045 220.3904 172.3480 163.8417 161.8490 160.3351 160.1920 161.0556 227.3400 227.8985 "
    "231.5586"
)
# By iterations and delta.
LOWESS_PRINTED = {
    (0, 0): "13.659 11.145 8.701 9.722 10.000"
    + " 11.300" * 10
    + " 13.000 6.440 5.596 5.456 18.998",
    (0, 3): "13.659 12.347 11.034 9.722 10.511"
    + " 11.300" * 10
    + " 13.000 6.440 5.596 5.456 18.998",
    (2, 0): "14.811 12.115 8.984 9.676 10.000"
    + " 11.346" * 10
    + " 13.000 6.734 5.744 5.415 18.998",
}


def x_and_y(name: str) -> tuple[Floats, Floats]:
    """Return the two columns of a table that is shipped with the package."""
    x, y = read_table(installed_file("_data", f"{name}.csv"), []).columns.values()
    return x, y


def _nist() -> Iterator[Figure]:
    model = fit(*x_and_y("nist"), neighbours=7, degree=1, surface="direct")
    example = "NIST/SEMATECH e-Handbook of Statistical Methods, 4.1.4.4"
    yield from figures(example, "fit", _NIST, model.fitted_values)


def _netlib() -> Iterator[Figure]:
    for (iterations, delta), printed in LOWESS_PRINTED.items():
        example = f"netlib's lowess, with {iterations} iterations and delta {delta}"
        fitted = lowess(*x_and_y("lowess"), f=0.25, iterations=iterations, delta=delta)
        yield from figures(example, "fit", printed, fitted)


def _sas() -> Iterator[Figure]:
    gas = datasets.gas()
    model = fit(gas.x, gas.y, span=0.6, **_AS_SAS)
    aicc = analysis.compare_smoothers({"": model}).aicc[0]
    yield from figures(
        "gas at span 0.6 (SAS/STAT, PROC LOESS, first example)",
        "rss, trace, AICc, one_delta, two_delta, enp, df, s",
        "1.71852 6.42184 -0.45637 15.12582 14.73089 5.96950 15.53133 0.33707",
        (
            model.rss,
            model.trace,
            aicc,
            model.one_delta,
            model.two_delta,
            model.enp,
            model.df,
            model.s,
        ),
    )
    model = fit(*x_and_y("melanoma"), span="aicc", degree=1, **_AS_SAS)
    yield from figures(
        "melanoma, with the span chosen by AICc (SAS/STAT, PROC LOESS, Getting Started)",
        "neighbours, rss, trace, GCV / n",
        "9 2.03105 8.62243 0.00252",
        (model.span * model.n, model.rss, model.trace, model.rss / (model.n - model.trace) ** 2),
    )


def _r() -> Iterator[Figure]:
    model = fit(*x_and_y("cars"))
    speeds = [5, 15, 25]
    example = "cars (R's example for loess)"
    yield from figures(example, "fit", "7.797353 41.205226 95.324047", model.predict(speeds))
    yield from figures(example, "se", "7.568120 4.709568 8.302014", model.standard_errors(speeds))
    yield from figures(example, "s", "15.29496", [model.s])


def other_figures() -> list[Figure]:
    """Return the figures of NIST's handbook, and of netlib's lowess, SAS and R."""
    return [*_nist(), *_netlib(), *_sas(), *_r()]
