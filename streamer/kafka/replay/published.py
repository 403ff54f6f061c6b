"""What subscribers have been told, read back from the topics."""

import heapq
from collections.abc import Callable, Iterable, Iterator

from streamer.clustering.history import History
from streamer.domain.config.service import TopicKind
from streamer.domain.events import Event
from streamer.formats.event_codec import EventCodec
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.outbox import Message

# Told what is being done, and how much more of it has been.
Progress = Callable[[str, int], None]

_REPORT_EVERY = 5000


class PublishedEvents:
    """Folds an event topic, going on from where it last stopped."""

    def __init__(self, clients: Clients, kind: TopicKind, progress: Progress) -> None:
        self._clients = clients
        self._topic = clients.topics[kind]
        self._codec = EventCodec(clients.config)
        self._progress = progress
        self._next = dict.fromkeys(range(clients.require(self._topic).partitions), 0)
        self.history = History()

    def fold(self, last_seq: int | None) -> History:
        """Up to a checkpoint's `seq`, or with None to the end, if no writer is at work."""
        self.history.fold(self._events(last_seq))
        if last_seq is not None and self.history.counters.seq < last_seq:
            raise History.gap(self.history.counters.seq + 1)
        return self.history

    def _events(self, last_seq: int | None) -> Iterator[Event]:
        for seq, partition, offset, event in heapq.merge(*map(self._partition, self._next)):
            if last_seq is not None and seq > last_seq:
                return
            self._next[partition] = offset + 1
            if seq % _REPORT_EVERY == 0:
                self._progress("Reading published events", _REPORT_EVERY)
            yield event

    def _partition(self, partition: int) -> Iterator[tuple[int, int, int, Event]]:
        for message in read_topic(self._clients, self._topic, {partition: self._next[partition]}):
            event = self._codec.decode(message.value())
            yield event.seq, partition, message.offset(), event


def differences(clients: Clients, kind: TopicKind, wanted: Iterable[Message]) -> Iterator[Message]:
    """The messages that make a compacted topic hold `wanted` and nothing else."""
    # The hash of each key's value, since the values themselves might not fit in memory.
    held: dict[bytes | None, int] = {}
    for message in read_topic(clients, clients.topics[kind]):
        if message.value() is None:
            held.pop(message.key(), None)
        else:
            held[message.key()] = hash(message.value())
    for _, key, value in wanted:
        if held.pop(key, None) != hash(value):
            yield kind, key, value
    yield from ((kind, key, None) for key in held)
