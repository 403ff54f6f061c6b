"""Reads edges from a Parquet file, or a folder of them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from streamer.domain.errors import InputError
from streamer.formats.extras import require
from streamer.pivot.edges import EdgeBatch, Tokens
from streamer.pivot.formats.fields import UNWEIGHTED, choose_columns

_ROWS = 1 << 16


def parquet_edges(
    path: Path, wanted: Sequence[str] | None, notes: list[str]
) -> Iterator[EdgeBatch]:
    files = sorted(path.rglob("[!._]*.parquet")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path} is a folder with no .parquet files; name an edge list")
    pyarrow = require("pyarrow", "parquet")
    for file in files:
        try:
            yield from _batches(file, wanted, notes)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        except pyarrow.ArrowException as error:
            raise InputError(f"cannot read {file} as Parquet edges: {error}") from None


def _batches(path: Path, wanted: Sequence[str] | None, notes: list[str]) -> Iterator[EdgeBatch]:
    from pyarrow import parquet

    # Without these settings, pyarrow holds whole row groups in memory.
    with parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
        names = file.schema_arrow.names
        columns = choose_columns(names, wanted)
        if columns.describe(names) not in notes:
            notes.append(columns.describe(names))
        chosen = [names[place] for place in columns if place is not None]
        first = 1
        for rows in file.iter_batches(_ROWS, columns=chosen, use_threads=False):
            left, right, *weight = (rows.column(name) for name in chosen)
            weights = _weights(weight[0], first) if weight else None
            yield EdgeBatch(_ids(left, first), _ids(right, first), weights)
            first += len(rows)


def _ids(column: Any, first: int) -> Tokens:
    import pyarrow

    if pyarrow.types.is_floating(column.type):
        # Whole numbers that pandas made floats. The cast refuses any other.
        column = column.cast("int64")
    column = column.cast("large_string").fill_null("")
    _, ends, data = column.buffers()
    offsets = np.frombuffer(ends, np.int64, len(column) + 1, column.offset * 8)
    text = data.to_pybytes()[: offsets[-1]] if data else b""
    bad = np.flatnonzero(np.diff(offsets) == 0).tolist()
    zero = text.find(b"\0", offsets[0])
    if zero >= 0:
        bad.append(int(offsets.searchsorted(zero, "right")) - 1)
    if bad:
        raise InputError(
            f"in row {first + min(bad)}, an id is empty or holds a zero byte; give each end of an "
            "edge an id"
        )
    return Tokens(text, offsets[:-1], np.diff(offsets))


def _weights(column: Any, first: int) -> Any:
    import pyarrow

    if column.type == pyarrow.float32():
        # By way of its digits, so that 0.8 is not a little above a threshold of 0.8.
        column = column.cast("string")
    weights = column.cast("float64", safe=False).fill_null(UNWEIGHTED).to_numpy()
    if len(bad := np.flatnonzero(np.isnan(weights))):
        raise InputError(f"in row {first + bad[0]}, the weight is not a number")
    return np.where(weights == 0, -1.0, weights) if column.type == pyarrow.bool_() else weights
