"""Hears from a service's topics which clusters and records have changed."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import Any

from confluent_kafka import TopicPartition

from streamer.domain.errors import InputError, StreamerError
from streamer.domain.records import RecordId
from streamer.formats.event_codec import EventCodec
from streamer.kafka.admin.status import Status, status
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import is_data, next_offset
from streamer.web.feed import Feed, Notice

_RETRY_SECONDS = 5
_STATUS_SECONDS = 3


class Listener:
    """Joins no consumer group and commits no offset, so the service never notices it."""

    def __init__(self, clients: Clients, feed: Feed, say: Callable[[str], None]) -> None:
        self.clients = clients
        self.connected = threading.Event()
        # Rises with each connection. What changed before one was not heard.
        self.connections = 0
        self._feed = feed
        self._say = say
        self._lock = threading.Lock()
        self._clusters: set[int] = set()
        self._records: set[RecordId] = set()
        self._status: Status | None = None
        self._status_wanted = True
        # How far the feed has read each partition of the events.
        self._read: dict[int, int] = {}

    def take(self) -> tuple[set[int], set[RecordId]]:
        """What has changed since the last call."""
        with self._lock:
            changed = (self._clusters, self._records)
            self._clusters = set()
            self._records = set()
        return changed

    def status(self) -> Status | None:
        """As of a few seconds ago, while someone keeps asking."""
        self._status_wanted = True
        return self._status if self.connected.is_set() else None

    def run(self, stop: threading.Event) -> None:
        warned = False
        while not stop.is_set():
            try:
                self._listen(stop)
            except StreamerError as error:
                if self.connected.is_set() or not warned:
                    self._say(f"warning: no lag, live events or decisions for now: {error}")
                warned = True
            self.connected.clear()
            stop.wait(_RETRY_SECONDS)

    def _listen(self, stop: threading.Event) -> None:
        clients = self.clients
        events = clients.topics["cluster-changes"]
        current = clients.topics["current"]
        ends = {
            topic: clients.offsets(topic, clients.require(topic).partitions, "stable")
            for topic in (events, current)
        }
        self._status = status(clients)
        self.connections += 1
        self.connected.set()
        codec = EventCodec(clients.config)
        # Events are read from their start, for the merges and splits of the past.
        starts = [TopicPartition(events, p, self._read.get(p, 0)) for p in range(len(ends[events]))]
        starts += [TopicPartition(current, *at) for at in enumerate(ends[current])]
        for message in self._messages(starts, stop):
            if message.topic() == current:
                key = (message.key() or b"").decode(errors="replace")
                with self._lock:
                    self._records.add(RecordId.from_key(key))
                continue
            self._read[message.partition()] = message.offset() + 1
            # `streamer verify` reports a message that is not an event.
            with suppress(InputError, ValueError):
                notice = Notice.of(codec.decode(message.value()))
                if message.offset() < ends[events][message.partition()]:
                    self._feed.remember([notice])
                    continue
                with self._lock:
                    self._clusters.add(int(notice.cluster[1:]))
                self._feed.announce([notice])

    def _messages(self, starts: list[TopicPartition], stop: threading.Event) -> Iterator[Any]:
        clients = self.clients
        checked = time.monotonic()
        with clients.guard(), closing(clients.consumer()) as consumer:
            consumer.assign(starts)
            while not stop.is_set():
                for message in filter(is_data, consumer.consume(1000, 0.1)):
                    next_offset(message)
                    if not message.error():
                        yield message
                if time.monotonic() - checked > _STATUS_SECONDS:
                    # Either call raises if the broker is gone, which a consumer waits out.
                    if self._status_wanted:
                        self._status_wanted = False
                        self._status = status(clients)
                    else:
                        clients.require(clients.topics["current"])
                    checked = time.monotonic()
