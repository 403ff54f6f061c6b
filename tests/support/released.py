"""What commit be5e0dd stored, as written by `tests/upgrade/write_fixtures.py`."""

import json
import tarfile
from contextlib import closing
from pathlib import Path

import msgpack
import redis
from confluent_kafka import Producer

from streamer.kafka.client.creation import ensure_topics
from streamer.kafka.client.reading import read_topic
from tests.support.commands import clusters_in
from tests.support.service import fold

FIXTURES = Path(__file__).parents[1] / "upgrade" / "fixtures"
# As long as a test's own name for its service, so that one can replace the other in packed rows.
SERVICE_NAME = "treleased00"
# So many people have it that the released model lists it.
SHARED_PHONE = "415-867-2931"
_TOPICS = (
    *("records", "decisions", "control", "dead-letters", "checkpoints", "models"),
    *("cluster-changes", "group-changes", "current", "edges", "assignments", "entities"),
)


class Released:
    """One fixture, unpacked into a folder."""

    def __init__(self, name, folder):
        with tarfile.open(FIXTURES / f"{name}.tar.xz") as tar:
            tar.extractall(folder, filter="data")
        self.folder = folder
        self.store = folder / "store.db"
        self.config = folder / "streamer.toml"
        self.later = folder / "later.csv"
        self.exported = folder / "exported.csv"
        self.clusters = clusters_in(self.exported)
        self.events = json.loads((folder / "events.json").read_text())

    def assert_leads_to(self, clusters, later_events):
        """The events go on from the released ones, and unchanged clusters have kept their ids."""
        assert fold([*self.events, *later_events]) == clusters
        ids = {frozenset(members): id for id, members in clusters.items()}
        kept = {id: ids.get(frozenset(members)) for id, members in self.clusters.items()}
        assert {id for id, now in kept.items() if now not in (id, None)} == set()


def dump_service(service):
    """Every committed message and every Redis key of a service that has been stopped."""
    clients = service.clients()
    topics = {
        kind: [
            (message.partition(), message.key(), message.value(), message.headers())
            for message in read_topic(clients, service.topic(kind))
        ]
        for kind in _TOPICS
    }
    with closing(redis.from_url(service.env["STREAMER_STORE"])) as server:
        keys = {
            key: server.hgetall(key) if server.type(key) == b"hash" else server.get(key)
            for key in server.scan_iter(f"streamer:{service.name}:*")
            if b":lease:" not in key
        }
    return msgpack.packb({"ids": _topic_ids(service), "topics": topics, "keys": keys})


def restore_service(service):
    """Make a test's new service the released one. Only its name and its topics' ids differ."""
    released = Released("service", service.folder)
    service.config.write_text(released.config.read_text().replace(SERVICE_NAME, service.name))
    ensure_topics(service.clients())
    packed = (service.folder / "service.msgpack").read_bytes()
    renamed = packed.replace(SERVICE_NAME.encode(), service.name.encode())
    new_ids = _topic_ids(service)
    for kind, id in msgpack.unpackb(packed)["ids"].items():
        renamed = renamed.replace(id.encode(), new_ids[kind].encode())
    dump = msgpack.unpackb(renamed)
    producer = Producer({**service.client, "enable.idempotence": True})
    for kind, messages in dump["topics"].items():
        for partition, key, value, headers in messages:
            pairs = list(map(tuple, headers or ()))
            producer.produce(service.topic(kind), value, key, partition, headers=pairs)
    assert producer.flush(60) == 0
    with closing(redis.from_url(service.env["STREAMER_STORE"])) as server:
        for key, value in dump["keys"].items():
            if isinstance(value, dict):
                server.hset(key, mapping=value)
            else:
                server.set(key, value)
    return released


def _topic_ids(service):
    clients = service.clients()
    return {kind: clients.require(service.topic(kind)).id for kind in _TOPICS}
