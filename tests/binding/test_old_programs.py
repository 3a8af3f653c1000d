"""What docs/fortran.md and docs/migration.md promise to old programs: lowess, and the way over."""

import ctypes
import gzip
import json
import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
from building import build_and_run, cmake_and_run, config, needs_gfortran, output_of
from fortran_calls import REALS, Workspace, netlib_lowess
from helpers import (
    EDITIONS,
    ROOT,
    close,
    fitted,
    in_r,
    needs_gam,
    needs_r,
    needs_skmisc,
    r_vector,
)

import netlib_loess as nl
from netlib_loess import original
from netlib_loess._base.files import installed_file
from netlib_loess._binding.native import library
from netlib_loess._published.others import LOWESS_PRINTED, x_and_y

X, Y = x_and_y("lowess")
FORTRAN = f"""program driver
  {{real}} :: x(20) = {X.astype(int).tolist()}, &
    y(20) = {Y.astype(int).tolist()}
  {{real}} :: ys(20), rw(20), res(20), f = 0.25, zero = 0, three = 3
  call lowess(x, y, 20, f, 0, zero, ys, rw, res); print '(20f7.3)', ys
  call lowess(x, y, 20, f, 0, three, ys, rw, res); print '(20f7.3)', ys
  call lowess(x, y, 20, f, 2, zero, ys, rw, res); print '(20f7.3)', ys
end
"""
C = f"""#include <stdio.h>
typedef REAL real;
void lowess_(real *, real *, int *, real *, int *, real *, real *, real *, real *);
real x[] = {{{str(X.tolist())[1:-1]}}}, y[] = {{{str(Y.tolist())[1:-1]}}}, ys[20], rw[20], res[20];
int main(void) {{
    int n = 20, steps[] = {{0, 0, 2}}, i, k;
    real f = 0.25, delta[] = {{0, 3, 0}};
    for (k = 0; k < 3; k++) {{
        lowess_(x, y, &n, &f, steps + k, delta + k, ys, rw, res);
        for (i = 0; i < n; i++) printf("%.3f ", ys[i]);
    }}
    return 0;
}}"""
PRINTED = " ".join(LOWESS_PRINTED.values()).split()


def driver(language, precision):
    """The source, the compiler and the file's name."""
    if language == "C":
        return C.replace("REAL", precision.replace("single", "float")), "cc", "program.c"
    real = "real" if precision == "single" else "double precision"
    return FORTRAN.format(real=real), "gfortran", "program.f90"


LANGUAGES = ["C", pytest.param("Fortran", marks=needs_gfortran)]


@pytest.mark.parametrize("precision", REALS)
@pytest.mark.parametrize("language", LANGUAGES)
def test_netlibs_three_results(language, precision, tmp_path):
    source, compiler, name = driver(language, precision)
    done = build_and_run(tmp_path, source, compiler, config("--libs", "--lowess", precision), name)
    assert (done.stdout.split(), done.stderr) == (PRINTED, "")


@pytest.mark.parametrize(("given", "linked"), [("single", "double"), ("double", "single")])
@pytest.mark.parametrize("f", ["0.25", "0.6666"])
@pytest.mark.parametrize("language", LANGUAGES)
def test_the_other_precision_names_the_cure(language, f, given, linked, tmp_path):
    source, compiler, name = driver(language, given)
    flags = config("--libs", "--lowess", linked)
    done = build_and_run(tmp_path, source.replace("0.25", f), compiler, flags, name)
    assert done.returncode == 1 and f"--lowess {given}" in done.stderr


def test_unsorted_x_names_the_cure(tmp_path):
    source = driver("C", "double")[0].replace("{1.0, 2.0,", "{2.0, 1.0,")
    done = build_and_run(tmp_path, source, "cc", config("--libs", "--lowess", "double"))
    assert done.returncode == 1 and re.search(r"x\(1\) is 2 and x\(2\) is 1. Sort", done.stderr)


def test_a_value_that_is_not_finite_is_named(tmp_path):
    source = driver("C", "double")[0].replace("    for (k", "    y[3] = 1e308 * y[0];\n    for (k")
    done = build_and_run(tmp_path, source, "cc", config("--libs", "--lowess", "double"))
    assert done.returncode == 1 and re.search("y is inf.* row 4", done.stderr), done.stderr


def test_without_the_flag_a_program_keeps_its_own(tmp_path):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        build_and_run(tmp_path, driver("C", "double")[0], "cc", config("--libs"))
    assert "lowess_" in failure.value.stderr
    own = "int lowess_(void) { return 7; } int main(void) { return lowess_(); }"
    assert build_and_run(tmp_path, own, "cc", config("--libs")).returncode == 7


