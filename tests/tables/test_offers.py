"""A cure is offered only if the table is then sound, and what a file says of itself is believed."""

import re

import numpy as np
import pytest
from offers import BY_NAME, BY_POSITION, attempt, offers_in

X = np.arange(1, 13)
Y = np.round(10 + 3 * np.sin(X / 3), 2)


def rows(pattern, xs=X, ys=Y):
    return [pattern.format(x=x, y=y) for x, y in zip(xs, ys)]


def read(lines, options=BY_NAME):
    return attempt("\n".join(lines) + "\n", options)


LABVIEW = [
    *("Channels\t2\t\t", "Samples\t12\t12\t", "Date\t2013/02/19\t2013/02/19\t", "Unit\tV\tV\t"),
    *("X0\t0.0E+0\t0.0E+0\t", "Delta_X\t0.1\t0.1\t", "***End_of_Header***\t\t\t"),
]
CLEAN = {
    "field widths": ["x\ty\tz", "16N\t16N\t1S", *rows("{x}\t{y}\t*")],
    "a dash for a unit": ["x,y", ",-", *rows("{x},{y}")],
    "rows omit a column": ["x\ty\tComment", *rows("{x}\t{y}")],
    "some rows do": ["x,y,note", *rows("{x},{y}")[:5], *rows("{x},{y},ok")[5:]],
    "metadata above": [*LABVIEW, "x\ty\tz\tComment", *rows("{x}\t{y}\t1")],
    "metadata below": ["x,y", "Month,1", "No. Obs,12", "Series ID,A23", *rows("{x},{y}")],
}


@pytest.mark.parametrize("options", [BY_NAME, BY_POSITION])
@pytest.mark.parametrize("kind", CLEAN)
def test_ordinary_files_are_read(kind, options):
    found = read(CLEAN[kind], options)
    assert found.said == "" and found.x == X.tolist() and found.y == Y.tolist()


@pytest.mark.parametrize("cell", ['"{x},250,000"', "{x}.250.000"])
def test_a_mark_that_stands_twice_groups_thousands(cell):
    found = read(["x,y", *rows(cell + ",{y}")])
    assert found.said == "" and found.x == (X * 10**6 + 250_000).tolist()


def test_commas_for_thousands_do_not_outvote_tabs():
    lines = [*rows("{x},250,000\t{y}"), "a\tb\tc", *rows("{x},250,000\t{y}\t1")[:-1]]
    assert "starts another table" in read(lines, BY_POSITION).said


def test_metadata_is_not_fitted_although_its_key_is_not_read():
    dates = [f"2020-{month:02}" for month in X]
    lines = ["when,x,y", "Latitude,51,52", *map(",".join, zip(dates, rows("{x},{y}")))]
    assert read(lines).y == Y.tolist()


def test_a_word_among_numbers_in_the_first_row_is_doubted():
    lines = ["dose,x,y", "control,0,9", *rows("{x},{x},{y}")]
    found = read(lines)
    assert len(found.y) == 13 and re.search("line 2 may be metadata.*--skip-lines 2", found.said)
    found = read([*lines[:2], "blank,0,8", *lines[2:]], "--response y --predictors dose")
    assert len(found.y) == 12 and "is skipped. Confirm with --skip-lines 2-3" in found.said


@pytest.mark.parametrize("options", [BY_NAME, BY_POSITION])
@pytest.mark.parametrize("cell", ["inf", "about 37.5", "Control"])
def test_a_bad_cell_in_the_first_row_alone_is_refused_as_in_any_other(cell, options):
    found = read(["x,y", f"{cell},9.5", *rows("{x},{y}")], options)
    assert found.y is None and f"line 2, column 'x': {cell!r}" in found.said


def test_one_short_row_is_doubted():
    lines = ["x,y,z", *rows("{x},{y},1")]
    assert "line 3 has 2 cells" in read([*lines[:2], f"2,{Y[1]}", *lines[3:]]).said
    assert read([*lines, "13,1"]).y is None  # it may have been cut
    assert "holds a comma" in read(["Price, USD,x,y,z", *rows("1,{x},{y},1")]).said


def test_rows_that_omit_a_wanted_cell_are_missing():
    assert offers_in(read(["x,y", *rows("{x},{y}"), "13", "14"]).said) == ["--missing drop"]


