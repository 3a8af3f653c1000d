import numpy as np
import pytest
from hypothesis import settings

import netlib_loess as nl
from netlib_loess._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def ethanol():
    return nl.datasets.ethanol()


@pytest.fixture
def rng():
    return np.random.default_rng(1992)


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Runs the command in a scratch folder: its status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        capfd.readouterr()
        status = main([str(word) for word in words])
        return (status, *capfd.readouterr())

    return call


@pytest.fixture
def refusal(run, capfd):
    """Runs a command that must be refused, and gives what it said."""

    def call(*words):
        try:
            status, _, said = run(*words)
        except SystemExit as stop:  # argparse's own way
            status, said = stop.code, capfd.readouterr().err
        assert status == 2
        return said

    return call
