"""Lets this code score the nodes of an outdated store, whose profiles it must not read."""

from collections.abc import Sequence
from typing import Any

from streamer.domain.errors import ConflictError
from streamer.domain.records import Record, RecordId
from streamer.domain.weights import Node
from streamer.stages.match.decision_log import DecisionLog
from streamer.stages.match.placeholders import Placeholders
from streamer.stages.scorer import Scorer
from streamer.state import tables
from streamer.state.tables import StoredCluster, StoredRecord, number_key, pack, unpack_all
from streamer.state.vertex import Vertex


class RecleaningScorer(Scorer):
    """Makes each node's profile anew, from one of the records that share the node."""

    def _profiles(self, nodes: Sequence[Node]) -> Sequence[Any]:
        placeholders = Placeholders(self.matcher, DecisionLog(self._store).ignored().values())
        cleaned = self.matcher.clean(placeholders.without(self._holders(nodes)))
        return unpack_all(list(map(pack, cleaned)))

    def _holders(self, nodes: Sequence[Node]) -> list[Record]:
        vertices = filter(None, self._store.get(tables.VERTICES, nodes))
        clusters = {number_key(Vertex.unpack(row).cluster) for row in vertices}
        holder: dict[Node, str] = {}
        for row in filter(None, self._store.get(tables.CLUSTERS, list(clusters))):
            stored = StoredCluster.unpack(row)
            holder.update(zip(stored.nodes, stored.lineage.members, strict=True))
        keys = [holder.get(node, "") for node in nodes]
        rows = self._store.get(tables.RECORDS, [key.encode() for key in keys])
        records = []
        for key, stored_row in zip(keys, rows, strict=True):
            fields = StoredRecord.unpack(stored_row).fields
            if fields is None:
                raise ConflictError("a record was removed from the store while it was in use")
            records.append(Record(RecordId.from_key(key), fields))
        return records
