"""Correlation clustering: "Incremental Record Linkage", section 2.3, equation 1.

A pair costs 1 - p inside a cluster and p across two. So putting it together *gains* 2p - 1, and
the least penalty is the most gain. Pairs that blocking never compared are scored too, since they
are unknown rather than mismatches.
"""

from collections.abc import Callable, Sequence

import numpy as np

from streamer.clustering.graph import Graph, Part, parts_of
from streamer.clustering.partition import partition
from streamer.domain.weights import Indexes, Weights


def solve_correlation(graph: Graph, components: Sequence[Part]) -> list[Part]:
    """The default `Solver`: optimal up to `EXHAUSTIVE_LIMIT` nodes, a local optimum beyond."""
    return solve_contested(graph, components, partition)


def solve_contested(
    graph: Graph, components: Sequence[Part], labels: Callable[[Weights, Weights], Indexes]
) -> list[Part]:
    """Keep each clique whole, and label the others from their weights and sizes."""
    parts = []
    contested = []
    for nodes in components:
        if len(nodes) == 1 or graph.is_clique(nodes):
            parts.append(nodes)
        else:
            contested.append(nodes)
    for nodes, weights in zip(contested, graph.matrices(contested), strict=True):
        parts += parts_of(nodes, labels(weights, np.array(list(map(graph.size, nodes)))))
    return parts
