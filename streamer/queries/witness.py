"""Sets stored records side by side as the matcher sees them."""

from collections.abc import Mapping, Sequence

import numpy as np

from streamer.clustering.constraints import is_constrained
from streamer.domain.decisions import Decision
from streamer.domain.errors import ConflictError
from streamer.domain.records import Record, RecordId
from streamer.domain.weights import CERTAIN, Node, Weights
from streamer.matching.matcher import Evidence
from streamer.queries.overshared import Overshared
from streamer.queries.scratch import graph_of
from streamer.stages.engine import Engine
from streamer.stages.match.decision_log import DecisionLog
from streamer.stages.match.placeholders import Placeholders
from streamer.stages.reader import Reader


class Witness:
    """Serves one question. A record that has gone since it was asked raises `ConflictError`."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.graph = graph_of(engine)
        self.decision_log = DecisionLog(engine.store)
        self._matcher = engine.scorer.matcher
        self._overshared = Overshared(engine.store, self._matcher)

    def stored(self, id: RecordId) -> tuple[Record, Node]:
        ((fields, _, node, *_),) = Reader(self.engine.store).stored([id])
        if fields is None or node is None:
            raise ConflictError("a record was deleted while it was being read")
        return Record(id, fields), node

    def members(self, cluster: int) -> dict[Node, list[RecordId]]:
        """A cluster's records by node, with the nodes in order."""
        self.graph.load_clusters([cluster])
        lineage, nodes = self.graph.clusters[cluster]
        members: dict[Node, list[RecordId]] = {}
        for node, key in sorted(zip(nodes, lineage.members, strict=True)):
            members.setdefault(node, []).append(RecordId.from_key(key))
        return members

    def evidence(self, a: Record, b: Record) -> Sequence[Evidence]:
        return self._overshared.evidence(a, b)

    def ignoring(self, records: Sequence[Record]) -> list[Decision]:
        """The decisions that rule on a value of these records."""
        return self.decision_log.decisions(
            id
            for id, value in (self.decision_log.ignored() | self.decision_log.counted()).items()
            if any(map(Placeholders(self._matcher, [value]).held_by, (r.fields for r in records)))
        )

    def deciding(self, members: Mapping[Node, Sequence[RecordId]]) -> list[Decision]:
        """The decisions that name any of a cluster's members."""
        keys = [id.key for node in filter(is_constrained, members) for id in members[node]]
        return self.decision_log.naming(keys)

    def weights(self, rows: Sequence[Node], columns: Sequence[Node]) -> Weights:
        """What the model alone makes of each row against each column."""
        left, right = np.indices((len(rows), len(columns))).reshape(2, -1)
        prepared = self.engine.scorer.prepared([*rows, *columns])
        return self._matcher.score(prepared, left, len(rows) + right).reshape(len(rows), -1)


def probability(weight: float) -> float:
    return max(float(weight), 0) / CERTAIN
