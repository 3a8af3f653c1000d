"""Saved models: a zip of model.json and .npy arrays. See docs/saved-models.md."""

from __future__ import annotations

import io
import json
import math
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._base.files import PathLike, replacing
from .._base.messages import BAD_FILE, LoessError
from .._base.stored import array_of, require_that, typed
from .._binding.pointers import OUTPUTS
from .._binding.structs import SCALARS

FORMAT = "netlib-loess model"
VERSION = 1
_MAX_EXPANSION = 1000  # an archive that someone has recompressed stays well below this


def _store(archive: zipfile.ZipFile, value: Any, name: str) -> Any:
    """Return the value as JSON, with its arrays written as members."""
    if isinstance(value, dict):
        return {key: _store(archive, v, f"{name}.{key}".lstrip(".")) for key, v in value.items()}
    if isinstance(value, np.ndarray):
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, value, allow_pickle=False)
        return {"$array": f"{name}.npy"}
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": repr(value)}
    return value


def write(path: PathLike, state: dict[str, Any]) -> None:
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        document = {"format": FORMAT, **_store(archive, state, "")}
        archive.writestr(zipfile.ZipInfo("model.json"), json.dumps(document, indent=1))


def _restore(archive: zipfile.ZipFile, value: Any) -> Any:
    """Return the value that `_store` was given."""
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        member = io.BytesIO(archive.read(value["$array"]))  # reading it whole checks its CRC
        return np.lib.format.read_array(member, allow_pickle=False)
    if "$number" in value:
        return float(value["$number"])
    return {key: _restore(archive, item) for key, item in value.items()}


class _NewerFile(Exception):
    pass


@contextmanager
def reading(path: PathLike) -> Iterator[dict[str, Any]]:
    """Yield the saved state.

    Whatever goes wrong while the caller rebuilds from it is damage too.
    """
    name = os.fspath(path)
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                size = sum(member.file_size for member in archive.infolist())
                if size > _MAX_EXPANSION * os.path.getsize(path):
                    raise ValueError("it claims far more data than it can hold")
                document = json.loads(archive.read("model.json"))
                if document["format"] != FORMAT or typed(document["version"], "version", int) < 1:
                    raise ValueError("it has another format")
                if document["version"] > VERSION:
                    raise _NewerFile(document["version"])
                yield _restore(archive, document)
        except _NewerFile as newer:
            raise LoessError(
                f"{name} has format version {newer}, newer than the version {VERSION} that this "
                "release reads. Upgrade netlib-loess.",
                BAD_FILE,
            ) from None
        except Exception as error:  # zipfile, json and NumPy each have errors of their own
            raise LoessError(
                f"{name} is damaged, or is not a saved loess model ({str(error)[:300]}). Use "
                "another copy, or fit and save again.",
                BAD_FILE,
            ) from error


def check_struct(state: dict[str, Any]) -> None:
    """Check the types and sizes of a fitted struct's fields. The engine checks what they mean."""
    given = state["in_"]
    tree = state["kd_tree"]
    out = state["out"]
    n = typed(given["n"], "n", int)
    p = typed(given["p"], "p", int)
    require_that(state["current"] is True and state["version"] == 1, "struct")
    for name, size in {"x": n * p, "y": n, "weights": n}.items():
        array_of(given[name], name, "f", size)
    for name in ("parametric", "drop_square"):
        require_that(not array_of(state["model"][name], name, "i", 8)[p:].any(), name)
    cells, vertices = array_of(tree["parameter"], "kd_tree", "i", 7)[3:5].tolist()
    require_that((cells > 0) == (state["control"]["surface"] == "interpolate"), "kd_tree")
    array_of(tree["a"], "kd_tree", "i", cells)
    for name, size in {"xi": cells, "vert": 2 * p, "vval": vertices * (p + 1)}.items():
        array_of(tree[name], "kd_tree", "f", size, finite=cells > 0)
    for name in OUTPUTS:
        may_be_absent = name in ("pseudovalues", "diagonal")
        size = p if name == "divisor" else n
        array_of(out[name], name, "f", size, finite=not may_be_absent)
    require_that(out["robust"].min() >= 0 and out["robust"].any(), "robust")
    for name in SCALARS:
        require_that(type(out[name]) in (int, float), name)
