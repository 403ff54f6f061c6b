"""What rearranging working clusters would gain under the correlation objective."""

from collections.abc import Iterable, Sequence
from operator import sub

from streamer.clustering.graph import Graph
from streamer.clustering.pair_gains import FORBIDDEN, Numbered, PairGains
from streamer.clustering.working import WorkingCluster
from streamer.domain.weights import Node


class Gains:
    """Exact for clusters no larger than their sample, and an estimate beyond."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._pairs = PairGains(graph.weights)

    def of_merging(self, one: WorkingCluster, other: WorkingCluster) -> int:
        """Positive when the average pair across the two clusters is a match."""
        ours = one.sides(self._graph)
        if ours and any(-side in ours for side in other.sides(self._graph)):
            return FORBIDDEN
        return sum(self._pairs.pulls(self._sample(one), self._sample(other), other.records))

    def of_moving(
        self, nodes: Sequence[Node], source: WorkingCluster, target: WorkingCluster
    ) -> list[int]:
        if not nodes:
            return []
        movers = self._pairs.numbered(nodes, source.nodes)
        here, there = self._sample(source), self._sample(target)
        self._pairs.fetch([(movers, here), (movers, there)])
        staying = self._pairs.pulls(movers, here, source.records, at_home=True)
        gains = list(map(sub, self._pairs.pulls(movers, there, target.records), staying))
        # A sample may miss the one node that a decision rules out.
        if taken := target.sides(self._graph):
            for place, mark in enumerate(self._graph.marks(nodes)):
                if any(-side in taken for side in mark.sides):
                    gains[place] = FORBIDDEN
        return gains

    def fetch(self, wanted: Iterable[tuple[WorkingCluster, WorkingCluster]]) -> None:
        """Score, in one call, the pairs across each two clusters' samples."""
        self._pairs.fetch((self._sample(one), self._sample(other)) for one, other in wanted)

    def _sample(self, cluster: WorkingCluster) -> Numbered:
        if cluster.numbered is None:
            cluster.numbered = self._pairs.numbered(cluster.sample, cluster.nodes)
        return cluster.numbered
