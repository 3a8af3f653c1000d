"""``show``, and what ``fit`` does with a table: groups, formulas, formats and messages."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import close, fitted

import netlib_loess as nl
from netlib_loess._cli import _parser, formats, results

ROW = np.arange(60)
LABELS = ["=1+1", "Côte d’Ivoire", "NA", 'a "b", c', "007", "-5"]  # noqa: RUF001
DATA = pd.DataFrame(
    {
        "site": np.resize(LABELS, 60),
        "year": 2000 + ROW // 12,
        "month": 1 + ROW % 12,
        "day": pd.date_range("2024", periods=60),
        "w": 1 + ROW % 3,
        "y": 3 + np.sin(ROW / 9) + 0.2 * np.sin(ROW**2.0),
    }
)
FIT = ("fit", "data", "--response", "y", "--predictors", "day")
EXPECTED = nl.fit("y ~ day", data=DATA).fitted_values


@pytest.fixture(autouse=True)
def data(run):
    Path("data").write_text("A title\n" + DATA.to_csv(index=False, lineterminator="\n"), "utf-8")


def table(text, **options):
    return pd.read_csv(io.StringIO(text), keep_default_na=False, dtype={"site": str}, **options)


def test_show(run):
    status, out, _ = run("show", "data")
    lines = [re.split(" {3,}", line) for line in out.splitlines()]
    assert status == 0 and lines[0] == [
        "data: 60 rows from line 3; header on line 2; delimiter comma"
    ]
    assert lines[2][:3] == ["@1", "site", "text"] and lines[-1] == ["skipped line 1: title"]
    assert lines[4] == ["@3", "month", "number", "1  2  3", "1 to 12", "0"]
    assert lines[5][2::2] == ["date", "2024-01-01 to 2024-02-29"]


def test_show_gives_what_it_can_of_a_file_that_is_refused(run):
    Path("data").write_text("x y\n1 2\n2 NA\n3 4*\n4\n5 6 Provisional\n6 7\n7 8\n")
    status, out, _ = run("show", "data")
    assert status == 0 and re.search(r"@2 +y +mixed +2  NA  4\* +2 to 8 +1\n", out)
    assert "5: another shape" in out and "line 4, column 'y': '4*' is not a number" in out
    Path("data").write_text("a:b\n1:2:3:\n")
    status, out, err = run("show", "data")
    assert status == 2 and "1:2:3:" in out and "--delimiter" in err


def test_positions_serve_in_every_option(run):
    names = "--response y --predictors year,month --weights w --keep site"
    names += " --parametric month --drop-square month"
    positions = names.replace("-response y", "-response @6").replace("weights w", "weights @5")
    for place, name in enumerate(["site", "year", "month"], 1):
        positions = positions.replace(name, f"@{place}")
    by_name = run("fit", "data", *names.split())
    assert by_name[0] == 0 and run("fit", "data", *positions.split()) == by_name
    assert "no column '@9'" in run("fit", "data", "--response", "@9")[2]
    assert "named twice" in run("fit", "data", "--response", "y", "--predictors", "@6")[2]


def test_points_get_no_cure_that_applies_to_the_data_alone(run):
    Path("points").write_text("day\n2024-01-05\n2024-01-06,7\n")
    status, _, err = run(*FIT, "--at", "points")
    assert status == 2 and "points, line 3" in err and "--skip-lines" not in err


def test_points_without_names(run):
    Path("points").write_text("2024-01-06\n")
    close(
        table(run("fit", "data", "--response", "@6", "--predictors", "@4", "--at", "points")[1])[
            "fit"
        ],
        EXPECTED[[5]],
    )
    np.savetxt("data", np.c_[DATA["y"], ROW])
    Path("points").write_text("5\n7\n")
    out = run("fit", "data", "--response", "@1", "--at", "points", "--save", "model")[1]
    close(table(out)["fit"], EXPECTED[[5, 7]])
    Path("points").write_text("site,a,b\nP,1,5\nQ,2,7\n")
    found = table(run("predict", "model", "points", "--predictors", "b", "--keep", "@1")[1])
    assert list(found["site"]) == ["P", "Q"]
    close(found["fit"], EXPECTED[[5, 7]])


@pytest.mark.parametrize(
    "formula", ["log(y) ~ I(year + (month - 0.5) / 12)", "log(@6) ~ I(@2 + (MONTH - 0.5) / 12)"]
)
def test_a_formula(formula, run):
    found = table(run("fit", "data", "--formula", formula, "--weights", "w", "--save", "model")[1])
    model = nl.fit(DATA["year"] + (DATA["month"] - 0.5) / 12, np.log(DATA["y"]), weights=DATA["w"])
    close(found["fit"], model.fitted_values)
    close(found["residual"], model.residuals)
    close(table(run("predict", "model", "data")[1])["fit"], model.fitted_values)


def test_a_dot_leaves_out_the_columns_that_have_another_part(run):
    out = run("fit", "data", "--formula", "y ~ .", "--weights", "w", "--keep", "site,@2,month")[1]
    close(table(out)["fit"], nl.fit("y ~ day", data=DATA, weights="w").fitted_values)


@pytest.mark.parametrize("span", ["0.9", "gcv"])
def test_by(span, run):
    status, out, err = run("fit", "data", "--formula", "log(y) ~ day", "--by", "w", "--span", span)
    found = table(out)
    assert status == 0 and "Groups fitted: 3 of 3" in err
    for _, rows in DATA.groupby("w"):
        model = nl.fit("log(y) ~ day", data=rows, span=0.9 if span == "0.9" else span)
        close(found["fit"][rows.index], model.fitted_values)
        close(found["residual"][rows.index], model.residuals)
        assert span != "gcv" or np.allclose(found["span"][rows.index], model.span)


ALL_RESULTS = "--se --slopes --per week --coverage 0.9 --kind prediction --variance local"


@pytest.mark.parametrize("points", [[], ["--at", "points"]])
def test_a_group_gets_what_its_rows_alone_would(points, run):
    Path("points").write_text("day\n2024-01-20\n2024-02-10\n")
    words = [*FIT[2:], *ALL_RESULTS.split(), *points]
    found = table(run("fit", "data", *words, "--by", "w")[1])
    assert list(found)[:2] == ["w", "day"]
    for w, rows in DATA.groupby("w"):
        rows.to_csv("alone", index=False)
        alone = table(run("fit", "alone", *words)[1])
        own = found[found["w"] == w].drop(columns="w").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, alone, rtol=1e-9)


def test_points_that_have_labels_are_evaluated_in_their_own_groups(run):
    Path("points").write_text("day,W\n2024-01-20,3\n2024-01-20,7\n2024-02-10,1\n2025-01-01,1\n")
    status, out, err = run(*FIT, "--by", "w", "--at", "points")
    fits = nl.analysis.by_level("y ~ day", levels="w", data=DATA).fits
    expected = [fits[3]("2024-01-20"), np.nan, fits[1]("2024-02-10"), np.nan]
    close(table(out, na_values="NA")["fit"], expected)
    assert status == 0 and "no group '7', which is that of the point on line 3 of points" in err
    assert re.search("In group '1': 1 of 2 points lie outside.*on line 5 of points", err)
    assert "Add month" in run(*FIT, "--by", "w,month", "--at", "points")[2]


def test_groups_are_gathered_once_and_one_that_fails_is_named(run, monkeypatch):
    calls, gather = [], results.gather
    monkeypatch.setattr(results, "gather", lambda *a, **k: calls.append(a) or gather(*a, **k))
    DATA.assign(w=np.minimum(ROW, 1)).to_csv("data", index=False)
    status, out, err = run(*FIT, "--by", "w", "--se")
    assert status == 0 and len(calls) == 1 and out.splitlines()[1].endswith("NA,NA,NA")
    assert re.search("1 of 2 fits failed.*\nIn group '0': ", err) and "Rows fitted: 59 of 60" in err


def test_only_an_empty_label_is_missing(run):
    assert "Groups fitted: 6 of 6" in run(*FIT, "--by", "site")[2]
    Path("data").write_text(DATA.replace({"007": ""}).to_csv(index=False), "utf-8")
    assert re.search("line 6, column 'site'.*with --missing drop", run(*FIT, "--by", "site")[2])
    assert "Rows fitted: 50 of 60" in run(*FIT, "--by", "site", "--missing", "drop")[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        *((f"--by w {o}", f"cannot serve {o.split()[0]}") for o in ("--save m", "--plot p.png")),
        ("--by day", "No group could be fitted"),
        ("--formula y~day", "Give either"),
        ("-o out.xls", "would not be the .xls file"),
        ("-o out.csv.zip", "would not be the .zip file"),
        ("-o out.xlsx --format csv", "End the name in .csv"),
    ],
)
def test_refusals(words, message, run):
    status, out, err = run(*FIT, *words.split())
    assert (status, out) == (2, "") and message in err, err


def test_a_pipe_gets_utf_8_in_any_locale():
    words = [sys.executable, "-m", "netlib_loess", *FIT, "--keep", "site"]
    done = subprocess.run(
        words, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert LABELS[1].encode() in done.stdout


def test_kept_text_stays_text(run):
    found = table(run(*FIT, "--keep", "site")[1])
    assert list(found["site"][:6]) == ["'=1+1", *LABELS[1:]]
    run(*FIT, "--keep", "site", "-o", "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["A"][1:7]
    assert [(cell.value, cell.data_type) for cell in cells] == [(each, "s") for each in LABELS]
    again = table(run("fit", "out.xlsx", *FIT[2:], "--keep", "site")[1])
    assert list(again["site"]) == list(found["site"])


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("out.XLSX", lambda name: pd.read_excel(name, engine="openpyxl")),
        ("out.tsv", pd.read_table),
        ("out.tsv.xz", pd.read_table),
        ("out.csv.bz2", pd.read_csv),
        ("out.txt", pd.read_csv),
        ("out.json.gz", pd.read_json),
        ("out.parquet", pd.read_parquet),
    ],
)
def test_the_name_says_the_format(name, read, run):
    assert run(*FIT, "--keep", "site", "-o", name)[0] == 0
    found = read(name)
    assert list(found) == ["site", "day", "y", "fit", "residual"] and found["site"][1] == LABELS[1]
    assert list(pd.to_datetime(found["day"])) == list(DATA["day"])
    close(found["fit"], EXPECTED, 1e-14)


def test_the_limits_of_a_sheet(run, monkeypatch):
    Path("old").write_text(
        "day,y\n" + "".join(f"{1890 + i}-01-01,{i % 3}\n" for i in range(20)) + "NA,1\n"
    )
    run("fit", "old", *FIT[2:], "--missing", "drop", "-o", "out.xlsx")
    rows = list(openpyxl.load_workbook("out.xlsx").active.values)
    assert (rows[1][0], rows[20][0].year, rows[21]) == ("1890-01-01", 1909, (None, 1, None, None))
    monkeypatch.setattr(formats, "_ROWS_OF_A_SHEET", 59)
    assert "A sheet holds 59 rows" in run(*FIT, "-o", "more.xlsx")[2]
    assert not Path("more.xlsx").exists()


@pytest.mark.parametrize(
    ("module", "name", "extra"),
    [("pyarrow.parquet", "o.parquet", "parquet"), ("openpyxl", "o.xlsx", "xlsx")],
)
def test_a_missing_extra_is_named_before_any_work(module, name, extra, run, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"netlib-loess[{extra}]" in run("fit", "absent", *FIT[2:], "-o", name)[2]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (
            {"w": -1},
            "--predictors day --weights w",
            r"Column 'w' is negative \(-1\) on line 7 of data",
        ),
        ({"y": 1e200}, "--predictors day", r"Column 'y' is 1e\+200 on line 7 of data"),
        ({"month": 1e200}, "--predictors year,month", "Column 'month' is 1e.200 on line 7"),
        (
            {"y": -1},
            "--formula log(y)~day",
            r"'log\(y\)' is missing \(NaN\) on line 7.*--missing drop",
        ),
        ({}, "--predictors w --span 0.2", "Column 'w' has the value"),
    ],
)
def test_errors_of_the_fit_name_columns_and_lines(cells, options, message, run):
    changed = DATA.astype({"month": float})
    for name, value in cells.items():
        changed.loc[4, name] = value
    Path("data").write_text("A title\n" + changed.to_csv(index=False, lineterminator="\n"), "utf-8")
    response = [] if "formula" in options else ["--response", "y"]
    err = run("fit", "data", *response, *options.split())[2]
    assert re.search(message, err) and "counting from 0" not in err, err


def test_a_constant_column_and_a_far_point_are_named(run):
    Path("flat").write_text(DATA.assign(year=5).to_csv(index=False), "utf-8")
    assert (
        "Column 'year' is constant"
        in run("fit", "flat", *FIT[2:4], "--predictors", "month,year")[2]
    )
    Path("points").write_text("# far\nday\n2024-01-05\n2030-01-01\n")
    assert "the first on line 4 of points" in run(*FIT, "--at", "points")[2]


@pytest.mark.parametrize("edition", ["r", "1992"])
def test_the_smallest_span_that_works_is_not_too_small(edition, run):
    Path("data").write_text("day,y\n" + "".join(f"{i},{i % 5}\n" for i in range(12)))
    words = (*FIT, "--edition", edition, "--span")
    if advice := re.search(r"works is ([0-9.]+)\.", err := run(*words, "0.1")[2]):
        status, _, err = run(*words, advice[1])
        assert status == 0 and "span too small" not in err
    else:
        assert edition == "1992" and "Use a span above 4/12" in err


def test_a_small_s_keeps_its_digits(capfd):
    model = nl.fit(ROW, 1e-6 * DATA["y"])
    assert model.summary().endswith(f"Error: {model.s:.3e}")
    nl.loess_summary(fitted(ROW, model.y))
    assert capfd.readouterr().out.endswith("Error: 0.0000\n")


@pytest.mark.parametrize("words", [("show", "data"), ("fit", "data", "--response", "y"), FIT])
def test_a_name_cannot_steer_the_terminal(words, run):
    Path("data").write_text("x\x1b[31m,y\n" + "".join(f"{i},{i % 5}\n" for i in range(12)))
    _, out, err = run(*words)
    assert "\x1b" not in out + err and r"x\x1b[31m" in out + err


def test_help_starts_with_fit_and_explains_each_option():
    parser = _parser()
    commands = parser._subparsers._group_actions[0].choices
    assert next(iter(commands)) == "fit" and "examples:" in parser.format_help()
    assert re.search(r"symmetric is robust.*examples:", commands["fit"].format_help(), re.DOTALL)
    for name in "fit", "show", "predict", "trace":
        assert [a.dest for a in commands[name]._actions if len((a.help or "").split()) < 3] == []


@pytest.mark.parametrize("words", ["--neighbors 30", "--neigh 30 --form csv --k prediction --i 3"])
def test_spellings_and_abbreviations(words, run):
    assert run(*FIT, *words.split()) == run(*FIT, "--neighbours", "30")


def test_an_offer_to_drop_rows_counts_those_without_a_label(refusal):
    DATA.assign(w=np.where(ROW < 20, "a", "")).to_csv("data", index=False)
    assert "--missing drop\n  That gives 20 rows" in refusal(*FIT, "--by", "w")
