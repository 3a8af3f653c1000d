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

_MAX_RANDOM, _MAX_OWN_ROWS = 20_000, 20_000
_COUNTS = {"predictors": range(1, 9), "degree": range(3), "iterations": range(101)}
_YES, _NO = ("yes", "given", "true", "1"), ("no", "none", "false", "0")
_FIELDS = (*_COUNTS, "surface", "family", "weights", "ties")
_LOWESS_FIELDS = ("iterations", "ties", "delta")
_REQUEST = ("id", "x", "y", "weights", "options", "points", "edition", "method")
_LOWESS_REQUEST = ("id", "x", "y", "options", "method")
_NOT_SPACE = re.compile(r"\S")
_GRID = {
    "span": (0.3, 0.5, 0.75, 1.0),
    "degree": (1, 2),
    "surface": CHOICES["surface"],
    "family": CHOICES["family"],
    "iterations": (4,),
}


def _value_of(name: str, given: object) -> Any:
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
    """In text, a value without a field is another value for the field before it."""
    pairs: list[tuple[str, object]] = []
    if isinstance(only, Mapping):
        for name, value in only.items():
            pairs += [(name, v) for v in (value if isinstance(value, list | tuple) else [value])]
    if only is not None and not isinstance(only, Mapping):
        for word in str(only).split(","):
            name, is_pair, value = word.partition("=")
            if not is_pair and not pairs:
                raise LoessError(f"only is {only!r}. Use FIELD=VALUE, such as degree=1,ties=no.")
            pairs.append((name.strip(), value) if is_pair else (pairs[-1][0], word))
    found: Only = {}
    for name, value in pairs:
        check_choice("a field of only", name, _FIELDS if method == "loess" else _LOWESS_FIELDS)
        found.setdefault(name, []).append(_value_of(name, value))
    return found


def _with_reference(record: dict[str, Any]) -> Case:
    is_lowess = record.get("method") == "lowess"
    for name in record:
        check_choice("a key of a request", name, _LOWESS_REQUEST if is_lowess else _REQUEST)
    if is_lowess:
        return _lowess_cases.with_reference(record)
    if "edition" in record["options"]:
        raise LoessError("edition is not an option. Put it beside x and y.")
    asked = record.get("edition")
    case = Case(record)
    editions = EDITIONS if asked is None else (str(asked),)
    for edition in editions:
        struct_for(case.request(check_choice("edition", edition, EDITIONS)))
    return Case(plain({**record, "expected": {e: reference(case.request(e)) for e in editions}}))


def _from_data(name: str, x: Any, y: Any, weights: Any, only: Only, method: str) -> Iterator[Case]:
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


def _from_json(text: str, name: str, method: str) -> Iterator[Case]:
    position = 0
    line = 1
    decoder = json.JSONDecoder()
    while mark := _NOT_SPACE.search(text, position):
        start = mark.start()
        line += text.count("\n", position, start)
        try:
            found, position = decoder.raw_decode(text, start)
            records = found if isinstance(found, list) else [found]
            for record in records:
                # A saved failure is of its own method, and one of loess does not say so.
                own = record.get("method", "loess" if "expected" in record else method)
                defaults = {"points": []} if own == "loess" else {"method": own}
                case = case_of({"id": f"line{line}", "options": {}, **defaults, **record})
                case.request(None)
                case = case if "expected" in record else _with_reference(case.record)
                for expected in filter(None, map(case.expected, EDITIONS)):
                    float(expected["tolerance"])
                    differences(expected, expected)
                yield case
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
            why = error if isinstance(error, ValueError) else repr(error)
            raise LoessError(
                f"{name}, line {line}, is not a case ({why}). Pass requests, which need x and "
                "y, or a file that verify saved.",
                BAD_FILE,
            ) from None
        line += text.count("\n", start, position)


def _own(cases: Any, only: Only, method: str) -> Iterator[Case]:
    if isinstance(cases, tuple):
        if len(cases) not in (2, 3):
            raise LoessError("cases is a tuple of another length. Pass (x, y) or (x, y, weights).")
        return _from_data("data", cases[0], cases[1], (*cases, None)[2], only, method)
    data = read_bytes(cases)
    if data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] not in (b"{", b"["):
        return _from_table(cases, data, only, method)
    return _from_json(decode(data, display_name(cases))[0], display_name(cases), method)


def choose(
    cases: Any, random: Whole | None, seed: Whole, large: bool, only: Only, method: str = "loess"
) -> list[Case]:
    if random is not None and cases is not None:
        raise LoessError("Both cases and random are given. Pass one.")
    if random is not None and as_count(random, "random", 1) > _MAX_RANDOM:
        raise LoessError(
            f"random is {random}, over the limit of {_MAX_RANDOM}. Use several seeds.", OVER_LIMIT
        )
    if large and method == "lowess":
        raise LoessError("lowess has no large cases. Leave the option 'large' out.")
    if random is not None:
        draw = draw_cases if method == "loess" else _lowess_cases.draw_cases
        return list(draw(int(random), as_count(seed, "seed"), only))
    found = recorded(large, method) if cases is None else _own(cases, only, method)
    chosen = [case for case in found if case.is_within(only)]
    if len({case.method for case in chosen}) > 1:
        raise LoessError("The cases are of both loess and lowess. Put each in a file of its own.")
    if only and not chosen:
        raise LoessError("'only' leaves no case. Widen it, or draw new cases with 'random'.")
    return chosen
