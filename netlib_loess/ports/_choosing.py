"""Which cases are run: recorded, random or the author's own, narrowed by ``only``."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from .._base.files import PathLike
from .._base.json_values import plain
from .._base.messages import BAD_FILE, OVER_LIMIT, LoessError, LoessWarning, check_choice, warn
from .._base.numbers import Whole, as_count
from .._binding.fields import CHOICES, EDITIONS
from .._inputs.gathering import gather
from .._tables.reader import read_table
from .._tables.sheets.text import decode, display_name, read_bytes
from . import _lowess_cases
from ._builtin import reference, struct_for
from ._cases import Case, Only, case_of, differences, recorded
from ._random import draw_cases

_MAX_RANDOM = 20_000
_MAX_OWN_ROWS = 20_000
_COUNTS = {"predictors": range(1, 9), "degree": range(3), "iterations": range(101)}
_YES = ("yes", "given", "true", "1")
_NO = ("no", "none", "false", "0")
_FIELDS = (*_COUNTS, "surface", "family", "weights", "ties")
_LOWESS_FIELDS = ("iterations", "ties", "delta")
_REQUEST = ("id", "x", "y", "weights", "options", "points", "edition", "method")
_LOWESS_REQUEST = ("id", "x", "y", "options", "method")
_NOT_SPACE = re.compile(r"\S")
_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # of UTF-8 or UTF-16, before the text starts
# The author's own data are fitted with every combination of these.
_GRID = {
    "span": (0.3, 0.5, 0.75, 1.0),
    "degree": (1, 2),
    "surface": CHOICES["surface"],
    "family": CHOICES["family"],
    "iterations": (4,),
}


def _value_of(name: str, given: object) -> Any:
    """Return the count, word or flag that ``given`` stands for in this field of ``only``."""
    text = str(given).strip().lower()
    if name in _COUNTS:
        counts = _COUNTS[name]
        if text not in map(str, counts):
            raise LoessError(f"only has {name}={given}. Use {counts[0]} to {counts[-1]}.")
        return int(text)
    if name in CHOICES:
        return check_choice(f"only's {name}", text, CHOICES[name])
    if text not in (*_YES, *_NO):
        raise LoessError(f"only has {name}={given}. Use yes or no.")
    return text in _YES


def read_only(only: str | Mapping[str, Any] | None, method: str = "loess") -> Only:
    """Return the values that the argument ``only`` allows, by field.

    In text, a value without a field is another value for the field before it.
    """
    pairs: list[tuple[str, object]] = []
    if isinstance(only, Mapping):
        for name, value in only.items():
            if isinstance(value, list | tuple):
                pairs += [(name, each) for each in value]
            else:
                pairs.append((name, value))
    elif only is not None:
        for word in str(only).split(","):
            name, is_pair, value = word.partition("=")
            if is_pair:
                pairs.append((name.strip(), value))
            elif pairs:
                pairs.append((pairs[-1][0], word))
            else:
                raise LoessError(f"only is {only!r}. Use FIELD=VALUE, such as degree=1,ties=no.")
    fields: tuple[str, ...] = _LOWESS_FIELDS
    if method == "loess":
        fields = _FIELDS
    found: Only = {}
    for name, value in pairs:
        check_choice("a field of only", name, fields)
        found.setdefault(name, []).append(_value_of(name, value))
    return found


def _check_keys(record: dict[str, Any], allowed: tuple[str, ...]) -> None:
    for name in record:
        check_choice("a key of a request", name, allowed)


def _with_reference(record: dict[str, Any]) -> Case:
    """Return the case for a request, with our engine's answers as the expected ones."""
    if record.get("method") == "lowess":
        _check_keys(record, _LOWESS_REQUEST)
        return _lowess_cases.with_reference(record)
    _check_keys(record, _REQUEST)
    if "edition" in record["options"]:
        raise LoessError("edition is not an option. Put it beside x and y.")
    asked = record.get("edition")
    case = Case(record)
    editions: tuple[str, ...] = EDITIONS
    if asked is not None:
        editions = (check_choice("edition", str(asked), EDITIONS),)
    # A bad option must raise here, as the reference would record it for the right answer.
    for edition in editions:
        struct_for(case.request(edition))
    expected = {edition: reference(case.request(edition)) for edition in editions}
    return Case(plain({**record, "expected": expected}))


def _from_data(name: str, x: Any, y: Any, weights: Any, only: Only, method: str) -> Iterator[Case]:
    """Yield a case of these data for each combination of some usual options."""
    data = gather(x, y, weights).data
    if len(data.y) > _MAX_OWN_ROWS:
        raise LoessError(
            f"The data have {len(data.y):,} rows, over the limit of {_MAX_OWN_ROWS:,}. Use a part "
            "of them, or the recorded large cases.",
            OVER_LIMIT,
        )
    if method == "lowess":
        if data.x.shape[1] > 1 or weights is not None:
            raise LoessError("lowess takes one predictor and no weights. Give only x and y.")
        yield from _lowess_cases.from_data(name, data.x[:, 0], data.y, only)
        return
    points = np.quantile(data.x, np.linspace(0.1, 0.9, 7), axis=0)
    for values in product(*(only.get(field, usual) for field, usual in _GRID.items())):
        options = dict(zip(_GRID, values))
        case = {"x": data.x, "y": data.y, "weights": data.weights, "points": points}
        label = "{}-span{}-degree{}-{}-{}{}".format(name, *values)
        yield _with_reference({"id": label, **case, "options": options})


