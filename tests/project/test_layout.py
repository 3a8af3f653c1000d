"""The layout check of ``make lint`` finds each kind of breach."""

import subprocess
import sys

import pytest
from helpers import ROOT

BREACHES = {
    "a layer above": {"engine/src/model/a.c": '#include "fit/fit.h"'},
    "include each other": {
        "engine/src/fit/a.c": '#include "fit/b.h"',
        "engine/src/fit/b.h": '#include "fit/a.h"',
    },
    "does not define": {"engine/src/fit/a.h": "int nl_other(void);", "engine/src/fit/a.c": ""},
    "belongs in runtime/platform": {"engine/src/fit/a.c": "long double x;"},
}


@pytest.mark.parametrize("words", BREACHES)
def test_a_breach_is_named(words, tmp_path):
    for name, text in BREACHES[words].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    check = [sys.executable, ROOT / "tools" / "check_layout.py", tmp_path]
    done = subprocess.run(check, capture_output=True, text=True)
    assert done.returncode == 1 and words in done.stdout
