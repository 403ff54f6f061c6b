"""The records of the clusters that a job changed, from which groups and entities follow."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import msgpack

from streamer.domain.records import Record, RecordId
from streamer.methods.fusion.sample import FUSED_IN_FULL
from streamer.stages.cluster.stored_graph import StoredGraph
from streamer.stages.jobs import Move
from streamer.state import tables
from streamer.state.store import Store

# None for a cluster that is retired.
Contents: TypeAlias = Mapping[int, Sequence[Record] | None]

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
    return _Contents(store, members, {move.record: move.row for move in moves})


class _Contents(Mapping[int, Sequence[Record] | None]):
    """Unpacks a cluster when it is asked for, so its records are used while in the CPU's cache."""

    def __init__(
        self,
        store: Store,
        members: Mapping[int, Sequence[str] | None],
        rows: dict[str, bytes | None],
    ) -> None:
        self._store, self._members, self._rows = store, members, rows
        small = (keys for keys in members.values() if keys and len(keys) <= FUSED_IN_FULL)
        self._fetch(chain.from_iterable(small))

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[int]:
        return iter(self._members)

    def __getitem__(self, cluster: int) -> Sequence[Record] | None:
        if (keys := self._members[cluster]) is None:
            return None
        return self._live(keys) if len(keys) <= FUSED_IN_FULL else LargeCluster(keys, self._read)

    def _read(self, keys: Sequence[str]) -> list[Record]:
        self._fetch(keys)
        return self._live(keys)

    def _fetch(self, keys: Iterable[str]) -> None:
        rows = self._rows
        unread = [key for key in keys if key not in rows]
        found = self._store.get(tables.RECORDS, [key.encode() for key in unread])
        rows.update(zip(unread, found, strict=True))

    def _live(self, keys: Sequence[str]) -> list[Record]:
        records = []
        for key in keys:
            # A row is a `StoredRecord`, whose fields come first.
            if (row := self._rows[key]) and (fields := msgpack.unpackb(row)[0]) is not None:
                id = RecordId.from_key(key) if key[0] == "[" else _new(RecordId, ("", key))
                records.append(_new(Record, (id, fields)))
        return records
