"""A view of the graph in which nodes that people or rules have linked are one node.

No algorithm can part what it sees as one, so links bind under all of them.

A link also says that what matches one of its records matches the others. So the joint node has the
best weight of any of them, and two nodes that match different ones are *bridged*: they match each
other as well as the weaker of the two does. Without that, the model's old verdicts would outvote
the link's meaning, and tear its records out of their clusters instead of joining the clusters.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from streamer.clustering.cannot_link import CannotLinks
from streamer.clustering.constraints import Constraint, is_constrained
from streamer.clustering.graph import Increment, Pair, Part
from streamer.clustering.must_link import Closure, GraphWithLinks, closures, groups_of
from streamer.domain.weights import APART, CERTAIN, EVEN, Identity, Node, Weights

# A larger group is scored through so many of its nodes, and through the edges of the rest.
_SCORED_PER_GROUP = 12


class LinkedGraph:
    """Fills `Graph`. The lowest of some linked nodes, their *head*, represents them all."""

    def __init__(self, graph: GraphWithLinks) -> None:
        self._graph = graph
        self._groups: dict[Node, Part] = {}
        # Nodes that count as new, whatever cluster they were in.
        self._unplaced: set[Node] = set()
        # For each node and each link, the linked nodes that it has an edge to, with the weights.
        self._anchors: dict[Node, dict[Node, dict[Node, int]]] = {}
        self._best_edges: dict[Node, dict[Node, int]] = {}
        self._cannot_links: dict[Node, CannotLinks] = {}

    def contract(self, increment: Increment) -> Increment:
        """The increment as this view sees it: a new node that joins an old link only resizes it.

        Under rules, one node can join groups from several clusters, split a group, or bring a value
        that its group's cluster may not hold. So those groups are deleted and inserted again.
        """
        self._unplaced = self._regrouped(increment.in_changed_sets)
        withdrawn = self._unplaced - increment.inserted
        self._graph.load(withdrawn)
        beside = increment.beside_deleted.union(*map(self._graph.neighbours, withdrawn))
        inserted = self._representatives(increment.inserted | withdrawn)
        self.load(inserted)
        grown = {node for node in inserted if self.cluster_of(node)}
        new = inserted - grown
        return Increment(
            new,
            (self._representatives(increment.resized) | grown) - new,
            self._representatives(beside),
            increment.shrunk.union(map(self._graph.cluster_of, withdrawn)),
            self._representative_pairs(increment.linked),
            self._representative_pairs(increment.unlinked),
        )

    def _regrouped(self, changed: Collection[Node]) -> set[Node]:
        """The nodes of those closures of `changed` in which a rule has a say."""
        regrouped: set[Node] = set()
        for closure in self._load_groups(changed):
            if closure.ties or any(one.values for one in self._graph.constraints(closure.nodes)):
                regrouped.update(closure.nodes)
        return regrouped

    def _load_groups(self, nodes: Iterable[Node]) -> list[Closure]:
        found = closures(self._graph, nodes)
        for closure in found:
            for group in groups_of(self._graph, closure):
                self._groups.update(dict.fromkeys(group, group))
        return found

    def expand(self, parts: Sequence[Part], increment: Increment) -> list[Part]:
        """Parts of real nodes. A new node follows its link, even into an unnamed cluster."""
        named = {node for part in parts for node in part}
        unnamed = self._representatives(increment.inserted) - named
        rests = [
            [node for node in self.nodes_of(cluster) if node not in named]
            for cluster in sorted(set(map(self.cluster_of, unnamed)))
        ]
        return [sorted(self._expanded(part)) for part in (*parts, *rests)]

    def _linked_among(self, nodes: Iterable[Node]) -> list[Node]:
        """Those of `nodes` that are linked to another node. It loads their groups."""
        constrained = list(filter(is_constrained, nodes))
        unknown = [node for node in constrained if node not in self._groups]
        if unknown:
            self._load_groups(unknown)
        return [node for node in constrained if len(self._groups[node]) > 1]

    def group(self, node: Node) -> Part:
        """The nodes that are one with `node`, itself among them."""
        if node not in self._groups:
            self._linked_among([node])
        return self._groups.get(node) or [node]

    def _representatives(self, nodes: Collection[Node]) -> set[Node]:
        linked = self._linked_among(nodes)
        return set(nodes).difference(linked).union(self._groups[node][0] for node in linked)

    def _representative_pairs(self, pairs: Sequence[Pair]) -> list[Pair]:
        heads = ((self.group(a)[0], self.group(b)[0]) for a, b in pairs)
        return [(a, b) for a, b in heads if a != b]

    def _expanded(self, nodes: Iterable[Node]) -> list[Node]:
        nodes = list(nodes)
        return (
            [n for node in nodes for n in self.group(node)] if self._linked_among(nodes) else nodes
        )

    def load(self, nodes: Iterable[Node]) -> None:
        self._graph.load(self._expanded(nodes))

    def load_clusters(self, clusters: Iterable[int]) -> None:
        self._graph.load_clusters(clusters)

    def neighbours(self, node: Node) -> Collection[Node]:
        return self._representatives(
            [other for inner in self.group(node) for other in self._graph.neighbours(inner)]
        ) - {node}

    def is_clique(self, nodes: Part) -> bool:
        # An edge to one of several linked nodes leaves it open whether another must stay apart.
        return not self._linked_among(nodes) and self._graph.is_clique(nodes)

    def size(self, node: Node) -> int:
        return sum(map(self._graph.size, self.group(node)))

    def cluster_of(self, node: Node) -> int:
        if node in self._unplaced:
            return 0
        return max(map(self._graph.cluster_of, self.group(node)))

    def nodes_of(self, cluster: int) -> dict[Node, int]:
        sizes = self._graph.nodes_of(cluster)
        for node in self._unplaced.intersection(sizes):
            del sizes[node]
        heads = dict.fromkeys(self._groups[node][0] for node in self._linked_among(sizes))
        self.load(heads)
        for node in self._expanded(heads):
            sizes.pop(node, None)
        return sizes | {head: self.size(head) for head in heads}

    def constraints(self, nodes: Sequence[Node]) -> list[Constraint]:
        return self._graph.constraints(self._expanded(nodes))

    def identities(self, nodes: Sequence[Node]) -> list[Identity]:
        return self._graph.identities(self._expanded(nodes))

    def weights(self, pairs: Sequence[Pair]) -> list[int]:
        nodes = {node for pair in pairs for node in pair}
        if self._linked_among(nodes):
            behind = [list(product(self._scored(a), self._scored(b))) for a, b in pairs]
            scored = iter(self._graph.weights([pair for inner in behind for pair in inner]))
            each = ([next(scored) for _ in inner] for inner in behind)
            weights = [APART if APART in some else max(some) for some in each]
            weights = [self._in_full(a, b, w) for (a, b), w in zip(pairs, weights, strict=True)]
        else:
            weights = self._graph.weights(pairs)
        self._find_anchors(nodes)
        return [
            max(weight, self._bridge(a, b)) if self._anchors[a] and weight != APART else weight
            for (a, b), weight in zip(pairs, weights, strict=True)
        ]

    def _scored(self, node: Node) -> Part:
        return self.group(node)[:_SCORED_PER_GROUP]

    def _is_large(self, node: Node) -> bool:
        return len(self.group(node)) > _SCORED_PER_GROUP

    def _in_full(self, a: Node, b: Node, weight: int) -> int:
        """The weight of two groups' scored nodes, corrected for the nodes that were not scored."""
        if self._is_large(b):
            a, b = b, a
        if weight == APART or a == b or not self._is_large(a):
            return weight
        for head in {a, b} - self._cannot_links.keys():
            self._cannot_links[head] = CannotLinks(self, [head])
        if self._cannot_links[a].exclude(self._cannot_links[b]):
            return APART
        return max(weight, self._edges_of(a).get(b, 0))

    def _edges_of(self, head: Node) -> dict[Node, int]:
        """The weight of a group's best edge to each other head."""
        if head not in self._best_edges:
            group = self.group(head)
            inside = set(group)
            pairs = [(a, b) for a in group for b in self._graph.neighbours(a) if b not in inside]
            best = self._best_edges[head] = {}
            for (_, other), weight in zip(pairs, self._graph.weights(pairs), strict=True):
                other_head = self.group(other)[0]
                best[other_head] = max(weight, best.get(other_head, 0))
        return self._best_edges[head]

    def _find_anchors(self, nodes: Collection[Node]) -> None:
        unknown = [node for node in nodes if node not in self._anchors]
        self.load(unknown)
        for node in unknown:
            anchors = self._anchors[node] = {}
            for inner in self.group(node):
                linked = self._linked_among(self._graph.neighbours(inner))
                weights = self._graph.weights([(inner, other) for other in linked])
                for other, weight in zip(linked, weights, strict=True):
                    matched = anchors.setdefault(self._groups[other][0], {})
                    matched[other] = max(weight, matched.get(other, 0))

    def _bridge(self, a: Node, b: Node) -> int:
        """The weight that two nodes gain by matching different nodes of one link."""
        here = self._anchors[a]
        there = self._anchors[b]
        bridges = (
            min(max(here[head].values()), max(there[head].values()))
            for head in here.keys() & there.keys()
            if here[head].keys().isdisjoint(there[head])
        )
        return max(bridges, default=0)

    def matrices(self, parts: Sequence[Part]) -> list[Weights]:
        self.load(node for part in parts for node in part)
        scored = [[inner for node in part for inner in self._scored(node)] for part in parts]
        matrices = self._graph.matrices(scored)
        return [
            matrix if len(matrix) == len(part) else self._contracted(part, matrix)
            for part, matrix in zip(parts, matrices, strict=True)
        ]

    def _contracted(self, part: Part, matrix: Weights) -> Weights:
        """As `weights`, for a whole matrix: the best of each group's rows, with bridges added."""
        bounds = np.cumsum([0, *(len(self._scored(node)) for node in part)])
        starts = bounds[:-1]
        best = np.maximum.reduceat(matrix, starts, axis=1)
        weights: Weights = np.maximum.reduceat(best, starts)
        for start, end in pairwise(bounds):
            if end - start > 1:
                near = np.flatnonzero((best[start:end] > EVEN).any(axis=0))
                rows = best[start:end, near]
                block = np.ix_(near, near)
                strongest = rows.max(axis=0)
                share_one = (rows > EVEN).T @ (rows > EVEN)
                bridges = np.where(share_one, 0, np.minimum.outer(strongest, strongest))
                weights[block] = np.maximum(weights[block], bridges)
        worst = np.minimum.reduceat(np.minimum.reduceat(matrix, starts, axis=1), starts)
        weights[worst == APART] = APART
        for row in (row for row, head in enumerate(part) if self._is_large(head)):
            cells = zip(part, weights[row].tolist(), strict=True)
            weights[row] = weights[:, row] = [self._in_full(part[row], *cell) for cell in cells]
        np.fill_diagonal(weights, CERTAIN)
        return weights

    def profiles(self, nodes: Sequence[Node]) -> list[Any]:
        return self._graph.profiles(nodes)
