"""Calls the Fortran level of any library through ctypes, as a Fortran program would."""

import ctypes

import numpy as np

from netlib_loess._binding import native


def call(library, name, *arguments):
    held = [
        a if isinstance(a, np.ndarray) else np.array(a, float if isinstance(a, float) else np.int32)
        for a in arguments
    ]
    getattr(library, name + "_")(*[ctypes.c_void_p(a.ctypes.data) for a in held])


def matrix(rows, columns):
    return np.full((rows, columns), np.nan, order="F")


class Workspace:
    """Of the least size that the manual allows, and full of rubbish."""

    def __init__(self, library, n, d, span, degree, keep=False, nvmax=200, settings=()):
        q, terms = min(n, int(n * span)), (1, d + 1, (d + 1) * (d + 2) // 2)[degree]
        liv = 50 + (2**d + 4) * nvmax + 2 * n + keep * q * nvmax
        lv = 50 + (3 * d + 3) * nvmax + n + (terms + 2) * q + keep * (d + 1) * q * nvmax
        self.library, self.iv, self.v = library, np.full(liv, -7, np.int32), np.full(lv, 1e30)
        call(library, "lowesd", 106, *self.arguments, d, n, span, degree, nvmax, keep)
        for array, place, value in settings:
            getattr(self, array)[place - 1] = value

    @property
    def arguments(self):
        return self.iv, len(self.iv), len(self.v), self.v

    def call(self, name, before, after):
        """Each call finds the workspace somewhere else."""
        old = self.iv, self.v
        self.iv, self.v = self.iv.copy(), self.v.copy()
        old[0][:], old[1][:] = -7, np.nan
        call(self.library, name, *before, *self.arguments, *after)

    def evaluate(self, z):
        self.call("lowese", (), (len(z), z, found := np.empty(len(z))))
        return found

    def tree(self):
        iv, v = np.r_[0, self.iv], np.r_[0, self.v]  # from 1
        d, corners, cells, vertices, cap = (iv[k] for k in (2, 4, 5, 6, 14))
        axes, places = iv[iv[7] :][:cells], v[iv[11] :][: cap * d].reshape(d, cap)
        return {
            "sizes": iv[[2, 3, 4, 5, 6, 14, 17, 30]],
            "axes": axes,
            "cuts": np.where(axes != 0, v[iv[12] :][:cells], 0),
            "box": places[:, [0, corners - 1]],
            "vertices": places[:, :vertices],
            "values": v[iv[13] :][: vertices * (d + 1)],
        }


def every_routine(library, case):
    """What each routine gives for one case."""
    x, z = (np.array(case[k], float, order="F") for k in "xz")
    y, w = (np.array(case[k], float) for k in "yw")
    (n, d), m, degree, span = x.shape, len(z), case["degree"], case["span"]
    found, unused, keep = {}, np.full(1, 77.0), degree > 0

    def new(keep=False):
        return Workspace(library, n, d, span, degree, keep, case["nvmax"], case["settings"])

    (work := new(keep)).call("lowesb", (x, y, w, diagonal := np.zeros(n), 1), ())
    found |= {"lowesb diagonal": diagonal} | {f"lowesb {k}": v for k, v in work.tree().items()}
    found["lowesb v(4)"] = work.v[3]
    found["lowese"], fitted = work.evaluate(z), work.evaluate(x)
    if keep:
        work.call("lowesl", (), (m, z, found.setdefault("lowesl", matrix(m, n))))
        work.call("lowesl", (), (n, x, operator := matrix(n, n)))
        results = [np.empty(1) for _ in range(3)]
        call(library, "lowesc", n, operator, matrix(n, n), *results)
        found["lowesc"] = np.ravel(results)
        work.call("lowesr", (np.cos(3 * y),), ())
        found["lowesr"] = work.evaluate(z)
    (work := new()).call("lowesb", (x, y, w, unused, 0), ())
    found["lowese without keep"] = work.evaluate(z)

    work = new()
    for mode, at, kept in ((0, z, unused), (1, x, np.empty(n)), (2, z, matrix(m, n))):
        work.call("lowesf", (x, y, w), (len(at), at, kept, mode, values := np.empty(len(at))))
        found[f"lowesf {mode}"], found[f"lowesf {mode} operator"] = values, kept.copy()

    found["lowesf v(4)"] = work.v[3]

    robust, pseudo, scratch = np.empty(n), np.empty(n), np.empty(n)
    call(library, "lowesw", y - fitted, n, robust, scratch)
    call(library, "lowesp", n, y, fitted, w, robust, scratch, pseudo)
    tau, results = (d + 1, d + 1, (d + 1) * (d + 2) // 2)[degree], [np.empty(1) for _ in range(3)]
    call(library, "ehg196", tau, d, span, results[0])
    call(library, "lowesa", results[0], n, d, tau, 0, *results[1:])
    found |= {"lowesw": robust, "lowesp": pseudo, "ehg196": results[0], "lowesa": results[1:]}
    return {name: np.array(value, float).ravel() for name, value in found.items()}


REALS = {"single": np.float32, "double": np.float64}


def netlib_lowess(precision, x, y, f, nsteps, delta):
    """ys, rw and res, which hold -7 where they were not written."""
    x, y, f, delta = (np.array(each, REALS[precision]) for each in (x, y, f, delta))
    outputs = np.full((3, len(x)), -7, REALS[precision])
    n, nsteps = np.array(len(x), np.int32), np.array(nsteps, np.int32)
    arguments = (x, y, n, f, nsteps, delta, *outputs)
    getattr(native.library, f"loess_lowess_{precision}")(
        *[ctypes.c_void_p(a.ctypes.data) for a in arguments]
    )
    return outputs
