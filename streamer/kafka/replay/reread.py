"""Reads a source's messages again, under today's mapping, to repair the records that they made.

The messages have been judged once: ordered, or overtaken by a delete, a truncate or an erasure.
Those verdicts stand, and only the fields change:

- A live record takes the fields of its last message, and of none that is older than it.
- A record that is not live stays so, however many of its messages the topic still holds.
- A message that was dead-lettered has never been judged, so it is applied as a new one is.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, PartialChange, RecordId, SettledChange
from streamer.domain.stamps import is_earlier, stamp_of
from streamer.domain.suggestions import nearest
from streamer.formats.messages import Decoder
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import headers_of, read_topic
from streamer.kafka.dead_letters import letters
from streamer.kafka.inputs import input_streams
from streamer.stages.jobs import Batch
from streamer.stages.reader import Reader
from streamer.state.tables import StoredRecord

_BATCH_SIZE = 5000


class _Sent(NamedTuple):
    change: Change
    stamp: int
    was_refused: bool


def check_source(config: Config, source: str) -> None:
    if source not in config.inputs:
        fix = nearest(source, config.inputs, "inputs")
        raise InputError(f"--reread {source!r} names none of the config's inputs; {fix}")


class Reread:
    """Each batch must be committed before the next is asked for."""

    def __init__(self, clients: Clients, reader: Reader, source: str) -> None:
        self._clients = clients
        self._reader = reader
        self._source = source
        self._decoder = Decoder(clients.config)
        # The records that a dead-lettered message has just changed, so that the rest must follow.
        self._revived: set[RecordId] = set()

    def batches(self) -> Iterator[Batch]:
        sent = self._sent()
        while page := list(islice(sent, _BATCH_SIZE)):
            ids = list({one.change.record for one in page})
            rows = dict(zip(ids, self._reader.stored(ids), strict=True))
            changes = []
            stamps = []
            for one in page:
                if change := self._repair(one, rows):
                    changes.append(change)
                    stamps.append(one.stamp)
            # Whatever is refused again has its dead letter already.
            yield Batch(changes, stamps=stamps, restoring=True, refusing=lambda _: ())

    def _repair(self, sent: _Sent, rows: dict[RecordId, StoredRecord]) -> Change | None:
        change = sent.change
        stored = rows[change.record]
        if change.record in self._revived:
            return change
        if stored.erased or is_earlier(sent.stamp, stored.stamp):
            return None
        if sent.was_refused and sent.stamp != stored.stamp:
            self._revived.add(change.record)
            return change
        if stored.fields is None or change.fields is None or _is_outdated(change, stored):
            return None
        fields = change.fields
        if isinstance(change, PartialChange):
            fields = change.fields_over(stored.fields) or {}
        rows[change.record] = stored._replace(fields=fields, stamp=sent.stamp)
        return SettledChange(change.record, fields, stored.version, stored.trail)

    def _sent(self) -> Iterator[_Sent]:
        """The source's changes, as far as the store has read its topic and the records topic."""
        clients = self._clients
        streams = input_streams(clients)
        positions = self._reader.match_state().positions
        refused = {(one["topic"], one["partition"], one["offset"]) for one in letters(clients)}
        topics = [clients.config.inputs[self._source].topic, clients.topics["records"]]
        for topic in [topic for topic in topics if topic and topic in streams.topics]:
            for message in read_topic(clients, topic):
                partition = message.partition()
                if message.offset() < positions.get(streams.names[topic, partition], 0):
                    stamp = stamp_of(message.timestamp()[1], partition, message.key() is not None)
                    was_refused = (topic, partition, message.offset()) in refused
                    yield from (_Sent(one, stamp, was_refused) for one in self._changes(message))

    def _changes(self, message: Any) -> list[Change]:
        parts = (message.key(), message.value(), headers_of(message))
        with suppress(InputError):
            decoded = self._decoder.decode(message.topic(), *parts)
            return [c for c in decoded if isinstance(c, Change) and c.record.source == self._source]
        return []


def _is_outdated(change: Change, stored: StoredRecord) -> bool:
    if change.version is None or stored.version is None:
        return False
    return change.version < stored.version
