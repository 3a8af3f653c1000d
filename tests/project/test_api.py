"""docs/api.md, and what the README says is required."""

import re
from importlib import metadata

import pytest
from helpers import ROOT, close, wave
from released_signatures import MODULES

import netlib_loess as nl
from netlib_loess import analysis, local

PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
X, Y = wave(60)


def test_the_page_lists_every_public_module():
    assert [suffix for suffix in MODULES if f"`netlib_loess{suffix}`" not in PAGE] == []


@pytest.mark.parametrize(
    "make",
    [
        analysis.least_squares,
        analysis.additive,
        local.fit,
        lambda x, y: analysis.smoother(nl.fit(x, y)),
    ],
)
def test_every_smoother_s_members_agree_with_its_matrix(make):
    fit = make(X, Y)
    matrix = fit.matrix()
    e = Y - matrix @ Y
    close(fit.residuals, e)
    close(fit.predict(X), matrix @ Y)
    expected = [60, e @ e, (e @ e / fit.one_delta) ** 0.5, matrix.trace(), (matrix**2).sum()]
    close([fit.n, fit.rss, fit.s, fit.trace, fit.enp], expected)


def test_the_operator_of_a_robust_fit_is_for_the_prior_weights():
    robust = nl.fit(X, Y, weights=1 + X, family="symmetric")
    close(robust.operator([0.5]) @ Y, nl.fit(X, Y, weights=1 + X).predict([0.5]))


def test_galaxy_reads_the_three_columns(tmp_path):
    (tmp_path / "galaxy.csv").write_text("velocity,north_south,east_west\n1,2,3\n4,5,6\n")
    data = nl.datasets.galaxy(tmp_path / "galaxy.csv")
    assert (data.x.tolist(), data.y.tolist()) == ([[3, 2], [6, 5]], [1, 4]) and data.credit


@pytest.mark.parametrize(
    ("extra", "package"),
    [
        ("plots", "matplotlib"),
        ("sklearn", "scikit-learn"),
        ("original", "scikit-misc"),
        ("fastloess", "fastloess"),
    ],
)
def test_an_extra_installs_its_package_which_is_not_required(extra, package):
    lines = [line for line in metadata.requires("netlib-loess") if line.startswith(package)]
    assert all("extra ==" in line for line in lines)
    assert any(re.search(rf"extra == .{extra}.$", line) for line in lines)
