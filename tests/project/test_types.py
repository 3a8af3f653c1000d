"""What a user's type checker makes of the package."""

import inspect
import re
import subprocess
import sys

import pytest
from helpers import ROOT

import netlib_loess as nl
from netlib_loess._model.keywords import OptionKeywords

# A comment has the kind of error, or a part of the revealed type, that its line must get.
SCRIPT = """
import numpy as np
import netlib_loess as nl

x = np.linspace(0, 1, 20)
model = nl.fit(x, x, family="symmetric", span=0.5)
nl.smooth("y ~ x", data={"x": x, "y": x}, span=0.5, by=None).anything_that_a_frame_has
nl.fit(x, x, degree=np.int64(1), threads=np.int32(1))
nl.analysis.additive(x, x, linear=np.int64(0))
nl.fitt(x, x)  # attr-defined
nl.fit(x, x, family="symetric")  # arg-type
nl.fit(x, x, spam=0.5)  # call-arg
nl.smooth(x, x, family="symetric")  # call-overload
nl.local.fit(x, x, kernel="tricubic")  # arg-type
nl.analysis.select_span("y ~ x", data={}, degree=1, threads=1)
nl.analysis.additive(x, x, neighbours={"x": 9}, outside="nan")
nl.analysis.select_span(x, x, surface="drect")  # arg-type
nl.analysis.compare_spans(x, x, span=0.5)  # call-arg
nl.analysis.by_level(x, x, x, edition="1993")  # arg-type
nl.analysis.additive(x, x, neighbors=9)  # call-arg
model.interval(kind="predict")  # arg-type
model.fited_values  # attr-defined
reveal_type(nl.smooth(x, x, span=0.5))  # ndarray
reveal_type(nl.smooth(x, [1.0, 2.0]))  # ndarray
reveal_type(nl.lowess(x, x, 0.5))  # ndarray
reveal_type(model.interval(x).lower)  # ndarray
reveal_type(nl.datasets.gas())  # Dataset
reveal_type(nl.analysis.select_span(x, x))  # float
reveal_type(nl.local.fit(x, x).interval(x, 0.9))  # Interval
reveal_type(nl.__version__)  # str
"""


@pytest.mark.slow
def test_mypy_on_a_user_s_script(tmp_path, monkeypatch):
    pytest.importorskip("mypy")
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "script.py"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    for number, line in enumerate(SCRIPT.splitlines(), 1):
        said = " ".join(re.findall(rf"^script.py:{number}: (.*)", printed, re.MULTILINE))
        wanted = line.partition("# ")[2]
        assert wanted in said and bool(wanted) == bool(said), f"{line}\n{printed}"


def test_the_keywords_of_smooth_are_those_of_fit():
    own = {"x", "y", "data", "weights", "missing"}
    assert set(inspect.signature(nl.fit).parameters) - own == OptionKeywords.__optional_keys__
