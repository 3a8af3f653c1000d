"""The kinds of file that publishers ship: each is read, or gets a message whose cure works."""

import bz2
import datetime as dt
import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from helpers import ROOT, close

import netlib_loess as nl

X = np.arange(1, 21)
Y = np.round(22 + 4 * np.sin(X / 5) + np.sin(X**2.0), 2)
CLEAN = nl.fit(X, Y).fitted_values
BY_NAME, BY_POSITION = "--response y --predictors x", "--response @2 --predictors @1"


def rows(pattern, xs=X):
    return [pattern.format(x=x, y=y) for x, y in zip(xs, Y)]


@pytest.fixture
def fit(run):
    """The status, the table of results, and all that is said."""

    def call(lines, options=BY_NAME, file="data"):
        if lines is not None:
            Path(file).write_text("\n".join(lines) + "\n", encoding="utf-8")
        status, out, err = run("fit", file, *shlex.split(options), "--format", "json")
        return status, pd.DataFrame(json.loads(out or "{}")), err

    return call


def cure_in(message):
    return re.search("can be read with (.*)", message)[1]


READ = {
    "a caption before the names": ["Data:  x  y", *rows("  {x}  {y}")],
    "percent comments": ["% about", "% x, y", *rows("{x}, {y}")],
    "commas in the header only": ["% x,  y", "", *rows("  {x}  {y}")],
    "slashes": ["// about x and y", "x;y", *rows("{x};{y}"), "// 21;9 is lost"],
    "field widths": ["# about", "x\ty\tsite", "4n\t8s\t5s", *rows("{x}\t{y}\tA")],
    "a name twice": ["x y x", *rows("{x} {y} {x}")],
    "padding with NUL": ["Serial: A1\0\0\0", "x;y", *rows("{x};{y}\0")],
    "names over some columns": ["#  x      y", *rows("{x:4} {y:6} 5 6 7")],
    "a sentence with numbers": [
        "x y" + " z" * 12,
        *rows("{x} {y}" + " 1" * 12),
        "so 5 is 0.05 deg C",
    ],
}


@pytest.mark.parametrize("options", [BY_NAME, BY_POSITION, "--response y --predictors @1"])
@pytest.mark.parametrize("kind", READ)
def test_read_without_a_doubt(kind, options, fit):
    status, table, said = fit(READ[kind], options)
    assert status == 0 and "warning" not in said, said
    close(table["fit"], CLEAN)
    assert re.search(rf"(?m)^line [0-9]+: (x|@1) = 1, y = {Y[0]}$", said)


@pytest.mark.parametrize(
    "above",
    [
        [],
        ["a title of 5 words", ""],
        ["a,a", "b,c,d,e,f"],
        ["Station,12,North", '"two', 'lines",y', "(s),(m)"],
        ["# 1,2,3"] * 3000,
    ],
    ids=range(5),
)
def test_no_header_stands_in_the_way_of_positions(above, fit):
    status, table, said = fit([*above, *rows("{x},{y}")], BY_POSITION)
    assert status == 0 and "warning" not in said, said
    close(table["fit"], CLEAN)


def test_a_spoiled_first_row_is_never_a_header_in_silence(fit):
    assert "line 1 is taken for the header" in fit(["one,5", *rows("{x},{y}")], BY_POSITION)[2]
    assert "line 1, column '@2'" in fit(["0,5*", *rows("{x},{y}")], BY_POSITION)[2]


@pytest.mark.parametrize("options", [BY_NAME, "--response @3 --predictors @2"])
def test_a_label_may_look_like_a_comment_mark(options, fit):
    close(fit(["unit,x,y", *rows("%,{x},{y}")], options)[1]["fit"], CLEAN)


def test_a_short_first_row_is_never_skipped_in_silence(fit):
    assert "line 2 has 2 cells" in fit(["x,y,z", "0,22", *rows("{x},{y},1")], BY_POSITION)[2]


def test_a_header_of_numbers_gets_a_warning(fit):
    assert "use --skip-lines 1." in fit(["400,450", *rows("{x},{y}")], BY_POSITION)[2]


