"""docs/migration.md: the R column. tools/record_numbers.R has the calls that gave the numbers."""

import numpy as np
import pytest
from helpers import close, in_r, needs_r, r_vector, wave

import netlib_loess as nl
from netlib_loess._published.others import x_and_y

ROW = np.arange(1, 61)
A, B = ROW / 60, 5 * np.cos(ROW**2.0)
DATA = {"a": A, "b": B, "w": 1 + ROW % 3, "y": wave(60)[1] + 0.1 * B}
POINTS = {"a": [0.3, 0.7], "b": [-1, 2]}
CONDITIONAL = {"parametric": "a", "drop_square": "a"}
OPTIONS = {
    "plain": {},
    "span": {"span": 0.5},
    "enp": {"enp_target": 8},
    "enp linear": {"enp_target": 8, "degree": 1},
    "enp dropped": {"enp_target": 10, **CONDITIONAL},
    "weights": {"weights": "w"},
    "robust": {"family": "symmetric"},
    "conditional": CONDITIONAL,
    "missing": {"missing": "drop", "data": DATA | {"y": np.where(ROW == 2, np.nan, DATA["y"])}},
}
# For m <- loess(y ~ a + b, d, ...) and p <- predict(m, z, se = TRUE): fitted(m)[5], m$s,
# p$fit[1], p$se.fit[1], and p$fit[2] + qt(0.975, p$df) * p$se.fit[2].
FROM_R = {
    "plain": [0.920988756073, 0.316026165837, 0.652706479604, 0.103850303178, -0.306667156427],
    "span": [0.905531756864, 0.247450090986, 0.700846349101, 0.102083648635, -0.434908225317],
    "enp": [1.02524295625, 0.344316122, 0.574111487586, 0.0989545497286, -0.226621243107],
    "enp linear": [1.08048881956, 0.348683634521, 0.523731276349, 0.086702501386, -0.268459596492],
    "enp dropped": [1.34614117385, 0.470249495845, 0.273667944387, 0.174219474115, 0.0764534100349],
    "weights": [0.909052747925, 0.43813801064, 0.683721616641, 0.104891275709, -0.336363407784],
    "robust": [0.937050356947, 0.305755735668, 0.605697935585, 0.100475306414, -0.262172488649],
    "conditional": [1.25834082126, 0.467486068212, 0.276662770105, 0.147456619278, 0.0243171913563],
    "missing": [0.919360282789, 0.308984590071, 0.62942720687, 0.0985088376425, -0.334137781693],
}


@pytest.mark.parametrize("row", OPTIONS)
def test_the_same_numbers_as_r(row):
    m = nl.fit("y ~ a + b", **{"data": DATA} | OPTIONS[row])
    at_points = (
        m.predict(POINTS)[0],
        m.standard_errors(POINTS)[0],
        m.interval(POINTS, 0.95).upper[1],
    )
    close([m.fitted_values[4], m.s, *at_points], FROM_R[row], 1e-9)


@pytest.mark.parametrize("edition", ["1992", "2006", "r"])
def test_anova_follows_the_1992_formula_in_every_edition(edition):
    null, full = (nl.fit(*wave(60), span=span, edition=edition) for span in (1, 0.4))
    test, first = nl.anova(null, full), null.one_delta - full.one_delta
    drop = null.s**2 * null.one_delta - full.s**2 * full.one_delta
    close(test.F_value, drop / first / full.s**2)
    close(test.dfn, first**2 / (null.two_delta - full.two_delta))
    close(test.dfd, full.one_delta**2 / full.two_delta)


def test_sas_interpolates_otherwise():
    model = nl.fit(*x_and_y("enso"), span=0.22321, degree=1)
    assert round(model.rss, 2) == 1648.65


@needs_r
def test_anova_is_that_of_r():
    x, y = wave(60)
    fits = f"x <- {r_vector(x)}; y <- {r_vector(y)}; m <- loess(y ~ x, span = 0.4)"
    test = nl.anova(nl.fit(x, y, span=0.9), nl.fit(x, y, span=0.4))
    close([test.F_value, test.Pr_F], in_r(f"{fits}; anova(loess(y ~ x, span = 0.9), m)[2, 3:4]"))


@needs_r
def test_r_drops_missing_rows_and_fit_only_on_request():
    x, y = wave(30)
    theirs = in_r(f"x <- {r_vector(x)}; y <- {r_vector(y)}; y[4] <- NA; loess(y ~ x)$s")
    y[3] = np.nan
    close([nl.fit(x, y, missing="drop").s], theirs)
    with pytest.raises(nl.LoessError, match="row 3"):
        nl.fit(x, y)
