"""Scores pairs of nodes, reading their profiles through a cache."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from streamer.domain.errors import ConflictError
from streamer.domain.weights import Indexes, Node, Weights
from streamer.stages.cache import Cache
from streamer.stages.matcher import Matching
from streamer.stages.store import Store
from streamer.stages.tables import PROFILES, unpack

_CACHED_PROFILES = 100_000
_PAIRS_PER_CALL = 200_000


class Scorer:
    """A node never changes, so a cached profile is never stale. Not for use by two threads."""

    def __init__(self, store: Store, matcher: Matching) -> None:
        self.matcher = matcher
        self._store = store
        self._cache: Cache[Node, Any] = Cache(_CACHED_PROFILES)

    def remember(self, node: Node, prepared: Any) -> None:
        self._cache.young[node] = prepared

    def prepared(self, nodes: Sequence[Node]) -> list[Any]:
        self._cache.age()
        if missing := self._cache.revive(list(nodes)):
            rows = [row for row in self._store.get(PROFILES, missing) if row is not None]
            if len(rows) < len(missing):
                raise ConflictError("a record was removed from the store while it was in use")
            profiles = self.matcher.prepare([unpack(row) for row in rows])
            self._cache.young.update(zip(missing, profiles, strict=True))
        return list(map(self._cache.young.__getitem__, nodes))

    def score(self, nodes: Sequence[Node], left: Indexes, right: Indexes) -> Weights:
        """The weight of each pair `nodes[left[i]]`, `nodes[right[i]]`."""
        weights = np.empty(len(left), dtype=np.int64)
        for start in range(0, len(left), _PAIRS_PER_CALL):
            chunk = slice(start, start + _PAIRS_PER_CALL)
            used = np.zeros(len(nodes), dtype=np.bool_)
            used[left[chunk]] = used[right[chunk]] = True
            rank = np.cumsum(used) - 1
            prepared = self.prepared([nodes[i] for i in np.flatnonzero(used).tolist()])
            weights[chunk] = self.matcher.score(prepared, rank[left[chunk]], rank[right[chunk]])
        return weights
