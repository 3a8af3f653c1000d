"""Tools for checking another implementation of loess against the recorded references."""

from .._stored_names import publish
from ._report import Report
from ._trace import trace
from ._verify import verify

__all__ = ["Report", "trace", "verify"]
publish(__name__)
