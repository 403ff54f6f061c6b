"""Correlation clustering: "Incremental Record Linkage", section 2.3, equation 1.

A pair costs 1 - p inside a cluster and p across two. So putting it together *gains* 2p - 1, and
the least penalty is the most gain. Pairs that blocking never compared are scored too, since they
are unknown rather than mismatches.
"""

from collections.abc import Callable, Sequence

import numpy as np

from streamer.clustering.exhaustive import EXHAUSTIVE_LIMIT, best_partition
from streamer.clustering.graph import Graph, Part, parts_of
from streamer.clustering.local_search import good_partition
from streamer.domain.weights import APART, CERTAIN, Indexes, Weights


def solve_correlation(graph: Graph, components: Sequence[Part]) -> list[Part]:
    """The default `Solver`: optimal up to `EXHAUSTIVE_LIMIT` nodes, a local optimum beyond."""
    return solve_contested(graph, components, partition)


def solve_contested(
    graph: Graph, components: Sequence[Part], labels: Callable[[Weights, Weights], Indexes]
) -> list[Part]:
    """Keep each clique whole, and label the others from their weights and sizes."""
    parts, contested = [], []
    for nodes in components:
        if len(nodes) == 1 or graph.is_clique(nodes):
            parts.append(nodes)
        else:
            contested.append(nodes)
    for nodes, weights in zip(contested, graph.matrices(contested), strict=True):
        parts += parts_of(nodes, labels(weights, np.array(list(map(graph.size, nodes)))))
    return parts


def partition(weights: Weights, sizes: Weights) -> Indexes:
    """A cluster label for each row of a symmetric matrix. Ties go to earlier rows."""
    gains = (2 * weights - CERTAIN) * np.outer(sizes, sizes)
    np.fill_diagonal(gains, 0)
    if gains.min() >= 0:
        return np.zeros(len(gains), dtype=np.intp)
    apart = weights == APART
    if apart.any():
        # More than one of the two could lose by leaving, so no local optimum holds both.
        most = np.maximum(gains, 0).sum(axis=1)
        gains[apart] = -1 - np.minimum.outer(most, most)[apart]
    return best_partition(gains) if len(gains) <= EXHAUSTIVE_LIMIT else good_partition(gains)
