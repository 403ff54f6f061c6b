"""Parquet, a batch of rows at a time."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from streamer.domain.errors import InputError
from streamer.formats.extras import require
from streamer.formats.tables.table import Origin, Row, Table

_BATCH_ROWS = 2000


def parquet_table(origin: Origin) -> Table:
    def rows() -> Iterator[Row]:
        with _opened(origin) as file:
            batches = file.iter_batches(_BATCH_ROWS, use_threads=False)
            binary = [field.name for field in file.schema_arrow if "binary" in str(field.type)]
            for number, row in enumerate(
                (r for batch in batches for r in _to_microseconds(batch).to_pylist()), 1
            ):
                yield number, row | {name: _readable(row[name]) for name in binary}

    with _opened(origin) as file:
        columns = [name for field in file.schema_arrow for name in _leaf_names(field)]
    if len(set(columns)) < len(columns):
        raise InputError(f"{origin.name} has two columns of one name; rename one")
    return Table(origin.name, columns, rows, unit="row", typed=True)


def _to_microseconds(batch: Any) -> Any:
    """Data frames keep nanoseconds, which Python's datetime cannot hold."""
    arrow = require("pyarrow", "parquet")
    columns = [
        column.cast(arrow.timestamp("us", column.type.tz), safe=False)
        if arrow.types.is_timestamp(column.type) and column.type.unit == "ns"
        else column
        for column in batch.columns
    ]
    return arrow.record_batch(columns, names=batch.schema.names)


def _readable(value: object) -> object:
    """Older writers keep text in binary columns. What is not text becomes base64."""
    try:
        return value.decode() if isinstance(value, bytes) else value
    except UnicodeDecodeError as error:
        return base64.b64encode(error.object).decode()


def _leaf_names(field: Any) -> list[str]:
    if not str(field.type).startswith("struct"):
        return [field.name]
    return [name for inner in field.flatten() for name in _leaf_names(inner)]


@contextmanager
def _opened(origin: Origin) -> Iterator[Any]:
    parquet, arrow = require("pyarrow.parquet", "parquet"), require("pyarrow", "parquet")
    with origin.open() as file:
        try:
            yield parquet.ParquetFile(file, pre_buffer=False)
        except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise InputError(f"{origin.name} cannot be read as Parquet: {error}") from None
