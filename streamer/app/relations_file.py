"""Writes the relations between clusters to a file."""

from collections.abc import Iterator
from pathlib import Path

from streamer.formats.writers import Cell, Sheet, write_table
from streamer.queries.relations.network import network_of
from streamer.stages.engine import Engine

_COLUMNS = ("cluster_a", "cluster_b", "kind", "probability", "fields", "reason")


def write_relations(engine: Engine, path: Path, raw_formulas: bool) -> None:
    rows: Iterator[list[Cell]] = (
        [one.cluster_a, one.cluster_b, one.kind, one.probability, list(one.fields), one.reason]
        for one in network_of(engine).all()
    )
    write_table(path, Sheet(_COLUMNS, rows), raw_formulas=raw_formulas, title="Relations")
