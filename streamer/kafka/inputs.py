"""Turns input messages into batches whose positions make each message count once."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from streamer.domain.decisions import Decision
from streamer.domain.errors import InputError
from streamer.domain.records import Change, Truncate
from streamer.domain.stamps import stamp_of
from streamer.formats.messages import Decoder
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import headers_of, is_out_of_range, next_offset
from streamer.kafka.dead_letters import dead_letter
from streamer.kafka.positions import epoch_note
from streamer.kafka.receipts import Receipt
from streamer.stages.jobs import Batch, Refusal
from streamer.stages.match.stage import PositionError
from streamer.stages.match.truncation import Truncation
from streamer.stages.reader import Reader
from streamer.state.store import Store
from streamer.state.tables import RECORDS

# Bounds a batch's memory however large its messages are.
_BATCH_BYTES = 8_000_000
# Above every leader epoch, which is a 32-bit number.
_ANY_EPOCH = 2**31


class LogChangedError(PositionError):
    """A log may no longer be the one that was being read. `gaps.survey` says where to go on."""


class Streams:
    """Names each partition of some topics. The name changes if its topic is created anew."""

    def __init__(self, clients: Clients, topics: Iterable[str]) -> None:
        self._clients = clients
        self.wanted = list(dict.fromkeys(topics))
        self.topics = clients.describe(self.wanted)
        self.names = {
            (topic, partition): f"{topic}:{info.id}:{partition}"
            for topic, info in self.topics.items()
            for partition in range(info.partitions)
        }

    def outdated(self) -> bool:
        return self._clients.describe(self.wanted) != self.topics

    def epochs(self) -> dict[str, int | None]:
        """The leader epoch of each stream."""
        return {
            self.names[topic, partition]: bound.leader_epoch
            for topic, info in self.topics.items()
            for partition, bound in enumerate(self._clients.bounds(topic, info.partitions, "end"))
        }

    def spans(self) -> dict[str, range]:
        """The offsets that each stream now holds."""
        spans = {}
        for topic, info in self.topics.items():
            starts = self._clients.offsets(topic, info.partitions, "start")
            for partition, end in enumerate(self._clients.offsets(topic, info.partitions)):
                spans[self.names[topic, partition]] = range(starts[partition], end)
        return spans


def lag(spans: Mapping[str, range], positions: Mapping[str, int]) -> int:
    return sum(max(0, s.stop - max(s.start, positions.get(name, 0))) for name, s in spans.items())


def input_streams(clients: Clients) -> Streams:
    own = [clients.topics["records"], clients.topics["decisions"]]
    users = [one.topic for one in clients.config.inputs.values() if one.topic]
    return Streams(clients, list(dict.fromkeys([*own, *users])))


class Batcher:
    """Each batch must be committed before the next is asked for."""

    def __init__(self, clients: Clients, streams: Streams, store: Store) -> None:
        self._decoder = Decoder(clients.config)
        self.yields = self._decoder.yields
        self._decisions_topic = clients.topics["decisions"]
        self._own_topic = clients.topics["records"]
        self._restoring = streams.wanted == [clients.topics["current"]]
        self._streams = streams.names
        self._store = store
        # Where the store is believed to stand in each stream. A commit fails if it is elsewhere.
        self.positions: dict[str, int] = {}
        self.epochs: dict[str, int] = {}
        self._reset()

    def start_at(self, surveyed: Mapping[str, int], streams: Iterable[str]) -> None:
        """Read `streams` from positions that have just been compared with their logs."""
        self.positions = {stream: surveyed[stream] for stream in streams}
        self.epochs = {
            s: surveyed[epoch_note(s)] for s in self.positions if epoch_note(s) in surveyed
        }

    def _reset(self) -> None:
        self._changes: list[Change] = []
        self._stamps: list[int | None] = []
        # The message of each change that the match stage may yet refuse, by the change's `id`.
        self._messages: dict[int, Any] = {}
        self._decisions: list[Decision] = []
        self._letters: list[bytes] = []
        self._refusals: list[bytes] = []
        self._since: float | None = None
        self._reached: dict[str, int] = {}
        self._bytes = 0
        # How many of the changes have had their stored records counted in those bytes.
        self._measured = 0
        self._largest_row: int | None = None

    def batches(self, messages: Iterable[Any]) -> Iterator[Batch]:
        has_changed = False
        for message in messages:
            error = message.error()
            if error and is_out_of_range(message):
                has_changed = True
                break
            reached = next_offset(message)
            stream = self._streams[message.topic(), message.partition()]
            position = self._reached.get(stream) or self.positions.get(stream, 0)
            if not error:
                if (message.leader_epoch() or 0) > self.epochs.get(stream, _ANY_EPOCH):
                    has_changed = True
                    break
                if reached <= position:
                    raise PositionError(f"{stream} went back to offset {message.offset()}")
                yield from self._take(message, stream)
            if reached > position:
                self._reached[stream] = reached
            if self._is_full():
                yield self._batch()
        if self._reached:
            yield self._batch()
        if has_changed:
            raise LogChangedError("an input partition has a new leader, or has lost messages")

    def _is_full(self) -> bool:
        """A small change reads the whole record that it replaces, and may keep most of it.

        So stored records count too. They are read only once they could be what fills the batch.
        """
        if self._largest_row is None:
            self._largest_row = Reader(self._store).match_state().largest_row
        unmeasured = len(self._changes) - self._measured
        if self._bytes + unmeasured * self._largest_row <= _BATCH_BYTES:
            return False
        keys = [change.record.key.encode() for change in self._changes[self._measured :]]
        self._bytes += sum(map(len, filter(None, self._store.get(RECORDS, keys))))
        self._measured = len(self._changes)
        return self._bytes + self._largest_row > _BATCH_BYTES

    def _take(self, message: Any, stream: str) -> Iterator[Batch]:
        self._bytes += len(message)
        self._since = self._since or max(0, message.timestamp()[1]) / 1000
        try:
            if message.topic() == self._decisions_topic:
                self._decisions.append(_decision(message.value()))
                self._refusals.append(dead_letter(message, ""))
                return
            if self._restoring:
                restored, stamp = self._decoder.restored(message.key(), message.value())
                self._changes.append(restored)
                self._stamps.append(stamp)
                return
            parts = (message.key(), message.value(), headers_of(message))
            changes = self._decoder.decode(message.topic(), *parts)
        except InputError as error:
            self._letters.append(dead_letter(message, str(error)))
            return
        for change in changes:
            if isinstance(change, Truncate):
                yield from self._truncate(change, stream, message)
            else:
                self._changes.append(change)
                self._stamps.append(self._stamp(message, change))
                if change.origin:
                    self._messages[id(change)] = message

    def _stamp(self, message: Any, change: Change) -> int:
        # `erase` deletes through the records topic, whichever topic the record's key leads to.
        elsewhere = (
            change.fields is None and self._decoder.topics and message.topic() == self._own_topic
        )
        keyed = message.key() is not None and not elsewhere
        return stamp_of(message.timestamp()[1], message.partition(), keyed)

    def _truncate(self, truncate: Truncate, stream: str, message: Any) -> Iterator[Batch]:
        """Delete a page at a time. The position stays before the message until all are gone."""
        self._reached[stream] = message.offset()
        yield self._batch()
        truncation = Truncation(self._store, truncate)
        stamp = stamp_of(message.timestamp()[1], message.partition(), keyed=False)
        for page in truncation.pages():
            self._changes = page
            self._stamps = [stamp] * len(page)
            self._reached[stream] = message.offset()
            yield self._batch()
        if cause := truncation.shortfall():
            self._letters.append(dead_letter(message, cause))

    def _batch(self) -> Batch:
        spans = {name: (self.positions.get(name), end) for name, end in self._reached.items()}
        # Once a newer epoch is noted, what was fetched in an older one may be gone from the log.
        for stream in self._reached.keys() & self.epochs.keys():
            spans[epoch_note(stream)] = (self.epochs[stream], self.epochs[stream])
        receipt = Receipt(self._letters, self._refusals, self._since)
        batch = Batch(self._changes, spans, receipt, self._decisions, self._stamps, self._restoring)
        batch.refusing = partial(_with_letters, receipt, self._messages)
        self.positions.update(self._reached)
        self._reset()
        return batch


def _with_letters(
    receipt: Receipt, messages: Mapping[int, Any], refusals: Sequence[Refusal]
) -> Receipt:
    letters = [dead_letter(messages[id(change)], cause) for change, cause in refusals]
    return receipt._replace(letters=[*receipt.letters, *letters])


def _decision(value: bytes | None) -> Decision:
    try:
        message = json.loads(value or b"")
    except (ValueError, RecursionError):
        raise InputError('a decision must be JSON, such as {"type": "link", ...}') from None
    return Decision.from_dict(message)
