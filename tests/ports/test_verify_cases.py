"""Which cases the referee runs, and what its verdict says of them."""

import json
import os
import shutil

import numpy as np
import pytest
from helpers import close, cloud

import netlib_loess as nl
from netlib_loess.ports import verify
from netlib_loess.ports._builtin import by_name, own_engine
from netlib_loess.ports._cases import Case, recorded

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")


def requests_of(**options):
    seen = []
    report = verify(lambda r: seen.append(r) or own_engine(r), isolate=False, **options)
    assert report.ok and report.passed == len(seen)
    return seen


@pytest.mark.parametrize(
    "kind", ["degree=1,family=gaussian", "degree=1,family=symmetric", "degree=2,family=gaussian"]
)
def test_narrow_ports_get_many_small_cases(kind):
    seen = requests_of(only=f"predictors=1,surface=direct,weights=none,{kind}", edition="r")
    sizes = [len(r["y"]) * r["options"]["span"] for r in seen if len(r["y"]) <= 20]
    assert sum(size % 1 == 0 for size in sizes) >= 20 and sum(size % 1 > 0 for size in sizes) >= 20


@pytest.mark.parametrize("source", [{}, {"random": 6}])
@pytest.mark.parametrize("ties", [False, True])
def test_only(source, ties):
    only = {"predictors": 1, "degree": [1, 2], "surface": "direct", "family": "symmetric"}
    seen = requests_of(only=only | {"iterations": 3, "weights": False, "ties": ties}, **source)
    assert len(seen) == source.get("random", len(seen))
    for r in seen:
        assert r["x"].shape[1] == 1 and r["weights"] is None and r["options"]["degree"] > 0
        found = [r["options"][name] for name in ("surface", "family", "iterations")]
        assert found == ["direct", "symmetric", 3]
        assert (len(np.unique(r["x"])) < len(r["x"])) == ties


@pytest.mark.parametrize(
    ("only", "words"),
    [
        ("degree", "FIELD=VALUE"),
        ("colour=red", "predictors"),
        ("degree=3", "0 to 2"),
        ("ties=maybe", "yes or no"),
        ("predictors=7,degree=2", "leaves no case"),
    ],
)
@pytest.mark.parametrize("source", [[], ["--random", "1"]])
def test_mistakes_in_only(run, only, words, source):
    status, _, err = run("verify", "self", "--only", only, *source)
    assert status == 2 and words in err


def test_requests_need_no_expected(tmp_path):
    x, y = cloud(30, 1)
    lines = [{"x": x.tolist(), "y": y.tolist(), **more} for more in ({}, {"options": {"span": 1}})]
    (path := tmp_path / "mine.jsonl").write_text("\n".join(map(json.dumps, lines)))
    assert [r["id"] for r in requests_of(cases=path)] == ["line1", "line2"]
    assert verify(lambda r: r["y"], cases=path).failed == 2
    assert not verify(lambda _: {"fit": []}, cases=path).ok
    for more in ({"options": {"spam": 1}}, {"spam": 1}, {"options": {"edition": "r"}}):
        path.write_text(json.dumps(lines[0]) + "\n" + json.dumps(lines[0] | more))
        with pytest.raises(nl.LoessError, match=r"line 2.*(spam|edition is not)"):
            verify("self", cases=path)


def test_a_table_of_ones_own(run, tmp_path):
    gas = nl.datasets.gas()
    rows = "".join(f"{y};{x}\n" for x, y in zip(gas.x.ravel(), gas.y)).replace(".", ",")
    (tmp_path / "a.csv").write_text("Y;E\n" + rows)
    seen = requests_of(cases=tmp_path / "a.csv", only="surface=direct,degree=1")
    assert len(seen) == 8 and all(np.array_equal(r["y"], gas.y) for r in seen)
    assert seen[0]["id"].startswith("Y~E-")
    assert len(requests_of(cases=(gas.x, gas.y))) == 32
    (tmp_path / "b.csv").write_text("NOx;E\n" + rows)
    with pytest.warns(nl.LoessWarning, match="'E', is taken for the response"):
        requests_of(cases=tmp_path / "b.csv", only="degree=1")
    (tmp_path / "b.csv").write_text("NOx;E\n" + rows + "NA;1\n")
    words = ["--response", "NOx", "--missing", "drop", "--only", "degree=2"]
    status, out, _ = run("verify", "self", "--cases", "b.csv", *words)
    assert status == 0 and "16 passed" in out


def test_a_divisor_alone_is_no_pass():
    report = verify(lambda _: {"divisor": [1]}, only="predictors=1,degree=1", isolate=False)
    assert not report.ok and report.passed == 0
    assert "it gave no fitted values or predictions" in str(report)


def test_stops_alone_are_no_pass():
    stops = {case.id for case in recorded(False) if "error" in (case.expected("2006") or ())}
    report = verify(lambda r: {"error": ""} if r["id"] in stops else None, edition="2006")
    assert report.passed == len(stops) > 0 and not report.failed and not report.ok


def test_the_verdict_names_fields_reasons_and_the_worst_row():
    x, y = np.arange(20.0), cloud(20, 1)[1]

    def port(request):
        if request["options"]["degree"] == 2:
            return {"declined": "only lines"}
        return {"fitted_values": own_engine(request)["fitted_values"] + (x == 7), "se": 1}

    report = verify(port, cases=(x, y), only="family=gaussian,surface=direct")
    text, found = str(report), report.to_dict()
    assert "Compared (cases): fitted_values (4)\nNot compared: fit," in text
    assert "Declined 4: only lines" in text and "\ndegree: 2" not in text
    assert "no such field: se\n" in text
    worst = found["failures"][0]["worst"]
    assert worst["given"] == pytest.approx(worst["expected"] + 1)
    assert f"row 7 (counting from 0), at x = 7: expected {worst['expected']}, given" in text


@pytest.mark.slow
def test_statsmodels():
    report = verify("statsmodels")
    unexplained = [f["id"] for f in report.to_dict()["failures"] if not f["causes"]]
    # It has a threshold on the variance of x, and loses digits far from 0.
    assert report.passed >= 105 and all(name.endswith(("tiny", "far")) for name in unexplained)
    assert "1e-5 added to n span for q, as in R" in report.causes


@pytest.mark.skipif(
    not (shutil.which("javac") and os.path.exists("/usr/share/java/commons-math3.jar")),
    reason="Apache Commons Math is not installed",
)
@pytest.mark.slow
def test_commons_math():
    """Its window moves at most one row for each point, so it is right on an even grid alone."""
    report = verify("commons-math", cases=(np.arange(40.0), cloud(40, 1)[1]), edition="1992")
    assert report.causes == ["the upper middle residual for the median"] and report.passed >= 4

    port, x, y = (
        by_name("commons-math"),
        np.cumsum([9.0] * 5 + [1] * 9 + [9] * 5),
        np.sin(range(19)),
    )
    options = {"span": 0.3, "degree": 1, "surface": "direct"}
    case = Case({"id": "", "x": x, "y": y, "points": [], "options": options})
    first, expected = 0, []
    for at in x:
        first += first + 5 < len(x) and x[first + 5] - at < at - x[first]
        offset = x[first : first + 5] - at
        root = (1 - (abs(offset) / abs(offset).max()) ** 3) ** 1.5
        expected.append(np.polyfit(offset, y[first : first + 5], 1, w=root)[1])
    close(port(case.request(None))["fitted_values"], expected)
    assert not np.allclose(expected, nl.fit(x, y, **options).fitted_values)
