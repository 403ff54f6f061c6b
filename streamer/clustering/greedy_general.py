"""GREEDY for any objective: "Incremental Record Linkage", section 4.1.

An objective such as the DB-index needs all of a component's weights, so components past
`exact_limit` are left to the correlation shortcut.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamer.clustering.cluster_sums import ClusterSums, Objective
from streamer.clustering.connected import Connected
from streamer.clustering.graph import Graph, Increment, Part, Reclustering, parts_of
from streamer.clustering.greedy import greedy_steps
from streamer.domain.weights import Indexes


@dataclass(frozen=True)
class GeneralGreedy:
    objective: Objective
    exact_limit: int

    def __call__(self, graph: Graph, increment: Increment) -> Reclustering:
        touched = set(increment.touched())

        def improved(graph: Graph, components: Sequence[Part]) -> list[Part]:
            parts = [nodes for nodes in components if len(nodes) == 1]
            several = [nodes for nodes in components if len(nodes) > 1]
            for nodes, weights in zip(several, graph.matrices(several), strict=True):
                # Each new node starts alone, under a negative label that no cluster has.
                labels = [graph.cluster_of(node) or -1 - row for row, node in enumerate(nodes)]
                sizes = np.array(list(map(graph.size, nodes)))
                sums = ClusterSums(weights, sizes, np.array(labels), self.objective)
                seeds = np.flatnonzero([node in touched for node in nodes])
                start = directly_connected(sums, seeds)
                deque(greedy_steps(GeneralOperators(sums), start), maxlen=0)
                parts += parts_of(nodes, sums.labels)
            return parts

        return Connected(improved, self.exact_limit)(graph, increment)


def directly_connected(sums: ClusterSums, seeds: Indexes) -> list[int]:
    return [
        *sums.labels[seeds].tolist(),
        *sums.labels[sums.edges[seeds].any(axis=0)].tolist(),
    ]


class GeneralOperators:
    """Takes the first improvement that it finds, as the paper does."""

    def __init__(self, sums: ClusterSums) -> None:
        self._sums = sums

    def prepare(self, clusters: Sequence[int]) -> None:
        """Every weight is at hand already."""

    def neighbours(self, cluster: int) -> list[int]:
        members = self._sums.members(cluster)
        return self._sums.beside(members) if len(members) else []

    def merge(self, cluster: int, neighbours: list[int]) -> list[int]:
        members = self._sums.members(cluster)
        for neighbour in neighbours:
            if self._sums.gain(members, neighbour):
                self._sums.move(members, neighbour)
                return [neighbour]
        return []

    def split(self, cluster: int) -> list[int]:
        part = self._sums.spare
        while self._move_one(cluster, part, anywhere=True):
            pass
        return [cluster, part] if len(self._sums.members(part)) else []

    def move(self, cluster: int, neighbours: list[int]) -> list[int]:
        for neighbour in neighbours:
            moved = False
            while self._move_one(cluster, neighbour) or self._move_one(neighbour, cluster):
                moved = True
            if moved:
                return [cluster, neighbour]
        return []

    def _move_one(self, source: int, target: int, anywhere: bool = False) -> bool:
        sums = self._sums
        nodes = sums.members(source)
        if len(nodes) < 2:
            return False
        if not anywhere:
            nodes = nodes[sums.edges[nodes][:, sums.labels == target].any(axis=1)]
        for node in nodes[:, None]:
            if sums.gain(node, target):
                sums.move(node, target)
                return True
        return False
