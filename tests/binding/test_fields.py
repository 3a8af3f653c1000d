"""docs/five-calls.md: what the struct's fields mean."""

import numpy as np
import pytest
from helpers import close, cloud, fitted, wave

import netlib_loess as nl


def by_hand(x, y, at, radius):
    """The value and the slope of a local quadratic."""
    weights = np.clip(1 - np.abs((x - at) / radius) ** 3, 0, 1) ** 3
    return np.polyfit(x - at, y, 2, w=weights**0.5)[:0:-1]


def test_a_row_of_weight_0_is_left_out_but_counts_in_n():
    x, y = wave(40)
    kept = np.arange(40) != 20
    lo = fitted(x, np.where(kept, y, 1e6), kept, span=0.5, surface="direct")
    radius = np.sort(np.abs(x - 0.51))[19]
    close(nl.predict([0.51], lo).fit[0], by_hand(x[kept], y[kept], 0.51, radius)[0])


def test_above_span_1_the_radius_grows_as_its_root():
    x, y = wave(40)
    lo = fitted(x, y, span=4, surface="direct")
    close(nl.predict([0.2], lo).fit[0], by_hand(x, y, 0.2, 2 * 0.8)[0])


def test_the_divisor_is_the_trimmed_standard_deviation_of_several_predictors():
    x, y = cloud(100, 2)
    close(fitted(x, y).out.divisor, np.sort(x, axis=0)[10:90].std(0, ddof=1))
    assert fitted(x, y, normalize=False).out.divisor.tolist() == [1, 1]
    assert fitted(x[:, 0], y).out.divisor.tolist() == [1]


@pytest.mark.parametrize(("cell", "cells"), [(0.5, 3), (0.49, 7)])
def test_a_cell_is_cut_if_it_has_more_rows_than_its_share(cell, cells):
    assert fitted(*wave(64), span=1, cell=cell).kd_tree.parameter[3] == cells


def test_the_layout_of_the_tree():
    x, y = wave(64)
    tree = fitted(x, y, span=1, cell=0.49).kd_tree
    assert tree.parameter.tolist() == [1, 64, 2, 7, 5, 0, 0]
    assert tree.a.tolist() == [1, 1, 1, 0, 0, 0, 0]
    close(64 * tree.xi, [32, 16, 48, 0, 0, 0, 0])  # as R's kd$xi, in tools/record_numbers.R
    assert tree.vert[0] < x[0] and x[-1] < tree.vert[1]
    places = [*tree.vert, *tree.xi[:3]]
    close(tree.vval, np.ravel([by_hand(x, y, at, np.abs(x - at).max()) for at in places]))
    assert len(fitted(x, y, surface="direct").kd_tree.a) == 0


@pytest.mark.parametrize("name", ["parameter", "a", "xi", "vert", "vval"])
def test_the_tree_is_read_only(name):
    with pytest.raises(ValueError, match="read-only"):
        getattr(fitted(*wave(30)).kd_tree, name)[0] = 1


def test_the_struct_holds_copies_of_the_data():
    x, y = wave(30)
    lo = nl.loess_setup(x, y)
    assert not np.shares_memory(lo.in_.x, x) and not np.shares_memory(lo.in_.y, y)


@pytest.mark.parametrize(("name", "value"), [("cell", 0.1), ("iterations", 2)])
def test_predict_refuses_changed_controls(name, value):
    lo = fitted(*wave(40), family="symmetric")
    setattr(lo.control, name, value)
    with pytest.raises(nl.NotFittedError, match=name):
        nl.predict([0.5], lo)


def test_predict_refuses_one_changed_x():
    lo = fitted(*wave(40))
    lo.in_.x[7] += 0.001
    with pytest.raises(nl.NotFittedError):
        nl.predict([0.5], lo)


def test_a_robust_s_comes_from_the_pseudovalues():
    x, y = wave(60)
    robust = fitted(x, y, family="symmetric").out
    close(robust.s, fitted(x, robust.pseudovalues).out.s)
