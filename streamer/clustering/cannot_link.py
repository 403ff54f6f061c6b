"""Cannot-link constraints between whole clusters, checked without comparing their pairs.

A pair that must stay apart also has the weight `APART`. But GREEDY judges a large cluster by a
sample, which may miss the one node that has such a pair. So each cluster keeps this summary too.
"""

from collections.abc import Iterable

from streamer.clustering.constraints import is_constrained
from streamer.clustering.graph import Graph
from streamer.domain.weights import Node


class CannotLinks:
    """The sides that decisions put some nodes on, and their exclusive sources and trusted keys."""

    def __init__(self, graph: Graph, nodes: Iterable[Node]) -> None:
        self._graph = graph
        self._sides: set[int] = set()
        self._sources: set[str] = set()
        self._keys: set[str] = set()
        self.add(nodes)

    def __bool__(self) -> bool:
        return bool(self._sides or self._sources or self._keys)

    def add(self, nodes: Iterable[Node]) -> None:
        nodes = list(nodes)
        for constraint in self._graph.constraints(list(filter(is_constrained, nodes))):
            self._sides.update(constraint.sides)
        identities = self._graph.identities(nodes)
        self._sources.update(one.source for one in identities if one.source)
        self._keys.update(one.key for one in identities if one.key)

    def exclude(self, other: "CannotLinks") -> bool:
        """Whether some node here may never share a cluster with some node there."""
        return (
            any(-side in other._sides for side in self._sides)
            or not self._sources.isdisjoint(other._sources)
            or bool(self._keys and other._keys and len(self._keys | other._keys) > 1)
        )
