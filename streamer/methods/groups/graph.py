"""The similarity graph as v-cliques and their inverted index ("Robust Group Linkage", 4.2).

No pair is ever listed. A node may stand for several members that lie in the same v-cliques, and
then counts as that many wherever nodes are counted.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import TypeAlias

Nodes: TypeAlias = frozenset[int]


class CliqueGraph:
    def __init__(self, cliques: Sequence[Nodes], sizes: Mapping[int, int]) -> None:
        self.cliques = cliques
        self.sizes = sizes

    @classmethod
    def build(cls, holders: Iterable[Iterable[int]], sizes: Mapping[int, int]) -> "CliqueGraph":
        """From the holders of each value, less lone members and cliques that lie inside others."""
        kept: list[Nodes] = []
        within: dict[int, list[Nodes]] = {}
        for clique in sorted(set(map(frozenset, holders)), key=lambda c: (-len(c), sorted(c))):
            first = min(clique)
            if len(clique) == 1 and sizes[first] == 1:
                continue
            if not any(clique <= other for other in within.get(first, ())):
                kept.append(clique)
                for node in clique:
                    within.setdefault(node, []).append(clique)
        return cls(kept, sizes)

    @cached_property
    def index(self) -> dict[int, list[int]]:
        """Each node's v-cliques, by their places in `cliques`."""
        index: dict[int, list[int]] = {}
        for place, clique in enumerate(self.cliques):
            for node in clique:
                index.setdefault(node, []).append(place)
        return index

    @property
    def nodes(self) -> Nodes:
        return frozenset().union(*self.cliques)

    def count(self, nodes: Iterable[int]) -> int:
        return sum(map(self.sizes.__getitem__, nodes))

    def only(self, nodes: Set[int]) -> "CliqueGraph":
        """What is left of each v-clique stays, even inside another: pruning gives false cores."""
        return CliqueGraph(
            [left for clique in self.cliques if (left := clique & nodes)], self.sizes
        )

    def components(self) -> Iterator["CliqueGraph"]:
        seen: set[int] = set()
        for start in range(len(self.cliques)):
            if start in seen:
                continue
            seen.add(start)
            places = [start]
            for place in places:
                for node in self.cliques[place]:
                    fresh = [other for other in self.index[node] if other not in seen]
                    seen.update(fresh)
                    places += fresh
            yield CliqueGraph([self.cliques[place] for place in sorted(places)], self.sizes)
