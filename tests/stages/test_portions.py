"""A job takes a bounded portion of the work, and matching runs ahead of clustering."""

import json
import random

import pytest

from streamer import Change, Clusters, Decision
from streamer.domain.config import Config
from streamer.kafka.outbox import Messages
from streamer.matching.model import Model
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.match import backlog
from streamer.stages.reader import Reader
from streamer.state import tables
from streamer.state.setup import Setup
from streamer.state.sizes import PORTION_BYTES
from streamer.stores.memory import MemoryStore
from tests.stages.test_histories import letters, random_change, random_decision, stored
from tests.support.commands import partition
from tests.support.matchers import FunctionMatcher, engine_with

NOTE = "x" * 219_000


def test_a_decision_that_moves_huge_records_takes_several_jobs_and_any_worker_finishes():
    matcher = FunctionMatcher(lambda a, b: 0.9 * (a == b != ""))
    engine = engine_with(matcher)
    engine.apply([Change.upsert(id, {"v": "none", "note": NOTE}) for id in range(40)])
    ignore = Decision("ignore-value", field="v", value="none", id="x")
    job, _ = engine.match.index(Batch(positions={"decisions": (None, 1)}, decisions=[ignore]))
    assert len(job.pack()) < PORTION_BYTES + 2 * len(NOTE)
    engine.cluster.process(engine.cluster.next_job())
    assert Reader(engine.store).cluster_state().positions == {}

    events = engine_with(matcher, engine.store).drain()
    assert all(event.cause.decisions == ("x",) for event in events)
    state = Reader(engine.store).cluster_state()
    assert (state.clusters, state.positions) == (40, {"decisions": 1})


@pytest.mark.parametrize("seed", range(6))
def test_changes_and_decisions_between_the_portions_leave_no_trace(seed, monkeypatch):
    rng = random.Random(seed)
    engine = engine_with(letters())
    changes = []
    decisions = []
    with monkeypatch.context() as patch:
        patch.setattr(backlog, "_RECORDS_PER_JOB", 1)
        for _ in range(60):
            changes += [random_change(rng) for _ in range(2)]
            for _ in range(2):
                decisions.append(random_decision(rng, decisions))
            engine.match.index(Batch(changes[-2:], decisions=decisions[-2:]))
        assert engine.match.has_backlog()
        folded = Clusters()
        folded.apply(engine.drain())
    fresh = engine_with(letters())
    fresh.process(Batch(changes, decisions=decisions))
    assert partition(stored(engine)) == partition(stored(fresh))
    assert dict(folded) == stored(engine)
    assert not any(engine.store.scan(tables.BACKLOG))


def test_an_entity_may_run_ahead_of_its_job_and_is_exact_once_input_is_drained():
    setup = Setup(Config.parse({"matching": {"key": "k"}}), Model())
    engine = Engine(MemoryStore(), setup)
    messages = Messages(setup.config, setup)
    for colour in ("red", "green"):
        engine.match.index(Batch([Change.upsert(1, {"k": "one", "colour": colour})]))
        engine.match.index(Batch([Change.upsert(2, {"k": "one", "size": colour})]))
    engine.match.index(Batch([Change.upsert(1, {"k": "one", "colour": "blue"})]))
    published = []
    for pending in engine.unapplied_jobs():
        outcome = engine.cluster.plan(pending)
        ((_, _, entity),) = messages.entities(outcome.contents)
        published.append(json.loads(entity)["fields"])
        engine.cluster.commit(outcome)
    assert published[1]["colour"] == "blue"
    assert [published[-1][name] for name in ("colour", "size")] == ["blue", "green"]
