"""The pairs that were compared, with their probabilities.

A store keeps only its edges. Near misses matter as much to whoever chooses a threshold, so the
candidates are found and scored again.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from streamer.domain.records import RecordId
from streamer.domain.weights import CERTAIN, Indexes, Node, Weights
from streamer.queries.witness import probability
from streamer.stages.engine import Engine
from streamer.stages.match.drafts import keys_of
from streamer.stages.match.postings import IndexUpdate
from streamer.stages.reader import Reader
from streamer.stages.scorer import in_chunks
from streamer.stores.memory import MemoryStore

# Near misses are worth seeing, and strangers that merely share a key are not.
LEAST_WEIGHT = CERTAIN // 100
# Every pair is listed among so many copies of a record, or so many distinct records of a cluster.
_IN_FULL = 20
_NODES_PER_READ = 10_000


class ScoredPair(NamedTuple):
    one: RecordId
    other: RecordId
    probability: float
    # One for each of `ScoredPairs.fields`.
    levels: Sequence[str]


class ScoredPairs:
    """The likeliest come first. Of an exact copy's pairs, only a bounded number are listed."""

    def __init__(self, engine: Engine) -> None:
        self._scorer = engine.scorer
        self._window = engine.setup.config.matching.window
        self._copies: dict[Node, list[RecordId]] = {}
        self._clusters: list[list[Node]] = []
        for _, (lineage, nodes) in Reader(engine.store).stored_clusters():
            for node, key in sorted(zip(nodes, lineage.members, strict=True)):
                self._copies.setdefault(node, []).append(RecordId.from_key(key))
            if len(nodes) > 1:
                self._clusters.append(sorted(set(nodes)))
        self._nodes = sorted(self._copies)
        self._places = {node: place for place, node in enumerate(self._nodes)}
        none = np.empty(0, dtype=np.intp)
        self.fields = list(self._scorer.matcher.levels([], none, none))
        self.has_sources = any(id.source for ids in self._copies.values() for id in ids)

    def __iter__(self) -> Iterator[ScoredPair]:
        left, right, weights = self._ranked()
        for chunk, nodes, ones, others in in_chunks(self._nodes, left, right):
            levels = self._scorer.matcher.levels(self._scorer.prepared(nodes), ones, others)
            rows = zip(
                ones.tolist(), others.tolist(), weights[chunk], *levels.values(), strict=True
            )
            for a, b, weight, *found in rows:
                for one, other in self._records(nodes[a], nodes[b]):
                    yield ScoredPair(one, other, probability(weight), found)

    def _ranked(self) -> tuple[Indexes, Indexes, Weights]:
        inside = self._within_clusters()
        pairs = np.union1d(self._candidates(), inside)
        left, right = np.divmod(pairs, max(len(self._nodes), 1))
        weights = np.empty(len(pairs), dtype=np.int64)
        for chunk, nodes, ones, others in in_chunks(self._nodes, left, right):
            weights[chunk] = self._scorer.matcher.score(self._scorer.prepared(nodes), ones, others)
        least = min(LEAST_WEIGHT, self._scorer.threshold.weight)
        listed = np.flatnonzero((weights >= least) | np.isin(pairs, inside))
        listed = listed[np.argsort(-weights[listed], kind="stable")]
        return left[listed], right[listed], weights[listed]

    def _candidates(self) -> Indexes:
        """Windows depend on content alone, so an index that is made afresh has the store's."""
        keys: dict[Node, bytes] = {}
        for start in range(0, len(self._nodes), _NODES_PER_READ):
            some = self._nodes[start : start + _NODES_PER_READ]
            keys.update(zip(some, keys_of(self._scorer, some), strict=True))
        index = IndexUpdate(MemoryStore(), self._window, lambda some: [keys[n] for n in some])
        index.apply(keys.items(), [])
        nodes, (left, right, _) = index.windows.candidates()
        places = np.array([self._places[node] for node in nodes], dtype=np.intp)
        return self._numbered(places[left], places[right])

    def _within_clusters(self) -> Indexes:
        pairs = [(node, node) for node, ids in self._copies.items() if len(ids) > 1]
        for nodes in self._clusters:
            pairs += combinations(nodes, 2) if len(nodes) <= _IN_FULL else ()
        places = np.array([self._places[node] for pair in pairs for node in pair], dtype=np.intp)
        return self._numbered(places[::2], places[1::2])

    def _numbered(self, left: Indexes, right: Indexes) -> Indexes:
        """One number for each pair, whichever way round it is given."""
        numbers: Indexes = np.minimum(left, right) * len(self._nodes) + np.maximum(left, right)
        return numbers

    def _records(self, a: Node, b: Node) -> Iterator[list[RecordId]]:
        ones = self._copies[a]
        others = self._copies[b]
        if a == b:
            yield from map(sorted, combinations(ones[:_IN_FULL], 2))
            yield from (sorted([ones[0], copy]) for copy in ones[_IN_FULL:])
        else:
            yield from map(sorted, product(ones[:_IN_FULL], others[:_IN_FULL]))
