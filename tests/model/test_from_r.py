"""Each row of the table "From R" in docs/migration.md is run, in R and here."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, close, in_r, needs_r, needs_r_package, r_vector, wave

import netlib_loess as nl
from netlib_loess._published.others import x_and_y

PAGE = (ROOT / "docs" / "migration.md").read_text("utf-8")
SECTION = PAGE.partition("## From R\n")[2].partition("\n## ")[0]
ROWS = re.findall(r"^\| `(.+?)` \| `(.+?)` \|", SECTION, re.MULTILINE)
X, Y = wave(60)
D = pd.DataFrame({"x": 10 * X, "y": Y, "g": np.arange(60) % 2})
D["gappy"] = D.y.where(D.index != 4)
D.index = D.index[::-1]  # so that no row of the table can take labels for places
IN_R = f"""
d <- data.frame(x = {r_vector(D.x)}, y = {r_vector(D.y)}, g = 0:1)
d$gappy <- replace(d$y, 5, NA)
x <- d$x; y <- d$y; z <- data.frame(x = c(2, 7))
m <- loess(y ~ x, d); a <- loess(y ~ x, d, span = 1); b <- loess(y ~ x, d, span = 0.4)
numbers <- function(v) {{
  if (inherits(v, "loess")) return(fitted(v))
  if (inherits(v, "anova")) return(c(v$RSS, v[-1, 3], v[-1, 4]))
  if (inherits(v, "ggplot")) return(unlist(layer_data(v)[c("y", "ymin", "ymax")]))
  unlist(v)
}}
"""


def numbers(value):
    if isinstance(value, nl.LoessFit):
        return value.fitted_values
    if isinstance(value, nl.AnovaTable):
        return np.r_[value.RSS, value.F_value[1:], value.Pr_F[1:]]
    if isinstance(value, dict):  # of intervals, by group
        return np.ravel(
            [[getattr(v, k) for v in value.values()] for k in ("fit", "lower", "upper")]
        )
    return np.ravel(value)


def marked(row):
    marks = [needs_r_package("ggplot2")] if "ggplot" in row[0] else []
    return pytest.param(*row, marks=marks, id=row[0][:40])


@needs_r
@pytest.mark.parametrize(("theirs", "ours"), [marked(row) for row in ROWS])
def test_a_row(theirs, ours):
    names = {"np": np, "nl": nl, "d": D, "x": D.x, "y": D.y, "z": {"x": [2, 7]}}
    names |= {k: nl.fit("y ~ x", data=D, span=s) for k, s in zip("mab", (0.75, 1, 0.4))}
    library = "library(ggplot2)\n" if "ggplot" in theirs else ""
    close(numbers(eval(ours, names)), in_r(f"{library}{IN_R}numbers({theirs})"), 1e-8)


def test_the_table_has_its_rows():
    calls = " ".join(theirs for theirs, _ in ROWS)
    for word in [
        "subset",
        "na.omit",
        "na.exclude",
        "loess.control",
        "update",
        "se",
        "loess.smooth",
        "lowess",
        "anova",
    ]:
        assert word in calls
    assert "geom_smooth" in calls and len(ROWS) == SECTION.count("\n| `")


@needs_r
def test_scatter_smooth_draws_the_curve_of_loess_smooth():
    drawn = in_r(
        IN_R + "pdf(NULL); dev.control('enable'); scatter.smooth(x, y)\n"
        "calls <- recordPlot()[[1]]; calls[[length(calls)]][[2]][[2]]$y"
    )
    close(drawn, in_r(IN_R + "loess.smooth(x, y)$y"))


MODEL = nl.fit(X, Y)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nl.fit(X, Y, subset=X > 0.5), "Select the rows first"),
        (lambda: nl.fit(X, Y, control={}), "options one by one"),
        (lambda: nl.fit(formula="y ~ x", data=D), "formula first"),
        (lambda: nl.fit(X, Y, method="loess"), "Leave it out"),
        (lambda: nl.fit(X, Y, model=True), "every fit keeps its data"),
        (lambda: nl.anova(MODEL, MODEL, test="F"), "always an F test"),
        (lambda: nl.smooth(X, Y, control={}), "options one by one"),
        (lambda: nl.analysis.additive(X, Y, subset=X > 0.5), "Select the rows first"),
        (lambda: MODEL.predict(X, se=True), "standard_errors"),
        (lambda: MODEL.predict(newdata=X), "points="),
        (lambda: MODEL.interval(X, level=0.9), "coverage="),
        (lambda: nl.analysis.least_squares(X, Y).predict(newdata=X), "points="),
        (lambda: nl.lowess(X, Y, iter=0), "iterations="),
    ],
)
def test_r_s_keywords_are_told_ours(call, words):
    with pytest.raises(nl.LoessError, match=words) as caught:
        call()
    assert isinstance(caught.value, TypeError)


def test_other_unknown_keywords_get_python_s_error():
    with pytest.raises(TypeError, match="unexpected keyword argument 'colour'"):
        nl.fit(X, Y, colour=1)


CARS = [
    nl.fit(*x_and_y("cars"), **options) for options in ({"span": 1, "degree": 1}, {}, {"span": 0.4})
]


def test_r_s_table_for_cars():
    assert str(nl.anova(*CARS)).split()[:23] == [
        *[
            "Analysis",
            "of",
            "Variance:",
            "denominator",
            "df",
            "40.44",
            "ENP",
            "RSS",
            "F-value",
            "Pr(>F)",
        ],
        *["[1,]", "2.31", "11069.5", "[2,]", "4.78", "10363.7", "1.1478", "0.3488"],
        *["[3,]", "8.27", "8535.9", "1.9870", "0.1353"],
    ]


def test_the_corrected_p_values_are_those_of_pairs():
    table, last = nl.anova(*CARS), nl.anova(*CARS[1:])
    assert isinstance(last, nl.AnovaStruct)
    close([table.F_value[2], table.Pr_F_corrected[2]], [last.F_value, last.Pr_F])
    close(nl.anova(*CARS[1:], table=True).Pr_F, [np.nan, last.Pr_F])
    assert list(table.to_frame())[:2] == ["ENP", "RSS"]


def test_a_p_value_of_r_that_misleads_is_named():
    fits = [nl.fit(*x_and_y("cars"), span=span) for span in (1, 0.6, 0.5)]
    with pytest.warns(nl.ComparisonWarning, match="Use Pr_F_corrected"):
        nl.anova(*fits)


def test_the_figures_of_r_s_summary(capsys):
    assert "Trace of smoother matrix: 5.24 (enp 4.78)" in CARS[1].summary()
    nl.loess_summary(CARS[1].__loess_struct__())
    assert CARS[1].summary().endswith(capsys.readouterr().out.rstrip())
