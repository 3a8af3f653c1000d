"""A known table in a random dialect gives the known numbers, or a message."""

import csv
import datetime as dt
import io
import random
import warnings

import numpy as np
import pytest

import netlib_loess as nl
from netlib_loess._tables.reader import read_table

TITLES = [
    "Monthly means",
    "y against x",
    "Station 12, 1990-2020",
    '"Run", 5" pipe',
    "",
    "# x y",
    "===",
]
NOTES = [
    "",
    "# checked",
    "#1",
    "-----",
    "Source: survey 2021",
    "see the x and y of run two",
    "n = 30",
]
LABELS = [
    "a",
    "#7",
    "New York",
    '5"',
    '"',
    "it's",
    "a,b",
    "a;b",
    "x",
    "12",
    "two\nlines",
    "",
    "Total",
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%B %d, %Y", "%m/%d/%y"]


def random_file(rng):
    """The bytes, and the columns that they hold."""
    n, pick = rng.choice([3, 12, 40]), rng.choice
    delimiter, mark = pick(",;\t| "), pick("..,")
    digits, size, unit = pick([0, 1, 2, 3]), pick([1, 100, 5000]), pick(["{}", "{}", "{}%", "${}"])
    grouping = pick(["", "", ","]) if digits in (1, 2) else ""
    y = [round(rng.uniform(-1, 2) * size, digits) for _ in range(n)]
    swap = str.maketrans(".,", ",.") if mark == "," else {}
    cells = {"y": [unit.format(f"{value:{grouping}.{digits}f}".translate(swap)) for value in y]}
    if rng.random() < 0.3:
        first, form = dt.date(2023, 1, pick([1, 11, 25])), pick(DATES)
        days = [first + dt.timedelta(i) for i in range(n)]
        x, cells["x"] = np.array(days, "M8[us]"), [day.strftime(form) for day in days]
    else:
        x, cells["x"] = np.arange(n) * 2.0, [str(2 * i) for i in range(n)]
    if rng.random() < 0.5:
        cells["label"] = [pick(LABELS[: pick([1, 2, len(LABELS)])]) for _ in range(n)]
    names, quoting = (
        rng.sample(sorted(cells), len(cells)),
        pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, None]),
    )

    def line(row):
        if quoting is None and not any(delimiter in cell or not cell for cell in row):
            return delimiter.join(row)
        out = io.StringIO()
        csv.writer(out, delimiter=delimiter, quoting=quoting or 0).writerow(row)
        return out.getvalue()[:-2]

    lines = [*rng.sample(TITLES, pick([0, 0, 1, 3])), line(names)]
    lines += [line([f"({name})" for name in names])] * (rng.random() < 0.2)
    for row in zip(*(cells[name] for name in names)):
        lines += [line(row), *[pick([*NOTES, line(names)])] * (rng.random() < 0.03)]
    text = "\n".join([*lines, *rng.sample(NOTES, pick([0, 0, 2]))]) + pick(["", "\n"])
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return text.replace("\n", pick(["\n", "\r\n", "\r"])).encode(encoding), {"x": x, "y": y}


@pytest.mark.parametrize("seed", range(4))
def test_the_known_numbers_or_a_message(seed, tmp_path):
    rng, read = random.Random(seed), 0
    for _ in range(ROUNDS := 400):
        data, known = random_file(rng)
        (tmp_path / "table").write_bytes(data)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                found = read_table(tmp_path / "table", ["x", "y"]).columns
        except (nl.LoessError, nl.LoessWarning) as message:
            assert "line" in str(message) or "column" in str(message), data
            continue
        assert all(np.array_equal(found[name], known[name]) for name in known), data
        read += 1
    assert read > 0.7 * ROUNDS
