"""Seldom used forms of terms, points, dates and quantities."""

import pickle

import numpy as np
import pytest
from helpers import close, cloud, wave

import netlib_loess as nl

X, Y = wave(60)
XX, YY = cloud(60, 2)


@pytest.mark.parametrize("function", ["matmul", "isnat"])
def test_a_term_refuses_functions_that_are_not_of_single_numbers(function):
    with pytest.raises(nl.LoessError, match=f"calls np.{function}"):
        nl.fit(f"y ~ np.{function}(a)", data={"a": X, "y": Y})


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(a + True)", X + 1),
        ("I(a + np.add(a > 0.3, a > 0.6))", X + (X > 0.3) + (X > 0.6)),
        ("I(a + log10(a) + atan(a))", X + np.log10(X) + np.arctan(X)),
    ],
    ids=["truth", "sum of truths", "functions"],
)
def test_a_saved_term_keeps_its_meaning(term, expected):
    model = pickle.loads(pickle.dumps(nl.fit(f"y ~ {term}", data={"a": X, "y": Y})))
    close(model.predict({"a": X[5:9]}), nl.fit(expected, Y).fitted_values[5:9])


def test_a_stored_term_cannot_call_an_unknown_function():
    state = nl.fit("y ~ log(a)", data={"a": X, "y": Y}).__getstate__()
    state["predictors"]["variables"][0]["name"] = "unknown(a)"
    with pytest.raises(nl.LoessError, match="more than arithmetic on the values of one row"):
        nl.LoessFit.__new__(nl.LoessFit).__setstate__(state)


def test_weights_for_a_grid_may_be_flat_but_must_fit_it():
    model, grid = nl.fit(XX, YY), {"x0": [[0.3, 0.5, 0.7]], "x1": [[0.4], [0.6]]}
    flat, shaped = (
        model.interval(grid, kind="prediction", weights=np.arange(1, 7).reshape(shape))
        for shape in (6, (2, 3))
    )
    close(flat.upper, shaped.upper)
    with pytest.raises(nl.LoessError, match=r"does not broadcast to the points' shape, \(2, 3\)"):
        model.interval(grid, kind="prediction", weights=np.ones((3, 2)))


def test_a_point_may_be_the_word_today():
    days = np.datetime64("today") + np.arange(-30, 30)
    assert nl.fit(days, np.arange(-30, 30)).predict(["today"])[0] == pytest.approx(0.5, abs=0.51)


def test_dates_that_are_all_missing():
    with pytest.raises(nl.LoessError, match="missing"):
        nl.fit(np.full(60, np.datetime64("NaT", "D")), Y)


def test_a_series_of_points_is_a_column_unless_its_labels_name_the_predictors():
    pd = pytest.importorskip("pandas")
    numbered, named, at = nl.fit(pd.DataFrame(X), Y), nl.fit({"a": X}, Y), [0.3, 0.6]
    close(numbered.predict(pd.Series(at)), named.predict(at))
    close(named.predict(pd.Series(at, index=[0.5, 1.5])), named.predict(at))


def test_labelled_rows_are_not_taken_for_the_columns_of_a_long_table():
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"a": Y, "b": -Y}, [f"row {i}" for i in range(60)])
    found = nl.smooth(pd.Series(X, table.index), table)
    close(found.b.to_numpy(), -nl.fit(X, Y).fitted_values)


def test_quantities_of_unyt_are_converted():
    unyt = pytest.importorskip("unyt")
    model = nl.fit(unyt.unyt_array(X, "m"), Y)
    close(model.predict(unyt.unyt_array([30, 60], "cm")), nl.fit(X, Y).predict([0.3, 0.6]))


def test_columns_of_pint_pandas_are_converted():
    pytest.importorskip("pint_pandas")
    pd = pytest.importorskip("pandas")
    model = nl.fit(pd.Series(X, dtype="pint[m]"), Y)
    found = model.predict(pd.Series([30.0, 60.0], dtype="pint[cm]"))
    close(found, nl.fit(X, Y).predict([0.3, 0.6]))
