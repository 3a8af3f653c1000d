"""The rules of docs/internals.md on the engine's layout. Prints each breach."""

from __future__ import annotations

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ENGINE_LAYERS = (
    "runtime",
    "numeric",
    "sweep",
    "model",
    "neighbourhood",
    "local",
    "surface",
    "operator",
    "fit",
    "series",
    "interface",
)
_NOT_PLAIN_C = re.compile(
    r"__builtin\w*|__attribute__|_Pragma|_WIN32|long double|getenv|<(pthread|unistd|sys/\w+)\.h>"
)


def _code_of(path: Path) -> str:
    return re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def engine_breaches(source: Path) -> Iterator[str]:
    uses: dict[str, set[str]] = {}  # a .c file and its header count as one
    for path in sorted(source.rglob("*.[ch]")):
        name = path.relative_to(source).with_suffix("").as_posix()
        code = _code_of(path)
        included = set(re.findall(r'#include "(\w+/[\w/]+)\.h"', code)) - {name}
        uses.setdefault(name, set()).update(included)
        for other in sorted(included):
            if ENGINE_LAYERS.index(other.split("/")[0]) > ENGINE_LAYERS.index(name.split("/")[0]):
                yield f"{path} includes {other}.h, from a layer above it"
        found = _NOT_PLAIN_C.search(code)
        if found and path.stem not in ("platform", "simd"):
            yield f"{path} uses {found[0]}, which belongs in runtime/platform"
        if path.suffix == ".h":
            c_file = path.with_suffix(".c")
            own = ""
            if c_file.exists():
                own = _code_of(c_file)
            for function in re.findall(r"^(?!static|NL_INLINE)\w[\w *]*?(nl_\w+)\(", code, re.M):
                if not re.search(rf"^\w[\w *]*\b{function}\(", own, re.M):
                    yield f"{path} declares {function}, which {c_file.name} does not define"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield f"engine files include each other: {' -> '.join(error.args[1])}"


def main(root: Path) -> int:
    breaches = list(engine_breaches(root / "engine" / "src"))
    print("\n".join(breaches) or "The layout holds.")
    return int(bool(breaches))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else ".")))
