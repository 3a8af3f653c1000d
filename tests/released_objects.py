"""An object of each public class, and what a user can read from each.

Run with a release, this wrote its folder in data. Never write those files again.
"""

import functools
import json
import pickle
import sys
import warnings
from dataclasses import fields, is_dataclass
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

import netlib_loess as nl
from netlib_loess import analysis, local, ports
from netlib_loess.compat import skmisc
from netlib_loess.sklearn import LoessRegressor

ROW = np.arange(48)
DATA = {
    "day": np.datetime64("2024-01-01") + 3 * ROW,
    "dose": 1.5 + np.sin(ROW**2.0),
    "y": np.where(ROW == 5, np.nan, np.sin(ROW / 9) + 0.3 * np.cos(ROW**3.0)),
    "w": 1.0 + ROW % 3,
    "group": np.array(["a", "b"])[ROW % 2],
}
POINTS = {"day": ["2024-02-01", "2024-04-01"], "dose": [1, 2], "w": [1, 3]}
X, Y = np.c_[ROW / 48, DATA["dose"]], np.nan_to_num(DATA["y"])
AT = np.array([[0.3, 1.2], [0.6, 1.9]])
GIVEN = {"data": DATA, "weights": "w", "missing": "drop"}
# Every kind of term that a formula could hold.
TERMS = (
    "I(dose**2 + 1)",
    "center(log(dose))",
    "scale(np.tanh(dose) * 2)",
    "np.maximum(dose, w / 2)",
    "{dose + (w > 1) - w // 2 + w % 2}",
    "I(center(dose) * scale(w) + cbrt(dose))",
    "np.log1p(`dose`)",
)


def five_calls():
    lo, null = nl.loess_setup(X, Y), nl.loess_setup(X, Y)
    lo.model.span = 0.5
    nl.loess(lo), nl.loess(null)
    pre = nl.predict(AT, lo, se=True)
    yield from {"LoessStruct": lo, "unfitted": nl.loess_setup(X, Y), "PredStruct": pre}.items()
    yield from {"CiStruct": nl.pointwise(pre), "AnovaStruct": nl.anova(null, lo)}.items()
    yield "prediction without errors", nl.predict(AT, lo)
    yield "parts", [lo.in_, lo.model, lo.control, lo.kd_tree, lo.out]
    kinds = [getattr(nl, name) for name in nl.__all__ if name.endswith(("Error", "Warning"))]
    yield "messages", [kind("text") for kind in kinds]


def models():
    model = nl.fit("y ~ day + scale(dose)", **GIVEN)
    yield from {"LoessFit": model, "Interval": model.interval(POINTS)}.items()
    yield "terms", [nl.fit(f"log(y + 2) ~ {term}", **GIVEN) for term in TERMS]
    line = analysis.least_squares("y ~ day + scale(dose)", **GIVEN)
    used = {
        "least squares": line,
        "Smoother": analysis.smoother(model),
        "AdditiveFit": analysis.additive("y ~ day + log(dose)", linear="log(dose)", **GIVEN),
        "LevelFits": analysis.by_level("y ~ day", levels="group", **GIVEN),
        "LocalFit": local.fit("y ~ center(dose) | day", degree=1, **GIVEN),
        "local at points": local.fit("y ~ dose", points=[1, 2], radius=0.9, **GIVEN),
    }
    yield from used.items()
    for each in used.values():  # fills what they keep for later
        readings(each)
    yield "used smoothers", list(used.values())
    yield "Estimates", used["LocalFit"].at(POINTS)
    yield "FTest", analysis.f_test(line, model)
    yield "Simulation", analysis.field_simulation(line, model, replicates=20)
    yield "Bands", analysis.bootstrap(model, POINTS, replicates=20)
    yield "Comparison", analysis.compare_spans(X, Y, [0.5, 0.8])


def since_release_1_1():
    table = pd.DataFrame(DATA, index=ROW + 100)
    given = GIVEN | {"data": table}
    tree = local.fit("y ~ day", surface="tree", radius=np.timedelta64(60, "D"), **given)
    yield from {"tree": tree, "tree smoother": analysis.smoother(tree)}.items()
    robust = nl.fit("y ~ day + I(dose^2 %% 3)", family="symmetric", neighbours=40, **given)
    yield from {"labelled fit": robust, "labelled interval": robust.interval()}.items()
    yield "local on a grid", local.fit("y ~ dose", points={"dose": [[1, 2]] * 2}, **given)


def since_release_1_2():
    chosen = nl.fit("y ~ day", span="aicc", family="symmetric", outside="nan", **GIVEN)
    yield "chosen span", chosen
    yield "robust bands", analysis.bootstrap(chosen, POINTS, replicates=20)
    yield "term of dates", nl.fit("y ~ I(as.numeric(day) / 7)", **GIVEN)
    levels = analysis.by_level("y ~ day", levels="group", **GIVEN)
    yield "interval by level", levels.interval(POINTS)


