"""Programs of 1992, built against the installed package and against ``meson install``."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

from netlib_loess._base.files import installed_file
from netlib_loess._calls.native import LIBRARY_FILE

GAS = (ROOT / "examples" / "gas.c").read_text()
PRINTED = """Number of Observations: 22
Equivalent Number of Parameters: 5.5
Residual Standard Error: 0.3404
1.98562 1.19641 0.407208
5.56651 5.13526 4.70401
1.47205 0.523682 -0.424684
2.5531 15.663 10.1397 0.000860102
"""


def output_of(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture(scope="module")
def flags():
    return shlex.split(
        output_of(sys.executable, "-m", "netlib_loess", "config", "--cflags", "--libs")
    )


def build_and_run(folder, source, compiler, flags, name="program.c"):
    (folder / name).write_text(source)
    output_of(*compiler.split(), name, *flags, cwd=folder)
    return subprocess.run([folder / "a.out"], capture_output=True, text=True)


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
    if not shutil.which(compiler.split()[0]):
        pytest.skip("no such compiler")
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
