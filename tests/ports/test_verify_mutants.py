"""The referee, tested by mutation: each shape of port passes, and fails with any fault."""

import functools
import itertools
import math
import sys

import mutants
import numpy as np
import pytest
from helpers import EDITIONS

from netlib_loess.ports import verify
from netlib_loess.ports._builtin import own_engine
from netlib_loess.ports._cases import recorded
from netlib_loess.ports._channels import _guarded
from netlib_loess.ports._choosing import choose, read_only
from netlib_loess.ports._outcomes import judge

pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.slow]

OF_Q = ["q up", "q nearest", "q + 1", "q - 1", "q up + 1", "q at most 30"]
OF_ROUNDS = [
    *("scale about the median", "upper median", "lower median", "mean for median"),
    *("Tukey's constant", "a threshold on the scale", "no cut-offs"),
]
OF_WEIGHTED_ROUNDS = [
    "scale of weighted residuals",
    "scale without rows of weight 0",
    "rounds forget the weights",
]


@functools.cache
def default_cases(method="loess"):
    return sorted(recorded(False, method), key=lambda case: case.shape)


def is_caught(port, cases):
    """Whether some case fails in every edition, so that none is left for the port to pass in."""
    left = {edition for edition in EDITIONS if any(case.expected(edition) for case in cases)}
    for case in cases:
        answer = _guarded(port, case.request(None))
        for edition in list(left):
            expected = case.expected(edition)
            if expected and judge(case, expected, answer, expected["tolerance"]).wrong:
                left.remove(edition)
        if not left:
            return True
    return False


def faults_of_direct(p, degree, is_robust, has_weights):
    faults = [*OF_Q, "bisquare kernel", "weights for their roots", "ties count once"]
    faults += ["radius 1.001", "radius + 1e-10", "no growth above 1", "growth by the span"]
    faults += ["clamped to the data"]
    if degree:
        faults += ["sums about 0"]
    if has_weights:
        faults += ["rows of weight 0 take no place"]
    if is_robust:
        faults += [*OF_ROUNDS, "rounds multiply"]
    if is_robust and has_weights:
        faults += OF_WEIGHTED_ROUNDS
    if p > 1:
        faults += ["city blocks", "parametric ignored", "no trimming", "trim rounded down"]
    if p > 1 and degree == 2:
        faults += ["no cross products", "drop_square ignored"]
    return faults


def misreadings_of(p, surface, is_robust, has_weights):
    faults = ["x taken to be sorted", "single precision", "y to 12 decimals", "span capped at 1"]
    if has_weights:
        faults += [name for name in mutants.MISREADINGS if "weight" in name]
    if is_robust:
        faults += ["always 4 rounds"]
    if p > 1:
        faults += ["always normalized", "never normalized", "no parametric columns"]
    if surface != "direct":
        faults += ["always the default cell"]
    return faults


def misreading(port, name):
    return lambda case: port(case | mutants.MISREADINGS[name](case))


def survivors(cases, p, surface, degree, family, has_weights):
    is_robust = family == "symmetric"
    names = misreadings_of(p, surface, is_robust, has_weights)
    ports = {name: misreading(mutants.engine, name) for name in names}
    # With fewer spare rows, a robust fit is decided by rounding, so no case can hold it.
    spare = 2 + is_robust + (is_robust and p > 1)
    ports["a floor on q"] = mutants.with_a_floor(math.comb(p + degree, p) + spare)
    if surface == "direct":
        for name in faults_of_direct(p, degree, is_robust, has_weights):
            ports[name] = functools.partial(mutants.direct, fault=name)
    return [name for name, port in ports.items() if not is_caught(port, cases)]


SHAPES = list(
    itertools.product((1, 2), ("direct", "interpolate"), (0, 1, 2), ("gaussian", "symmetric"))
)


@pytest.mark.parametrize("has_weights", [False, True])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_mutant_of_every_shape_fails(shape, has_weights):
    only = dict(zip(("predictors", "surface", "degree", "family"), shape))
    only = read_only(only | {"weights": [False, has_weights]})
    cases = [case for case in default_cases() if case.is_within(only)]
    assert survivors(cases, *shape, has_weights) == []


