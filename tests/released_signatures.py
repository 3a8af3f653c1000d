"""Every public name of the installed package, with the parameters of those that can be called.

Run with a release, this wrote its signatures.json. Never write those files again.
"""

import importlib
import inspect
import json
import sys

MODULES = (
    *("", ".analysis", ".compat.skmisc", ".compat.statsmodels", ".datasets", ".local"),
    *(".original", ".plots", ".ports", ".sklearn"),
)


def parameters(function):
    """The name, kind and default of each; None for what has no signature of ours."""
    if not inspect.isfunction(function):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("netlib_loess")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    wanted = (name for name in names if name == "__init__" or not name.startswith("_"))
    return {name: parameters(getattr(kind, name, None)) for name in sorted(wanted)}


def signatures():
    found = {}
    for suffix in MODULES:
        try:
            module = importlib.import_module("netlib_loess" + suffix)
        except ModuleNotFoundError:  # of a later release
            continue
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value)
            if isinstance(value, type):
                found |= {f"{path}.{member}": each for member, each in members(value).items()}
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(path)}: {json.dumps(each)}" for path, each in signatures().items()]
    with open(sys.argv[1], "x") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
