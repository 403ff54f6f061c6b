"""What a service has of the records that `publish` is about to send."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress

from streamer.app.existing import Existing
from streamer.app.stores import is_served, open_used
from streamer.domain.errors import InputError, UnavailableError
from streamer.domain.records import Change
from streamer.kafka.client.clients import Clients
from streamer.kafka.inputs import Streams
from streamer.kafka.sample import topic_changes
from streamer.stages.reader import Reader
from streamer.stores.damage import diagnosing


@contextmanager
def existing_in_service(
    clients: Clients, ids: Collection[str], say: Callable[[str], None]
) -> Iterator[Existing]:
    """The store's records, under the part of the records topic that no worker has read yet.

    Publishing needs neither a store nor the right to read. Without the store all of the topic is
    read, and without the right only the store is.
    """
    config = clients.config
    with ExitStack() as stack:
        reader = None
        with suppress(InputError, UnavailableError):
            store, _ = open_used(config.store.url, config.name)
            stack.enter_context(closing(store))
            stack.enter_context(diagnosing(store))
            reader = Reader(store) if is_served(store) else None
        existing = Existing(reader)
        positions = reader.match_state().positions if reader else {}
        topic = clients.topics["records"]
        streams = Streams(clients, [topic])
        try:
            existing.add_waiting(_unread(clients, streams, positions), ids)
        except InputError:
            say(f"warning: you may not read {topic}, so the rows were not checked against it")
        yield existing


def _unread(clients: Clients, streams: Streams, positions: Mapping[str, int]) -> Iterator[Change]:
    starts = {partition: positions.get(name, 0) for (_, partition), name in streams.names.items()}
    for topic in streams.topics:
        yield from topic_changes(clients.config, topic, starts)
