"""Every model that has gone live, kept in Kafka by version for rebuilds and rollbacks."""

import json
import zlib
from base64 import b64decode, b64encode
from datetime import UTC, datetime
from typing import NamedTuple

from streamer.domain.errors import InputError
from streamer.formats.messages import to_json
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.outbox import Message
from streamer.state.setup import Setup

_PART_BYTES = 500_000


class KeptModel(NamedTuple):
    published: datetime
    setup: Setup


def model_messages(setup: Setup) -> list[Message]:
    data = zlib.compress(setup.dump())
    parts = [data[start : start + _PART_BYTES] for start in range(0, len(data), _PART_BYTES)]
    about = {"v": 1, "version": setup.version, "parts": len(parts)}
    return [
        (
            "models",
            f"{setup.version}/{number}".encode(),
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
            latest.pop(part["version"], None)
            latest[part["version"]] = (message.timestamp()[1], part["parts"])
    return {
        version: KeptModel(
            datetime.fromtimestamp(millis // 1000, UTC),
            Setup.load(zlib.decompress(b"".join(parts[version, n] for n in range(count)))),
        )
        for version, (millis, count) in latest.items()
    }


def kept_setup(clients: Clients, version: str) -> Setup:
    if model := kept_models(clients).get(version):
        return model.setup
    raise InputError(f"Kafka holds no model {version}; `streamer models` lists the versions")
