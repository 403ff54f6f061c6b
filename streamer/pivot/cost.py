"""The exact disagreements of a clustering, in one pass."""

from typing import NamedTuple

import numpy as np

from streamer.pivot.adjacency import PivotGraph, nodes_of
from streamer.pivot.edges import Counts, Nodes


class Disagreements(NamedTuple):
    """Pairs of records: positive ones in different clusters, and negative ones in the same."""

    cut: int
    joined: int

    @property
    def total(self) -> int:
        return self.cut + self.joined


def volumes_of(graph: PivotGraph, labels: Nodes) -> Counts:
    """How many records each cluster has."""
    return np.bincount(labels, graph.sizes, len(labels)).astype(np.int64)


def disagreements(graph: PivotGraph, labels: Nodes) -> Disagreements:
    # Every count is of ordered pairs until the last line.
    cut = inside = joined = 0
    plain = graph.is_plain()
    for block in graph.adjacency.blocks():
        owners = block.owners()
        others = nodes_of(block.entries)
        same = labels.take(owners) == labels.take(others)
        positive = block.entries >= 0
        pairs = 1 if plain else graph.sizes[owners].astype(np.int64) * graph.sizes[others]
        cut += int(np.sum(pairs * (positive & ~same)))
        inside += int(np.sum(pairs * (positive & same)))
        joined += int(np.sum(pairs * (~positive & same)))
    if not graph.signed:
        volumes = volumes_of(graph, labels)
        joined = int(volumes @ volumes) - int(np.square(graph.sizes, dtype=np.int64).sum()) - inside
    return Disagreements(cut // 2, joined // 2)
