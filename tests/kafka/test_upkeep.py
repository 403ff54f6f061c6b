"""What a worker puts right by itself, so that no default loses events or keeps an erased value."""

import pytest
import redis
from confluent_kafka.admin import NewTopic

from streamer.formats.config_file import read_setup
from streamer.kafka.client.creation import await_topics, topic_problems
from streamer.kafka.replay.replay import Replay
from streamer.state import tables
from tests.support.commands import read_rows
from tests.support.service import eventually


def test_a_topic_with_the_brokers_defaults_is_corrected_and_a_chosen_setting_is_kept(service):
    service.generate(30)
    clients = service.clients()
    early = [NewTopic(service.topic(kind), 1) for kind in ("cluster-changes", "entities")]
    chosen = NewTopic(service.topic("group-changes"), 1, config={"retention.ms": "99000000"})
    for created in clients.admin.create_topics([*early, chosen]).values():
        created.result()
    await_topics(clients, [topic.topic for topic in (*early, chosen)])
    service.start()
    left = [f"{chosen.topic} has retention.ms=99000000; it needs -1"]
    eventually(lambda: list(topic_problems(clients)) == left)


def test_the_copy_of_an_interrupted_replay_is_deleted_within_the_erasure_deadline(service):
    people = service.generate(30)
    service.configure("kafka", erase_within_hours=0.002)
    service.start()
    service.send_rows(read_rows(people))
    service.wait()
    client = redis.Redis.from_url(service.env["STREAMER_STORE"])

    def copies():
        return len(client.keys(f"streamer:{service.name}:*:{tables.RECORDS}"))

    def die_with_a_copy(*_):
        if copies() == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Replay(service.clients(), read_setup(service.config), die_with_a_copy).run()
    eventually(lambda: copies() == 1)
    service.assert_consistent(people)
