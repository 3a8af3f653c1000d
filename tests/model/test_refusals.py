"""Each mistake in a call gets an error that names its cause. A line has some of its words."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import cloud, fitted, needs_skmisc, set_up, wave
from matplotlib.figure import Figure

import netlib_loess as nl
from netlib_loess import analysis, local, original, plots, ports
from netlib_loess.compat import skmisc

X, Y = wave(40)
TABLE = {"x": X, "y": Y, "z": np.cos(9 * X)}
PLANE, SPACE = cloud(60, 2), cloud(80, 3)
CURVE, SURFACE = nl.fit(X, Y), nl.fit(*PLANE)
GRID = {"x0": [[0.4], [0.5]], "x1": [[0.4, 0.5, 0.6]]}
HALVES = np.arange(40) // 20


def exact():
    return analysis.least_squares(X[:3], Y[:3], degree=2)


def axes():
    return Figure().add_subplot()


OF_DATA = {
    "y is missing": lambda: nl.fit(X),
    "names the response itself": lambda: nl.fit("y ~ x", Y, data=TABLE),
    "names z itself": lambda: local.fit("y ~ z | x", z=X, data=TABLE),
    "more than one |": lambda: local.fit("y ~ z | x | x", data=TABLE),
    "Every row has a missing": lambda: nl.fit(X, Y * np.nan, missing="drop"),
    "have no rows": lambda: nl.fit([], []),
    "x has no columns": lambda: nl.fit({}, Y),
    "y has no columns": lambda: nl.fit(X, {}),
    "not a regular array": lambda: nl.fit([[1, 2], [3]], [1, 2]),
    "has 39 values": lambda: nl.fit({"a": X, "b": X[1:]}, Y),
    "y holds dates": lambda: nl.fit(X, np.arange(40).astype("M8[D]")),
    "Pass its .columns": lambda: nl.fit("NOx ~ E", data=nl.datasets.gas()),
    "no field 'spn'. Did you mean 'span'": lambda: nl.smooth(X, Y, spn=1),
    "progress is 1": lambda: nl.fit(X, Y, progress=1),
    "by has no columns": lambda: nl.smooth(X, Y, by=[]),
    "as labels": lambda: nl.smooth(X, Y, by=pd.Series([{}] * 40)),
    "Give them one shape": lambda: nl.smooth(X, np.c_[Y, Y], weights=np.ones((40, 3))),
    "Pass some data": lambda: nl.smooth(X, np.ones((40, 0))),
    "axis is None": lambda: nl.smooth(X, Y, axis=None),
    "Pass the fit's 2": lambda: SURFACE.predict({"a": [0.5], "b": [0.5], "c": [0.5]}),
    "weights has shape (4,)": lambda: SURFACE.interval(GRID, weights=np.ones(4)),
    "weights must be positive": lambda: CURVE.interval([0.5], kind="prediction", weights=0),
    "galaxy data are not shipped": nl.datasets.galaxy,
}
OF_THE_FIVE_CALLS = {
    "lo is a str": lambda: nl.loess("lo"),
    "one is a str": lambda: nl.anova("lo", CURVE),
    "use analysis.f_test": lambda: nl.anova(analysis.least_squares(X, Y), CURVE),
    "pre is a list": lambda: nl.pointwise([1.0]),
    "need 80 values": lambda: nl.loess_setup(X, Y, 40, 2),
    "newdata is empty": lambda: skmisc.loess(X, Y).predict([]),
    "alpha is 2": lambda: skmisc.loess(X, Y).predict([0.5], True).confidence(2),
    "a finite number": lambda: skmisc.loess(X, Y, iterations=np.inf),
}
OF_ANALYSES = {
    "is constant. Remove it": lambda: analysis.additive(np.c_[X, 0 * X], Y, linear=1),
    "alternative leaves no": lambda: analysis.f_test(analysis.least_squares(X[:3], Y[:3]), exact()),
    "reference leaves no": lambda: analysis.compare_smoothers({"exact": exact()}),
    "Pass a dict": lambda: analysis.compare_smoothers([CURVE]),
    "given by spans": lambda: analysis.compare_spans(X, Y, span=0.5),
    "progress is 3": lambda: analysis.compare_spans(X, Y, progress=3),
    "cannot be robust": lambda: analysis.additive(X, Y, linear=0, family="symmetric"),
    "no field 'spam'": lambda: analysis.additive(X, Y, linear=0, spam=1),
    "levels is missing": lambda: analysis.by_level(X, Y),
    "Use at most 8": lambda: local.fit(*cloud(30, 9)),
    "Remove that column": lambda: local.fit(np.c_[X, 0 * X], Y),
    "period is for one": lambda: local.fit(*PLANE, period=1),
    "needs z at the points": lambda: local.fit("y ~ z | x", data=TABLE).predict({"x": [0.5]}),
    "lie in a plane": lambda: local.fit(np.c_[X, X], Y, degree=0).grid(hull=True),
}
OF_PLOTS = {
    "cannot be drawn. Pass": lambda: plots.curve("fit"),
    "cannot show a LoessFit": lambda: plots.interaction(CURVE),
    "is of a loess fit": lambda: plots.slope(analysis.least_squares(X, Y)),
    "needs 3D axes": lambda: plots.perspective(SURFACE, axes()),
    "has a tree to draw": lambda: plots.kd_tree(nl.fit(X, Y, surface="direct"), axes()),
    "needs several panels": lambda: nl.fit(*SPACE).plot(axes()),
    "need a panel each": lambda: analysis.by_level(X, Y, HALVES).plot(axes()),
    "no range of the predictor": lambda: plots.interaction(analysis.by_level(X, Y, HALVES)),
    "over two predictors": lambda: local.fit(*SPACE).plot(),
    "overlap is 1": lambda: plots.equal_count_intervals(X, overlap=1),
    "one per given variable": lambda: plots.coplot(X, Y, X, number=[2, 3]),
    "one column each": lambda: plots.coplot(np.c_[X, X], Y, X),
    "different predictors": lambda: plots.surface_coplot(SURFACE, 0, 0),
}
OF_THE_REFEREE = {
    "tolerance is -1": lambda: ports.verify("self", tolerance=-1),
    "progress is 4": lambda: ports.verify("self", progress=4),
    "timeout is 0": lambda: ports.verify("self", timeout=0),
    "tuple of another length": lambda: ports.verify("self", cases=(X,)),
    "Both cases and random": lambda: ports.verify("self", cases=(X, Y), random=1),
    "Use a part": lambda: ports.verify("self", cases=wave(20_001)),
}
MISTAKES = OF_DATA | OF_THE_FIVE_CALLS | OF_ANALYSES | OF_PLOTS | OF_THE_REFEREE


def message_of(call):
    with pytest.raises(nl.LoessError) as raised:
        call()
    return str(raised.value)


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_named(words):
    assert words in message_of(MISTAKES[words])


@needs_skmisc
def test_what_the_original_code_cannot_take():
    lo = fitted(X, Y, calls=original)
    pre = original.predict([0.5], lo, se=True)
    assert "cannot be copied" in message_of(lambda: pickle.dumps(lo))
    assert "not from original.loess_setup" in message_of(lambda: original.loess(set_up(X, Y)))
    assert "below 0.5" in message_of(lambda: original.pointwise(pre, 0.4))
    ours = nl.predict([0.5], fitted(X, Y), se=True)
    assert "not from original.predict" in message_of(lambda: original.pointwise(ours))


@pytest.mark.parametrize(
    ("words", "more"),
    [
        ("named twice", ["--weights", "y"]),
        ("Only the table can go", ["--save", "-"]),
        ("not a workbook", ["--sheet", "1"]),
        ("not a list of lines", ["--skip-lines", "first"]),
        ("use one sign", ["--delimiter", "commas"]),
    ],
)
def test_a_mistake_on_the_command_line_is_named(words, more, refusal):
    pd.DataFrame(TABLE).to_csv("table.csv", index=False)
    assert words in refusal("fit", "table.csv", "--response", "y", "--predictors", "x", *more)


@pytest.mark.parametrize(
    ("x", "span", "code"),
    [
        (np.arange(60), 0.01, 104),
        (np.arange(60), 0.02, 121),
        (np.ones(60), 0.75, 121),
        (np.c_[np.arange(60), np.ones(60)], 0.75, 1004),
    ],
)
def test_the_codes_of_empty_neighbourhoods_and_constant_columns_in_edition_r(x, span, code):
    with pytest.raises(nl.LoessError) as caught:
        nl.fit(x, np.sin(np.arange(60)), span=span)
    assert caught.value.code == code
