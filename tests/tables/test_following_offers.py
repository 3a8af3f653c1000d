"""Tables of known content in the habits of real files. Every offer of a cure is followed.

The end must be the known rows, a warning or a stop. Where several readings are offered, one of
them must end so, and each must show its result.
"""

import datetime as dt
import math
import random
from collections import Counter
from dataclasses import dataclass, field

import pytest
from offers import attempt, offers_in

DAY, HOUR = dt.timedelta(days=1), dt.timedelta(hours=1)


@dataclass
class Made:
    """`x` and `y` are the truth, and `rows` the cells that tell it."""

    x: list
    y: list
    rows: list
    header: list = field(default_factory=lambda: ["x", "y"])
    above: list = field(default_factory=list)  # lines, as lists of cells
    below_header: list = field(default_factory=list)
    below: list = field(default_factory=list)
    shifts: bool = False  # the cells do not tell the year or the day, so only the steps are known


def dated(form, step, first=dt.datetime(2019, 11, 4), shifts=False):
    def make(rng, n):
        x = [first + step * i for i in range(n)]
        return x, [moment.strftime(form) for moment in x], shifts

    return make


def numbered(write, scale=1, first=1):
    def make(rng, n):
        x = [float(scale * i) for i in range(first, first + n)]
        return x, [write(int(value)) for value in x], False

    return make


def elapsed(rng, n):
    return [3 * i * HOUR for i in range(n)], [f"{3 * i}:00:00" for i in range(n)], False


def across_summer_time(rng, n):
    x = [dt.datetime(2021, 11, 7, 3) + HOUR * i / 3 for i in range(n)]
    zones = [4 if moment.hour < 6 else 5 for moment in x]
    return x, [f"{t - z * HOUR:%m/%d/%Y %H:%M} -0{z}00" for t, z in zip(x, zones)], False


PREDICTORS = [
    *[numbered(str)] * 6,
    numbered(lambda v: f"{v:,}", 1_250_000),
    numbered(lambda v: f"{abs(v)}{'SN'[v > 0]}", 5, -6),
    numbered(lambda v: f"{v} ms" if v < 1000 else f"{v / 1000} s", 300),
    dated("%Y-%m-%d", DAY),
    dated("%d/%m/%Y", DAY),
    dated("%m/%d/%Y", DAY, dt.datetime(2019, 11, 1)),
    dated("%d%b%Y:%H:%M:%S", DAY),
    dated("%G-%V", 21 * DAY),
    dated("%Y_%j", 9 * DAY),
    dated("%b-%d", 3 * DAY, dt.datetime(2019, 3, 1), shifts=True),
    dated("%b-%d", 9 * DAY, shifts=True),
    dated("%H:%M", HOUR / 2, shifts=True),
    dated("%H:%M:%S", HOUR, dt.datetime(2019, 1, 1, 18), shifts=True),
    dated("%I:%M %p", HOUR / 2, dt.datetime(2019, 1, 1, 9), shifts=True),
    elapsed,
    across_summer_time,
]


def titled(rng, made):
    made.above += [["Station 12"], []]


def with_a_preamble(rng, made):
    made.above += [["Samples", "12", ""], ["Delta_X", "0.1", ""], ["***End***"]]


def with_units(rng, made):
    made.below_header.append(rng.choice([["s", "m"], ["", "-"], ["16N", "16N"], ["1/s", "%"]]))


def with_metadata(rng, made):
    made.below_header += [["Collection Month", "1"], ["No. Obs", "12"], ["Series ID", "A23"]]


def with_an_empty_column(rng, made):
    made.header.append("Comment")


def with_flags(rng, made):
    for row in rng.sample(made.rows, 2):
        row[1] += rng.choice(["*", " b", "E"])


def censored(rng, made):
    for row, y in zip(made.rows, made.y):
        if y < 8.5:
            row[1] = "<8.5"


def with_a_gap(rng, made):
    at = rng.randrange(2, len(made.rows))
    made.rows[at][1], made.y[at] = rng.choice(["", "NA", "BDL", "no data"]), math.nan


def with_a_footer(rng, made):
    made.below += [[], ["Source: a survey of 2021"]]


def with_another_table(rng, made):
    header = rng.choice([["x", "y", "GFP"], ["depth", "salt"], ["x", "z"]])
    made.below += [[], header, *([row[0], "500", "30"][: len(header)] for row in made.rows)]


HABITS = [
    *(titled, with_a_preamble, with_units, with_metadata, with_an_empty_column),
    *(with_flags, censored, with_a_gap, with_a_footer, with_another_table),
]


def random_table(rng):
    n = rng.choice([12, 20])
    x, cells, shifts = rng.choice(PREDICTORS)(rng, n)
    y = [round(10 + 3 * math.sin(i / 2.5), 2) for i in range(n)]
    made = Made(x, y, [[cell, str(value)] for cell, value in zip(cells, y)], shifts=shifts)
    for habit in HABITS:
        if rng.random() < 0.17:
            habit(rng, made)
    delimiter = rng.choice(",;\t")
    lines = [*made.above, made.header, *made.below_header, *made.rows, *made.below]
    quoted = ([f'"{cell}"' if delimiter in cell else cell for cell in line] for line in lines)
    return made, "".join(delimiter.join(line) + "\n" for line in quoted)


def is_known(found, made):
    expected = [(x, y) for x, y in zip(made.x, made.y) if not math.isnan(y)]
    given = [(x, y) for x, y in zip(found.x, found.y) if not math.isnan(y)]
    if len(found.y) != len(made.y) or len(given) != len(expected):
        return False
    if made.shifts:
        expected, given = ([(x - rows[0][0], y) for x, y in rows] for rows in (expected, given))
    return given == expected


def end_of(text, options, made):
    found = attempt(text, options)
    if found.y is not None:
        if is_known(found, made):
            return "known"
        return "warning" if found.said else "wrong"
    offers = offers_in(found.said)
    assert found.said.count("That gives") == len(offers)
    ends = [end_of(text, f"{options} {offer}", made) for offer in offers]
    assert "stop" not in ends, "an offer must read the table"
    return next((end for end in ("known", "warning", "wrong") if end in ends), "stop")


@pytest.mark.parametrize("seed", range(3))
def test_the_end_is_the_known_rows_a_warning_or_a_stop(seed):
    rng, ends = random.Random(seed), Counter()
    for _ in range(250):
        made, text = random_table(rng)
        options = rng.choice(["--response y --predictors x", "--response @2 --predictors @1"])
        end = end_of(text, options, made)
        assert end != "wrong", f"{options}\n{text}\n{attempt(text, options).said}"
        ends[end] += 1
    assert ends["known"] > 0.55 * ends.total(), ends