def test_the_routine_gives_what_r_gave():
    lines = gzip.decompress(installed_file("_data", "lowess.jsonl.gz").read_bytes()).splitlines()
    for case in map(json.loads, lines):
        f, nsteps, delta = case["options"].values()
        ys, _, res = netlib_lowess("double", case["x"], case["y"], f + 1e-12, nsteps, delta)
        if not case["id"].startswith("early-end"):
            close(ys, case["expected"]["r"]["fitted_values"], 1e-9)
        assert np.array_equal(res, case["y"] - ys)


@needs_r
def test_single_precision_against_r():
    x, y = x_and_y("cars")
    expected = in_r(f"lowess({r_vector(x)}, {r_vector(y)}, 0.3, 3, 1.5)$y")
    close(netlib_lowess("single", x, y, 0.3, 3, 1.5)[0], expected, 1e-7)


@pytest.mark.parametrize("precision", REALS)
def test_the_weights_are_those_that_the_last_fit_used(precision):
    _, untouched, res = netlib_lowess(precision, X, Y, 0.25, 0, 0)
    size = np.minimum(abs(res) / (6 * np.median(abs(res))), 1)
    close(netlib_lowess(precision, X, Y, 0.25, 1, 0)[1], (1 - size**2) ** 2, 3e-6)
    assert (untouched == -7).all()
    assert netlib_lowess(precision, [1], [5], 0.5, 2, 0).tolist() == [[5], [-7], [-7]]


def test_q_is_rounded_in_the_callers_precision():
    x, y = np.arange(100) ** 1.5, np.sin(np.arange(100))
    close(
        netlib_lowess("single", x[:10], y[:10], 0.7, 0, 0)[0],
        nl.lowess(x[:10], y[:10], 0.7, 0, 0),
        1e-6,
    )
    # 0.29 * 100 is just under 29 in double precision, and only R makes up for that.
    close(netlib_lowess("double", x, y, 0.29, 0, 0)[0], nl.lowess(x, y, 0.28, 0, 0))


def test_rounds_never_end_early():
    y = np.where(np.arange(30) == 20, 9.0, 0)
    ys, rw, _ = netlib_lowess("double", np.arange(30), y, 0.3, 1, 0)
    assert np.array_equal(rw, nl.lowess(np.arange(30), y, 0.3, 0, 0) == y)
    assert not np.array_equal(ys, nl.lowess(np.arange(30), y, 0.3, 1, 0))


@pytest.mark.parametrize("precision", REALS)
@pytest.mark.parametrize(("slope", "start"), [(2, 1), (0.1, -0.7), (-1 / 3, 1000)])
def test_rounding_noise_does_not_spoil_a_straight_line(precision, slope, start):
    for n, f in product((10, 20, 57, 400, 5000), (0.1, 0.3, 0.5, 1)):
        x = np.arange(1.0, n + 1)
        ys, rw, _ = netlib_lowess(precision, x, slope * x + start, f, 3, 0)
        close(ys, slope * x + start, 100 * np.finfo(REALS[precision]).eps)
        assert rw.min() > 0


@needs_gfortran
@pytest.mark.parametrize(
    ("precision", "arguments", "words"),
    [
        ("single", "1, 0, zero", ".5D0 is double"),
        ("double", ".25, 0, 0.", ".5D0 is double"),
        ("double", "zero, 0, zero", "f is 0"),
        ("double", "f, -1, zero", "nsteps is -1"),
        ("single", "f, 0, -three", "delta is -3"),
    ],
)
def test_a_wrong_argument_is_named(precision, arguments, words, tmp_path):
    source, compiler, name = driver("Fortran", precision)
    source = re.sub(r"f, \d, \w+, ys", f"{arguments}, ys", source)
    done = build_and_run(tmp_path, source, compiler, config("--libs", "--lowess", precision), name)
    assert done.returncode == 1 and words in done.stderr


def test_ifloor():
    found = [library.ifloor_(ctypes.byref(ctypes.c_double(v))) for v in (2.7, -2.7, -3, 1e99)]
    assert found == [2, -3, -3, 2**31 - 1]


@needs_gfortran
def test_single_precision_at_the_fortran_level_is_named(tmp_path):
    source = (ROOT / "examples" / "gas.f").read_text().replace("DOUBLE PRECISION", "REAL")
    done = build_and_run(tmp_path, source, "gfortran", config("--libs"), "gas.f")
    assert done.returncode == 1 and "0.666667 in single precision" in done.stderr
    flags = [*re.search(r"gfortran (-f\S+) (-f\S+)\.", done.stderr).groups(), *config("--libs")]
    assert "Error: 0.3404" in build_and_run(tmp_path, source, "gfortran", flags, "gas.f").stdout


