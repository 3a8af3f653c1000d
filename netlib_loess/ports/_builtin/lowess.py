"""Built-in ports that do only direct, linear fits with one predictor."""

from __future__ import annotations

import os
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.files import installed_file
from ..._base.messages import LoessError, require
from ..._smoothing.lowess import lowess
from .._cases import Answer

_DEBIAN_JAR = "/usr/share/java/commons-math3.jar"


def is_asked(request: dict[str, Any]) -> bool:
    return request.get("method") == "lowess"


def own(request: dict[str, Any]) -> Answer:
    try:
        return {"fitted_values": lowess(request["x"], request["y"], **request["options"])}
    except LoessError as error:
        return {"error": str(error)}


def _rounds(request: dict[str, Any]) -> int:
    """Declines what these ports lack."""
    options = request["options"]
    for is_lacking, what in (
        (request["x"].shape[1] > 1, "several predictors"),
        (options["surface"] != "direct", "an interpolated surface"),
        (options["degree"] != 1, "a degree other than 1"),
        (any(options["parametric"] + options["drop_square"]), "parametric and drop_square"),
        (options["span"] > 1, "a span above 1"),
    ):
        if is_lacking:
            raise NotImplementedError(what)
    if options["family"] != "symmetric":
        return 0
    return max(0, options["iterations"] - (request["edition"] == "r"))


def statsmodels_lowess() -> Any:
    return require("statsmodels.nonparametric.smoothers_lowess", "statsmodels").lowess


def statsmodels(request: dict[str, Any]) -> Answer:
    options = request["options"]
    if is_asked(request):
        sizes = options["f"], options["iterations"], options["delta"]
    else:
        sizes = options["span"], _rounds(request), 0
        if request["weights"] is not None:
            return {"declined": "weights"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        x = request["x"].ravel()
        y = request["y"]
        return {"fitted_values": statsmodels_lowess()(y, x, *sizes, return_sorted=False)}


class CommonsMath:
    """One Java process serves every case, and ends when its input closes."""

    def __init__(self) -> None:
        places = [*os.environ.get("CLASSPATH", "").split(os.pathsep), _DEBIAN_JAR]
        jars = [p for p in places if "commons-math3" in p and Path(p).is_file()]
        if not (shutil.which("java") and shutil.which("javac") and jars):
            raise LoessError(
                "commons-math needs a JDK on the PATH and commons-math3.jar on the CLASSPATH. On "
                "Debian, install default-jdk-headless and libcommons-math3-java."
            )
        self._words = [
            "java",
            "-cp",
            jars[0],
            str(installed_file("ports", "_builtin", "commons_math.java")),
        ]
        self._java: Any = None

    def __call__(self, request: dict[str, Any]) -> Answer:
        rounds = _rounds(request)
        x, order = np.unique(request["x"], return_index=True)
        if len(x) < len(request["y"]):
            return {"declined": "tied x"}
        weights = np.ones(len(x)) if request["weights"] is None else request["weights"]
        head = [request["options"]["span"], rounds, len(x)]
        numbers = np.concatenate([head, x, request["y"][order], weights[order]]).tolist()
        pipe = subprocess.PIPE
        self._java = self._java or subprocess.Popen(self._words, stdin=pipe, stdout=pipe, text=True)
        print(*numbers, file=self._java.stdin, flush=True)
        line = self._java.stdout.readline()
        if not line.startswith("["):
            return {"error": line} if line else {"failed": "Java stopped"}
        return {"fitted_values": np.array(line.strip("[]\r\n").split(","), float)[order.argsort()]}

    def __del__(self) -> None:
        if getattr(self, "_java", None):
            self._java.communicate()
