"""What the referee says of ports that answer oddly, and of cases that it cannot use."""

import json

import numpy as np
import pytest
from helpers import wave

import netlib_loess as nl
from netlib_loess import ports

X, Y = wave(30)


def report_on(port, **options):
    return ports.verify(port, **{"edition": "r", "random": 12, "isolate": False, **options})


def test_progress_and_the_short_form_of_a_report():
    seen = []
    report = report_on("self", random=4, progress=seen.append)
    assert seen == [0.25, 0.5, 0.75, 1]
    assert repr(report) == "<Report self, edition r: 4 passed, 0 failed>"


def test_an_answer_of_the_wrong_length():
    assert "fitted_values has 2 values, and" in str(report_on(lambda case: [1.0, 2.0]))


def test_a_port_that_declines_everything_does_not_pass():
    def decline(case):
        raise NotImplementedError(f"not {case['y'][0]}")

    report = report_on(decline, random=30)
    assert not report.ok and "other reasons" in str(report) and "no pass" in str(report)


def test_a_table_of_one_column_holds_no_case(tmp_path):
    np.savetxt(tmp_path / "one.csv", Y, header="y", comments="")
    with pytest.raises(nl.LoessError, match="two or more columns"):
        ports.verify("self", cases=tmp_path / "one.csv")


def test_cases_of_two_methods_do_not_mix(tmp_path):
    case = {"x": X.tolist(), "y": Y.tolist()}
    (tmp_path / "c.jsonl").write_text(
        f"{json.dumps(case)}\n{json.dumps(case | {'method': 'lowess'})}\n"
    )
    with pytest.raises(nl.LoessError, match="both loess and lowess"):
        ports.verify("self", cases=tmp_path / "c.jsonl")


def test_a_failure_that_cannot_be_saved_is_still_reported(run, monkeypatch):
    def full_disk(report, path):
        raise OSError("No space left")

    monkeypatch.setattr(ports.Report, "save_failure", full_disk)
    status, printed, said = run("verify", "self", "--only", "predictors=3", "--tolerance", "1e-30")
    assert status == 1 and "failed" in printed and "was not saved: No space left" in said
