"""The same data give the same fit, whichever library, unit or zone holds them."""

import datetime as dt
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import close, wave
from hypothesis import given
from hypothesis import strategies as st

import netlib_loess as nl
from netlib_loess import analysis, local, plots
from netlib_loess.sklearn import LoessRegressor

N = 40
X, Y = wave(N)
STEPS = np.arange(N) * 3 + np.arange(N) % 2
UNITS = ("s", "ms", "us", "ns")
ZONES = (None, "UTC", "Europe/Paris", "Asia/Kolkata")


def in_arrow(times, zone):
    column = pa.array(times)
    return column.cast(pa.timestamp(column.type.unit, zone)) if zone else column


def in_pandas(times, zone):
    series = pd.Series(times)
    return series.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else series


HOLDERS = {
    "numpy": (dict, lambda times, _: times),
    "scalars": (dict, lambda times, _: list(times)),
    "pandas": (pd.DataFrame, in_pandas),
    "index": (dict, lambda *given: pd.Index(in_pandas(*given))),
    "timestamps": (dict, lambda *given: list(in_pandas(*given))),
    "categories": (pd.DataFrame, lambda *given: in_pandas(*given).astype("category")),
    "pandas on arrow": (
        pd.DataFrame,
        lambda *g: pd.Series(pd.arrays.ArrowExtensionArray(in_arrow(*g))),
    ),
    "polars": (pl.DataFrame, lambda *given: pl.Series(in_arrow(*given))),
    "arrow": (pa.table, in_arrow),
    "batch": (pa.RecordBatch.from_pydict, in_arrow),
    "dictionary": (pa.table, lambda *given: in_arrow(*given).dictionary_encode()),
}


@st.composite
def dated(draw):
    """Times a few ticks of one unit apart, and two ways to hold them."""
    finest = draw(st.sampled_from(UNITS))
    far = finest != "ns" and draw(st.booleans())
    start = draw(
        st.sampled_from(
            ["1500-03-01", "2900-01-01"] if far else ["1960-01-01", "2024-03-31T00:59:30"]
        )
    )
    times = (
        np.datetime64(start, finest) if draw(st.booleans()) else np.timedelta64(-7, finest)
    ) + STEPS
    times[7] = "NaT"
    units = UNITS[UNITS.index(finest) : 3 if far else 4]

    def held():
        frame, column = HOLDERS[draw(st.sampled_from(sorted(HOLDERS)))]
        zone = draw(st.sampled_from(ZONES[: 2 if far else 4])) if times.dtype.kind == "M" else None
        unit = draw(st.sampled_from(units))
        return frame({"t": column(times.astype(f"{times.dtype.kind}8[{unit}]"), zone), "y": Y})

    return held(), held()


@given(dated(), st.sampled_from([nl.fit, local.fit, analysis.additive]))
def test_any_holder_gives_the_same_fit(pair, fit):
    expected = fit(np.where(np.arange(N) == 7, np.nan, STEPS), Y, missing="drop").fitted_values
    model = fit("y ~ t", data=pair[0], missing="drop")
    for found in (model.fitted_values, model.predict(pair[1]), model.predict(pair[1]["t"])):
        close(found, expected, 1e-9)


def test_zoned_dates_far_from_now():
    days = np.datetime64("1500-01-01", "s") + STEPS * np.timedelta64(3000, "D")
    for column in (in_pandas(days, "Asia/Tokyo"), pl.Series(in_arrow(days, "Asia/Tokyo"))):
        close(nl.fit(column, Y).predict(days), nl.fit(STEPS, Y).fitted_values)
    mixed = [*days[:-1], np.datetime64("2024-01-01T00:00:00.000000001")]
    assert (np.diff(nl.fit(mixed, Y).x[:-1, 0]) > 0).all()


def test_times_of_day_keep_nanoseconds():
    column = pa.array(STEPS.astype(np.int64), pa.time64("ns"))
    for held in (column, pl.Series(column)):
        close(nl.fit(held, Y).fitted_values, nl.fit(STEPS, Y).fitted_values)


