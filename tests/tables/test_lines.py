"""Each line of a table is a row, or is skipped for a reason that the summary gives."""

import bz2
import datetime as dt
import gzip
import lzma
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import ROOT, close

import netlib_loess as nl
from netlib_loess._tables import splitting
from netlib_loess._tables.sheets import source, text

X = np.arange(1, 31)
Y = np.round(22 + 4 * np.sin(X / 5) + np.sin(X**2.0), 2)
ROWS = [f"{x},{y}" for x, y in zip(X, Y)]
NAMED = [f"r{row[:2].strip(',')},{row}" for row in ROWS]
SPACED = [row.replace(",", " ") for row in ROWS]
CLEAN = nl.fit(X, Y).fitted_values
FIT = ("fit", "data", "--response", "y", "--predictors", "x")


@pytest.fixture(params=[2**19, 40], ids=["one block", "many"])
def fit(request, run, monkeypatch):
    """The status, the fitted values, and what is said before the model's summary."""
    monkeypatch.setattr(splitting, "_BLOCK", request.param)

    def call(lines, *more):
        if lines is not None:
            Path("data").write_text("\n".join(lines) + "\n", encoding="utf-8")
        status, out, err = run(*FIT, *more)
        values = [row.split(",")[2].replace("NA", "nan") for row in out.splitlines()[1:]]
        said = re.sub(r"(?m)^line [0-9]+: x = .*", "", err.partition("Loess fit")[0])
        return status, np.array(values, float), said.strip()

    return call


def with_x(spell):
    return ["x;y", *(f"{spell(dt.datetime(2023, 1, x))};{y}" for x, y in zip(X, Y))]


READ = {
    "clean": (["x,y", *ROWS], ""),
    "joined": (
        ["Run 1", "", "of May", "x,y", *ROWS[:9], "Run 2", "\ufeffx,y", *ROWS[9:]],
        "30 rows; skipped lines 1-3: title, 14: title, 15: repeated header",
    ),
    "preamble": (["# x y"] * 5000 + ["x y", *SPACED], "30 rows; skipped lines 1-5000: comment"),
    "units and footer": (
        ["x,y", "1/s,10^3 m", *ROWS, "", "Source: station 12", "(30 rows)"],
        "30 rows; skipped lines 2: units, 33: blank, 34-35: footer",
    ),
    "ruled": (
        ["+--+--+", "| x | y |", "|:--|--:|", *(f"| {r.replace(',', ' | ')} |" for r in ROWS)],
        "30 rows; skipped lines 1: title, 3: rule",
    ),
    "notes": (
        ["x y", *SPACED[:9], "moved to a new site in 1990", "#9 9", *SPACED[9:]],
        "30 rows; skipped lines 11: note, 12: comment",
    ),
    "hash": (["id,x,y", *("#" + row for row in NAMED)], "30 rows; lines with a row's.* as 2 is"),
    "total": (["id,x,y", *NAMED, f"Total,465,{Y.sum():.1f}"], "30 rows; skipped line 32: total"),
    "total with a gap": (["i,x,y", *NAMED, "Total,,9"], "30 rows; skipped line 32: total"),
    "total in x": (["x,y", *ROWS, "Mean,22"], "30 rows; skipped line 32: total"),
    "ditto": (["id,x,y", NAMED[0], *('",' + row for row in ROWS[1:])], ".*line 3.*ditto mark"),
    "inches": (["id,x,y", *(f'5",{row}' for row in ROWS)], ""),
    "several lines": (
        ['"a\nnote",x,y', f'"one\ntwo",{ROWS[0]}', *NAMED[1:]],
        "30 rows; lines 3-4 are one row",
    ),
    "escaped": (
        ['"x" "y" "g"', *(f'"{x}" {row} "a \\"b c"' for x, row in zip(X, SPACED))],
        "30 rows; the first cell of each row is its label",
    ),
    "percent": (["x,y", *(row + " %" for row in ROWS)], ""),
    "currency": (["x;y", *(f"${x};{y} €".replace(".", ",") for x, y in zip(X, Y))], ""),
    "double spaced": (["x,y", *(row + "\n" for row in ROWS)], ".*41: blank, and 10 more: blank"),
    **{
        form: (with_x(lambda day, form=form: day.strftime(form)), "")
        for form in ("%m/%d/%Y", "%d.%m.%Y 09:30", "%d-%b-%Y", "%a, %B %d, %Y 1:05 PM", "%d%b%Y")
    },
    "short years": (with_x(lambda day: f"1/{day.day}/23"), "30 rows; years of two digits.*"),
}


