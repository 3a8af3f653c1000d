import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import close, wave

import netlib_loess as nl

FRAMES = [pd.DataFrame, pl.DataFrame, dict]


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.float32,
        np.uint8,
        np.longdouble,
        np.ma.array,
        pd.Series,
        pl.Series,
        lambda v: pd.Series(v, dtype="Int64"),
        lambda v: v.astype(">f8"),
        lambda v: np.repeat(v, 2)[::2],
        lambda v: v.astype(object)[:, None],
    ],
)
def test_vectors(convert):
    x, y = np.arange(40), np.arange(40) ** 2 % 17
    assert nl.fit(convert(x), convert(y)).s == nl.fit(x * 1.0, y * 1.0).s


@pytest.mark.parametrize("frame", FRAMES)
def test_frames_are_matched_by_name(frame, ethanol):
    data = frame(ethanol.columns)
    expected = nl.fit(ethanol.x, ethanol.y, parametric=[True, False], drop_square=[1, 0])
    options = {"parametric": "C", "drop_square": ["C"]}
    for model in (
        nl.fit(frame({name: ethanol.columns[name] for name in "CE"}), data["NOx"], **options),
        nl.fit(["C", "E"], "NOx", data=data, **options),
        *(nl.fit(f"NOx ~ {right}", data=data, **options) for right in ("C + E", "C * E", ".")),
    ):
        assert model.names == ("C", "E")
        points = frame({"E": [0.8], "note": ["text"], "C": [9]})
        assert model.predict(points) == model.predict([9, 0.8]) == expected.predict([[9, 0.8]])
    with pytest.raises(nl.LoessError, match="no column 'C'"):
        model.predict(frame({"E": [0.8], "c": [9]}))


def test_a_frame_s_row_is_matched_by_name(ethanol):
    data = pd.DataFrame(ethanol.columns)
    model = nl.fit("NOx ~ E + C", data=data)
    assert model.predict(data.iloc[5]) == model.fitted_values[5]


def test_formula_terms_are_computed_again_for_new_points(ethanol):
    c, e = ethanol.x.T
    model = nl.fit("log(NOx) ~ I(C**2) + scale(E)", data=ethanol.columns, normalize=False)
    expected = nl.fit(
        np.c_[c**2, (e - e.mean()) / e.std(ddof=1)], np.log(ethanol.y), normalize=False
    )
    close(model.predict({"C": c[:3], "E": e[:3]}), expected.fitted_values[:3])
    with pytest.raises(nl.LoessError, match="mapping with C, E"):
        model.predict(ethanol.x)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ({"x": "NOx ~ C + F"}, "no column 'F'"),
        ({"x": "NOx ~ C +"}, "cannot be read"),
        ({"x": "~ E"}, "one response"),
        ({"x": "NOx ~ C | E"}, "local.fit"),
        ({"x": "NOx ~ {E.tofile('made')}"}, "Compute it as a column"),
        ({"x": "NOx ~ I(E + 9**9**9)"}, "infinite in row 0"),
        ({"x": "NOx ~ log(E - 1)"}, "missing.*row 0"),
        ({"x": "NOx ~ C + E", "parametric": "F"}, "predictors are C, E"),
        ({"x": "NOx ~ C + E", "parametric": [0]}, "one per predictor"),
        ({"x": "NOx ~ E", "missing": "omit"}, "'raise' or 'drop'"),
        ({"x": "NOx ~ E", "data": None}, "data="),
        ({"x": {"a": [1, 2, "x"]}, "y": [1, 2, 3]}, "'x' in row 2"),
        ({"x": pd.Series([1, 2, 3]), "y": pd.Series([1, 2, 3])[::-1]}, "another order"),
        ({"x": pd.DataFrame([[1, 2]], columns=["a", "a"]), "y": [1]}, "several columns"),
    ],
)
def test_mistakes(call, words, ethanol):
    with pytest.raises(nl.LoessError, match=words):
        nl.fit(**{"data": ethanol.columns, **call})


DAYS = np.datetime64("2024-02-01") + np.arange(50)


@pytest.mark.parametrize(
    "times",
    [
        DAYS,
        DAYS.tolist(),
        np.datetime64("2024-02-01", "ns") + np.arange(50) * np.timedelta64(3, "ns"),
        np.arange(50).astype("m8[h]"),
        [dt.time(9, minute) for minute in range(50)],
        pd.date_range("2024-03-30", periods=50, freq="h", tz="Europe/Paris"),
        list(pd.date_range("2024-03-30", periods=50, freq="h", tz="Europe/Paris")),
        pd.Series(pd.period_range("2024-02-01", periods=50, freq="D")),
        pl.Series(DAYS),
        pl.Series(DAYS.astype("M8[ms]")).dt.replace_time_zone("Asia/Tokyo"),
    ],
)
def test_dates_and_times(times):
    x, y = wave(50)
    model = nl.fit(times, y)
    close(model.predict(times[10:13]), nl.fit(x, y).fitted_values[10:13])
    with pytest.raises(nl.LoessError, match="held d"):
        model.predict([1.0])


def test_dates_in_a_formula_and_in_another_unit():
    x, y = wave(50)
    model = nl.fit("y ~ day + z", data=pd.DataFrame({"day": DAYS, "z": np.cos(40 * x), "y": y}))
    for day in (DAYS[4:5].astype("M8[ms]"), ["2024-02-05"], [dt.datetime(2024, 2, 5)]):
        close(model.predict({"day": day, "z": np.cos(40 * x[4:5])}), model.fitted_values[4:5])


def test_missing_rows():
    x, y = wave(50)
    gaps = np.isin(np.arange(50), [3, 7, 9])
    given = (
        np.ma.array(x, mask=np.arange(50) == 3),
        pd.Series(y, dtype="Float64").mask(np.arange(50) == 7),
    )
    weights = [None if i == 9 else 1 for i in range(50)]
    with pytest.raises(nl.LoessError, match='row 3 .*missing="drop"'):
        nl.fit(*given)
    model, expected = nl.fit(*given, weights=weights, missing="drop"), nl.fit(x[~gaps], y[~gaps])
    assert model.n == 47 and "dropped as missing: 3" in model.summary()
    for values in (model.fitted_values, model.predict(), model.operator() @ y):
        assert (np.isnan(values) == gaps).all()
        close(values[~gaps], expected.fitted_values)
    assert np.isnan(model.interval([np.nan, 0.5]).lower).tolist() == [True, False]
    with pytest.raises(nl.LoessError, match="infinite in row 20"):
        nl.fit(given[0], np.where(np.arange(50) == 20, np.inf, y), missing="drop")
