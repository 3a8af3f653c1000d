"""Seldom used members of structs and results, and what they refuse."""

import numpy as np
import pytest
from helpers import close, cloud, fitted, set_up, wave

import netlib_loess as nl
from netlib_loess import local
from netlib_loess._binding import five_calls, stages
from netlib_loess.compat import skmisc

X, Y = wave(60)
XX, YY = cloud(60, 2)


def test_a_number_may_be_an_array_without_axes():
    assert nl.fit(X, Y, span=np.array(0.5)).s == nl.fit(X, Y, span=0.5).s


def test_limits_of_a_prediction_that_is_read_only():
    pre = nl.predict([0.3, 0.6], fitted(X, Y), se=True)
    expected = nl.pointwise(pre).upper
    pre.fit.flags.writeable = pre.se_fit.flags.writeable = False
    close(nl.pointwise(pre).upper, expected, 0)


def test_a_member_of_a_fit_cannot_be_deleted():
    with pytest.raises(AttributeError, match="A LoessFit cannot be changed"):
        del nl.fit(X, Y).response


def test_a_local_fit_and_the_parts_of_a_struct_describe_themselves():
    model = local.fit("y ~ b | a", data={"a": X, "b": XX[:, 0], "y": Y}, kernel="bisquare")
    assert repr(model) == "<LocalFit y ~ Intercept + b | a: 60 rows, bisquare, 6 terms>"
    lo = set_up(X, Y, span=0.5)
    assert repr(lo.model).startswith("model(span=0.5, degree=2,")
    assert "..." in repr(lo.in_) and len(repr(lo.in_)) < 400


@pytest.mark.parametrize(
    ("part", "name", "value", "kind", "words"),
    [
        ("model", "parametric", [0] * 9, nl.LoessError, "has 9 flags"),
        ("in_", "weights", [1, 2], nl.LoessError, "Pass 60 values"),
        ("out", "fitted_values", Y, AttributeError, "out.fitted_values cannot be set"),
        ("out", "s", -1, nl.LoessError, "is -1. A scale cannot be negative"),
    ],
)
def test_a_field_refuses_a_value(part, name, value, kind, words):
    with pytest.raises(kind, match=words):
        setattr(getattr(fitted(X, Y), part), name, value)


def test_a_pickled_tree_must_have_the_sizes_it_records():
    state = fitted(X, Y).__getstate__()
    state["kd_tree"]["xi"] = state["kd_tree"]["xi"][:-1]
    with pytest.raises(nl.LoessError, match="do not have the sizes it records"):
        nl.LoessStruct.__new__(nl.LoessStruct).__setstate__(state)


def test_a_part_of_the_drop_in_needs_its_constructor():
    empty = skmisc.loess_prediction.__new__(skmisc.loess_prediction)
    with pytest.raises(AttributeError, match="values is not set yet"):
        _ = empty.values


@pytest.mark.parametrize(
    ("module", "name", "call"),
    [
        (five_calls, "read", lambda lo: nl.loess_setup(X, Y)),
        (five_calls, "LoessStruct", lambda lo: nl.fit(X, Y)),
        (five_calls, "Surface", lambda lo: nl.predict([0.5], lo)),
        (stages, "_bytes_of", lambda lo: nl.lowess(X, Y)),
    ],
    ids=["setup", "fit", "predict", "lowess"],
)
def test_memory_that_runs_out_in_numpy_is_error_1007(module, name, call, monkeypatch):
    def run_out(*_, **__):
        raise MemoryError

    lo = fitted(X, Y)
    monkeypatch.setattr(module, name, run_out)
    with pytest.raises(MemoryError, match="Out of memory") as caught:
        call(lo)
    assert caught.value.code == 1007
