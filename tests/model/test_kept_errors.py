"""A large fit keeps what its standard errors need, and they stay those of the five calls."""

import ctypes
import weakref

import numpy as np
import pytest
from helpers import close, cloud, fitted, in_r, needs_r, r_vector

import netlib_loess as nl
from netlib_loess._binding import native
from netlib_loess._binding.context import Call
from netlib_loess._binding.structs import Surface


@pytest.mark.parametrize("family", ["gaussian", "symmetric"])
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize(("n", "p"), [(2000, 1), (30_000, 2)])
def test_they_equal_those_of_the_five_calls(n, p, is_weighted, family):
    x, y = cloud(n, p)
    weights = np.arange(n) % 101.0 if is_weighted else None
    model = nl.fit(x, y, weights=weights, family=family)
    first = model.standard_errors(x[:3])
    assert model._surface.gram is not None
    close(first, nl.predict(x[:3], fitted(x, y, weights, family=family, edition="r"), True).se_fit)
    assert model.standard_errors(x[:50])[:3].tolist() == first.tolist()


def test_they_are_those_of_the_operator_s_rows_for_slopes_and_beyond_the_data():
    x, y = cloud(2000, 1)
    model, points = nl.fit(x, y, outside="direct"), np.r_[x[:4, 0], x.max() + 0.1]
    close(model.standard_errors(points), model.s * np.linalg.norm(model.operator(points), axis=1))
    rows = (model.operator(points[:4] + 1e-6) - model.operator(points[:4] - 1e-6)) / 2e-6
    close(model.slope_errors(points[:4])[:, 0], model.s * np.linalg.norm(rows, axis=1), 1e-6)


@needs_r
def test_they_equal_r_s():
    x, y = cloud(1500, 1)
    model = nl.fit(x, y)
    code = f"x <- {r_vector(x[:, 0])}; y <- {r_vector(y)}; m <- loess(y ~ x)\n"
    close(model.standard_errors(x[:5]), in_r(code + "predict(m, x[1:5], se = TRUE)$se.fit"), 1e-8)
    assert model._surface.gram is not None


def test_a_classic_edition_warns_of_its_weights_every_time():
    x, y = cloud(2000, 1)
    model = nl.fit(x, y, weights=1 + np.arange(2000) % 3, edition="1992")
    for _ in range(2):
        with pytest.warns(nl.LoessWarning, match="squares of the prior weights"):
            model.standard_errors(x[:1])


def test_the_engine_refuses_a_direct_surface_and_a_null_matrix():
    x, y = cloud(100, 1)
    direct = Surface(fitted(x, y, surface="direct"), may_refit=True)
    with pytest.raises(nl.LoessError, match="direct surface has no vertices"):
        direct.keep_gram(1, Call())
    call, surface = Call(), Surface(fitted(x, y), may_refit=True)
    with pytest.raises(nl.LoessError, match="gram is NULL"):
        call.check(native.library.loess_try_gram(surface._c, ctypes.c_void_p(), call.context))


def test_the_matrix_outlives_a_call_during_which_another_thread_replaces_it(monkeypatch):
    model = nl.fit(*cloud(2000, 1))
    expected, predict = model.standard_errors([0.5]), native.library.loess_try_predict_from_gram
    in_use = weakref.ref(model._surface.gram)

    def interrupted(*arguments):
        model._surface.gram = model._surface.gram.copy()
        assert in_use() is not None
        return predict(*arguments)

    monkeypatch.setattr(native.library, "loess_try_predict_from_gram", interrupted)
    assert model.standard_errors([0.5]) == expected


def test_later_ones_come_from_the_kept_matrix_alone():
    model = nl.fit(*cloud(2000, 1))
    first = model.standard_errors([0.5])
    model._surface.gram *= 4
    close(model.standard_errors([0.5]), 2 * first)


@pytest.mark.parametrize(("n", "surface"), [(100, "interpolate"), (2000, "direct")])
def test_a_small_fit_and_a_direct_one_keep_no_matrix(n, surface):
    model = nl.fit(*cloud(n, 1), surface=surface)
    assert model.standard_errors([0.5]) > 0 and model._surface.gram is None
