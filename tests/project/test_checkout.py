"""Python started in the checkout finds the sources before the install."""

import subprocess
import sys

from helpers import ROOT


def in_the_checkout(*words):
    return subprocess.run([sys.executable, *words], cwd=ROOT, capture_output=True, text=True)


def test_it_gets_a_working_package():
    code = "import netlib_loess as nl; gas = nl.datasets.gas(); print(nl.fit(gas.x, gas.y).n)"
    assert in_the_checkout("-c", code).stdout == "22\n"
    assert in_the_checkout("-m", "netlib_loess", "handbook").returncode == 0


def test_without_an_install_one_line_says_what_to_do():
    last = in_the_checkout("-S", "-E", "-c", "import netlib_loess").stderr.splitlines()[-1]
    assert last.startswith("ImportError: netlib_loess is not built") and "`pip install .`" in last
