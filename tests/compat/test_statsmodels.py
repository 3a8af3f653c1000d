"""compat.statsmodels against statsmodels itself."""

import inspect
import warnings
from unittest import mock

import numpy as np
import pytest

import netlib_loess as nl
from netlib_loess.compat import statsmodels as compat
from netlib_loess.compat.statsmodels import lowess

smoothers_lowess = pytest.importorskip("statsmodels.nonparametric.smoothers_lowess")
theirs = smoothers_lowess.lowess
X, Y = np.arange(8.0), np.array([1, 4, 2, 8, 5, 7, 3, 9.0])


def agree(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        expected = theirs(*arguments, **options)
    found = lowess(*arguments, **options)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


def sample(seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, rng.integers(60, 300))
    x = x.round(1) if seed % 2 else x
    return np.sin(x) + 0.3 * rng.standard_t(3, len(x)), x, rng.uniform(0.2, 1), seed % 5


def test_signature():
    ours, expected = (inspect.signature(f).parameters.values() for f in (lowess, theirs))
    assert [(p.name, p.default) for p in ours] == [(p.name, p.default) for p in expected]


@pytest.mark.parametrize("seed", range(20))
def test_random_data(seed):
    y, x, frac, it = sample(seed)
    for delta in (0, -1, 0.1, 0.75, 100):
        agree(y, x, frac, it, delta)
    agree(y, np.sort(x), frac, it, is_sorted=True)
    y[3], x[7] = np.nan, np.inf
    agree(y, x, frac, it)
    agree(y, x, frac, it, return_sorted=False)
    agree(y, x, frac, it, xvals=[5, np.nan, -2, 12, np.inf, 5, x[0]])


@pytest.mark.parametrize("name", ["gas", "ethanol", "air", "rubber", "madeup"])
def test_real_data(name):
    data = getattr(nl.datasets, name)()
    for x in np.reshape(data.x, (len(data.y), -1)).T:
        agree(data.y, x)
        agree(data.y, x, 0.5, 2, 0.05 * np.ptp(x))


@pytest.mark.parametrize("scale", [1e9, 1e-5, 1e-6, 1e-7, 1e-20])
def test_scale_of_x(scale):
    y, x, frac, it = sample(2)
    agree(y, x * scale, frac, it)


@pytest.mark.parametrize("frac", [0, 0.3, 0.4, 0.5, 0.625 - 1e-10, 0.625 - 1e-12, 1])
@pytest.mark.parametrize("x", [X, X // 2, X // 4, 0 * X])
def test_small_neighbourhoods(x, frac):
    for delta in (0, 1, 2.5):
        agree(Y, x, frac, 0, delta)
    agree(Y, x, frac, 0, xvals=[0, 1])


def test_degenerate_cases():
    for n in range(3):
        agree(Y[:n], X[:n])
    agree(Y * np.nan, X, return_sorted=False)
    agree(Y, X, 0.3, 2)
    for xvals in ([], 3, [1e3, 1e6]):
        agree(Y, X, 1, 0, xvals=xvals)
    agree(Y, X, xvals=[np.nan, 1], missing="none")


@pytest.mark.parametrize("it", [1, 2, 3])
@pytest.mark.parametrize("n", [60, 2000])
def test_zero_median(n, it):
    x, y = np.arange(float(n)), np.zeros(n)
    y[[n // 6, n // 6 + 1]] = 5, -3
    agree(y, x, 0.15, it)
    agree(y, x, 0.15, it, xvals=x)


def test_an_exact_line_stays_exact():
    x = sample(0)[1]
    np.testing.assert_allclose(lowess(2 * x + 1, x, 0.1, xvals=x), 2 * x + 1, rtol=1e-12)


def test_rows_at_one_x_give_their_mean():
    np.testing.assert_allclose(lowess(Y, X // 4 + 0.1, 0.7, 0, xvals=[0.3]), Y[:4].mean())


def test_a_false_is_sorted_does_no_harm():
    np.testing.assert_array_equal(lowess(Y, -X, is_sorted=True), lowess(Y, -X))


def test_ordinary_data_need_no_sums_over_neighbourhoods():
    with mock.patch.object(compat, "_summed", side_effect=AssertionError):
        assert np.isfinite(lowess(*sample(3))).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *[({"frac": frac}, "frac") for frac in (-0.1, 1.1, np.nan)],
        *[({"it": it}, "it is") for it in (-1, 1.5)],
        *[({"endog": Y * np.nan, "missing": m}, "NaN") for m in ("raise", "none")],
        ({"delta": np.nan}, "delta"),
        ({"delta": 1, "xvals": X}, "delta"),
        ({"exog": X[:3]}, "per row"),
        ({"exog": X[:, None]}, "shape"),
        ({"xvals": [[1]]}, "shape"),
        ({"xvals": [np.nan], "missing": "raise"}, "xvals"),
        ({"missing": "omit"}, "missing"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(nl.LoessError, match=cause):
        lowess(**{"endog": Y, "exog": X, **options})


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["regplot", "residplot"])
def test_under_seaborn(plot, monkeypatch):
    seaborn = pytest.importorskip("seaborn")
    from matplotlib.figure import Figure

    def line():
        ax = getattr(seaborn, plot)(x=x, y=y, lowess=True, ax=Figure().subplots())
        return max((drawn.get_xydata() for drawn in ax.lines), key=len)

    y, x, _, _ = sample(1)
    expected, spy = line(), mock.Mock(wraps=lowess)
    monkeypatch.setattr(smoothers_lowess, "lowess", spy)
    np.testing.assert_allclose(line(), expected, rtol=0, atol=1e-9)
    spy.assert_called_once()
