"""What must hold for any data. Hypothesis is seeded in conftest.py."""

import ctypes

import numpy as np
import pytest
from helpers import EDITIONS, close, cloud, fitted
from hypothesis import given
from hypothesis import strategies as st

import netlib_loess as nl
from netlib_loess._binding import native, stages


def call_array_routine(name, *arguments):
    """One of those in loess_arrays.h that only C programs use."""
    kinds = {int: ctypes.c_int64, float: ctypes.c_double, np.ndarray: np.ctypeslib.as_ctypes}
    values = [kinds[type(each)](each) for each in arguments]
    assert not getattr(native.library, f"loess_array_{name}")(
        ctypes.byref(native.Context()), *values
    )


def problem_of(lo):
    return stages._settings(lo), lo.in_.n, lo.in_.p, lo.in_.x, lo.in_.weights


pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")


@st.composite
def problems(draw, **fixed):
    p = draw(st.integers(1, 3))
    x, y = cloud(draw(st.integers(60 * p, 420)), p, draw(st.integers(0, 2**32)))
    options = {
        "edition": draw(st.sampled_from(EDITIONS)),
        "span": draw(st.sampled_from([0.3, 0.5, 0.75, 1, 2])),
        "degree": draw(st.integers(1, 2)),
        "surface": draw(st.sampled_from(["interpolate", "direct"])),
        "normalize": draw(st.booleans()),
        "parametric": [p > 1 and draw(st.booleans())],
        "weights": 0.5 + np.cos(7 * y) ** 2 if draw(st.booleans()) else None,
    }
    return x, y, options | fixed


@given(problems())
def test_polynomials_are_reproduced(problem):
    x, _, options = problem
    # Interpolation has no mixed derivatives, so only a direct surface reproduces a product.
    product = (options["surface"] == "direct") * x[:, 0] * x[:, -1]
    y = 3 + x.sum(1) + (options["degree"] == 2) * (product - 2 * x[:, 0] ** 2 + x[:, -1] ** 2)
    close(fitted(x, y, **options).out.fitted_values, y)


@given(problems(), st.floats(-100, 100))
def test_the_fit_is_linear_in_y(problem, factor):
    x, y, options = problem
    one, two, both = (
        fitted(x, v, **options).out.fitted_values for v in (y, y[::-1], y + factor * y[::-1])
    )
    close(both, one + factor * two)


@given(problems(statistics="exact"))
def test_exact_statistics_agree_with_the_dense_operator(problem):
    x, y, options = problem
    lo, n = fitted(x, y, **options), len(y)
    plain = options | {"statistics": "approximate", "trace_hat": "approximate"}
    operator = stages.operator_rows(lo, x)
    for column in (0, n // 2):  # a column of L is the fit to a unit vector
        close(operator[:, column], fitted(x, np.eye(n)[column], **plain).out.fitted_values)
    square = (np.eye(n) - operator) @ (np.eye(n) - operator).T
    expected = [np.trace(operator), np.trace(square), np.sum(square**2)]
    close([lo.out.trace_hat, lo.out.one_delta, lo.out.two_delta], expected)
    deltas = np.empty(3)
    call_array_routine("exact_deltas", *problem_of(lo), deltas)
    close(deltas, expected)
    prior = lo.in_.weights ** (1 if options["edition"] == "r" else 2)
    errors = lo.out.s * np.sqrt((operator**2 / prior).sum(1))
    close(nl.predict(x, lo, se=True).se_fit, errors)
    close(nl.predict(x[:2], lo, se=True).se_fit, errors[:2])


@given(problems(), st.sampled_from(["gaussian", "symmetric"]))
def test_predict_at_the_data_is_the_fit_and_changes_nothing(problem, family):
    x, y, options = problem
    x.flags.writeable = y.flags.writeable = False
    before = x.copy()
    lo = fitted(x, y, family=family, **options)
    robust = lo.out.robust.copy()
    for se in (False, True, False):
        assert (nl.predict(x, lo, se=se).fit == lo.out.fitted_values).all()
    assert (x == before).all() and (lo.in_.x == x.T.ravel()).all() and (lo.in_.y == y).all()
    assert (lo.out.robust == robust).all()


@given(problems(), st.sampled_from([2.0**-200, 2.0**200]))
def test_units_do_not_matter(problem, unit):
    x, y, options = problem
    if unit < 1 and options["surface"] == "interpolate":
        unit = 2.0**-80  # below that, the root box's least margin of 1e-30 shows
    lo, scaled = fitted(x, y, **options), fitted(x * unit, y * unit, **options)
    close(scaled.out.fitted_values / unit, lo.out.fitted_values)
    close(scaled.out.s / unit, lo.out.s)


@pytest.mark.parametrize("p", [1, 2])
def test_a_small_span_keeps_exact_statistics_in_bands(p):
    x, y = cloud(1500, p)
    lo = fitted(x, y, span=0.02, degree=1, statistics="exact")
    rest = np.eye(1500) - stages.operator_rows(lo, x)
    close([lo.out.one_delta, lo.out.two_delta], [np.sum(rest**2), np.sum((rest @ rest.T) ** 2)])


def test_array_routines_give_the_struct_s_stages():
    x, y = cloud(200, 2)
    lo = fitted(x * [1, 50], y, parametric=[1])
    tree = stages.tree(lo)
    assert (tree.a == lo.kd_tree.a).all() and list(tree.columns) == [1, 0] and tree.q == 150
    at = (tree.vertices[:, ::-1] * lo.out.divisor).T.copy()
    fits, radius, deltas = np.empty((at.shape[1], 3)), np.empty(at.shape[1]), np.empty(3)
    call_array_routine("local_fits", *problem_of(lo), y, len(radius), at, fits, radius)
    call_array_routine("approximate_deltas", 200, 2, 6, lo.out.trace_hat, deltas)
    close(np.c_[fits[:, 0], (fits[:, 1:] * lo.out.divisor)[:, ::-1]].ravel(), lo.kd_tree.vval)
    close(radius, tree.radius)
    close(deltas[1:], [lo.out.one_delta, lo.out.two_delta])
    close(
        stages.robustness_weights(lo),
        fitted(x * [1, 50], y, parametric=[1], family="symmetric", iterations=1).out.robust,
    )
    left, right = stages.factors(lo)
    close(left @ right.T, stages.operator_rows(lo, x * [1, 50]))
