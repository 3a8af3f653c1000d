"""docs/performance.md: threads and progress."""

import pytest
from helpers import fitted, wave

import netlib_loess as nl

CALLS = {
    "fit": lambda **more: nl.fit(*wave(30), **more),
    "five calls' predict": lambda **more: nl.predict([0.5], fitted(*wave(30)), **more),
    "predict": lambda **more: nl.fit(*wave(30)).predict([0.5], **more),
    "standard_errors": lambda **more: nl.fit(*wave(30)).standard_errors([0.5], **more),
    "interval": lambda **more: nl.fit(*wave(30)).interval([0.5], **more),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_call_takes_threads_and_progress(name):
    seen = []
    CALLS[name](threads=2, progress=seen.append)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        CALLS[name](progress=lambda done: done / 0)
    with pytest.raises(nl.LoessError, match="threads is 0"):
        CALLS[name](threads=0)
