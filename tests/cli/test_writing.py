"""How files are written."""

import gzip
import os
import stat
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from helpers import wave

import netlib_loess as nl
from netlib_loess._base import files
from netlib_loess._cli import formats, output

FIT = ("fit", "data", "--response", "y")
TEXT_FORMATS = ("csv", "tsv", "json")
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions or devices")


@pytest.fixture(autouse=True)
def data(run):
    Path("data").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(*wave(30))))


@posix
@pytest.mark.parametrize(("option", "stream"), [("-o", "/dev/stdout"), ("--save", "/dev/fd/1")])
def test_a_stream_is_appended_to(option, stream, run):
    Path("log").write_text("before\n")
    with open("log", "ab") as log:
        words = [sys.executable, "-m", "netlib_loess", *FIT, "-o", "out", option, stream]
        subprocess.run(words, stdout=log, check=True)
    first, _, rest = Path("log").read_bytes().partition(b"\n")
    assert first == b"before"
    if option == "-o":
        assert rest.decode() == run(*FIT)[1]
    else:
        Path("model").write_bytes(rest)
        assert nl.load("model").n == 30


@pytest.mark.parametrize("option", ["--output", "--save", "--plot"])
def test_a_read_only_file_is_kept(option, run):
    Path("old.png").write_text("old")
    Path("old.png").chmod(0o444)
    status, _, err = run(*FIT, option, "old.png")
    assert status == 2 and "read-only" in err
    with pytest.raises(PermissionError):
        nl.fit(*wave(30)).save("old.png")
    assert Path("old.png").read_text() == "old"


@posix
def test_a_private_file_stays_private_throughout(monkeypatch):
    Path("model").touch(0o640)
    os.symlink("model", "link")
    modes = []
    monkeypatch.setattr(os, "fsync", lambda file: modes.append(os.fstat(file).st_mode))
    nl.fit(*wave(30)).save("link")
    assert [stat.S_IMODE(m) for m in (*modes, os.stat("model").st_mode)] == [0o600, 0o640]
    assert os.path.islink("link") and nl.load("model").n == 30


def test_the_longest_name(run):
    name = "日" * 83 + ".csv"
    assert run(*FIT, "--output", name)[0] == 0 and sorted(os.listdir()) == ["data", name]


def test_a_terminal_gets_a_bar_for_reading_and_for_writing(run, monkeypatch):
    monkeypatch.setattr(output, "_BAR_DELAY", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    err = run(*FIT, "-o", "out")[2]
    assert all(f"{stage} [{'#' * 30}] 100%" in err for stage in ("read", "fit", "write"))


def test_many_pieces_make_the_same_table(run, monkeypatch):
    whole = [run(*FIT, "--format", form)[1] for form in TEXT_FORMATS]
    monkeypatch.setattr(formats, "_ROWS_AT_A_TIME", 7)
    assert [run(*FIT, "--format", form)[1] for form in TEXT_FORMATS] == whole


def test_running_out_of_memory_says_what_to_do(run, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(formats, "write_table", exhausted)
    assert "Out of memory: the system would give this process no more. Free" in run(*FIT)[2]


def test_standard_input_is_not_overwritten():
    before, words = Path("data").read_bytes(), ["fit", "-", *FIT[2:], "-o", "data"]
    with open("data") as table:
        done = subprocess.run([sys.executable, "-m", "netlib_loess", *words], stdin=table)
    assert done.returncode == 2 and Path("data").read_bytes() == before


def test_a_name_in_gz_is_compressed(run):
    run(*FIT, "-o", "out.csv.gz")
    assert gzip.decompress(Path("out.csv.gz").read_bytes()).decode().split() == run(*FIT)[1].split()


def failure_of(*words, **how):
    command = [sys.executable, "-m", "netlib_loess", *words]
    how = {"stdout": subprocess.DEVNULL, "env": os.environ | {"PYTHONUNBUFFERED": ""}, **how}
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, **how)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    return done.stderr.splitlines()[-1].removeprefix("netlib-loess: error: ")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is full")
def test_a_full_disk_is_named(run):
    said = "No space left on device. Free some space."
    assert run(*FIT, "-o", "/dev/full")[2].endswith(f"error: /dev/full: {said}\n")
    with open("/dev/full", "w") as full:
        assert failure_of("show", "data", stdout=full) == f"standard output: {said}"


@posix
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_limit_on_the_size_of_files_is_named(name):
    import resource

    Path("data").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(*wave(3000))))
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (50_000, 50_000))
    said = failure_of(*FIT, "-o", name, preexec_fn=limit)
    assert said.startswith(f"{name}: File too large") and "Raise the limit" in said
    assert os.listdir() == ["data"]


@posix
def test_a_closed_standard_output_is_named():
    assert "Standard output is closed" in failure_of(*FIT, preexec_fn=partial(os.close, 1))


def test_a_folder_that_takes_no_file_is_named(run, monkeypatch):
    def refuse(path, *_, **__):
        raise PermissionError(13, "Permission denied", path)

    monkeypatch.setattr(files, "open", refuse, raising=False)
    assert "out: No file can be made in its folder" in run(*FIT, "-o", "out")[2]
