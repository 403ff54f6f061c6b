"""Cannot-link constraints between whole clusters, checked without comparing their pairs.

A pair that must stay apart also has the weight `APART`. But GREEDY judges a large cluster by a
sample, which may miss the one node that has such a pair. So each cluster keeps this summary too.
"""

from collections.abc import Iterable

from streamer.clustering.constraints import is_constrained
from streamer.clustering.graph import Graph
from streamer.domain.weights import Node

# A trusted key keeps records apart as a rule does, so it has a place among the rules' numbers.
_TRUSTED_KEY = -1


class CannotLinks:
    """Some nodes' sides of decisions, exclusive sources, trusted keys and values under rules."""

    def __init__(self, graph: Graph, nodes: Iterable[Node], *, learned: bool = True) -> None:
        """Without `learned`, a source is exclusive only if the config says so."""
        self._graph = graph
        self._learned = learned
        self._sides: set[int] = set()
        self._sources: set[str] = set()
        self._values: dict[int, set[int | str]] = {}
        self.add(nodes)

    def __bool__(self) -> bool:
        return bool(self._sides or self._sources or self._values)

    def add(self, nodes: Iterable[Node]) -> None:
        nodes = list(nodes)
        for constraint in self._graph.constraints(list(filter(is_constrained, nodes))):
            self._sides.update(constraint.sides)
            for rule, value in constraint.values:
                self._values.setdefault(rule, set()).add(value)
        for source, key, is_learned in self._graph.identities(nodes):
            if source and (self._learned or not is_learned):
                self._sources.add(source)
            if key:
                self._values.setdefault(_TRUSTED_KEY, set()).add(key)

    def update(self, other: "CannotLinks") -> None:
        self._sides |= other._sides
        self._sources |= other._sources
        for rule, values in other._values.items():
            self._values.setdefault(rule, set()).update(values)

    def exclude(self, other: "CannotLinks") -> bool:
        """Whether some node here may never share a cluster with some node there."""
        for rule, values in self._values.items():
            others = other._values.get(rule)
            if others and (len(values) > 1 or values != others):
                return True
        if not self._sources.isdisjoint(other._sources):
            return True
        return any(-side in other._sides for side in self._sides)
