"""A view of the graph in which nodes that people have linked are one node.

No algorithm can part what it sees as one, so links bind under all of them. A pair's weight is the
average over the records behind it, which leaves the correlation objective as it was.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import product
from typing import Any, Protocol

import numpy as np

from streamer.clustering.graph import Graph, Increment, Pair, Part
from streamer.clustering.marks import Mark, is_marked
from streamer.domain.weights import APART, CERTAIN, Node, Weights


class GraphWithLinks(Graph, Protocol):
    def linked(self, nodes: Sequence[Node]) -> list[Part]:
        """For each node, the live nodes that share its link, sorted. A node with none is alone."""


class LinkedGraph:
    """Fills `Graph`. The lowest of some linked nodes stands for them all."""

    def __init__(self, graph: GraphWithLinks) -> None:
        self._graph = graph
        self._groups: dict[Node, Part] = {}

    def contract(self, increment: Increment) -> Increment:
        inserted = self._heads(increment.inserted)
        self.load(inserted)
        grown = {node for node in inserted if self.cluster_of(node)}
        return Increment(
            inserted - grown,
            self._heads(increment.resized) | grown,
            self._heads(increment.bereaved),
            increment.shrunk,
            self._head_pairs(increment.linked),
            self._head_pairs(increment.unlinked),
        )

    def expand(self, parts: Sequence[Part], increment: Increment) -> list[Part]:
        """Parts of real nodes. A new node follows its link, even into an unnamed cluster."""
        named = {node for part in parts for node in part}
        unnamed = self._heads(increment.inserted) - named
        rests = [
            [node for node in self.nodes_of(cluster) if node not in named]
            for cluster in sorted(set(map(self.cluster_of, unnamed)))
        ]
        return [sorted(self._behind(part)) for part in (*parts, *rests)]

    def _find(self, nodes: Iterable[Node]) -> list[Node]:
        """Look up the groups of marked nodes, and return those of them that have company."""
        marked = list(filter(is_marked, nodes))
        if unknown := [node for node in marked if node not in self._groups]:
            for group in self._graph.linked(unknown):
                self._groups.update(dict.fromkeys(group, group))
        return [node for node in marked if len(self._groups[node]) > 1]

    def _group(self, node: Node) -> Part:
        if node not in self._groups:
            self._find([node])
        return self._groups.get(node) or [node]

    def _heads(self, nodes: Collection[Node]) -> set[Node]:
        linked = self._find(nodes)
        return set(nodes).difference(linked).union(self._groups[node][0] for node in linked)

    def _head_pairs(self, pairs: Sequence[Pair]) -> list[Pair]:
        heads = ((self._group(a)[0], self._group(b)[0]) for a, b in pairs)
        return [(a, b) for a, b in heads if a != b]

    def _behind(self, nodes: Iterable[Node]) -> list[Node]:
        nodes = list(nodes)
        return [n for node in nodes for n in self._group(node)] if self._find(nodes) else nodes

    def load(self, nodes: Iterable[Node]) -> None:
        self._graph.load(self._behind(nodes))

    def load_clusters(self, clusters: Iterable[int]) -> None:
        self._graph.load_clusters(clusters)

    def neighbours(self, node: Node) -> Collection[Node]:
        return self._heads(
            [other for inner in self._group(node) for other in self._graph.neighbours(inner)]
        ) - {node}

    def is_clique(self, nodes: Part) -> bool:
        # An edge to one of several linked nodes does not make their average a match.
        return not self._find(nodes) and self._graph.is_clique(nodes)

    def size(self, node: Node) -> int:
        return sum(map(self._graph.size, self._group(node)))

    def cluster_of(self, node: Node) -> int:
        return max(map(self._graph.cluster_of, self._group(node)))

    def nodes_of(self, cluster: int) -> dict[Node, int]:
        sizes = self._graph.nodes_of(cluster)
        heads = dict.fromkeys(self._groups[node][0] for node in self._find(sizes))
        self.load(heads)
        for node in self._behind(heads):
            sizes.pop(node, None)
        return sizes | {head: self.size(head) for head in heads}

    def marks(self, nodes: Sequence[Node]) -> list[Mark]:
        return self._graph.marks(nodes)

    def weights(self, pairs: Sequence[Pair]) -> list[int]:
        if not self._find({node for pair in pairs for node in pair}):
            return self._graph.weights(pairs)
        behind = [list(product(self._group(a), self._group(b))) for a, b in pairs]
        scored = iter(self._graph.weights([pair for inner in behind for pair in inner]))
        return [self._average(inner, [next(scored) for _ in inner]) for inner in behind]

    def _average(self, pairs: Sequence[Pair], weights: Sequence[int]) -> int:
        if len(weights) == 1 or APART in weights:
            return min(weights)
        counts = [self._graph.size(a) * self._graph.size(b) for a, b in pairs]
        return sum(w * count for w, count in zip(weights, counts, strict=True)) // sum(counts)

    def matrices(self, parts: Sequence[Part]) -> list[Weights]:
        matrices = self._graph.matrices([self._behind(part) for part in parts])
        return [
            matrix if len(matrix) == len(part) else self._contracted(part, matrix)
            for part, matrix in zip(parts, matrices, strict=True)
        ]

    def _contracted(self, part: Part, matrix: Weights) -> Weights:
        starts = np.cumsum([0, *(len(self._group(node)) for node in part[:-1])])
        sizes = np.array([self._graph.size(node) for node in self._behind(part)])
        counts = np.outer(sizes, sizes)
        total, count, apart = (
            np.add.reduceat(np.add.reduceat(values, starts), starts, axis=1)
            for values in (matrix * counts, counts, (matrix == APART).astype(np.int64))
        )
        weights: Weights = np.where(apart, APART, total // count)
        np.fill_diagonal(weights, CERTAIN)
        return weights

    def profiles(self, nodes: Sequence[Node]) -> list[Any]:
        return self._graph.profiles(nodes)
