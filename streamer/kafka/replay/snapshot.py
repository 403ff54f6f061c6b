"""What the compacted output topics should hold for a store."""

from collections.abc import Iterator

from streamer.domain.config.service import TopicKind
from streamer.domain.records import RecordId
from streamer.kafka.outbox import Message, Messages, member_message, node_messages, relation_message
from streamer.stages.cluster.contents import Contents
from streamer.stages.relate.stored import all_relations
from streamer.state import tables
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.state.tables import StoredCluster
from streamer.state.vertex import Vertex


def snapshot(store: Store, setup: Setup, messages: Messages) -> dict[TopicKind, Iterator[Message]]:
    assignments = (messages.assignment(record, f"c{c}") for c, record, _ in _members(store))
    wanted: dict[TopicKind, Iterator[Message]] = {
        "assignments": assignments,
        "entities": _entities(store, messages),
        "edges": _edges(store, messages),
    }
    if setup.config.relations.enabled:
        wanted["relations"] = (relation_message(one.key, one) for one in all_relations(store))
    return wanted


def _entities(store: Store, messages: Messages) -> Iterator[Message]:
    for page in store.scan(tables.CLUSTERS):
        members = {int(key): StoredCluster.unpack(row).lineage.members for key, row in page}
        yield from messages.entities(Contents(store, members))


def _members(store: Store) -> Iterator[tuple[int, RecordId, bytes]]:
    for page in store.scan(tables.CLUSTERS):
        for key, row in page:
            lineage, nodes = StoredCluster.unpack(row)
            for member, node in zip(lineage.members, nodes, strict=True):
                yield int(key), RecordId.from_key(member), node


def _edges(store: Store, messages: Messages) -> Iterator[Message]:
    for page in store.scan(tables.VERTICES):
        for node, row in page:
            edges = Vertex.unpack(row).older_edges(node)
            yield from node_messages({node: edges}, messages.threshold)
    yield from (member_message(record, node) for _, record, node in _members(store))