def test_the_sound_direct_port_passes():
    cases = [c for c in default_cases() if c.id.startswith(("broad", "narrow"))]
    cases = [c for c in cases if c.options["surface"] == "direct"]
    assert len(cases) > 300
    for case in cases:
        answer = mutants.direct(case.request(None))
        assert judge(case, case.expected("1992"), answer, 1e-9).status == "passed", case.id


@pytest.mark.parametrize("rounds", ["0", "1,2,3"])
@pytest.mark.parametrize("delta", ["yes", "no"])
def test_lowess_passes_and_its_mutants_fail(rounds, delta):
    only = f"iterations={rounds},delta={delta}"
    assert verify(mutants.lowess, method="lowess", only=only, isolate=False).ok
    cases = [c for c in default_cases("lowess") if c.is_within(read_only(only, "lowess"))]
    faults = [*OF_Q, "bisquare kernel", "radius + 1e-10", "sums about 0"]
    faults += ["a threshold on the variance", "q at least 5"]
    faults += ["q at least 3"] if rounds == "0" else OF_ROUNDS
    ports = {name: functools.partial(mutants.lowess, fault=name) for name in faults}
    assert [name for name, port in ports.items() if not is_caught(port, cases)] == []


def test_random_cases_are_as_broad():
    shape = 1, "direct", 1, "symmetric"
    only = read_only(dict(zip(("predictors", "surface", "degree", "family"), shape)))
    cases = sorted(choose(None, 60, 0, False, only), key=lambda case: case.shape)
    assert survivors(cases, *shape, True) == []
    assert not is_caught(mutants.direct, [case for case in cases if case.shape[0] < 80])
    of_lowess = choose(None, 60, 0, False, {}, "lowess")
    for fault in "sums about 0", "radius + 1e-10":
        assert is_caught(functools.partial(mutants.lowess, fault=fault), of_lowess)
    assert not is_caught(mutants.lowess, of_lowess)


def test_random_cases_have_small_neighbourhoods():
    only = "predictors=1,surface=direct,degree=1,family=gaussian"
    port = functools.partial(mutants.direct, fault="q at least 5")
    assert not verify(port, only=only, random=40, isolate=False).ok
    assert verify(mutants.direct, only=only, random=40, isolate=False).ok


def test_two_faults_of_q_are_both_named():
    port = functools.partial(mutants.direct, fault="q up + 1")
    only = "predictors=1,surface=direct,degree=1,family=gaussian"
    report = verify(port, only=only, edition="1992", isolate=False)
    assert sorted(report.causes) == ["q one too large", "q rounded up"]


def test_the_report_says_what_its_verdict_leaves_out():
    def port(case):
        if case["weights"] is not None and case["id"].startswith("broad"):
            return None
        answer = own_engine(case)
        if "error" in answer:
            return answer
        return {"fitted_values": answer["fitted_values"], "fitted_residuals": np.zeros(3)}

    report = verify(port, only="predictors=1,surface=direct,degree=1", isolate=False)
    found = report.to_dict()
    assert report.ok and found["editions"]["1992"]["features"]["weights: given"]["passed"] == 0
    left_out = {"weights: given", "weights: some of 0", "degree: 2", "standard errors"}
    assert left_out <= set(found["not_covered"])
    assert "x: far from 0" not in found["not_covered"]
    assert "does not cover: predictors: 2; " in str(report)
    assert "no recorded value to compare (cases): fitted_residuals (" in str(report)


def test_an_adapter_that_always_crashes_is_given_up_and_heard_once(run, tmp_path):
    (tmp_path / "port.py").write_text("open('starts', 'a').write('.')\nimport no_such_module")
    status, out, err = run("verify", "--command", f'"{sys.executable}" port.py')
    assert status == 1 and (tmp_path / "starts").read_text() == "." * 8
    assert err.count("ModuleNotFoundError") == 1
    assert "The port answered no case, so the other" in out and "lowess" not in out
