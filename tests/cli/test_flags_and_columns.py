"""docs/command-line.md: the flags and the columns of the result."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import close, cloud

import netlib_loess as nl

X, Y = cloud(80, 2)
DATA = {"a": X[:, 0], "b": 9 * X[:, 1], "w": 1 + X[:, 0], "y": Y}
FIT = ("fit", "data", "--response", "y", "--predictors", "a,b")


@pytest.fixture
def result(run):
    np.savetxt(
        "data", np.transpose(list(DATA.values())), delimiter=",", header="a,b,w,y", comments=""
    )
    return lambda *words: json.loads(run(*words, "--format", "json")[1])


def help_of(run, capfd, command):
    try:
        status, text, _ = run(command, "--help")
    except SystemExit as stop:
        status, text = stop.code, capfd.readouterr().out
    assert status == 0
    return text


@pytest.mark.parametrize(
    "command", ["handbook", "papers", "fit", "predict", "trace", "verify", "config"]
)
def test_each_command_has_help(run, capfd, command):
    assert f"netlib-loess {command}" in help_of(run, capfd, command)


def test_the_options_of_fit_have_flags(run, capfd):
    names = set(inspect.signature(nl.fit).parameters) - {"x", "y", "data", "progress"}
    text = help_of(run, capfd, "fit")
    assert [name for name in names if f"--{name.replace('_', '-')}" not in text] == []


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--weights w", {"weights": "w"}),
        ("--enp-target 12", {"enp_target": 12}),
        ("--degree 1", {"degree": 1}),
        ("--no-normalize", {"normalize": False}),
        ("--surface direct", {"surface": "direct"}),
        ("--statistics exact", {"statistics": "exact"}),
        ("--cell 0.1", {"cell": 0.1}),
        ("--trace-hat approximate", {"trace_hat": "approximate"}),
        ("--family symmetric --iterations 2", {"family": "symmetric", "iterations": 2}),
    ],
)
def test_a_flag_does_what_its_option_does(result, flags, options):
    found = result(*FIT, "--se", *flags.split())
    model = nl.fit(["a", "b"], "y", data=DATA, **options)
    close(found["fit"], model.fitted_values)
    close(found["residual"], model.fitted_residuals)
    close(found["se_fit"], model.standard_errors())


def test_without_predictors_all_other_columns_are_used(result):
    found = result("fit", "data", "--response", "y", "--weights", "w")
    close(found["fit"], nl.fit(["a", "b"], "y", data=DATA, weights="w").fitted_values)


def test_outside_and_null_for_nan(result):
    Path("points").write_text("a,b\n2,4\n")
    assert result(*FIT, "--at", "points", "--outside", "nan")["fit"] == [None]
    found = result(*FIT, "--at", "points", "--outside", "direct")
    close(found["fit"], nl.fit(["a", "b"], "y", data=DATA, surface="direct").predict([2, 4]))
