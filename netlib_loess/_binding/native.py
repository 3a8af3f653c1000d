"""The shared library, and ctypes mirrors of the structs in loess.h."""

from __future__ import annotations

import ctypes
import sys
from ctypes import POINTER, Structure, c_char, c_char_p, c_double, c_int, c_long, c_ubyte, c_void_p
from typing import Any

from .._base.files import installed_file

MAX_PREDICTORS = 8
MAX_DENSE_ROWS = 10_000  # for the exact statistics of a direct surface
# The flags of the calls, as in the headers.
WITH_SE = 1
OUTSIDE_NAN = 2
TRUST_DATA = 4
OUTSIDE_DIRECT = 8
INSIDE_ONLY = 16
FILL_GAPS = 32
SLOPE = 256  # times the predictor, counted from 1
LIBRARY_FILE = "libnetlib_loess." + {"darwin": "dylib", "win32": "dll"}.get(sys.platform, "so")


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class In(Structure):
    _fields_ = _fields(c_long, "n p") + _fields(c_void_p, "y x weights")


class CModel(Structure):
    _fields_ = (
        ("span", c_double),
        *_fields(c_long, "degree normalize"),
        *_fields(c_long * MAX_PREDICTORS, "parametric drop_square"),
        ("family", c_char_p),
    )


class Control(Structure):
    _fields_ = (
        *_fields(c_char_p, "surface statistics"),
        ("cell", c_double),
        ("trace_hat", c_char_p),
        ("iterations", c_long),
        ("edition", c_char_p),
    )


class KdTree(Structure):
    _fields_ = _fields(c_void_p, "parameter a xi vert vval")


class Out(Structure):
    _fields_ = (
        *_fields(c_void_p, "fitted_values fitted_residuals"),
        *_fields(c_double, "enp s one_delta two_delta"),
        ("pseudovalues", c_void_p),
        ("trace_hat", c_double),
        *_fields(c_void_p, "diagonal robust divisor"),
    )


class Record(Structure):
    _fields_ = (
        *_fields(c_long, "state generation n p degree normalize parametric drop_square"),
        *_fields(c_long, "symmetric iterations edition"),
        *_fields(c_double, "span cell"),
        *_fields(c_double * MAX_PREDICTORS, "least most"),
        ("checksum", c_ubyte * 8),
    )


class Loess(Structure):
    _fields_ = (
        ("in_", In),
        ("model", CModel),
        ("control", Control),
        ("kd_tree", KdTree),
        ("out", Out),
        ("record", Record),
        ("storage", c_void_p),
    )


class Pred(Structure):
    _fields_ = (
        *_fields(c_void_p, "fit se_fit"),
        *_fields(c_double, "residual_scale df"),
        *_fields(c_long, "state points"),
    )


class Ci(Structure):
    _fields_ = _fields(c_void_p, "fit upper lower")


class Anova(Structure):
    _fields_ = _fields(c_double, "dfn dfd F_value Pr_F")


class Message(Structure):
    _fields_ = (("code", c_long), ("text", c_char * 768))


ProgressFunction = ctypes.CFUNCTYPE(c_int, ctypes.py_object, c_double)


class Context(Structure):
    _fields_ = (
        ("threads", c_long),
        ("progress", ProgressFunction),
        ("user", ctypes.py_object),
        ("error", Message),
        ("warning_count", c_long),
        ("warnings", Message * 8),
    )


# CDLL releases the GIL for the length of each call. On Windows the f2py module finds the library
# only because it is loaded here first.
library = ctypes.CDLL(str(installed_file(LIBRARY_FILE)))
_SIGNATURES: dict[str, list[Any]] = {
    "defaults": [c_long, c_long, POINTER(Loess)],
    "fit": [POINTER(Loess)],
    "adopt": [POINTER(Loess)],
    "summary": [POINTER(Loess), POINTER(Message)],
    "gram": [POINTER(Loess), c_void_p],
    "predict_from_gram": [c_void_p, c_long, POINTER(Loess), c_void_p, POINTER(Pred), c_long],
    "pointwise": [POINTER(Pred), c_long, c_double, POINTER(Ci)],
    "anova": [POINTER(Loess), POINTER(Loess), POINTER(Anova)],
}
for _name, _arguments in _SIGNATURES.items():
    getattr(library, f"loess_try_{_name}").argtypes = [*_arguments, POINTER(Context)]
library.loess_free_tree.argtypes = [POINTER(Loess)]
library.loess_free_tree.restype = None
