"""Programs of 1992, built against the installed package and against ``meson install``."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from building import CALLS_LOWESS, build_and_run, cmake_and_run, config, needs_gfortran, output_of
from helpers import DATA, EDITIONS, ROOT, close, fitted

import netlib_loess as nl
from netlib_loess._base.files import installed_file
from netlib_loess._binding.native import LIBRARY_FILE

GAS = (ROOT / "examples" / "gas.c").read_text()
PRINTED = """Number of Observations: 22
Equivalent Number of Parameters: 5.5
Residual Standard Error: 0.3404
1.98562 1.19641 0.407208
5.56651 5.13526 4.70401
1.47205 0.523682 -0.424684
2.5531 15.663 10.1397 0.000860102
"""


@pytest.fixture(scope="module")
def flags():
    return config("--cflags", "--libs")


@pytest.mark.parametrize(
    ("source", "compiler", "name"),
    [
        (GAS.replace("int main()", "main()"), "cc -std=gnu89", "program.c"),
        (
            GAS.replace("main()", "main(void)"),
            "cc -std=c89 -pedantic -Wall -Wextra -Werror",
            "program.c",
        ),
        (GAS, "c++ -pedantic -Wall -Wextra -Werror", "program.cpp"),
    ],
    ids=["pre-ANSI", "C89", "C++"],
)
def test_handbook_program(tmp_path, flags, source, compiler, name):
    if name.endswith(".cpp") and not shutil.which("c++"):
        pytest.skip("no C++ compiler")
    done = build_and_run(tmp_path, source, compiler, flags, name)
    assert (done.returncode, done.stdout, done.stderr) == (0, PRINTED, "")


def test_an_error_prints_and_exits_1(tmp_path, flags):
    done = build_and_run(tmp_path, GAS.replace("2.0 / 3.0", "0.1"), "cc", flags)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("span too small.  fewer data values than degrees of freedom.\n")


def test_a_warning_prints_and_goes_on(tmp_path, flags):
    done = build_and_run(
        tmp_path,
        GAS.replace(
            "2.0 / 3.0",
            "0.2; gas.control.cell = 0.01; gas.in.x[0] = gas.in.x[4]",
        ),
        "cc",
        flags,
    )
    assert done.returncode == 0 and done.stderr.startswith("Warning. pseudoinverse used at")


def test_an_old_header_beside_the_source_names_the_cure(tmp_path, flags):
    (tmp_path / "loess.h").write_text("struct loess_struct { long small[9]; };")
    old = '#include "loess.h"\nmain() { struct loess_struct lo; loess_setup(0, 0, 1L, 1L, &lo); }'
    with pytest.raises(subprocess.CalledProcessError) as failure:
        build_and_run(tmp_path, old, "cc -std=gnu89", flags)
    assert "delete_the_old_loess_h_beside_your_source" in failure.value.stderr


def test_a_binary_built_with_the_released_header_runs(tmp_path):
    shutil.copy(DATA / "release-1.0" / "loess.h", tmp_path)
    assert build_and_run(tmp_path, GAS, "cc", config("--libs")).stdout == PRINTED


def ethanol_program():
    data = nl.datasets.ethanol()
    x, y = (str(values.T.ravel().tolist())[1:-1] for values in (data.x, data.y))
    return f"""#include "loess.h"
        double x[] = {{{x}}}, y[] = {{{y}}};
        int main(void) {{
            struct loess_struct lo;
            loess_setup(x, y, 88, 2, &lo);
            lo.model.span = 0.25;
            loess(&lo);
            loess_summary(&lo);
            return 0;
        }}"""


@pytest.mark.parametrize(("edition", "enp"), [("1992", 21.6), ("2006", 23.4), ("r", 23.4)])
def test_the_edition_is_chosen_without_editing(tmp_path, edition, enp):
    compiling, linking = config("--cflags"), config("--libs")
    for flags in (
        config("--edition", edition),
        config("--cflags", "--edition", edition) + linking,
        compiling + config("--libs", "--edition", edition),
    ):
        done = build_and_run(tmp_path, ethanol_program(), "cc", flags)
        assert f"Parameters: {enp}\n" in done.stdout


@needs_gfortran
def test_fortran_example(tmp_path):
    source = (ROOT / "examples" / "gas.f").read_text()
    done = build_and_run(tmp_path, source, "gfortran -Wall -Werror", config("--libs"), "gas.f")
    gas = nl.datasets.gas()
    values = nl.fit(gas.x, gas.y, span=2 / 3, edition="1992").predict([0.8, 0.9, 1])
    assert done.stdout.splitlines() == [*PRINTED.splitlines()[1:3], "%8.5f" * 3 % tuple(values)]


TIED = """
      INTEGER IV(9000)
      DOUBLE PRECISION V(9000), X(60), Y(60), W(60), S(60)
      DO I = 1, 60
         X(I) = MOD(I*I, 23)
         Y(I) = SIN(DBLE(I))
         W(I) = 1
      END DO
      CALL LOWESD(106, IV, 9000, 9000, V, 1, 60, 0.5D0, 1, 200, 0)
      V(2) = 0.1D0
      CALL LOWESB(X, Y, W, S, 0, IV, 9000, 9000, V)
      CALL LOWESE(IV, 9000, 9000, V, 60, X, S)
      PRINT *, S
      END
