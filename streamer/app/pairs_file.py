"""Writes the scored pairs to a file."""

from collections.abc import Iterator
from pathlib import Path

from streamer.formats.tables.table import unused_name
from streamer.formats.writers import Cell, Sheet, write_table
from streamer.queries.pairs import ScoredPairs
from streamer.stages.engine import Engine


def write_pairs(engine: Engine, path: Path, raw_formulas: bool) -> None:
    """A row for each pair: its ids, any sources, its probability, and each field's level."""
    pairs = ScoredPairs(engine)
    sources = ["source_a", "source_b"] if pairs.has_sources else []
    columns = ["id_a", "id_b", *sources, "probability"]
    for field in pairs.fields:
        columns.append(unused_name(field, columns))

    def rows() -> Iterator[list[Cell]]:
        for one, other, probability, levels in pairs:
            own_sources = [one.source, other.source] if sources else []
            yield [one.id, other.id, *own_sources, probability, *levels]

    write_table(path, Sheet(columns, rows()), raw_formulas=raw_formulas, title="Pairs")
