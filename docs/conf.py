"""Sphinx's settings for ``make docs``. The sources are the README and the pages that it lists."""

from __future__ import annotations

import inspect
import re
import shutil
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "docs" / "reference"  # written here for each build, and ignored by git
sys.path.insert(0, str(ROOT / "tools"))

from check_docstrings import public_modules  # noqa: E402

import netlib_loess  # noqa: E402

project = "netlib_loess"
release = netlib_loess.__version__
copyright = "the netlib_loess developers"
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "vendor/README.md", "docs/**"]
exclude_patterns = [".*", "build"]
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
# scikit-learn adds these two to an estimator.
autodoc_default_options = {"exclude-members": "set_fit_request, set_score_request"}
autosummary_generate = False
numpydoc_show_class_members = False
html_theme = "furo"
html_title = f"netlib_loess {release}"
html_copy_source = False
html_static_path = ["site"]
html_css_files = ["style.css"]
smartquotes = False


def _title(text: str) -> str:
    return f"{text}\n{'=' * len(text)}\n\n"


def _contents(pages: list[str], hidden: bool = True, caption: str = "") -> str:
    lines = [".. toctree::", "   :hidden:" if hidden else "   :maxdepth: 1"]
    if caption:
        lines.append(f"   :caption: {caption}")
    return "\n".join([*lines, "", *(f"   {page}" for page in pages), ""])


def _page_of_name(module: ModuleType, name: str) -> str:
    value, head = getattr(module, name), f"{_title(name)}.. currentmodule:: {module.__name__}\n\n"
    if not inspect.isclass(value):
        return f"{head}.. autofunction:: {name}\n"
    # Only classes that users construct list parameters, and only those show a signature.
    signature = "" if re.search(r"Parameters\n *---", value.__doc__ or "") else "()"
    foreign = ", ".join(b.__name__ for b in value.__mro__ if "netlib_loess" not in b.__module__)
    options = ["members:", f"inherited-members: {foreign}", "member-order: groupwise"]
    return f"{head}.. autoclass:: {name}{signature}\n" + "".join(f"   :{o}\n" for o in options)


def _file_of(module: ModuleType, name: str) -> str:
    return f"{module.__name__}.{name}"


def _page_of_module(module: ModuleType) -> str:
    names = sorted(module.__all__, key=lambda name: inspect.isclass(getattr(module, name)))
    summary = "\n".join([".. autosummary::", "   :nosignatures:", "", *(f"   {n}" for n in names)])
    contents = _contents([_file_of(module, name) for name in names])
    return f"{_title(module.__name__)}.. automodule:: {module.__name__}\n\n{summary}\n\n{contents}"


def _write_reference(app: Any) -> None:
    shutil.rmtree(REFERENCE, ignore_errors=True)
    REFERENCE.mkdir()
    for module in public_modules():
        pages = {_file_of(module, name): _page_of_name(module, name) for name in module.__all__}
        for file, text in {module.__name__: _page_of_module(module), **pages}.items():
            (REFERENCE / f"{file}.rst").write_text(text, encoding="utf-8")


def _add_contents(app: Any, page: str, source: list[str]) -> None:
    """The Markdown has no directives, so that it reads well in the repository too."""
    if page == "README":
        listed = source[0].partition("\n## Pages\n")[2].partition("\n## ")[0]
        for group in listed.split("\n### ")[1:]:
            caption, _, table = group.partition("\n")
            contents = _contents(re.findall(r"\]\(([\w/-]+)\.md", table), caption=caption)
            source[0] += f"\n```{{eval-rst}}\n{contents}```\n"
    elif page == "docs/api":
        contents = _contents([f"reference/{m.__name__}" for m in public_modules()], hidden=False)
        names = f"## Names\n\n```{{eval-rst}}\n{contents}```\n\n"
        source[0] = source[0].replace("## Extras", names + "## Extras")


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("builder-inited", _write_reference)
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
