"""Reads an input topic as changes."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.formats.messages import Decoder
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import headers_of, read_topic


def topic_changes(
    config: Config, topic: str, starts: Mapping[int, int] | None = None
) -> Iterator[Change]:
    """The changes now in `topic`. Messages that a worker would dead-letter are passed over."""
    decoder = Decoder(config)
    for message in read_topic(Clients(config, patient=True), topic, starts):
        with suppress(InputError):
            decoded = decoder.decode(topic, message.key(), message.value(), headers_of(message))
            yield from (change for change in decoded if isinstance(change, Change))
