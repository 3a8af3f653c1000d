"""What a release says of itself."""

import re
from importlib import metadata

import pytest
from helpers import ROOT

import netlib_loess as nl

HEADER = (ROOT / "engine" / "include" / "loess.h").read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "pattern"),
    [
        ("engine/include/loess.h", r'^#define LOESS_VERSION "(.*)"'),
        ("CITATION.cff", r"^version: (.*)"),
        ("CHANGELOG.md", r"^## (.*)"),
    ],
)
def test_the_version_is_the_same_everywhere(file, pattern):
    assert re.search(pattern, (ROOT / file).read_text("utf-8"), re.MULTILINE)[1] == nl.__version__


def test_the_numbers_in_the_header_are_the_version():
    assert ".".join(re.findall(r"#define LOESS_VERSION_[A-Z]+ (\d+)", HEADER)) == nl.__version__


def test_the_description_stands_alone():
    found = metadata.metadata("netlib-loess")
    text = found.json["description"]
    assert "Cleveland" in text and "](" not in text
    assert found["License-Expression"] == "BSD-3-Clause" and "loess" in found["Keywords"]
