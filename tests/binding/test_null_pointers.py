"""A null for any pointer of any exported call gives a result or an error, and never a crash."""

import ctypes
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, fitted, wave

from netlib_loess._binding import native, stages

N = 40
MACROS = {
    "LOESS_PROBLEM": "struct loess_context *context, double *settings, int64_t n, int64_t p, "
    "double *x, double *weights",
    "LOESS_WORKSPACE": "int *iv, int *liv, int *lv, double *v",
    **{
        f"LOESS_LOWESS_ARGUMENTS({real})": f"{real} *x, {real} *y, int *n, {real} *f, int *nsteps, "
        f"{real} *delta, {real} *ys, {real} *rw, {real} *res"
        for real in ("float", "double")
    },
}
TYPES = {"double": "f8", "float": "f4", "int64_t": "i8", "int32_t": "i4", "int": "i4", "void": "f8"}
SCALARS = {"double": ctypes.c_double, "int64_t": ctypes.c_int64, "long": ctypes.c_long}


def prototypes():
    """By function, the type, the star and the name of each parameter."""
    found = {}
    for header in sorted((ROOT / "engine" / "include").glob("*.h")):
        code = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
        for name, text in re.findall(r"^LOESS_API \w+ (\w+)\((.*?)\);", code, re.DOTALL | re.M):
            for macro, parameters in MACROS.items():
                text = text.replace(macro, parameters)
            found[name] = re.findall(r"(\w+) (\*?)(\w+)\s*(?:,|$)", text)
    return found


class Arguments:
    """Sound values, by name. What has none is room for a result."""

    def __init__(self, function):
        x, y = wave(N)
        self.fit, self.other = fitted(x, y, edition="r"), fitted(x, y, span=0.5, edition="r")
        self.room = np.zeros((5, N))
        at = [row.ctypes.data for row in self.room]
        rank = stages.rank(self.fit)
        self.structs = {
            "context": native.Context(),
            "lo": native.Loess(),
            "one": self.fit._c,
            "two": self.other._c,
            "pre": native.Pred(at[0], at[1], 1, 5),
            "ci": native.Ci(*at[2:]),
        }
        if function.endswith("free_mem"):
            self.structs |= {"pre": native.Pred(), "ci": native.Ci()}
        self.values = {
            **dict.fromkeys(("x", "points", "eval", "z", "fitted"), x),
            **dict.fromkeys(
                ("weights", "w", "scale", "prior", "robust", "combination"), np.ones(N)
            ),
            **dict.fromkeys(("n", "m", "row_count"), N),
            **dict.fromkeys(("p", "d", "series", "weight_rows", "groups", "functions"), 1),
            **dict.fromkeys(("stretch", "degree", "keep", "want_diagonal", "se", "nsteps"), 1),
            **dict.fromkeys(("f", "span", "coverage", "cut"), 0.75),
            **dict.fromkeys(("tau", "k", "per_row", "corner_count", "mode"), 2),
            **{"y": y, "residuals": y, "q": 30, "trace": 5, "room": 202},
            **{"settings": stages._settings(self.fit), "start": [0, N], "terms": [0, 0, 0, 0]},
            **{"rank": rank, "vertices": rank // 2, "width": N, "version": 106, "nvmax": 200},
            **{"liv": 10**5, "lv": 10**5},
        }
        if function.endswith("local_tree"):
            self.values |= {"width": 2, "capacity": 100, "row_count": 100}
        if function.endswith("local_blend"):
            self.values |= {"count": 2, "vertices": [0, 1], "parents": [-1] * 4, "h": [1, 1]}
            self.values |= {"cell_count": 1, "cells": [-1, 0], "corners": [0, 1]}
            self.values |= {"width": 2, "columns": 1}
        self.arrays = {}

    def of(self, kind, star, name):
        if not star:
            return SCALARS.get(kind, ctypes.c_int)(self.values.get(name, 0))
        if name in self.structs:
            return ctypes.byref(self.structs[name])
        if name not in self.arrays:
            self.arrays[name] = np.zeros(10**5, TYPES.get(kind, "f8"))
            given = np.ravel(self.values.get(name, 0))
            self.arrays[name][: len(given)] = given
        return ctypes.c_void_p(self.arrays[name].ctypes.data)


def call(function, null):
    """The status. The routines on a workspace get one that is ready for them."""
    library, known, arguments = ctypes.CDLL(native.library._name), prototypes(), Arguments(function)
    steps = ["lowesd_"] if function in ("lowesb_", "lowesf_") else []
    steps += ["lowesd_", "lowesb_"] if function in ("lowese_", "lowesr_", "lowesl_") else []
    if ("loess_struct", "*", "lo") in known[function] and not re.search("setup|defaults", function):
        steps += ["loess_setup", "loess"]
    for step in steps:
        getattr(library, step)(*(arguments.of(*each) for each in known[step]))
    if function.endswith(("fit_many", "smooth")):
        arguments.of("double", "*", "y")
        arguments.arrays["y"][3] = np.nan  # a gap
    given = [None if each[2] == null else arguments.of(*each) for each in known[function]]
    return getattr(library, function)(*given)


def trials():
    for function, parameters in prototypes().items():
        if function != "ehg182_":  # which is the way out itself
            for null in (None, *(name for _, star, name in parameters if star)):
                yield function, null


def outcomes():
    """Prints how each trial ended, in a fork of its own, as the calls of 1992 exit on an error."""
    for function, null in trials():
        sys.stdout.flush()
        if not (child := os.fork()):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            status = call(function, null)
            os._exit(2 if status and re.match("loess_(try|array)", function) else 0)
        print(function, null, os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="each trial needs a fork")
def test_no_null_crashes():
    path = {"PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run(
        [sys.executable, __file__], capture_output=True, text=True, env=os.environ | path
    )
    rows = [line.split() for line in done.stdout.splitlines()]
    assert len(rows) == len(list(trials())) > 300 and "Traceback" not in done.stderr
    assert [row for row in rows if row[1] == "None" and row[2] != "0"] == []  # the sound calls
    assert [" ".join(row[:2]) for row in rows if int(row[2]) < 0] == []


if __name__ == "__main__":
    outcomes()
