"""GREEDY for correlation clustering: "Incremental Record Linkage", sections 4.1 and 4.2.

It departs from the paper in three ways:

- Every step must strictly improve the objective. The printed move test can loop for ever.
- A large cluster is judged by a sample of its nodes, and only its sample and its recently touched
  nodes are tried for a move. So a change costs the same in a cluster of 50 and one of 50,000.
- Estimates from samples can contradict each other, so a node moves only a few times a run.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence, Set

from streamer.clustering.graph import Graph, Part
from streamer.clustering.working import WorkingCluster, WorkingClusters
from streamer.domain.weights import Node

_MOVES_PER_NODE = 8


def greedy(graph: Graph, seeds: Sequence[Node], settled: Set[Node] = frozenset()) -> list[Part]:
    """Improve the clusters around `seeds`, and return those that are new or changed.

    `settled` nodes have already been taken out of their old clusters.
    """
    return _Greedy(WorkingClusters(graph, settled)).run(seeds)


class _Greedy:
    def __init__(self, clusters: WorkingClusters) -> None:
        self._clusters = clusters
        self._queue: deque[WorkingCluster] = deque()
        self._queued: set[WorkingCluster] = set()
        self._moves: Counter[Node] = Counter()

    def run(self, seeds: Sequence[Node]) -> list[Part]:
        self._enqueue(self._clusters.directly_connected(seeds))
        while self._queue:
            self._clusters.prefetch(self._queue)
            for _ in range(len(self._queue)):
                cluster = self._queue.popleft()
                self._queued.discard(cluster)
                if cluster.nodes:
                    neighbours = self._clusters.neighbours(cluster)
                    self._enqueue(
                        self._merge(cluster, neighbours)
                        or self._split(cluster)
                        or self._move(cluster, neighbours)
                    )
        return self._clusters.changed()

    def _enqueue(self, clusters: Iterable[WorkingCluster]) -> None:
        for cluster in clusters:
            if cluster not in self._queued:
                self._queued.add(cluster)
                self._queue.append(cluster)

    def _merge(
        self, cluster: WorkingCluster, neighbours: list[WorkingCluster]
    ) -> list[WorkingCluster]:
        for neighbour in neighbours:
            if self._clusters.merge_gain(cluster, neighbour) > 0:
                return [self._clusters.merge(cluster, neighbour)]
        return []

    def _split(self, cluster: WorkingCluster) -> list[WorkingCluster]:
        if len(cluster.nodes) < 2:
            return []
        part = WorkingCluster({})
        while self._move_best(cluster, part):
            pass
        return [cluster, part] if part.nodes else []

    def _move(
        self, cluster: WorkingCluster, neighbours: list[WorkingCluster]
    ) -> list[WorkingCluster]:
        for neighbour in neighbours:
            moved = False
            while self._move_best(cluster, neighbour) or self._move_best(neighbour, cluster):
                moved = True
            if moved:
                return [cluster, neighbour]
        return []

    def _move_best(self, source: WorkingCluster, target: WorkingCluster) -> bool:
        """Move the node that gains most by it, if any does."""
        nodes = [
            node
            for node in self._clusters.movable(source, target)
            if self._moves[node] < _MOVES_PER_NODE
        ]
        staying, leaving = self._clusters.pulls(nodes, source), self._clusters.pulls(nodes, target)
        gains = [there - here for here, there in zip(staying, leaving, strict=True)]
        if max(gains, default=0) <= 0:
            return False
        node = nodes[gains.index(max(gains))]
        self._moves[node] += 1
        self._clusters.move(node, source, target)
        return True
