"""Runs `pivot` on a source of edges, and holds its result."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Protocol

import numpy as np

from streamer.domain.errors import InputError
from streamer.domain.records import RecordId
from streamer.formats.writers import Sheet, write_table
from streamer.pivot.adjacency import PivotGraph
from streamer.pivot.build import Builder
from streamer.pivot.edges import EdgeBatch, Nodes
from streamer.pivot.formats.fields import UNWEIGHTED
from streamer.pivot.names import Names
from streamer.pivot.spool import Spool

_PIECE = 1 << 16


class EdgeSource(Protocol):
    """Its properties are complete once it has been read through."""

    @property
    def notes(self) -> Sequence[str]: ...

    @property
    def records(self) -> Mapping[str, Sequence[RecordId]] | None:
        """The records of each node, or None when a node is just an id."""

    @property
    def names_weights(self) -> bool:
        """Whether a header says that the edges have weights."""

    def __iter__(self) -> Iterator[EdgeBatch]: ...


@dataclass(frozen=True)
class LoadedGraph:
    graph: PivotGraph
    names: Names
    records: Mapping[str, Sequence[RecordId]] | None
    notes: list[str]

    def assigned(self, labels: Nodes) -> Iterator[tuple[RecordId, int]]:
        for name, label in self._labelled(labels):
            for record in sorted(self.records[name]) if self.records else [RecordId("", name)]:
                yield record, label

    def write(self, labels: Nodes, path: Path, raw_formulas: bool) -> None:
        write_table(path, self._sheet(labels), raw_formulas=raw_formulas, title="Clusters")

    def _sheet(self, labels: Nodes) -> Sheet:
        if self.records is None:
            return Sheet(["id", "cluster_id"], self._labelled(labels))
        sourced = any(record.source for record in chain.from_iterable(self.records.values()))
        assigned = self.assigned(labels)
        if sourced:
            rows = ((id, source, c) for (source, id), c in assigned)
            return Sheet(["id", "source", "cluster_id"], rows)
        return Sheet(["id", "cluster_id"], ((record.id, c) for record, c in assigned))

    def _labelled(self, labels: Nodes) -> Iterator[tuple[str, int]]:
        pieces = (labels[at : at + _PIECE].tolist() for at in range(0, len(labels), _PIECE))
        return zip(self.names, chain.from_iterable(pieces), strict=True)


def load_graph(
    source: EdgeSource,
    spool: Spool,
    threshold: float | None = None,
    signed: bool = False,
    advance: Callable[[int], None] = lambda _: None,
) -> LoadedGraph:
    """Read the source, once, into the spool."""
    if threshold is None:
        threshold = 0.0 if signed else 0.5
    if not math.isfinite(threshold):
        raise InputError(f"the threshold is {threshold}; give a finite number")
    builder = Builder(spool, threshold, signed)
    edges = weighted = 0
    for batch in source:
        builder.add(batch)
        edges += len(batch.left.starts)
        if batch.weights is not None:
            weighted += int(np.count_nonzero(batch.weights != UNWEIGHTED))
        advance(len(batch.left.starts))
    names, adjacency = builder.finish()

    notes = list(source.notes)
    # A data set's own edges all have weights, but for the loops that stand for its nodes.
    if weighted < edges and (weighted or source.names_weights) and source.records is None:
        notes.append(
            f"The weight is blank in {edges - weighted:,} of {edges:,} edges, "
            "which count as positive."
        )
    if builder.left_out:
        rule = "equals" if signed else "is not above"
        notes.append(f"Left out {builder.left_out:,} edges whose weight {rule} {threshold:g}.")
    if builder.below_zero and not signed:
        notes.append("Some weights are negative. If missing edges cost nothing, add --signed.")
    records = source.records
    if records:
        sizes = np.fromiter((len(records[name]) for name in names), np.int32, len(names))
    else:
        sizes = np.ones(len(names), np.int32)
    return LoadedGraph(PivotGraph(adjacency, sizes, signed), names, records, notes)