@pytest.mark.parametrize("name", READ)
def test_read_with_an_account(name, fit):
    status, values, said = fit(READ[name][0])
    assert status == 0 and re.fullmatch(READ[name][1], said), said
    close(values, CLEAN)


# The lines, the status, the message, and the options that then give the clean fit.
DOUBTS = {
    "rows above": (["1,2", "x,y", *ROWS], 0, "line 1: 1 line.*look like rows", "--skip-lines 1"),
    "cut row": (["x,y", *ROWS, "31"], 2, "line 32: 1 cell", "--skip-lines 32"),
    "other delimiter": (["x,y", "0\t20.5", *ROWS], 2, "line 2: 1 cell", "--skip-lines 2"),
    "text row": (["x,y", *ROWS[:9], "a,b", *ROWS[9:]], 2, "line 11, column", "--skip-lines 11"),
    "other order": (["x,y", *ROWS, "y,x", "9,9"], 2, "line 32.*arrangement", "--skip-lines 32-33"),
    "odd total": (["i,x,y", *NAMED, "Total,31,7"], 0, "line 32 may be a total", "--skip-lines 32"),
    "bare total": (["x,y", *ROWS, f"465,{Y.sum()}"], 0, "line 32 may be a", "--skip-lines 32"),
    "swallowed": (
        ["id,x,y", '"a,0,1', '"b,0,2', *NAMED],
        2,
        "line 2: a quote opens here and closes on line 3",
        "--skip-lines 2,3",
    ),
    "last unnamed": (["x,y", *(r + ",0" for r in ROWS)], 0, "one more cell", "--no-labelled-rows"),
    "labels": (["x,y", *(r[1:] for r in NAMED)], 0, "one more cell", "--labelled-rows"),
    "no header": (SPACED, 2, "no header", "--names x,y"),
    "colons": (["x:y", *(r.replace(",", ":") for r in ROWS)], 2, "no column", "--delimiter :"),
    "thousands": (
        ["x;y", *(f"{x * 50:,};".replace(",", ".") + f"{100 * y:.0f}e-2" for x, y in zip(X, Y))],
        0,
        "'1.000' is read with decimals, but beside '50'.*--decimal",
        "--decimal ,",
    ),
    "two-digit fields": (
        with_x(lambda day: f"{day:%d/%m/%y}"),
        2,
        "line 2.*two ways.*'%d/%m/%y' or '%y/%m/%d'",
        "--date-format %d/%m/%y",
    ),
    "censored": (["i,x,y", "a,<1,<5", *NAMED], 2, "line 2.*'<1' is not", "--skip-lines 2"),
    "flagged last": (["x,y", *ROWS, "31*,2x"], 2, "line 32", "--skip-lines 32"),
    "other units": (
        ["x,y", "s,m", *ROWS[:9], "x,y", "s,cm", *ROWS[9:]],
        2,
        "line 13 gives other units than line 2",
        "--skip-lines 13",
    ),
    "only thousands": (
        ["x;y", *(f"{x}.000;{100 * y:.0f}e-2" for x, y in zip(X, Y))],
        0,
        "may have thousands",
        "--decimal ,",
    ),
    "compact dates": (
        with_x(lambda day: f"{day:%Y%m%d}"),
        0,
        "If it is a date",
        "--date-format %Y%m%d",
    ),
    "odd dates": (with_x(lambda day: f"{day:%Y_%j}"), 2, "--date-format", "--date-format %Y_%j"),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_names_the_line_and_the_option_that_decides(name, fit):
    lines, status, words, cure = DOUBTS[name]
    found, _, said = fit(lines)
    assert found == status and re.search(words, said), said
    found, values, said = fit(lines, *cure.split())
    assert found == 0 and "warning" not in said, said
    close(values, CLEAN)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["01/02/2023", "01/03/2023"], "no day settles it.*'%d/%m/%Y' or '%m/%d/%Y'"),
        (["13/01/2023", "01/13/2023"], "line 3.*another order"),
        (["2023-02-28", "2023-02-30"], "line 3.*not a date"),
        (["Jan-23", "Feb-23"], "--date-format"),
        (["1/13/65", "1/14/75"], "century"),
        (["2001-02", "2002-03"], "a month or two years"),
        (["5%", "0.06"], "line 3.*lacks the %"),
        (["$5", "€6"], "lacks the"),
        (["1", "1-2"], "line 3.*not a number"),
        (["1", "1e999"], "line 3.*too large"),
    ],
)
def test_cells_that_are_not_guessed_at(cells, words, fit):
    status, _, said = fit(["x,y", *(f"{cell},1" for cell in cells)])
    assert status == 2 and re.search(words, said), said


