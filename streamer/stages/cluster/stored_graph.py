"""The similarity graph in the store: read lazily, changed in memory, and written in one commit.

1. A node is named by its records' cleaned values, so an edit moves a record to another node. A node
   is *inserted* with its first record and *deleted* with its last, and its values never change.
2. An edge is kept at both of its ends. So deleting a node reads and rewrites its neighbours, and
   nothing else.
3. Vertices are edited in the cache, which holds all that a job has read until the next job begins.
   Those that changed are *dirty*, and are written back.
4. Records that people have linked, or that a rule joins, share a *must-link set*. The nodes of each
   set are stored too, since no edge need join them.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

from streamer.clustering.constraints import Constraint, is_constrained
from streamer.clustering.graph import Increment, Pair, Part
from streamer.domain.errors import ConflictError
from streamer.domain.weights import DIGEST_BYTES, NODE_BYTES, Identity, Node, Weights
from streamer.stages.cluster.matrices import Matrices
from streamer.stages.jobs import Edge, Move, moved_nodes
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.cache import Cache
from streamer.state.store import Store, Writes
from streamer.state.tables import StoredCluster, pack, unpack
from streamer.state.vertex import Vertex, apply_edges, edge_weights, is_clique, younger

# Edges cost the cache as much as one more vertex for so many of them, or of their bytes.
_EDGES_PER_ENTRY = 3
_STORED_BYTES_PER_ENTRY = 60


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
        self._dirty: set[Node] = set()
        self.deleted: dict[Node, Vertex] = {}
        # Nodes whose edges to older nodes have changed.
        self.relinked: set[Node] = set()
        # The live nodes of each must-link set that was read, and the sets whose nodes changed.
        self._links: dict[str, Part] = {}
        self._dirty_links: set[str] = set()

    def apply(self, moves: Sequence[Move], edges: Sequence[Edge], job: int) -> Increment:
        """Apply the moves and the edges of the job with this number."""
        increment = Increment()
        # A node's name ends with the number of the job that inserted it.
        new_suffix = job.to_bytes(NODE_BYTES - DIGEST_BYTES)
        growth = Counter(move.new for move in moves)
        growth.subtract(move.old for move in moves)
        moved = moved_nodes(moves)
        for node in moved:
            if node[DIGEST_BYTES:] == new_suffix and node not in increment.inserted:
                self.vertices[node] = Vertex()
                increment.inserted.add(node)
        ends = {*map(itemgetter(0), edges), *map(itemgetter(1), edges)}
        self.load([*moved, *ends])
        self._dirty |= ends
        for node in dict.fromkeys(moved):
            vertex = self.vertices[node]
            vertex.size += growth[node]
            self._dirty.add(node)
            if not vertex.size:
                self.deleted[node] = vertex
            elif node not in increment.inserted:
                increment.resized.add(node)
        self._apply_edges(edges, increment)
        self._unlink_deleted(increment)
        self._apply_links(increment)
        self.relinked |= increment.inserted
        return increment

    def _apply_edges(self, edges: Sequence[Edge], increment: Increment) -> None:
        self._cache.charge(2 * len(edges) // _EDGES_PER_ENTRY)
        increment.linked, increment.unlinked = apply_edges(self.vertices, edges, increment.inserted)
        self.relinked.update(younger(*pair) for pair in (*increment.linked, *increment.unlinked))

    def _unlink_deleted(self, increment: Increment) -> None:
        self.load(other for vertex in self.deleted.values() for other in vertex.neighbours())
        for node, vertex in self.deleted.items():
            increment.shrunk.add(vertex.cluster)
            for other in vertex.neighbours():
                if other not in self.deleted:
                    self.vertices[other].unlink(node)
                    increment.beside_deleted.add(other)
        self._dirty |= increment.beside_deleted

    def _apply_links(self, increment: Increment) -> None:
        constrained = list(filter(is_constrained, (*increment.inserted, *self.deleted)))
        toggled: dict[str, set[Node]] = {}
        for node, constraint in zip(constrained, self.constraints(constrained), strict=True):
            for name in constraint.must_links():
                toggled.setdefault(name, set()).add(node)
        for name, before in zip(toggled, self.must_link_sets(list(toggled)), strict=True):
            # An inserted node joins its set, and a deleted one leaves it.
            self._links[name] = sorted(toggled[name].symmetric_difference(before))
            increment.in_changed_sets.update(self._links[name])
        self._dirty_links.update(toggled)
        increment.resized |= increment.in_changed_sets - increment.inserted

    def must_link_sets(self, names: Sequence[str]) -> list[Part]:
        missing = [name for name in names if name not in self._links]
        if missing:
            rows = self._store.get(tables.LINKED, [name.encode() for name in missing])
            for name, row in zip(missing, rows, strict=True):
                self._links[name] = list(unpack(row)) if row else []
        return [self._links[name] for name in names]

    def constraints(self, nodes: Sequence[Node]) -> list[Constraint]:
        return self._scorer.constraints(nodes)

    def identities(self, nodes: Sequence[Node]) -> list[Identity]:
        identity = self._scorer.matcher.identity
        return list(map(identity, self._scorer.prepared(nodes))) if identity else []

    def load(self, nodes: Iterable[Node]) -> None:
        missing = self._cache.revive(nodes)
        if missing:
            rows = self._rows(tables.VERTICES, missing)
            self.vertices.update(zip(missing, map(Vertex.unpack, rows), strict=True))
            self._cache.charge(sum(map(len, rows)) // _STORED_BYTES_PER_ENTRY)

    def load_clusters(self, clusters: Iterable[int]) -> None:
        missing = [cluster for cluster in dict.fromkeys(clusters) if cluster not in self.clusters]
        if missing:
            rows = self._rows(tables.CLUSTERS, list(map(tables.number_key, missing)))
            self.clusters.update(zip(missing, map(StoredCluster.unpack, rows), strict=True))

    def _rows(self, table: str, keys: Sequence[bytes]) -> list[bytes]:
        rows = [row for row in self._store.get(table, keys) if row is not None]
        if len(rows) < len(keys):
            raise ConflictError("the graph changed in the store while it was being read")
        return rows

    def relabel(self, clusters: dict[Node, int]) -> None:
        self.load(clusters)
        for node, cluster in clusters.items():
            self.vertices[node].cluster = cluster
        self._dirty.update(clusters)

    def writes(self) -> Writes:
        """The rows that changed. A node's profile and constraint go when the node does."""
        return {
            tables.VERTICES: {
                node: None if node in self.deleted else self.vertices[node].pack()
                for node in self._dirty
            },
            tables.PROFILES: dict.fromkeys(self.deleted),
            tables.CONSTRAINTS: dict.fromkeys(filter(is_constrained, self.deleted)),
            tables.LINKED: {
                link.encode(): pack(self._links[link]) if self._links[link] else None
                for link in self._dirty_links
            },
        }

    def vertex(self, node: Node) -> Vertex:
        if node not in self.vertices:
            self.load([node])
        return self.vertices[node]

    def neighbours(self, node: Node) -> Collection[Node]:
        return self.vertex(node).neighbours()

    def is_clique(self, nodes: Part) -> bool:
        self.load(nodes)
        return is_clique(self.vertices, nodes)

    def size(self, node: Node) -> int:
        return self.vertex(node).size

    def cluster_of(self, node: Node) -> int:
        return self.vertex(node).cluster

    def nodes_of(self, cluster: int) -> dict[Node, int]:
        self.load_clusters([cluster])
        sizes = dict(Counter(self.clusters[cluster].nodes))
        for node in self._dirty.intersection(sizes):
            sizes[node] = self.vertices[node].size
            if not sizes[node]:
                del sizes[node]
        return sizes

    def weights(self, pairs: Sequence[Pair]) -> list[int]:
        weights, nodes, unscored = edge_weights(self.vertices, pairs)
        # Only edges are stored, so the other pairs are scored now.
        places, left, right = unscored
        weights[places] = self._scorer.score(nodes, left, right)
        listed: list[int] = weights.tolist()
        return listed

    def matrices(self, parts: Sequence[Part]) -> list[Weights]:
        self.load(chain.from_iterable(parts))
        return self._matrices(parts, self.vertices)

    def profiles(self, nodes: Sequence[Node]) -> list[Any]:
        return self._scorer.prepared(nodes)
