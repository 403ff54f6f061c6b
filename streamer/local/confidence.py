"""How sure each record's place is.

A record's *confidence* is its mean match probability with the rest of its cluster. For a record
alone, it is one minus that of its best match elsewhere, which is 1 if it has no edge.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from streamer.domain.errors import ConflictError
from streamer.domain.records import Record, RecordId
from streamer.domain.weights import CERTAIN, EVEN, Node
from streamer.stages import tables
from streamer.stages.reader import Reader
from streamer.stages.scorer import Scorer
from streamer.stages.store import Store
from streamer.stages.vertex import Vertex

_RECORDS_PER_PAGE = 5000
# In a large cluster, each distinct record is compared with this many others on either side.
_STRIDES = 4
# A pair in one cluster is doubtful below this weight.
_SURE = CERTAIN * 9 // 10
_MOST_DOUBTS = 2000

_Pair = tuple[Node, Node]


class Placed(NamedTuple):
    record: Record
    cluster: str
    confidence: float


class Doubt(NamedTuple):
    """A weak match within a cluster, or a likely match that was kept apart."""

    one: RecordId
    other: RecordId
    probability: float


class Placements:
    """Every live record, a cluster at a time. With `find_doubts`, `doubts` is ready afterwards."""

    def __init__(self, store: Store, scorer: Scorer, find_doubts: bool = False) -> None:
        self._store = store
        self._reader = Reader(store)
        self._scorer = scorer
        self._find_doubts = find_doubts
        self._examples: dict[Node, RecordId] = {}
        # By pair of clusters: the weakest pair within one, or the strongest between two.
        self._doubts: dict[tuple[str, str], tuple[int, Node, Node]] = {}

    def __iter__(self) -> Iterator[list[Placed]]:
        page: dict[str, list[RecordId]] = {}
        size = 0
        for cluster, members in self._reader.clusters():
            page[cluster] = members
            if (size := size + len(members)) >= _RECORDS_PER_PAGE:
                yield from self._placed(page)
                page, size = {}, 0
        yield from self._placed(page)

    def doubts(self) -> list[Doubt]:
        """The most doubtful first."""
        known = self._examples
        pairs = [pair for pair in self._doubts.values() if pair[1] in known and pair[2] in known]
        closest = heapq.nsmallest(_MOST_DOUBTS, pairs, key=lambda pair: abs(pair[0] - EVEN))
        return [Doubt(known[a], known[b], round(weight / CERTAIN, 3)) for weight, a, b in closest]

    def _placed(self, page: Mapping[str, list[RecordId]]) -> Iterator[list[Placed]]:
        stored = iter(self._reader.stored([id for members in page.values() for id in members]))
        clusters = {
            cluster: [
                (Record(id, row.fields), row.node)
                for id, row in zip(members, stored, strict=False)
                if row.fields is not None and row.node
            ]
            for cluster, members in page.items()
        }
        copies = {c: Counter(node for _, node in members) for c, members in clusters.items()}
        vertices = self._vertices([node for nodes in copies.values() for node in nodes])
        pairs = {cluster: _pairs(sorted(nodes)) for cluster, nodes in copies.items()}
        weights = self._weights([pair for some in pairs.values() for pair in some], vertices)
        for cluster, members in clusters.items():
            inside = {pair: weights[pair] for pair in pairs[cluster] if pair in weights}
            confidence = _confidence(copies[cluster], inside, vertices)
            if self._find_doubts:
                self._examples.update((node, record.id) for record, node in reversed(members))
                self._note_doubts(cluster, copies[cluster], inside, vertices)
            if members:
                yield [Placed(record, cluster, confidence[node]) for record, node in members]

    def _vertices(self, nodes: list[Node]) -> dict[Node, Vertex]:
        rows = self._store.get(tables.VERTICES, nodes)
        return {node: Vertex.unpack(row) for node, row in zip(nodes, rows, strict=True) if row}

    def _weights(self, pairs: list[_Pair], vertices: Mapping[Node, Vertex]) -> dict[_Pair, int]:
        """Edges are stored. The other pairs are scored."""
        weights = {
            (a, b): edge[0]
            for a, b in pairs
            if a in vertices and (edge := vertices[a].edges.get(b))
        }
        if unknown := [pair for pair in pairs if pair not in weights]:
            places: dict[Node, int] = {}
            ends = np.array([[places.setdefault(n, len(places)) for n in p] for p in unknown])
            # While a service runs, a record may go in mid-read. Its page then rests on edges alone.
            with suppress(ConflictError):
                scored = self._scorer.score(list(places), ends[:, 0], ends[:, 1])
                weights.update(zip(unknown, np.maximum(scored, 0).tolist(), strict=True))
        return weights

    def _note_doubts(
        self,
        cluster: str,
        nodes: Mapping[Node, int],
        inside: Mapping[_Pair, int],
        vertices: Mapping[Node, Vertex],
    ) -> None:
        weakest = min(((weight, *pair) for pair, weight in inside.items()), default=None)
        if weakest and weakest[0] < _SURE:
            self._doubts[cluster, cluster] = weakest
        outside = [
            (edge[0], node, other)
            for node in nodes.keys() & vertices.keys()
            for other, edge in vertices[node].edges.items()
            if other not in nodes
        ]
        others = self._vertices([other for _, _, other in outside]) if outside else {}
        for pair in sorted(outside):
            if pair[2] in others and cluster < (home := f"c{others[pair[2]].cluster}"):
                self._doubts[cluster, home] = pair


def _pairs(nodes: Sequence[Node]) -> list[_Pair]:
    count = len(nodes)
    if count <= 2 * _STRIDES + 1:
        return list(combinations(nodes, 2))
    return [(nodes[i - step], nodes[i]) for i in range(count) for step in range(1, _STRIDES + 1)]


def _confidence(
    copies: Mapping[Node, int], inside: Mapping[_Pair, int], vertices: Mapping[Node, Vertex]
) -> dict[Node, float]:
    # Exact copies are certain matches.
    counts = {node: count - 1 for node, count in copies.items()}
    totals = {node: count * CERTAIN for node, count in counts.items()}
    for (a, b), weight in inside.items():
        for node, other in ((a, b), (b, a)):
            counts[node] += copies[other]
            totals[node] += copies[other] * weight
    for node in copies:
        if not counts[node]:
            edges = vertices[node].edges.values() if node in vertices else ()
            counts[node], totals[node] = 1, CERTAIN - max((edge[0] for edge in edges), default=0)
    return {node: round(totals[node] / counts[node] / CERTAIN, 3) for node in copies}
