"""What keeps two sets of nodes apart for certain, without comparing their pairs.

Such pairs also have the weight `APART`, but a large cluster's sample may miss the one that does.
"""

from collections.abc import Iterable

from streamer.clustering.graph import Graph
from streamer.clustering.marks import is_marked
from streamer.domain.weights import Node


class Bars:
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
        if marked := list(filter(is_marked, nodes)):
            self._sides.update(side for mark in self._graph.marks(marked) for side in mark.sides)
        identities = self._graph.identities(nodes)
        self._sources.update(one.source for one in identities if one.source)
        self._keys.update(one.key for one in identities if one.key)

    def exclude(self, other: "Bars") -> bool:
        return (
            any(-side in other._sides for side in self._sides)
            or not self._sources.isdisjoint(other._sources)
            or bool(self._keys and other._keys and len(self._keys | other._keys) > 1)
        )