def others():
    yield "Dataset", nl.datasets.gas()
    yield "Report", ports.verify(lambda r: r["y"], random=2, edition="r", isolate=False)
    one, two = skmisc.loess(X, Y, span=0.5), skmisc.loess(X, Y)
    one.fit(), two.fit()
    pre = one.predict(AT, stderror=True)
    yield "skmisc", [one, one.inputs, one.model, one.control, one.outputs, pre, pre.confidence()]
    yield "skmisc anova", skmisc.loess_anova(one, two)
    yield "LoessRegressor", LoessRegressor(0.6).fit(pd.DataFrame(X, columns=["a", "b"]), Y)
    modules = (nl, analysis, local, ports, nl.plots, nl.datasets, nl.original)
    members = [getattr(module, name) for module in modules for name in module.__all__]
    yield "functions", [functools.partial(m) for m in members if not isinstance(m, type)]


def pipeline():
    return make_pipeline(StandardScaler(), LoessRegressor(0.6)).fit(X, Y)


def _members(value, names):
    return {name: getattr(value, name) for name in names.split()}


def _of_smoother(value):
    found = _members(value, "fitted_values residuals diagonal n rss s trace enp two_delta")
    found |= {"predict": value.predict(POINTS), "matrix": value.matrix()[3]}
    if isinstance(value, analysis.AdditiveFit):
        found |= _members(value, "intercept slopes") | {"components": value.components(POINTS)}
    if isinstance(value, analysis.LevelFits):
        found["fits"] = value.fits
    if isinstance(value, local.LocalFit):
        found |= _members(value, "estimates names") | {"interval": value.interval(POINTS)}
    return found


def _of_skmisc(value):
    names = {
        skmisc.loess: "inputs model control outputs",
        skmisc.loess_inputs: "n p x y weights",
        skmisc.loess_model: "span degree family parametric",
        skmisc.loess_control: "surface cell iterations",
        skmisc.loess_outputs: "fitted_values enp residual_scale diagonal",
        skmisc.loess_prediction: "values stderr df",
        skmisc.loess_confidence_intervals: "fit lower upper",
        skmisc.loess_anova: "dfn dfd F_value Pr_F",
    }
    found = _members(value, names[type(value)])
    return found | ({"at": value.predict(AT).values} if type(value) is skmisc.loess else {})


def _one_level(value):
    if isinstance(value, analysis.Smoother):
        return _of_smoother(value)
    if isinstance(value, nl.LoessFit):
        found = _members(value, "fitted_values x y weights s enp names response edition")
        return found | {"interval": value.interval(POINTS, outside="direct")}
    if isinstance(value, nl.LoessStruct):
        fit = nl.predict(AT, value, se=True) if np.isfinite(value.out.s) else None
        return [value.in_, value.model, value.out, fit]
    if isinstance(value, (LoessRegressor, Pipeline)):
        named = isinstance(value, LoessRegressor)
        return value.predict(pd.DataFrame(AT, columns=["a", "b"]) if named else AT)
    if isinstance(value, ports.Report):
        failures = [[f["id"], f["errors"]] for f in value.to_dict()["failures"]]
        return _members(value, "ok port edition passed failed causes") | {"failures": failures}
    if isinstance(value, Exception):
        return [type(value).__name__, str(value), getattr(value, "code", None)]
    if isinstance(value, functools.partial):
        return value.func.__name__
    if type(value).__module__ == skmisc.__name__:
        return _of_skmisc(value)
    if is_dataclass(value):
        return {f.name: getattr(value, f.name) for f in fields(value) if f.name[0] != "_"}
    return {name: getattr(value, name) for name in value._fields}


def readings(value):
    """As JSON holds them."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, dict):
        return {str(key): readings(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [readings(item) for item in value]
    if value is None or isinstance(value, (str, int, float)):
        return value
    return readings(_one_level(value))


def objects():
    yield from five_calls()
    yield from models()
    yield from since_release_1_1()
    yield from since_release_1_2()
    yield from others()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1])
    nl.fit("y ~ day + I(dose^2 %% 3)", **GIVEN).save(folder / "model.loess")
    expected = {"pipeline": readings(pipeline())}
    with open(folder / "pipeline.joblib", "xb") as file:
        joblib.dump(pipeline(), file)
    for name, value in objects():
        with open(folder / f"{name.replace(' ', '-')}.pickle", "xb") as file:
            pickle.dump(value, file, protocol=4)
        expected[name.replace(" ", "-")] = readings(value)
    (folder / "readings.json").write_text(json.dumps(expected) + "\n")
