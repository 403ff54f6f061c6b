"""The relation stage: changed clusters in, writes and changed relations out.

It commits nothing itself. Its writes join the cluster stage's commit.

1. A cluster is known by a sample of its nodes, and is indexed under their keys and values.
2. Two clusters can be related only if `index.py` makes them neighbours. So a record has a bounded
   number of relations, and a change a bounded cost.
3. Every cluster that a change may bear on has all its relations found afresh. That is why they
   depend on no history.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, product

import numpy as np

from streamer.domain.records import RecordId
from streamer.domain.relations import Relation
from streamer.domain.weights import Node
from streamer.stages.levels import chunks
from streamer.stages.relate.findings import (
    Finding,
    likeliest_pairs,
    possible_matches,
    shared_values,
)
from streamer.stages.relate.index import TokenIndex, is_value, key_token, value_token
from streamer.stages.relate.keys import WideKeys
from streamer.stages.relate.population import Population, Specimen
from streamer.stages.relate.possible import Judge
from streamer.stages.relate.shared import Holding, Holdings, shares
from streamer.stages.relate.stored import RelationChanges, replaced
from streamer.stages.scorer import Scorer
from streamer.state.setup import Setup
from streamer.state.store import Store, Writes
from streamer.state.tables import CLUSTERS, StoredCluster, number_key

# Two clusters cost the product of their samples.
_SAMPLED_NODES = 32
# So that a relation fits in a message.
_MOST_SOURCES = 100


class RelationStage:
    def __init__(self, store: Store, scorer: Scorer, setup: Setup) -> None:
        self._store = store
        self._scorer = scorer
        self._dedupes = setup.config.matching.dedupe
        self._judge = Judge(setup, scorer.matcher)
        self._keys = WideKeys(scorer.matcher, self._judge.plain)
        self._holdings = Holdings(self._judge.plain.columns)

    def update(
        self, changed: Collection[int], rows: Mapping[bytes, bytes | None]
    ) -> tuple[Writes, RelationChanges]:
        """`rows` are those of the clusters table that are about to be committed."""
        index = TokenIndex(self._store)
        reached = index.change(self._tokens(changed, self._read(changed, rows)))
        common = index.common(reached)
        clusters = self._read({cluster for held in common.values() for cluster in held}, rows)
        population, places = self._population(clusters)
        findings = [
            *self._possible(population, places, clusters, common, reached),
            *self._shared(population, places, common, reached),
        ]
        relations = _relations(population, clusters, findings)
        writes, changes = replaced(self._store, [f"c{one}" for one in reached], relations)
        return {**writes, **index.writes()}, changes

    def fill(self) -> Iterator[Writes]:
        """Relate every cluster of a store that has no relations. Commit each step in turn."""
        numbers = sorted(int(key) for page in self._store.scan(CLUSTERS) for key, _ in page)
        for some in chunks(numbers):
            yield self.update(some, {})[0]

    def _read(
        self, clusters: Collection[int], rows: Mapping[bytes, bytes | None]
    ) -> dict[int, StoredCluster]:
        """Those of the clusters that are live."""
        keys = list(map(number_key, clusters))
        found = map(rows.get, keys, self._store.get(CLUSTERS, keys))
        each = zip(clusters, found, strict=True)
        return {cluster: StoredCluster.unpack(row) for cluster, row in each if row}

    def _population(
        self, clusters: Mapping[int, StoredCluster]
    ) -> tuple[Population, dict[int, range]]:
        """The clusters' samples, and the places of each."""
        specimens: list[Specimen] = []
        places = {}
        for cluster, (lineage, nodes) in clusters.items():
            # The least key speaks for the records of one node.
            keys: dict[Node, str] = dict(
                sorted(zip(nodes, lineage.members, strict=True), reverse=True)
            )
            sample = sorted(keys)[:_SAMPLED_NODES]
            places[cluster] = range(len(specimens), len(specimens) + len(sample))
            specimens += [Specimen(keys[node], node, cluster) for node in sample]
        return Population(self._store, self._scorer, self._judge.plain, specimens), places

    def _tokens(
        self, changed: Iterable[int], live: Mapping[int, StoredCluster]
    ) -> dict[int, set[bytes]]:
        population, _ = self._population(live)
        tokens: dict[int, set[bytes]] = {cluster: set() for cluster in changed}
        for place, specimen in enumerate(population.specimens):
            held = tokens[specimen.cluster]
            held.update([value_token(one.value) for one in self._holdings.of(population, place)])
            if self._dedupes:
                held.update(map(key_token, self._keys.of(population, place)))
        return tokens

    def _possible(
        self,
        population: Population,
        places: Mapping[int, range],
        clusters: Mapping[int, StoredCluster],
        common: Mapping[bytes, list[int]],
        reached: Collection[int],
    ) -> list[Finding]:
        neighbours = {
            (one, other)
            for token, holders in common.items()
            if not is_value(token)
            for one, other in combinations(sorted(holders), 2)
            if one in reached or other in reached
        }
        pairs = [pair for one, other in neighbours for pair in product(places[one], places[other])]
        left, right = np.array(pairs, np.intp).reshape(-1, 2).T.copy()
        weighed = self._judge.possible(population, left, right)
        likeliest = likeliest_pairs(population, weighed, lambda cluster: clusters[cluster].nodes)
        return possible_matches(population, self._judge, likeliest)

    def _shared(
        self,
        population: Population,
        places: Mapping[int, range],
        common: Mapping[bytes, list[int]],
        reached: Collection[int],
    ) -> list[Finding]:
        by_token: dict[bytes, list[Holding]] = {token: [] for token in filter(is_value, common)}
        for cluster in {cluster for token in by_token for cluster in common[token]}:
            for place in places[cluster]:
                for holding in self._holdings.of(population, place):
                    token = value_token(holding.value)
                    # Its record may have been read as a later job leaves it.
                    if cluster in common.get(token, ()):
                        by_token[token].append(holding)
        found = (
            share
            for holdings in by_token.values()
            for share in shares(population, holdings)
            if any(end in reached for end in population.clusters(share.one, share.other))
        )
        return shared_values(population, self._judge, found)


def _relations(
    population: Population, clusters: Mapping[int, StoredCluster], findings: Iterable[Finding]
) -> Iterator[Relation]:
    @cache
    def sources(cluster: int) -> tuple[str, ...]:
        ids = map(RecordId.from_key, clusters[cluster].lineage.members)
        return tuple(sorted({id.source for id in ids if id.source})[:_MOST_SOURCES])

    for one, other, kind, probability, fields, reason in findings:
        a, b = sorted(population.clusters(one, other))
        yield Relation(f"c{a}", f"c{b}", kind, probability, fields, reason, sources(a), sources(b))
