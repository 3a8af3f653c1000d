"""The ports that ``verify`` knows by name. Each maps a request to an answer."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.children import call_once
from ..._base.files import installed_file
from ..._base.messages import LoessError, check_choice, require
from ..._binding import scikit_misc
from ..._binding.fields import set_fields, values_of
from ..._binding.five_calls import loess, loess_setup, predict
from ..._binding.structs import LoessStruct
from .._cases import NUMBERS, WARNING_KINDS, Answer
from . import lowess

Port = Callable[[dict[str, Any]], Answer]
NAMES = ("self", "scikit-misc", "R", "gam", "fastloess", "statsmodels", "commons-math")
_WITH_LOWESS = ("self", "R", "statsmodels")
TOLERANCE = 1e-9


def struct_for(request: dict[str, Any]) -> LoessStruct:
    """Return a struct with the request's data and options, not yet fitted."""
    lo = loess_setup(request["x"], request["y"])
    if request["weights"] is not None:
        lo.in_.weights = request["weights"]
    set_fields(lo._c, {"edition": request["edition"] or "1992", **request["options"]})
    return lo


def own_engine(request: dict[str, Any]) -> Answer:
    """Return our answer. An error goes under the key of the step that raised it."""
    if lowess.is_asked(request):
        return lowess.own(request)
    answer: Answer = {}
    stop = "error"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            lo = struct_for(request)
            loess(lo)
            results = values_of(lo.out)
            if lo.control.surface == "interpolate":
                results.update(values_of(lo.kd_tree))
            answer = {name: value for name, value in results.items() if name in NUMBERS}
            texts = "\n".join(str(warning.message) for warning in caught)
            answer["warnings"] = [kind for kind in WARNING_KINDS if kind in texts]
            stop = "predict_error"
            answer["fit"] = predict(request["points"], lo).fit
            stop = "se_error"
            answer["se_fit"] = predict(request["points"], lo, se=True).se_fit
        except LoessError as error:
            answer[stop] = str(error)
    return answer


def reference(request: dict[str, Any]) -> Answer:
    """Return our answer in the form of a case's ``expected``, with a tolerance."""
    optional = ("diagonal", "pseudovalues")  # NaN where they are not computed
    found = own_engine(request)
    computed = {k: v for k, v in found.items() if k not in optional or np.isfinite(v).all()}
    return {**computed, "tolerance": TOLERANCE}


def _scikit_misc(request: dict[str, Any]) -> Answer:
    """Return scikit-misc's answer. An error goes under the key of the step that raised it."""
    if request["options"]["span"] > 1:
        return {"declined": "a span above 1"}

    def fitted() -> Any:  # anew for each prediction, which changes the model
        return scikit_misc.fit(
            request["x"], request["y"], request["weights"], request["options"], []
        )

    answer: Answer = {}
    stop = "error"
    try:
        answer = scikit_misc.outputs(fitted())
        stop = "predict_error"
        answer["fit"] = np.array(scikit_misc.predict(fitted(), request["points"], False, []).values)
        stop = "se_error"
        if len(request["y"]) <= 10_000:  # beyond that it takes minutes, then crashes
            pre = scikit_misc.predict(fitted(), request["points"], True, [])
            answer["se_fit"] = np.array(pre.stderr)
    except ValueError as error:
        answer[stop] = scikit_misc.text_of(error)
    return answer


def _fastloess(request: dict[str, Any]) -> Answer:
    """Return fastloess's answer, or decline what it lacks."""
    options = request["options"]
    x = request["x"]
    if any(options["parametric"]) or any(options["drop_square"]):
        return {"declined": "parametric and drop_square"}
    if options["span"] > 1:
        return {"declined": "a span above 1"}
    iterations = 0
    if options["family"] == "symmetric":
        iterations = options["iterations"]
    metric = "euclidean"
    if options["normalize"]:
        metric = "normalized"
    surface = "interpolation"
    if options["surface"] == "direct":
        surface = "direct"
    model = require("fastloess", "fastloess").Loess(
        options["span"],
        iterations=iterations,
        scaling_method="mar",
        degree=("constant", "linear", "quadratic")[options["degree"]],
        dimensions=x.shape[1],
        distance_metric=metric,
        surface_mode=surface,
        cell=options["cell"],
        boundary_policy="noboundary",
        boundary_degree_fallback=False,
        parallel=False,
    )
    return {"fitted_values": np.array(model.fit(x.ravel(), request["y"], request["weights"]).y)}


def _r(request: dict[str, Any]) -> Answer:
    """Return the answer of R's ``loess`` or ``lowess``."""
    if lowess.is_asked(request):
        return _ask_r("r_lowess.R", request)
    if request["x"].shape[1] > 4:
        return {"declined": "more than 4 predictors"}
    return _ask_r("r_port.R", request)


def _gam(request: dict[str, Any]) -> Answer:
    """Return the answer of the loess code in R's gam package."""
    options = request["options"]
    lone_or_linear = len(options["drop_square"]) == 1 or options["degree"] == 1
    if all(options["parametric"]) or (any(options["drop_square"]) and lone_or_linear):
        return {"declined": "options that the C level refuses"}
    if options["degree"] == 0 and options["surface"] != "direct":
        return {"declined": "interpolation at degree 0, where gam varies from run to run"}
    return _ask_r("gam_port.R", request)


def _ask_r(script: str, request: dict[str, Any]) -> Answer:
    """Return the answer of an R script. Base R reads no JSON, so each field is a file."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "answer").mkdir()
        for field, value in {**request["options"], **request}.items():
            if isinstance(value, str):
                (folder / field).write_text(value + "\n")
            elif value is not None and field != "options":
                np.array(value, float).ravel(order="F").tofile(folder / field)
        scripts = [
            str(installed_file("ports", "_builtin", file)) for file in (script, "r_fields.R")
        ]
        done = subprocess.run(["Rscript", "--vanilla", *scripts], cwd=folder, capture_output=True)
        if done.returncode:
            return {"failed": f"R stopped: {done.stderr.decode(errors='replace').strip()[-300:]}"}
        answer: Answer = {}
        for file in (folder / "answer").iterdir():
            if file.name.endswith("error"):
                answer[file.name] = file.read_text()
            else:
                answer[file.name] = np.fromfile(file)
        return answer


def by_name(name: str, method: str = "loess") -> Port:
    """Return the built-in port of this name in any case, or raise if it is not installed."""
    spellings = {known.lower(): known for known in NAMES}
    name = check_choice("port", spellings.get(name.lower(), name), NAMES)
    if method == "lowess" and name not in _WITH_LOWESS:
        raise LoessError(f"{name} has no lowess. Use one of {', '.join(_WITH_LOWESS)}.")
    if name == "scikit-misc":
        scikit_misc.module()
        # A process each, since one case can corrupt the memory that the next would use.
        return partial(call_once, _scikit_misc)
    if name == "fastloess":
        require("fastloess", "fastloess")
        return _fastloess
    if name == "statsmodels":
        lowess.statsmodels_lowess()
        return lowess.statsmodels
    if name == "commons-math":
        return lowess.CommonsMath()
    if name in ("R", "gam") and not shutil.which("Rscript"):
        raise LoessError("Rscript is not on the PATH. Install R to verify it.")
    if name == "gam":
        find = ["Rscript", "--vanilla", "-e", "find.package('gam')"]
        if subprocess.run(find, capture_output=True).returncode:
            raise LoessError("R has no gam package. In R, run install.packages('gam').")
        return _gam
    if name == "R":
        return _r
    return own_engine
