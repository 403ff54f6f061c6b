"""Every model that has gone live, kept in Kafka by version for rebuilds and rollbacks."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from streamer.domain.errors import InputError
from streamer.formats.messages import to_json
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.outbox import Message
from streamer.state.setup import Setup

# In base64, a part must fit Kafka's default limit of a megabyte for a message.
_PART_BYTES = 500_000


class KeptModel(NamedTuple):
    published: datetime
    setup: Setup
    # How many messages it takes.
    parts: int


def model_messages(
    setup: Setup, version: str | None = None, published: datetime | None = None
) -> list[Message]:
    """A setup that is published again comes with the version and the time that it had."""
    version = version or setup.version
    data = zlib.compress(setup.dump())
    parts = [data[start : start + _PART_BYTES] for start in range(0, len(data), _PART_BYTES)]
    about = {"v": 1, "version": version, "parts": len(parts)}
    if published:
        about["published"] = int(published.timestamp())
    return [
        (
            "models",
            f"{version}/{number}".encode(),
            to_json({**about, "part": number, "data": b64encode(part).decode()}),
        )
        for number, part in enumerate(parts)
    ]


def kept_models(clients: Clients) -> dict[str, KeptModel]:
    """By version, in the order that they last went live."""
    parts: dict[tuple[str, int], bytes] = {}
    latest: dict[str, tuple[int, int]] = {}
    for message in read_topic(clients, clients.topics["models"]):
        if message.value():
            part = json.loads(message.value())
            parts[part["version"], part["part"]] = b64decode(part["data"])
            # Removed first, so that the version moves to the end of the order.
            latest.pop(part["version"], None)
            seconds = part.get("published", message.timestamp()[1] // 1000)
            latest[part["version"]] = (seconds, part["parts"])
    return {
        version: KeptModel(
            datetime.fromtimestamp(seconds, UTC),
            Setup.load(zlib.decompress(b"".join(parts[version, n] for n in range(count)))),
            count,
        )
        for version, (seconds, count) in latest.items()
    }


def restated_models(clients: Clients) -> Iterator[Message]:
    """Messages that overwrite the models of earlier releases, which list values in the clear.

    Each keeps its version and its time, so that it can still be found and rolled back to.
    """
    for version, kept in kept_models(clients).items():
        if kept.setup.outdated:
            messages = model_messages(kept.setup.renewed(), version, kept.published)
            yield from messages
            for surplus in range(len(messages), kept.parts):
                yield "models", f"{version}/{surplus}".encode(), None


def kept_setup(clients: Clients, version: str) -> Setup:
    model = kept_models(clients).get(version)
    if model:
        return model.setup
    raise InputError(f"Kafka holds no model {version}; `streamer models` lists the versions")
