"""The referee must pass a right port, and name the fault in a wrong one."""

import json
import os
import sys
import time

import numpy as np
import pytest
from helpers import EDITIONS, ROOT, close, fitted, needs_r, needs_skmisc

from netlib_loess.ports import trace, verify
from netlib_loess.ports._builtin import own_engine
from netlib_loess.ports._cases import recorded

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")


@pytest.fixture
def few(tmp_path):
    """Six cases that every edition fits."""
    cases = [c.record for c in recorded(False) if c.id.startswith("uniform-p1") and c.expected("r")]
    (tmp_path / "few.jsonl").write_text("".join(json.dumps(case) + "\n" for case in cases[:6]))
    assert len(cases) >= 6
    return tmp_path / "few.jsonl"


def test_an_unknown_fault_is_not_named_and_tolerance_applies(few):
    def port(request):
        return own_engine(request)["fitted_values"] * (1 + 1e-6)

    report = verify(port, cases=few)
    assert (report.failed, report.causes) == (6, [])
    assert report.to_dict()["editions"]["1992"]["worst_error"] > 9e-7
    assert verify(port, cases=few, edition="1992", tolerance=1e-5).ok


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.slow
def test_the_edition_is_recognised(edition):
    report = verify(lambda request: own_engine({**request, "edition": edition}))
    assert report.ok and report.edition == edition


def decline(_):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("mishap", "note"),
    [
        (lambda: os.abort(), "crashed"),
        (lambda: time.sleep(99), "timed out"),
        (lambda: 1 / 0, "ZeroDivision"),
    ],
)
@pytest.mark.slow
def test_a_mishap_fails_one_case(mishap, note, few):
    victim = json.loads(few.read_text().splitlines()[2])["id"]
    report = verify(
        lambda r: mishap() if r["id"] == victim else own_engine(r), cases=few, timeout=2
    )
    assert (report.passed, report.failed) == (5, 1) and note in report.to_dict()["failures"][0][
        "note"
    ]


@pytest.mark.parametrize(
    "port", [decline, lambda _: {}, lambda _: {"fitted": [1]}, lambda _: "text"]
)
def test_answering_nothing_is_no_pass(port, few):
    assert not verify(port, cases=few).ok


@pytest.mark.slow
def test_the_example_port(run):
    command = f"{sys.executable} {ROOT / 'examples' / 'example_port.py'}"
    status, out, _ = run("verify", "--command", command, "--json")
    tally = json.loads(out)["editions"]["1992"]
    assert status == 0 and tally["passed"] > 30 and tally["declined"] > 100
    assert tally["features"]["surface: interpolate"]["passed"] == 0


@pytest.mark.parametrize(
    ("code", "note"),
    [
        ("raise SystemExit(3)", "status 3"),
        ("print('hello')", "JSON object"),
        ("import time; time.sleep(99)", "timed out"),
    ],
)
@pytest.mark.slow
def test_broken_commands(code, note, few):
    report = verify(
        command=[sys.executable, "-c", f"input(); {code}"],
        cases=few,
        timeout=0.3 if "time" in note else 30,
    )
    assert report.failed == 6 and note in report.to_dict()["failures"][0]["note"]


@needs_skmisc
@pytest.mark.slow
def test_the_smallest_failure_is_saved_and_runs_again(run):
    only = "predictors=1,surface=direct,degree=1,weights=yes"  # each case takes a process
    status, out, _ = run("verify", "scikit-misc", "--edition", "2006", "--only", only)
    assert status == 1 and "--cases verify-failure.jsonl" in out
    assert (
        "0 passed, 1 failed" in run("verify", "scikit-misc", "--cases", "verify-failure.jsonl")[1]
    )
    assert run("verify", "self", "--cases", "verify-failure.jsonl")[0] == 0


@pytest.mark.parametrize(
    "words", [["sas"], [], ["--command", "no-such-program"], ["self", "--cases", ROOT / "LICENSE"]]
)
def test_mistakes(run, words):
    status, _, err = run("verify", *words)
    assert status == 2 and err.startswith("netlib-loess: error:")


def test_random_cases_are_seeded():
    def wrong(request):
        return request["y"]

    reports = [verify(wrong, random=8, seed=seed).to_dict() for seed in (1, 1, 2)]
    assert reports[0] == reports[1] != reports[2]
    assert verify("self", random=8, edition="r").passed == 8


@needs_r
@pytest.mark.slow
def test_r_agrees_on_new_cases():
    report = verify("R", random=12, seed=3, edition="r")
    assert report.passed == 12


@pytest.mark.parametrize(("edition", "rounds"), [("1992", 4), ("r", 3)])
def test_trace(edition, rounds, ethanol):
    stages = trace(ethanol.x, ethanol.y, family="symmetric", edition=edition)
    first, last = (
        fitted(ethanol.x, ethanol.y, family=f, edition=edition) for f in ("gaussian", "symmetric")
    )
    assert stages == json.loads(json.dumps(stages, allow_nan=False))
    assert stages["q"] == 66 and len(stages["rounds"]) == rounds and stages["s"] == last.out.s
    assert [cell["cut"] for cell in stages["cells"]] == list(first.kd_tree.xi)
    close(np.ravel([[v["value"], *v["slopes"]] for v in stages["vertices"]]), first.kd_tree.vval)
    assert stages["rounds"][-1]["robustness_weights"] == list(last.out.robust)
    vertex = stages["vertices"][5]
    distances = np.linalg.norm(ethanol.x / stages["divisors"] - vertex["at"], axis=1)
    close(vertex["radius"], np.sort(distances)[65])