@pytest.mark.parametrize("first", ["7 7008", "12 11"])
def test_a_first_row_out_of_line_is_named_where_there_is_no_header(first):
    assert "line 1 lies far" in read([first, *rows("{x} {y}")], BY_POSITION).said
    assert read(["x y", first, *rows("{x} {y}")]).said == ""


def test_sound_first_rows_are_seldom_named(rng):
    tables = (rows("{x} {y}", rng.normal(size=12), rng.lognormal(size=12)) for _ in range(300))
    assert np.mean([bool(read(lines, BY_POSITION).said) for lines in tables]) < 0.01


@pytest.mark.parametrize("options", [BY_NAME, BY_POSITION])
@pytest.mark.parametrize("second", ["x,y,GFP", "x,y", "x,y,GFP,more"])
def test_tables_of_different_headers_are_never_joined(second, options):
    more = ",1" * (second.count(",") - 1)
    lines = ["x,y,OD", *rows("{x},{y},1"), "", "Read", second, *rows("{x},{y}" + more, ys=-Y[:9])]
    offers = offers_in(read(lines, options).said)
    assert offers == ["--skip-lines 16-25", "--skip-lines 1-15"]
    assert [read(lines, f"{options} {offer}").y for offer in offers] == [Y.tolist(), list(-Y[:9])]


def test_a_header_in_another_case_is_the_same():
    lines = ["x,y,z", *rows("{x},{y},1")[:6], "X, Y, Z", *rows("{x},{y},1")[6:]]
    assert read(lines).y == Y.tolist()


def test_a_line_of_words_is_a_note_if_the_rows_run_on():
    lines = ["x y", *rows("{x} {y}")[:6], "Sensor replaced", *rows("{x} {y}")[6:]]
    assert offers_in(read(lines).said) == ["--skip-lines 8"]
    lines = ["x y", *rows("{x} {y}"), "depth salt", *rows("{x} {y}")]
    assert offers_in(read(lines).said) == ["--skip-lines 14-26"]


def test_a_series_by_several_periods_is_several_tables():
    years = rows("{x},{y}", 2000 + X)
    quarters = rows("{x},{y}", [f"{2001 + i // 4} Q{i % 4 + 1}" for i in range(12)])
    offers = offers_in(read(["x,y", *years, *quarters]).said)
    assert offers == ["--skip-lines 14-25", "--skip-lines 2-13"]
    months = rows("{x},{y}", [f"2004-{month:02}" for month in X])  # these follow the quarters
    assert len(read(["x,y", *quarters, *months]).y) == 24


NO_CURE = {
    "sign or a unit": [
        rows("{x},{y}", [f"{abs(v)}{'SN'[v > 0]}" for v in range(-55, 60, 10)]),
        rows("{x}S,{y}"),
        rows("{x},{y}", ["900 ms", *(f"{x} s" for x in X)]),
        rows("{x},{y}", [*X[:11], "2 min"]),
        rows("{x},{y}", [f"{x} {'ab'[x % 2]}" for x in X]),
    ],
    "censored": [
        rows("{x},{y}", ys=["<1", *Y]),
        rows("{x},{y}", ys=[*Y[:11], "> 20"]),
        rows("{x},{y}", ys=["<LOD", *Y]),
    ],
    "steps back": [rows("{x}:15,{y}", (X + 17) % 24)],
    "cell per column": [
        [*rows("{x},{y}"), "1,250,9.5"],
        [*rows("{x},{y}"), *rows("{x},{y},7")[:3]],
    ],
}


@pytest.mark.parametrize(
    ("words", "lines"), [(words, lines) for words, each in NO_CURE.items() for lines in each]
)
def test_where_no_cure_is_sound_the_cell_is_described(words, lines):
    found = read(["x,y", *lines])
    assert found.y is None and words in found.said and "--" not in found.said


def test_a_unit_after_the_last_cell_is_no_flag():
    lines = ["x y", *rows("{x} {y} s")[:-1], "12 900 ms"]
    assert not offers_in(read(lines).said)
    assert "'ms' seems to be a sign or a unit" in read(lines, f"{BY_NAME} --ignore-flags").said


