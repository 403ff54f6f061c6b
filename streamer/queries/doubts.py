"""The pairs that a person should look at first: weak matches, and likely ones kept apart."""

import heapq
from typing import NamedTuple

import numpy as np

from streamer.domain.records import RecordId
from streamer.domain.threshold import Threshold
from streamer.domain.weights import CERTAIN, EVEN, Node
from streamer.queries.confidence import Page, read_vertices
from streamer.state.store import Store

# A pair in one cluster is doubtful below this weight.
_SURE = CERTAIN * 9 // 10
_MOST_DOUBTS = 2000


class Doubt(NamedTuple):
    one: RecordId
    other: RecordId
    probability: float


class _Pair(NamedTuple):
    weight: int
    one: Node
    other: Node


class Doubts:
    def __init__(self, store: Store, threshold: Threshold) -> None:
        self._store = store
        self._threshold = threshold
        self._examples: dict[Node, str] = {}
        # By pair of clusters: the weakest pair within one, or the strongest between two.
        self._pairs: dict[tuple[str, str], _Pair] = {}

    def note(self, page: Page) -> None:
        homes: dict[Node, str] = {}
        for cluster, (lineage, nodes) in page.clusters.items():
            homes.update(dict.fromkeys(nodes, cluster))
            self._examples.update(zip(reversed(nodes), reversed(lineage.members), strict=True))
        rows = np.array([page.weights, page.left, page.right]).T[page.weights < _SURE].tolist()
        inside = [_Pair(weight, page.nodes[a], page.nodes[b]) for weight, a, b in rows]
        for pair in sorted(inside, reverse=True):
            cluster = homes[pair.one]
            self._pairs[cluster, cluster] = pair
        outside = sorted(
            _Pair(vertex.weight(other), node, other)
            for node, vertex in zip(page.nodes, page.vertices, strict=True)
            for other in vertex.neighbours()
            if homes.get(other) != homes[node]
        )
        others = read_vertices(self._store, [pair.other for pair in outside])
        for pair, vertex in zip(outside, others, strict=True):
            here = homes[pair.one]
            there = f"c{vertex.cluster}"
            if vertex.cluster and here < there:
                self._pairs[here, there] = pair

    def ranked(self) -> list[Doubt]:
        """The most doubtful first."""
        known = self._examples
        chance = self._threshold.probability
        pairs = [pair for pair in self._pairs.values() if pair.one in known and pair.other in known]
        closest = heapq.nsmallest(_MOST_DOUBTS, pairs, key=lambda pair: abs(pair.weight - EVEN))
        return [
            Doubt(RecordId.from_key(known[a]), RecordId.from_key(known[b]), round(chance(w), 3))
            for w, a, b in closest
        ]
