"""What rearranging working clusters would gain under the correlation objective."""

from collections.abc import Iterable, Sequence

from streamer.clustering.graph import Graph
from streamer.clustering.pair_gains import FORBIDDEN, PairGains
from streamer.clustering.working import WorkingCluster
from streamer.domain.weights import Node


class Gains:
    """Exact for clusters no larger than their sample, and an estimate beyond."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._pairs = PairGains(graph.weights)

    def of_merging(self, one: WorkingCluster, other: WorkingCluster) -> int:
        """Positive when the average pair across the two clusters is a match."""
        if not one.sides(self._graph).isdisjoint(-side for side in other.sides(self._graph)):
            return FORBIDDEN
        self.fetch([(one.sample, other)])
        return sum(self._pulls(one.sample, one, other))

    def of_moving(
        self, nodes: Sequence[Node], source: WorkingCluster, target: WorkingCluster
    ) -> list[int]:
        if not nodes:
            return []
        self.fetch([(nodes, source), (nodes, target)])
        staying, leaving = self._pulls(nodes, source, source), self._pulls(nodes, source, target)
        gains = [there - here for here, there in zip(staying, leaving, strict=True)]
        # A sample may miss the one node that a decision rules out.
        if taken := target.sides(self._graph):
            for place, mark in enumerate(self._graph.marks(nodes)):
                if any(-side in taken for side in mark.sides):
                    gains[place] = FORBIDDEN
        return gains

    def fetch(self, wanted: Iterable[tuple[Sequence[Node], WorkingCluster]]) -> None:
        """Score, in one call, each of some nodes against a cluster's sample."""
        self._pairs.fetch((nodes, cluster.sample) for nodes, cluster in wanted)

    def _pulls(
        self, nodes: Sequence[Node], home: WorkingCluster, cluster: WorkingCluster
    ) -> list[int]:
        """What each node of `home` gains by being in `cluster` rather than alone."""
        sample = cluster.sample
        sizes = [cluster.nodes[other] for other in sample]
        in_sample = sum(sizes)
        pulls = []
        for node, total in zip(nodes, self._pairs.totals(nodes, sample, sizes), strict=True):
            size = home.nodes[node]
            others = cluster.records - (size if home is cluster else 0)
            sampled = in_sample - (size if home is cluster and node in sample else 0)
            pulls.append(size * total * others // sampled if sampled else 0)
        return pulls
