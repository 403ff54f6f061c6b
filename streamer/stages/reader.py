"""Questions about what a store holds."""

from collections.abc import Iterator, Sequence
from itertools import groupby, product
from operator import itemgetter

from streamer.domain.decisions import Ruling, sides_of
from streamer.domain.records import Record, RecordId
from streamer.stages.cluster.stage import ClusterState
from streamer.stages.match.decision_log import unpack_ruling
from streamer.stages.match.names_in_use import all_field_names, names_in
from streamer.stages.match.stage import MatchState
from streamer.state import tables
from streamer.state.store import Store
from streamer.state.tables import StoredCluster, StoredRecord
from streamer.state.vertex import Vertex

_RECORDS_PER_READ = 5000
# So that one detach from a huge cluster cannot outweigh every other label.
_LABELS_PER_SIDE = 20


class Reader:
    """Reads without locks. While changes are in flight, an answer may be a moment out of date."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def match_state(self) -> MatchState:
        return MatchState.of(self.store.head(tables.MATCH_LOG))

    def cluster_state(self) -> ClusterState:
        return ClusterState.of(self.store.head(tables.CLUSTER_LOG))

    def columns(self) -> list[str]:
        """Every field name that a live record has."""
        return all_field_names(self.store, self.match_state().columns)

    def sources(self) -> set[str]:
        """Those of the live records. "" stands for none."""
        if counted := set(names_in(self.store, tables.SOURCES)):
            return counted
        # A store of format 1 does not count them.
        return {RecordId.from_key(key).source for key in names_in(self.store, tables.RECORDS)}

    def stored(self, ids: Sequence[RecordId]) -> list[StoredRecord]:
        rows = self.store.get(tables.RECORDS, [id.key.encode() for id in ids])
        return list(map(StoredRecord.unpack, rows))

    def records(self, ids: Sequence[RecordId]) -> list[Record]:
        """Those of `ids` that are live."""
        found = zip(ids, self.stored(ids), strict=True)
        return [Record(id, stored.fields) for id, stored in found if stored.fields is not None]

    def clusters_of(self, ids: Sequence[RecordId]) -> list[str | None]:
        rows = self.store.get(tables.VERTICES, [s.node or b"" for s in self.stored(ids)])
        return [f"c{Vertex.unpack(row).cluster}" if row else None for row in rows]

    def members(self, cluster: str) -> list[RecordId]:
        """A cluster's members. Empty if the id is unknown or retired."""
        if not cluster.startswith("c"):
            return []
        (row,) = self.store.get(tables.CLUSTERS, [cluster[1:].encode()])
        return _members(StoredCluster.unpack(row)) if row else []

    def sizes(self, clusters: Sequence[str]) -> list[int]:
        """How many records each cluster has. 0 if it is retired."""
        distinct = list(dict.fromkeys(clusters))
        rows = self.store.get(tables.CLUSTERS, [cluster[1:].encode() for cluster in distinct])
        counts = (len(StoredCluster.unpack(row).nodes) if row else 0 for row in rows)
        by_cluster = dict(zip(distinct, counts, strict=True))
        return [by_cluster[cluster] for cluster in clusters]

    def successor(self, cluster: str) -> str | None:
        """The live cluster that an id leads to: itself, or what absorbed it. None if nothing."""
        key = cluster[1:].encode(errors="replace") if cluster.startswith("c") else b"0"
        seen = set()
        while key not in seen:
            seen.add(key)
            if self.store.get(tables.CLUSTERS, [key])[0]:
                return f"c{key.decode()}"
            key = self.store.get(tables.RETIRED, [key])[0] or key
        return None

    def rulings(self) -> list[Ruling]:
        """Every decision with what became of it, in the order that they were made."""
        rows = (unpack_ruling(row) for page in self.store.scan(tables.DECISIONS) for _, row in page)
        return [ruling for _, ruling in sorted(dict(rows).items())]

    def labelled_pairs(self) -> list[tuple[RecordId, RecordId, bool]]:
        """Pairs that active decisions call a match, or not, for training. Some may be absent."""
        pairs = {}
        for decision, status, _ in self.rulings():
            if status == "active":
                ones, others = (side[:_LABELS_PER_SIDE] for side in sides_of(decision))
                for a, b in product(ones, others):
                    pairs[min(a, b), max(a, b)] = decision.type == "link"
        return [(a, b, match) for (a, b), match in pairs.items()]

    def clusters(self) -> Iterator[tuple[str, list[RecordId]]]:
        """Every cluster with its members, oldest first."""
        return ((cluster, _members(stored)) for cluster, stored in self.stored_clusters())

    def stored_clusters(self) -> Iterator[tuple[str, StoredCluster]]:
        last = self.cluster_state().last_cluster
        for start in range(1, last + 1, _RECORDS_PER_READ):
            numbers = range(start, min(start + _RECORDS_PER_READ, last + 1))
            rows = self.store.get(tables.CLUSTERS, list(map(tables.number_key, numbers)))
            for number, row in zip(numbers, rows, strict=True):
                if row:
                    yield f"c{number}", StoredCluster.unpack(row)

    def contents(self) -> Iterator[tuple[str, list[Record]]]:
        """Every cluster with its live records."""
        for cluster, rows in groupby(self.assigned(), itemgetter(1)):
            yield cluster, [record for record, _ in rows]

    def assigned(self) -> Iterator[tuple[Record, str]]:
        """Every live record with its cluster, a cluster at a time."""
        page: dict[RecordId, str] = {}
        for cluster, members in self.clusters():
            page.update(dict.fromkeys(members, cluster))
            if len(page) >= _RECORDS_PER_READ:
                yield from ((record, page[record.id]) for record in self.records(list(page)))
                page = {}
        yield from ((record, page[record.id]) for record in self.records(list(page)))


def _members(stored: StoredCluster) -> list[RecordId]:
    return list(map(RecordId.from_key, stored.lineage.members))
