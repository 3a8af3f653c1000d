"""What a workbook or a Parquet file says of its cells is believed."""

import datetime as dt
import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from helpers import close

import netlib_loess as nl
from netlib_loess._base.iso_dates import NO_COUNT, starts_of_periods
from netlib_loess._tables.sheets import parquet, workbook

X = np.arange(1, 21)
Y = np.round(10 + 3 * np.sin(X / 3), 2)
FIT = ("fit", "data", "--response", "y")


@pytest.fixture
def fit(run):
    def call(*words):
        status, out, err = run(*FIT, *words, "--format", "json")
        assert status == 0 and "warning" not in err, err
        return json.loads(out)

    return call


def by_xlsxwriter(xs, number_format="General", formula=None, **value):
    with xlsxwriter.Workbook("data") as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
        sheet.write_row(0, 0, ["x", "y"])
        sheet.write_column(1, 0, xs, style)
        sheet.write_column(1, 1, Y)
        if formula:
            sheet.write_formula(5, 1, formula, **value)


def by_xlwt(xs, number_format="General", formula=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("one", cell_overwrite_ok=True)
    for row, (x, y) in enumerate([("x", "y"), *zip(xs, Y.tolist())]):
        sheet.write(row, 0, x, xlwt.easyxf(num_format_str=number_format))
        sheet.write(row, 1, y)
    if formula:
        sheet.write(5, 1, xlwt.Formula(formula))
    book.save("data")


@pytest.mark.parametrize("write", [by_xlsxwriter, by_xlwt])
def test_a_formula_that_was_never_calculated_is_refused(write, refusal):
    write(X.tolist(), formula="B5+1")
    said = refusal(*FIT, "--missing", "drop")
    assert re.search("line 6.*Open and save the workbook", said) and "--" not in said
    assert "line 6" in refusal("fit", "data", "--formula", "x ~ I(x^2)", "--keep", "y")


def test_a_formula_that_was_given_its_value_is_read(fit):
    by_xlsxwriter(X.tolist(), formula="B5+1", value=Y[4])
    assert fit()["y"] == Y.tolist()


@pytest.mark.parametrize("number", [14, 31, 57])
def test_built_in_formats_of_dates(number, fit):
    by_xlsxwriter((45291 + X).tolist(), number)
    assert fit()["x"][0] == "2024-01-01"


@pytest.mark.parametrize("write", [by_xlsxwriter, by_xlwt])
@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm:ss"])
def test_a_time_that_runs_past_a_day_is_a_duration(write, number_format, fit):
    write((X / 8).tolist(), number_format)
    assert fit()["x"] == [f"{3 * x:02}:00:00" for x in X]


def test_a_date_before_1900_in_an_xls_file_is_refused(refusal):
    by_xlwt([dt.datetime(1890 + x, 1, 1) for x in X], "yyyy-mm-dd")
    said = refusal(*FIT)
    assert re.search("line 2.*dates before 1900", said) and "--" not in said


def test_rows_that_only_have_a_format_are_not_read():
    book = openpyxl.Workbook()
    book.active.append(["x", "y"])
    book.active.cell(10**6, 1).number_format = "0.0"
    book.save(file := io.BytesIO())
    assert workbook.sheets_of(file.getvalue(), "data", None) == [("Sheet", "x\ty\n")]


def test_a_named_range_of_pandas_is_a_column(fit):
    frame = pd.DataFrame({"y": Y}, pd.RangeIndex(1980, 2020, 2, name="year"))
    frame.to_csv("data")
    as_text = fit()
    frame.to_parquet("data")
    assert fit() == fit("--predictors", "year") == as_text


def test_periods_are_dates(fit):
    pd.DataFrame({"m": pd.period_range("2020-01", periods=20, freq="M"), "y": Y}).to_parquet("data")
    assert fit()["m"][:2] == ["2020-01-01", "2020-02-01"]


def test_a_code_matches_a_float32_and_labels_keep_their_digits(fit):
    y = np.where(X == 5, -999.9, Y).astype("f4")
    labels = {"a": np.resize([0.5, 1.234], 20), "b": np.resize([0.1, 2], 20).astype("f4")}
    pd.DataFrame({"x": X, "y": y, **labels}).to_parquet("data")
    found = fit("--predictors", "x", "--na=-999.9", "--missing", "drop", "--keep", "a,b")
    assert found["fit"][4] is None
    assert (found["a"][:2], found["b"][:2]) == (["0.5", "1.234"], ["0.1", "2.0"])


@pytest.mark.parametrize("label", ["2024-01-02", "2024-01-02T00:00:00"])
def test_a_timestamp_as_a_label_matches_its_day(label, fit):
    days = pd.date_range("2024-01-01", periods=2).repeat(20)
    pd.DataFrame({"day": days, "x": [*X, *X], "y": [*Y, *-Y]}).to_parquet("data")
    Path("points").write_text(f"day,x\n{label},5\n")
    close(fit("--by", "day", "--at", "points")["fit"], nl.fit(X, -Y).fitted_values[[4]])


@pytest.mark.parametrize("predictor", ["x", "@31"])
def test_unused_columns_of_parquet_are_not_converted(predictor, fit, refusal, monkeypatch):
    unused = {f"c{j}": np.full(20, 7.5) for j in range(30)}
    pd.DataFrame({**unused, "x": X, "y": Y}).to_parquet("data")
    seen, real = [], parquet.text_of
    monkeypatch.setattr(parquet, "text_of", lambda value: seen.append(value) or real(value))
    close(fit("--predictors", predictor)["fit"], nl.fit(X, Y).fitted_values)
    assert 7.5 not in seen
    assert "@2 c1" in refusal(*FIT, "--predictors", "absent")


@pytest.mark.parametrize("version", [114, 118])
def test_stata_s_files_are_to_be_saved_as_csv(version, refusal):
    pd.DataFrame({"x": X, "y": Y}).to_stata("data", version=version)
    assert "a binary file of Stata. Save the table as CSV" in refusal(*FIT)


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (bytes(12) + b"\xc2\xea\x81\x60", "of SAS"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD", "of SAS"),
        (b"$FL2@(#) IBM SPSS STATISTICS", "of SPSS"),
        (b"\x00\xd8" * 9, "not a text file"),
    ],
)
def test_other_binary_files_are_too(start, words, refusal):
    Path("data").write_bytes(start + np.arange(200.0).tobytes())
    said = refusal(*FIT)
    assert f"{words}. Save the table as CSV" in said and "encoding" not in said


def test_business_days_count_from_a_thursday():
    days = starts_of_periods(np.array([-1, 0, 2, NO_COUNT]), '{"freq": "B"}').astype("M8[D]")
    assert days.astype(str).tolist() == ["1969-12-31", "1970-01-01", "1970-01-05", "NaT"]
