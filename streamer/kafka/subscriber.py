"""Reads events, as any subscriber should: committed ones only."""

import os
from collections.abc import Iterator
from time import monotonic

from confluent_kafka import TopicPartition

from streamer.app.connection import Connection
from streamer.domain.errors import StreamerError
from streamer.domain.events import Event
from streamer.formats.event_codec import EventCodec
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import NO_RESET, is_data, is_out_of_range, next_offset

_MESSAGES_PER_POLL = 1000
_POLL_SECONDS = 0.05
_IDLE_SECONDS = 1.0
_SECONDS_BETWEEN_CHECKS = 10.0


def subscribe(
    config: str | os.PathLike[str] | None = None,
    *,
    broker: str | None = None,
    from_beginning: bool = False,
    until_idle: bool = False,
) -> Iterator[Event]:
    """Yield a data set's cluster changes, in order for each cluster. `Clusters` folds them.

    Without `from_beginning` it starts at the time of the call. With `until_idle` it ends once it
    has caught up and no event has come for a second. The service is found as the commands find
    it, through `STREAMER_CONFIG` and `STREAMER_BROKER`. It waits two minutes for a broker that has
    stopped answering, and then raises `StreamerError`.
    """
    clients = Clients(Connection(config, broker).config(), patient=True)
    return events(clients, groups=False, from_beginning=from_beginning, until_idle=until_idle)


def events(
    clients: Clients, groups: bool, from_beginning: bool, until_idle: bool
) -> Iterator[Event]:
    topic = clients.topics["group-changes" if groups else "cluster-changes"]
    count = clients.require(topic).partitions
    starts = clients.offsets(topic, count, "start" if from_beginning else "stable")
    return _follow(clients, topic, starts, until_idle)


def _follow(
    clients: Clients, topic: str, positions: list[int], until_idle: bool
) -> Iterator[Event]:
    codec = EventCodec(clients.config)
    quiet_seconds = _IDLE_SECONDS if until_idle else _SECONDS_BETWEEN_CHECKS
    with clients.consuming(NO_RESET) as consumer:
        consumer.assign([TopicPartition(topic, *at) for at in enumerate(positions)])
        quiet_since = monotonic()
        while True:
            for message in filter(is_data, consumer.consume(_MESSAGES_PER_POLL, _POLL_SECONDS)):
                if is_out_of_range(message):
                    raise StreamerError(
                        f"Kafka has lost events from {topic}, so what was read may no longer hold; "
                        "discard it, and subscribe again from the beginning"
                    )
                positions[message.partition()] = next_offset(message)
                if not message.error():
                    yield codec.decode(message.value())
                    quiet_since = monotonic()
            if monotonic() - quiet_since > quiet_seconds:
                # Also raises if the broker stays away, which a consumer would wait out for ever.
                ends = clients.offsets(topic, len(positions))
                if until_idle and all(at >= end for at, end in zip(positions, ends, strict=True)):
                    return
                quiet_since = monotonic()
