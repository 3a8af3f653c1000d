import csv
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import close, wave

import netlib_loess as nl

ETHANOL = nl.datasets.ethanol()
ROWS = [[f"{value:g}" for value in row] for row in np.c_[ETHANOL.x, ETHANOL.y]]
CLEAN = "C,E,NOx\n" + "".join(",".join(row) + "\n" for row in ROWS)
FIT = ("fit", "data", "--response", "NOx", "--predictors", "C,E")
EXPECTED = nl.fit("NOx ~ C + E", data=ETHANOL.columns)


def table(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, np.array(rows).T))


def numbered(header, separator):
    return (
        header
        + "\n"
        + "".join(separator.join([f'"{i}"', *r]) + "\n" for i, r in enumerate(ROWS, 1))
    )


SAVED_AS = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page and title": ("Émissions, essai nº 1\n\n" + CLEAN).encode("cp1252"),
    "title with the names": "NOx against C and E\n" + CLEAN.replace(",", " "),
    "old Mac": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "Excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "runs of spaces": "  " + CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "write.table": numbered('"C" "E" "NOx"', " "),
    "write.csv": numbered('"","C","E","NOx"', ","),
    "Fortran": "C E NOx\n"
    + "".join(" ".join(f"{float(v):.5E}".replace("E", "D") for v in r) + "\n" for r in ROWS),
    "blank lines": CLEAN.replace("\n", "\n\n,,\n"),
    "another case": CLEAN.replace("C,E,NOx", " c , e , NOX "),
    "numpy.savetxt": "# " + CLEAN.replace(",", " ") + "# the end\n",
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(run, form):
    content = SAVED_AS[form]
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    status, out, err = run(*FIT)
    assert status == 0 and err.endswith(EXPECTED.summary() + "\n") and "warning" not in err
    assert (table(out)["fit"].astype(float) == EXPECTED.fitted_values).all()


@pytest.mark.parametrize(
    ("content", "more", "words"),
    [
        (
            CLEAN.replace("0.761", "NA", 1),
            (),
            "line 3, column 'E': 'NA' is missing.*--missing drop",
        ),
        (CLEAN.replace("0.761", "0.7x", 1), (), "line 3, column 'E': '0.7x' is not a number"),
        (CLEAN.replace("0.761", "0,761", 1), (), "line 3: 4 cell"),
        (CLEAN.replace("0.761,", "", 1), (), "line 3: 2 cell"),
        (CLEAN.replace("NOx", "NO2"), (), "no column 'NOx'.*@1 C, @2 E, @3 NO2"),
        (CLEAN.partition("\n")[2], (), "no header.*by position, from @1 to @3"),
        ("C,E,E,NOx\n1,2,3,4\n", (), "several columns named 'E'"),
        ("C\tE\tNOx\n1\t2\t1,234\n", (), "'1,234' could have decimals or thousands"),
        ("", (), "empty"),
        ("C,E,NOx\n", (), "no rows"),
        ("PK\x03\x04", (), "cannot be decompressed"),
        ("\0\1\2\3 a", (), "Save the table as CSV"),
        (CLEAN, ("--span", "0.001"), "span too small"),
        (CLEAN, ("--coverage", "95"), "coverage is 95"),
        (CLEAN, ("--parametric", "F"), "predictors are C, E"),
        (CLEAN, ("--output", "data"), "in use as an input"),
        (CLEAN, ("--save", "no/model"), "does not exist"),
        (CLEAN, ("--at", "."), "directory"),
        (CLEAN, ("--encoding", "klingon"), "unknown"),
    ],
)
def test_mistakes_get_a_message(run, content, more, words):
    Path("data").write_text(content)
    status, out, err = run(*FIT, *more)
    assert (status, out) == (2, "") and re.search(words, err), err
    assert Path("data").read_text() == content


def test_missing_rows_stay_in_place(run):
    Path("data").write_text(CLEAN.replace("0.761", "", 1))
    fit = table(run(*FIT, "--missing", "drop")[1])["fit"]
    assert len(fit) == 88 and np.flatnonzero(fit == "NA").tolist() == [1]


def test_fit_save_and_predict(run):
    Path("data").write_text(CLEAN)
    Path("points").write_text("e;c\n0,8;9\n1;12\n")
    options = [
        "--span=0.5",
        "--parametric=c",
        "--drop-square=C",
        "--edition=1992",
        "--family=symmetric",
    ]
    results = ("--se", "--coverage", "0.99")
    status, out, err = run(
        *FIT, *options, *results, "--at", "points", "--save", "model", "--output", "out.json"
    )
    assert (status, err) == (0, "") and "Residual Scale Estimate" in out
    model = nl.fit(
        ETHANOL.x,
        ETHANOL.y,
        span=0.5,
        parametric=[1, 0],
        drop_square=[1, 0],
        edition="1992",
        family="symmetric",
    )
    written = json.loads(Path("out.json").read_text())
    assert list(written) == ["C", "E", "fit", "se_fit", "lower", "upper"]
    close(written["upper"], model.interval([[9, 0.8], [12, 1]], 0.99).upper)
    assert json.loads(run("predict", "model", "points", *results, "--format", "json")[1]) == written
    assert "not a saved loess model" in run("predict", "data", "points")[2]


def test_iso_dates(run):
    x, y = wave(30)
    days = np.datetime64("2024-02-20") + np.arange(30)
    Path("data").write_text(
        "day,y\n" + "".join(f"{day}T02:00+02:00,{value}\n" for day, value in zip(days, y))
    )
    found = table(run("fit", "data", "--response", "y")[1])
    assert list(found["day"]) == list(days.astype(str))
    close(found["fit"].astype(float), nl.fit(x, y).fitted_values)


def test_names_cannot_become_formulas_or_hide_results(run):
    Path("data").write_text(CLEAN.replace("C,E,NOx", "=1+1,@SUM(A1),fit"))
    out = run("fit", "data", "--response", "fit")[1]
    assert list(table(out)) == ["'=1+1", "'@SUM(A1)", "fit_input", "fit", "residual"]


def test_trace(run):
    Path("data").write_text(CLEAN)
    assert json.loads(run("trace", *FIT[1:])[1])["s"] == EXPECTED.s


def test_standard_input():
    words = [sys.executable, "-m", "netlib_loess", "fit", "-", *FIT[2:], "--names", "C,E,NOx"]
    done = subprocess.run(words, input=CLEAN.partition("\n")[2], capture_output=True, text=True)
    assert len(table(done.stdout)["fit"]) == 88 and "Observations: 88" in done.stderr
