"""The messages that a commit owes to Kafka, stored in that commit until they are published."""

import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from streamer.domain.config import Config
from streamer.domain.config.service import TopicKind
from streamer.domain.events import Event
from streamer.domain.records import Change, RecordId
from streamer.domain.weights import CERTAIN, Node
from streamer.formats.assignments import AssignmentCodec
from streamer.formats.event_codec import EventCodec
from streamer.formats.messages import encode_change, to_json
from streamer.kafka.checkpoints import Checkpoint
from streamer.stages.cluster import Outcome
from streamer.stages.tables import StoredRecord, pack, unpack

Message: TypeAlias = tuple[TopicKind, bytes | None, bytes | None]


class Entry(NamedTuple):
    """A row of the outbox: messages, and the checkpoint that publishing them reaches."""

    checkpoint: Checkpoint
    messages: Sequence[Message]

    @classmethod
    def marked(cls, checkpoint: Checkpoint, messages: Sequence[Message]) -> "Entry":
        return cls(replace(checkpoint, mark=secrets.token_hex(8)), messages)

    def pack(self) -> bytes:
        return pack((self.checkpoint.encode(), self.messages))

    @classmethod
    def unpack(cls, row: bytes) -> "Entry":
        checkpoint, messages = unpack(row)
        return cls(Checkpoint.decode(checkpoint), messages)


class Messages:
    """Writes what changed as messages."""

    def __init__(self, config: Config) -> None:
        self._events = EventCodec(config)
        self._assignments = AssignmentCodec(config)

    def of(self, outcome: Outcome) -> list[Message]:
        messages = [*self.events(outcome.events), *node_messages(outcome.edges)]
        for move in outcome.job.moves:
            record = RecordId.from_key(move.record)
            messages.append(current_message(record, StoredRecord.unpack(move.row)))
            if move.old != move.new:
                messages.append(member_message(record, move.new))
        messages += (("dead-letters", None, letter) for letter in outcome.job.attachments)
        return messages

    def events(self, events: Sequence[Event]) -> Iterator[Message]:
        """The events, and the assignments that follow from them."""
        homes: dict[RecordId, str | None] = {r: None for event in events for r in event.removed}
        for event in events:
            homes.update(dict.fromkeys(event.added, event.cluster))
            yield "cluster-changes", event.cluster.encode(), self._events.encode(event)
        for record, cluster in homes.items():
            yield "assignments", *self._assignments.encode(record, cluster)


def current_message(record: RecordId, stored: StoredRecord) -> Message:
    change = Change(record, stored.fields, stored.version)
    return "current", record.key.encode(), encode_change(change)


def member_message(record: RecordId, node: Node | None) -> Message:
    value = node and to_json({"v": 1, "source": record.source, "id": record.id, "node": node.hex()})
    return "edges", f"r:{record.key}".encode(), value


def node_messages(nodes: Mapping[Node, Mapping[Node, int] | None]) -> Iterable[Message]:
    for node, edges in nodes.items():
        value = None
        if edges is not None:
            weights = {other.hex(): weight / CERTAIN for other, weight in edges.items()}
            value = to_json({"v": 1, "node": node.hex(), "edges": weights})
        yield "edges", f"n:{node.hex()}".encode(), value