def test_blank_cells_do_not_shift_the_positions(fit, run):
    lines, options = (
        ["x    w     y      z", *rows("{x:<4}       {y:<6} 1")],
        "--response @3 --predictors @1",
    )
    close(fit(None, f"{options} {cure_in(fit(lines, options)[2])}")[1]["fit"], CLEAN)
    assert re.search(
        r"delimiter fixed\n.*@2 +w +empty.*@3 +y +number", run("show", "data")[1], re.DOTALL
    )


def test_its_own_output_is_read_back(fit, run):
    fit(rows("{x},{y}"), BY_POSITION)
    run("fit", "data", *BY_POSITION.split(), "-o", "out")
    close(fit(None, BY_POSITION, "out")[1]["fit"], CLEAN)


def test_no_cure_skips_much_of_the_table(fit):
    assert "--skip" not in fit(["x,y", *rows("{x},{y}")[:8], *rows("{x},{y},1")])[2]


def test_years_that_run_across_are_a_header(fit):
    status, table, _ = fit(["2001,2002,2003", *rows("{x},{y},1")], BY_POSITION)
    assert status == 0 and list(table)[:2] == ["2001", "2002"]
    close(table["fit"], CLEAN)


@pytest.mark.parametrize(
    "lines",
    [
        ["#         x      y  st dev", *rows("1  2  {x:5} {y:6}  0.2")],
        ["Time (s)   x     y", *rows("9          {x:<5} {y:<6}   0")],
    ],
)
def test_names_stand_over_their_cells(lines, fit):
    _, table, said = fit(lines)
    assert "is read by where its names stand" in said
    close(table["fit"], CLEAN)


def test_names_that_are_not_laid_out_are_counted(fit):
    for header in "a x y", "a   x   y":
        _, table, said = fit([header, *rows("1.00000000   {x:.8f}   {y:.8f}")])
        assert "warning" not in said
        close(table["fit"], CLEAN)
    assert "has (s) for the name of a column" in fit(["t (s) x y", *rows("1 2 {x} {y}")])[2]


