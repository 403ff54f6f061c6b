"""Components past `exact_limit`, which GREEDY maintains."""

import random
from itertools import combinations

import pytest

from streamer import Change
from streamer.app.learning import learn_all
from streamer.domain.config import Config
from streamer.stages.engine import Engine
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from tests.support.graphs import penalty, random_edges
from tests.support.matchers import FunctionMatcher, engine_with, graph_matcher

MARA = {"name": "Mara Voss", "email": "mara.voss@example.org", "dob": "1985-03-14", "year": "2001"}
TYPES = {"name": {"type": "name"}, "email": {"type": "email"}, "dob": {"type": "birth_date"}}
METHODS = [
    {},
    {"clustering.algorithm": "greedy"},
    {"clustering.algorithm": "naive"},
    {"temporal.time": "year"},
]


def upsert(name):
    return Change.upsert(name, {"v": name})


def clusters_of(engine):
    return [[record.id for record in members] for _, members in Reader(engine.store).clusters()]


def history(rng, names):
    """Batches that insert every name, and delete a few on the way."""
    live = []
    for start in range(0, len(names), 3):
        live += names[start : start + 3]
        yield list(map(upsert, names[start : start + 3]))
        if rng.random() < 0.4:
            yield [Change.delete(live.pop(rng.randrange(len(live))))]


@pytest.mark.parametrize("seed", range(8))
def test_no_merge_and_no_departure_improves_it_after_any_batch(seed):
    rng = random.Random(seed)
    edges = random_edges(rng, 21, 0.8)
    engine = engine_with(graph_matcher(edges), clustering__exact_limit=3)
    for batch in history(rng, [f"n{i}" for i in range(21)]):
        engine.apply(batch)
        found = clusters_of(engine)
        least = penalty(edges, found) - 1e-6
        for one, other in combinations(found, 2):
            rest = [cluster for cluster in found if cluster not in (one, other)]
            assert penalty(edges, [*rest, one + other]) > least
        for name in (name for cluster in found for name in cluster):
            rest = [[other for other in cluster if other != name] for cluster in found]
            assert penalty(edges, [*rest, [name]]) > least
    assert Reader(engine.store).cluster_state().oversized


def test_its_penalty_is_within_a_percent_of_the_papers_greedy():
    totals = {"connected": 0, "greedy": 0}
    for seed in range(20):
        edges = random_edges(random.Random(seed), 24, 0.8)
        for algorithm in totals:
            settings = {"clustering__algorithm": algorithm, "clustering__exact_limit": 3}
            engine = engine_with(graph_matcher(edges), **settings)
            for batch in history(random.Random(seed), [f"n{i}" for i in range(24)]):
                engine.apply(batch)
            totals[algorithm] += penalty(edges, clusters_of(engine))
    assert totals["connected"] < 1.01 * totals["greedy"]


def test_a_new_record_does_not_pay_for_the_other_neighbours_of_its_cluster():
    def similarity(a, b):
        if a == b or {a, b} <= {"hub", "friend1", "friend2", "new"}:
            return 0.99
        return 0.6 if "hub" in (a, b) and "new" not in (a, b) else 0.01

    def cost(strangers):
        matcher = FunctionMatcher(similarity)
        engine = engine_with(matcher, clustering__exact_limit=5, matching__window=100)
        names = ["hub", "friend1", "friend2", *map(str, range(strangers))]
        engine.apply(list(map(upsert, names)))
        matcher.scored = 0
        (event,) = engine.apply([upsert("new")])
        assert event.size == 4
        # It is a candidate with each stranger once.
        return matcher.scored - strangers

    assert cost(80) == cost(10)


def one_by_one(first, later, settings):
    config = Config().changed({"fields": TYPES, "clustering.exact_limit": 5, **settings})
    learned = learn_all([first[0], later[0]], config)
    engine = Engine(MemoryStore(), Setup(learned.config, learned.model))
    for batch in (first, *([change] for change in later)):
        engine.apply(batch)
    return sorted((members for _, members in Reader(engine.store).clusters()), key=len)


@pytest.mark.parametrize("method", [*METHODS, {"fusion.unique": ["email"]}], ids=str)
def test_one_per_source_binds_in_a_cluster_larger_than_its_sample(method):
    first, later = ([Change.upsert(id, MARA, source=f"s{n}") for n in range(60)] for id in "12")
    found = one_by_one(first, later[:10], {"matching.one_per_source": True, **method})
    assert [len({record.source for record in members}) for members in found] == [10, 60]
    assert list(map(len, found)) == [10, 60]


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_two_trusted_keys_never_meet_in_a_cluster_larger_than_its_sample(method):
    spellings = [MARA | {"email": f"mara.voss@{n}.example"} for n in range(100)]
    first = [Change.upsert(n, fields) for n, fields in enumerate(spellings)]
    later = [Change.upsert(f"k{n}", MARA | {"passport": f"P{n}57301"}) for n in range(6)]
    found = one_by_one(first, later, {"matching.key": "passport", **method})
    assert len(found[-1]) > 90
    assert [sum(r.id.startswith("k") for r in members) for members in found] == [1] * 6
