"""Sends human decisions to a service, whose workers apply them in the topic's order."""

import json
import os
from collections.abc import Iterator
from contextlib import closing, suppress

from streamer.app.connection import Connection
from streamer.app.deciding import require_acceptable, signed
from streamer.app.stores import open_used
from streamer.domain.decisions import Decision
from streamer.domain.errors import InputError
from streamer.formats.messages import to_json
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.client.sender import sending
from streamer.kafka.inputs import Streams
from streamer.stages.reader import Reader
from streamer.state.store import Store

# Leaves room for a dead letter's envelope within Kafka's default limit of a megabyte.
_MOST_BYTES = 700_000


def send_decision(
    decision: Decision,
    config: str | os.PathLike[str] | None = None,
    *,
    broker: str | None = None,
    store: str | None = None,
) -> Decision:
    """Send a decision to a service, and return it as sent. A contradiction raises `InputError`.

    A decision with no `time` is given one, and an id to go with it. The service is found as the
    commands find it, through `STREAMER_CONFIG`, `STREAMER_BROKER` and `STREAMER_STORE`.
    """
    settings = Connection(config, broker, store).config()
    if not decision.time:
        decision = signed(decision, decision.author or None, decision.reason)
    with closing(open_used(settings.store.url, settings.name)[0]) as opened:
        submit(Clients(settings), opened, decision)
    return decision


def submit(clients: Clients, store: Store, decision: Decision) -> None:
    """The workers check again, and dead-letter a decision that loses a race with another."""
    message = to_json(decision.to_dict())
    if len(message) > _MOST_BYTES:
        raise InputError(
            f"the decision takes {len(message):,} bytes, and a message may have {_MOST_BYTES:,}; "
            "in so large a cluster, use `ignore-value` or `unlink`"
        )
    require_acceptable(store, decision, list(unapplied(clients, store)))
    with sending(clients) as send:
        send(clients.topics["decisions"], decision.id.encode(), message)


def unapplied(clients: Clients, store: Store) -> Iterator[Decision]:
    """The decisions that are in the topic, and that no worker has yet entered in the store."""
    topic = clients.topics["decisions"]
    clients.require(topic)
    stream = Streams(clients, [topic]).names[topic, 0]
    position = Reader(store).match_state().positions.get(stream)
    for message in read_topic(clients, topic, None if position is None else {0: position}):
        # The workers dead-letter what cannot be read.
        with suppress(InputError, ValueError, RecursionError):
            yield Decision.from_dict(json.loads(message.value() or b"null"))
