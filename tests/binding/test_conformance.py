"""The recorded cases, with every field and message that they hold."""

import pytest
from helpers import EDITIONS

from netlib_loess.ports._builtin import own_engine
from netlib_loess.ports._cases import differences, recorded

CASES = [(c, e) for c in recorded(large=True) for e in EDITIONS if c.expected(e)]


def check(case, edition):
    expected, answer = case.expected(edition), own_engine(case.request(edition))
    assert set(expected) - {"tolerance"} <= set(answer), case.id
    for stop in ("error", "predict_error", "se_error"):
        assert expected.get(stop, "") in answer.get(stop, ""), case.id
    errors = differences(expected, answer, case.record.get("stride", 1))
    assert {k: v for k, v in errors.items() if v > expected["tolerance"]} == {}, case.id


@pytest.mark.parametrize(("case", "edition"), CASES, ids=[f"{c.id}-{e}" for c, e in CASES])
def test_recorded_case(case, edition):
    check(case, edition)


@pytest.mark.parametrize("kernel", ["plain", "baseline", "avx2"])
@pytest.mark.slow
def test_narrower_kernels(kernel, monkeypatch):
    monkeypatch.setenv("NETLIB_LOESS_KERNEL", kernel)
    for case, edition in CASES:
        check(case, edition)
