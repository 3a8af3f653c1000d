"""Records gam.jsonl.gz: what the dloess compiled into R's gam package gives, routine by routine.

From the tests folder, with gam installed: python -m data.make_gam
"""

import ctypes
import gzip
import json
import os
import subprocess

import numpy as np
from fortran_calls import every_routine
from helpers import DATA

import netlib_loess as nl


def load_gam():
    ask = "cat(R.home(), system.file('libs', 'gam.so', package = 'gam'))"
    home, path = subprocess.check_output(["Rscript", "-e", ask], text=True).split()
    os.environ["R_HOME"] = home
    r = ctypes.CDLL(f"{home}/lib/libR.so", ctypes.RTLD_GLOBAL)
    r.Rf_initEmbeddedR(3, (ctypes.c_char_p * 3)(b"R", b"--silent", b"--vanilla"))  # for warnings
    return ctypes.CDLL(path)


def cases():
    rng = np.random.default_rng(1992)
    tables = [(d.x.reshape(len(d.y), -1), d.y) for d in (nl.datasets.gas(), nl.datasets.ethanol())]
    for d in (1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4):
        x = rng.random((int(rng.integers(30, 50)) + 15 * d, d)).round(6)
        x = x if len(tables) % 2 else np.c_[np.floor(16 * x[:, :1]) / 16, x[:, 1:]]
        tables.append((x, (np.sin(4 * x).sum(1) + 0.2 * rng.standard_t(3, len(x))).round(6)))
    for number, (x, y) in enumerate(tables):
        (n, d), x = x.shape, x / x.std(0) if number == 1 else x
        for degree in (0, 1, 2):
            settings = [("v", 2, 0.15)] if d > 2 or n < 30 or rng.random() < 0.5 else []
            if d > 1 and rng.random() < 0.4:
                settings += [("iv", 33, d - 1)] + [("iv", 40 + d, 1)] * (degree == 2)
            yield {
                "x": x,
                "y": y,
                "w": (0.5 + rng.random(n)).round(3) if rng.random() < 0.5 else np.ones(n),
                "z": (x[rng.integers(0, n, 3)] + 2 * x[rng.integers(0, n, 3)]) / 3,
                "span": float(rng.choice([0.6, 0.75, 1.3])),
                "degree": degree,
                "nvmax": 2**d + 6 * d if number % 5 == 3 else 300,
                "settings": settings,
            }


if __name__ == "__main__":
    gam = load_gam()
    lines = [{**case, "expected": every_routine(gam, case)} for case in cases()]
    text = "".join(json.dumps(line, default=np.ndarray.tolist) + "\n" for line in lines)
    (DATA / "gam.jsonl.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