ROWS = rows("{x},{y}")
# The lines, and the one cure that the message gives.
REFUSED = {
    "many bad lines": (["x,y", *ROWS[:5], "1,2,3", "4", *ROWS[5:], "5;6"], "--skip-lines 7-8,24"),
    "a code": (["x,y", *ROWS, "21,BDL", "22,no data"], '--na BDL --na "no data" --missing drop'),
    "stars": (["x y", *rows("{x} {y}"), "21 ****"], "--missing drop"),
    "flags": (["x y", *rows("{x} {y}*  Provisional")], "--ignore-flags"),
    "late flags": (["x y", *rows("{x} {y}")[:-1], f"20 {Y[-1]}E  Revised"], "--ignore-flags"),
    "flags and colons": (["x\ty", "21\t: ", *rows("{x}\t{y} ep"), "22\t: c"], "--ignore-flags"),
    "two faults": (["x,y", *ROWS, "21,NA", "7"], "--skip-lines 23 --missing drop"),
    "a blank cell": (
        ["x    w     y", *rows("{x:<4} {x:<5} {y}")[:-1], f"20         {Y[-1]}"],
        "--delimiter fixed",
    ),
    "a blank column": (["x    w     y", *rows("{x:<4}       {y}")], "--delimiter fixed"),
    "labels with spaces": (
        ["          x     y", *rows("{x:<8} {y:8}", [f"{'a b c'[: i % 5 + 1]:8}{i:3}" for i in X])],
        "--delimiter fixed",
    ),
    "times of day": (["x,y", *rows("10:{x:02},{y}")], "--date-format %H:%M"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_refusal_gives_one_cure_that_works(kind, fit):
    lines, cure = REFUSED[kind]
    status, _, said = fit(lines)
    assert status == 2 and cure_in(said) == cure
    status, table, said = fit(None, f"{BY_NAME} {cure}")
    assert status == 0 and "warning" not in said, said
    close(table["fit"].dropna(), CLEAN)


def test_a_cure_that_does_not_work_is_not_offered(fit):
    said = fit(["x,y", *ROWS, "21,5k", "22,1e999"])[2]
    assert "line 22" in said and "--" not in said and "Mend it" in said
    assert "--ignore-flags" not in fit(["x,y", *ROWS, "21,5k"])[2]


def test_columns_of_text_are_left_out_by_the_cure(fit):
    assert cure_in(fit(["a,x,b,y", *rows("p,{x},q,{y}")], "--response y")[2]) == "--predictors x"


def test_too_few_names(fit):
    said = fit(rows("{x} {y} 0.1"), f"{BY_NAME} --names x,y")[2]
    assert "has 3 columns" in said
    close(fit(None, f"{BY_NAME} {cure_in(said)}")[1]["fit"], CLEAN)


def test_columns_of_one_name_that_differ(fit):
    assert "position: @2, @3" in fit(["x,y,y", *rows("{x},{y},0")])[2]
    close(fit(None, "--response @2 --predictors x")[1]["fit"], CLEAN)


def test_a_name_may_hold_a_comma_or_look_like_a_position(fit):
    lines = ['"Price, USD",@1,y', *rows("{x},{y},0")]
    close(fit(lines, "--response @1 --predictors 'Price, USD'")[1]["fit"], CLEAN)


@pytest.mark.parametrize("options", ["", "--date-format %m/%d/%y"])
def test_a_series_is_never_torn_between_centuries(options, fit):
    said = fit(["x,y", *rows("1/15/{x}" + ",{y}", X + 59)], f"{BY_NAME} {options}")[2]
    table = fit(None, f"{BY_NAME} {options} {cure_in(said)}")[1]
    assert list(table["x"]) == [f"{year}-01-15" for year in range(1960, 1980)]


def test_a_format_puts_late_years_in_this_century_with_a_warning(fit):
    _, table, said = fit(["x,y", *rows("{x}-1,{y}", X + 44)], f"{BY_NAME} --date-format %y-%m")
    assert table["x"][0] == "2045-01-01" and "--first-year" in said


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        ([f"{2020 + i // 4}Q{i % 4 + 1}" for i in X], ["2020-04-01", "2020-07-01"]),
        ([f"Q{i % 4 + 1} {2020 + i // 4}" for i in X], ["2020-04-01", "2020-07-01"]),
        ([f"2021-W{i:02}" for i in X], ["2021-01-04", "2021-01-11"]),
    ],
)
def test_quarters_and_weeks_are_their_first_days(cells, first, fit):
    assert list(fit(["x,y", *rows("{x},{y}", cells)])[1]["x"][:2]) == first


