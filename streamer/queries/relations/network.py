"""All the relations of a data set, and the paths through them."""

import threading
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar
from weakref import WeakKeyDictionary

from streamer.queries.relations.candidates import neighbours
from streamer.queries.relations.findings import (
    Finding,
    likeliest_pairs,
    possible_match,
    shared_values,
)
from streamer.queries.relations.population import Population
from streamer.queries.relations.possible import Judge, Weighed
from streamer.queries.scratch import caught_up, retried
from streamer.stages.engine import Engine
from streamer.state import tables
from streamer.state.store import Store

# Of each kind, for one cluster.
MOST_RELATIONS = 25

_Pair = TypeVar("_Pair", Weighed, Finding)


@dataclass(frozen=True)
class Relation:
    """Two clusters that may be one (`possible-match`), or that have a rare value (`shared`).

    `probability` is that of their being one entity, and `fields` are those in which they agree.
    """

    cluster_a: str
    cluster_b: str
    kind: str
    probability: float
    fields: tuple[str, ...]
    reason: str


class Network:
    """`relations` has the possible matches, then the shared values, each likeliest first."""

    def __init__(self, engine: Engine) -> None:
        population = Population(engine)
        judge = Judge(population)
        likeliest = likeliest_pairs(population, judge.possible(*neighbours(population)))
        findings = [possible_match(judge, pair) for pair in _bounded(population, likeliest)]
        findings += _bounded(population, shared_values(population, judge))
        self.relations: list[Relation] = []
        self._by_cluster: dict[str, list[Relation]] = {}
        for one, other, kind, probability, fields, reason in findings:
            a, b = sorted(population.clusters(one, other), key=lambda id: int(id[1:]))
            relation = Relation(a, b, kind, probability, fields, reason)
            self.relations.append(relation)
            self._by_cluster.setdefault(a, []).append(relation)
            self._by_cluster.setdefault(b, []).append(replace(relation, cluster_a=b, cluster_b=a))

    def of(self, cluster: str) -> list[Relation]:
        """A cluster's relations, in which it is `cluster_a`."""
        return list(self._by_cluster.get(cluster, ()))

    def path(self, start: str, end: str) -> list[Relation] | None:
        """The fewest relations that lead from one cluster to another, or None if none do."""
        reached_by: dict[str, Relation | None] = {start: None}
        queue = deque([start])
        while queue and end not in reached_by:
            for relation in self.of(queue.popleft()):
                if relation.cluster_b not in reached_by:
                    reached_by[relation.cluster_b] = relation
                    queue.append(relation.cluster_b)
        if end not in reached_by:
            return None
        steps = []
        step = reached_by[end]
        while step:
            steps.append(step)
            step = reached_by[step.cluster_a]
        return steps[::-1]


def _bounded(population: Population, pairs: Sequence[_Pair]) -> list[_Pair]:
    """The likeliest first, for as long as both of a pair's clusters have room."""
    counts = Counter[str]()
    kept = []
    for pair in sorted(pairs, key=lambda pair: (-pair.probability, pair.one, pair.other)):
        ends = population.clusters(pair.one, pair.other)
        if all(counts[cluster] < MOST_RELATIONS for cluster in ends):
            counts.update(ends)
            kept.append(pair)
    return kept


# Each store's network, with the commits that it was made from.
_networks: WeakKeyDictionary[Store, tuple[object, Network]] = WeakKeyDictionary()
_making = threading.Lock()


def network_of(engine: Engine) -> Network:
    """Reads every record, unless the store is as it was at the last call."""
    store = engine.store
    with _making:
        heads = (store.head(tables.MATCH_LOG), store.head(tables.CLUSTER_LOG))
        if store not in _networks or _networks[store][0] != heads:
            _networks[store] = heads, retried(lambda: Network(caught_up(engine)))
        return _networks[store][1]
