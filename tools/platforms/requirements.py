"""Prints what pyproject.toml requires, one item a line.

build       to build a wheel
tests       to run the tests with every extra, but not the linters
oldest      the oldest versions that users may have
extras      to install every extra
test-extra  to install the extra named test
python      the oldest Python
pythons     each Python that the classifiers claim
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def _lower_bound(name: str, versions: SpecifierSet) -> str:
    for clause in versions:
        if clause.operator == ">=":
            return clause.version
    raise SystemExit(f"pyproject.toml gives {name} no oldest version. Add one with >=.")


def _of_extras(project: dict[str, Any], names: Iterable[str]) -> list[str]:
    """Return the requirements of these extras, with those of the extras that they name."""
    found = []
    for name in names:
        for line in project["optional-dependencies"][name]:
            requirement = Requirement(line)
            if requirement.name == project["name"]:
                found += _of_extras(project, sorted(requirement.extras))
            else:
                found.append(line)
    return found


def listed(kind: str, pyproject: Path) -> list[str]:
    settings = tomllib.loads(pyproject.read_text(encoding="utf-8"))
    project = settings["project"]

    def others(lines: list[str]) -> list[Requirement]:
        return [each for each in map(Requirement, lines) if each.name != project["name"]]

    extras = project["optional-dependencies"]
    if kind == "extras":
        return project["dependencies"] + _of_extras(project, extras)
    if kind == "test-extra":
        return project["dependencies"] + _of_extras(project, ["test"])
    if kind == "pythons":
        return re.findall(r"Python :: (3\.\d+)", "\n".join(project["classifiers"]))
    # The linters are the only requirements that are pinned, and no test runs them.
    for_tests = [each for each in others(extras.pop("test")) if "==" not in str(each.specifier)]
    for_users = others([*project["dependencies"], *(x for lines in extras.values() for x in lines)])
    if kind == "build":
        return settings["build-system"]["requires"]
    if kind == "tests":
        return [str(each) for each in for_users + for_tests]
    if kind == "oldest":
        return [f"{each.name}=={_lower_bound(each.name, each.specifier)}" for each in for_users]
    if kind == "python":
        return [_lower_bound("Python", SpecifierSet(project["requires-python"]))]
    raise SystemExit(__doc__)


if __name__ == "__main__":
    print(*listed(" ".join(sys.argv[1:]), Path(__file__).parents[2] / "pyproject.toml"), sep="\n")
