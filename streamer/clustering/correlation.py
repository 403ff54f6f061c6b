"""Correlation clustering: "Incremental Record Linkage", section 2.3, equation 1.

A pair costs 1 - p inside a cluster and p across two. So putting it together *gains* 2p - 1, and
the least penalty is the most gain. Pairs that blocking never compared are scored too, since they
are unknown rather than mismatches.
"""

from collections.abc import Sequence

import numpy as np

from streamer.clustering.exhaustive import EXHAUSTIVE_LIMIT, best_partition
from streamer.clustering.graph import Graph, Part
from streamer.clustering.local_search import good_partition
from streamer.domain.weights import APART, CERTAIN, Indexes, Weights


def solve_correlation(graph: Graph, components: Sequence[Part]) -> list[Part]:
    """The default `Solver`: optimal up to `EXHAUSTIVE_LIMIT` nodes, a local optimum beyond."""
    parts, contested = [], []
    for nodes in components:
        if len(nodes) == 1 or graph.is_clique(nodes):
            parts.append(nodes)
        else:
            contested.append(nodes)
    for nodes, weights in zip(contested, graph.matrices(contested), strict=True):
        labels = partition(weights, np.array([graph.size(node) for node in nodes]))
        by_label: dict[int, Part] = {}
        for node, label in zip(nodes, labels.tolist(), strict=True):
            by_label.setdefault(label, []).append(node)
        parts += by_label.values()
    return parts


def partition(weights: Weights, sizes: Weights) -> Indexes:
    """A cluster label for each row of a symmetric matrix. Ties go to earlier rows."""
    gains = (2 * weights - CERTAIN) * np.outer(sizes, sizes)
    np.fill_diagonal(gains, 0)
    if gains.min() >= 0:
        return np.zeros(len(gains), dtype=np.intp)
    apart = weights == APART
    if apart.any():
        # More than the constrained nodes could gain from all their other pairs.
        gains[apart] = -1 - np.maximum(gains[apart.any(axis=1)], 0).sum()
    return best_partition(gains) if len(gains) <= EXHAUSTIVE_LIMIT else good_partition(gains)


def penalty(weights: Weights, sizes: Weights, labels: Indexes) -> float:
    """Equation 1, counting each pair of records once."""
    together = labels[:, None] == labels[None, :]
    similarity = np.maximum(weights, 0)
    costs = np.where(together, CERTAIN - similarity, similarity) * np.outer(sizes, sizes)
    return int(np.triu(costs, 1).sum()) / CERTAIN