@pytest.mark.parametrize("form", ["%Y.%m", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%j", "%d%m%Y"])
def test_dates_that_look_like_numbers_get_a_warning(form, fit):
    dates = [dt.datetime(2019 + i // 12, i % 12 + 1, 1) for i in X]
    said = fit(["x,y", *rows(f"{{x:{form}}},{{y}}", dates)])[2]
    assert f"set --date-format {form}." in said
    close(fit(None, f"{BY_NAME} --date-format {form}")[1]["fit"], nl.fit(dates, Y).fitted_values)


@pytest.mark.parametrize(
    ("more", "cure"),
    [
        (["Median,9,22", "Std. Dev.,5,2"], "--skip-lines 22-23"),
        (["", "max,20,27"], "--skip-lines 23"),
        (["a,21,-9999"], "--na -9999 --missing drop"),
        (["a,21,999.9"], "--na 999.9 --missing drop"),
        (["a,21,-9.99"], "--na -9.99 --missing drop"),
    ],
)
def test_summaries_and_codes_get_a_warning_with_their_line(more, cure, fit):
    status, _, said = fit(["id,x,y", *rows("a,{x},{y}"), *more])
    assert status == 0 and re.search(f"warning: data, line 2[23].*use {cure}\\.", said), said
    close(fit(None, f"{BY_NAME} {cure}")[1]["fit"].dropna(), CLEAN)


def test_what_only_looks_like_a_summary_or_a_code_gets_none(fit):
    assert "warning" not in fit(["id,x,y", "SD,0,99", *rows("NE,{x},{x}0")])[2]


@pytest.mark.parametrize(
    ("scale", "form"),
    [(1, "0.0_%"), (1, r"0.0\%"), (1, '0.0"%"'), (100, '0.0%;-0.0%;"-"'), (100, "[Red]0%")],
)
def test_a_percentage_is_read_as_the_cell_shows_it(scale, form, fit):
    book = openpyxl.Workbook()
    for row in (["x", "y"], *zip(X, Y / scale)):
        book.active.append(list(row))
        book.active.cell(book.active.max_row, 2).number_format = form
    book.save("data")
    close(fit(None)[1]["fit"], CLEAN)


def as_xls(frame):
    sheet = (book := xlwt.Workbook()).add_sheet("one")
    for j, (name, form) in enumerate(zip(frame, ["yyyy-mm-dd", "0.0%"])):
        sheet.write(1, j, name)
        for i, value in enumerate(frame[name], 2):
            sheet.write(i, j, value / 100 if j else value, xlwt.easyxf(num_format_str=form))
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


CONTAINERS = {
    "xls": as_xls,
    "parquet": lambda frame: frame.set_axis(list("abcdefghijklmnopqrst")).to_parquet(),
    "zip": lambda frame: zipped(**{"t/a.csv": frame.to_csv(), "README.txt": "", "__MACOSX/a": ""}),
    "zipped xls": lambda frame: zipped(table=as_xls(frame)),
    "bzip2 at level 5": lambda frame: bz2.compress(frame.to_csv().encode(), 5),
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_containers(kind, fit):
    Path("data").write_bytes(
        whole := CONTAINERS[kind](pd.DataFrame({"x": pd.date_range("2024", periods=20), "y": Y}))
    )
    table = fit(None, "--response y")[1]
    assert table["x"][0] == "2024-01-01"
    close(table["fit"], CLEAN)
    Path("data").write_bytes(whole[: len(whole) // 2])
    assert re.search("damaged|cannot be decompressed", fit(None)[2])


def test_an_archive_of_several_tables(fit):
    Path("data").write_bytes(zipped(a="x,y", b="x,y"))
    assert "archive of 2 files: a, b. Unpack it" in fit(None)[2]


def test_a_wide_table_is_refused_from_its_header(fit):
    lines = [",".join(f"c{j}" for j in range(2000)), *[",".join(["oops", *"1" * 1999])] * 12]
    assert "1,999 other columns" in (said := fit(lines, "--response c5")[2])
    assert "--predictors" in said


REAL = ROOT.parent / "shared" / "publishers" / "real"


@pytest.mark.skipif(not REAL.exists(), reason="those files are not shipped")
@pytest.mark.parametrize(
    ("name", "options", "count", "first"),
    [
        ("co2_mm_mlo.txt", "--response average --predictors date", 752, [1958.2027, 315.7]),
        ("oxforddata.txt", "--response tmax --predictors yyyy,mm", 1981, [1853, 1, 8.4]),
        ("GLB.Ts+dSST.txt", "--response J-D --predictors Year", 146, [1880, -17]),
        ("Full_TAVG_complete.txt", "--response @3 --predictors Year,Month", 365, [1750, 1, 0.391]),
        ("HadCRUT.4.6.0.0.annual_ns_avg.txt", BY_POSITION, 172, [1850, -0.373]),
        (
            "waterservices_peaks.txt",
            "--response peak_va --predictors peak_dt",
            20,
            ["2000-03-22", 3640],
        ),
        ("ENSO.dat", BY_NAME, 168, [1, 12.9]),
        ("GDP.xls", "--response GDP", 282, ["1947-01-01", 243.1]),
        ("total-ghg-emissions.csv", "--response @4 --by Entity", 499, ["Afghanistan", 1990]),
        ("tps00001.tsv", "--response 2011 --predictors 2008", 55, [83137, 78115]),
    ],
)
def test_real_files_need_at_most_one_option(name, options, count, first, fit):
    status, table, said = fit(None, options, REAL / name)
    if status:
        assert cure_in(said).count("--") == 1
        table = fit(None, f"{options} {cure_in(said)}", REAL / name)[1]
    assert len(table) == count and list(table.iloc[0, : len(first)]) == first
