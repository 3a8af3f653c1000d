"""Seldom used forms of arguments, and members that are seldom asked for."""

import pickle

import numpy as np
import pytest
from helpers import close, cloud, fitted, needs_skmisc, set_up, wave

import netlib_loess as nl
from netlib_loess import local
from netlib_loess._binding import five_calls, stages
from netlib_loess.compat import skmisc

X, Y = wave(60)
XX, YY = cloud(60, 2)


def test_a_number_may_be_an_array_without_axes():
    assert nl.fit(X, Y, span=np.array(0.5)).s == nl.fit(X, Y, span=0.5).s


def test_limits_of_a_prediction_that_is_read_only():
    pre = nl.predict([0.3, 0.6], fitted(X, Y), se=True)
    expected = nl.pointwise(pre).upper
    pre.fit.flags.writeable = pre.se_fit.flags.writeable = False
    close(nl.pointwise(pre).upper, expected, 0)


def test_a_member_of_a_fit_cannot_be_deleted():
    with pytest.raises(AttributeError, match="A LoessFit cannot be changed"):
        del nl.fit(X, Y).response


def test_a_local_fit_and_the_parts_of_a_struct_describe_themselves():
    model = local.fit("y ~ b | a", data={"a": X, "b": XX[:, 0], "y": Y}, kernel="bisquare")
    assert repr(model) == "<LocalFit y ~ Intercept + b | a: 60 rows, bisquare, 6 terms>"
    lo = set_up(X, Y, span=0.5)
    assert repr(lo.model).startswith("model(span=0.5, degree=2,")
    assert "..." in repr(lo.in_) and len(repr(lo.in_)) < 400


@pytest.mark.parametrize(
    ("part", "name", "value", "kind", "words"),
    [
        ("model", "parametric", [0] * 9, nl.LoessError, "has 9 flags"),
        ("in_", "weights", [1, 2], nl.LoessError, "Pass 60 values"),
        ("out", "fitted_values", Y, AttributeError, "out.fitted_values cannot be set"),
        ("out", "s", -1, nl.LoessError, "is -1. A scale cannot be negative"),
    ],
)
def test_a_field_refuses_a_value(part, name, value, kind, words):
    with pytest.raises(kind, match=words):
        setattr(getattr(fitted(X, Y), part), name, value)


def test_a_pickled_tree_must_have_the_sizes_it_records():
    state = fitted(X, Y).__getstate__()
    state["kd_tree"]["xi"] = state["kd_tree"]["xi"][:-1]
    with pytest.raises(nl.LoessError, match="do not have the sizes it records"):
        nl.LoessStruct.__new__(nl.LoessStruct).__setstate__(state)


def test_a_part_of_the_drop_in_needs_its_constructor():
    empty = skmisc.loess_prediction.__new__(skmisc.loess_prediction)
    with pytest.raises(AttributeError, match="values is not set yet"):
        _ = empty.values


@pytest.mark.parametrize(
    ("module", "name", "call"),
    [
        (five_calls, "read", lambda lo: nl.loess_setup(X, Y)),
        (five_calls, "LoessStruct", lambda lo: nl.fit(X, Y)),
        (five_calls, "Surface", lambda lo: nl.predict([0.5], lo)),
        (stages, "_bytes_of", lambda lo: nl.lowess(X, Y)),
    ],
    ids=["setup", "fit", "predict", "lowess"],
)
def test_memory_that_runs_out_in_numpy_is_error_1007(module, name, call, monkeypatch):
    def run_out(*_, **__):
        raise MemoryError

    lo = fitted(X, Y)
    monkeypatch.setattr(module, name, run_out)
    with pytest.raises(MemoryError, match="Out of memory") as caught:
        call(lo)
    assert caught.value.code == 1007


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


@needs_skmisc
class TestOriginal:
    def test_no_points_give_no_values(self):
        assert nl.original.predict([], fitted(X, Y, calls=nl.original)).fit.shape == (0,)

    def test_a_scale_of_0_cannot_be_rescaled_and_the_error_can_be_pickled(self):
        lo = fitted(X, 0 * Y, calls=nl.original)
        lo.out.s = 1
        with pytest.raises(nl.LoessError, match="from its own out.s of 0") as caught:
            nl.original.predict([0.5], lo, se=True)
        twin = pickle.loads(pickle.dumps(caught.value))
        assert (type(twin), str(twin), twin.code) == (nl.LoessError, str(caught.value), 1004)

    def test_without_degrees_of_freedom_the_limits_are_nan(self):
        options = {"span": 0.2, "surface": "direct", "statistics": "exact"}
        with pytest.warns(nl.DegreesOfFreedomWarning):
            lo = fitted(*wave(20), calls=nl.original, **options)
            limits = nl.original.pointwise(nl.original.predict([0.5], lo, se=True))
        assert np.isnan(limits.upper).all() and np.isfinite(limits.fit).all()

    def test_anova_needs_two_different_fits_that_are_unchanged(self):
        one, two = (fitted(X, Y, calls=nl.original, span=span) for span in (0.75, 0.4))
        with pytest.warns(nl.LoessWarning, match="Pr_F is NaN"):
            assert np.isnan(nl.original.anova(one, one).Pr_F)
        two.model.span = 0.5
        with pytest.raises(nl.LoessError, match="changed after its fit"):
            nl.original.anova(one, two)
