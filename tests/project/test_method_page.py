"""docs/method.md tells the truth: its example, its code, its trace keys and its section numbers."""

import itertools
import math
import re

import numpy as np
import pytest
from helpers import ROOT
from scipy.interpolate import CubicHermiteSpline

import netlib_loess as nl
from netlib_loess import ports

PAGE = (ROOT / "docs" / "method.md").read_text(encoding="utf-8")
PRINTED = dict(re.findall(r"^\| (.+?) \|.*\| ([-\d., ]+) \|$", PAGE, re.MULTILINE))
CODE = {}
exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), CODE)


def assert_printed(step, values):
    printed = [float(text) for text in PRINTED[step].split(",")]
    assert printed == [round(float(value), 4) for value in values], step


def constants():
    text = (ROOT / "vendor" / "constants" / "delta_constants.inc").read_text()
    triples = re.findall(r"\{([-\d.]+), ([-\d.]+), ([-\d.]+)\}", text)
    triples = np.array(triples, float)
    return triples[:16].reshape(2, 2, 4, 3), CubicHermiteSpline(*triples[16:].T)


def example(**changes):
    """Each step's numbers: the product's, or the page's formulas checked against what follows."""
    x, y, options = np.array(CODE["x"]), np.array(CODE["y"]), CODE["options"] | changes
    stages = ports.trace(x, y, **options)
    (robust,) = stages["rounds"]
    line, other, robust_line = (
        [stage["vertices"][i]["value"], *stage["vertices"][i]["slopes"]]
        for stage, i in ((stages, 2), (stages, 3), (robust, 2))
    )
    radius = stages["vertices"][2]["radius"]
    weights = np.maximum(0, 1 - (abs(x - 7) / radius) ** 3) ** 3
    assert np.polyfit(x - 7, y, 1, w=np.sqrt(weights))[::-1] == pytest.approx(line)
    u, h = 1 / 3, 3
    hermite = [(1 - u) ** 2 * (1 + 2 * u), h * u * (1 - u) ** 2]
    hermite += [u**2 * (3 - 2 * u), h * u**2 * (u - 1)]
    assert np.dot(hermite, other + line) == pytest.approx(stages["fitted_values"][3])
    trace, deltas = stages["trace"], [stages["one_delta"], stages["two_delta"]]
    zeta = (math.sqrt(2 / trace) - math.sqrt(0.2)) / (1 - math.sqrt(0.2))
    table, curve = constants()
    a, b, c = table[:, 0, 0].T
    growth = np.exp(a * zeta**b * (1 - zeta) ** c * np.exp(curve(zeta)))
    assert 10 - trace * growth == pytest.approx(deltas)
    residuals = y - stages["fitted_values"]
    cut_off = 6 * np.median(abs(residuals))
    bisquare = np.maximum(0, 1 - (residuals / cut_off) ** 2) ** 2
    assert bisquare == pytest.approx(robust["robustness_weights"], abs=2e-6)
    return {
        "q": [stages["q"]],
        "cuts": [cell["cut"] for cell in stages["cells"] if cell["axis"]],
        "vertices": [vertex["at"][0] for vertex in stages["vertices"]],
        "radius": [radius],
        "weights": weights[weights > 0],
        "line": line,
        "other line": other,
        "Hermite weights": hermite,
        "surface": [stages["fitted_values"][3]],
        "residuals": residuals,
        "diagonal": stages["diagonal"],
        "trace": [trace],
        "ζ and K": [zeta, curve(zeta)],
        "deltas": deltas,
        "enp and s": [stages["enp"], nl.fit(x, y, **options | {"family": "gaussian"}).s],
        "cut-off": [cut_off],
        "robustness": robust["robustness_weights"],
        "robust line": robust_line,
        "pseudovalues": stages["pseudovalues"],
        "robust s": [stages["s"]],
    }


