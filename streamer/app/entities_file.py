"""Writes each cluster's golden record to a file."""

from collections.abc import Iterator
from pathlib import Path

from streamer.formats.tables.table import unused_name
from streamer.formats.writers import Cell, Sheet, write_table
from streamer.methods.fusion.entity import EVIDENCE_COLUMNS
from streamer.stages.methods import fuser_for
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.state.store import Store


def write_entities(store: Store, setup: Setup, out: Path, raw_formulas: bool = False) -> None:
    reader, fuser = Reader(store), fuser_for(setup)
    columns = reader.columns()

    def rows() -> Iterator[list[Cell]]:
        for cluster, records in reader.contents():
            entity = fuser.fuse([records])[0]
            yield [cluster, *map(entity.row().get, columns), *entity.evidence_cells()]

    clashing = {
        name: unused_name(f"input_{name.lstrip('_')}", columns)
        for name in ("cluster_id", *EVIDENCE_COLUMNS)
    }
    headers = [
        "cluster_id",
        *(clashing.get(column, column) for column in columns),
        *EVIDENCE_COLUMNS,
    ]
    write_table(out, Sheet(headers, rows()), raw_formulas=raw_formulas, title="Entities")
