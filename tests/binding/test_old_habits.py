"""Habits of old C and Fortran, and of CMake projects."""

import shutil
import subprocess
import sys

import pytest
from building import build_and_run, config, needs_gfortran, output_of
from helpers import ROOT

import netlib_loess as nl
from netlib_loess._base.files import installed_file
from netlib_loess._binding import native

COPIES_WORDS = r"""
#include <stdio.h>
#include <string.h>
#include "loess.h"
static struct loess_struct many[1100];
int main(void) {
    double x[20], y[20];
    struct loess_struct copied, assigned, later;
    int i;
    for (i = 0; i < 20; i++) x[i] = i, y[i] = i * i % 7;
    loess_setup(x, y, 20, 1, &copied);
    strcpy(copied.model.family, "symmetric");
    strcpy(copied.control.surface, "direct");
    strcpy(copied.control.statistics, "approximate");
    strcpy(copied.control.trace_hat, "wait.to.decide");
    strcpy(copied.control.edition, "2006");
    for (i = 0; i < 1100; i++) loess_setup(x, y, 20, 1, many + i);
    strcpy(many[1099].control.surface, "direct");
    loess_setup(x, y, 20, 1, &assigned);
    printf("%s %s\n", assigned.model.family, assigned.control.surface);
    assigned.model.family = "symmetric", assigned.control.surface = "direct";
    loess(&copied), loess(&assigned);
    strcpy(copied.control.trace_hat, "wait.to.decide"); /* over what the fit wrote back */
    loess(&copied);
    for (i = 0; i < 1100; i++) loess_free_mem(many + i);

    loess_setup(x, y, 20, 1, &later);
    later.model = copied.model, later.control = copied.control;
    printf("%d", copied.out.s == assigned.out.s);
    loess_free_mem(&copied);
    loess(&later);
    printf(" %d\n", later.out.s == assigned.out.s);
    return 0;
}"""
CALLS_LOWESS_WITH_NAN = """
program gap
  double precision :: x(4) = [1, 2, 3, 4], y(4) = 1, ys(4), rw(4), res(4), zero = 0
  y(3) = zero / zero
  call lowess(x, y, 4, 1d0, 0, 0d0, ys, rw, res)
end program
"""


def test_strcpy_sets_a_choice_of_one_struct(tmp_path):
    done = build_and_run(tmp_path, COPIES_WORDS, "cc", config("--cflags", "--libs"))
    assert (done.returncode, done.stdout) == (0, "gaussian interpolate\n1 1\n")


CALLS_LOWESW = """
import ctypes, numpy as np
from fortran_calls import call
from netlib_loess._binding import native
library, weights = ctypes.CDLL(native.library._name), np.empty(9)
for residuals in np.zeros(9), np.r_[np.ones(8), 1e30], np.r_[np.zeros(7), 5, -8]:
    call(library, "lowesw", residuals, 9, weights, np.empty(9))
assert (weights == 1).all()
"""


def test_lowesw_tells_when_most_residuals_are_0():
    # On Windows the library may have a C runtime of its own, whose output pytest cannot capture.
    command = [sys.executable, "-c", CALLS_LOWESW]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True, check=True)
    assert done.stderr.count("s is 0") == 1 and "although residuals reach 8" in done.stderr


@needs_gfortran
def test_fortran_s_rows_count_from_1(tmp_path):
    flags = config("--libs", "--lowess", "double")
    done = build_and_run(tmp_path, CALLS_LOWESS_WITH_NAN, "gfortran", flags, "program.f90")
    assert done.returncode == 1 and "y is NaN in row 3 (counting from 1)" in done.stderr


def installation(folder):
    """The files as a wheel lays them out. Returns the folder for netlib-loess_DIR."""
    (folder / "cmake").mkdir(parents=True)
    shutil.copytree(installed_file("include", "loess.h").parent, folder / "include")
    names = ["1992", "2006", "r", "lowess_single", "lowess_double"]
    for name in (native.LIBRARY_FILE, *(f"libnetlib_loess_{name}.a" for name in names)):
        shutil.copy(installed_file(name), folder)
    for name in ("netlib-loess-config.cmake", "netlib-loess-config-version.cmake"):
        shutil.copy(installed_file("cmake", name), folder / "cmake")
    return folder / "cmake"


def configure(folder, lines, place, languages="C"):
    head = f"cmake_minimum_required(VERSION 3.19)\nproject(mine {languages})\n"
    (folder / "CMakeLists.txt").write_text(head + lines)
    words = ["cmake", "-S", folder, "-B", folder / "built", f"-Dnetlib-loess_DIR={place}"]
    return subprocess.run(words, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cmake"), reason="no cmake")
class TestCMake:
    @needs_gfortran
    def test_the_order_of_targets_does_not_matter(self, tmp_path):
        shutil.copy(ROOT / "examples" / "which_edition.f", tmp_path)
        lines = (
            "find_package(netlib-loess REQUIRED)\nadd_executable(program which_edition.f)\n"
            "target_link_libraries(program netlib-loess::netlib-loess netlib-loess::edition_2006)"
        )
        done = configure(tmp_path, lines, installation(tmp_path / "one"), "Fortran")
        assert done.returncode == 0, done.stderr
        output_of("cmake", "--build", tmp_path / "built")
        assert "edition 2006" in output_of(tmp_path / "built" / "program")

    def test_another_installation_in_the_same_build_folder(self, tmp_path):
        lines = (
            "find_package(netlib-loess REQUIRED)\n"
            "get_target_property(file netlib-loess::netlib-loess IMPORTED_LOCATION)\n"
            'message(STATUS "${file}")'
        )
        for name in ("one", "two"):
            done = configure(tmp_path, lines, installation(tmp_path / name))
            assert f"/{name}/{native.LIBRARY_FILE}" in done.stdout

    @pytest.mark.parametrize(
        ("versions", "is_found"),
        [("1.0", True), ("1.0...1.1", False), ("1.0...<V", False), ("1.0...V", True), ("9", False)],
    )
    def test_a_range_of_versions(self, tmp_path, versions, is_found):
        lines = f"find_package(netlib-loess {versions.replace('V', nl.__version__)} REQUIRED)"
        done = configure(tmp_path, lines, installation(tmp_path / "one"), "NONE")
        assert (done.returncode == 0) == is_found
