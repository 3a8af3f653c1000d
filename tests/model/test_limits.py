"""Each limit of docs/messages.md is error 1006, at once."""

import numpy as np
import pytest
from helpers import cloud, wave
from matplotlib.figure import Figure

import netlib_loess as nl
from netlib_loess import analysis, local, plots, ports

X, Y = wave(1200)
MODEL = nl.fit(X, Y)
PAST_A_LIMIT = {
    "value": lambda: nl.fit(X, Y * 1e101),
    "point": lambda: MODEL.predict([1e101]),
    "weight": lambda: nl.fit(X, Y, weights=X * 1e101),
    "small weights": lambda: nl.fit(X, Y, weights=X * 1e-101),
    "span": lambda: nl.fit(X, Y, span=1e101),
    "range": lambda: nl.fit(X * 1e-101, Y, surface="direct"),
    "range in a comparison": lambda: analysis.compare_spans(X * 1e-40, Y),
    "iterations": lambda: nl.fit(X, Y, iterations=10_001),
    "operator": lambda: MODEL.operator(np.full(10**6, 0.5)),
    "local operator": lambda: local.fit(X, Y, points=[1]).operator(np.full(10**6, 0.5)),
    "all replicates": lambda: analysis.bootstrap(MODEL, replicates=10**6),
    "replicates": lambda: analysis.bootstrap(MODEL, [0.5], replicates=10**6 + 1),
    "spans": lambda: analysis.compare_spans(X, Y, np.ones(10_001)),
    "levels": lambda: analysis.by_level(X, Y, X),
    "degree": lambda: analysis.least_squares(X, Y, degree=11),
    "terms": lambda: analysis.least_squares(*cloud(50, 8), degree=5),
    "local terms": lambda: local.fit(*cloud(200, 8), degree=3),
    "grid": lambda: local.fit(*cloud(50, 2)).grid(4000),
    "panels": lambda: plots.coplot(X, Y, X, Figure(), number=101),
    "matrix": lambda: plots.scatterplot_matrix(cloud(9, 13)[0], Figure()),
    "random cases": lambda: ports.verify("self", random=20_001),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(name):
    with pytest.raises(nl.LoessError) as caught:
        PAST_A_LIMIT[name]()
    assert caught.value.code == 1006


def test_threads_given_come_before_the_environment(monkeypatch):
    monkeypatch.setenv("NETLIB_LOESS_THREADS", "many")
    assert nl.fit(X, Y, threads=1).s == MODEL.s