def test_the_slots_and_symbols_that_the_page_lists_as_lacking():
    work, x = Workspace(library, 20, 1, 0.9, 1, keep=True), np.arange(20.0)
    work.call("lowesb", (x, Y, np.ones(20), np.zeros(20), 1), ())
    page = (ROOT / "docs" / "fortran.md").read_text("utf-8")
    listed = re.search(r"These places of `iv` read 0 here: (.*?)\.", page, re.DOTALL)[1]
    places = np.array(re.findall("[0-9]+", listed), int)
    assert len(places) == 12 and not work.iv[places - 1].any()
    for name in "losave", "loread", "lohead", "lofort", "qt", "pf":
        assert (
            f"`{name}`" in page and not hasattr(library, name) and not hasattr(library, name + "_")
        )


def test_v4_is_left_out_where_lowesf_would_be_slow():
    x, work = np.arange(20_000.0), Workspace(library, 20_000, 1, 0.5, 1)
    work.call("lowesf", (x, x, np.ones(len(x))), (len(x), x, np.zeros(1), 0, np.zeros(len(x))))
    assert work.v[3] == 0


PROBES = [
    ("cc -std=c89 -pedantic -Wall -Werror", "which_edition.c"),
    pytest.param("gfortran -Wall -Werror", "which_edition.f", marks=needs_gfortran),
]


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize(("compiler", "name"), PROBES)
def test_the_probes_tell_our_editions_apart(compiler, name, edition, tmp_path):
    source, flags = (ROOT / "examples" / name).read_text(), config("--edition", edition)
    done = build_and_run(tmp_path, source, compiler, flags, name)
    assert (done.stdout.split(), done.stderr) == (["edition", edition], "")
    done = build_and_run(tmp_path, source.replace("0.4999999", "0.6"), compiler, flags, name)
    assert done.returncode == 1 and "was modified" in done.stdout


ROW = np.arange(1, 61)
PROBE_X = ROW**2 % 17
PROBE_Y = 7 * ROW % 11 + 4 * (PROBE_X**2 % 7)


@needs_skmisc
@needs_r
def test_the_probes_sums_are_those_of_the_references():
    source = (ROOT / "examples" / "which_edition.c").read_text()
    # The span that gives scikit-misc the 29 neighbours of netlib's code.
    lo = fitted(PROBE_X, PROBE_Y, None, original, span=0.49, degree=1, edition="2006")
    (in_r_too,) = in_r(
        f"x <- {r_vector(PROBE_X)}; y <- {r_vector(PROBE_Y)};"
        "sum(loess(y ~ x, span = 0.4999999, degree = 1)$residuals^2)"
    )
    assert f"{np.sum(lo.out.fitted_residuals**2):.6f}, {in_r_too:.6f}}}" in source


@needs_gam
@needs_gfortran
def test_the_fortran_probe_on_a_copy_that_we_did_not_build(tmp_path):
    ask = "cat(R.home('lib'), system.file('libs', 'gam.so', package = 'gam'))"
    folder, gam = output_of("Rscript", "-e", ask).split()
    source = (ROOT / "examples" / "which_edition.f").read_text()
    done = build_and_run(tmp_path, source, "gfortran", [gam, f"-Wl,-rpath,{folder}"], "which.f")
    assert done.stdout.split() == ["edition", "1992"]


@pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
def test_own_prototypes_in_cpp_clash_as_the_page_says(tmp_path):
    gas, line = (ROOT / "examples" / "gas.c").read_text(), '#include "loess.h"\n'
    own = 'extern "C" void loess_setup(double *, double *, long, long, loess_struct *);\n'
    with pytest.raises(subprocess.CalledProcessError) as failure:
        build_and_run(tmp_path, gas.replace(line, line + own), "c++", config(), "program.cpp")
    assert "conflict" in failure.value.stderr
    wrapped = gas.replace(line, f'extern "C" {{\n{line}}}\n')
    assert build_and_run(tmp_path, wrapped, "c++", config(), "program.cpp").returncode == 0


@pytest.mark.slow
def test_cmake_finds_the_installed_package(tmp_path):
    (folder,) = config("--cmake-dir")
    if installed_file("include", "loess.h").is_relative_to(ROOT / "engine"):
        pytest.skip("an editable install has its files in several places")
    cmake_and_run(tmp_path, f"-Dnetlib-loess_DIR={folder}")
