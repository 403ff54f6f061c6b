"""How sure each record's place is.

A record's *confidence* is the chance that it is well placed: rightly alone, or among mostly true
cluster-mates.

- In a cluster, its doubt is one minus its mean match probability with the rest, and more if it also
  matches a record outside.
- Alone, it is doubted for its nearest miss, and for a match that no key would have brought to it.
  That is likelier the more duplicates the data has, and the more of them the model expects to miss.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from typing import TypeAlias

import numpy as np

from streamer.domain.errors import ConflictError
from streamer.domain.threshold import Threshold
from streamer.domain.weights import CERTAIN, EVEN, Indexes, Node, Weights
from streamer.matching.fields.base import Floats
from streamer.matching.model import Model
from streamer.queries.near_misses import best_weights
from streamer.stages.reader import Reader
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.state.tables import StoredCluster
from streamer.state.vertex import Vertex

# Gives the confidence of nodes whose records are alone.
IfAlone: TypeAlias = Callable[[list[Node]], Floats]

DIGITS = 3
_RECORDS_PER_PAGE = 2000
# In a large cluster, each distinct record is compared with this many others on either side.
_STRIDES = 4
_UNKNOWN = -1
# Errors in a record's fields go together, so a near miss is nearer than its odds say. This power
# of them fits the labelled sets: see docs/accuracy.md.
_TEMPER = 0.6
# A certain match outside a record's cluster adds so many times its doubt.
_RIVAL_DOUBT = 2
# A weak member still has something that put it where it is.
_MOST_DOUBT = 0.6


class Page:
    """Some clusters, with the weights of pairs within each, `nodes[left[i]]`, `nodes[right[i]]`."""

    def __init__(
        self, store: Store, scorer: Scorer, clusters: dict[str, StoredCluster], if_alone: IfAlone
    ) -> None:
        self._scorer = scorer
        self._if_alone = if_alone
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
        counts = self._copies - 1.0
        # A threshold changes which pairs match, and not how likely they are to.
        unshifted = self._scorer.threshold.unshifted
        weights = unshifted(self.weights)
        totals = counts * unshifted(self._copies_weights())
        for ends, others in ((self.left, self.right), (self.right, self.left)):
            counts += np.bincount(ends, self._copies[others], len(counts))
            totals += np.bincount(ends, self._copies[others] * weights, len(counts))
        doubts = 1 - totals / counts.clip(1) / CERTAIN
        doubts *= 1 + _RIVAL_DOUBT * unshifted(self._best_outside()) / CERTAIN
        chances = 1 - doubts.clip(max=_MOST_DOUBT)
        alone = np.flatnonzero(counts == 0)
        chances[alone] = self._if_alone([self.nodes[place] for place in alone.tolist()])
        confidence = dict(zip(self.nodes, chances.tolist(), strict=True))
        for cluster, (lineage, nodes) in self.clusters.items():
            for key, node in zip(lineage.members, nodes, strict=True):
                yield key, cluster, round(confidence[node], DIGITS)

    def _copies_weights(self) -> Weights:
        """The weight of each node against a copy of itself. Equal common names may be two."""
        weights = np.full(len(self.nodes), CERTAIN)
        copied = np.flatnonzero(self._copies > 1)
        with suppress(ConflictError):
            weights[copied] = self._scorer.score(self.nodes, copied, copied).clip(EVEN)
        return weights

    def _best_outside(self) -> Weights:
        """The weight of each node's strongest edge to another cluster, or 0."""
        best = np.zeros(len(self.nodes), np.int64)
        places = {node: place for place, node in enumerate(self.nodes)}
        for stored in self.clusters.values():
            members = set(stored.nodes)
            for node in members:
                vertex = self.vertices[places[node]]
                if outside := set(vertex.neighbours()) - members:
                    best[places[node]] = max(map(vertex.weight, outside))
        return best


def chances_alone(nearest: Weights, threshold: Threshold, unseen: float) -> Floats:
    """The confidence of records that are alone, from the weight of each one's nearest miss."""
    best = threshold.unshifted(nearest)
    chances: Floats = 1 / (1 + (best / (CERTAIN + 1 - best)) ** _TEMPER + unseen)
    return chances


def unseen_odds(model: Model, records: int, clusters: int) -> float:
    """The odds that a record with no near miss has a match all the same."""
    return model.missed * (records - clusters) / max(clusters, 1)


def _from_postings(store: Store, scorer: Scorer) -> IfAlone:
    setup = Setup.stored(store)
    totals = Reader(store).cluster_state()
    unseen = unseen_odds(setup.model if setup else Model(), totals.records, totals.clusters)

    def if_alone(nodes: list[Node]) -> Floats:
        nearest = np.zeros(len(nodes), np.int64)
        with suppress(ConflictError):
            nearest = best_weights(store, scorer, nodes)
        return chances_alone(nearest, scorer.threshold, unseen)

    return if_alone


def pages(store: Store, scorer: Scorer, if_alone: IfAlone | None = None) -> Iterator[Page]:
    """Every cluster, oldest first."""
    if_alone = if_alone or _from_postings(store, scorer)
    clusters: dict[str, StoredCluster] = {}
    size = 0
    for cluster, stored in Reader(store).stored_clusters():
        clusters[cluster] = stored
        size += len(stored.nodes)
        if size >= _RECORDS_PER_PAGE:
            yield Page(store, scorer, clusters, if_alone)
            clusters = {}
            size = 0
    if clusters:
        yield Page(store, scorer, clusters, if_alone)


def read_vertices(store: Store, nodes: Sequence[Node]) -> list[Vertex]:
    """A node that has gone has no edges and no cluster."""
    return [Vertex.unpack(row) if row else Vertex() for row in store.get(tables.VERTICES, nodes)]


@lru_cache(64)
def _pairs(count: int) -> Indexes:
    if count <= 2 * _STRIDES + 1:
        return np.array(np.triu_indices(count, 1))
    later = np.repeat(np.arange(count), _STRIDES)
    return np.array([(later - np.tile(np.arange(1, _STRIDES + 1), count)) % count, later])
