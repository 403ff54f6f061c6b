"""Checks a service's store against the topics that it has published."""

import json
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TypeVar

from streamer.domain.errors import InputError
from streamer.domain.events import Clusters
from streamer.domain.records import RecordId
from streamer.formats.assignments import AssignmentCodec
from streamer.formats.event_codec import EventCodec
from streamer.kafka.checkpoints import Checkpoint, last_checkpoint
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.positions import is_offset
from streamer.queries.answers import names
from streamer.queries.verify import stored_records
from streamer.stages.cluster.stage import ClusterState
from streamer.stages.reader import Reader
from streamer.state.store import Store

K = TypeVar("K")

_PUBLISHING_SECONDS = 15
_POLL_SECONDS = 0.2


def compare_published(clients: Clients, store: Store, copy: Store) -> dict[str, list[str]]:
    """How each topic differs from `copy`, a snapshot of `store`."""
    topics = clients.topics
    events = topics["cluster-changes"]
    reader = Reader(copy)
    state = reader.cluster_state()
    checkpoint = _published(clients, state)
    if _is_behind(checkpoint, state):
        return {events: ["lacks the store's latest changes; start `streamer worker`"]}
    if _is_behind(Reader(store).cluster_state(), checkpoint):
        return {events: ["is ahead of the store; run `streamer replay`"]}
    clusters = {cluster: set(members) for cluster, members in reader.clusters()}
    compacted = {
        topics["assignments"]: list(_assignments(clients, clusters)),
        topics["current"]: list(_current(clients, copy)),
    }
    # A compacted topic cannot be read as of an earlier moment.
    if _is_behind(state, last_checkpoint(clients)):
        compacted = {}
    return {events: list(_events(clients, clusters, state.seq)), **compacted}


def _is_behind(one: Checkpoint | ClusterState, other: Checkpoint | ClusterState) -> bool:
    return one.seq < other.seq or any(
        one.positions.get(stream, 0) < offset
        for stream, offset in other.positions.items()
        if is_offset(stream)
    )


def _published(clients: Clients, state: ClusterState) -> Checkpoint:
    deadline = time.monotonic() + _PUBLISHING_SECONDS
    while True:
        checkpoint = last_checkpoint(clients)
        if not _is_behind(checkpoint, state) or time.monotonic() >= deadline:
            return checkpoint
        time.sleep(_POLL_SECONDS)


def _events(clients: Clients, clusters: Mapping[str, set[RecordId]], last: int) -> Iterator[str]:
    codec = EventCodec(clients.config)
    folded = Clusters()
    seen = Counter[int]()
    for message in read_topic(clients, clients.topics["cluster-changes"]):
        try:
            event = codec.decode(message.value() or b"")
        except (InputError, ValueError):
            yield f"has a message that is no event, at {message.partition()}:{message.offset()}"
            continue
        if event.seq <= last:
            folded.apply([event])
            seen[event.seq] += 1
    repeated = [seq for seq, count in seen.items() if count > 1]
    if repeated:
        yield f"repeats the events numbered {names(repeated)}"
    for cluster in _unequal(folded, clusters):
        published = names(folded.get(cluster, ())) or "none"
        stored = names(clusters.get(cluster, ())) or "none"
        yield f"gives {cluster} the records {published}; the store gives it {stored}"


def _assignments(clients: Clients, clusters: Mapping[str, set[RecordId]]) -> Iterator[str]:
    codec = AssignmentCodec(clients.config)
    messages = read_topic(clients, clients.topics["assignments"])
    published = dict(codec.decode(message.key() or b"", message.value()) for message in messages)
    stored = {member: cluster for cluster, members in clusters.items() for member in members}
    for id in _unequal(published, stored):
        yield f"puts {id} in {published.get(id) or 'none'}; the store in {stored.get(id, 'none')}"


def _current(clients: Clients, copy: Store) -> Iterator[str]:
    published = {
        RecordId.from_key((message.key() or b"").decode(errors="replace")): _fields(message.value())
        for message in read_topic(clients, clients.topics["current"])
    }
    stored = {id: record.fields for id, record in stored_records(copy)}
    yield from (f"does not hold {id} as the store does" for id in _unequal(published, stored))


def _fields(value: bytes | None) -> object:
    try:
        return json.loads(value or b"{}").get("fields")
    except (ValueError, AttributeError):
        return value


def _unequal(one: Mapping[K, object], other: Mapping[K, object]) -> list[K]:
    return sorted((key for key in {*one, *other} if one.get(key) != other.get(key)), key=str)
