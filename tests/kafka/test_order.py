"""A record's changes keep their order when its key moves to another partition."""

import time

import pytest
import redis
from confluent_kafka.admin import AdminClient, NewPartitions

from streamer.domain.stamps import has_strayed, is_overtaken, stamp_of
from streamer.kafka.client.creation import ensure_topics
from tests.support.commands import read_rows
from tests.support.service import eventually


def ids(service):
    service.wait()
    return {id for members in service.exported().values() for _, id in members}


def test_only_a_change_from_another_partition_is_judged_by_its_time():
    stored = stamp_of(2000, 3, keyed=True)
    assert is_overtaken(stamp_of(1999, 4, keyed=True), stored)
    assert is_overtaken(stamp_of(1999, 0, keyed=False), stored)
    for time_, partition in ((1999, 3), (2000, 0), (2001, 0), (-1, 0), (2**63 - 1, 0)):
        assert not is_overtaken(stamp_of(time_, partition, keyed=True), stored)
    assert stamp_of(2**63 - 1, 0, keyed=True) < 2**63


def test_the_bare_partition_of_an_older_store_is_a_stamp_that_loses_to_any():
    assert not is_overtaken(stamp_of(1, 0, keyed=True), 2)
    assert has_strayed(stamp_of(1, 0, keyed=True), 2)
    assert not has_strayed(stamp_of(1, 2, keyed=True), 2)


@pytest.mark.parametrize("reader", ["worker", "replay"])
def test_deletes_do_not_overtake_their_records_when_partitions_are_added(service, reader):
    rows = read_rows(service.generate(300, "--changes", 0, "--deletes", 0))
    service.configure("kafka", batch_size=20)
    ensure_topics(clients := service.clients())
    service.send_rows(rows)
    admin, topic = AdminClient(service.client), service.topic("records")
    admin.create_partitions([NewPartitions(topic, 5)])[topic].result()
    eventually(lambda: clients.require(topic).partitions == 5)
    service.send((row["id"], None) for row in rows[:200])
    service.send_rows([row | {"email": "new@example.org"} for row in rows[150:]])
    service.start() if reader == "worker" else service.run("replay")
    assert ids(service) == {row["id"] for row in rows[150:]}
    assert {row["email"] for row in read_rows(service.folder / "exported.csv")} == {
        "new@example.org"
    }


def test_a_rebuilt_store_still_knows_which_change_was_later(service):
    first, second, *_ = read_rows(service.generate(50, "--changes", 0, "--deletes", 0))
    worker, now = service.start(), round(time.time() * 1000)
    later = [(first["id"], None), (second["id"], second)]
    service.send(later, partition=1, timestamp=now)
    service.wait()
    service.send(later, partition=1, timestamp=now + 1)
    service.wait()
    assert len(service.read("current")) == 2
    client = redis.Redis.from_url(service.env["STREAMER_STORE"])
    client.delete(*client.keys(f"streamer:{service.name}:*"))
    eventually(lambda: worker.metric("streamer_rebuilds_total"))
    service.send([(first["id"], first), (second["id"], None)], partition=0, timestamp=now - 1000)
    assert ids(service) == {second["id"]}
