"""Missing packages, children that fail, streams and the rights of files."""

import io
import os
import stat
import sys
import threading
from contextlib import closing

import pytest

from netlib_loess._base import children, files, messages, processes
from netlib_loess._model import algebra


def test_a_missing_package_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="needs matplotlib, which the 'plots' extra installs"):
        messages.require("matplotlib.pyplot", "plots")


def test_an_exception_of_windows_is_a_crash():
    assert processes.describe_exit(0xC0000005) == "crashed (0xC0000005)"


def test_a_new_process_needs_no_cloudpickle_for_a_function_with_a_name(monkeypatch):
    monkeypatch.setattr(children, "may_fork", lambda: False)
    monkeypatch.setitem(sys.modules, "cloudpickle", None)
    assert children.call_once(abs, -3) == 3


def test_a_child_that_cannot_start_names_the_interpreter(monkeypatch):
    monkeypatch.setattr(children, "may_fork", lambda: False)
    monkeypatch.setattr(children, "_START", "raise SystemExit(3)")
    with pytest.raises(processes.ChildFailed) as caught:
        children.call_once(abs, -3)
    assert str(caught.value) == f"could not be started with {sys.executable}"


def test_a_child_that_answers_without_reading_is_given_up():
    code = "import os, time; os.write(1, b'!'); time.sleep(60)"
    with closing(processes.Process([sys.executable, "-c", code])) as child:
        assert child.exchange(bytes(2**22), lambda pipe: pipe.read(1), 50) == b"!"
        with pytest.raises(EOFError):
            child.exchange(b"more", lambda pipe: pipe.read(1), 50)


def test_a_long_job_is_waited_for(monkeypatch):
    has_waited, wait = threading.Event(), algebra.wait

    def wait_and_tell(*arguments):
        outcome = wait(*arguments)
        has_waited.set()
        return outcome

    monkeypatch.setattr(algebra, "wait", wait_and_tell)
    assert algebra.while_listening(lambda: has_waited.wait(50), algebra.MAX_ORDER) is True


@pytest.mark.skipif(sys.platform == "win32", reason="uses /dev/fd")
def test_an_open_file_is_only_appended_to(tmp_path):
    path = tmp_path / "log"
    path.write_bytes(b"old ")
    with path.open("ab") as log, files.replacing(f"/dev/fd/{log.fileno()}") as stream:
        assert not stream.seekable()
        with pytest.raises(io.UnsupportedOperation):
            stream.seek(0)
        stream.write(b"new")
    assert path.read_bytes() == b"old new"


@pytest.mark.skipif(sys.platform == "win32", reason="has no groups")
def test_another_group_does_not_gain_the_rights_of_the_old_one(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    draft = tmp_path / "draft"
    draft.touch()
    old = list(draft.stat())
    old[stat.ST_MODE], old[stat.ST_GID] = 0o664, old[stat.ST_GID] + 1
    monkeypatch.setattr(os, "chown", refuse)
    files._take_rights(draft, os.stat_result(old))
    assert stat.S_IMODE(draft.stat().st_mode) == 0o644
