"""What rearranging working clusters would gain under the correlation objective."""

from collections.abc import Iterable, Sequence
from operator import sub

from streamer.clustering.cannot_link import CannotLinks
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
        gain = sum(self._pairs.pulls(self._sample(one), self._sample(other), other.records))
        small, large = (one, other) if len(one.nodes) < len(other.nodes) else (other, one)
        # A sample may miss the one node that forbids the merge.
        if (
            gain > 0
            and _is_sampled(large)
            and self._excludes(small.cannot_links(self._graph), large)
        ):
            return FORBIDDEN
        return gain

    def of_moving(
        self, nodes: Sequence[Node], source: WorkingCluster, target: WorkingCluster
    ) -> list[int]:
        if not nodes:
            return []
        movers = self._pairs.numbered(nodes, source.nodes)
        here = self._sample(source)
        there = self._sample(target)
        self._pairs.fetch([(movers, here), (movers, there)])
        staying = self._pairs.pulls(movers, here, source.records, at_home=True)
        gains = list(map(sub, self._pairs.pulls(movers, there, target.records), staying))
        if not _is_sampled(target):
            return gains
        for place, node in enumerate(nodes):
            if gains[place] > 0 and self._excludes(CannotLinks(self._graph, [node]), target):
                gains[place] = FORBIDDEN
        return gains

    def fetch(self, wanted: Iterable[tuple[WorkingCluster, WorkingCluster]]) -> None:
        """Score, in one call, the pairs across each two clusters' samples."""
        self._pairs.fetch((self._sample(one), self._sample(other)) for one, other in wanted)

    def _excludes(self, cannot_links: CannotLinks, cluster: WorkingCluster) -> bool:
        return bool(cannot_links) and cannot_links.exclude(cluster.cannot_links(self._graph))

    def _sample(self, cluster: WorkingCluster) -> Numbered:
        if cluster.numbered is None:
            cluster.numbered = self._pairs.numbered(cluster.sample, cluster.nodes)
        return cluster.numbered


def _is_sampled(cluster: WorkingCluster) -> bool:
    return len(cluster.nodes) > len(cluster.sample)
