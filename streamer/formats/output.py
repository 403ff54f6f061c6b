"""Writes resolved records to a file."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.formats.atomic import replacing


def write_output(
    path: Path,
    config: Config,
    columns: Sequence[str],
    sourced: bool,
    rows: Iterable[tuple[Record, str]],
) -> None:
    """A row for each record: its identity, its `columns` and its `cluster_id`."""
    identity = [config.records.id, config.records.source][: 1 + sourced]
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*identity, *columns, "cluster_id"])
        for ((source, id), fields), cluster in rows:
            values = (fields.get(column, "") for column in columns)
            cells = (v if isinstance(v, str) else ";".join(v) for v in values)
            writer.writerow([*[id, source][: 1 + sourced], *cells, cluster])
