"""The referee must name the faults of a wrong port, and no others."""

import math

import numpy as np
import pytest
from helpers import close, cloud, fitted, set_up

import netlib_loess as nl
from netlib_loess._binding import stages
from netlib_loess.ports import verify
from netlib_loess.ports._builtin import own_engine

pytestmark = pytest.mark.filterwarnings("ignore::netlib_loess.LoessWarning")
NARROW = "predictors=1,surface=direct,degree=1,2,weights=no"


def six_medians(e):
    return 6 * np.median(abs(e))


def bisquare(u):
    return np.where(u > 0.999, 0, np.where(u > 0.001, (1 - u**2) ** 2, 1))


def tricube(u):
    return np.maximum(0, 1 - u**3) ** 3


def hand_port(
    count=math.floor, stretch=1, growth=0.5, scale=six_medians, robustness=bisquare, kernel=tricube
):
    """Direct fits with one predictor, written apart from the engine."""

    def port(case):
        options, x, y = case["options"], case["x"][:, 0], case["y"]
        n, span, degree = len(y), options["span"], options["degree"]
        if min(n, n * span) < degree + 4 or n > 150 or not case["id"].startswith("narrow"):
            return None
        offset = x - x[:, None]
        radius = np.sort(abs(offset))[:, [min(n, count(n * span)) - 1]]
        u = offset / (radius * stretch * max(1, span) ** growth)
        design, robust = u[..., None] ** np.arange(degree + 1), 1
        for _ in range(1 + options["iterations"] * (options["family"] == "symmetric")):
            root = np.sqrt(kernel(abs(u)) * robust)
            values = (np.linalg.pinv(design * root[..., None])[:, 0] * root) @ y
            robust = robustness(abs(y - values) / scale(y - values))
        return values

    return port


def about_the_median(e):
    return six_medians(e - np.median(e))


def test_the_hand_port_is_right_without_a_fault():
    report = verify(hand_port(), only=NARROW, edition="1992", isolate=False)
    assert report.ok and report.passed > 140


BY_HAND = {
    "q rounded up": {"count": math.ceil},
    "q rounded to nearest": {"count": lambda size: math.floor(size + 0.5)},
    "q one too large": {"count": lambda size: math.floor(size) + 1},
    "q one too small": {"count": lambda size: math.floor(size) - 1},
    "the radius stretched by a factor of 1.001": {"stretch": 1.001},
    "the radius stretched by a factor of 1.0000001": {"stretch": 1.0000001},
    "span for its square root in the radius": {"growth": 1},
    "a span above 1 taken as 1": {"growth": 0},
    "the robust scale about the median": {"scale": about_the_median},
    "the robust scale with 6.9459 for 6": {"scale": lambda e: six_medians(e) * 6.9459 / 6},
    "the upper middle residual for the median": {
        "scale": lambda e: 6 * np.sort(abs(e))[len(e) // 2]
    },
    "no cut-offs at 0.001 and 0.999 in robustness weights": {
        "robustness": lambda u: np.maximum(0, 1 - u**2) ** 2
    },
}
PAIRS = [
    ("q rounded up", "the robust scale about the median"),
    ("q one too large", "the radius stretched by a factor of 1.001"),
    ("the radius stretched by a factor of 1.001", "the robust scale about the median"),
    ("q one too small", "the robust scale with 6.9459 for 6"),
]


@pytest.mark.parametrize("causes", [*([name] for name in BY_HAND), *PAIRS], ids=" and ".join)
@pytest.mark.slow
def test_faults_by_hand_are_named(causes):
    port = hand_port(**{k: v for name in causes for k, v in BY_HAND[name].items()})
    report = verify(port, only=NARROW, edition="1992")
    assert sorted(report.causes) == sorted(causes)
    assert report.to_dict()["unexplained"] <= report.failed / 20


@pytest.mark.parametrize(
    "fault", [{"kernel": lambda u: np.maximum(0, 1 - u**2) ** 2}, {"robustness": tricube}]
)
@pytest.mark.slow
def test_a_fault_that_is_not_listed_gets_no_name(fault):
    report = verify(hand_port(**fault), only=NARROW, edition="1992")
    assert report.failed > 40 and report.causes == []
    assert f"No known cause explains {report.failed} of" in str(report)


def with_options(change):
    return lambda r: own_engine({**r, "options": r["options"] | change(r["options"])})


def other_power(power):
    def port(request):
        answer, w = own_engine(request), request["weights"]
        if w is not None and "se_fit" in answer:
            model = nl.fit(
                request["x"],
                request["y"],
                weights=w,
                edition=request["edition"],
                **request["options"],
            )
            answer["se_fit"] = model.s * np.sqrt(model.operator(request["points"]) ** 2 @ w**-power)
        return answer

    return port


FAULTS = [
    ("the 1992 tie rule", "2006", lambda r: own_engine({**r, "edition": "1992"})),
    ("the 2006 tie rule", "1992", lambda r: own_engine({**r, "edition": "2006"})),
    ("one robust round more", "r", with_options(lambda o: {"iterations": o["iterations"] + 1})),
    ("one robust round fewer", None, with_options(lambda o: {"iterations": o["iterations"] - 1})),
    ("a for a² in standard errors", "2006", other_power(1.0)),
    ("a² for a in standard errors", "r", other_power(2.0)),
    ("no normalization", None, with_options(lambda o: {"normalize": False})),
    ("direct for interpolated", None, with_options(lambda o: {"surface": "direct"})),
    ("transposed x", None, lambda r: own_engine({**r, "x": r["x"].reshape(r["x"].shape[::-1]).T})),
]


@pytest.mark.parametrize(("cause", "edition", "port"), FAULTS, ids=[fault[0] for fault in FAULTS])
@pytest.mark.slow
def test_a_planted_fault_is_named(cause, edition, port):
    report = verify(port, edition=edition)
    assert not report.ok and report.causes == [cause] and f"Likely cause: {cause}" in str(report)


@pytest.mark.slow
def test_two_of_the_older_faults_at_once():
    port = with_options(lambda o: {"normalize": False, "surface": "direct"})
    report = verify(port, only="predictors=2,3,surface=interpolate", edition="2006")
    assert sorted(report.causes) == ["direct for interpolated", "no normalization"]


@pytest.mark.parametrize("surface", ["interpolate", "direct"])
def test_a_stretched_surface_is_that_of_a_span_above_1(surface):
    x, y = cloud(60, 2)
    lo = set_up(x, y, span=1, surface=surface, edition="r")
    found = stages.surface(lo, np.ones(60), 60, y, x, stretch=2.0)
    expected = fitted(x, y, span=4, cell=0.05, surface=surface, edition="r")
    close(found, expected.out.fitted_values)


@pytest.mark.slow
def test_a_fixed_number_of_rounds():
    port = with_options(lambda _: {"iterations": 2})
    report = verify(port, only=f"{NARROW},family=symmetric")
    assert report.causes == ["always 2 robust rounds"] and not report.to_dict()["unexplained"]
