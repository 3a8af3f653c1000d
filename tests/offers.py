"""Reads a table as the command does, so that the cures that it offers can be followed."""

import re
import shlex
import warnings
from functools import cache
from typing import Any, NamedTuple

import netlib_loess as nl
from netlib_loess._cli import _parser, _unambiguous, reading
from netlib_loess._tables.dialect import Request
from netlib_loess._tables.reader import read_source
from netlib_loess._tables.sheets.source import Source

BY_NAME, BY_POSITION = "--response y --predictors x", "--response @2 --predictors @1"
parser = cache(_parser)


class Attempt(NamedTuple):
    x: Any  # a list; or None, if the table was refused
    y: Any
    said: str  # the error, or the warnings


def attempt(text, options):
    given = parser().parse_args(list(_unambiguous(["fit", "data", *shlex.split(options)])))
    request = Request([*given.predictors, given.response], [given.response])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            table = read_source(Source("data", reading.dialect_of(given), text.encode()), request)
        except nl.LoessError as error:
            return Attempt(None, None, str(error))
    x, y = (values.tolist() for values in table.columns.values())
    return Attempt(x, y, "\n".join(str(each.message) for each in caught))


def offers_in(message):
    return re.findall("can be read with (.*)", message)
