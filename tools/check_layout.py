"""The rules of docs/internals.md that import-linter cannot check. Prints each breach."""

from __future__ import annotations

import ast
import graphlib
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ENGINE_LAYERS = (
    "runtime",
    "numeric",
    "sweep",
    "model",
    "local",
    "local_models",
    "surface",
    "operator",
    "fit",
    "series",
    "interface",
)
MAX_FILES = 13
_NOT_PLAIN_C = re.compile(
    r"__builtin\w*|__attribute__|_Pragma|_WIN32|long double|getenv|<(pthread|unistd|sys/\w+)\.h>"
)
_STANDARD_NAMES = {"_exit", "_getframe", "_replace"}  # of os, sys and named tuples


def _code_of(path: Path) -> str:
    return re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def engine_breaches(source: Path) -> Iterator[str]:
    uses: dict[str, set[str]] = {}  # a .c file and its header count as one
    for path in sorted(source.rglob("*.[ch]")):
        name, code = path.relative_to(source).with_suffix("").as_posix(), _code_of(path)
        included = set(re.findall(r'#include "(\w+/[\w/]+)\.h"', code)) - {name}
        uses.setdefault(name, set()).update(included)
        for other in sorted(included):
            if ENGINE_LAYERS.index(other.split("/")[0]) > ENGINE_LAYERS.index(name.split("/")[0]):
                yield f"{path} includes {other}.h, from a layer above it"
        if path.stem not in ("platform", "simd") and (found := _NOT_PLAIN_C.search(code)):
            yield f"{path} uses {found[0]}, which belongs in runtime/platform"
        if path.suffix == ".h":
            own = _code_of(c_file) if (c_file := path.with_suffix(".c")).exists() else ""
            for function in re.findall(r"^(?!static|NL_INLINE)\w[\w *]*?(nl_\w+)\(", code, re.M):
                if not re.search(rf"^\w[\w *]*\b{function}\(", own, re.M):
                    yield f"{path} declares {function}, which {c_file.name} does not define"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield f"engine files include each other: {' -> '.join(error.args[1])}"


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__")


def _is_self(node: ast.expr) -> bool:
    return ast.unparse(node) in ("self", "cls", "super()")


def _defined_names(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield from [node.attr] * _is_self(node.value)


def _foreign_imports(node: ast.ImportFrom, depth: int) -> list[str]:
    """The private names in an import that leaves its package; the layers themselves are fine."""
    if node.level != depth:
        return []
    paths = ([*filter(None, (node.module or "").split(".")), alias.name] for alias in node.names)
    return [name for path in paths for name in path[1:] if _is_private(name)]


def python_breaches(package: Path) -> Iterator[str]:
    for part in sorted(package.iterdir()):
        paths = sorted(part.rglob("*.py")) if part.is_dir() else [part] * (part.suffix == ".py")
        trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in paths}
        own = _STANDARD_NAMES.union(*map(_defined_names, trees.values()))
        for path, tree in trees.items():
            for node in ast.walk(tree):
                if isinstance(node, ast.ImportFrom):
                    names = _foreign_imports(node, len(path.relative_to(package).parts))
                elif isinstance(node, ast.Attribute) and not _is_self(node.value):
                    is_standard = ast.unparse(node.value) == "argparse"
                    names = [] if node.attr in own or is_standard else [node.attr]
                else:
                    continue
                for name in filter(_is_private, names):
                    yield f"{path}:{node.lineno} uses {name}, which is another package's own"


def crowded_folders(root: Path) -> Iterator[str]:
    tops = [root / name for name in ("engine", "netlib_loess", "tests", "benchmarks", "tools")]
    files = (p for top in tops for p in top.rglob("*") if p.suffix in (".c", ".h", ".py"))
    for folder, count in Counter(path.parent for path in files).items():
        if count > MAX_FILES:
            yield f"{folder} has {count} source files; split it"


def main(root: Path) -> int:
    breaches = [
        *engine_breaches(root / "engine" / "src"),
        *python_breaches(root / "netlib_loess"),
        *crowded_folders(root),
    ]
    print("\n".join(breaches) or "The layout holds.")
    return int(bool(breaches))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else ".")))