@pytest.mark.parametrize("form", ["%Y-%m", "%m/%Y", "%b %Y", "%YM%m"])
def test_months(form, fit):
    months = np.datetime64("2020-01") + X
    lines = ["x,y", *(f"{month.item():{form}},{y}" for month, y in zip(months, Y))]
    close(fit(lines)[1], nl.fit(months, Y).fitted_values)


def test_spaces_part_cells_before_they_group_thousands(fit):
    lines = [f"{x} {y + 100:.2f}".replace(".", ",") for x, y in zip(X, Y)]
    close(fit(lines, "--names", "x,y")[1], CLEAN + 100)


def test_codes_for_missing_values(fit):
    lines = ["x y", *SPACED, "31 -99.990", "32 -9.9e9", "33 BDL"]
    codes = ("--na", "-99.99", "--na", "-9.9E+09", "--na", "bdl")
    assert re.search("line 34.*is missing", fit(lines, *codes)[2])
    close(fit(lines, *codes, "--missing", "drop")[1], np.r_[CLEAN, [np.nan] * 3])


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed(module, fit, monkeypatch):
    Path("data").write_bytes(whole := module.compress("\n".join(["x,y", *ROWS]).encode()))
    close(fit(None)[1], CLEAN)
    Path("data").write_bytes(whole[:-20])
    assert "cannot be decompressed" in fit(None)[2]
    monkeypatch.setattr(text, "MAX_BYTES", 10**4)
    Path("data").write_bytes(module.compress(b"1,2\n" * 10**4))
    assert "more than the limit" in fit(None)[2]


def test_the_limit_on_lines(fit, monkeypatch):
    monkeypatch.setattr(source, "MAX_LINES", 20)
    assert "more than the limit of 20 lines" in fit(["x,y", *ROWS])[2]


def test_workbooks(fit):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title, scale in (("May", 1), ("June", 2)):
        sheet = book.create_sheet(title)
        for row in (["A title"], [], [None, "x", "y", "note"]):
            sheet.append(row)
        for x, y in zip(X, Y):
            sheet.append([None, dt.date(2023, 1, x), scale * y / 100, 'a "b'][: 3 + x % 2])
            sheet.cell(sheet.max_row, 3).number_format = "0.0%"
        book.save("data")
        if scale == 1:
            assert fit(None)[2] == "30 rows; skipped lines 1-2: title"
    assert "several sheets: May, June" in fit(None)[2]
    close(fit(None, "--sheet", "may")[1], CLEAN)
    close(fit(None, "--sheet", "3")[1], 2 * CLEAN)
    assert "It has: Sheet, May, June" in fit(None, "--sheet", "July")[2]
    Path("data").write_bytes(Path("data").read_bytes()[:-30])
    assert "damaged workbook" in fit(None)[2]


def test_points_are_accounted_for_too(run):
    Path("data").write_text("\n".join(["x,y", *ROWS]))
    Path("points").write_text("Title\nx\n3\n")
    said = "points: 1 row; skipped line 1: title\n"
    assert run(*FIT, "--at", "points", "--save", "model")[2].startswith(said)
    assert run("predict", "model", "points")[2] == said


SHARED = ROOT.parent / "shared" / "tables"


@pytest.mark.skipif(not SHARED.exists(), reason="those files are not shipped")
def test_awkward_files(fit):
    options = {"code-for-missing": "--na -99.99 --missing drop", "no-header-spaces": "--names x,y"}
    clean = nl.fit(*np.loadtxt(SHARED / "clean.csv", delimiter=",", skiprows=1).T).fitted_values
    for path in (path for path in SHARED.iterdir() if path.suffix != ".md"):
        Path("data").write_bytes(path.read_bytes())
        _, values, said = fit(None, *options.get(path.stem, "").split())
        if path.stem.startswith(("points-for", "unnamed", "unquoted")):
            assert "warning" in said
        else:
            close(values[:30], clean + 100 * (path.stem == "no-header-spaces"))


def test_a_quoted_empty_cell_is_missing_and_no_blank_line(run):
    nl.fit(X, Y).save("model")
    Path("points").write_text('x\n2\n""\n3\n99\n')
    _, out, err = run("predict", "model", "points", "--missing", "drop")
    assert out.splitlines()[2] == "NA,NA" and "Pass --outside direct" in err


def test_formulas_that_were_never_calculated(fit):
    book = openpyxl.Workbook()
    for row in (["x", "y"], *zip(X, Y), ["=A31+1", "=B31*2"]):
        book.active.append(list(row))
    book.save("data")
    assert re.search("line 32.*Open and save the workbook", fit(None)[2])
