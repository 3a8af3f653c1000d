"""Ports written apart from the engine, with a switch for each fault that a port may have."""

import itertools
import math

import numpy as np

from netlib_loess.ports._builtin import own_engine


def neighbours(n, span, slack, fault):
    q = math.floor(n * span + slack)
    wrong = {
        "q up": math.ceil(n * span),
        "q nearest": math.floor(n * span + 0.5),
        "q + 1": q + 1,
        "q - 1": q - 1,
        "q up + 1": math.ceil(n * span) + 1,
        "q at most 30": min(q, 30),
        "q at least 3": max(q, 3),
        "q at least 5": max(q, 5),
    }
    return min(n, wrong.get(fault, q))


def kernel(u, fault):
    u = np.minimum(u, 1)
    if fault == "bisquare kernel":
        return (1 - u**2) ** 2
    return (1 - u**3) ** 3


def robustness(residuals, prior, fault):
    sizes = np.abs(residuals)
    counted = {
        "scale about the median": np.abs(residuals - np.median(residuals)),
        "scale of weighted residuals": sizes * np.sqrt(prior),
        "scale without rows of weight 0": sizes[prior > 0],
    }.get(fault, sizes)
    middle = {
        "upper median": np.sort(counted)[len(counted) // 2],
        "lower median": np.sort(counted)[(len(counted) - 1) // 2],
        "mean for median": counted.mean(),
    }.get(fault, np.median(counted))
    cutoff = (4.685 / 0.6745 if fault == "Tukey's constant" else 6) * middle
    if cutoff < (1e-12 if fault == "a threshold on the scale" else 1e-300):
        return np.ones(len(sizes))
    u = sizes / cutoff
    if fault != "no cut-offs":
        u = np.where(u > 0.999, 1, np.where(u > 0.001, u, 0))
    return (1 - np.minimum(u, 1) ** 2) ** 2


def local_value(x, y, weights, z, q, options, fault):
    offsets = x - z
    apart = offsets[:, ~np.array(options["parametric"])]
    if fault == "parametric ignored":
        apart = offsets
    distances = np.abs(apart).sum(1) if fault == "city blocks" else np.sqrt((apart**2).sum(1))
    ranked = {
        "ties count once": np.unique(distances),
        "rows of weight 0 take no place": np.sort(distances[weights > 0]),
    }.get(fault, np.sort(distances))
    power = {"no growth above 1": 0, "growth by the span": 1}.get(fault, 0.5)
    radius = ranked[min(q, len(ranked)) - 1] * max(1, options["span"]) ** power
    radius = {"radius 1.001": radius * 1.001, "radius + 1e-10": radius + 1e-10}.get(fault, radius)
    root = np.sqrt(weights * kernel(distances / radius, fault))
    if fault == "weights for their roots":
        root = root**2
    dropped = [(j, j) for j, flag in enumerate(options["drop_square"]) if flag]
    terms = [
        term
        for degree in range(options["degree"] + 1)
        for term in itertools.combinations_with_replacement(range(x.shape[1]), degree)
        if term not in dropped or fault == "drop_square ignored"
        if len(set(term)) < 2 or fault != "no cross products"
    ]
    is_about_0 = fault == "sums about 0"
    design = np.column_stack([(x if is_about_0 else offsets)[:, t].prod(1) for t in terms])
    design = design * root[:, None]
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1
    design = design / lengths
    if is_about_0:
        solution = np.linalg.pinv(design.T @ design) @ design.T @ (y * root)
        return np.array([z[list(term)].prod() for term in terms]) / lengths @ solution
    return np.linalg.lstsq(design, y * root, rcond=100 * 2.0**-52)[0][0] / lengths[0]


def divisors(x, fault):
    trim = {"no trimming": 0, "trim rounded down": len(x) // 10}.get(fault, math.ceil(len(x) / 10))
    return np.sort(x, axis=0)[trim : len(x) - trim].std(axis=0, ddof=1)


def direct(case, fault=None):
    """Direct loess of edition 1992."""
    x, y, options = case["x"], case["y"], case["options"]
    prior = np.ones(len(y)) if case["weights"] is None else case["weights"]
    scale = divisors(x, fault) if options["normalize"] and x.shape[1] > 1 else 1
    q = neighbours(len(y), options["span"], 0, fault)
    if q <= math.comb(x.shape[1] + options["degree"], options["degree"]):
        raise ValueError("span too small")

    def surface(points, weights):
        if fault == "clamped to the data":
            points = points.clip(x.min(0), x.max(0))
        return [local_value(x / scale, y, weights, z, q, options, fault) for z in points / scale]

    weights = prior
    for _ in range(options["iterations"] if options["family"] == "symmetric" else 0):
        robust = robustness(y - surface(x, weights), prior, fault)
        kept = {"rounds multiply": weights, "rounds forget the weights": 1}.get(fault, prior)
        weights = kept * robust
    return {"fitted_values": surface(x, weights), "fit": surface(case["points"], weights)}


def lowess(case, fault=None):
    x, y, options = case["x"], case["y"], case["options"]
    q = max(2, neighbours(len(x), options["f"], 1e-7, fault))
    anchors = [0]
    while x[anchors[-1]] < x[-1]:
        here = x[anchors[-1]]
        within = np.searchsorted(x, here + options["delta"], "right") - 1
        anchors.append(max(within, np.searchsorted(x, here, "right")))

    def value(row, robust):
        offsets = x - x[row]
        radius = np.sort(np.abs(offsets))[q - 1] + (1e-10 if fault == "radius + 1e-10" else 0)
        u = np.where(offsets == 0, 0, np.abs(offsets) / radius)
        weights = robust * kernel(np.where(u > 0.999, 1, np.where(u > 0.001, u, 0)), fault)
        if not weights.any():
            return y[row]
        weights = weights / weights.sum()
        centre = weights @ offsets
        variance = weights @ (offsets - centre) ** 2
        if fault == "sums about 0":
            variance = weights @ x**2 - (weights @ x) ** 2
        least = 1e-6 if fault == "a threshold on the variance" else 0.001 * np.ptp(x)
        if not variance > least**2:
            return weights @ y
        return weights @ y - centre * (weights * (offsets - centre)) @ y / variance

    robust = np.ones(len(x))
    for _ in range(options["iterations"] + 1):
        fitted = np.interp(x, x[anchors], [value(row, robust) for row in anchors])
        sizes = np.abs(y - fitted)
        if 6 * np.median(sizes) < 1e-7 * sizes.mean():
            break
        robust = robustness(y - fitted, np.ones(len(x)), fault)
    return fitted


def engine(case, fault=None):
    """Any surface, with the fitted values alone. Its faults are in MISREADINGS."""
    answer = own_engine(case)
    return {name: answer[name] for name in ("fitted_values", "error") if name in answer}


def with_option(name, change):
    return lambda c: {"options": c["options"] | {name: change(c["options"][name])}}


def with_weights(change):
    return lambda c: {"weights": None if c["weights"] is None else change(c["weights"])}


def with_a_floor(q):
    """A guard that no neighbourhood has fewer rows."""
    return lambda c: engine(c | with_option("span", lambda s: max(s, (q + 0.1) / len(c["y"])))(c))


# Faults that any port can have, as changes to its request.
MISREADINGS = {
    "weights ignored": with_weights(lambda w: None),
    "weights squared": with_weights(np.square),
    "weights inverted": with_weights(lambda w: 1 / np.where(w > 0, w, np.inf)),
    "weights capped at 10": with_weights(lambda w: np.minimum(w, 10)),
    "a weight of 0 taken for 1": with_weights(lambda w: np.where(w > 0, w, 1)),
    "x taken to be sorted": lambda c: {"x": np.sort(c["x"], axis=0)},
    "single precision": lambda c: {"y": c["y"].astype("f4").astype(float)},
    "y to 12 decimals": lambda c: {"y": c["y"].round(12)},
    "span capped at 1": with_option("span", lambda span: min(span, 1)),
    "always 4 rounds": with_option("iterations", lambda _: 4),
    "always normalized": with_option("normalize", lambda _: True),
    "never normalized": with_option("normalize", lambda _: False),
    "always the default cell": with_option("cell", lambda _: 0.2),
    "no parametric columns": with_option("parametric", lambda flags: [False] * len(flags)),
}
