"""The topics of `pivot`: edges in, clusters out."""

from collections.abc import Iterable, Iterator

from confluent_kafka.admin import NewTopic  # type: ignore[attr-defined]

from streamer.domain.errors import InputError
from streamer.domain.records import RecordId
from streamer.formats.assignments import AssignmentCodec
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.creation import await_topics
from streamer.kafka.client.reading import headers_of, read_topic
from streamer.kafka.client.sender import sending
from streamer.kafka.client.topics import KINDS
from streamer.pivot.formats.messages import EdgeMessage

# Marks a result, so that a later run withdraws nothing that others wrote.
MARK = ("streamer-pivot", b"1")
_BROKERS_DEFAULT = -1


def edge_messages(clients: Clients, topic: str) -> Iterator[EdgeMessage]:
    for message in read_topic(clients, topic):
        yield EdgeMessage(message.partition(), message.offset(), message.key(), message.value())


def prepare_result_topic(clients: Clients, topic: str, source: str | None) -> None:
    """Refuse a topic that results would spoil, and create a missing one."""
    if topic == source or topic in (clients.topics[kind] for kind in KINDS):
        raise InputError(f"{topic} is the input or a data set's own topic; name another for --out")
    if clients.describe([topic]):
        return
    kafka = clients.config.kafka
    if not kafka.create_topics:
        raise InputError(f"kafka.create_topics is false and {topic} is missing; create it")
    replicas = kafka.replication or _BROKERS_DEFAULT
    new = NewTopic(topic, kafka.partitions, replicas, config={"cleanup.policy": "compact"})
    with clients.guard():
        clients.admin.create_topics([new], operation_timeout=30)[topic].result()
    await_topics(clients, [topic])


def publish_result(clients: Clients, topic: str, assigned: Iterable[tuple[RecordId, int]]) -> None:
    """Send each cluster as an assignment, and a tombstone for what only an earlier result had."""
    earlier = set()
    for message in read_topic(clients, topic):
        if MARK in (headers_of(message) or ()):
            earlier.add(message.key())
        else:
            earlier.discard(message.key())
    codec = AssignmentCodec(clients.config)
    with sending(clients) as send:
        for record, cluster in assigned:
            key, value = codec.encode(record, str(cluster))
            earlier.discard(key)
            send(topic, key, value, headers=[MARK])
        for key in earlier:
            send(topic, key, None)
