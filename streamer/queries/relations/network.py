"""All the relations of a data set, and the paths through them."""

import threading
from collections.abc import Iterable
from dataclasses import replace
from weakref import WeakKeyDictionary

from streamer.domain.relations import Relation
from streamer.queries.scratch import caught_up, retried
from streamer.stages.engine import Engine
from streamer.stages.relate.stage import RelationStage
from streamer.stages.relate.stored import all_relations, relations_of
from streamer.state import tables
from streamer.state.store import Head, Store
from streamer.stores.memory import MemoryStore
from streamer.stores.overlay import OverlayStore


class Network:
    """Reads a store that has relations. Possible matches come first, each kind likeliest first."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[Relation]:
        return _ranked(all_relations(self._store))

    def of(self, cluster: str) -> list[Relation]:
        """A cluster's relations, in which it is `cluster_a`."""
        (held,) = relations_of(self._store, [cluster])
        return [_seen_from(cluster, relation) for relation in _ranked(held)]

    def path(self, start: str, end: str) -> list[Relation] | None:
        """The fewest relations that lead from one cluster to another, or None if none do."""
        reached_by: dict[str, Relation | None] = {start: None}
        frontier = [start]
        while frontier and end not in reached_by:
            steps = [
                _seen_from(cluster, relation)
                for cluster, held in zip(frontier, relations_of(self._store, frontier), strict=True)
                for relation in _ranked(held)
            ]
            frontier = []
            for relation in steps:
                if relation.cluster_b not in reached_by:
                    reached_by[relation.cluster_b] = relation
                    frontier.append(relation.cluster_b)
        if end not in reached_by:
            return None
        path = []
        step = reached_by[end]
        while step:
            path.append(step)
            step = reached_by[step.cluster_a]
        return path[::-1]


def _seen_from(cluster: str, relation: Relation) -> Relation:
    """The same relation, with one of its clusters as `cluster_a`."""
    if cluster == relation.cluster_a:
        return relation
    return replace(
        relation,
        cluster_a=relation.cluster_b,
        cluster_b=relation.cluster_a,
        sources_a=relation.sources_b,
        sources_b=relation.sources_a,
    )


def _ranked(relations: Iterable[Relation]) -> list[Relation]:
    return sorted(relations, key=lambda one: (one.kind, -one.probability, one.key))


# For each store that keeps no relations: the commits that they were last found at, and where.
_found: WeakKeyDictionary[Store, tuple[object, Network]] = WeakKeyDictionary()
_finding = threading.Lock()


def network_of(engine: Engine) -> Network:
    """Unless relations are enabled, this reads every record at the first call after a change."""
    store = engine.store
    if engine.setup.config.relations.enabled and not engine.setup.outdated:
        return Network(store)
    with _finding:
        heads = (store.head(tables.MATCH_LOG), store.head(tables.CLUSTER_LOG))
        if store not in _found or _found[store][0] != heads:
            _found[store] = heads, retried(lambda: _in_memory(caught_up(engine)))
        return _found[store][1]


def _in_memory(scratch: Engine) -> Network:
    layer = OverlayStore(scratch.store)
    for writes in RelationStage(layer, scratch.scorer, scratch.setup).fill():
        layer.commit(tables.CLUSTER_LOG, layer.head(tables.CLUSTER_LOG), b"", writes)
    # The index is dropped, and nothing is kept that refers to the store.
    kept = MemoryStore()
    rows = dict(row for page in layer.scan(tables.RELATIONS) for row in page)
    kept.commit(tables.CLUSTER_LOG, Head(), b"", {tables.RELATIONS: rows})
    return Network(kept)