"""


@needs_gfortran
def test_fortran_takes_its_edition_from_the_linker(tmp_path):
    i, found = np.arange(1, 61), {}
    for edition in EDITIONS:
        words = config("--libs", "--edition", edition)
        found[edition] = build_and_run(tmp_path, TIED, "gfortran", words, "tied.f").stdout
        expected = fitted(i * i % 23, np.sin(i), span=0.5, degree=1, edition=edition)
        close(np.array(found[edition].split(), float), expected.out.fitted_values)
    assert found["1992"] != found["2006"]


@needs_gfortran
@pytest.mark.skipif(sys.platform != "linux", reason="only ELF lets a program replace a name")
def test_a_host_may_define_ehg182(tmp_path):
    handler = "      SUBROUTINE EHG182(I)\n      PRINT *, I\n      STOP 7\n      END\n"
    source = TIED.replace("(106", "(105") + handler
    done = build_and_run(tmp_path, source, "gfortran", config("--libs"), "host.f")
    assert (done.returncode, done.stdout.strip()) == (7, "100")


@pytest.mark.skipif(sys.platform != "linux", reason="uses GNU nm")
def test_only_public_names_are_exported():
    listing = output_of("nm", "-D", "--defined-only", installed_file(LIBRARY_FILE))
    if "__gcov" in listing:
        pytest.skip("a build for coverage exports gcov's names")
    headers = "".join(path.read_text() for path in (ROOT / "engine" / "include").iterdir())
    names = [line.split()[-1] for line in listing.splitlines()]
    assert "loess" in names and [name for name in names if f" {name}(" not in headers] == []


@pytest.mark.slow
def test_meson_install_without_python(tmp_path):
    """It also compiles the optimised engine with -Wall -Wextra -Werror."""
    tools = {
        **os.environ,
        "PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"],
    }
    build, prefix = tmp_path / "build", tmp_path / "prefix"
    output_of(
        "meson",
        "setup",
        build,
        ROOT,
        f"--prefix={prefix}",
        "--libdir=lib",
        "-Dwerror=true",
        env=tools,
    )
    output_of("meson", "install", "-C", build, env=tools)
    assert not list(prefix.rglob("*.py"))
    assert "-lnetlib_loess" in (prefix / "lib" / "pkgconfig" / "netlib-loess.pc").read_text()
    flags = [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-lnetlib_loess"]
    assert build_and_run(tmp_path, GAS, "cc", flags).stdout == PRINTED
    if shutil.which("pkg-config"):
        words = ["pkg-config", "--define-variable=edition=2006", "--cflags", "--libs"]
        where = os.environ | {"PKG_CONFIG_PATH": str(prefix / "lib" / "pkgconfig")}
        flags = [*output_of(*words, "netlib-loess", env=where).split(), f"-Wl,-rpath,{prefix}/lib"]
        assert "23.4" in build_and_run(tmp_path, ethanol_program(), "cc", flags).stdout
        words[1] = "--define-variable=lowess=single"
        flags = [*output_of(*words, "netlib-loess", env=where).split(), f"-Wl,-rpath,{prefix}/lib"]
        assert build_and_run(tmp_path, CALLS_LOWESS, "cc", flags).returncode == 7
    cmake_and_run(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
