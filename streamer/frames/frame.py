"""A caller's data frame, read as a table and given back with the results."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from narwhals.exceptions import DuplicateError

from streamer.domain.errors import InputError
from streamer.formats.tables.parquet import arrow_rows
from streamer.formats.tables.table import Row, Table, spelled_as, unused_name

_BATCH_ROWS = 2000


class Frame:
    """`source` names it among several, and is None for a frame alone."""

    def __init__(self, native: Any, source: str | None) -> None:
        self._source = source
        self._name = "the frame" if source is None else f"the frame {source!r}"
        try:
            self._frame = nw.from_native(native, eager_only=True)
        except DuplicateError:
            raise InputError(f"{self._name} has two columns of one name; rename one") from None
        except TypeError:
            raise InputError(
                f"resolve takes a pandas or Polars DataFrame or an Arrow Table, not a "
                f"{type(native).__name__}; collect a lazy frame, or read a file, first"
            ) from None
        if any(isinstance(column, tuple) for column in list[Any](self._frame.columns)):
            raise InputError(f"{self._name} has columns on several levels; give each one name")

    def __len__(self) -> int:
        return len(self._frame)

    def table(self, id_column: str) -> Table:
        """A pandas index that is named as the id column gives the ids."""
        columns = list(map(str, self._frame.columns))
        index = nw.maybe_get_index(self._frame)
        levels = [name for name in getattr(index, "names", ()) if isinstance(name, str)]
        level = None if spelled_as(id_column, columns) else spelled_as(id_column, levels)
        ids = index.get_level_values(level).tolist() if index is not None and level else []

        def rows() -> Iterator[Row]:
            for place, cells in enumerate(self._cells()):
                # A null is an empty cell, as in a file, and not a column that the row lacks.
                filled = ("" if cell is None else cell for cell in cells)
                row = dict(zip(columns, filled, strict=True))
                if level:
                    row[level] = ids[place]
                yield place, row

        names = [level, *columns] if level else columns
        return Table(self._name, names, rows, unit="position", sheet=self._source)

    def with_results(self, results: Mapping[str, Sequence[Any]]) -> Any:
        """A new frame. A column that has a result's name gets `input_` in front, as in a file."""
        frame = self._frame
        for name, values in results.items():
            if name in frame.columns:
                frame = frame.rename({name: unused_name(f"input_{name}", frame.columns)})
            dtype = nw.Float64 if name == "confidence" else nw.String
            column = nw.new_series(name, values, dtype, backend=frame.implementation)
            frame = frame.with_columns(column)
        return frame.to_native()

    def _cells(self) -> Iterator[Sequence[Any]]:
        if self._frame.implementation.is_pyarrow():
            for row in arrow_rows(self._frame.to_native().to_batches(_BATCH_ROWS)):
                yield list(row.values())
            return
        for start in range(0, len(self), _BATCH_ROWS):
            batch = self._frame[start : start + _BATCH_ROWS]
            yield from zip(*map(_values, batch.iter_columns()), strict=True)


def _values(column: nw.Series[Any]) -> list[Any]:
    values = column.to_list()
    if column.dtype == nw.Float32:
        # As a Python float, 51.5074 would be 51.50740051269531.
        return [np.float32(value) if isinstance(value, float) else value for value in values]
    return values