def test_points_as_text_and_missing():
    model = nl.fit(np.datetime64("2024-01-01") + STEPS, Y, missing="drop")
    at = model.predict([dt.date(2024, 2, 1)])[0]
    for text in ("20240201", "2024-02", "2024-02-01 01:00+01:00", "20240201T000000Z", "2024/2/1"):
        assert model.predict(text) == model.predict(np.array([text])) == at
    for gap in (None, pd.NaT, np.nan, pd.NA, "NaT", np.datetime64("NaT")):
        np.testing.assert_array_equal(model.predict(["2024-02-01", gap]), [at, np.nan])
        assert np.isnan(model.predict([gap])).all()
    for text in ("202402", "01/02/2024", "2024-02-30"):
        with pytest.raises(nl.LoessError, match="Write dates as"):
            model.predict([text])


def test_a_grid_keeps_nanoseconds():
    model = local.fit(np.datetime64("2024-01-01", "ns") + STEPS, Y)
    close(model.predict(model.grid(2)), model.fitted_values[[0, -1]])


def test_the_command_line_keeps_nanoseconds(run):
    times = (np.datetime64("2024-01-01", "ns") + STEPS).astype(str)
    Path("data").write_text("t,y\n" + "".join(f"{t},{y}\n" for t, y in zip(times, Y)))
    run("fit", "data", "--response", "y", "-o", "out.csv")
    found = pd.read_csv("out.csv")
    assert list(found.t) == list(times)
    close(found.fit.to_numpy(), nl.fit(STEPS, Y).fitted_values)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_the_regressor_takes_times_in_any_unit(frame):
    days, z = np.datetime64("2024-01-01") + STEPS, np.cos(40 * X)
    model = LoessRegressor().fit(frame({"t": days.astype("M8[us]"), "z": z}), Y)
    expected = nl.fit(np.c_[STEPS, z], Y).fitted_values
    close(model.predict(frame({"t": days.astype("M8[ms]"), "z": z})), expected)
    with pytest.raises(nl.LoessError, match="held dates"):
        model.predict(frame({"t": STEPS, "z": z}))
    alone = LoessRegressor().fit(days.astype("M8[us]")[:, None], Y)
    close(alone.predict(days.astype("M8[s]")[:, None]), nl.fit(STEPS, Y).fitted_values)
    days[3] = "NaT"
    with pytest.raises(nl.LoessError, match="missing.*row 3"):
        LoessRegressor().fit(frame({"t": days.astype("M8[us]")}), Y)
    with pytest.raises(nl.LoessError, match="dates or times"):
        nl.loess_setup(pl.DataFrame({"t": days, "z": z}), Y)


