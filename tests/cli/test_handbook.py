import subprocess
import sys

import numpy as np
import pytest
from helpers import SHARED_HANDBOOK, close

import netlib_loess as nl
from netlib_loess._published.handbook import handbook_figures

FIGURES = handbook_figures()
needs_galaxy = pytest.mark.skipif(
    not SHARED_HANDBOOK.exists(), reason="the galaxy data are not shipped"
)


@pytest.mark.parametrize("figure", FIGURES, ids=[f"{f.example}: {f.name}" for f in FIGURES])
def test_printed_figure(figure):
    rounded_data = figure.printed == "0.0121449"
    assert figure.shown == ("0.0121448" if rounded_data else figure.printed)


@needs_galaxy
@pytest.mark.parametrize(
    ("edition", "s"), [("1992", "12.1139"), ("2006", "12.1139"), ("r", "11.9831")]
)
def test_galaxy(edition, s):
    found = handbook_figures(edition, nl.datasets.galaxy(SHARED_HANDBOOK / "galaxy.csv"))
    assert [figure.shown for figure in found[-3:]] == ["323", "19.6", s]


@pytest.mark.parametrize("edition", ["2006", "r"])
def test_where_later_editions_part(edition):
    summaries = [f for f in handbook_figures(edition) if f.name in ("enp", "s") and not f.matches]
    expected = ["0.2664", "23.4", "0.1735", "18.1", "0.1794", "15.7", "0.4326"]
    assert [f.shown for f in summaries] == ["1.0846"] * (edition == "r") + expected


@needs_galaxy
@pytest.mark.parametrize("name", ["air", "ethanol", "gas", "madeup"])
def test_shipped_data_are_the_handbook_s(name):
    data = getattr(nl.datasets, name)()
    printed = np.loadtxt(SHARED_HANDBOOK / f"{name}.csv", delimiter=",", skiprows=1)
    close(np.c_[data.x, data.y], printed, 1e-7)


def test_command(run):
    status, out, _ = run("handbook")
    assert status == 0 and "84 of 84 figures match" in out and "galaxy: skipped" in out
    assert "DIFFERS" in run("handbook", "--edition", "2006")[1]
    status, _, err = run("handbook", "--galaxy", "nowhere.csv")
    assert status == 2 and "nowhere.csv" in err


def test_as_a_module_without_extras():
    code = (
        "import runpy, sys\n"
        "for name in 'pandas matplotlib sklearn skmisc'.split():\n"
        "    sys.modules[name] = None\n"
        "runpy.run_module('netlib_loess', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", code, "handbook"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_galaxy_file_as_it_is_published(tmp_path):
    head = '"row.names","east.west","north.south","angle","radial.position","velocity"\n'
    (tmp_path / "galaxy.data").write_text(
        head + '"3",8.5,-38.2,102.5,39.1,1769\n"4",8,-36,102.5,37,1749\n'
    )
    galaxy = nl.datasets.galaxy(tmp_path / "galaxy.data")
    assert galaxy.x.tolist() == [[8.5, -38.2], [8, -36]] and "east_west" in galaxy.columns
