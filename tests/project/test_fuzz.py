"""Seeded mutations of tables, formulas and saved models give a result or a LoessError.

Each test has a floor of results, so that code which refuses everything fails it.
``make fuzz`` sets FUZZ_ROUNDS, for a longer run.
"""

import contextlib
import json
import os
import random
import zipfile

import numpy as np
import pytest
from helpers import DATA

import netlib_loess as nl
from netlib_loess._tables.dialect import Dialect
from netlib_loess._tables.reader import read_table

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "600"))
TABLES = [
    b"Title\nx,y\n(s),(m)\n1,2.5\n2,NA\n3,4e1\n4,5\nTotal,9\n",
    b'"x" "y" "g"\n"1" 1 2,5% "a \\"b"\n"2" 2 3% "c\nd"\n',
    b"# note\nid;x;y\n#1;13.01.2023 10:00;1.234,5\nb;2 Feb 2023;7\nSum;;3\n",
    b"y\tx\n$1\t2023-01-31T10:00:00.123456789+02:00\n$2\t2023-02\n",
]
SIGNS = [*(bytes([b]) for b in b"\n\r\t ,;|\"'\\#-+.:/%019eExy\0\xff"), "€".encode(), b"x,y\n"]
WORDS = [*"()+-*/^:|&!<>=,.~`{} 019ab", "**", "%in%", "%%", "scale(", "log(", "np.", "I(", "9e999"]
VALUES = [None, True, 0, -1, 2, 1.5, 1e308, 10**30, "", "x", "scale(dose)", [], [1], {}, {"a": 1}]


def mutated(rng, whole, pieces):
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(whole) + 1), rng.randrange(len(whole) + 1)
        new = rng.choice(
            [whole[:0], whole[other : other + 9], rng.choice(pieces), rng.choice(pieces)]
        )
        whole = whole[:start] + new + whole[start + rng.choice([0, 0, 1, 5]) :]
    return whole


def test_tables(tmp_path):
    rng = random.Random(1)
    dialects = [
        {},
        {},
        {"names": "xy"},
        {"na": ["1"]},
        {"date_format": "%Y"},
        {"labelled_rows": True},
    ]
    read = 0
    for _ in range(ROUNDS):
        (tmp_path / "table").write_bytes(mutated(rng, rng.choice(TABLES), SIGNS))
        dialect = Dialect(keep_missing=True, **rng.choice(dialects))
        with contextlib.suppress(nl.LoessError):
            table = read_table(tmp_path / "table", ["x", "y"], dialect, others=rng.random() < 0.2)
            assert len({len(values) for values in table.columns.values()}) == 1
            read += 1
    assert read >= 0.1 * ROUNDS


def test_formulas(tmp_path):
    rng, u = random.Random(2), np.arange(1.0, 31)
    data = {"y": np.sin(u), "a": u, "b": 2 + np.cos(u**2), "Solar.R": u % 7, "my col": u**0.5}
    formulas = [
        json.loads(line)["formula"] for line in (DATA / "formulas.jsonl").read_text().splitlines()
    ]
    fitted = 0
    for _ in range(ROUNDS):
        try:
            model = nl.fit(
                mutated(rng, rng.choice(formulas), WORDS), data=data, degree=1, normalize=False
            )
        except nl.LoessError:
            continue
        model.save(tmp_path / "model")
        np.testing.assert_array_equal(nl.load(tmp_path / "model").predict(data), model.predict())
        fitted += 1
    assert fitted >= 0.025 * ROUNDS


def change_a_value(rng, document, arrays):
    key = rng.choice(list(document) if isinstance(document, dict) else range(len(document)))
    if isinstance(document[key], (dict, list)) and document[key] and rng.random() < 0.85:
        change_a_value(rng, document[key], arrays)
    elif rng.random() < 0.2:
        del document[key]
    else:
        document[key] = rng.choice([*VALUES, {"$array": rng.choice(arrays)}, {"$number": "nan"}])


def test_saved_models(tmp_path):
    """A model that loads must also work."""
    rng, points = random.Random(3), {"day": ["2024-03-01"], "dose": [1]}
    with zipfile.ZipFile(DATA / "version-1.loess") as archive:
        whole = {name: archive.read(name) for name in archive.namelist()}
    predicted = 0
    for _ in range(ROUNDS):
        members, name = dict(whole), rng.choice([*whole, *["model.json"] * 20])
        if name == "model.json" and rng.random() < 0.9:
            change_a_value(rng, document := json.loads(whole[name]), sorted(whole))
            members[name] = json.dumps(document).encode()
        else:
            members[name] = mutated(rng, whole[name], SIGNS)
        with zipfile.ZipFile(tmp_path / "model", "w") as archive:
            for member in members.items():
                archive.writestr(*member)
        try:
            model = nl.load(tmp_path / "model")
        except nl.LoessError as error:
            assert error.code == 1009
            continue
        assert model.summary() and len(model.predict()) == len(model.x)
        with contextlib.suppress(nl.LoessError):  # a column may have been renamed
            assert model.interval(points).fit.shape == (1,)
            predicted += 1
    assert predicted >= 0.07 * ROUNDS