LABELS = [
    pd.RangeIndex(N),
    pd.Index([f"r{i}" for i in range(N)]),
    pd.date_range("2024-01-01", periods=N, tz="UTC"),
    pd.MultiIndex.from_product([range(N // 2), ["a", "b"]]),
    pd.Index(np.arange(N) // 2),
]


@pytest.mark.parametrize("labels", LABELS, ids=range(len(LABELS)))
def test_shuffled_labels_are_refused_everywhere(labels):
    data = pd.DataFrame({"x": X, "y": Y, "w": 1 + X}, labels)
    odd, model, varying = (
        data.w[::-1],
        nl.fit("y ~ x + w**2", data=data.assign(w=Y**2)),
        local.fit("y ~ w | x", data=data.assign(w=np.cos(40 * X))),
    )
    for call in (
        lambda: nl.fit("y ~ x", data=data, weights=odd),
        lambda: nl.fit("x", odd, data=data),
        lambda: nl.fit({"x": data.x, "w": odd}, Y),
        lambda: nl.fit({"x": data.x}, odd),
        lambda: nl.fit("y ~ I(x * w)", data={**data, "w": odd}),
        lambda: nl.fit(X, data[["y"]], weights=odd),
        lambda: model.predict({"x": data.x, "w": odd}),
        lambda: model.interval(data, kind="prediction", weights=odd, outside="direct"),
        lambda: analysis.by_level("y ~ x", levels=odd > 1.5, data=data),
        lambda: analysis.compare_spans("y ~ x", data=data, weights=odd),
        lambda: local.fit("x", "y", odd, data=data),
        lambda: local.fit("y ~ x", data=data, radius=odd),
        lambda: varying.predict(data.x, odd),
        lambda: plots.coplot("x", "y", odd, data=data),
    ):
        with pytest.raises(nl.LoessError, match="another order"):
            call()
    assert nl.fit("y ~ x", data={**data, "w": odd}).s == nl.fit(X, Y).s


def test_equal_labels_of_another_type_are_equal():
    numbers, _, days, pairs, _ = LABELS
    for one, two in (
        (numbers, numbers.astype("Int64")),
        (numbers, numbers.astype(float)),
        (numbers, pd.CategoricalIndex(numbers)),
        (days, days.tz_convert("Asia/Tokyo").as_unit("s")),
        (pairs, pairs.to_flat_index()),
    ):
        assert nl.fit(pd.Series(X, one), pd.Series(Y, two)).s == nl.fit(X, Y).s
        with pytest.raises(nl.LoessError, match="another order"):
            nl.fit(pd.Series(X, one), pd.Series(Y, two)[::-1])
    for other in (pairs, numbers + 1):  # other labels say nothing of the order
        assert nl.fit(pd.Series(X), pd.Series(Y, other)).s == nl.fit(X, Y).s


def test_a_row_is_one_point():
    data = pd.DataFrame({"y": Y, "x": X, "collect": X}, LABELS[1])
    for model in (nl.fit("y ~ x", data=data), nl.fit("y ~ log(x)", data=data)):
        for row in (data.iloc[20], list(data.itertuples())[20], data.to_records()[20]):
            assert list(model.predict(row)) == [model.fitted_values[20]]
    assert len(nl.fit(data.collect, Y).predict(data.collect)) == N
    numbered = pd.DataFrame(np.c_[X, Y])
    with pytest.raises(nl.LoessError, match="could be a row"):
        nl.fit(numbered[0], Y).predict(numbered.iloc[20])


def test_levels_from_arrow():
    levels = [None if i == 3 else "ab"[i % 2] for i in range(N)]
    data = pa.table({"x": X, "y": Y, "g": levels})
    assert list(analysis.by_level("y ~ x", levels="g", data=data, missing="drop").fits) == [
        "a",
        "b",
    ]


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ({1: X, "1": Y}, "several columns named '1'"),
        (pd.DataFrame({1: X, "1": Y}), "several columns named '1'"),
        (pa.table([X, Y], ["a", "a"]), "several columns"),
        (pl.LazyFrame({"a": X}), "lazy"),
        (X.astype(np.complex64), "not a real number"),
        ([*X[1:], np.complex64(1j)], "not a real number"),
        ([*X[1:], np.timedelta64(5, "ns")], "not a real number"),
        ([dt.date(2024, 1, 1), *X[1:]], "mixes dates"),
    ],
    ids=range(8),
)
def test_mistakes(x, words):
    with pytest.raises(nl.LoessError, match=words):
        nl.fit(x, Y)


def test_narwhals_is_imported_only_for_frames():
    code = (
        "import sys, netlib_loess as nl; gas = nl.datasets.gas()\n"
        "nl.fit('NOx ~ log(E)', data=gas.columns).predict({'E': [1]}); nl.fit(gas.x, list(gas.y))\n"
        "print('narwhals' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_lists_of_labelled_rows_are_matched_by_name(ethanol):
    data = pd.DataFrame(ethanol.columns)
    model, few = nl.fit("NOx ~ C + E", data=data), data[["E", "C"]][:3]
    for rows in (
        list(few.itertuples(index=False)),
        [row for _, row in few.iterrows()],
        few.to_dict("records"),
        list(few.to_records(index=False)),
    ):
        close(model.predict(rows), model.fitted_values[:3])


def test_options_with_names_are_matched_by_name(ethanol):
    data = pd.DataFrame(ethanol.columns)
    for flags in ({"E": False, "C": True}, pd.Series({"E": False, "C": True}), {"C": 1}):
        assert nl.fit("NOx ~ C + E", data=data, parametric=flags).options["parametric"] == (1, 0)
    scaled = [local.fit("NOx ~ C + E", data=data, scale=s).s for s in ("sd", data.std()[::-1])]
    assert scaled[0] == pytest.approx(scaled[1])
    degrees = pd.Series({"C": 1, "Intercept": 2}), (2, 1)
    assert len({local.fit("NOx ~ C | E", data=data, degree=d).s for d in degrees}) == 1


def test_interfaces_that_ignore_labels_warn():
    for fit in (nl.loess_setup, LoessRegressor().fit):
        with pytest.warns(nl.LoessWarning, match="another order"):
            fit(pd.DataFrame({"x": X}), pd.Series(Y)[::-1])
