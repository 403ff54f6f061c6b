"""DB-index clustering: "Incremental Record Linkage", section 2.3, equation 2.

The index is not local, so solving each component on its own, as every incremental algorithm here
does, is not optimal for the whole graph. A singleton's distance to itself is 0. A lone cluster has
no index, so a step to or from one is judged by the correlation objective.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from streamer.clustering.cluster_sums import ClusterSums
from streamer.clustering.correlation import solve_contested
from streamer.clustering.graph import Graph, Part
from streamer.clustering.partition import partition
from streamer.domain.weights import CERTAIN, Indexes, Weights


@dataclass(frozen=True)
class DbIndex:
    """An `Objective`. The defaults are those of the paper's experiments."""

    alpha: float = 0.2
    beta: float = 0.1

    def __call__(self, records: Weights, sums: Weights) -> float | None:
        return float(self.separations(records, sums).mean()) if len(records) > 1 else None

    def separations(self, records: Weights, sums: Weights) -> NDArray[np.float64]:
        """M(C) for each cluster."""
        between = distances(records, sums)
        within = between.diagonal()
        measures = (within[:, None] + within + self.alpha) / (between + self.beta)
        np.fill_diagonal(measures, 0)
        worst: NDArray[np.float64] = measures.max(axis=1)
        return worst

    def solve(self, graph: Graph, components: Sequence[Part]) -> list[Part]:
        """A `Solver`, which climbs from the correlation clustering."""
        return solve_contested(graph, components, lambda w, s: self.climb(w, s, partition(w, s)))

    def climb(self, weights: Weights, sizes: Weights, labels: Indexes) -> Indexes:
        """Hill climbing: move nodes to where the index falls most, best first, until none can."""
        sums = ClusterSums(weights, sizes, labels, self)

        def best_move(node: Indexes) -> tuple[float, int]:
            targets = [*sums.beside(node), sums.spare]
            return max(((sums.gain(node, t), t) for t in targets), key=itemgetter(0))

        nodes = np.arange(len(sizes))[:, None]
        while (gains := np.array([best_move(node)[0] for node in nodes])).any():
            for node in nodes[np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)]]:
                gain, target = best_move(node)
                if gain:
                    sums.move(node, target)
        return sums.labels


def distances(records: Weights, sums: Weights) -> NDArray[np.float64]:
    """D(C, C') for each two clusters, with D(C) on the diagonal."""
    pairs = np.outer(records, records) - np.diag(records)
    return np.where(pairs, 1 - sums / (CERTAIN * np.maximum(pairs, 1)), 0.0)
