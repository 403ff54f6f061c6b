"""Reads a topic up to its present end, and tells messages from librdkafka's reports."""

import time
from collections.abc import Generator, Mapping
from typing import Any

from confluent_kafka import OFFSET_BEGINNING, KafkaError, KafkaException, TopicPartition

from streamer.kafka.client.clients import Clients

# Longer than an abandoned transaction can hold back a reader.
_STALL_SECONDS = 90
_MESSAGES_PER_POLL = 1000
_POLL_SECONDS = 0.02
# The last offsets may hold only markers and aborted messages. Each try looks this much further.
_LOOK_BACK = 16
# With this, a consumer whose offset is no longer in the log fails, and does not skip or go back.
NO_RESET = {"auto.offset.reset": "error"}
_OUT_OF_RANGE = (KafkaError._AUTO_OFFSET_RESET, KafkaError._LOG_TRUNCATION)
_RETRIED = (
    KafkaError._TRANSPORT,
    KafkaError._MAX_POLL_EXCEEDED,
    KafkaError.COORDINATOR_LOAD_IN_PROGRESS,
    KafkaError.COORDINATOR_NOT_AVAILABLE,
    KafkaError.NOT_COORDINATOR,
    # A broker that pauses or restarts gives up its partitions, and takes them back in a new epoch.
    KafkaError._TIMED_OUT,
    KafkaError.FENCED_LEADER_EPOCH,
    KafkaError.LEADER_NOT_AVAILABLE,
    KafkaError.NOT_LEADER_FOR_PARTITION,
    KafkaError.OFFSET_NOT_AVAILABLE,
    KafkaError.REQUEST_TIMED_OUT,
    KafkaError.UNKNOWN_LEADER_EPOCH,
)


def read_topic(
    clients: Clients,
    topic: str,
    starts: Mapping[int, int] | None = None,
    *,
    until: str = "end",
    markers: bool = False,
    exact: bool = False,
    uncommitted: bool = False,
) -> Generator[Any, None, None]:
    """Committed messages up to the end offsets at the start, in order for each partition.

    `starts` picks partitions and their first offsets, and `until` is as in `Clients.offsets`.
    With `markers`, the reports that a partition's end was reached are passed on too. With `exact`,
    it fails if a message from `starts` on has gone. With `uncommitted`, it gives every message.
    """
    count = clients.require(topic).partitions
    starts = dict.fromkeys(range(count), OFFSET_BEGINNING) if starts is None else starts
    if not exact:
        first = clients.offsets(topic, count, "start")
        starts = {partition: max(start, first[partition]) for partition, start in starts.items()}
    last = clients.offsets(topic, count, until)
    ends = {p: last[p] for p, start in starts.items() if start < last[p]}
    if not ends:
        return
    settings = dict(NO_RESET) if exact else {}
    if uncommitted:
        settings["isolation.level"] = "read_uncommitted"
    with clients.consuming(settings) as consumer:
        consumer.assign([TopicPartition(topic, p, starts[p]) for p in ends])
        deadline = time.monotonic() + _STALL_SECONDS
        while ends:
            messages = list(filter(is_data, consumer.consume(_MESSAGES_PER_POLL, _POLL_SECONDS)))
            for message in messages:
                partition = message.partition()
                reached = next_offset(message)
                if partition not in ends:
                    continue
                is_wanted = markers if message.error() else reached <= ends[partition]
                if is_wanted:
                    yield message
                if reached >= ends[partition]:
                    del ends[partition]
            if messages:
                deadline = time.monotonic() + _STALL_SECONDS
            elif time.monotonic() > deadline:
                raise KafkaException(KafkaError(KafkaError._TIMED_OUT))


def last_message(clients: Clients, topic: str) -> Any:
    """The last committed message of a topic with one partition, or None."""
    clients.require(topic)
    (end,) = clients.offsets(topic, 1)
    reach = _LOOK_BACK
    while True:
        start = end - reach if end > reach else OFFSET_BEGINNING
        messages = list(read_topic(clients, topic, {0: start}))
        if messages or start == OFFSET_BEGINNING:
            return messages[-1] if messages else None
        reach *= _LOOK_BACK


def headers_of(message: Any) -> list[tuple[str, bytes | None]] | None:
    """None if a header's name is not UTF-8, which confluent-kafka cannot hand over."""
    try:
        return list(message.headers() or ())
    except (SystemError, UnicodeError):
        return None


def is_data(message: Any) -> bool:
    """False for a report of trouble that librdkafka is already retrying."""
    return not message.error() or message.error().code() not in _RETRIED


def is_out_of_range(message: Any) -> bool:
    """Whether it is the report that `NO_RESET` asks for."""
    error = message.error()
    return bool(error) and error.code() in _OUT_OF_RANGE


def next_offset(message: Any) -> int:
    """Where reading goes on after a message or an end-of-partition report. Other errors raise."""
    error = message.error()
    if error and error.code() != KafkaError._PARTITION_EOF:
        raise KafkaException(error)
    return int(message.offset()) + (0 if error else 1)
