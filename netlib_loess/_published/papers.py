"""The published figures of Cleveland and Devlin (1988) and of Loader (1999)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import analysis, datasets, local
from .._model.fitting import fit
from .figures import Figure, figures
from .others import other_figures

_EXACT: dict[str, Any] = {"surface": "direct", "statistics": "exact"}


def _air() -> Iterator[Figure]:
    air = datasets.air()
    deviations = air.x.std(0, ddof=1)
    model = fit(air.x / deviations, air.y, span=0.8, normalize=False, **_EXACT)
    test = analysis.nonlinearity_test(model, degree=2)
    found = (test.s, test.F_value, test.dfn, test.dfd, test.Pr_F)
    example = "air, against the least-squares quadratic (1988, 9.4)"
    yield from figures(example, "s, F_value, dfn, dfd, Pr_F", "0.43 2.10 19.2 89.0 0.011", found)
    limits = model.interval([[222, 92, 8.6], [137, 86, 11.5]] / deviations)
    for day, printed, ends in zip((10, 11), ("68 97", "34 57"), zip(limits.lower, limits.upper)):
        example = f"air, 95% limits for ozone on 1973-08-{day} (1988, 5)"
        ozone = np.power(ends, 3)  # the response is its cube root
        yield from figures(example, "lower, upper", printed, ozone)


def _rubber() -> Iterator[Figure]:
    rubber = datasets.rubber()
    x = np.delete(rubber.x, 18, axis=0)
    y = np.delete(rubber.y, 18)
    # The paper's f = 0.75 of 29 rows is rounded to 22, where loess rounds down.
    model = analysis.additive(x, y, linear=0, span=22 / 29, degree=1, **_EXACT)
    example = "rubber, additive against linear (1988, 9.4)"
    yield from figures(example, "Pr_F", "0.00256", [analysis.nonlinearity_test(model).Pr_F])


def _ethanol() -> Iterator[Figure]:
    ethanol = datasets.ethanol()
    table = analysis.compare_spans(ethanol.columns["E"], ethanol.y, [0.5], **_EXACT)
    found = (table.cv[0], table.trace[0], table.enp[0])
    example = "ethanol, NOx on E at span 0.5 (Loader 1999, 3; traces from R's locfit)"
    yield from figures(
        example, "leave-one-out CV, tr L, tr L'L", "0.1171337 6.889239 6.356585", found
    )


def _ethanol_tree() -> Iterator[Figure]:
    ethanol = datasets.ethanol()
    model = local.fit(ethanol.columns["E"], ethanol.y, fraction=0.5, surface="tree")
    example = "ethanol, NOx on E by LOCFIT's tree (Loader 1999, 3)"
    fits = model.predict([0.6, 0.8, 1.0])
    yield from figures(example, "fit", "0.7239408 2.7544413 3.1183651", fits)
    gcv = model.n * model.rss / (model.n - model.trace) ** 2
    found = (model.enp, model.s, -model.rss / 2, gcv)
    yield from figures(example, "nu2, s, -RSS/2, GCV", "6.485 0.336 -4.53376 0.1216522", found)
    e = model.residuals
    influence = model.influence()
    scores = [float(np.mean(v**2)) for v in (e / (1 - influence), e * (1 + influence))]
    yield from figures(example, "CV by influence, its first order", "0.1190185 0.1177989", scores)


def paper_figures() -> list[Figure]:
    """Return the figures of the two sources, and then those of other programs' manuals."""
    return [*_air(), *_rubber(), *_ethanol(), *_ethanol_tree(), *other_figures()]
