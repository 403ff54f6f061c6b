"""The records of the clusters that a job changed, from which groups and entities follow."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, TypeAlias

import msgpack

from streamer.domain.records import Record, RecordId
from streamer.fusion.sample import SAMPLE_SIZE
from streamer.stages import tables
from streamer.stages.jobs import Move
from streamer.stages.store import Store
from streamer.stages.stored_graph import StoredGraph

# None for a cluster that is retired.
Contents: TypeAlias = Mapping[int, Sequence[Record] | None]

_NO_ROW = tables.pack(tables.StoredRecord())
# Makes a named tuple without running Python.
_new = tuple.__new__


class LargeCluster(Sequence[Record]):
    """Live records that are read only when asked for, because an entity needs just a sample."""

    def __init__(self, keys: Sequence[str], read: Callable[[Sequence[str]], list[Record]]) -> None:
        self.keys, self.read = keys, read

    @cached_property
    def _records(self) -> list[Record]:
        return self.read(self.keys)

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __getitem__(self, index: Any) -> Any:
        return self._records[index]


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
    small = {c: keys for c, keys in members.items() if keys and len(keys) <= SAMPLE_SIZE}
    _fetch(store, rows, [key for keys in small.values() for key in keys])
    found: dict[int, Sequence[Record] | None] = {}
    for cluster, keys in members.items():
        if keys is None:
            found[cluster] = None
        elif len(keys) <= SAMPLE_SIZE:
            found[cluster] = _live(keys, rows)
        else:
            found[cluster] = LargeCluster(keys, partial(_read, store, rows))
    return found


def _read(store: Store, rows: dict[str, bytes | None], keys: Sequence[str]) -> list[Record]:
    _fetch(store, rows, keys)
    return _live(keys, rows)


def _fetch(store: Store, rows: dict[str, bytes | None], keys: Sequence[str]) -> None:
    unread = [key for key in keys if key not in rows]
    rows.update(zip(unread, store.get(tables.RECORDS, [k.encode() for k in unread]), strict=True))


def _live(keys: Sequence[str], rows: Mapping[str, bytes | None]) -> list[Record]:
    """A row is a `StoredRecord`, whose fields come first."""
    return [
        _new(
            Record, (RecordId.from_key(key) if key[0] == "[" else _new(RecordId, ("", key)), fields)
        )
        for key in keys
        if (fields := msgpack.unpackb(rows[key] or _NO_ROW)[0]) is not None
    ]
