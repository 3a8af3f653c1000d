"""The examples in the docstrings give what they show."""

import doctest
import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from released_signatures import MODULES

import netlib_loess as nl


def examples_of(value, path):
    """The finder passes over inherited members, so it is given each of our base classes."""
    bases = value.__mro__ if inspect.isclass(value) else [value]
    for base in (each for each in bases if each.__module__.startswith("netlib_loess")):
        yield from doctest.DocTestFinder().find(base, path, module=False)


EXAMPLES = {
    test.name: test
    for module in (importlib.import_module("netlib_loess" + suffix) for suffix in MODULES)
    for name in module.__all__
    for test in examples_of(getattr(module, name), f"{module.__name__}.{name}")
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


def test_no_example_in_the_source_is_passed_over():
    files = Path(nl.__file__).parent.rglob("*.py")
    written = sum(file.read_text("utf-8").count("  >>> ") for file in files)
    assert (
        sum(len(each.examples) for each in {t.docstring: t for t in EXAMPLES.values()}.values())
        == written
    )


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
