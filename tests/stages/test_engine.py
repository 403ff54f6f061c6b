import random
from itertools import combinations

import pytest

from streamer import Change, Clusters
from streamer.stages.jobs import Batch
from streamer.stages.match.stage import PositionError
from streamer.stages.reader import Reader
from streamer.state import tables
from streamer.state.vertex import Vertex
from tests.support.commands import partition
from tests.support.matchers import FunctionMatcher, engine_with


def overlap(a, b):
    return 0.05 + 0.3 * sum(x == y for x, y in zip(a, b, strict=True))


def letters():
    return FunctionMatcher(overlap, lambda value: [f"0{value[0]}", f"2{value[2]}"])


def upsert(id, value, **options):
    return Change.upsert(id, {"v": value}, **options)


def stored(engine):
    return {cluster: set(members) for cluster, members in Reader(engine.store).clusters()}


def stored_edges(engine):
    rows = [row for page in engine.store.scan(tables.VERTICES) for row in page]
    return {
        (a[:10], b[:10]): edge for a, row in rows for b, edge in Vertex.unpack(row).edges.items()
    }


def random_changes(rng, count, ids):
    return [
        Change.delete(rng.randrange(ids))
        if rng.random() < 0.25
        else upsert(rng.randrange(ids), rng.choice("ab") + "".join(rng.choices("abcdefg", k=2)))
        for _ in range(count)
    ]


@pytest.mark.parametrize(("seed", "window"), [(1, 1), (2, 2), (3, 3), (4, 32)])
def test_any_history_ends_as_a_fresh_run_and_events_fold_to_the_store(new_store, seed, window):
    rng = random.Random(seed)
    engine = engine_with(letters(), new_store(), matching__window=window)
    folded, live = Clusters(), {}
    for _ in range(30):
        changes = random_changes(rng, rng.choice([1, 1, 3, 40]), ids=90)
        folded.apply(engine.apply(changes))
        live.update({change.record: change for change in changes})
        fresh = engine_with(letters(), matching__window=window)
        fresh.apply(list(live.values()))
        assert stored_edges(engine) == stored_edges(fresh)
        assert partition(stored(engine)) == partition(stored(fresh))
        assert dict(folded) == stored(engine)


@pytest.mark.parametrize("seed", range(4))
def test_events_fold_to_the_store_past_the_exact_limit(seed):
    rng = random.Random(seed)
    engine = engine_with(letters(), matching__window=2, clustering__exact_limit=6)
    folded = Clusters()
    for _ in range(60):
        folded.apply(engine.apply(random_changes(rng, rng.choice([1, 3, 30]), ids=90)))
        assert dict(folded) == stored(engine)
    assert Reader(engine.store).cluster_state().oversized > 0


def test_a_component_that_shrinks_back_is_solved_afresh():
    rng = random.Random(0)
    engine = engine_with(letters(), clustering__exact_limit=12)
    changes = [upsert(i, "a" + "".join(rng.choices("abcdef", k=2))) for i in range(40)]
    for change in changes:
        engine.apply([change])
    for id in range(12, 40):
        engine.apply([Change.delete(id)])
    fresh = engine_with(letters())
    fresh.apply(changes[:12])
    assert partition(stored(engine)) == partition(stored(fresh))


def test_a_short_posting_is_compared_in_full():
    engine = engine_with(FunctionMatcher(lambda a, b: 0.9), matching__window=4)
    engine.apply([upsert(i, f"v{i}") for i in range(5)])
    assert len(stored_edges(engine)) == 2 * len(list(combinations(range(5), 2)))


def test_a_large_true_cluster_stays_whole_and_one_more_record_costs_a_bounded_amount():
    matcher = FunctionMatcher(lambda a, b: 0.9)
    engine = engine_with(matcher, matching__window=4)
    for start in range(0, 1500, 300):
        engine.apply([upsert(i, f"{i * 7919 % 1500:04}") for i in range(start, start + 300)])
    matcher.scored = 0
    (event,) = engine.apply([upsert("late", "0750x")])
    assert (event.type, event.size) == ("updated", 1501)
    assert matcher.scored < 600


def test_identical_records_cost_as_one():
    engine = engine_with(letters())
    engine.apply([upsert(i, "aaa") for i in range(2000)] + [upsert("near", "aab")])
    assert Reader(engine.store).match_state().candidates == 1
    assert [len(members) for members in stored(engine).values()] == [2001]


def test_copies_too_vague_to_match_stay_apart():
    engine = engine_with(FunctionMatcher(lambda a, b: 0.2))
    assert [e.size for e in engine.apply([upsert(1, "x"), upsert(2, "x")])] == [1, 1]


def test_a_change_that_alters_nothing_emits_nothing():
    engine = engine_with(letters())
    engine.apply([upsert(1, "aaa"), upsert(2, "aab")])
    unused_field = Change.upsert(1, {"v": "aaa", "note": "new"})
    assert engine.apply([upsert(1, "aaa"), Change.delete(3), unused_field, upsert(2, "aac")]) == []


def test_an_older_version_never_overwrites_a_newer_one_or_its_delete():
    engine = engine_with(letters())
    engine.apply([upsert(1, "aaa", version=5), upsert(1, "bbb", version=4)])
    engine.apply([Change.delete(2, version=9)])
    engine.apply([upsert(2, "aaa", version=8), Change.delete(1, version=3)])
    assert [(r.id.id, r.fields) for r, _ in Reader(engine.store).assigned()] == [
        ("1", {"v": "aaa"})
    ]


def test_deleting_everything_leaves_only_retired_ids():
    engine = engine_with(letters(), matching__window=1)
    engine.apply(random_changes(random.Random(0), 200, ids=90))
    engine.apply([Change.delete(id) for id in range(90)])
    names = (
        "RECORDS",
        "COPIES",
        "PROFILES",
        "POSTINGS",
        "PAGES",
        "JOBS",
        "SCORES",
        "VERTICES",
        "CLUSTERS",
    )
    assert [name for name in names if any(engine.store.scan(getattr(tables, name)))] == []


def test_jobs_that_two_workers_left_unscored_are_finished_in_order(new_store):
    store = new_store()
    one, other, writer = (engine_with(letters(), store) for _ in range(3))
    one.match.index(Batch([upsert(1, "aaa")]))
    other.match.process(Batch([upsert(2, "aab")]))
    one.match.index(Batch([Change.delete(1)]))
    assert [(e.type, e.size) for e in writer.drain()] == [
        ("created", 1),
        ("updated", 2),
        ("updated", 1),
    ]


def test_a_batch_that_was_already_applied_is_refused():
    engine = engine_with(letters())
    batch = Batch([upsert(1, "aaa")], positions={"records:0": (None, 1)})
    engine.process(batch)
    with pytest.raises(PositionError):
        engine.process(batch)
