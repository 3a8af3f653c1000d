import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import cloud, fitted, set_up, wave

import netlib_loess as nl

JOBS = [
    (3000, 1, {"surface": "direct", "family": "symmetric"}),
    (900, 2, {"surface": "direct", "statistics": "exact"}),
    (200_000, 2, {"span": 0.3, "trace_hat": "exact"}),
]


def results(n, p, options, threads=None):
    x, y = cloud(n, p)
    nl.loess(lo := set_up(x, y, **options), threads=threads)
    errors = nl.predict(x[:900], lo, se=True, threads=threads).se_fit
    return np.r_[lo.out.fitted_values, lo.out.s, lo.out.two_delta, errors].tobytes()


def endless():
    """Many minutes of work."""
    return set_up(*wave(2_000_000), surface="direct")


@pytest.mark.parametrize("job", JOBS)
def test_the_same_bits_for_any_thread_count(job):
    assert len({results(*job, threads) for threads in (1, 2, 7)}) == 1


def test_the_same_warning_for_any_thread_count(rng):
    lo, texts = (
        set_up(rng.integers(0, 9, 5000), rng.random(5000), span=0.2, surface="direct"),
        set(),
    )
    for threads in (1, 5):
        with pytest.warns(nl.PseudoinverseWarning) as caught:
            nl.loess(lo, threads=threads)
        texts.add(str(caught[0].message))
    assert len(texts) == 1


def test_the_thread_setting_is_checked(monkeypatch):
    with pytest.raises(nl.LoessError, match="threads is 0"):
        nl.loess(set_up(*wave(30)), threads=0)
    monkeypatch.setenv("NETLIB_LOESS_THREADS", "many")
    with pytest.raises(nl.LoessError, match="NETLIB_LOESS_THREADS"):
        fitted(*wave(30))


def test_several_python_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: results(*JOBS[0], 2), range(8))) == {results(*JOBS[0])}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_after_fork():
    expected = results(*JOBS[0], 2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(results, (*JOBS[0], 2)).get(120) == expected


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_long_call(threads):
    """The timer can fire only because the engine has released the GIL."""
    lo, before = endless(), signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        nl.loess(lo, threads=threads)
    signal.signal(signal.SIGINT, before)
    assert np.isnan(lo.out.s)


def test_progress_rises_and_can_cancel():
    seen = []

    def watch(fraction):
        seen.append(fraction)
        if len(seen) == 6:
            raise RuntimeError("enough")

    with pytest.raises(RuntimeError, match="enough"):
        nl.loess(endless(), progress=watch)
    assert seen == sorted(seen) and 0 <= seen[0] <= seen[-1] < 1
    nl.loess(set_up(*wave(30)), progress=seen.append)
    assert seen[-1] == 1


@pytest.mark.parametrize("edition", ["1992", "2006"])
def test_an_organ_pipe_of_a_million_rows_finishes(edition):
    """Plain Floyd-Rivest selection would need some 10^11 steps."""
    x = np.minimum(np.arange(10**6), np.arange(10**6)[::-1])
    lo = fitted(x, x**2.0, edition=edition)
    assert np.abs(lo.out.fitted_residuals).max() < 1e-10 * x.max() ** 2.0
