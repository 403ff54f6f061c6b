"""How sure each record's place is.

A record's *confidence* is its mean match probability with the rest of its cluster. For a record
alone, it is one minus that of its best match elsewhere, which is 1 if it has no edge.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate

import numpy as np

from streamer.domain.errors import ConflictError
from streamer.domain.weights import CERTAIN, Indexes, Node, Weights
from streamer.stages.reader import Reader
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.store import Store
from streamer.state.tables import StoredCluster
from streamer.state.vertex import Vertex

_RECORDS_PER_PAGE = 2000
# In a large cluster, each distinct record is compared with this many others on either side.
_STRIDES = 4
_UNKNOWN = -1


class Page:
    """Some clusters, with the weights of pairs within each, `nodes[left[i]]`, `nodes[right[i]]`."""

    def __init__(self, store: Store, scorer: Scorer, clusters: dict[str, StoredCluster]) -> None:
        self.clusters = clusters
        copies = [sorted(Counter(stored.nodes).items()) for stored in clusters.values()]
        self.nodes = [node for counted in copies for node, _ in counted]
        self._copies = np.array([count for counted in copies for _, count in counted])
        self.vertices = read_vertices(store, self.nodes)
        sizes = list(map(len, copies))
        spans = zip(accumulate(sizes, initial=0), sizes, strict=False)
        pairs = [start + _pairs(size) for start, size in spans if size > 1]
        self.left, self.right = np.concatenate([_pairs(1), *pairs], axis=1)
        self.weights = self._weights(scorer)

    def _weights(self, scorer: Scorer) -> Weights:
        """Edges are stored. The other pairs are scored."""
        ones = map(self.vertices.__getitem__, self.left.tolist())
        others = map(self.nodes.__getitem__, self.right.tolist())
        weights = np.fromiter(map(Vertex.weight, ones, others), np.int64, len(self.left))
        gaps = np.flatnonzero(weights == 0)
        weights[gaps] = _UNKNOWN
        # While a service runs, a record may go in mid-read. Its page then rests on edges alone.
        with suppress(ConflictError):
            weights[gaps] = scorer.score(self.nodes, self.left[gaps], self.right[gaps]).clip(0)
        known = weights != _UNKNOWN
        self.left, self.right = self.left[known], self.right[known]
        return weights.compress(known)

    def places(self) -> Iterator[tuple[str, str, float]]:
        """Each record's key, cluster and confidence."""
        # Exact copies are certain matches.
        counts = self._copies - 1.0
        totals = counts * CERTAIN
        for ends, others in ((self.left, self.right), (self.right, self.left)):
            counts += np.bincount(ends, self._copies[others], len(counts))
            totals += np.bincount(ends, self._copies[others] * self.weights, len(counts))
        for place in np.flatnonzero(counts == 0).tolist():
            vertex = self.vertices[place]
            best = max(map(vertex.weight, vertex.neighbours()), default=0)
            counts[place], totals[place] = 1, CERTAIN - best
        confidence = dict(zip(self.nodes, (totals / counts / CERTAIN).tolist(), strict=True))
        for cluster, (lineage, nodes) in self.clusters.items():
            for key, node in zip(lineage.members, nodes, strict=True):
                yield key, cluster, round(confidence[node], 3)


def pages(store: Store, scorer: Scorer) -> Iterator[Page]:
    """Every cluster, oldest first."""
    clusters: dict[str, StoredCluster] = {}
    size = 0
    for cluster, stored in Reader(store).stored_clusters():
        clusters[cluster] = stored
        if (size := size + len(stored.nodes)) >= _RECORDS_PER_PAGE:
            yield Page(store, scorer, clusters)
            clusters, size = {}, 0
    if clusters:
        yield Page(store, scorer, clusters)


def read_vertices(store: Store, nodes: Sequence[Node]) -> list[Vertex]:
    """A node that has gone has no edges and no cluster."""
    return [Vertex.unpack(row) if row else Vertex() for row in store.get(tables.VERTICES, nodes)]


@lru_cache(64)
def _pairs(count: int) -> Indexes:
    if count <= 2 * _STRIDES + 1:
        return np.array(np.triu_indices(count, 1))
    later = np.repeat(np.arange(count), _STRIDES)
    return np.array([(later - np.tile(np.arange(1, _STRIDES + 1), count)) % count, later])
