"""Events as Kafka messages."""

import json

from streamer.domain.config import Config
from streamer.domain.events import Event
from streamer.formats.messages import to_json


class EventCodec:
    def __init__(self, config: Config) -> None:
        self._config = config

    def encode(self, event: Event) -> bytes:
        return to_json(event.to_dict())

    def decode(self, value: bytes) -> Event:
        return Event.from_dict(json.loads(value))
