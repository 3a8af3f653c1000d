"""The referee for ports of lowess, and the faults that such ports have."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fortran_calls import netlib_lowess
from helpers import ROOT, needs_r, wave

import netlib_loess as nl
from netlib_loess.ports import verify
from netlib_loess.ports._causes.faults import NEVER_ENDS_EARLY

NARROW = "predictors=1,surface=direct,degree=1,weights=no"


def changed(**options):
    return lambda case: nl.lowess(case["x"], case["y"], **case["options"] | options)


def lowess_report(port, **options):
    return verify(port, method="lowess", isolate=False, **options)


def test_our_lowess_passes_what_r_gave():
    seen = []
    report = lowess_report(lambda case: seen.append(case) or changed()(case))
    assert (report.passed, report.failed) == (208, 0) and report.ok
    assert all(list(case["options"]) == ["f", "iterations", "delta"] for case in seen)
    assert all((np.diff(case["x"]) >= 0).all() for case in seen)
    assert str(pickle.loads(pickle.dumps(report))).endswith(
        "R's lowess: 208 passed, 0 failed, 0 declined"
    )


@needs_r
@pytest.mark.slow
def test_r_passes_new_cases():
    assert verify("R", method="lowess", random=25, seed=3).passed == 25


@pytest.mark.slow
def test_how_the_port_of_stdlib_differs_is_named():
    ask = ["node", "-e", "require('@stdlib/stats-lowess')"]
    if not shutil.which("node") or subprocess.run(ask, capture_output=True).returncode:
        pytest.skip("that npm package is not installed")
    report = verify(command=["node", ROOT / "examples" / "lowess_port.js"], method="lowess")
    assert (report.failed, report.to_dict()["unexplained"]) == (8, 0)
    assert sorted(report.causes) == ["no 1e-7 added to f n for q", NEVER_ENDS_EARLY]


def test_how_netlibs_routine_differs_is_named():
    report = lowess_report(
        lambda case: netlib_lowess("double", case["x"], case["y"], *case["options"].values())[0]
    )
    assert sorted(report.causes) == ["no 1e-7 added to f n for q", NEVER_ENDS_EARLY]
    assert not report.to_dict()["unexplained"]


def test_zero_where_no_row_has_weight_is_named():
    def port(case):
        fitted = changed()(case)
        return np.where((fitted == case["y"]) & case["id"].startswith("no-weight"), 0, fitted)

    assert lowess_report(port).causes == ["0 for the row's own y where no row has weight"]


def test_a_lowess_port_that_stops_on_every_loess_case_is_sent_to_its_method():
    report = verify(lambda case: case["options"]["f"], random=3, isolate=False)
    assert "--method lowess" in str(report)


@pytest.mark.parametrize(
    ("port", "cause"),
    [
        (changed(delta=0), "delta ignored"),
        (changed(delta=None), "always the default delta"),
        (changed(iterations=3), "always 3 robust rounds"),
        (
            lambda case: changed(f=case["options"]["f"] + 1 / len(case["x"]))(case),
            "q one too large",
        ),
    ],
)
def test_a_planted_fault_is_named(port, cause):
    report = lowess_report(port)
    assert report.causes == [cause] and report.to_dict()["unexplained"] <= report.failed / 10


@pytest.mark.slow
def test_how_statsmodels_differs_is_named():
    assert {
        "delta never reaches the last row",
        "no cut-offs at 0.001 and 0.999 in the tricube",
        "a line even where x hardly varies",
        "a row's own y where only one row has weight",
    } <= set(lowess_report("statsmodels").causes)


@pytest.mark.parametrize("random", [None, 12])
def test_only(random):
    seen = []
    lowess_report(seen.append, only="delta=no,ties=yes,iterations=1,3", random=random)
    assert seen and all(c["options"]["delta"] == 0 and c["options"]["iterations"] for c in seen)
    assert all(len(set(case["x"])) < len(case["x"]) for case in seen)


def test_own_cases_and_a_saved_failure(run):
    x, y = wave(40)
    np.savetxt("table", np.c_[x, y][::-1], header="x y")
    assert "18 passed" in run("verify", "self", "--method", "lowess", "--cases", "table")[1]
    Path("requests").write_text(json.dumps({"x": list(x), "y": list(y), "options": {"f": 0.3}}))
    assert "1 passed" in run("verify", "self", "--method", "lowess", "--cases", "requests")[1]
    assert lowess_report(changed(delta=0), cases=(x, y)).save_failure("failure")
    again = verify(changed(delta=0), cases="failure", isolate=False)
    assert again.failed == 1 and verify("self", cases="failure").ok


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"only": "degree=1"}, "Use 'iterations', 'ties' or 'delta'"),
        ({"large": True}, "no large cases"),
        ({"edition": "1992"}, "lowess has no editions"),
        ({"cases": (np.eye(9)[:, :2], np.arange(9))}, "one predictor"),
        ({"port": "gam"}, "has no lowess"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(nl.LoessError, match=words):
        lowess_report(**{"port": "self", **options})


@pytest.mark.parametrize(("delta", "random"), [(None, None), (0, 150)])
def test_a_lowess_port_is_sent_to_its_own_method(delta, random):
    def port(case):
        options = case["options"]
        if options["span"] > 1:
            raise NotImplementedError
        rounds = options["iterations"] * (options["family"] == "symmetric")
        return nl.lowess(case["x"], case["y"], options["span"], rounds, delta)

    report = verify(port, only=NARROW, edition="1992", random=random, isolate=False)
    assert "--method lowess" in report.causes[0] and not report.to_dict()["unexplained"]


def sliding(case):
    order, options = case["x"][:, 0].argsort(), case["options"]
    x, y, left, fitted = case["x"][order, 0], case["y"][order], 0, np.empty(len(order))
    if options["span"] > 1:
        raise NotImplementedError
    q = int(len(x) * options["span"])
    for row, z in zip(order, x):
        left += z > x[0] and left + q < len(x) and x[left + q] - z < z - x[left]
        near = x[left : left + q] - z
        weights = (1 - (abs(near) / abs(near).max()) ** 3) ** 3
        fitted[row] = np.polyfit(near, y[left : left + q], 1, w=weights**0.5)[1]
    return fitted


@pytest.mark.filterwarnings("ignore:Polyfit")
def test_a_window_that_moves_one_row_at_a_time_is_named():
    report = verify(
        sliding, only=f"{NARROW},family=gaussian,ties=no", edition="1992", isolate=False
    )
    assert report.causes == ["the window moves at most one row for each point"]
    assert report.failed > 20 and not report.to_dict()["unexplained"]


@pytest.mark.slow
def test_a_port_whose_native_threads_have_run_does_not_hang():
    code = """if True:
        import numpy, polars, netlib_loess as nl
        def port(case):
            frame = polars.DataFrame({"a": numpy.arange(10**5) % 97}).group_by("a").len().sort("a")
            return nl.lowess(case["x"], case["y"], **case["options"]) + (len(frame) - 97)
        port({"x": [1, 2], "y": [1, 2], "options": {}})
        print(nl.ports.verify(port, method="lowess", random=2, timeout=20).passed)"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "2"
