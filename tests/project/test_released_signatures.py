"""Every call that a release accepted is still accepted, in Python and in C."""

import json
import re

import pytest
from helpers import DATA, RELEASES, ROOT, fitted, wave
from released_signatures import signatures

import netlib_loess as nl
from netlib_loess.compat import skmisc

TODAY = signatures()
RELEASED = [
    pytest.param(path, parameters, id=f"{release} {path}")
    for release in RELEASES
    for path, parameters in json.loads((DATA / release / "signatures.json").read_text()).items()
]
# These take by name what they once took as **options, and have tests of their own.
SPELT_OUT = {
    f"netlib_loess.compat.skmisc.loess_{name}.__init__" for name in ("model", "control", "outputs")
}

# Their None stands for the value that was released.
UNSET_BY_DEFAULT = {("netlib_loess.fit", "span"), ("netlib_loess.analysis.additive", "span")}
# And here for 1, except where that gave wrong limits.
UNSET_BY_DEFAULT |= {(path, "weights") for path in TODAY if path.endswith(".interval")}


@pytest.mark.parametrize(("path", "then"), RELEASED)
def test_a_released_call_is_accepted(path, then):
    assert path in TODAY
    if then is None or then == TODAY[path]:
        return
    now = {name: (kind, default) for name, kind, default in TODAY[path]}
    for place, (name, kind, default) in enumerate(then):
        if path in SPELT_OUT and name in ("options", "lo"):
            continue
        assert now[name][0] == kind or (kind, now[name][0]) == (
            "KEYWORD_ONLY",
            "POSITIONAL_OR_KEYWORD",
        )
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[place] == name
        assert default in (None, now[name][1]) or (path, name) in UNSET_BY_DEFAULT
    added = [now[name] for name in now.keys() - {name for name, _, _ in then}]
    assert all(default or kind.startswith("VAR") for kind, default in added)


def test_the_span_is_still_three_quarters():
    x, y = wave(30)
    assert nl.fit(x, y).span == 0.75
    assert nl.analysis.additive(x, y).s == nl.analysis.additive(x, y, span=0.75).s


def test_the_outputs_of_a_struct_by_place_or_by_name():
    lo = fitted(*wave(30))
    assert skmisc.loess_outputs(lo=lo).enp == skmisc.loess_outputs(lo).enp == lo.out.enp


def declarations(header):
    code = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
    found = re.findall(r"^(?:LOESS_API .*?;|struct \w+ \{.*?^\};)", code, re.DOTALL | re.MULTILINE)
    return {" ".join(text.split()) for text in found}


@pytest.mark.parametrize("name", ["loess.h", "loess_arrays.h", "loess_fortran.h"])
@pytest.mark.parametrize("release", RELEASES[1:])
def test_released_functions_and_structs_are_declared_as_they_were(name, release):
    then = declarations(DATA / release / name)
    assert then and then <= declarations(ROOT / "engine" / "include" / name)
