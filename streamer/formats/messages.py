"""Record changes as Kafka messages."""

import json
from typing import Any

import msgpack

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId, Truncate

Headers = list[tuple[str, bytes | None]] | None

_compact_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


def to_json(message: object) -> bytes:
    return _compact_json(message).encode()


def encode_change(change: Change) -> bytes:
    """Our envelope, as `publish` sends it and the `current` topic holds it."""
    op = "delete" if change.fields is None else "upsert"
    message: dict[str, Any] = {"v": 1, "op": op, **change.record._asdict()}
    if change.version is not None:
        message["version"] = change.version
    if change.fields is not None:
        message["fields"] = change.fields
    return to_json(message)


class Decoder:
    """Reads the messages of a data set's input topics."""

    def __init__(self, config: Config) -> None:
        self._records = config.records
        # Users' own topics, which are read beside the records topic.
        self.topics: list[str] = []

    def decode(
        self, topic: str, key: bytes | None, value: bytes | None, headers: Headers
    ) -> list[Change | Truncate]:
        """Raises `InputError`, with no field values in it, for a message to dead-letter.

        `UnavailableError` means that the message may be fine, and should be tried again.
        """
        return [self._change(key, value)]

    def _change(self, key: bytes | None, value: bytes | None) -> Change:
        try:
            if value is None:
                source, id = RecordId.from_key((key or b"").decode())
                return Change.delete(id, source=source)
            row = json.loads(value) if value.lstrip()[:1] == b"{" else msgpack.unpackb(value)
        except (ValueError, TypeError, RecursionError):
            raise InputError("the message is neither JSON nor msgpack") from None
        if not isinstance(row, dict):
            raise InputError("the message is not an object; send a JSON object or a msgpack map")
        if row.get("op") == "delete":
            return Change.delete(
                row.get("id", ""), source=row.get("source", ""), version=row.get("version")
            )
        if isinstance(row.get("fields"), dict):
            return Change.upsert(
                row.get("id", ""),
                row["fields"],
                source=row.get("source", ""),
                version=row.get("version"),
            )
        id, source = row.pop(self._records.id, ""), row.pop(self._records.source, "")
        return Change.upsert(id, row, source=source)
