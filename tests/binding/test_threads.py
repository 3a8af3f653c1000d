import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from helpers import close, cloud, fitted, set_up, wave

import netlib_loess as nl
from netlib_loess import analysis, local
from netlib_loess._base import numbers
from netlib_loess._binding import stages
from netlib_loess._model import algebra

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
    return set_up(*cloud(500_000, 2), surface="direct")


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


def thread_ids():
    return {thread.id for thread in psutil.Process().threads()}


@pytest.mark.skipif(sys.platform == "darwin", reason="psutil has no ids for the threads of macOS")
@pytest.mark.parametrize(
    ("open_mp", "own", "threads", "expected"),
    [("1", "", None, 1), ("5,2", "", None, 5), ("5", "3", None, 3), ("1", "3", 4, 4)],
)
def test_the_number_of_threads_follows_open_mp(open_mp, own, threads, expected, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", open_mp)
    monkeypatch.setenv("NETLIB_LOESS_THREADS", own)
    before, started = thread_ids(), []

    def watch(_):
        started.append(len(thread_ids() - before))
        if len(started) == 5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        nl.loess(set_up(*cloud(100_000, 2), surface="direct"), threads=threads, progress=watch)
    assert 1 + max(started) == expected


def test_a_strange_setting_of_open_mp_is_not_ours_to_refuse(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "many")
    assert fitted(*wave(30)).out.s > 0


def test_several_python_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: results(*JOBS[0], 2), range(8))) == {results(*JOBS[0])}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_after_fork():
    expected = results(*JOBS[0], 2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(results, (*JOBS[0], 2)).get(120) == expected


def test_a_statistic_that_one_thread_is_working_out_holds_up_no_other(monkeypatch):
    """A lock held here would stay locked for good in a child that was forked meanwhile."""
    slow, quick = (nl.analysis.additive(*cloud(60, 2, seed)) for seed in (0, 1))
    has_begun, may_end = threading.Event(), threading.Event()

    def held_up(y):
        has_begun.set()
        assert may_end.wait(50)
        return y

    monkeypatch.setitem(vars(slow), "_apply", held_up)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(lambda: slow.rss)
        assert has_begun.wait(50) and quick.rss > 0
        may_end.set()
        assert waiting.result() < 1e-20


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_long_call(threads):
    """The timer can fire only because the engine has released the GIL."""
    lo, before = endless(), signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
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


RACE = """
import contextlib, threading, time, warnings, numpy as np, netlib_loess as nl
warnings.simplefilter("ignore")
rng, end = np.random.default_rng(0), time.monotonic() + 2
xs = [rng.random((20_000, 2)) * scale for scale in (1, 1e6)]
y, points = rng.random(20_000), rng.random((500, 2))
lo = nl.loess_setup(xs[0], y)
right = {nl.fit(x, y, edition="1992").s for x in xs}

def work(x):
    while time.monotonic() < end:
        with contextlib.suppress(nl.LoessError):
            lo.in_.x = x
            nl.loess(lo)
            nl.predict(points, lo, se=True)

def spoil():
    while time.monotonic() < end:
        for array in (lo.in_.x, lo.out.divisor, lo.out.robust, points):
            before = array.copy()
            array[::3] = np.nan
            array[:] = before
            time.sleep(0.003)

threads = [threading.Thread(target=work, args=[x]) for x in xs] + [threading.Thread(target=spoil)]
[thread.start() for thread in threads], [thread.join() for thread in threads]
lo.in_.x = xs[1]
nl.loess(lo)
print(lo.out.s in right)
"""


@pytest.mark.slow
def test_threads_that_share_a_struct_cannot_corrupt_memory():
    done = subprocess.run([sys.executable, "-c", RACE], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "True\n", "")


def test_a_fit_is_of_the_data_at_its_start():
    x, y = cloud(20_000, 2)
    lo = set_up(x, y, surface="direct", degree=1)
    view = lo.in_.y
    nl.loess(lo, threads=1, progress=lambda done: done < 1 and view.fill(np.nan))
    assert np.isnan(view).all() and lo.out.s == fitted(x, y, surface="direct", degree=1).out.s
    with pytest.raises(ValueError, match="WRITEABLE"):
        nl.fit(x, y).x.flags.writeable = True


def test_large_matrices_are_made_in_pieces(monkeypatch):
    """Ctrl-C is seen between the pieces, and they change no result."""
    x, y = wave(90)
    y[4] = np.nan

    def results():
        model, other = (
            nl.fit(x, y, missing="drop", surface="direct"),
            local.fit(x, y, missing="drop"),
        )
        test = analysis.f_test(analysis.additive(x, y, missing="drop", span=2), model)
        far = nl.fit(x, y, missing="drop").operator([0.5, np.nan, 2], outside="direct")
        return np.r_[model.operator().ravel(), other.operator().ravel(), far.ravel(), test.dfn]

    whole, sizes, run = results(), [], stages.run

    def watched(*arguments, **options):
        outputs = run(*arguments, **options)
        sizes.append(outputs[-1].size)
        return outputs

    monkeypatch.setattr(numbers, "_VALUES_IN_A_PIECE", 200)
    monkeypatch.setattr(algebra, "_LONG_ORDER", 1)
    monkeypatch.setattr(stages, "run", watched)
    close(results(), whole)
    assert sizes.count(2 * 89) > 100