@pytest.mark.parametrize(
    ("cells", "offers"),
    [
        ([f"{2019 + i // 6}-{1 + 9 * (i % 6):02}" for i in range(12)], ["%Y-%W", "%G-%V"]),
        ([f"Mar-{day:02}" for day in X], ["%b-%d", "%b-%y"]),
        ([f"{month}-{day:02}" for month in ("Mar", "Apr") for day in X[:6]], ["%b-%d"]),
        ([f"01/{month:02}/{year}" for year in (2020, 2021) for month in X[::2]], ["%d/%m/%Y"]),
        (
            [f"01/{day:02}/2020 10:00 -0400" for day in X],
            ["%d/%m/%Y %H:%M %z", "%m/%d/%Y %H:%M %z"],
        ),
    ],
)
def test_each_sound_format_is_offered(cells, offers):
    found = offers_in(read(["x,y", *rows("{x},{y}", cells)]).said)
    assert [each.removeprefix("--date-format ").strip('"') for each in found] == offers


def test_both_decimal_marks_are_offered_with_their_results():
    said = read(["x\ty", *rows("{x},250\t{x}")]).said
    assert offers_in(said) == ["--decimal .", "--decimal ,"]
    assert "12 rows, from line 2: x = 1250, y = 1 to line 13: x = 12250, y = 12." in said
    assert "from line 2: x = 1.25, y = 1 to" in said


PLAIN = rows("{x},{y}")
DOUBTFUL = {
    "a word in the first rows": (["x,y", "1,BDL", "2,BDL", *PLAIN[2:]], "'BDL'"),
    "words first": (["x,y", "Control,3.5", "Blank,3", *PLAIN], "may be metadata"),
    "other units": (["x,y", "s,mV", *PLAIN[:6], "", "x,y", "s,V", *PLAIN[6:]], "other units"),
    "thousands in short rows": (["x,y,note", *rows("{x},87{x}")[:5], "6,1,020"], "thousands"),
    "decimal commas": (["x,y", *rows("{x},1{x},5")], "decimal marks"),
    "a title alone": (["x,y", *PLAIN, "", "Peaks", "3,99", "7,120"], "--skip-lines 15-17"),
    "a title and the header again": (["x,y", *PLAIN, "Rain", "x,y", *PLAIN], "--skip-lines 14-27"),
    "a fill value": (["x,y", *PLAIN, "13,-3.4028235e+38"], "--na -3.4028235e+38"),
    "a logger's code": (["x,y", *PLAIN, "13,6999"], "--na 6999"),
}


@pytest.mark.parametrize("options", [BY_NAME, BY_POSITION])
@pytest.mark.parametrize("kind", DOUBTFUL)
def test_doubts_are_told_by_name_and_by_position(kind, options):
    lines, words = DOUBTFUL[kind]
    assert words in read(lines, options).said


def test_a_note_between_rows_that_run_on_is_no_title():
    assert read(["x,y", *PLAIN[:6], "Paused", *PLAIN[6:]]).said == ""


def test_units_in_brackets_are_no_flags():
    said = read(["x,y", *rows("{x},85{x} (ms)")[:6], *rows("{x},1.{x} (s)")[6:]]).said
    assert "a sign or a unit" in said and not offers_in(said)


@pytest.mark.parametrize(
    ("cells", "formats"),
    [
        ([f"{k // 2}:{k % 2 * 3}0" for k in range(12)], ["%H:%M", "%M:%S"]),
        ([f"{1 + k // 12:02}/{1 + k % 12:02}" for k in range(30)], ["%y/%m"]),
        ([f"2020-W{41 + k}-1" for k in range(12)], ["%G-W%V-%u"]),
        ([f"Oct {10 + k} 2023 22:00:00 GMT+0200" for k in range(12)], ["GMT%z"]),
    ],
)
def test_stopwatches_months_weeks_and_offsets_get_their_formats(cells, formats):
    said = read(["x,y", *(f"{cell},{k % 5}" for k, cell in enumerate(cells))]).said
    assert all(form in said for form in formats)


def test_a_spreadsheet_s_error_may_be_taken_for_missing():
    said = read(["x,y", *PLAIN, "13,#DIV/0!"]).said
    assert offers_in(said) == ["--na '#DIV/0!' --missing drop"]
