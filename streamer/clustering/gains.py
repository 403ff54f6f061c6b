"""What rearranging working clusters would gain under the correlation objective."""

from collections.abc import Iterable, Sequence
from operator import mul

from streamer.clustering.graph import Graph, Pair
from streamer.clustering.working import WorkingCluster
from streamer.domain.weights import APART, CERTAIN, Node

_FORBIDDEN = -(2**100)


class Gains:
    """Exact for clusters no larger than their sample, and an estimate beyond."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._pairs: dict[Node, dict[Node, int]] = {}

    def of_merging(self, one: WorkingCluster, other: WorkingCluster) -> int:
        """Positive when the average pair across the two clusters is a match."""
        if not one.sides(self._graph).isdisjoint(-side for side in other.sides(self._graph)):
            return _FORBIDDEN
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
                    gains[place] = _FORBIDDEN
        return gains

    def fetch(self, wanted: Iterable[tuple[Sequence[Node], WorkingCluster]]) -> None:
        """Score, in one call, each of some nodes against a cluster's sample."""
        missing: dict[Pair, None] = {}
        for nodes, cluster in wanted:
            sample = set(cluster.sample)
            for node in nodes:
                for other in sample.difference(self._row(node)):
                    missing[(node, other) if node < other else (other, node)] = None
        if missing:
            for (a, b), weight in zip(missing, self._graph.weights(list(missing)), strict=True):
                gain = _FORBIDDEN if weight == APART else 2 * weight - CERTAIN
                self._row(a)[b] = self._row(b)[a] = gain

    def _row(self, node: Node) -> dict[Node, int]:
        return self._pairs.get(node) or self._pairs.setdefault(node, {node: 0})

    def _pulls(
        self, nodes: Sequence[Node], home: WorkingCluster, cluster: WorkingCluster
    ) -> list[int]:
        """What each node of `home` gains by being in `cluster` rather than alone."""
        sample = cluster.sample
        sizes = [cluster.nodes[other] for other in sample]
        in_sample = sum(sizes)
        pulls = []
        for node in nodes:
            size = home.nodes[node]
            total = sum(map(mul, map(self._pairs[node].__getitem__, sample), sizes))
            others = cluster.records - (size if home is cluster else 0)
            sampled = in_sample - (size if home is cluster and node in sample else 0)
            pulls.append(size * total * others // sampled if sampled else 0)
        return pulls
