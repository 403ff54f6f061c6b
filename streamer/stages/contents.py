"""The records of the clusters that a job changed, from which groups and entities follow."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from streamer.domain.records import Record, RecordId
from streamer.stages import tables
from streamer.stages.jobs import Move
from streamer.stages.store import Store
from streamer.stages.stored_graph import StoredGraph
from streamer.stages.tables import StoredRecord

# None for a cluster that is retired.
Contents: TypeAlias = Mapping[int, Sequence[Record] | None]


def contents(
    store: Store,
    graph: StoredGraph,
    moves: Sequence[Move],
    settled: Mapping[int, Sequence[str] | None],
) -> Contents:
    """`settled` has the clusters whose members or nodes changed. Others had only a field edited.

    Matching may be ahead, so a member may be read as a later job left it. That job then changes
    the cluster again.
    """
    edited = [move.new for move in moves if move.new and move.old == move.new]
    graph.load(edited)
    others = [cluster for cluster in map(graph.cluster_of, edited) if cluster not in settled]
    graph.load_clusters(others)
    members = {**settled, **{c: graph.clusters[c].lineage.members for c in others}}
    rows: dict[str, bytes | None] = {move.record: move.row for move in moves}
    unread = [key for keys in members.values() for key in keys or () if key not in rows]
    rows.update(zip(unread, store.get(tables.RECORDS, [k.encode() for k in unread]), strict=True))
    return {c: None if keys is None else _live(keys, rows) for c, keys in members.items()}


def _live(keys: Sequence[str], rows: Mapping[str, bytes | None]) -> list[Record]:
    found = ((key, StoredRecord.unpack(rows[key]).fields) for key in keys)
    return [Record(RecordId.from_key(key), fields) for key, fields in found if fields is not None]
