"""Random histories of changes and decisions, held against from-scratch runs."""

import random
from itertools import product

import pytest

from streamer import Change, Clusters, RecordId
from streamer.domain.decisions import Decision, sides_of
from streamer.stages.jobs import Batch
from streamer.stages.reader import Reader
from streamer.state import tables
from tests.support.commands import partition
from tests.support.matchers import FunctionMatcher, engine_with

IDS = 40


def letters():
    def overlap(a, b):
        return 0.05 + 0.3 * sum(x == y for x, y in zip(a, b, strict=False))

    return FunctionMatcher(overlap, lambda value: [f"0{value[0]}", f"2{value[2]}"])


def random_value(rng):
    return rng.choice("ab") + "".join(rng.choices("abcde", k=2))


def random_change(rng):
    id = rng.randrange(IDS)
    return Change.delete(id) if rng.random() < 0.25 else Change.upsert(id, {"v": random_value(rng)})


def random_decision(rng, earlier):
    records = tuple(RecordId("", str(id)) for id in rng.sample(range(IDS), 6))
    time = str(len(earlier))
    match rng.choice(["link", "link", "unlink", "unlink", "detach", "ignore", "undo", "again"]):
        case "detach":
            return Decision("detach", records[:2], records[2:], time=time)
        case "ignore":
            return Decision("ignore-value", field="v", value=random_value(rng).upper(), time=time)
        case "undo" if earlier:
            return Decision("withdraw", withdraws=rng.choice(earlier).id, time=time)
        case "again" if earlier:
            return rng.choice(earlier)
        case kind:
            return Decision("link" if kind == "link" else "unlink", records[:2], time=time)


def history(engine, rng, steps):
    """Apply random batches. After each, check what must hold under any algorithm, and yield."""
    folded, live, decisions = Clusters(), {}, []
    for _ in range(steps):
        changes = [random_change(rng) for _ in range(rng.choice([0, 1, 1, 3, 30]))]
        made = []
        for _ in range(rng.choice([0, 0, 1, 1, 3])):
            made.append(random_decision(rng, decisions + made))
        folded.apply(engine.process(Batch(changes, decisions=made)))
        live.update({change.record: change for change in changes})
        decisions += made
        assert dict(folded) == stored(engine)
        assert sum(map(len, folded.values())) == sum(c.fields is not None for c in live.values())
        assert_decisions_bind(Reader(engine.store).rulings(), folded)
        yield list(live.values()), decisions


def stored(engine):
    return {cluster: set(members) for cluster, members in Reader(engine.store).clusters()}


def assert_decisions_bind(rulings, clusters):
    active = [decision for decision, status, _ in rulings if status == "active"]
    groups = {RecordId("", str(id)): {RecordId("", str(id))} for id in range(IDS)}
    for a, b in (decision.records for decision in active if decision.type == "link"):
        joined = groups[a] | groups[b]
        groups.update(dict.fromkeys(joined, joined))
    homes = {id: set(map(clusters.cluster_of, group)) - {None} for id, group in groups.items()}
    assert all(len(home) <= 1 for home in homes.values())
    for decision in active:
        if decision.type != "link":
            assert all(homes[a].isdisjoint(homes[b]) for a, b in product(*sides_of(decision)))


@pytest.mark.parametrize(("seed", "window"), [(1, 1), (2, 2), (3, 32)])
def test_any_history_with_decisions_ends_as_a_from_scratch_run(new_store, seed, window):
    engine = engine_with(letters(), new_store(), matching__window=window)
    for changes, decisions in history(engine, random.Random(seed), 40):
        fresh = engine_with(letters(), matching__window=window)
        fresh.process(Batch(changes, decisions=decisions))
        assert partition(stored(engine)) == partition(stored(fresh))
        assert Reader(engine.store).rulings() == Reader(fresh.store).rulings()


@pytest.mark.parametrize("exact_limit", [4, 500])
@pytest.mark.parametrize(
    ("algorithm", "objective"),
    [
        *product(
            ["connected", "monoconnected", "iterative", "greedy"], ["correlation", "db-index"]
        ),
        *product(["naive", "cautious", "closure"], ["correlation"]),
    ],
)
def test_decisions_bind_and_events_fold_under_every_algorithm(algorithm, objective, exact_limit):
    settings = {
        "matching__window": 3,
        "clustering__algorithm": algorithm,
        "clustering__objective": objective,
        "clustering__exact_limit": exact_limit,
    }
    engine = engine_with(letters(), **settings)
    *_, (changes, decisions) = history(engine, random.Random(repr(settings)), 30)
    if not engine.setup.config.clustering.depends_on_history(IDS):
        fresh = engine_with(letters(), **settings)
        fresh.process(Batch(changes, decisions=decisions))
        assert partition(stored(engine)) == partition(stored(fresh))


def test_withdrawing_and_deleting_everything_leaves_no_marks():
    engine = engine_with(letters())
    *_, (_, decisions) = history(engine, random.Random(0), 30)
    undo = [Decision("withdraw", withdraws=decision.id) for decision in decisions]
    engine.process(Batch([Change.delete(id) for id in range(IDS)], decisions=undo))
    names = (tables.CONSTRAINTS, tables.LINKED, tables.DECIDED, tables.PROFILES, tables.VERTICES)
    assert [name for name in names if any(engine.store.scan(name))] == []
    assert Reader(engine.store).cluster_state().marked == 0
