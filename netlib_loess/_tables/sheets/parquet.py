"""A Parquet file as tab-separated text. Only the columns that are asked for are converted."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat

from ..._base.iso_dates import with_periods_as_dates
from ..._base.messages import require
from ..layout import places_of, position_in
from .text import naming_damage
from .typed_cells import joined, text_of

_UNNAMED_INDEX = re.compile("^__index_level_[0-9]+__$")
_ROWS_TO_LIST_COLUMNS_BY = 100


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and b"\0" in data


class ParquetTable:
    """An open Parquet file. ``names`` are its columns', in the order that positions count in."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        with naming_damage(name, "Parquet file"):
            self._file = require("pyarrow.parquet", "parquet").ParquetFile(io.BytesIO(data))
            schema = self._file.schema_arrow
            # An index without a name comes first and unnamed, as pandas writes it in a CSV file.
            self._fields = sorted(schema, key=lambda field: not _UNNAMED_INDEX.match(field.name))
            self.names = [_UNNAMED_INDEX.sub("", field.name) for field in self._fields]
            # pandas stores an index of even steps as a note, and not as a column.
            self._ranges = {}
            for index in (schema.pandas_metadata or {}).get("index_columns", ()):
                if isinstance(index, dict) and index["name"] is not None:
                    self._ranges[len(self.names)] = range(
                        index["start"], index["stop"], index["step"]
                    )
                    self.names.append(str(index["name"]))
        self._texts: dict[tuple[str, ...] | None, str] = {}

    def text(self, asked: Sequence[str] | None) -> str:
        """Return the table with the columns of these names or positions; None asks for all."""
        key = None
        if asked is not None:
            key = tuple(asked)
        if key not in self._texts:
            with naming_damage(self._name, "Parquet file"):
                self._texts[key] = joined(self._lines(asked), self._name)
        return self._texts[key]

    def _lines(self, asked: Sequence[str] | None) -> Iterator[Iterable[str]]:
        """Return the cells of the header and of each row, for the columns that are asked for."""
        every = range(len(self.names))
        if asked is None:
            return self._rows(every, set(every))
        found = [places_of(self.names, name) for name in asked]
        if not all(found):  # the error will list the columns
            return islice(self._rows(every, set(every)), _ROWS_TO_LIST_COLUMNS_BY)
        filled = {place for places in found for place in places}
        # The first column of text may label some rows as totals.
        texts = (j for j, field in enumerate(self._fields) if "string" in str(field.type))
        filled.update(islice(texts, 1))
        last_position = max(position_in(name) or 0 for name in asked)
        return self._rows([j for j in every if j in filled or j < last_position], filled)

    def _rows(self, places: Sequence[int], filled: set[int]) -> Iterator[Iterable[str]]:
        """Yield the header and the rows. Columns that are not ``filled`` only keep their places."""
        yield [text_of(self.names[place]) for place in places]
        names = [field.name for field in self._fields]
        has_twins = len(set(names)) < len(names)  # Arrow can select only by name
        selected = None
        if not has_twins:
            selected = [name for j, name in enumerate(names) if j in filled]
        done = 0
        for batch in self._file.iter_batches(columns=selected):
            columns = []
            for place in places:
                values: Iterable[object]
                if place not in filled:
                    values = repeat(None, len(batch))
                elif place in self._ranges:
                    values = self._ranges[place][done : done + len(batch)]
                else:
                    field = self._fields[place]
                    if has_twins:
                        column = batch.column(place)
                    else:
                        column = batch.column(field.name)
                    values = with_periods_as_dates(column, field).to_pylist()
                columns.append(map(text_of, values))
            for cells in zip(*columns):
                if any(cells):
                    yield cells
                else:
                    yield ["NA"] * len(cells)  # a blank line would be skipped
            done += len(batch)
