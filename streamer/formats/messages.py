"""Record changes as Kafka messages."""

from typing import Any

import orjson

from streamer.domain.config import Config
from streamer.domain.erasure import Erasure
from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId, SettledChange, Truncate
from streamer.domain.values import Fields
from streamer.formats.wire.framing import MSGPACK_MAPS, unpack_key, unpack_value
from streamer.formats.wire.registry import FRAME_BYTES, registry_of
from streamer.formats.wire.source import Source

Headers = list[tuple[str, bytes | None]] | None

# The first byte of a key that may be a struct: JSON, "Struct{…}", msgpack or a registry's frame.
_STRUCT_STARTS = frozenset([*b"{S", *MSGPACK_MAPS, *FRAME_BYTES])
# What code that expects one shape of message raises on another.
MISSHAPEN = (TypeError, ValueError, LookupError, AttributeError, ArithmeticError, RecursionError)


def to_json(message: object) -> bytes:
    # orjson's result holds on to 4 KB however short it is. A copy holds only what it needs.
    return memoryview(orjson.dumps(message, None, orjson.OPT_SERIALIZE_NUMPY)).tobytes()


def encode_change(change: Change, mapped: bool = False) -> bytes:
    """`mapped` tells the worker that the fields have been through their source's mapping."""
    erased = change.fingerprint if isinstance(change, Erasure) else None
    return envelope(change.record, change.fields, change.version, erased=erased, mapped=mapped)


def envelope(
    record: RecordId,
    fields: Fields | None,
    version: int | None,
    stamp: int | None = None,
    erased: str | None = None,
    trail: list[Any] | None = None,
    mapped: bool = False,
) -> bytes:
    """A record as `publish` sends it and the `current` topic holds it. No fields is a delete."""
    op = "delete" if fields is None else "upsert"
    message: dict[str, object] = {"v": 1, "op": op, "source": record.source, "id": record.id}
    if version is not None:
        message["version"] = version
    if stamp is not None:
        message["stamp"] = stamp
    if erased is not None:
        message["erased"] = erased
    if trail:
        message["trail"] = trail
    if fields is not None:
        if mapped:
            message["mapped"] = True
        message["fields"] = fields
    return to_json(message)


class Decoder:
    """Reads the messages of a data set's input topics."""

    def __init__(self, config: Config) -> None:
        self._registry = registry_of(config)
        self._records = Source(config)
        self._inputs = {
            one.topic: Source(config, name) for name, one in config.inputs.items() if one.topic
        }
        # Users' own topics, which are read beside the records topic.
        self.topics = list(self._inputs)

    def yields(self) -> dict[tuple[str, str], bool]:
        """For each source and path that messages have been mapped by, whether it gave a value."""
        found: dict[tuple[str, str], bool] = {}
        for reader in (self._records, *self._inputs.values()):
            for source, mapping in reader.mappings.items():
                for path in mapping.stated.expected if mapping.is_tried else ():
                    gave = path not in mapping.stated.barren
                    found[source, path] = gave or found.get((source, path), False)
        return found

    def restored(self, key: bytes | None, value: bytes | None) -> tuple[SettledChange, int | None]:
        """A message on `current`, and its stamp. Its fields are named as this config names them."""
        try:
            saved = orjson.loads(value or b"{}")
            record = RecordId.from_key((key or b"").decode())
            fields = self._records.mapping.fields(saved["fields"]) if "fields" in saved else None
            change = SettledChange(
                record, fields, saved.get("version"), saved.get("trail"), saved.get("erased")
            )
        except MISSHAPEN as error:
            raise misshapen(error) from None
        return change, saved.get("stamp")

    def decode(
        self, topic: str, key: bytes | None, value: bytes | None, headers: Headers
    ) -> list[Change | Truncate]:
        """Raises `InputError`, with no field values in it, for a message to dead-letter.

        `UnavailableError` means that the message may be fine, and should be tried again.
        """
        key_frame = value_frame = None
        if headers:
            named = dict(headers)
            key_frame, value_frame = named.get("__key_schema_id"), named.get("__value_schema_id")

        def read_key() -> Any:
            return unpack_key(key, key_frame, self._registry) if key else None

        source = self._inputs.get(topic, self._records)
        try:
            message = None if value is None else unpack_value(value, value_frame, self._registry)
            struct_key = bool(key_frame or (key and key[0] in _STRUCT_STARTS))
            return source.changes(message, read_key, struct_key)
        except MISSHAPEN as error:
            raise misshapen(error) from None


def misshapen(error: Exception) -> InputError:
    return InputError(
        f"the message's parts are not of the expected kinds ({type(error).__name__}); compare it "
        "with the formats in the docs"
    )
