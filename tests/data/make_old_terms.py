"""Made release-1.0/terms-unlike-r.pickle, with that release. Never write that file again."""

import pickle

import numpy as np

import netlib_loess as nl

U = np.arange(40.0)
DATA = {"y": np.sin(U / 6), "a": U + 1, "b": 2 + np.cos(U**2), "my col": U**1.1, "my_col": U**2}
TERMS = (
    "log(a, b)",
    "I(a + ((a > 20) + (a > 10)))",
    "I(a + ((a > 20) ^ (b > 2)) + -(a > 9))",
    "I(a + ((a > 20) & (b > 2) == 0))",
    "center(scale(`my col` + 1.50))",
    "I(scale(`my col`) + scale(my_col, 0))",
    "I(scale(`my col`) * 3 + scale(my_col))",
)

if __name__ == "__main__":
    models = [nl.fit(f"y ~ {term}", data=DATA) for term in TERMS]
    with open("release-1.0/terms-unlike-r.pickle", "xb") as file:
        pickle.dump((DATA, models), file, protocol=4)
