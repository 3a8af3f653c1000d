"""The docs' examples print what they show, their links hold, and the README lists every page."""

import re
import subprocess
import sys

import pytest
from helpers import ROOT

import netlib_loess as nl

PAGES = [ROOT / f"{name}.md" for name in ("README", "PYPI", "CHANGELOG")]
PAGES += sorted((ROOT / "docs").glob("*.md"))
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
    for shown in re.findall(r"```\n\n```text\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        assert shown in done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    listed = (ROOT / "README.md").read_text("utf-8").partition("## Pages")[2]
    assert [p.name for p in (ROOT / "docs").glob("*.md") if f"(docs/{p.name})" not in listed] == []


def test_the_messages_page_has_every_error_and_warning():
    text = (ROOT / "docs" / "messages.md").read_text("utf-8")
    names = [name for name in nl.__all__ if name.endswith(("Error", "Warning"))]
    assert [name for name in names if f"`{name}`" not in text] == []
