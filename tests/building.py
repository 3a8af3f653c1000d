"""Building users' programs against the package."""

import os
import shlex
import shutil
import subprocess
import sys
from functools import cache

import pytest
from helpers import ROOT

# MinGW need not have a command named cc.
STAND_INS = {} if shutil.which("cc") else {"cc": "gcc"}
needs_gfortran = pytest.mark.skipif(not shutil.which("gfortran"), reason="no gfortran")
CALLS_LOWESS = """
void lowess_(float *, float *, int *, float *, int *, float *, float *, float *, float *);
int main(void) {
    float x[] = {1, 2, 3}, y[] = {3, 5, 7}, f = 1, delta = 0, ys[3], rw[3], res[3];
    int n = 3, steps = 0;
    lowess_(x, y, &n, &f, &steps, &delta, ys, rw, res);
    return (int)(ys[2] + 0.5);
}"""


def output_of(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, text=True, **options).stdout


@cache  # Python takes seconds to start under an emulator
def printed_by_config(*words):
    return output_of(sys.executable, "-m", "netlib_loess", "config", *words).strip()


def config(*words):
    return shlex.split(printed_by_config(*words))


def environment_for(compiler):
    """Windows has no rpath: it finds our DLL, and those of the compiler, on the PATH."""
    if sys.platform != "win32":
        return None
    ours = printed_by_config("--library-dir")
    folders = [ours, os.path.dirname(shutil.which(compiler)), os.environ["PATH"]]
    return os.environ | {"PATH": os.pathsep.join(folders)}


def build_and_run(folder, source, compiler, flags, name="program.c"):
    command, *options = compiler.split()
    command = STAND_INS.get(command, command)
    # Left to themselves, compilers write a.out or a.exe. This name will do on every system.
    program = folder / "program.exe"
    (folder / name).write_text(source)
    output_of(command, *options, name, *flags, "-o", program.name, cwd=folder)
    return subprocess.run([program], capture_output=True, text=True, env=environment_for(command))


def cmake_and_run(folder, option):
    """Checks each kind of target, in a project that has the lines of docs/five-calls.md."""
    if not shutil.which("cmake"):
        pytest.skip("no cmake")
    shutil.copy(ROOT / "examples" / "which_edition.c", folder / "program.c")
    (folder / "old.c").write_text(CALLS_LOWESS)
    page = (ROOT / "docs" / "five-calls.md").read_text("utf-8")
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(mine C)\nadd_executable(program program.c)\n"
        + page.partition("```cmake\n")[2].partition("```")[0]
        + "add_executable(plain program.c)\n"
        + "target_link_libraries(plain netlib-loess::netlib-loess)\n"
        + "add_executable(old old.c)\ntarget_link_libraries(old netlib-loess::lowess_single)\n"
    )
    output_of("cmake", "-S", folder, "-B", built := folder / "built", option)
    output_of("cmake", "--build", built)
    assert [output_of(built / name) for name in ("program", "plain")] == [
        "edition 2006\n",
        "edition 1992\n",
    ]
    assert subprocess.run([built / "old"]).returncode == 7
