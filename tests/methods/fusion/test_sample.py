"""Large clusters are fused from a sample, and every path must pick the same one."""

import json
from random import Random

import pytest

from streamer.domain.config import Config
from streamer.domain.records import Change
from streamer.kafka.outbox import Messages
from streamer.matching.model import Model
from streamer.methods.fusion.explain import explain
from streamer.methods.fusion.sample import FUSED_IN_FULL, SAMPLE_SIZE
from streamer.stages.cluster.stage import Pending
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.reader import Reader
from streamer.state import tables
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from tests.support.fusion import cluster, fused


def crowd(size):
    return cluster(*(("", {"x": "red" if n % 3 else "blue", "n": str(n)}) for n in range(size)))


def test_only_a_large_cluster_is_sampled_and_it_says_so():
    assert "sampled" not in fused(crowd(FUSED_IN_FULL)).to_dict()
    entity = fused(crowd(FUSED_IN_FULL + 1))
    message = entity.to_dict()
    assert (message["size"], message["sampled"]) == (FUSED_IN_FULL + 1, SAMPLE_SIZE)
    assert entity.fields["x"] == "red"
    assert f"sample of {SAMPLE_SIZE}" in explain(entity)[0]


def test_the_order_of_records_does_not_change_the_sample():
    records = crowd(1000)
    assert fused(Random(0).sample(records, 1000)).to_json() == fused(records).to_json()


def test_small_sources_keep_their_votes_beside_a_huge_one():
    rows = [*[("huge", {"x": "red"})] * 5000, ("a", {"x": "blue"}), ("b", {"x": "blue"})]
    assert fused(cluster(*rows)).fields == {"x": "blue"}


@pytest.mark.parametrize(
    "settings", [{"time": "seen"}, {"fusion": {"fields": {"x": {"rule": "longest"}}}}]
)
def test_a_rule_that_one_record_can_decide_sees_every_record(settings):
    rows = [*[("", {"x": "old", "seen": "2019"})] * 2000, ("", {"x": "newer", "seen": "2024"})]
    message = fused(cluster(*rows), **settings).to_dict()
    assert (message["fields"]["x"], "sampled" in message) == ("newer", False)


class CountingStore(MemoryStore):
    records_read = 0

    def get(self, table, keys):
        self.records_read += len(keys) * (table == tables.RECORDS)
        return super().get(table, keys)


@pytest.mark.parametrize("source", ["", "crm"])
def test_the_stream_reads_only_the_sample_and_agrees_with_the_store(source):
    setup = Setup(Config.parse({"matching": {"key": "k"}}), Model())
    store, messages = CountingStore(), Messages(setup.config, setup)
    engine = Engine(store, setup)

    def apply(changes):
        seen = {}
        outcome = engine.cluster.plan(Pending(*engine.match.index(Batch(changes)), None))
        before = store.records_read
        ((_, _, seen["message"]),) = messages.entities(outcome.contents)
        seen["read"] = store.records_read - before
        (records,) = outcome.contents.values()
        seen["records"] = sorted(records)
        engine.cluster.commit(outcome)
        return seen

    def upsert(n, x):
        return Change.upsert(n, {"k": "one", "x": x}, source=source)

    apply([upsert(n, f"colour {n % 7}") for n in range(1000)])
    for change, size in (
        (upsert(1000, "red"), 1001),
        (upsert(5, "red"), 1001),
        (Change.delete(6, source=source), 1000),
    ):
        seen = apply([change])
        ((_, records),) = Reader(store).contents()
        assert list(messages.entities({1: records})) == [("entities", b"c1", seen["message"])]
        assert json.loads(seen["message"])["size"] == size
        assert seen["read"] <= SAMPLE_SIZE
        # Groups read the same contents, and need them all.
        assert seen["records"] == sorted(records)
