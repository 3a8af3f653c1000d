"""docs/messages.md: each code's class and first words, and the warnings."""

import numpy as np
import pytest
from helpers import cloud, counts, fitted, set_up, wave

import netlib_loess as nl

X, Y = wave(30)
ERRORS = [
    (104, nl.SpanError, "span too small.", (X, Y), {"span": 0.1}),
    (
        120,
        nl.SpanError,
        "zero-width neighborhood.",
        counts(400, 0, 0),
        {"span": 0.3, "surface": "direct"},
    ),
    (121, nl.SpanError, "all data on boundary of neighborhood.", counts(400, 0, 0), {"span": 0.3}),
    (
        1001,
        nl.LoessError,
        "Specified the square of a factor predictor",
        cloud(60, 2),
        {"degree": 1, "drop_square": [1]},
    ),
    (1002, nl.LoessError, "Specified the square of a predictor", (X, Y), {"drop_square": [1]}),
    (
        1003,
        nl.LoessError,
        "Specified parametric for all predictors",
        cloud(60, 2),
        {"parametric": [1, 1]},
    ),
]


@pytest.mark.parametrize(("code", "kind", "start", "data", "options"), ERRORS)
def test_errors(code, kind, start, data, options):
    with pytest.raises(kind) as caught:
        fitted(*data, **options)
    assert caught.value.code == code and str(caught.value).startswith(start)
    assert str(caught.value).partition("\n")[2], "the cause and the cure follow the 1992 text"


def test_no_fit_is_1005():
    with pytest.raises(nl.NotFittedError) as caught:
        nl.predict(X, set_up(X, Y))
    assert caught.value.code == 1005


@pytest.mark.parametrize(
    ("kind", "start", "options"),
    [
        (nl.SmallSpanWarning, "span too small.", {"span": 0.1}),
        (nl.DegreesOfFreedomWarning, "No residual degrees of freedom", {"span": 0.1}),
        (nl.ChernobylWarning, "Chernobyl! trL>n", {"span": 0.1, "trace_hat": "approximate"}),
        (nl.TreeLimitWarning, "Warning. k-d tree limited by memory", {"cell": 0.001}),
    ],
)
def test_warnings_come_once(kind, start, options):
    data = cloud(150, 2) if "cell" in options else (X, Y)
    with pytest.warns(nl.LoessWarning) as caught:
        nl.fit(*data, **options)
    (text,) = [str(warning.message) for warning in caught if warning.category is kind]
    assert text.startswith(start)


@pytest.mark.parametrize("n", [150, 400])
def test_the_tree_stops_at_200_or_n(n):
    with pytest.warns(nl.TreeLimitWarning):
        size = np.max(fitted(*wave(n), cell=0.001).kd_tree.parameter[3:5])
    assert max(200, n) - 2 <= size <= max(200, n)


def test_every_class_has_its_base():
    for name in nl.__all__:
        if name.endswith(("Warning", "Error")):
            base = nl.LoessWarning if name.endswith("Warning") else nl.LoessError
            assert issubclass(getattr(nl, name), base), name
