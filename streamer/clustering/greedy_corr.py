"""GREEDYCORR, the shortcut for correlation clustering: "Incremental Record Linkage", section 4.2.

It departs from the paper so that a change costs about the same in a cluster of 50 and of 50,000:

- A large cluster is judged by a sample of its nodes, and only its sample and its recently touched
  nodes are tried for a move.
- Estimates from samples can contradict each other, so a node moves only a few times a run.
- The largest neighbour is tried first, so a flood of new nodes gathers in one cluster.
"""

from collections import Counter, deque
from collections.abc import Sequence

from streamer.clustering.gains import Gains
from streamer.clustering.graph import Graph, Increment, Reclustering
from streamer.clustering.greedy import greedy_steps
from streamer.clustering.working import WorkingCluster, WorkingClusters
from streamer.domain.weights import Node

_MOVES_PER_NODE = 8
_NEIGHBOURS_PREFETCHED = 2


def greedy_corr(graph: Graph, increment: Increment) -> Reclustering:
    clusters = WorkingClusters(graph)
    improve(clusters, increment, increment.touched(), clusters.stored(sorted(increment.shrunk)))
    return Reclustering(clusters.changed())


def improve(
    clusters: WorkingClusters,
    increment: Increment,
    seeds: Sequence[Node],
    also: Sequence[WorkingCluster] = (),
) -> None:
    """Run GREEDY from the clusters of some touched nodes.

    A pair has its weight whether or not it is an edge. So a node that only lost an edge, or gained
    one within its cluster, is no more likely to move than the rest of that cluster.
    """
    home = clusters.graph.cluster_of
    crossing = (node for a, b in increment.linked if home(a) != home(b) for node in (a, b))
    stirred = increment.inserted.union(increment.resized, crossing)
    start = clusters.directly_connected([node for node in seeds if node in stirred])
    start += [*clusters.homes(seeds), *also]
    deque(greedy_steps(CorrelationOperators(clusters), start), maxlen=0)


class CorrelationOperators:
    def __init__(self, clusters: WorkingClusters) -> None:
        self._clusters = clusters
        self._gains = Gains(clusters.graph)
        self._moves: Counter[Node] = Counter()

    def prepare(self, clusters: Sequence[WorkingCluster]) -> None:
        self._clusters.graph.load(node for cluster in clusters for node in cluster.examined())
        wanted = []
        for cluster in clusters:
            wanted.append((cluster.examined(), cluster))
            nearest = self.neighbours(cluster)[:_NEIGHBOURS_PREFETCHED]
            wanted += [(cluster.sample, other) for other in nearest]
        self._gains.fetch(wanted)

    def neighbours(self, cluster: WorkingCluster) -> list[WorkingCluster]:
        return sorted(self._clusters.neighbours(cluster), key=lambda other: -other.records)

    def merge(
        self, cluster: WorkingCluster, neighbours: list[WorkingCluster]
    ) -> list[WorkingCluster]:
        for place, neighbour in enumerate(neighbours):
            if place == _NEIGHBOURS_PREFETCHED:
                self._gains.fetch((cluster.sample, other) for other in neighbours[place:])
            if self._gains.of_merging(cluster, neighbour) > 0:
                return [self._clusters.merge(cluster, neighbour)]
        return []

    def split(self, cluster: WorkingCluster) -> list[WorkingCluster]:
        part = WorkingCluster({})
        while self._move_best(cluster, part):
            pass
        return [cluster, part] if part.nodes else []

    def move(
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
        movable = self._clusters.movable(source, target)
        nodes = [node for node in movable if self._moves[node] < _MOVES_PER_NODE]
        gains = self._gains.of_moving(nodes, source, target)
        if max(gains, default=0) <= 0:
            return False
        node = nodes[gains.index(max(gains))]
        self._moves[node] += 1
        self._clusters.move(node, source, target)
        return True
