"""Events as Kafka messages, in JSON, msgpack or Avro."""

import io
import json
from functools import cached_property
from typing import Any

import msgpack

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.events import Event
from streamer.formats.extras import require
from streamer.formats.messages import MISSHAPEN, to_json
from streamer.formats.wire.framing import MSGPACK_MAPS
from streamer.formats.wire.registry import FRAME_BYTES, Registry, registry_of

_TEXTS = {"type": "array", "items": "string"}
_RECORD_ID = {
    "type": "record",
    "name": "RecordId",
    "fields": [{"name": "source", "type": "string"}, {"name": "id", "type": "string"}],
}
_CAUSE = {
    "type": "record",
    "name": "Cause",
    "fields": [
        {"name": "records", "type": {"type": "array", "items": "RecordId"}},
        {"name": "decisions", "type": _TEXTS},
    ],
}
# schemas/avro/event.avsc is a copy. Events are kept for ever, so `decode` must go on reading every
# schema that was ever released.
AVRO_SCHEMA = {
    "type": "record",
    "name": "Event",
    "namespace": "streamer",
    "doc": "A change to one cluster: its members are the earlier ones plus added minus removed.",
    "fields": [
        {"name": "v", "type": "int"},
        {"name": "seq", "type": "long"},
        {"name": "type", "type": "string"},
        {"name": "cluster", "type": "string"},
        {"name": "added", "type": {"type": "array", "items": _RECORD_ID}},
        {"name": "removed", "type": {"type": "array", "items": "RecordId"}},
        {"name": "size", "type": "long"},
        {"name": "from", "type": _TEXTS},
        {"name": "into", "type": _TEXTS},
        {"name": "batch", "type": "long"},
        {"name": "cause", "type": _CAUSE},
    ],
}
_SUBJECT = "streamer.Event"
# Avro's single-object encoding: this marker, the schema's fingerprint, and the body.
_SINGLE_OBJECT = b"\xc3\x01"


class EventCodec:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._format = config.events.format
        if self._format == "avro":
            require("fastavro", "registry")

    def encode(self, event: Event) -> bytes:
        """Raises `UnavailableError` if the Avro schema cannot be registered for now."""
        if self._format == "json":
            return to_json(event.to_dict())
        if self._format == "msgpack":
            return bytes(msgpack.packb(event.to_dict()))
        body = io.BytesIO()
        self._avro.schemaless_writer(body, self._schema, event.to_dict())
        return self._frame + body.getvalue()

    def decode(self, value: bytes) -> Event:
        """Reads every format, since a topic's history may hold several."""
        try:
            return Event.from_dict(self._unpack(value))
        except (*MISSHAPEN, EOFError):
            raise InputError("the message is not an event in JSON, msgpack or Avro") from None

    def _unpack(self, value: bytes) -> Any:
        if value[0] in MSGPACK_MAPS:
            return msgpack.unpackb(value)
        if value.startswith(_SINGLE_OBJECT):
            if not value.startswith(self._fingerprinted):
                raise InputError("the event has an Avro schema unknown here; upgrade streamer")
            body = io.BytesIO(value[len(self._fingerprinted) :])
            return self._avro.schemaless_reader(body, self._schema)
        if value[0] not in FRAME_BYTES:
            return json.loads(value)
        if self._registry is None:
            raise InputError("the event is framed for a Schema Registry; set records.registry")
        return self._registry.read(value)

    @cached_property
    def _registry(self) -> Registry | None:
        return registry_of(self._config)

    @cached_property
    def _avro(self) -> Any:
        return require("fastavro", "registry")

    @cached_property
    def _schema(self) -> Any:
        return self._avro.parse_schema(AVRO_SCHEMA)

    @cached_property
    def _fingerprinted(self) -> bytes:
        form = self._avro.schema.to_parsing_canonical_form(AVRO_SCHEMA)
        return _SINGLE_OBJECT + bytes.fromhex(self._avro.schema.fingerprint(form, "CRC-64-AVRO"))

    @cached_property
    def _frame(self) -> bytes:
        registry = self._registry
        return registry.register(_SUBJECT, AVRO_SCHEMA) if registry else self._fingerprinted
