"""The docs' examples run, their links lead somewhere, and every public name is documented."""

import importlib
import re
import subprocess
import sys

import pytest
from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    page: re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL) for page in PAGES
}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLES[page]], ids=lambda page: page.name
)
@pytest.mark.slow
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    code = "\n".join(EXAMPLES[page])
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


@pytest.mark.parametrize(
    "module",
    [
        "",
        ".analysis",
        ".compat.skmisc",
        ".compat.statsmodels",
        ".datasets",
        ".local",
        ".original",
        ".plots",
        ".ports",
        ".sklearn",
    ],
)
def test_public_names(module):
    text = (ROOT / "docs" / "api.md").read_text("utf-8") + (
        ROOT / "docs" / "messages.md"
    ).read_text("utf-8")
    names = importlib.import_module("netlib_loess" + module).__all__
    assert [name for name in names if not re.search(rf"`{name}[`(]", text)] == []
