"""Results that keep the row labels, and the kind of frame, that their input had."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._base.foreign import eager_frame, is_foreign, narwhals, series_of
from .._base.messages import LoessError, require


@dataclass(frozen=True, eq=False)
class Labels:
    library: str  # such as "pandas" or "polars"
    index: Any = None  # of pandas and its like

    def frame(self, names: Sequence[Any], columns: Any) -> Any:
        """``columns`` is a list of arrays, or a matrix with a row for each column."""
        module = require(self.library, "frames")
        if self.library in ("polars", "pyarrow"):
            if len(set(map(str, names))) < len(names):
                raise LoessError("Some columns of the result would share a name. Make them differ.")
            return (
                narwhals()
                .from_dict(dict(zip(map(str, names), columns)), backend=module)
                .to_native()
            )
        values = dict(enumerate(columns)) if isinstance(columns, list) else columns.T
        found = module.DataFrame(values, index=self.index)
        found.columns = names
        return found

    def series(self, name: Any, values: Any) -> Any:
        module = require(self.library, "frames")
        if self.library in ("polars", "pyarrow"):
            return narwhals().new_series(name or "", values, backend=module).to_native()
        return module.Series(values, index=self.index, name=name)


def labels_of(value: object) -> Labels | None:
    """None unless it is a frame or a series."""
    if not is_foreign(value):
        return None
    known = narwhals().dependencies
    library = type(value).__module__.partition(".")[0]
    if known.is_pandas_like_series(value) or known.is_pandas_like_dataframe(value):
        return Labels(library if library == "cudf" else "pandas", getattr(value, "index"))  # noqa: B009
    found = series_of(value)
    found = eager_frame(value) if found is None else found
    return None if found is None else Labels(found.implementation.name.lower())
