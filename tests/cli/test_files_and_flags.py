"""Rare files and flags on the command line: what each gives, or the words that refuse it."""

import datetime as dt
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from helpers import wave

from netlib_loess._tables.sheets import text, workbook

X, Y = wave(30)
TABLE = pd.DataFrame({"x": X.round(4), "y": Y.round(4)})
LINES = TABLE.to_csv(index=False).splitlines()
FIT = ("fit", "t.csv", "--response", "y")


def write(lines, encoding="utf-8"):
    Path("t.csv").write_text("\n".join(lines) + "\n", encoding)


def with_x(cells):
    """The first cells of x are these, and the others are like the last."""
    cells = [*cells, *[cells[-1]] * (30 - len(cells))]
    return ["x,y", *(f"{cell},{y}" for cell, y in zip(cells, TABLE.y))]


REFUSALS = {
    "nor aicc, gcv or cv": (LINES, "--span", "wide"),
    "no year of four digits": (LINES, "--first-year", "50"),
    "is not ascii": (["é", *LINES], "--encoding", "ascii"),
    "no other column": ([line.partition(",")[2] for line in LINES],),
    "'1.2.3'": (with_x(["0.5", "1.2.3", "0.7"]),),
    "'1,2,3'": (with_x(["5", '"1,2,3"', "7"]),),
    "line 3": (with_x(["1", "-999.0", "3"]), "--na", "-999"),
    "25:00": (with_x(["2020-01-01 10:00", "2020-01-01 25:00", "2020-01-02 10:00"]),),
    "too far from 1970": (with_x(["2020-01-01T00:00:00.000000001", "2500-01-01T00:00:00"]),),
    "does not fit --date-format": (
        with_x(["28.02.00", "29.02.00", "01.03.00"]),
        *("--date-format", "%d.%m.%y", "--first-year", "1900"),
    ),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_a_refusal_names_its_cause(words, refusal):
    lines, *flags = REFUSALS[words]
    write(lines)
    assert words in refusal(*FIT, *flags)


@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("is for Python", ("fit", "t.csv", "--formula", "y ~ x | x")),
        ("only once", ("fit", "-", "--response", "y", "--at", "-")),
        ("need --cases and --response", ("verify", "self", "--response", "y")),
        ("must stand for the model's x", ("predict", "m", "t.csv", "--predictors", "x,y")),
        ("not a workbook", ("fit", "t.parquet", "--response", "y", "--sheet", "1")),
        ("a document that is not read", ("fit", "t.odt", "--response", "y")),
    ],
)
def test_a_mistaken_command_is_named(words, command, run, refusal):
    write(LINES)
    TABLE.to_parquet("t.parquet")
    with zipfile.ZipFile("t.odt", "w") as document:
        document.writestr("mimetype", "application/vnd.oasis.opendocument.text")
    assert run(*FIT, "--save", "m")[0] == 0
    assert words in refusal(*command)


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y %I:%M %p", "%a %d/%m/%Y", "%A %d/%m/%Y", "%d/%m/%Y %H:%M UTC"]
)
def test_the_format_that_is_offered_for_unclear_dates_reads_them(form, run, refusal):
    days = [dt.datetime(2020, 1 + i // 10, 1 + i % 10, 13, 30) for i in range(30)]
    write(with_x([day.strftime(form) for day in days]))
    assert f"'{form}'" in refusal(*FIT)
    status, printed, _ = run(*FIT, "--date-format", form)
    assert status == 0 and "2020-03-10" in printed


def test_a_name_that_is_not_found_may_be_in_another_encoding(refusal):
    write(["x,výška", *LINES[1:], "# měřeno"], "cp1250")
    assert "set --encoding" in refusal("fit", "t.csv", "--response", "měřeno")


@pytest.mark.parametrize(("module", "name"), [(text, "t.csv"), (workbook, "t.xlsx")])
def test_a_file_past_the_limit_is_refused(module, name, refusal, monkeypatch):
    write(LINES)
    TABLE.to_excel("t.xlsx", index=False)
    monkeypatch.setattr(module, "MAX_BYTES", 100)
    assert "GiB" in refusal("fit", name, "--response", "y")


def test_a_terminal_gets_text_and_no_workbook(run, refusal, monkeypatch):
    write(LINES)
    piped = run(*FIT)[1]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run(*FIT)[1] == piped
    assert "no text for a terminal" in refusal(*FIT, "--format", "xlsx")


def test_a_quoted_name_in_a_formula_is_no_position(run):
    write(["a@2 b,y", *LINES[1:]])
    found = run("fit", "t.csv", "--formula", "y ~ `a@2 b`")
    assert found[:2] == run(*FIT)[:2] and found[0] == 0


def test_a_summary_below_the_rows_is_skipped(run):
    write([*LINES, "Median,0.1"])
    status, printed, said = run(*FIT)
    assert status == 0 and len(printed.splitlines()) == 31 and "32: summary" in said


def test_show_takes_names_and_the_cells_of_a_workbook(run):
    write(LINES[1:])
    assert "depth" in run("show", "t.csv", "--names", "depth,y")[1]
    TABLE.assign(day=pd.date_range("2024", periods=30)).to_excel("t.xlsx", index=False)
    assert "2024-01-01  2024-01-02" in run("show", "t.xlsx")[1]


def test_show_lists_some_faults_and_counts_the_rest(run):
    write([*LINES[:3], *(each for line in LINES[3:] for each in (line, line, "1,2,3"))])
    status, printed, _ = run("show", "t.csv")
    assert status == 0 and "3 cell(s)" in printed and printed.rstrip().endswith("more")


def test_config_names_the_folder_of_the_library(run):
    assert any(Path(run("config", "--library-dir")[1].strip()).glob("libnetlib_loess.*"))
