"""The examples in the docstrings give what they show."""

import doctest
import importlib
import inspect
import subprocess
import sys

import pytest
from released_signatures import MODULES

import netlib_loess as nl

EXAMPLES = {
    test.name: test
    for module in (importlib.import_module("netlib_loess" + suffix) for suffix in MODULES)
    for name in module.__all__
    for test in doctest.DocTestFinder().find(
        getattr(module, name), f"{module.__name__}.{name}", module=False
    )
    if test.examples
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner().run(EXAMPLES[name]).failed == 0


@pytest.mark.parametrize(
    "name",
    ["fit", "smooth", "lowess", "loess_setup", "anova", "LoessFit.interval", "local.fit"],
)
def test_the_main_calls_have_one(name):
    assert f"netlib_loess.{name}" in EXAMPLES


def test_help_has_the_shared_text_of_every_parameter():
    text = inspect.getdoc(nl.fit)
    assert [
        name for name in inspect.signature(nl.fit).parameters if f"\n{name} : " not in text
    ] == []
    assert "A larger span gives a smoother curve" in text


def test_the_package_works_without_docstrings():
    code = "import netlib_loess as nl; assert nl.local.fit and nl.fit.__doc__ is None; print('ok')"
    done = subprocess.run([sys.executable, "-OO", "-c", code], capture_output=True, text=True)
    assert done.stdout == "ok\n", done.stderr
