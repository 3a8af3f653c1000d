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
    """Return whether a request is for lowess, and not for loess."""
    return request.get("method") == "lowess"


def own(request: dict[str, Any]) -> Answer:
    """Return the answer of our own ``lowess``."""
    try:
        return {"fitted_values": lowess(request["x"], request["y"], **request["options"])}
    except LoessError as error:
        return {"error": str(error)}


def _rounds(request: dict[str, Any]) -> int:
    """Return the number of robust rounds of a loess request, or decline what these ports lack."""
    options = request["options"]
    if request["x"].shape[1] > 1:
        raise NotImplementedError("several predictors")
    if options["surface"] != "direct":
        raise NotImplementedError("an interpolated surface")
    if options["degree"] != 1:
        raise NotImplementedError("a degree other than 1")
    if any(options["parametric"] + options["drop_square"]):
        raise NotImplementedError("parametric and drop_square")
    if options["span"] > 1:
        raise NotImplementedError("a span above 1")
    if options["family"] != "symmetric":
        return 0
    rounds = options["iterations"]
    if request["edition"] == "r":  # R counts the first fit among its iterations
        rounds -= 1
    return max(0, rounds)


def statsmodels_lowess() -> Any:
    """Return statsmodels' function, or raise an ImportError that names the extra."""
    return require("statsmodels.nonparametric.smoothers_lowess", "statsmodels").lowess


def statsmodels(request: dict[str, Any]) -> Answer:
    """Return the answer of statsmodels' lowess, to a request of either method."""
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
    """The port of Apache Commons Math. One Java process serves all cases, until input ends."""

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
        weights = request["weights"]
        if weights is None:
            weights = np.ones(len(x))
        head = [request["options"]["span"], rounds, len(x)]
        numbers = np.concatenate([head, x, request["y"][order], weights[order]]).tolist()
        if self._java is None:
            pipe = subprocess.PIPE
            self._java = subprocess.Popen(self._words, stdin=pipe, stdout=pipe, text=True)
        print(*numbers, file=self._java.stdin, flush=True)
        line = self._java.stdout.readline()
        if not line:
            return {"failed": "Java stopped"}
        if not line.startswith("["):
            return {"error": line}
        ascending = np.array(line.strip("[]\r\n").split(","), float)
        return {"fitted_values": ascending[order.argsort()]}

    def __del__(self) -> None:
        if getattr(self, "_java", None):
            self._java.communicate()
