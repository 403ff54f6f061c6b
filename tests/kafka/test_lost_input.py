"""Input that is gone is counted until it is acknowledged, and all that is left is read."""

import json
import os
import signal
import subprocess
import time

import pytest
import redis
from confluent_kafka.admin import NewTopic

from streamer.kafka.admin.status import status
from streamer.kafka.client.creation import ensure_topics
from tests.support.commands import STREAMER, environment, read_rows
from tests.support.servers import Stack
from tests.support.service import eventually, fold


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    """These tests break the broker."""
    with Stack(tmp_path_factory.mktemp("stack")) as started:
        yield started


@pytest.fixture
def rows(service):
    return read_rows(service.generate(100, "--changes", 0, "--deletes", 0))


def assert_holds(service, rows, lost_input):
    found = service.wait()
    assert (found["records"], found["lost_input"]) == (len(rows), lost_input)
    stored = service.exported()
    assert {id for members in stored.values() for _, id in members} == {row["id"] for row in rows}
    assert fold(service.events()) == stored


def empty_the_store(service):
    client = redis.Redis.from_url(service.env["STREAMER_STORE"])
    client.delete(*client.keys(f"streamer:{service.name}:*"))


def test_expired_input_stays_in_status_until_it_is_acknowledged(service, rows):
    worker = service.start()
    service.send_rows(rows[:20])
    service.wait()
    service.pause()
    service.send_rows(rows[20:50])
    service.expire()
    service.send_rows(rows[50:])
    assert status(service.clients()).lost_input == 30
    service.resume()
    assert_holds(service, rows[:20] + rows[50:], lost_input=30)
    assert "expired before they were read" in worker.log.read_text()
    eventually(lambda: worker.metric("streamer_lost_input") == 30)

    # What expires once it has been read is no loss, even to a store that has forgotten it.
    service.expire()
    worker.stop()
    empty_the_store(service)
    assert status(service.clients()).lost_input == 30
    worker = service.start()
    service.wait()
    found = json.loads(service.run("status", "--json", code=1).stdout)
    assert (found["health"], found["lost_input"]) == ("lost input", 30)

    done = service.run("status", "--acknowledge-lost-input", "--json")
    assert "Acknowledged that offsets" in done.stderr
    assert json.loads(done.stdout)["health"] == "ok"
    empty_the_store(service)
    assert_holds(service, rows[:20] + rows[50:], lost_input=0)


@pytest.mark.parametrize("reader", ["worker", "replay"])
def test_input_may_expire_before_anything_has_read(service, rows, reader):
    ensure_topics(service.clients())
    service.send_rows(rows[:40])
    service.expire()
    service.send_rows(rows[40:])
    service.start() if reader == "worker" else service.run("replay")
    assert_holds(service, rows[40:], lost_input=40)


def test_a_users_topic_counts_from_first_sight_and_its_replacement_is_reported(service, rows):
    topic = service.topic("crm")
    service.configure("inputs", crm={"topic": topic})
    clients = service.clients()

    def create_and_send(some):
        clients.admin.create_topics([NewTopic(topic, 1)])[topic].result()
        service.send(((row["id"], row) for row in some), "crm")

    create_and_send(rows[:10])
    service.expire("crm")
    service.send(((row["id"], row) for row in rows[10:20]), "crm")
    worker = service.start()
    assert service.wait()["health"] == "ok"
    worker.stop()
    clients.admin.delete_topics([topic])[topic].result()
    create_and_send(rows[20:])
    service.start()
    assert_holds(service, rows[10:], lost_input=0)
    assert any("was made anew" in warning for warning in status(clients).warnings)


def test_a_log_that_loses_its_tail_is_read_from_where_it_forked(stack, service, rows):
    topic = service.topic("records")
    worker = service.start()
    service.send_rows(rows[:20])
    flushed = stack.log_sizes(topic)
    service.send_rows(rows[20:40])
    service.wait()
    worker.stop()
    stack.cut_power(topic, flushed)
    # It grows past the stored offsets, which so look as good as ever.
    service.send_rows(rows[40:])
    service.send([("junk", b"junk")])
    found = status(service.clients())
    assert (found.lag, found.lost_input) == (len(rows) - 40 + 1, 20)
    worker = service.start()
    assert_holds(service, rows, lost_input=20)
    assert "Kafka lost offsets" in worker.log.read_text()
    assert len(service.read("dead-letters")) == 1


def test_a_power_cut_that_takes_the_last_transaction_too_leaves_no_event_missing(
    stack, service, rows
):
    service.start()
    service.send_rows(rows[:20])
    service.wait()
    flushed = stack.log_sizes(service.name)
    service.send_rows(rows[20:21])
    service.wait()
    stack.cut_power(service.name, flushed)
    service.send_rows(rows[21:])
    assert_holds(service, rows[:20] + rows[21:], lost_input=1)


def test_subscribe_carries_on_through_a_pause_of_the_broker(stack, service, rows):
    service.start()
    service.send_rows(rows[:50])
    count = service.wait()["events"]
    command = [*STREAMER, "subscribe", "--from-beginning"]
    with subprocess.Popen(command, env=environment(service.env), stdout=subprocess.PIPE) as reader:
        try:
            events = [json.loads(reader.stdout.readline()) for _ in range(count)]
            # Long enough for the broker to lose its partitions, and for the subscriber's check.
            os.kill(stack.pid("kafka"), signal.SIGSTOP)
            time.sleep(11)
            os.kill(stack.pid("kafka"), signal.SIGCONT)
            service.send_rows(rows[50:])
            count = service.wait()["events"] - count
            events += [json.loads(reader.stdout.readline()) for _ in range(count)]
        finally:
            reader.kill()
    assert fold(events) == service.exported()
