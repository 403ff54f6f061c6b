"""Scores pairs of nodes, reading their profiles through a cache."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from streamer.clustering.constraints import (
    UNCONSTRAINED,
    Constraint,
    any_constrained,
    is_constrained,
)
from streamer.domain.errors import ConflictError
from streamer.domain.threshold import Threshold
from streamer.domain.weights import APART, Indexes, Node, Weights
from streamer.matching.protocol import Matching
from streamer.stages.rules import Rules
from streamer.state.cache import Cache
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.state.tables import CONSTRAINTS, PROFILES, unpack_all

CACHED_PROFILES = 60_000
_PAIRS_PER_CALL = 200_000


class Scorer:
    """A node never changes, so a cached profile is never stale. Not for use by two threads."""

    def __init__(
        self, store: Store, matcher: Matching, setup: Setup, cached: int = CACHED_PROFILES
    ) -> None:
        self.matcher = matcher
        self.threshold = Threshold(setup.config.matching.threshold)
        self.rules = Rules(setup.config, setup.model)
        self._store = store
        self._cache: Cache[Node, Any] = Cache(cached)
        self._constraints: Cache[Node, Constraint] = Cache(cached)

    def remember(self, node: Node, prepared: Any) -> None:
        self._cache.young[node] = prepared

    def prepared(self, nodes: Sequence[Node]) -> list[Any]:
        self._cache.age()
        if missing := self._cache.revive(nodes):
            profiles = self.matcher.prepare(self._profiles(missing))
            self._cache.young.update(zip(missing, profiles, strict=True))
        return list(map(self._cache.young.__getitem__, nodes))

    def constraints(self, nodes: Sequence[Node]) -> list[Constraint]:
        self._constraints.age()
        if missing := self._constraints.revive(filter(is_constrained, nodes)):
            constraints = (Constraint(*row) for row in self._read(CONSTRAINTS, missing))
            self._constraints.young.update(zip(missing, constraints, strict=True))
        return [self._constraints.young.get(node, UNCONSTRAINED) for node in nodes]

    def _profiles(self, nodes: Sequence[Node]) -> Sequence[Any]:
        return self._read(PROFILES, nodes)

    def _read(self, table: str, nodes: Sequence[Node]) -> Sequence[Any]:
        rows = list(filter(None, self._store.get(table, nodes)))
        if len(rows) < len(nodes):
            raise ConflictError("a record was removed from the store while it was in use")
        return unpack_all(rows)

    def score(self, nodes: Sequence[Node], left: Indexes, right: Indexes) -> Weights:
        """The graph's weight of each pair `nodes[left[i]]`, `nodes[right[i]]`, with constraints."""
        weights = np.empty(len(left), dtype=np.int64)
        for chunk, some, ones, others in in_chunks(nodes, left, right):
            scores = self.matcher.score(self.prepared(some), ones, others)
            weights[chunk] = self.threshold.shifted(scores)
            if any_constrained(some):
                constraints = self.constraints(some)
                weights[chunk.start + _opposed(constraints, ones, others)] = APART
                weights[chunk.start + _differing(constraints, ones, others)] = APART
        return weights


def in_chunks(
    nodes: Sequence[Node], left: Indexes, right: Indexes
) -> Iterator[tuple[slice, list[Node], Indexes, Indexes]]:
    """Each slice of the pairs, with only the nodes that it needs, and its pairs among those."""
    for start in range(0, len(left), _PAIRS_PER_CALL):
        chunk = slice(start, start + _PAIRS_PER_CALL)
        used = np.zeros(len(nodes), dtype=np.bool_)
        used[left[chunk]] = used[right[chunk]] = True
        rank = np.cumsum(used) - 1
        yield chunk, list(compress(nodes, used.tolist())), rank[left[chunk]], rank[right[chunk]]


def _opposed(constraints: Sequence[Constraint], left: Indexes, right: Indexes) -> Indexes:
    sided = np.array([bool(constraint.sides) for constraint in constraints])
    places = np.flatnonzero(sided[left] & sided[right])
    pairs = zip(left[places].tolist(), right[places].tolist(), strict=True)
    return places[
        np.array([constraints[a].opposes(constraints[b]) for a, b in pairs], dtype=np.bool_)
    ]


def _differing(constraints: Sequence[Constraint], left: Indexes, right: Indexes) -> Indexes:
    """The places of the pairs that a rule keeps apart."""
    values = [dict(constraint.values) for constraint in constraints]
    differ = np.zeros(len(left), dtype=np.bool_)
    for rule in set[int]().union(*values):
        digests = np.array([own.get(rule, 0) for own in values])
        ones = digests[left]
        others = digests[right]
        differ |= (ones != others) & (ones > 0) & (others > 0)
    return np.flatnonzero(differ)
