"""The relations in a store. Each is kept at both of its clusters, the older as `cluster_a`."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

from streamer.domain.relations import Relation
from streamer.state.store import Store, Writes
from streamer.state.tables import RELATIONS, pack, unpack

# By `Relation.key`. None for a relation that has ended.
RelationChanges: TypeAlias = dict[str, Relation | None]


def relations_of(store: Store, clusters: Sequence[str]) -> list[list[Relation]]:
    return list(map(_unpack, store.get(RELATIONS, [cluster.encode() for cluster in clusters])))


def all_relations(store: Store) -> Iterator[Relation]:
    for page in store.scan(RELATIONS):
        for key, row in page:
            yield from (one for one in _unpack(row) if one.cluster_a == key.decode())


def replaced(
    store: Store, clusters: Collection[str], relations: Iterable[Relation]
) -> tuple[Writes, RelationChanges]:
    """Put `relations` in the place of all that these clusters have."""
    new = {one.key: one for one in relations}
    old = {one.key: one for held in relations_of(store, list(clusters)) for one in held}
    changes = {key: new.get(key) for key in sorted({*old, *new}) if old.get(key) != new.get(key)}
    by_cluster: dict[str, RelationChanges] = {}
    for key, change in changes.items():
        relation = change or old[key]
        for end in (relation.cluster_a, relation.cluster_b):
            by_cluster.setdefault(end, {})[key] = change
    rows = {}
    for end, held in zip(by_cluster, relations_of(store, list(by_cluster)), strict=True):
        merged = {one.key: one for one in held} | by_cluster[end]
        kept = [tuple(vars(one).values()) for _, one in sorted(merged.items()) if one]
        rows[end.encode()] = pack(kept) if kept else None
    return {RELATIONS: rows}, changes


def _unpack(row: bytes | None) -> list[Relation]:
    return [Relation(*values) for values in unpack(row)] if row else []