@pytest.mark.parametrize(
    "changes", [{}, {"edition": "1992", "iterations": 1}, {"edition": "2006", "iterations": 1}]
)
def test_the_example_is_what_the_product_gives(changes):
    steps = example(**changes)
    assert list(steps) == list(PRINTED)
    for step, values in steps.items():
        assert_printed(step, values)


def test_the_example_is_what_r_gives():
    lines = (ROOT / "tests" / "data" / "method-example.txt").read_text().splitlines()
    assert len(lines) == 12
    for step, values in (line.split(": ") for line in lines):
        assert_printed(step, values.split())


def tree_by_the_page(x, leaf_rows, edition):
    n, p = x.shape
    margin = 0.005 * np.ptp(x, axis=0)
    low, high = x.min(0) - margin, x.max(0) + margin
    order, cells, cuts, vertices = list(range(n)), [(0, n - 1, low, high)], [], {}

    def add_corners(low, high, fastest_first):
        slowest_first = fastest_first[::-1]
        for values in itertools.product(*[(low[j], high[j]) for j in slowest_first]):
            vertices.setdefault(tuple(values[slowest_first.index(j)] for j in range(p)))

    add_corners(low, high, list(range(p)))
    for first, last, low, high in cells:
        cuts.append((0, 0))
        if last - first + 1 <= leaf_rows:
            continue
        axis = int(np.ptp(x[order[first : last + 1]], axis=0).argmax())
        m = CODE["cut_position"](order, x[:, axis], first, last, edition)
        cut = x[order[m], axis]
        if cut not in (low[axis], high[axis]):
            cuts[-1] = (axis + 1, cut)
            top, bottom = high.copy(), low.copy()
            top[axis] = bottom[axis] = cut
            cells += [(first, m, low, top), (m + 1, last, bottom, high)]
            add_corners(bottom, top, [*range(axis + 1, p), *range(axis + 1)])
    return cuts, list(vertices)


@pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
@pytest.mark.parametrize("edition", ["1992", "2006", "r"])
@pytest.mark.parametrize("p", [1, 2, 3])
def test_the_pages_code_grows_the_engines_tree_on_tied_data(edition, p):
    random = np.random.default_rng(p)
    for _ in range(10):
        x, y = random.integers(8, size=(60, p)).astype(float), random.normal(size=60)
        stages = ports.trace(x, y, degree=1, normalize=False, edition=edition)
        cuts, vertices = tree_by_the_page(x, math.floor(60 * (0.75 * 0.2)), edition)
        assert cuts == [(cell["axis"], cell["cut"]) for cell in stages["cells"]]
        np.testing.assert_allclose(vertices, [vertex["at"] for vertex in stages["vertices"]])


def test_the_trace_keys_exist_and_every_stage_is_named():
    named = set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^Trace: (.*?)\.", PAGE, re.M))))
    assert named == set(CODE["stages"]) - {"n", "p", "names", "options"}


def test_the_engine_cites_sections_that_exist():
    sections = set(re.findall(r"^#+ (\d[\d.]*?)\.? ", PAGE, re.MULTILINE))
    citing = set()
    for path in (ROOT / "engine" / "src").rglob("*.[ch]"):
        for citation in re.findall(r"method\.md([^)]*)\)", path.read_text(encoding="utf-8")):
            assert set(re.findall(r"\d[\d.]*", citation)) <= sections, path.name
            citing.add(path.relative_to(ROOT).as_posix())
    linked = set(re.findall(r"\(\.\./(engine/src/.*?)\)", PAGE))
    assert linked and linked <= citing


@pytest.mark.parametrize("folder", ["sweep", "operator"])
def test_the_code_cites_the_equations_of_its_derivation(folder):
    page = (ROOT / "docs" / f"{folder}.md").read_text(encoding="utf-8")
    code = "".join(path.read_text() for path in (ROOT / "engine" / "src" / folder).iterdir())
    comments = " ".join(re.findall(r"/\*.*?\*/", code, re.DOTALL))
    assert set(re.findall(r" \((\d+)\)", comments)) == set(re.findall(r"\\tag\{(\d+)\}", page))