def _from_table(path: PathLike, data: bytes, only: Only, method: str) -> Iterator[Case]:
    """Return the cases of a table whose file holds the bytes ``data``."""
    table = dict(read_table(path, [], data=data).columns)
    by_case = {name.casefold(): name for name in table}
    weights = table.pop(by_case.get("weights", ""), None)
    if len(table) < 2:
        raise LoessError(
            f"{display_name(path)} is neither cases in JSON nor a table of two or more columns. "
            "Pass a predictor and a response.",
            BAD_FILE,
        )
    response = by_case.get("y", list(table)[-1])
    y = table.pop(response)
    if "y" not in by_case:
        warn(
            f"The last column, {response!r}, is taken for the response. To choose another, name it "
            "y, or use --response.",
            LoessWarning,
        )
    return _from_data(f"{response}~{'+'.join(table)}", table, y, weights, only, method)


def _from_record(record: dict[str, Any], line: int, method: str) -> Case:
    """Return the case for a request or a saved failure, or raise if a part of it is unusable."""
    method = record.get("method", method)
    is_saved = "expected" in record
    if is_saved and "method" not in record:  # a saved failure of loess does not name its method
        method = "loess"
    defaults: dict[str, Any] = {"id": f"line{line}", "options": {}}
    if method == "loess":
        defaults["points"] = []
    else:
        defaults["method"] = method
    case = case_of({**defaults, **record})

    # Each part is used once here, so that it fails while its line is known.
    case.request(None)
    if not is_saved:
        case = _with_reference(case.record)
    for edition in EDITIONS:
        expected = case.expected(edition)
        if expected:
            float(expected["tolerance"])
            differences(expected, expected)
    return case


def _from_json(text: str, name: str, method: str) -> Iterator[Case]:
    """Yield the cases in a series of JSON values, each of which is a case or a list of cases."""
    position = 0
    line = 1
    decoder = json.JSONDecoder()
    while True:
        mark = _NOT_SPACE.search(text, position)
        if mark is None:
            return
        start = mark.start()
        line += text.count("\n", position, start)
        try:
            records, position = decoder.raw_decode(text, start)
            if not isinstance(records, list):
                records = [records]
            for record in records:
                yield _from_record(record, line, method)
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
            if isinstance(error, ValueError):
                why = str(error)
            else:
                why = repr(error)
            raise LoessError(
                f"{name}, line {line}, is not a case ({why}). Pass requests, which need x and "
                "y, or a file that verify saved.",
                BAD_FILE,
            ) from None
        line += text.count("\n", start, position)


def _own(cases: Any, only: Only, method: str) -> Iterator[Case]:
    """Return the author's own cases, from a tuple of arrays, a table or a file of JSON."""
    if isinstance(cases, tuple):
        if len(cases) not in (2, 3):
            raise LoessError("cases is a tuple of another length. Pass (x, y) or (x, y, weights).")
        weights = None
        if len(cases) == 3:
            weights = cases[2]
        return _from_data("data", cases[0], cases[1], weights, only, method)
    data = read_bytes(cases)
    is_json = data.lstrip(_MARKS_AND_SPACE).startswith((b"{", b"["))
    if not is_json:
        return _from_table(cases, data, only, method)
    name = display_name(cases)
    return _from_json(decode(data, name)[0], name, method)


def choose(
    cases: Any, random: Whole | None, seed: Whole, large: bool, only: Only, method: str = "loess"
) -> list[Case]:
    """Return the cases that these arguments of ``verify`` ask for."""
    if random is not None and cases is not None:
        raise LoessError("Both cases and random are given. Pass one.")
    if random is not None and as_count(random, "random", 1) > _MAX_RANDOM:
        raise LoessError(
            f"random is {random}, over the limit of {_MAX_RANDOM}. Use several seeds.", OVER_LIMIT
        )
    if large and method == "lowess":
        raise LoessError("lowess has no large cases. Leave the option 'large' out.")
    if random is not None:
        seed = as_count(seed, "seed")
        if method == "loess":
            return list(draw_cases(int(random), seed, only))
        return list(_lowess_cases.draw_cases(int(random), seed, only))
    if cases is None:
        found = recorded(large, method)
    else:
        found = _own(cases, only, method)
    chosen = [case for case in found if case.is_within(only)]
    if len({case.method for case in chosen}) > 1:
        raise LoessError("The cases are of both loess and lowess. Put each in a file of its own.")
    if only and not chosen:
        raise LoessError("'only' leaves no case. Widen it, or draw new cases with 'random'.")
    return chosen
