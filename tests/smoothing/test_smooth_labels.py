"""No label of a group, a weight or a point is lost or confused."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import close

import netlib_loess as nl

X, G = np.linspace(0, 10, 60), np.arange(60) % 3
Y = pd.Series(G * 100.0)
BIG = 2**53


def labels(*three):
    return [three[g] for g in G]


@pytest.mark.parametrize(
    "by",
    [
        pd.Series(labels(BIG + 1, BIG, None), dtype="Int64"),
        pl.Series(labels(BIG + 1, BIG, None)),
        labels(BIG + 1, BIG, np.nan),
        labels((1, 2), (1, 3), None),
    ],
)
def test_labels_that_floats_would_merge(by):
    close(nl.smooth(X, Y, by=by, missing="drop")[:3], [0, 100, np.nan])


def test_zones_and_ordered_categories_name_the_columns():
    days = pd.date_range("2020-01-01", periods=3, tz="Asia/Tokyo")
    assert list(nl.smooth(X, Y, by=pd.Series(days[G]), points=[5]).columns) == list(days)
    levels = pd.Categorical(labels("lo", "mid", "hi"), ["lo", "mid", "hi"], ordered=True)
    close(nl.smooth(X, Y.to_numpy(), by=levels, points=[5]), [[0, 100, 200]])


def test_points_label_the_result():
    days = pd.date_range("2020-01-01", periods=60)
    assert nl.smooth(days, Y, points=days[5:7]).index.equals(days[5:7])
    rows = pl.DataFrame(np.c_[X, X].T)
    assert nl.smooth(X, rows, axis=1, points=[2, 3]).columns == ["2", "3"]


def test_a_dot_leaves_out_the_groups():
    table = pd.DataFrame({"x": X, "y": Y, "g": G})
    close(nl.smooth("y ~ .", data=table, by="g"), Y)


def test_confusions_are_refused():
    frame = pd.DataFrame({"a": X + 1, "b": X + 2})
    for arguments, words in (
        ({"y": frame, "weights": frame[["b", "a"]]}, "another order"),
        ({"y": frame.T, "weights": frame.T[::-1], "axis": 1}, "another order"),
        ({"y": pl.Series(Y), "by": labels(1, "1", 2), "points": [5]}, "share a name"),
        ({"y": Y, "by": "g"}, "needs data="),
        ({"y": Y, "by": np.c_[G, G]}, "a list of such columns"),
    ):
        with pytest.raises(nl.LoessError, match=words):
            nl.smooth(X, **arguments)


def test_ordering_the_groups_does_not_compare_every_level_with_every_other():
    comparisons = []

    class Level(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            comparisons.append(other)
            return str.__eq__(self, other)

    levels = pd.Index([Level(f"level {i}") for i in range(300)], dtype=object)
    by = pd.Categorical.from_codes(np.arange(3000) % 300, levels, ordered=True)
    x = np.arange(3000.0)
    close(nl.smooth(x, x, by=by, degree=1), x)
    assert len(comparisons) < 3 * len(x)
