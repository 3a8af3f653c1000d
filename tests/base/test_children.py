"""Ports and the original code run in children, with or without fork, and never outlive us."""

import os
import subprocess
import sys
import threading
import time

import pytest
from helpers import fitted, needs_skmisc, wave

import netlib_loess as nl
from netlib_loess import original
from netlib_loess._base import processes
from netlib_loess.ports import verify


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)


def test_no_fork_on_macos_or_beside_a_thread(monkeypatch):
    done = threading.Event()
    (thread := threading.Thread(target=done.wait)).start()
    beside_a_thread = processes.may_fork()
    done.set()
    thread.join()
    monkeypatch.setattr(sys, "platform", "darwin")
    assert not beside_a_thread and not processes.may_fork()


@needs_skmisc
def test_the_original_without_fork(no_fork):
    theirs, ours = (fitted(*wave(40), None, calls, edition="2006") for calls in (original, nl))
    assert theirs.out.s == pytest.approx(ours.out.s)


@pytest.mark.slow
def test_ports_without_fork(no_fork):
    assert verify("self", random=2, edition="r").passed == 2
    report = verify(lambda _: os.abort(), random=1)
    assert "crashed" in report.to_dict()["failures"][0]["note"]
    report = verify(lambda _: time.sleep(99), random=1, timeout=0.2)
    assert "timed out" in report.to_dict()["failures"][0]["note"]


def test_a_port_that_cannot_be_sent_runs_here(no_fork, monkeypatch):
    monkeypatch.setitem(sys.modules, "cloudpickle", None)
    seen = []
    with pytest.warns(nl.LoessWarning, match="Install cloudpickle"):
        verify(lambda request: seen.append(request), random=2)
    assert len(seen) == 2


BEAT = "import time\nwhile True: open('beat', 'a').write('.'); time.sleep(0.02)"
PARENT = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {BEAT!r}])"


@pytest.mark.slow
@pytest.mark.parametrize("end", ["terminate", "kill"])
@pytest.mark.parametrize(
    "port",
    [f"command=[sys.executable, '-c', {PARENT!r}]", f"lambda _: exec({PARENT!r})"],
    ids=["command", "function"],
)
def test_nothing_that_a_port_starts_outlives_verify(port, end, tmp_path):
    code = f"import sys; from netlib_loess.ports import verify; verify({port}, random=1)"
    beat, deadline = tmp_path / "beat", time.monotonic() + 120
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as referee:
        while not beat.exists() and referee.poll() is None and time.monotonic() < deadline:
            time.sleep(0.02)
        getattr(referee, end)()
    sizes = [-1, beat.stat().st_size]
    while sizes[-1] != sizes[-2] and len(sizes) < 10:
        time.sleep(0.4)
        sizes.append(beat.stat().st_size)
    assert sizes[-1] == sizes[-2]
