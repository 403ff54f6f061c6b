"""GREEDYCORR, the shortcut for correlation clustering: "Incremental Record Linkage", section 4.2.

It departs from the paper so that a change costs about the same in a cluster of 50 and of 50,000:

- A large cluster is judged by a sample of its nodes, and only its sample and its recently touched
  nodes are tried for a move.
- Estimates from samples can contradict each other, so a node moves only a few times a run.
- The largest neighbour is tried first, so a flood of new nodes gathers in one cluster.
"""

from collections import Counter, deque
from collections.abc import Sequence
from operator import attrgetter

from streamer.clustering.gains import Gains
from streamer.clustering.graph import Graph, Increment, Reclustering
from streamer.clustering.greedy import greedy_steps
from streamer.clustering.working import WorkingCluster, WorkingClusters, unsettle
from streamer.domain.weights import Node

_MOVES_PER_NODE = 8
# A new node mostly joins one of its largest neighbours, so the rest are scored only if it does not.
_TRIED_BY_LONE_NODE = 8
_RECORDS = attrgetter("records")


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
    """Run GREEDY from the clusters of some touched nodes, and from those next to them."""
    start = clusters.directly_connected(_likely_to_move(clusters.graph, increment, seeds))
    _run(clusters, unsettle([*start, *clusters.homes(seeds), *also]))


def maintain(clusters: WorkingClusters, increment: Increment, seeds: Sequence[Node]) -> None:
    """A cheaper `improve`, for clusters that were at rest before the increment.

    What two clusters gain by a step depends on those two alone. So only those that changed are
    queued, and one that only grew is set against the neighbours of its new nodes. That misses one
    step: a node that a newcomer has loosened may prefer a cluster that the newcomer does not match.
    """
    graph = clusters.graph
    resized = increment.resized
    start = clusters.touch(_likely_to_move(graph, increment, seeds))
    reduced = [n for n in seeds if n in resized or graph.cluster_of(n) in increment.shrunk]
    _run(clusters, [*start, *unsettle(clusters.homes(reduced)), *clusters.unsettled_among(seeds)])


def _likely_to_move(graph: Graph, increment: Increment, seeds: Sequence[Node]) -> list[Node]:
    """The seeds that are more likely to move than the rest of their cluster.

    A pair has its weight whether or not it is an edge. So that is not true of a node that only lost
    an edge, or gained one within its cluster.
    """
    home = graph.cluster_of
    crossing = (node for a, b in increment.linked if home(a) != home(b) for node in (a, b))
    likely = increment.inserted.union(increment.resized, crossing)
    return [node for node in seeds if node in likely]


def _run(clusters: WorkingClusters, start: Sequence[WorkingCluster]) -> None:
    deque(greedy_steps(CorrelationOperators(clusters), start), maxlen=0)


class CorrelationOperators:
    def __init__(self, clusters: WorkingClusters) -> None:
        self._clusters = clusters
        self._gains = Gains(clusters.graph)
        self._moves: Counter[Node] = Counter()

    def prepare(self, clusters: Sequence[WorkingCluster]) -> None:
        self._clusters.around([node for cluster in clusters for node in cluster.may_move()])
        wanted = []
        for cluster in clusters:
            tried = _TRIED_BY_LONE_NODE if len(cluster.nodes) == 1 else None
            wanted += [(cluster, other) for other in (cluster, *self.neighbours(cluster)[:tried])]
        self._gains.fetch(wanted)

    def neighbours(self, cluster: WorkingCluster) -> list[WorkingCluster]:
        return sorted(self._clusters.neighbours(cluster), key=_RECORDS, reverse=True)

    def merge(
        self, cluster: WorkingCluster, neighbours: list[WorkingCluster]
    ) -> list[WorkingCluster]:
        for place, neighbour in enumerate(neighbours):
            if place == _TRIED_BY_LONE_NODE:
                self._gains.fetch((cluster, other) for other in neighbours[place:])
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
