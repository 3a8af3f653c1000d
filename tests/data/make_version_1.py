"""Made version-1.loess, which every later release must open. Never write that file again."""

import numpy as np

import netlib_loess as nl

i = np.arange(60)
DATA = {
    "day": np.datetime64("2024-01-01") + 3 * i,
    "dose": 1.5 + np.sin(i**2.0),
    "y": np.where(i == 5, np.nan, np.sin(i / 9) + 0.3 * np.cos(i**3.0)),
    "w": 1.0 + i % 3,
}

if __name__ == "__main__":
    options = {"weights": "w", "family": "symmetric", "missing": "drop", "outside": "direct"}
    model = nl.fit("y ~ day + scale(dose)", data=DATA, **options)
    with open("version-1.loess", "xb"):
        model.save("version-1.loess")
