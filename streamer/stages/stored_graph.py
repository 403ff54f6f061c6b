"""The similarity graph in the store: read lazily, changed in memory, and written in one commit."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from streamer.clustering.graph import Increment, Pair, Part
from streamer.clustering.marks import Mark, is_marked
from streamer.domain.errors import ConflictError
from streamer.domain.weights import DIGEST_BYTES, Node, Weights
from streamer.stages import tables
from streamer.stages.cache import Cache
from streamer.stages.jobs import Edge, Move
from streamer.stages.matrices import Matrices
from streamer.stages.scorer import Scorer
from streamer.stages.store import Store
from streamer.stages.tables import StoredCluster, Vertex, unpack

_EDGES_PER_ENTRY = 2


class StoredGraph:
    """Fills `clustering.graph.Graph` for one batch. It edits the cached vertices in place."""

    def __init__(
        self, store: Store, scorer: Scorer, cache: Cache[Node, Vertex], matrices: Matrices
    ) -> None:
        self._store = store
        self._scorer = scorer
        self._cache = cache
        self._matrices = matrices
        self.vertices = cache.young
        self.clusters: dict[int, StoredCluster] = {}
        self.dirty: set[Node] = set()
        self.dead: dict[Node, Vertex] = {}
        # Nodes whose edges to older nodes have changed.
        self.relinked: set[Node] = set()
        # The live nodes of each link that was read, and the links whose nodes changed.
        self.links: dict[str, Part] = {}
        self.dirty_links: set[str] = set()

    def apply(self, moves: Sequence[Move], edges: Sequence[Edge], born: bytes) -> Increment:
        """Apply a job. `born` is the suffix of the nodes that it created."""
        increment = Increment()
        growth = Counter(move.new for move in moves)
        growth.subtract(move.old for move in moves)
        moved = [node for move in moves if move.old != move.new for node in move[1:3] if node]
        for node in moved:
            if node[DIGEST_BYTES:] == born and node not in increment.inserted:
                self.vertices[node] = Vertex(0, 0, {})
                increment.inserted.add(node)
        self.load([*moved, *(node for edge in edges for node in edge[:2])])
        for node in dict.fromkeys(moved):
            vertex = self.vertices[node]
            vertex.size += growth[node]
            self.dirty.add(node)
            if not vertex.size:
                self.dead[node] = vertex
            elif node not in increment.inserted:
                increment.resized.add(node)
        self._apply_edges(edges, increment)
        self._bury(increment)
        self._apply_links(increment)
        self.relinked |= increment.inserted
        return increment

    def _apply_edges(self, edges: Sequence[Edge], increment: Increment) -> None:
        vertices, inserted = self.vertices, increment.inserted
        self._cache.charge(2 * len(edges) // _EDGES_PER_ENTRY)
        for a, b, weight, support in edges:
            from_a, from_b = vertices[a].edges, vertices[b].edges
            self.dirty.update((a, b))
            if b in from_a:
                support += from_a[b][1]
            elif a not in inserted and b not in inserted:
                increment.linked.append((a, b))
                self.relinked.add(max(a, b, key=age_order))
            if support:
                from_a[b] = from_b[a] = (weight, support)
            else:
                del from_a[b], from_b[a]
                increment.unlinked.append((a, b))
                self.relinked.add(max(a, b, key=age_order))

    def _bury(self, increment: Increment) -> None:
        self.load(other for vertex in self.dead.values() for other in vertex.edges)
        for node, vertex in self.dead.items():
            increment.shrunk.add(vertex.cluster)
            for other in vertex.edges.keys() - self.dead.keys():
                del self.vertices[other].edges[node]
                increment.bereaved.add(other)
        self.dirty |= increment.bereaved

    def _apply_links(self, increment: Increment) -> None:
        marked = list(filter(is_marked, (*increment.inserted, *self.dead)))
        for node, link in zip(marked, self._load_links(marked), strict=True):
            if link:
                self.dirty_links.add(link)
                self.links[link] = sorted({node}.symmetric_difference(self.links[link]))
        for link in self.dirty_links:
            increment.resized.update(set(self.links[link]) - increment.inserted)

    def _load_links(self, nodes: Sequence[Node]) -> list[str]:
        links = [mark.link for mark in self.marks(nodes)]
        if missing := [link for link in dict.fromkeys(links) if link and link not in self.links]:
            rows = self._store.get(tables.LINKED, [link.encode() for link in missing])
            for link, row in zip(missing, rows, strict=True):
                self.links[link] = list(unpack(row)) if row else []
        return links

    def linked(self, nodes: Sequence[Node]) -> list[Part]:
        links = zip(nodes, self._load_links(nodes), strict=True)
        return [self.links[link] if link else [node] for node, link in links]

    def marks(self, nodes: Sequence[Node]) -> list[Mark]:
        return self._scorer.marks(nodes)

    def load(self, nodes: Iterable[Node]) -> None:
        if missing := self._cache.revive(list(nodes)):
            for node, row in zip(missing, self._rows(tables.VERTICES, missing), strict=True):
                vertex = self.vertices[node] = Vertex.unpack(row)
                self._cache.charge(len(vertex.edges) // _EDGES_PER_ENTRY)

    def load_clusters(self, clusters: Iterable[int]) -> None:
        if missing := [c for c in dict.fromkeys(clusters) if c not in self.clusters]:
            rows = self._rows(tables.CLUSTERS, list(map(tables.number_key, missing)))
            self.clusters.update(zip(missing, map(StoredCluster.unpack, rows), strict=True))

    def _rows(self, table: str, keys: Sequence[bytes]) -> list[bytes]:
        rows = [row for row in self._store.get(table, keys) if row is not None]
        if len(rows) < len(keys):
            raise ConflictError("the graph changed in the store while it was being read")
        return rows

    def vertex(self, node: Node) -> Vertex:
        if node not in self.vertices:
            self.load([node])
        return self.vertices[node]

    def neighbours(self, node: Node) -> Collection[Node]:
        return self.vertex(node).edges

    def is_clique(self, nodes: Part) -> bool:
        inside = set(nodes)
        return all(len(inside.difference(self.vertex(node).edges)) == 1 for node in nodes)

    def size(self, node: Node) -> int:
        return self.vertex(node).size

    def cluster_of(self, node: Node) -> int:
        return self.vertex(node).cluster

    def nodes_of(self, cluster: int) -> dict[Node, int]:
        self.load_clusters([cluster])
        sizes = dict(Counter(self.clusters[cluster].nodes))
        for node in self.dirty.intersection(sizes):
            sizes[node] = self.vertices[node].size
            if not sizes[node]:
                del sizes[node]
        return sizes

    def weights(self, pairs: Sequence[Pair]) -> list[int]:
        weights = [0] * len(pairs)
        numbers: dict[Node, int] = {}
        unknown = []
        for place, (a, b) in enumerate(pairs):
            if a in self.vertices and (edge := self.vertices[a].edges.get(b)):
                weights[place] = edge[0]
            else:
                one = numbers.setdefault(a, len(numbers))
                unknown.append((place, one, numbers.setdefault(b, len(numbers))))
        if unknown:
            places, left, right = np.array(unknown).T
            scored = self._scorer.score(list(numbers), left, right)
            for place, weight in zip(places.tolist(), scored.tolist(), strict=True):
                weights[place] = weight
        return weights

    def matrices(self, parts: Sequence[Part]) -> list[Weights]:
        self.load(node for part in parts for node in part)
        return self._matrices(parts, self.vertices)

    def profiles(self, nodes: Sequence[Node]) -> list[Any]:
        return self._scorer.prepared(nodes)


def age_order(node: Node) -> tuple[bytes, bytes]:
    """Sorts nodes from oldest to youngest."""
    return node[DIGEST_BYTES:], node
