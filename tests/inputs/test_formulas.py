"""Formulas mean what they mean in R. data/make_formulas.R recorded R's values."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, close

import netlib_loess as nl
from netlib_loess._inputs import gathering
from netlib_loess._inputs.formula.terms import parse_formula
from netlib_loess._inputs.gathering import frame_of
from netlib_loess._inputs.schema import Schema
from netlib_loess._inputs.variables import Variable

TABLE = pd.read_csv(DATA / "formula-data.csv")
RECORDED = [json.loads(line) for line in (DATA / "formulas.jsonl").read_text().splitlines()]
U = np.arange(40.0)
COLUMNS = {"red": 10 + np.sin(U / 6), "green": 9 + U / 40, "a": U, "b": 2 + np.cos(U**2) / 2}


def values_of(factor):
    """As learned, which a stored copy of the variable must give again."""
    variable, values = Variable.learn_from(factor, frame_of(TABLE))
    twin = Variable.from_plain(json.loads(json.dumps(variable.to_plain())))
    np.testing.assert_array_equal(Schema((twin,), True).read(TABLE[2:5])[:, 0], values.array[2:5])
    return values.array


def canonical(values):
    return tuple(f"{value:.9g}" for value in np.round(values, 11) + 0.0)


@pytest.mark.parametrize("case", RECORDED, ids=[case["formula"] for case in RECORDED])
def test_against_model_frame(case):
    response, (part,) = parse_formula(case["formula"], list(TABLE))
    np.testing.assert_allclose(values_of(response), case["response"], rtol=1e-12, atol=1e-13)
    ours = {frozenset(canonical(values_of(factor)) for factor in term) for term in part.terms}
    theirs = {frozenset(canonical(case["factors"][j]) for j in term) for term in case["terms"]}
    assert ours == theirs and part.intercept == case["intercept"]


def test_fits_as_in_r():
    leaf = {"leaf.area": np.sin(U / 6) + 0.2 * np.cos(U**2), "stem": U}
    assert round(nl.fit("leaf.area ~ .", data=leaf).s, 7) == 0.1463754
    assert round(nl.fit("red - green ~ a", data=COLUMNS).predict(20)[0], 7) == 0.3393842
    for formula in ("red^2 ~ a", "red**2 ~ a"):
        assert round(nl.fit(formula, data=COLUMNS).predict(20)[0], 5) == 97.02134


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(a/10**3)", U / 1000),
        ("{a * np.pi + np.e}", U * np.pi + np.e),
        ("I(a + a % 7 * 2 + a // 3)", U + U % 7 * 2 + U // 3),
        (
            "I(a + ~(a > 3) + np.logical_xor(a > 9, a > 20))",
            U + (U <= 3) + (abs(U - 15) < 5.5),
        ),
        ("np.hypot(a, 3)", np.hypot(U, 3)),
        ("center(cbrt(a))", np.cbrt(U) - np.cbrt(U).mean()),
        (f"I({' + '.join('a' * 400)})", 400 * U),
        ("(a + a)**9999999", U),
    ],
    ids=range(8),
)
def test_spellings_beyond_r_s(term, expected):
    close(nl.fit(f"red ~ {term}", data=COLUMNS).x[:, 0], expected)


def test_a_gap_costs_one_row():
    data = COLUMNS | {"a": np.where(U == 4, np.nan, U)}
    for term in ("scale(a)", "I(b + (a > 20))", "I(b + np.greater(a, 20))"):
        assert nl.fit(f"red ~ {term}", data=data, missing="drop").n == 39


def test_a_term_is_named_in_any_spelling():
    for spelling in ("I(a**2)", "I(a ^ 2.0)", "I((a) ** 2)", "I(a^2)"):
        model = nl.fit("red ~ b + I(a**2)", data=COLUMNS, parametric=spelling)
        assert model.names == ("b", "I(a ** 2)") and model.options["parametric"] == (False, True)


def test_a_column_comes_before_a_constant(tmp_path):
    for data, factor in ((COLUMNS, np.pi), (COLUMNS | {"pi": COLUMNS["b"]}, COLUMNS["b"])):
        nl.fit("red ~ I(pi * a)", data=data).save(tmp_path / "model")
        close((model := nl.load(tmp_path / "model")).x[:, 0], factor * U)
        close(model.predict({"a": U, "pi": COLUMNS["b"]}), model.fitted_values)


def test_the_response_does_not_predict_itself():
    with pytest.warns(nl.LoessWarning, match="left out"):
        assert nl.fit("red ~ a + red", data=COLUMNS).names == ("a",)


@pytest.mark.parametrize(
    ("right", "code", "words"),
    [
        ("a / 10", 1004, r"inside I\(\)"),
        ("a // 2 * b", 1004, r"inside I\(\)"),
        ("poly(a, 2)", 1004, "calls poly"),
        ("log(a, 2, 3)", 1004, r"does not fit log\(x, base\)"),
        ("np.log(a, b)", 1004, "does not fit"),
        ("scale(a, b)", 1004, "a column where it takes a number"),
        ("scale(0 * a)", 1004, "constant"),
        ("I(1 < a < 5)", 1004, "cannot be chained"),
        ("I(a:b)", 1004, "inside arithmetic"),
        ("I(2)", 1004, "uses no column"),
        ("my col", 1004, "backticks"),
        ("a ~ b", 1004, "cannot be read"),
        ("(" * 999 + "a" + ")" * 999, 1006, "nested deeper"),
        ("a+" * 10**5 + "a", 1006, "characters"),
        ("*".join(f"log(a + {i})" for i in range(99)), 1006, "10,000 terms"),
    ],
    ids=range(15),
)
def test_mistakes(right, code, words):
    with pytest.raises(nl.LoessError, match=words) as caught:
        nl.fit(f"red ~ {right}", data=COLUMNS)
    assert caught.value.code == code


def test_terms_of_release_1_keep_the_meaning_they_were_fitted_with():
    """That release took these otherwise than R, and data/make_old_terms.py pickled its fits."""
    data, models = pickle.loads((DATA / "release-1.0" / "terms-unlike-r.pickle").read_bytes())
    for model in [*models, *pickle.loads(pickle.dumps(models))]:
        close(
            model.predict({name: column[3:30] for name, column in data.items()}),
            model.fitted_values[3:30],
        )


def test_a_formula_is_parsed_once_for_each_set_of_columns(monkeypatch):
    parsed = []
    monkeypatch.setattr(
        gathering, "parse_formula", lambda *given: parsed.append(given) or parse_formula(*given)
    )
    gathering._formula_of.cache_clear()
    fewer = {name: COLUMNS[name] for name in ("red", "a")}
    more = {**fewer, "b": COLUMNS["b"]}
    names = [nl.fit("red ~ .", data=data).names for data in (fewer, fewer, more)]
    assert names == [("a",), ("a",), ("a", "b")] and len(parsed) == 2
