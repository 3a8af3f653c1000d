"""The package behaves as Python's tools and its users expect of a library."""

import copy
import importlib
import inspect
import pickle
import typing
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import close, cloud, fitted, wave
from sklearn.exceptions import NotFittedError

import netlib_loess as nl
from netlib_loess import analysis, local, plots
from netlib_loess.compat import skmisc
from netlib_loess.sklearn import LoessRegressor

MODULES = ["", ".analysis", ".compat.skmisc", ".datasets", ".local", ".plots", ".ports", ".sklearn"]
X, Y = wave(60)


@pytest.mark.parametrize("name", MODULES)
def test_public_names_have_their_source_and_their_hints(name):
    module = importlib.import_module("netlib_loess" + name)
    for member in (getattr(module, each) for each in module.__all__):
        if not (inspect.isclass(member) and issubclass(member, Exception)):
            assert member.__name__ in inspect.getsource(member)
        if name != ".plots":  # their hints name matplotlib's classes, which load lazily
            typing.get_type_hints(member)


def test_dir_lists_the_submodules():
    assert {"analysis", "plots", "fit", "__version__"} <= set(dir(nl))


def test_every_result_is_a_fit_whose_public_names_are_frozen():
    x, y = cloud(60, 2)
    for model in nl.fit(x, y), local.fit(x, y), analysis.additive(x, y):
        assert isinstance(model, nl.Fit)
        with pytest.raises(AttributeError, match="cannot be changed"):
            model.s = 1


def test_results_can_be_copied():
    pre = nl.predict([0.5], fitted(X, Y), se=True)
    for twin in copy.copy(pre), copy.deepcopy(pre), pickle.loads(pickle.dumps(pre, 0)):
        assert type(twin) is nl.PredStruct
        close(twin.se_fit, pre.se_fit)


def test_numpy_s_integers_serve():
    x, y = cloud(60, 2)
    zero, one, many = np.int64(0), np.int32(1), np.uint8(30)
    close(analysis.additive(x, y, linear=zero).s, analysis.additive(x, y, linear=0).s)
    model = nl.fit(X, Y, degree=one, neighbours=many, iterations=one, threads=one)
    assert model.s == nl.fit(X, Y, degree=1, neighbours=30).s
    assert len(analysis.bootstrap(model, replicates=many, seed=one).replicates) == 30
    assert len(local.fit(X, Y, degree=one).grid(many)) == 30
    days = np.datetime64("2020-01-01") + np.arange(60)
    close(nl.lowess(days, Y, iterations=one, delta=zero), nl.lowess(days, Y, 2 / 3, 1, 0))


def test_a_regressor_whose_fit_failed_is_not_fitted():
    regressor = LoessRegressor().fit(X[:, None], Y)
    with pytest.raises(nl.SpanError):
        regressor.set_params(span=1e-9).fit(X[:, None], Y)
    with pytest.raises(NotFittedError):
        regressor.predict(X[:, None])


TIED = np.repeat([1.0, 2, 3, 4], 15)
SHIFTED = pd.Series(Y, np.r_[30:60, 100:130][::-1])
FAR = [0.5, 9.0]
CALLS = {
    "singular": lambda: nl.fit(TIED, Y),
    "singular, with limits": lambda: nl.fit(TIED, Y, surface="direct").interval([2.5]),
    "singular, additive": lambda: analysis.additive(np.c_[TIED, X], Y).s,
    "singular, smooth": lambda: nl.smooth(TIED, np.c_[Y, Y]),
    "singular, by level": lambda: analysis.by_level(TIED, Y, np.arange(60) % 2).s,
    "singular, drop-in": lambda: skmisc.loess(TIED, Y).fit(),
    "singular, regressor": lambda: LoessRegressor().fit(TIED[:, None], Y),
    "labels": lambda: nl.fit(pd.Series(X), SHIFTED),
    "labels, weights": lambda: nl.fit(pd.Series(X), SHIFTED, weights=SHIFTED**2),
    "labels, local": lambda: local.fit(pd.Series(X), SHIFTED),
    "labels, regressor": lambda: LoessRegressor().fit(pd.DataFrame(X), SHIFTED),
    "outside": lambda: nl.fit(X, Y).predict(FAR),
    "outside, limits": lambda: nl.fit(X, Y).interval(FAR, simultaneous=True),
    "outside, local spread": lambda: nl.fit(X, Y).interval(FAR, variance="local"),
    "outside, slopes": lambda: nl.fit(X, Y).slope_errors(FAR, direct=True),
    "outside, smoother": lambda: analysis.smoother(nl.fit(X, Y)).interval(FAR),
    "outside, additive": lambda: analysis.additive(X, Y).interval(FAR),
    "outside, by level": lambda: analysis.by_level(X, Y, np.arange(60) % 2).interval(FAR),
    "outside, bootstrap": lambda: analysis.bootstrap(nl.fit(X, Y), FAR),
    "empty neighbourhoods": lambda: local.fit(X, Y, radius=0.3).interval(FAR),
    "empty, at the data": lambda: local.fit(TIED, Y, radius=0.3, points=[1.0]).s,
    "a count for a span": lambda: analysis.by_level(X, Y, np.arange(60) % 2, span=20),
    "singular, in a plot": lambda: plots.curve(nl.fit(TIED, Y, surface="direct")),
    "the response twice": lambda: nl.fit("y ~ x + y", data={"x": X, "y": Y}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_warning_comes_once_and_points_at_the_caller(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        CALLS[name]()
    ours = [each for each in caught if issubclass(each.category, nl.LoessWarning)]
    texts = [str(each.message) for each in ours]
    assert texts and len(set(texts)) == len(texts)
    assert {each.filename for each in ours} == {__file__}
